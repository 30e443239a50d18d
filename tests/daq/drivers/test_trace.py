"""Transcripts: how they are written and played back, and every one in tests/transcripts/."""

import json
from pathlib import Path

import pytest
from builders import edited
from stage import LOGGER, METER, RUN, staging

import heliobench
from daq.drivers.playback import PlaybackMismatch, play_back
from daq.emulation.serve_bench import pointing_at

TRACE = Path("trace.jsonl")
TRANSCRIPTS = sorted((Path(__file__).parents[2] / "transcripts").glob("*.jsonl"))


def entries():
    return [json.loads(line) for line in TRACE.read_text().splitlines()]


@pytest.mark.parametrize("path", TRANSCRIPTS, ids=lambda path: path.stem)
def test_transcript(path):
    assert play_back(path) > 0


@pytest.mark.parametrize("bench", ["modbus", "mixed", "manual", "outdoor", "arduino"])
def test_every_kind_of_instrument_plays_back(run, bench):
    assert run("check", bench, "--simulate", "--trace", TRACE).exit_code == 0
    assert run("record", bench, "--simulate", "--duration", "20s", "--out", RUN, "--trace", TRACE).exit_code == 0
    assert play_back(TRACE) == sum("call" in entry for entry in entries()) > 10
    assert "Curitiba" not in TRACE.read_text()


def test_every_byte_is_there_and_faults_play_back():
    def overhear(request, answer):
        sent.append(request + "\n")
        received.append(reply + "\n" if (reply := answer(request)) else "")
        return reply

    sent, received = [], []
    with staging(edited(LOGGER + METER, ("timeout_s = 3", "timeout_s = 0.1"))) as stage:
        stage.tamper("logger", lambda request, answer: "\xff" + answer(request), "DATA:REM?")
        stage.tamper("logger", overhear, times=-1)
        stage.record(100, cues={10: lambda: stage.tamper("meter", lambda *_: None)}, trace=TRACE)
    loggers = [entry for entry in entries() if entry.get("instrument") == "logger"]
    assert "".join(entry.get("sent", "") for entry in loggers) == "".join(sent)
    assert "".join(entry.get("received", "") for entry in loggers) == "".join(received)
    assert all(entry["time"].startswith("2025-03-20T") for entry in loggers)
    assert any(entry.get("raised") == "NoAnswer" for entry in entries())
    assert play_back(TRACE) > 20


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [('"received": "+60', '"received": "+50', "now gives"), ("RJUN:TYPE INT", "RJUN:TYPE FIX", "the driver sends")],
)
def test_a_driver_that_differs_from_the_transcript_fails(old, new, words):
    heliobench.check("utfpr", simulate=True, trace=TRACE)
    TRACE.write_text(TRACE.read_text().replace(old, new))
    with pytest.raises(PlaybackMismatch, match=words):
        play_back(TRACE)


def test_an_error_at_connection_shows_both_sides_and_keeps_the_trace(run):
    with staging(edited(LOGGER, ("timeout_s = 5", "timeout_s = 0.1"))) as stage:
        stage.tamper("logger", lambda *_: "\xf8\x80\xfe", times=-1)
        Path("bench.toml").write_text(pointing_at(stage.bench, stage.connections))
        result = run("check", "bench.toml", "--trace", TRACE)
    assert result.exit_code == 2
    assert "sent     '*IDN?\\n'\n  received f8 80 fe 0a\n" in result.stderr
    assert play_back(TRACE) == 3


def test_a_trace_replaces_no_other_file(refused, calibrated_run):
    assert "not a trace" in refused("check", "utfpr", "--simulate", "--trace", calibrated_run)
    assert "same file" in refused("record", "utfpr", "--simulate", "--out", RUN, "--trace", RUN)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="it needs a device that is always full")
def test_a_trace_that_cannot_be_written_does_not_end_the_run(monkeypatch):
    real = Path.open
    monkeypatch.setattr(Path, "open", lambda p, *a, **k: real(Path("/dev/full") if p == TRACE else p, *a, **k))
    with staging() as stage:
        assert len(stage.record(50, trace=TRACE).times) == 10
    assert "ends early" in stage.shown[-1].alerts[0]
