"""Diagnoses of a collector that follows its rating: 0.72·G − 4·(T_m − T_a), in one cell of 8 kJ/(m² K)."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import RATING, analyze_table, noisy_table, plain_bench, rated_course, saved
from diagnoses import PLANS, SOUND, rates
from pypdf import PdfReader

import heliobench

EVERY_CAUSE = {
    "probe_offset",
    "flow_scale",
    "irradiance_scale",
    "optics",
    "losses",
    "plate_to_fluid",
    "clock",
    "shading",
}


def codes(result):
    return {each.code for each in result.messages}


def bench(extra=""):
    return plain_bench(extra=extra + RATING.format(0.72) + "kd = 1\n")


def diagnosed(table, extra="", **options):
    return analyze_table(table, bench(extra), **{"diagnose": True} | options).diagnosis["rated"]


def left(diagnosis):
    return {each.key: each for each in diagnosis.causes if each.status != "ruled_out"}


def steady_hour(**columns):
    """It gives 0.72 − 4 × 10.25/1000, with a rise of 8.5 K."""
    return noisy_table(120, **{"t_out": 38.5} | columns)


def test_an_offset_is_found_with_its_size_and_nothing_is_corrected():
    table = rated_course().eval("t_out = t_out - 1.2")
    result = analyze_table(table, bench())
    diagnosis, (cause, *others) = result.diagnosis["rated"], result.diagnosis["rated"].causes
    assert (diagnosis.result, cause.key, cause.status, cause.unit) == ("found", "probe_offset", "likely", "K")
    assert cause.size.value == pytest.approx(-1.2, abs=0.1)
    assert {each.key for each in others} == EVERY_CAUSE - {"probe_offset"}
    assert {each.status for each in others} == {"ruled_out"}
    assert "too low" in cause.text
    assert "Tie the inlet and outlet probes together" in diagnosis.next_test
    rises_k = table.eval("t_out - t_in")[result.table.index.tz_localize(None)]
    assert result.mean["temperature_rise_k"].value == pytest.approx(rises_k.mean())


def test_high_losses_are_found_and_a_check_that_the_test_holds_is_not_asked_for():
    diagnosis = diagnosed(rated_course(a1=7.2))
    assert (diagnosis.result, list(left(diagnosis))) == ("found", ["losses"])
    assert diagnosis.causes[0].size.value == pytest.approx(1.8, abs=0.1)
    assert "wet insulation" in diagnosis.next_test
    assert "Cover the collector" not in diagnosis.next_test


def test_no_thermal_test_separates_the_pyranometer_from_the_optics():
    diagnosis = diagnosed(rated_course(eta0=0.72 * 0.8, sun_w_m2=850))
    assert diagnosis.result == "ambiguous"
    assert left(diagnosis)["optics"].size.value == pytest.approx(0.8, abs=0.02)
    assert left(diagnosis)["irradiance_scale"].size.value == pytest.approx(1.25, abs=0.04)
    assert "probe_offset" not in left(diagnosis)
    assert "No thermal test separates" in diagnosis.explanation
    assert "two hours" not in diagnosis.next_test


def test_a_reading_that_no_clear_sky_gives_blames_the_pyranometer():
    diagnosis = diagnosed(rated_course().eval("g = 1.3 * g"))
    assert (diagnosis.result, list(left(diagnosis))) == ("found", ["irradiance_scale"])
    assert "a model of the clear sky" in diagnosis.explanation


def test_a_steady_hour_is_ambiguous_and_asks_for_the_plan():
    diagnosis = diagnosed(steady_hour(flow=0.8 * 2.4), diagnose=False)
    assert (diagnosis.result, {each.status for each in left(diagnosis).values()}) == ("ambiguous", {"possible"})
    assert set(left(diagnosis)) == EVERY_CAUSE - {"clock", "shading"}
    assert left(diagnosis)["flow_scale"].size.value == pytest.approx(0.8, abs=0.02)
    assert "--plan --find-faults" in diagnosis.next_test


SECOND_METER = 'flow2 = { role = "flow", unit = "L/min", uncertainty = [{ source = "meter", standard_pct = 0.5 }] }\n'


def test_a_second_meter_clears_the_flow_or_convicts_it():
    assert "flow_scale" not in left(diagnosed(steady_hour(t_out=36.8, flow2=2.405), SECOND_METER))
    diagnosis = diagnosed(steady_hour(flow2=0.6 * 2.4), SECOND_METER)
    assert list(left(diagnosis)) == ["flow_scale"]
    assert diagnosis.explanation.startswith("The verdict is withheld")


def test_it_takes_twins_of_both_probes_to_clear_them():
    twins = [
        f'{name}2 = {{ role = "{role}", unit = "C", uncertainty = [] }}\n'
        for name, role in (("t_in", "inlet"), ("t_out", "outlet"))
    ]
    table = steady_hour(t_out=36.8).eval("t_in2 = t_in + 0.01").eval("t_out2 = t_out - 0.01")
    assert "probe_offset" in left(diagnosed(table, twins[1]))
    assert "probe_offset" not in left(diagnosed(table, "".join(twins)))


def test_a_clear_skys_course_shows_a_wrong_clock():
    table = rated_course()
    (cause,) = left(diagnosed(table.shift(freq="100min"))).values()
    assert (cause.key, cause.unit, abs(cause.size.value - 100) < cause.size.U < 60) == ("clock", "min", True)


def test_a_test_that_disagrees_is_never_called_sound():
    result = analyze_table(steady_hour(t_out=37.9), bench(), tolerance_pct=1)
    assert (result.verdicts["rated"].result, result.diagnosis["rated"].result) == ("disagrees", "ambiguous")
    assert "roughness might be enough" in result.diagnosis["rated"].explanation


def test_a_wrong_heat_capacity_hides_no_fault():
    heavy = plain_bench(("tilt_deg", "heat_capacity_j_m2k = 16000\ntilt_deg"), extra=RATING.format(0.72) + "kd = 1\n")
    diagnosis = analyze_table(rated_course().eval("t_out = t_out - 1.2"), heavy, diagnose=True).diagnosis["rated"]
    assert (diagnosis.table["outlet_k"] + 1.2).abs().quantile(0.75) < 0.5
    assert diagnosis.causes[0].size.value == pytest.approx(-1.2, abs=0.1)


def test_two_faults_are_found_together():
    causes = left(diagnosed(rated_course(a1=8).eval("t_out = t_out + 1.5")))
    assert {key: each.status for key, each in causes.items()} == {"losses": "likely", "probe_offset": "likely"}
    assert (causes["losses"].size.value, causes["probe_offset"].size.value) == pytest.approx((2, 1.5), abs=0.15)


@pytest.mark.parametrize(("place", "change"), [("collector", {"shadow": 0.25}), ("pyranometer", {"dimmed": 0.25})])
def test_a_shadow_is_found_with_its_place_and_its_times(place, change):
    (cause,) = left(diagnosed(rated_course(**change), start="11:00")).values()
    assert (cause.key, cause.size.value) == ("shading", pytest.approx(0.25, abs=0.02))
    assert f"the {place}'s light from 12:2" in cause.text


def test_among_so_many_stretches_one_that_happens_to_fit_is_no_shadow():
    for seed in range(3):
        wander_k = 0.1 * np.convolve(np.random.default_rng(seed + 3).normal(0, 1, 140), np.ones(21), "valid")
        assert "shading" not in left(diagnosed(steady_hour(t_out=36.8 + wander_k)))


def test_a_sound_test_says_what_it_could_hide():
    diagnosis = diagnosed(rated_course())
    assert (diagnosis.result, diagnosis.next_test) == ("no_fault", "")
    assert "likely" not in {each.status for each in diagnosis.causes}
    assert "could still hide an offset" in diagnosis.explanation


def test_what_fits_no_cause_is_unexplained():
    table = rated_course()
    assert diagnosed(table.assign(t_out=table.t_out + 1.5 * np.sin(np.arange(len(table)) / 15))).result == "unexplained"


def test_a_chosen_window_and_what_is_left_out_are_kept_to():
    table = rated_course().eval("t_out = t_out - 1.2")
    chosen = diagnosed(table, start="11:05", end="11:24")
    assert (chosen.result, f"{chosen.start:%H:%M}", f"{chosen.end:%H:%M}") == ("ambiguous", "11:05", "11:24")
    table.loc["2025-03-20 11:30":"2025-03-20 11:35", "t_out"] += 5
    times = diagnosed(table, leave_out="11:30..11:35:30").table["time"]
    assert not times.dt.strftime("%H:%M").between("11:30", "11:35").any()


def test_a_sensor_that_steps_outside_the_window_is_passed_over_and_counted():
    table = rated_course(a1=7.2)
    table.loc["2025-03-20 11:12":"2025-03-20 11:24:30", "t_out"] -= 4
    diagnosis = diagnosed(table.drop(table.index[50:80]))
    assert list(left(diagnosis)) == ["losses"]
    assert "It passes over" in diagnosis.explanation


def test_noise_in_the_flow_does_not_pass_for_evidence():
    """A flow that reads high shrinks the predicted rise, and with it the noise that the meter puts there."""
    flow = 1.2 * 2.4 * np.random.default_rng(1).normal(1, 0.01, 120)
    assert {"flow_scale", "probe_offset"} <= set(left(diagnosed(steady_hour(flow=flow))))


def test_of_a_long_record_it_takes_days_that_span_the_inlets():
    hours = {day: noisy_table(540, "1min", f"2025-03-{day} 07:30", day, t_in=20.0 + day) for day in range(10, 20)}
    table = pd.concat(each.eval("t_out = t_in + 6") for each in hours.values())
    diagnosis = diagnosed(table, start="2025-03-10T00:00", end="2025-03-19T23:00")
    assert "on 5 of the 10 days" in diagnosis.explanation
    assert (diagnosis.start.day, diagnosis.end.day) == (10, 19)


def test_too_few_readings_and_no_model_are_said():
    assert "too_little_to_diagnose" in codes(analyze_table(noisy_table(4), bench(), diagnose=True))
    assert "no_model_to_diagnose" in codes(analyze_table(steady_hour(), plain_bench(), diagnose=True))


def test_a_test_that_agrees_loads_none_of_it():
    program = (
        f"import sys, heliobench; result = heliobench.analyze({saved(steady_hour())!r}, {bench()!r});"
        "print(result.verdicts['rated'].result, result.diagnosis, 'analysis.diagnosis.search' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["agrees", "{}", "False"]


def test_the_terminal_the_json_and_the_report_tell_it(run):
    words = ("analyze", saved(rated_course().eval("t_out = t_out - 1.2")), "--bench", bench())
    assert "Diagnosis: cause found" in run(*words, "--out", "out", "--pdf").stdout
    shown = json.loads(Path("out/results.json").read_text(encoding="utf-8"))["diagnosis"]["rated"]
    assert (shown["result"], shown["causes"][0]["key"]) == ("found", "probe_offset")
    assert set(shown["causes"][0]["size"]) == {"value", "u", "U", "k"}
    pages = [" ".join(page.extract_text().split()) for page in PdfReader("out/report.pdf").pages]
    assert "The likely cause is that the inlet and outlet probes differ" in pages[0]
    assert len(pages) <= 6
    # The command in the report must look at the same hours.
    assert "--from" not in " ".join(pages)
    residuals = pd.read_csv("out/tables/residuals-rated.csv")
    assert residuals[["outlet_k", "outlet_k_cause"]].median().tolist() == pytest.approx([-1.2, -1.2], abs=0.1)
    assert Path("out/figures/diagnosis.svg").exists()
    assert "Uma só causa explica as leituras" in run(*words, "--no-report", "--lang", "pt").stdout


def test_a_curve_is_diagnosed_over_its_days():
    days = [saved(rated_course(day=day, a1=7.2), f"day-{day}.csv") for day in (20, 21, 22)]
    diagnosis = heliobench.curve(days, bench(), method="dynamic", average="5min", diagnose=True).diagnosis["rated"]
    assert (list(left(diagnosis)), diagnosis.start.day, diagnosis.end.day) == (["losses"], 20, 22)
    assert "on 3 days" in diagnosis.explanation


def test_a_table_of_points_is_diagnosed_too():
    rows = [(t, t + 5, 25, 1000, 0.72 - 7.2 * (t + 2.5 - 25) / 1000) for t in (22, 23, 45, 46, 70, 71)]
    titles = ("inlet_c", "outlet_c", "ambient_c", "irradiance_w_m2", "efficiency")
    pd.DataFrame(rows, columns=titles).to_csv("points.csv", index=False)
    diagnosis = heliobench.curve("points.csv", bench(), out="out").diagnosis["rated"]
    assert (diagnosis.causes[0].key, diagnosis.start) == ("losses", None)
    assert diagnosis.causes[0].size.value == pytest.approx(1.8, abs=0.1)
    assert {"clock", "shading"}.isdisjoint(each.key for each in diagnosis.causes)


@pytest.mark.parametrize("fault", [SOUND, "probe_offset", "flow_scale", "losses", "plate_to_fluid"])
def test_the_plan_finds_planted_faults(fault):
    found = rates(PLANS[0], fault, 5)
    assert found["accused"] == (0 if fault == SOUND else 100)
    assert fault == SOUND or (found["first"], found["covers"]) == (100, 100)


def test_the_three_studies(shared):
    def of(name, bench):
        result = heliobench.analyze(shared / f"cases/studies/{name}.csv", shared / f"cases/studies/{bench}.toml")
        return result.diagnosis["empirical"]

    probes, tubes = of("outlet-reads-low", "bench"), of("loose-tubes", "bench-with-plate")
    assert (probes.result, probes.causes[0].key) == ("found", "probe_offset")
    assert probes.causes[0].size.value == pytest.approx(-0.9, abs=0.1)
    assert (tubes.result, tubes.causes[0].key) == ("found", "plate_to_fluid")
    assert tubes.causes[0].bond_conductance_w_mk.value == pytest.approx(2.5, abs=0.2)
    hour = of("steady-hour", "bench")
    assert (hour.result, left(hour)["flow_scale"].size.value) == ("ambiguous", pytest.approx(0.82, abs=0.02))


def test_a_probe_that_has_come_off_the_plate_accuses_nothing(shared):
    table = pd.read_csv(shared / "cases/studies/steady-hour.csv", index_col=0).eval("flow = flow / 0.82")
    result = analyze_table(table.eval("tp = ta + 3"), shared / "cases/studies/bench-with-plate.toml", diagnose=True)
    assert result.diagnosis["empirical"].result == "no_fault"
    assert "was given little weight" in result.diagnosis["empirical"].explanation


@pytest.mark.parametrize("offset_k", [-4, -2, 2, 4])
def test_an_offset_added_to_cloudy_hours_at_graz_is_among_the_causes(shared, offset_k):
    table = pd.read_csv(shared / "data/graz/2017-05-01_02.csv", sep=";", index_col=0)
    table.assign(te_out=table.te_out + offset_k).to_csv("graz.csv", sep=";")
    hours = {"start": "2017-05-02T11:30", "end": "2017-05-02T14:30"}
    result = heliobench.analyze("graz.csv", shared / "benches/graz.toml", diagnose=True, **hours)
    assert left(result.diagnosis["rated"])["probe_offset"].size.value * offset_k > 0


def test_a_compared_curve_does_not_say_that_it_lacks_a_model():
    for name, a1 in (("one", 4.0), ("two", 7.2)):
        days = [saved(rated_course(day=day, a1=a1), f"{name}-{day}.csv") for day in (20, 21, 22)]
        heliobench.curve(days, bench(), method="dynamic", average="5min", diagnose=True, save=f"{name}.toml")
    result = heliobench.compare_tests(["one.toml", "two.toml"])
    assert result.kind == "curves"
    assert "no_model_to_diagnose" not in [each.code for each in result.warnings]
