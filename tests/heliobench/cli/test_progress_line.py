"""The line that shows a long command's progress."""

import json
import re
import sys
import threading
import time

import numpy as np
import pytest
from builders import plain_bench, saved, steady_table

from daq.common import progress
from heliobench.cli import progress_line


@pytest.fixture
def impatient(monkeypatch):
    for name, seconds in (("_QUIET_S", 0), ("_LOG_EVERY_S", 0), ("_TICK_S", 0.001)):
        monkeypatch.setattr(progress_line, name, seconds)


@pytest.mark.usefixtures("impatient")
def test_progress_goes_to_standard_error_and_ends_before_the_result(run, monkeypatch):
    # The work can be over before the ticker's thread gets a turn, so it waits here for one line.
    written, write, follow = threading.Event(), progress_line._write, progress_line._Ticker.follow

    def write_and_tell(text):
        write(text)
        if re.search(r"Monte Carlo \d+%", text):
            written.set()

    def follow_and_wait(ticker, stage, share):
        follow(ticker, stage, share)
        if stage == "Monte Carlo" and share is not None:
            assert written.wait(30)

    monkeypatch.setattr(progress_line, "_write", write_and_tell)
    monkeypatch.setattr(progress_line._Ticker, "follow", follow_and_wait)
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

    with progress_line.shown("curve"):
        assert "\n" not in until("working")
        with progress.stage("fitting"):
            assert "fitting" in until("fitting")
    assert re.search(r"(^|\r) +\r$", capsys.readouterr().err)


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize(("command", "logs"), [("show", True), ("replay", False)])
def test_in_a_log_nothing_comes_before_a_servers_address(capsys, command, logs):
    with progress_line.shown(command):
        deadline = time.monotonic() + (30 if logs else 0.05)
        while not (text := capsys.readouterr().err) and time.monotonic() < deadline:
            time.sleep(0.002)
    assert ("working" in text) == logs
