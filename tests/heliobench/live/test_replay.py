"""The command replay, and its player."""

import json
import os
import re
import socket
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import segno
from builders import plain_bench, saved, steady_table

from heliobench.cli.views.live import qr_code


def test_a_replay_ends_on_the_numbers_of_analyze_and_changes_nothing(run, calibrated_run):
    before = calibrated_run.read_bytes(), calibrated_run.stat().st_mtime_ns
    played = run("replay", calibrated_run, "--speed", 5000, "--json")
    assert json.loads(played.stdout) == json.loads(run("analyze", calibrated_run, "--no-report", "--json").stdout)
    assert "Replay ended: 240 of 240 scans" in played.stderr
    assert (calibrated_run.read_bytes(), calibrated_run.stat().st_mtime_ns) == before
    assert not list(Path().iterdir())


def test_with_no_bench_file_the_raw_channels_are_shown(run):
    played = run("replay", saved(steady_table(t_amb=9.9e37)), "--speed", 1e5, "--json")
    assert "t_in 30.00, t_out 38.00, t_amb open or overloaded" in played.stderr
    assert json.loads(played.stdout)["samples"] == 60


def test_an_alarm_between_two_looks_is_still_told(run):
    table = steady_table(flow=[2.4] * 20 + [0.0] * 3 + [2.4] * 37)
    told = run("replay", saved(table), "--bench", plain_bench(), "--speed", 1e6).stderr
    assert told.count("11:50:00 ALARM: No flow under the sun") == told.count("11:53:00 Alarm over") == 1


def test_data_with_no_test_in_it_still_plays(run):
    played = run("replay", saved(steady_table(g=0.0)), "--bench", plain_bench(), "--speed", 1e6)
    assert (played.exit_code, "cannot be analysed" in played.stderr) == (0, True)


def test_bad_options_are_refused(refused):
    data = saved(steady_table())
    assert "above 0" in refused("replay", data, "--speed", 0)
    assert "outside the data" in refused("replay", data, "--at", "08:00")
    assert "Add --live" in refused("replay", data, "--port", 9000)
    assert "Add --live" in refused("replay", data, "--paused")
    assert "no port 70000" in refused("replay", data, "--live", "--port", 70000)
    assert "--host is empty" in refused("replay", data, "--live", "--host", "")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert f"Port {port} is in use" in refused("replay", data, "--live", "--port", port)


def test_pause_speed_and_seek(player_of):
    now_s = [0.0]
    two_days = pd.concat([steady_table(), steady_table(start="2025-03-21 11:30")])
    player = player_of(saved(two_days), clock=lambda: now_s[0])

    def after(seconds):
        now_s[0] += seconds
        return player.scans

    player.set_speed(60)
    assert after(5) == 1
    player.pause(False)
    assert after(5) == 6
    player.set_speed(120)
    assert after(5) == 16
    player.seek_time("2025-03-20T12:29")
    assert (after(0), after(5)) == (60, 61)  # the night lasts ten scans
    assert (after(1000), player.frame().state) == (120, "ended")
    player.pause(False)
    assert after(1) == 3


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_keys_steer_a_replay_in_a_terminal():
    import select
    import termios

    ours, theirs = os.openpty()
    before = termios.tcgetattr(theirs)

    def screen_shows(words):
        shown = b""
        while words.encode() not in shown:
            assert select.select([ours], [], [], 60)[0], shown
            shown += os.read(ours, 65536)
        return shown

    words = [
        sys.executable,
        "-c",
        "from heliobench.cli.files import replay; replay()",
        saved(steady_table(t_amb=9.9e37)),
        "--paused",
    ]
    environment = os.environ | {"TERM": "xterm", "PYTHONUTF8": "1", "COLUMNS": "120"}
    with subprocess.Popen(words, stdin=theirs, stdout=subprocess.DEVNULL, stderr=theirs, env=environment) as replay:
        try:
            assert b"\a" in screen_shows("paused: 1 of 60")
            for keys, shown in (("5", "paused: 30 of"), ("\x1b[C", "paused: 33 of"), ("-- ", "Replay at 15×")):
                os.write(ours, keys.encode())
                screen_shows(shown)
            os.write(ours, b"q")
            assert replay.wait(60) == 0
        finally:
            replay.kill()
    assert termios.tcgetattr(theirs) == before


@pytest.mark.parametrize("blocks", [True, False])
def test_the_printed_qr_code_is_the_links(blocks):
    link = "http://192.168.0.7:8765/?token=abcdefghijklmnopqrstuv"
    lines = qr_code(link, blocks).plain.splitlines()
    if blocks:
        rows = [[int(c in half) for c in line] for line in lines for half in ("▀█", "▄█")][:-1]
    else:
        rows = [[int(pair == "##") for pair in re.findall("..", line)] for line in lines]
    assert rows == [list(row) for row in segno.make_qr(link, error="L").matrix_iter(border=2)]


def test_a_replay_takes_a_file_of_meter_readings_and_the_options_of_an_export(run, refused):
    bench = plain_bench(('role = "flow", unit = "L/min"', 'role = "flow", sensor = "manual"'))
    Path("dial.csv").write_text("time,volume_l\n12:30,0\n12:50,48\n13:10,96\n13:29,141.6\n")
    words = ("replay", saved(steady_table().drop(columns="flow")), "--flow-readings", "dial.csv", "--speed", 1e6)
    played = run(*words, "--bench", bench, "--timezone", "UTC-4", "--json")
    assert json.loads(played.stdout)["efficiency"]["measured"]["value"] == pytest.approx(0.64)
    assert "12:50:00 to 13:29:00: Measured (64.0" in played.stderr
    assert "Add --bench" in refused(*words)
