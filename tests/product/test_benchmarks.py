"""Every benchmark fails when it misses a target. Made-up figures stand in for the measurements, which are slow."""

import importlib
import math
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from synthetic_campaigns import TRUE
from targets import Targets
from year import Cost

BENCHMARKS = Path(__file__).resolve().parents[2] / "benchmarks"
ONLY_IMPORTED = {"targets", "synthetic_tests", "synthetic_campaigns", "synthetic_tanks", "planted_faults"}


@pytest.mark.parametrize(
    ("limits", "met", "missed"),
    [
        ({"under": 3}, [2.99], [3, math.nan]),
        ({"at_most": 3}, [3], [3.01, math.nan]),
        ({"at_least": 93, "at_most": 97}, [93, 97], [92.9, 97.1, math.nan]),
    ],
)
def test_each_edge_of_a_target(limits, met, missed):
    with pytest.raises(SystemExit) as stop, Targets() as targets:
        for value in (*missed, *met):
            targets.check(f"<{value}>", value, **limits)
    assert [value for value in (*missed, *met) if f"<{value}>" in stop.value.code] == missed


@pytest.mark.parametrize(
    ("line", "status"), [("t.check('a', 1, under=2)", 0), ("t.check('a', 2, under=2)", 1), ("0", 1)]
)
def test_the_exit_status_of_a_hit_a_miss_and_no_figure(line, status):
    program = f"from targets import Targets\nwith Targets() as t: {line}"
    assert subprocess.run([sys.executable, "-c", program], cwd=BENCHMARKS, capture_output=True).returncode == status


def giving(value):
    return lambda *_, **__: value


def start_up(help_s=0.2, demo_s=19, year=2.9, pdf=2.4):
    figures = {"--help": help_s, "demo": demo_s, "--no-report": year, "--pdf": pdf}
    return [["--file", "year.csv"]], {"seconds": lambda words: next((figures[w] for w in words if w in figures), 1)}


def year(part="graz", ratio=4.9, mib=499, html_mb=4.9):
    def cost(folder, code, *words):
        return Cost(1, 1) if "pandas" in code else Cost(ratio, mib)

    return [[part, "--file", "year.csv"]], {"cost": cost, "html_mb": giving(html_mb), "write_days": giving(("", ""))}


def big_table(ratio=2.4):
    return [], {"ROWS": 3, "costs": giving((ratio, 1, 1))}


def browser_app(seconds=0.9):
    return [], {"timings": giving([("A new window", [0, seconds, 9], 1)])}


def live_page(seconds=1.9):
    return [], {"timings": giving((1, [0, seconds, 9], 100))}


def yearly_yield(seconds=2.9):
    return [], {"seconds": giving(seconds)}


def propagation(times=300):
    return [], {"timed": lambda function, *_: (1 if function.__name__ == "ours" else times, np.ones(1))}


def recording(rate=250, growth=0.02):
    return [], {"record_a_day": giving((rate, growth)), "commit_one_by_one": giving(None), "read_a_year": giving(None)}


def intervals(drawn=0.95, linear=0.99, rejected=0.04):
    return [], {"paired": giving(None), "prepared": giving(None), "rates": giving(np.array([drawn, linear, rejected]))}


def verdicts(disagrees=3, covers=95, caught=90, cloudy_u=1.29):
    def rates(bench, weather, count, model_errors=None):
        figures = {"efficiency covers": 95, "difference covers": covers, "U": cloudy_u if "cloud" in weather else 1}
        return pd.Series(figures | {"disagrees": caught if model_errors else disagrees})

    return [], {"prepared": giving(None), "rates": rates}


def twelve_means(heat_pct=-5, tilt_deg=4):
    real = SimpleNamespace(useful_heat_gj=SimpleNamespace(value=1), best_tilt_deg=SimpleNamespace(year=30))
    file = SimpleNamespace(latitude_deg=36, longitude_deg=-80, weather=None)
    made = {"read_weather": file, "bench_at": SimpleNamespace(site=None), "climate_of": ""}
    made |= {"annual": real, "errors": (heat_pct, tilt_deg)}
    return [], {"FILES": [Path("year.csv")]} | {name: giving(value) for name, value in made.items()}


def station(u_w_m2=100):
    times = pd.date_range("2017-06-21 10:00", periods=120, freq="1min")
    pd.DataFrame({"rd_gti": 900.0, "rd_ghi": 800.0, "is shadowed": 0}, times).to_csv("day.csv", sep=";")
    return ["day.csv"], {"processing_of": giving({importlib.import_module("station").CLOCK: np.full(1, u_w_m2)})}


def curves(job="graz", eta0_b=0.72, held=19):
    for name in ("FHW-2017-01-01__2017-12-31.csv", "Pekasolar density.csv", "Pekasolar capacity.csv"):
        Path(name).write_text("a,b\n1,2\n")
    errors = iter([0] * held + [1] * (20 - held))

    def curve(*_, **__):
        values = {"eta0_b": eta0_b, "kd": 0.9} if job == "graz" else {"a1": TRUE["a1"] + next(errors)}
        parameters = {key: SimpleNamespace(value=value, U=0.5) for key, value in values.items()}
        return SimpleNamespace(parameters=parameters, rms_w_m2=1)

    arguments = [job, "--data", ".", "--campaigns", "20", "--methods", "steady"]
    return [arguments], {"heliobench": SimpleNamespace(curve=curve), "campaign": giving(pd.DataFrame())}


def faults(part="planted", withheld=0.01, named=0.9, silent=0.05, clock=0.9, blamed=0.01):
    def share(value):
        return np.arange(100) < round(100 * value)

    outcomes = iter(share(withheld))
    table = pd.DataFrame({"named": share(named), "silent": share(silent), "moved": True, "weather": "any"})
    hours = pd.DataFrame({"outcome": np.where(share(withheld), "withheld", "agrees"), "findings": ""})
    return [[part, "--tests", "20", "--file", "year.csv"]], {
        "sound_tests": giving([("any", None)] * 100),
        "outcome": lambda *_: {"withheld": next(outcomes), "doubted": False},
        "planted": giving(table),
        "clock_in_a_day": giving(({"a clear day": clock, "four broken days": 0}, blamed)),
        "graz_hours": giving(hours),
    }


def other_programs(heat_w=100.9):
    export = SimpleNamespace(b0=0.1, gross_area_m2=500)
    return ["python"], {
        "heliobench": SimpleNamespace(curve=giving(None), export_collector=giving(export)),
        "energyplus_steps": giving(pd.DataFrame({"heat_w": [heat_w], "inlet_c": 40})),
        "our_heat_w": giving(pd.Series([100])),
    }


def comparisons(part="pairs", told_apart=6, covers=93, found=90, ratio=5, mib=600):
    def rates(design, count, gain=1, seed=0):
        return {"higher": found if gain > 1 else told_apart, "lower": 0, "covers": covers, "withheld": 0, "U": 1}

    return [[part]], {"rates": rates, "month_costs": giving((ratio, 1, mib))}


def diagnoses(part=200, accused=5, ruled_out=5, covers=90, first=90, seconds=1, among=50):
    figures = pd.Series({"accused": accused, "ruled out": ruled_out, "covers": covers, "first": first})
    return [part], {
        "rates": giving(figures),
        "added_s": giving(seconds),
        "graz_middays": giving(pd.DataFrame({"among": among}, [0, 2])),
    }


def tanks(covered=93, hours=0.93, loss_error=0.05, false_draws=1, found=90):
    rows = np.arange(100)
    days = pd.DataFrame({"hourly": 0, "window": 0, "hours": hours + 1e-9, "draws": rows < false_draws, "dead_share": 0})
    days = days.assign(error=rows >= covered, U=0.5, flow_error=0, flow_U=1, loss_error=loss_error, loss_U=1)
    return [], {"synthetic_tanks": giving(None), "trials": giving(days), "draws_found_pct": giving(found)}


def slow_readings(covered=93):
    days = pd.DataFrame({"result": "heat", "error": np.arange(100) >= covered, "U": 0.5})
    return [], {"tests_in": giving(None), "trials": giving(days.astype({"error": float}))}


# Each function gives the arguments of a benchmark's `main`, and stand-ins whose figures meet its targets. Each of the
# changes beside it then misses one.
MISSES = [
    (start_up, {}, {"help_s": 0.3, "demo_s": 20, "year": 3, "pdf": 2.5}),
    (year, {}, {"ratio": 5, "html_mb": 5} | ({} if sys.platform == "win32" else {"mib": 500})),
    (year, {"part": "growth"}, {"ratio": 10} | ({} if sys.platform == "win32" else {"mib": 600})),
    (big_table, {}, {"ratio": 2.5}),
    (browser_app, {}, {"seconds": 1}),
    (live_page, {}, {"seconds": 2}),
    (yearly_yield, {}, {"seconds": 3}),
    (propagation, {}, {"times": 299}),
    (recording, {}, {"rate": 249, "growth": 0.021}),
    (intervals, {}, {"drawn": 0.975, "linear": 0.925, "rejected": 0.051}),
    (verdicts, {}, {"disagrees": 3.1, "covers": 97.1, "caught": 89.9, "cloudy_u": 1.31}),
    (faults, {}, {"withheld": 0.02, "named": 0.89, "silent": 0.06, "clock": 0.89, "blamed": 0.02}),
    (faults, {"part": "graz"}, {"withheld": 0.02}),
    (twelve_means, {}, {"heat_pct": -5.1, "tilt_deg": 5}),
    (station, {}, {"u_w_m2": 1}),
    (curves, {}, {"eta0_b": 0.68}),
    (curves, {"job": "coverage"}, {"held": 18}),
    (comparisons, {}, {"told_apart": 6.1, "covers": 98.1, "found": 89.9}),
    (comparisons, {"part": "month"}, {"ratio": 5.1, "mib": 601}),
    (diagnoses, {}, {"accused": 5.1, "ruled_out": 5.1, "covers": 89.9, "first": 89.9}),
    (diagnoses, {"part": "graz"}, {"among": 49}),
    (diagnoses, {"part": "speed"}, {"seconds": 1.01}),
    (tanks, {}, {"covered": 92, "hours": 0.92, "loss_error": 0.051, "false_draws": 2, "found": 89}),
    (slow_readings, {}, {"covered": 92}),
    (other_programs, {}, {"heat_w": 101.1}),
]


@pytest.mark.parametrize(("stand_ins", "part", "misses"), MISSES)
def test_a_benchmark_fails_on_each_miss_and_only_then(stand_ins, part, misses, monkeypatch):
    benchmark = importlib.import_module(stand_ins.__name__)

    def run(**figures):
        arguments, replacements = stand_ins(**part, **figures)
        for name, replacement in replacements.items():
            monkeypatch.setattr(benchmark, name, replacement)
        benchmark.main(*arguments)

    run()
    for name, figure in misses.items():
        with pytest.raises(SystemExit, match="Missed"):
            run(**{name: figure})


def test_no_benchmark_is_left_out():
    assert {path.stem for path in BENCHMARKS.glob("*.py")} - ONLY_IMPORTED == {case[0].__name__ for case in MISSES}
