"""Durable scans a second, and the recorder's memory over an emulated day; then reading a year-long run back.

Run: python benchmarks/recording.py [FOLDER]    The folder should be on the disk that you want to measure.
The emulator runs in the same process, and its time and memory are counted too.
"""

import sys
import tempfile
import time
import tracemalloc
from contextlib import closing
from pathlib import Path

from targets import Targets

import heliobench
from daq.bench import parse_bench
from daq.data.recording import Column, Scan
from daq.run.reader import read_run
from daq.run.writer import RunWriter

CHANNELS = 20
LEAST_SCANS_A_SECOND = 250
MOST_GROWTH_PCT = 2
BENCH = """\
format = 1
site = { latitude_deg = -25, longitude_deg = -49, timezone = "America/Sao_Paulo" }
collector = { area_m2 = 2, tilt_deg = 25, azimuth_deg = 0 }
instruments.logger = { driver = "34970a", resource = "COM3" }
""" + "".join(
    f'channels.t{n} = {{ role = "plate", instrument = "logger", address = {101 + n}, sensor = "thermocouple", '
    'type = "T" }\n'
    for n in range(CHANNELS)
)


def record_a_day(folder: Path) -> tuple[float, float]:
    """The scans a second, and the growth of Python's live memory blocks from the first hours to the last."""
    marks: dict[int, tuple[float, int, int]] = {}  # by the hour: the time, the scans, and Python's live blocks
    resident_mb = {}

    def mark(progress: heliobench.Progress) -> None:
        hour = progress.scans // 720
        if hour not in marks:
            marks[hour] = (time.perf_counter(), progress.scans, sys.getallocatedblocks())
            if (status := Path("/proc/self/statm")).exists():
                resident_mb[hour] = int(status.read_text().split()[1]) * 4096 / 1e6

    heliobench.record(parse_bench(BENCH, "bench"), folder / "day", duration="24h", simulate=True, on_progress=mark)
    rate = (marks[24][1] - marks[0][1]) / (marks[24][0] - marks[0][0])
    growth = max(marks[hour][2] for hour in range(20, 25)) / max(marks[hour][2] for hour in range(1, 6)) - 1
    if resident_mb:
        print("Resident memory:", ", ".join(f"{resident_mb[h]:.1f} MB at {h} h" for h in (1, 6, 12, 18, 24)))
    return rate, growth


def writer(path: Path, width: int) -> closing[RunWriter]:
    columns = [Column(f"c{n}") for n in range(width)]
    return closing(RunWriter(path, columns, bench_text="", interval_s=60, instruments={}, emulated=True, details={}))


def commit_one_by_one(folder: Path, count: int = 500) -> None:
    with writer(folder / "single", CHANNELS) as run:
        began_s = time.perf_counter()
        for n in range(count):
            run.add_scans([Scan(n, (n + 0.5,) * CHANNELS)])
        print(f"The run file alone, one scan a commit: {count / (time.perf_counter() - began_s):.0f} scans/s")


def read_a_year(folder: Path, width: int = 17) -> None:
    with writer(folder / "year", width) as run:
        for first in range(0, 525_600, 52_560):
            run.add_scans([Scan(n * 60_000_000, (n + 0.5,) * width) for n in range(first, first + 52_560)])
    began_s = time.process_time()
    read_run(folder / "year")
    seconds = time.process_time() - began_s
    tracemalloc.start()
    size = read_run(folder / "year").readings.nbytes
    peak = tracemalloc.get_traced_memory()[1]
    print(
        f"Reading 525,600 scans of {width}: {seconds:.1f} s of CPU, {peak / 1e6:.0f} MB for {size / 1e6:.0f} MB of data"
    )


def main(folder: str | None = None) -> None:
    with Targets() as targets, tempfile.TemporaryDirectory(dir=folder) as name:
        rate, growth = record_a_day(Path(name))
        what = f"24 emulated hours of {CHANNELS} channels, through the driver, ten scans a commit"
        targets.check(what, rate, "scans/s", at_least=LEAST_SCANS_A_SECOND)
        targets.check("Growth of Python's live memory blocks", 100 * growth, "%", at_most=MOST_GROWTH_PCT)
        commit_one_by_one(Path(name))
        read_a_year(Path(name))


if __name__ == "__main__":
    main(*sys.argv[1:])
