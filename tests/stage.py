"""Recording from an emulated bench whose faults a test plays, through the real drivers and real wires."""

import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

from daq.bench import parse_bench
from daq.common.clock import EmulatedClock, SystemClock
from daq.emulation import EmulatedBench
from daq.emulation.rig import start_for
from daq.recorder.launch import RecordRequest, record_run
from daq.run.reader import read_run

RUN = Path("run.sqlite")
needs_posix = pytest.mark.skipif(sys.platform == "win32", reason="it needs pseudo-terminals or POSIX signals")
LOGGER = """\
format = 1
site = { latitude_deg = 0, longitude_deg = 0, timezone = "UTC" }
collector = { area_m2 = 2, tilt_deg = 0, azimuth_deg = 0 }
emulation = { flow_kg_s_m2 = 0.02, clouds = "none" }
instruments.logger = { driver = "34970a", resource = "COM1", timeout_s = 5 }
channels.t_in = { role = "inlet", instrument = "logger", address = 101, sensor = "thermocouple", type = "T" }
channels.t_out = { role = "outlet", instrument = "logger", address = 102, sensor = "thermocouple", type = "T" }
"""
METER = """\
instruments.meter = { driver = "serial", resource = "COM2", request = "Q?", timeout_s = 3 }
channels.flow = { role = "flow", instrument = "meter", sensor = "serial", unit = "L/min", uncertainty = [] }
"""


class Crash(Exception):
    pass


class Stage:
    def __init__(self, bench, emulated, connections):
        self.bench, self.emulated, self.connections, self.clock = bench, emulated, connections, connections.clock
        self.logger, self.shown = emulated.loggers.get("logger"), []

    def record(self, duration_s=600, interval_s=5, cues=(), out=RUN, **options):
        """`cues` gives what happens once so many scans have been shown."""
        cues = dict(cues)

        def on_progress(progress):
            self.shown.append(progress)
            for scans in [scans for scans in sorted(cues) if scans <= progress.scans]:
                cues.pop(scans)()

        record_run(
            RecordRequest(self.bench, out, duration_s, interval_s, on_progress=on_progress, **options), self.connections
        )
        return read_run(out)

    def crash_after(self, scans, **options):
        def crash():
            raise Crash

        with pytest.raises(Crash):
            self.record(cues={scans: crash}, **options)

    def tamper(self, name, play, when="", times=1):
        """The next requests that begin with `when` go to play(request, answer), where `answer` is the instrument."""
        answer, left = self.emulated.handlers[name], [times]

        def handler(request):
            if left[0] and request.startswith(when):
                left[0] -= 1
                return play(request, answer)
            return answer(request)

        self.emulated.handlers[name] = handler


@contextmanager
def staging(text=LOGGER, serial=False, real_time=False, start_s=None, duration_s=600):
    bench = parse_bench(text, "the test's bench")
    start_s = start_s or start_for(bench, duration_s) + 1
    clock = SystemClock() if real_time else EmulatedClock(start_s)
    emulated = EmulatedBench(bench, clock, start_s, duration_s, serial, start_s - clock.now_s())
    with emulated.serve() as connections:
        yield Stage(bench, emulated, connections)


def kinds(run):
    return [event.kind for event in run.events if event.kind not in ("emulated", "start", "stop")]


def slots(run):
    """Each scan's number on the run's schedule."""
    return [round((time.timestamp() - run.meta["start_s"]) / run.interval_s) for time in run.times]


def with_channel(keys, role="plate"):
    return LOGGER + f'channels.x = {{ role = "{role}", instrument = "logger", {keys} }}\n'


def one_byte_changed(text, rng):
    """One is lost, doubled or added. An added one is as often a digit or a sign as any other byte."""
    place, added = rng.randrange(len(text)), rng.choice([rng.choice("0123456789+-.,"), chr(rng.randrange(256))])
    return text[:place] + rng.choice(["", 2 * text[place], added + text[place]]) + text[place + 1 :]
