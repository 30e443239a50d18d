"""What programs may rely on. interface.txt can gain lines, and must never lose one."""

import dataclasses
import inspect
import json
import math
import re
import shutil
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from builders import POINTS, plain_bench, rated_day, saved, step_table

import heliobench
from analysis.results.json_output import NOT_IN_JSON
from heliobench.api.files import read
from heliobench.cli import cli
from heliobench.live import page_data
from heliobench.live.player import Player
from heliobench.live.routes import Routes
from heliobench.live.server import Page
from heliobench.live.stream import Monitor

HERE = Path(__file__).parent
FORMAT_1 = HERE / "format-1"
POINT = "--irradiance 1000 --inlet 40 --ambient 25 --wind 3 --flow 0.04"
JSON_COMMANDS = {
    "show": f"{FORMAT_1.name}/run.sqlite",
    "analyze": f"{FORMAT_1.name}/run.sqlite --monte-carlo --draws 10000 --no-report",
    "analyze-diagnose": f"{FORMAT_1.name}/run.sqlite --diagnose --fit tau_alpha --no-report",
    "curve": "points.csv --bench calibrated --no-report",
    "compare": "days.csv --bench bench.toml --against dust --value 0 --value 1 --no-report",
    "compare-curves": "points.csv more.csv --no-report",
    "calibrate": "table.csv --bench calibrated --channel t_amb --reference-uncertainty 0.1 --out new.toml",
    "check": "calibrated --simulate",
    "budget": "calibrated",
    "model": f"calibrated {POINT}",
    "model-sweep": f"calibrated {POINT} --sweep plate=40:80:3 --no-report",
    "model-family": f"calibrated {POINT} --sweep plate=40:80:3 --sweep wind=1,3 --steps --no-report",
    "time-constant": "step.csv --bench bench.toml",
    "annual": "belo-horizonte",
    "size": "--latitude -23.5 --clearness 0.43 --volume 500",
    "size-system": "belo-horizonte --people 4",
    "export-collector": "curve --b0 0.1",
}


def python_lines():
    for name in heliobench.__all__:
        item = getattr(heliobench, name)
        yield f"python {name}"
        if inspect.isfunction(item):
            for place, parameter in enumerate(inspect.signature(item).parameters.values()):
                position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
                yield f"python {name}({parameter.name}) {position}"
        elif dataclasses.is_dataclass(item) and name != "Receipt":
            for field in dataclasses.fields(item):
                if field.metadata != NOT_IN_JSON or field.name == "table":
                    yield f"python {name}.{field.name}"


def member_lines(monitor):
    """Those that the manual lists, each found on a real object."""
    inbox = heliobench.Inbox()
    objects = (heliobench.Quantity(1, 1, 2, 2), monitor.feed.bench, inbox, inbox.post_line("a note"), Page([], None))
    message = heliobench.Message("code", "note", "Cause.", ["Cure."])
    by_name = {type(item).__name__: item for item in (*objects, message, *message.cures, monitor.latest, monitor.feed)}
    table = (HERE.parents[1] / "docs/reference/python.md").read_text(encoding="utf-8").partition("## Other objects")[2]
    for name, members in re.findall(r"(?m)^\| `(\w+)` \| ([^|]*)", table):
        for member in re.findall(r"`(\w+)`", members):
            found = getattr(by_name[name], member)
            yield f"python {name}.{member}"
            if inspect.ismethod(found):
                parameters = enumerate(inspect.signature(found).parameters)
                yield from (f"python {name}.{member}({parameter}) {place}" for place, parameter in parameters)


def route_lines(monitor):
    for route in Routes(monitor, None, None).app().routes:
        if "." not in route.path:  # the page's own scripts and styles may change
            yield from (f"route {method} {route.path}" for method in route.methods - {"HEAD"})
    yield from keys_of(page_data.state_of(monitor), "route /state ")
    yield from keys_of(page_data.plots_for(monitor.latest, -math.inf, math.inf, math.inf), "route /plots ")


def command_lines():
    for name, command in cli.commands.items():
        yield from (
            f"command {name} {flag}" for option in command.params for flag in option.opts + option.secondary_opts
        )


def keys_of(item, path, depth=3):
    """A quantity's four keys are pinned once, below. What a message's values and wording hold is not promised."""
    if path.endswith((".messages[].values", ".messages[].wording")):
        return
    if isinstance(item, list) and item:
        yield from keys_of(item[0], f"{path}[]", depth)
    elif isinstance(item, dict) and depth and set(item) != {"value", "u", "U", "k"}:
        for key, value in item.items():
            yield f"{path}.{key}"
            yield from keys_of(value, f"{path}.{key}", depth - 1)


def json_lines(run):
    Path(FORMAT_1.name).mkdir()
    Path(FORMAT_1.name, "run.sqlite").write_bytes((FORMAT_1 / "run.sqlite").read_bytes())
    Path("points.csv").write_text(POINTS)
    Path("more.csv").write_text(POINTS.replace(",1000,", ",900,"))
    saved(pd.concat([rated_day(20), rated_day(21)]), "days.csv")
    plain_bench()
    saved(step_table(), "step.csv")
    Path("table.csv").write_text("reading,reference\n20.1,20\n40.3,40\n60.4,60\n")
    heliobench.curve("points.csv", "calibrated", out="curve", report=False)
    for name, words in JSON_COMMANDS.items():
        command = name if name in cli.commands else name.partition("-")[0]
        yield from keys_of(json.loads(run(command, *words.split(), "--json").stdout), f"json {name} ")
    yield from (f"json quantity .{key}" for key in json.loads(heliobench.to_json(heliobench.Quantity(1, 1, 2, 2))))


def test_the_public_interface_is_pinned(run, calibrated_run):
    player = Player(*read(calibrated_run, None), None, partial(heliobench.analyze, calibrated_run))
    player.seek(len(player.times))
    monitor = Monitor(player)
    monitor.refresh()
    # The routes come first, since a view that has grown stale shows an alarm.
    now = sorted({*route_lines(monitor), *python_lines(), *member_lines(monitor), *command_lines(), *json_lines(run)})
    pinned = (HERE / "interface.txt").read_text(encoding="utf-8").splitlines()
    Path("interface.txt").write_text("\n".join(now) + "\n", encoding="utf-8")
    assert not set(pinned) - set(now), "these were promised"
    assert not set(now) - set(pinned), f"to promise these too, copy {Path('interface.txt').resolve()}"


# How many arguments each class needed in the release.
RELEASED_CLASSES = {
    "Analysis": 24,
    "AnnualYield": 31,
    "BenchBudget": 10,
    "Calibration": 6,
    "CheckResult": 5,
    "CollectorExport": 13,
    "Comparison": 3,
    "Curve": 35,
    "Emulation": 2,
    "PlanState": 9,
    "Prediction": 11,
    "Preview": 1,
    "Progress": 4,
    "Quantity": 4,
    "Receipt": 4,
    "RunStatus": 1,
    "Sizing": 8,
    "Summary": 10,
    "SystemSizing": 23,
    "TimeConstant": 3,
}


def test_a_released_class_needs_no_more_arguments():
    for name, count in RELEASED_CLASSES.items():
        inspect.signature(getattr(heliobench, name)).bind(*[None] * count)
    assert heliobench.TimeConstant(False, [], []).steps == []


def test_a_run_of_format_1_opens_whole():
    """readings.csv is the run's raw table as SQLite itself gives it."""
    Path("run.sqlite").write_bytes((FORMAT_1 / "run.sqlite").read_bytes())
    heliobench.export("run.sqlite", "raw.csv", raw=True)
    exported, stored = pd.read_csv("raw.csv"), pd.read_csv(FORMAT_1 / "readings.csv")
    assert exported.iloc[:, 1:10].to_numpy() == pytest.approx(stored.iloc[:, 1:].to_numpy(), rel=1e-15)
    assert (pd.to_datetime(exported["time"]) == pd.to_datetime(stored["time_us"], unit="us", utc=True)).all()
    summary = heliobench.show("run.sqlite")
    assert [event.kind for event in summary.events if event.kind != "emulated"] == ["start", "note", "stop"]
    assert (summary.emulated, "34970A" in summary.instruments["logger"]) == (True, True)


def test_a_bench_file_of_format_1_still_means_the_same():
    Path("run.sqlite").write_bytes((FORMAT_1 / "run.sqlite").read_bytes())
    mean = pd.read_csv(FORMAT_1 / "readings.csv").mean()
    # 450 pulses a litre, 8.5 µV for each W/m², 2 m², and water near 35 °C.
    useful_w = mean["flow"] / 450 * 0.99403 * 4179.3 * (mean["t_out"] - mean["t_in"])
    for bench in (None, FORMAT_1 / "bench.toml"):
        result = heliobench.analyze("run.sqlite", bench, start="00:00", end="23:59")
        assert result.efficiency["measured"].value == pytest.approx(useful_w / (2 * mean["g_t"] / 8.5e-6), rel=5e-4)
        assert set(result.verdicts) == {"empirical", "resistance"}


@pytest.mark.parametrize("name", ["analyze", "curve", "annual", "size", "short-size"])
def test_a_saved_test_of_format_1_still_repeats(name, run):
    """Its choices must give what they give when they are typed, and its files must be found unchanged."""
    shutil.copytree(FORMAT_1, "moved/format-1")
    shutil.copytree(HERE / "saved-format-1", "moved/saved")
    house = "moved/saved/house.toml --curve moved/saved/curve.toml"
    recorded = "moved/format-1/run.sqlite --bench moved/format-1/bench.toml"
    command, *typed = {
        "analyze": f"analyze {recorded} --from 00:00 --to 23:59 --tolerance 7",
        "curve": "curve moved/saved/points.csv --area 2 --leave-out 1 --leave-out 2",
        "annual": f"annual {house} --inlet 45",
        "size": f"size {house} --people 5 --panel-area 2",
        "short-size": "size --latitude -25.4 --clearness 0.5 --volume 300",
    }[name].split()
    quiet = ["--json"] + ["--no-report"] * (name != "short-size")
    repeated = json.loads(run(command, f"moved/saved/{name}.toml", *quiet).stdout)
    assert repeated == json.loads(run(command, *typed, *quiet).stdout)
