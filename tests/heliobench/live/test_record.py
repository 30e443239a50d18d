"""The live view of a run that is being recorded."""

import socket
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from builders import shipped_bench

import heliobench
from daq.bench import load_bench
from daq.common.clock import EmulatedClock
from daq.emulation.bench import EmulatedBench
from daq.emulation.rig import start_for
from daq.recorder.inbox import Inbox
from daq.recorder.launch import RecordRequest, record_run
from daq.run.reader import read_run
from heliobench.live import page_data, recording_feed, stream
from heliobench.live.stream import Monitor


def test_alarms_reach_the_terminal_without_the_page(run):
    limits = "\n[alarms]\nmax_outlet_c = 40\nmin_free_disk_mb = 1e15\n"
    bench = shipped_bench("calibrated", extra=limits)
    told = run("record", bench, "--out", "run.sqlite", "--simulate", "--duration", "1min").stderr
    assert told.count("ALARM: The outlet (t_out) is above 40 °C") == told.count("ALARM: The disk is filling up") == 1


def test_a_busy_port_is_refused_before_the_run_begins(refused):
    words = ("record", "calibrated", "--out", "run.sqlite", "--simulate")
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in refused(*words, "--live", "--port", taken.getsockname()[1])
    assert "Add --live" in refused(*words, "--host", "127.0.0.1")


@pytest.mark.parametrize("fault", ["crash", "hang"])
def test_a_broken_server_and_view_cost_no_scan(fault, monkeypatch, calibrated_run):
    released, broken = threading.Event(), set()

    def fail(*_):
        broken.add(threading.current_thread().name)
        if fault == "hang":
            released.wait(60)
        raise MemoryError

    def on_progress(progress):
        while progress.scans > 20 and len(broken) < 2:
            released.wait(0.01)
        if progress.scans == progress.planned:
            released.set()

    monkeypatch.setattr("uvicorn.Server.main_loop", fail)
    monkeypatch.setattr(stream, "live_run_of", fail)
    options = {"live": True, "port": 0, "speed": 1e6, "on_page": lambda _: 1 / 0, "on_progress": on_progress}
    heliobench.record("calibrated", "run.sqlite", duration="20min", simulate=True, **options)
    assert broken == {"page", "monitor"}
    assert np.array_equal(read_run(Path("run.sqlite")).readings, read_run(calibrated_run).readings)


def test_the_view_of_a_resumed_run_of_several_instruments_is_the_whole_file():
    shots = []
    heliobench.record("mixed", "run.sqlite", duration="2min", simulate=True)
    heliobench.record("mixed", "run.sqlite", duration="4min", simulate=True, resume=True, on_snapshot=shots.append)
    seen, stored = shots[-1].live_run.recording, read_run(Path("run.sqlite"))
    assert (shots[-1].frame.state, len(seen.times), seen.events) == ("ended", 48, stored.events)
    assert seen.times.equals(stored.times)
    assert np.array_equal(seen.readings, stored.readings, equal_nan=True)


def test_a_lost_link_is_one_alarm_and_its_numbers_go_stale(eventually, monkeypatch, player_of):
    monkeypatch.setattr(recording_feed, "_OVERDUE_S", 0.3)
    bench = load_bench(shipped_bench("calibrated", ("baud = 57600", "timeout_s = 0.3\nbaud = 57600")))
    start_s, inbox = start_for(bench, 3600), Inbox()
    rig = EmulatedBench(bench, EmulatedClock(start_s + 1, 100), start_s, 3600)
    source = recording_feed.RecordingFeed(
        RecordRequest(bench, Path("run.sqlite"), simulate=True, speed=100, inbox=inbox)
    )
    monitor, answer = Monitor(source), rig.handlers["logger"]

    def state():
        monitor.refresh()
        return page_data.state_of(monitor)

    with rig.serve() as connections, ThreadPoolExecutor() as pool:
        recording = pool.submit(record_run, source.request, connections)
        try:
            eventually(lambda: state().get("scans", 0) > 5)
            rig.handlers["logger"] = lambda _: None
            eventually(lambda: state()["stale"] and not monitor.latest.frame.links["logger"])
            assert [alarm["text"][:26] for alarm in state()["alarms"]] == ["The link to logger is lost"]
            rig.handlers["logger"] = answer
            eventually(lambda: not state()["stale"] and not state()["alarms"] and state()["scans"] > 20)
        finally:
            inbox.stop()
        recording.result()
    player = player_of("run.sqlite")
    lost = next(event.time for event in read_run(Path("run.sqlite")).events if event.kind == "link lost")
    player.seek(int(player.times.searchsorted(lost, side="right")))
    assert [alarm.kind for alarm in Monitor(player).refresh().active_alarms] == ["link"]


def test_the_plan_and_its_instruction_reach_the_page():
    inbox, states = Inbox(), []
    bench = load_bench(shipped_bench("calibrated", extra="\n[plan]\ninlet_c = [55, 65]\n"))

    def look(_):
        monitor.refresh()
        states.append(page_data.state_of(monitor))
        inbox.stop()

    source = recording_feed.RecordingFeed(
        RecordRequest(bench, Path("run.sqlite"), simulate=True, plan=True, inbox=inbox, on_progress=look)
    )
    monitor = Monitor(source)
    record_run(source.request)
    assert states[0]["plan"].startswith("Level 1 of 2, 55 °C: 0 of")
    assert "55 °C" in states[0]["alarms"][0]["text"]


def test_instruments_that_run_ahead_of_the_logger_raise_no_alarm(run):
    assert "ALARM" not in run("record", "mixed", "--simulate", "--duration", "30min", "--out", "run.sqlite").output
