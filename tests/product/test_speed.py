"""What keeps long work quick, and its user informed. The timings are in benchmarks/year.py."""

import json
import re
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, saved, steady_table
from matplotlib.figure import Figure

from analysis import measurement
from analysis.inputs import InputSet
from analysis.report.canvas import trace
from analysis.report.folder import csv_bytes
from analysis.uncertainty.gum import linearise
from daq import stages
from daq.bench import load_bench
from heliobench.cli import waiting

HARDWARE_AND_REPORTS = {"pyvisa", "pymodbus", "serial", "usb", "matplotlib", "jinja2", "typst", "openpyxl"}


@pytest.mark.parametrize(
    ("command", "needed", "spared"),
    [
        ("init --out new.toml", "pydantic", {"pandas", "scipy", "pvlib"}),
        ("show data.csv", "pandas", {"scipy", "pvlib"}),
        ("analyze data.csv --bench bench.toml --no-report", "pvlib", set()),
        ("budget bench.toml", "scipy", {"pvlib"}),
    ],
)
def test_a_command_loads_only_the_libraries_that_it_uses(command, needed, spared):
    saved(steady_table())
    plain_bench()
    words = [sys.executable, "-X", "importtime", "-m", "heliobench", *command.split()]
    log = subprocess.run(words, capture_output=True, check=True).stderr.decode(errors="replace")
    loaded = set(re.findall(r"^import time:.*\| +(\w+)", log, re.MULTILINE))
    assert needed in loaded
    assert not loaded & (HARDWARE_AND_REPORTS | spared)


@pytest.fixture
def impatient(monkeypatch):
    for name, seconds in (("_QUIET_S", 0), ("_LOG_EVERY_S", 0), ("_TICK_S", 0.001)):
        monkeypatch.setattr(waiting, name, seconds)


@pytest.mark.usefixtures("impatient")
def test_progress_goes_to_standard_error_and_ends_before_the_result(run, monkeypatch):
    # The work can be over before the ticker's thread gets a turn, so it waits here for one line.
    written, write, follow = threading.Event(), waiting._write, waiting._Ticker.follow

    def write_and_tell(text):
        write(text)
        if re.search(r"Monte Carlo \d+%", text):
            written.set()

    def follow_and_wait(ticker, stage, share):
        follow(ticker, stage, share)
        if stage == "Monte Carlo" and share is not None:
            assert written.wait(30)

    monkeypatch.setattr(waiting, "_write", write_and_tell)
    monkeypatch.setattr(waiting._Ticker, "follow", follow_and_wait)
    table = saved(steady_table(t_out=np.linspace(37.9, 38.1, 60)))
    result = run("analyze", table, "--bench", plain_bench(), "--no-report", "--json", "--monte-carlo")
    assert json.loads(result.stdout)["efficiency"]["measured"]["value"] == pytest.approx(0.64)
    assert re.search(r"analyze, \d+ s: Monte Carlo \d+%", result.stderr)
    assert "analyze, " not in result.output[result.output.index("{") :]


@pytest.mark.usefixtures("impatient")
def test_on_a_terminal_the_line_is_wiped_at_the_end(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)

    def until(words):
        text, deadline = "", time.monotonic() + 30
        while words not in text and time.monotonic() < deadline:
            time.sleep(0.002)
            text += capsys.readouterr().err
        return text

    with waiting.shown("curve"):
        assert "\n" not in until("working")
        with stages.stage("fitting"):
            assert "fitting" in until("fitting")
    assert re.search(r"(^|\r) +\r$", capsys.readouterr().err)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(("command", "logs"), [("show", True), ("replay", False)])
def test_in_a_log_nothing_comes_before_a_servers_address(capsys, command, logs):
    with waiting.shown(command):
        deadline = time.monotonic() + (30 if logs else 0.05)
        while not (text := capsys.readouterr().err) and time.monotonic() < deadline:
            time.sleep(0.002)
    assert ("working" in text) == logs


@pytest.mark.parametrize("samples", [1, 7])
@pytest.mark.parametrize("name", ["empirical", "resistance"])
def test_steps_taken_at_once_give_the_slopes_of_steps_taken_singly(name, samples, monkeypatch):
    monkeypatch.setattr("analysis.uncertainty.differences._BLOCK", 100)
    bench = load_bench("calibrated")
    inputs = InputSet(bench)
    readings = {"t_in": (30, 70), "t_amb": (20, 28), "g_t": (900, 200), "flow": (0.04, 0.02), "wind": (1, 4)}
    for channel, ends in readings.items():
        inputs.add_channels(bench.channels[channel].role, {channel: np.linspace(*ends, samples)})
    function = partial(measurement.modelled, bench, name, False)
    at_once, singly = (linearise(f, inputs.values, inputs.sources) for f in (function, lambda x: function(x)))
    assert len(singly["useful_w_m2"].slopes) > 10
    for key, expected in singly.items():
        for source in inputs.sources:
            error = at_once[key].effect_of(source) - expected.effect_of(source)
            assert np.abs(error).max() < 1e-6 * np.abs(expected.values).max(), (key, source.subject)


@pytest.mark.parametrize("words", ["2025-03-20T11:30:00.000-03:00", "", "nan", 'a "b", c\nd', None])
def test_a_table_is_written_as_pandas_writes_it(words, monkeypatch):
    monkeypatch.setattr("analysis.report.folder._BLOCK", 2)
    table = pd.DataFrame({"time": words, "q (W/m²)": [1 / 3, np.nan, -np.inf, 1e-12, 0], "n": 123456789012})
    for part in (table, table[["q (W/m²)"]], table[:0]):
        assert csv_bytes(part) == part.to_csv(index=False, float_format="%.8g").encode("utf-8-sig")


def test_a_spike_between_two_gaps_is_drawn():
    x = np.concatenate([np.arange(50_000.0), [60_000], np.arange(70_000.0, 120_000)])
    y = np.where(x == 60_000, 9.0, 1.0)
    axes = Figure().subplots()
    trace(axes, x, y, 1)
    line, dots = axes.lines
    assert len(line.get_xdata()) < 5000
    assert ([60_000, 9] in dots.get_xydata().tolist(), dots.get_marker()) == (True, "o")
