from contextlib import closing

from stage import RUN

from daq.common.clock import EmulatedClock
from daq.data.recording import Column, Scan
from daq.recorder.write_buffer import WriteBuffer
from daq.run.reader import read_run
from daq.run.writer import RunWriter


def test_what_another_thread_hands_in_during_a_commit_is_stored_by_the_next(monkeypatch):
    writer = RunWriter(RUN, [Column("t")], bench_text="", interval_s=1, instruments={}, emulated=False, details={})
    buffer, commit = WriteBuffer(writer, EmulatedClock(0)), writer.add

    def interrupted(scans, events):
        monkeypatch.setattr(writer, "add", commit)
        buffer.put(0, [Scan(1_000_000, (2.0,))])
        buffer.note("note", "late")
        commit(scans, events)

    monkeypatch.setattr(writer, "add", interrupted)
    with closing(writer):
        buffer.put(0, [Scan(0, (1.0,))])
        assert (buffer.flush(), buffer.count(0), buffer.flush(), buffer.count(0)) == (True, 1, True, 2)
    run = read_run(RUN)
    assert (run.readings.tolist(), [event.text for event in run.events]) == ([[1], [2]], ["late"])
