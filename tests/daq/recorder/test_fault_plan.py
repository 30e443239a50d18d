"""The fault-finding plan, and the faults that the emulator plants."""

import pytest
from builders import shipped_bench

import heliobench
from daq.emulation import bench_to_emulate
from daq.emulation.rig import Rig, start_for
from daq.recorder.fault_plan import levels_c


def steps_of(summary):
    return [event.data["step"] for event in summary.events if event.kind == "step"]


def test_the_plan_takes_about_two_hours_and_its_run_is_diagnosed_unasked(run):
    printed = run(
        "record",
        "calibrated",
        "--simulate",
        "--plan",
        "--find-faults",
        "--fault",
        "flow_scale=0,75",
        "--interval",
        "15s",
        "--out",
        "run.sqlite",
    )
    assert "heliobench analyze run.sqlite" in printed.stdout
    summary = heliobench.show("run.sqlite")
    assert (steps_of(summary), summary.events[-1].text) == ([1, 2, 3, 4, 5], "Finished as planned.")
    assert 100 < (summary.end - summary.start).total_seconds() / 60 < 130
    # A class must find it for itself.
    assert not any("flow" in event.text for event in summary.events)
    diagnosis = heliobench.analyze("run.sqlite", tolerance_pct=50).diagnosis["resistance"]
    assert (diagnosis.result, diagnosis.causes[0].key) == ("found", "flow_scale")
    assert diagnosis.causes[0].size.value == pytest.approx(0.75, abs=0.03)


def test_a_resumed_plan_goes_on_at_its_step_with_its_fault():
    options = {"simulate": True, "interval": "30s"}
    first = heliobench.record(
        "calibrated", "run.sqlite", find_faults=True, fault="probe_offset=2", duration="35min", **options
    )
    assert (steps_of(first), "plan unfinished" in {event.kind for event in first.events}) == ([1, 2], True)
    assert steps_of(heliobench.record("calibrated", "run.sqlite", resume=True, duration="3h", **options)) == [
        1,
        2,
        2,
        3,
        4,
        5,
    ]
    assert heliobench.analyze("run.sqlite").diagnosis["resistance"].causes[0].size.value == pytest.approx(2, abs=0.3)


def test_an_operator_is_told_what_to_do_and_a_step_that_cannot_be_made_is_named(monkeypatch):
    monkeypatch.setattr(Rig, "set_cover", lambda *_: None)
    told = []
    summary = heliobench.record(
        "calibrated",
        "run.sqlite",
        simulate=True,
        find_faults=True,
        interval="60s",
        on_progress=lambda progress: told.append(progress.plan.instruction),
    )
    assert {"Cover the collector and the pyranometer. Keep the pump running.", "Set the inlet to 60 °C."} <= set(told)
    assert [event.text[:6] for event in summary.events if event.kind == "step skipped"] == ["Step 2", "Step 5"]
    assert summary.events[-1].text == "Ended, but incomplete."


def test_the_levels_are_the_plans_own_or_within_the_baths_limits():
    assert levels_c(heliobench.load_bench("outdoor")) == (22, 76)
    bench = heliobench.load_bench("outdoor")
    (name,) = bench.baths
    limited = bench.model_copy(
        update={
            "plan": None,
            "instruments": bench.instruments | {name: bench.baths[name].model_copy(update={"max_c": 50})},
        }
    )
    assert levels_c(limited) == (25, 50)


def read(fault, minutes=40):
    """What some sensors put out, in a test of an hour under a clear sky."""
    bench = heliobench.load_bench(shipped_bench("calibrated", extra='clouds = "none"\n'))
    start_s = start_for(bench, 3600)
    rig = Rig(bench_to_emulate(bench, fault=fault), start_s, 3600)
    found = {name: rig.signal(name, start_s + 60 * minutes) for name in ("t_in", "t_out", "t_p1", "g_t", "flow")}
    return found | {"rise": found["t_out"] - found["t_in"]}


@pytest.mark.parametrize(
    ("fault", "name", "low", "high"),
    [
        ("probe_offset=-1", "rise", 0.85, 0.89),  # of about 7.6 K
        ("flow_scale", "flow", 0.799, 0.801),
        ("irradiance_scale", "g_t", 1.149, 1.151),
        ("optics", "rise", 0.81, 0.85),
        ("losses", "rise", 0.8, 0.9),
        ("plate_to_fluid", "rise", 0.78, 0.82),
        ("plate_to_fluid", "t_p1", 1.25, 1.5),
        ("clock=190", "g_t", 0.6, 0.75),  # The sun is 45° from noon.
        ("shading", "rise", 0.62, 0.7),
    ],
)
def test_each_fault_moves_what_it_should(fault, name, low, high):
    assert low < read(fault)[name] / read(None)[name] < high


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (("--simulate", "--fault", "flow"), "flow_scale"),
        (("--simulate", "--fault", "flow_scale=80"), "from 0.1 to 10"),
        (("--fault", "optics"), "Add --simulate"),
    ],
)
def test_a_fault_that_cannot_be_planted_is_refused(refused, flags, words):
    assert words in refused("record", "calibrated", "--out", "run.sqlite", *flags)
