"""Damages tables, times, bench files and runs at random. Each must end in a result or a refusal, soon.

Run: python scripts/fuzz_parsers.py [--minutes 5] [--first-seed 0] [--only tables] [SAMPLE ...]

The cases run in a process of their own, under a cap on time and on memory (the second not on Windows). A traceback, a
hang or a crash is printed with its seed, and its input is kept. Make each find a test. SAMPLEs are tables of your own.
"""

import argparse
import multiprocessing
import re
import shutil
import sqlite3
import sys
import tempfile
import time
import traceback
import warnings
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from pathlib import Path
from random import Random
from typing import Any

import pandas as pd
from random_tables import BENCH, write_reshaped_table, write_table

import heliobench
from analysis.curve.points_table import points_table, read_rows
from daq.bench import parse_bench, shipped_benches
from daq.bench.importing import ImportSection
from daq.importers.flow_readings import read_flow_readings
from daq.importers.weather_file import read_weather
from daq.parsing.text import parse_duration_s, parse_number, parse_offset_s
from daq.parsing.user_times import parse_user_time

CASE_S, MEMORY_BYTES = 20, 2 << 30
_RUN = Path(__file__).resolve().parents[1] / "tests/product/format-1/run.sqlite"
_DAY = pd.date_range("2025-03-20", periods=9, freq="h", tz="America/Sao_Paulo")
_SCRAPS = [
    *b'" , ; \t \n \r \0 : / . - # % ( ) [ ] = \\ 0 e999 1e308 9999999999999999999999 \xff\xfe time NAN 24:00'.split(
        b" "
    ),
    *(
        b" ",
        b"+99:99",
        b"(C)",
        b"(kJ/m2)",
        b"UTC",
        b"PM",
        b"Year",
        b"Hour",
        b"-1",
        b"\xc2\xb2",
        b"\xd9\xa3",
        b"(" * 400,
    ),
]
_TABLES = [
    b"time,volume_l\n01:00,1.5\n02:00,2.5\n",
    b"Data;Hora;Leitura (L)\n20/03/2025;1h30;1,5\n;2h;2,5\n",
    b"# Ti\tTo\tTa\tG\tm\n# C\tC\tC\tW/m2\tkg/min\n25, 28.5, 27, 820, 1.2\n40, 43.1, 27, 930, 1.2\n",
    b"".join(b"101,2025,73,115%d,24.%d\n" % (row // 2, row) for row in range(12)),
    b"#1\ndouble data(3,3)\n6264000.0 800 25.0\n6264120.0 801 25.0\n6264240.0 802 25.0\n",
    b"Hora solar,Radiacao\n06.0,0\n06.5,117\n07.0,233\n",
    b"time,n,a,b,x\n"
    + b"".join(b"2025-03-20 12:%02d,%d,30,%02d,37,%02d,\n" % (n, n, n * 37 % 99, n * 61 % 99) for n in range(20)),
    b"millis,a\n" + b"".join(b"%d,%d.5\n" % (n % 12 * 1000 + n // 12, n) for n in range(24)),
    b"time;a;b\n" + b"".join(b"10:00:%02d\t20.%d ; 2%s\n" % (n, n, (b"405", b".41")[n % 3 == 0]) for n in range(12)),
    b"70001 2025 1000\n" + b"".join(b"73 11%d 24.%d\n" % (30 + n, n) for n in range(9)),
    b"day,a,HR,ms\n" + b"".join(b"2025-%02d-03,25/jan,%02d00,%d\n" % (4 + n // 6, n % 6, n) for n in range(18)),
    b"Time,A,B\n" + b"".join(b"%d min,%d.5 kW/m2,=A%d\n" % (5 * n, n, n) for n in range(9)),
    b"Ponto;(Tm-Ta)/G;Ti;eta\n"
    + b"".join(b"%d;0,0%d;%d;7%d\n" % (n, n, 9 * n, 9 - n) for n in range(1, 7))
    + b"Media;0,03;31;75\n",
    b"Ti,Ta,G,eta,,Area,2\n" + b"".join(b"%d,25,9%d0,0.7%d\n" % (9 * n, n, 9 - n) for n in range(2, 8)),
    b"Lat: 25.4 S\nLon: 49 W\nghi,W/m2\ntime,ghi,temp\n"
    + b"".join(
        b"2025-03-%d %02d:00,%d,20\n" % (14 + n // 24, n % 24, max(700 - 20 * (n % 24 - 12) ** 2, 0)) for n in range(48)
    ),
]
_OPTIONS: list[dict[str, str]] = [
    *[{}] * 4,
    {"start": "2025-03-20"},
    {"start": "2025-03-20T12:00", "date_order": "swapped", "decimal": "comma", "sheet": "all"},
    {"start": "2025-03-20T12:00", "time_unit": "h"},
    {"start": "2025-03-20", "interval": "1s"},
    {"timezone": "Europe/Berlin", "clock_offset": "-90s", "stamps": "end", "same_time": "last"},
]
_TYPED = ["2025-03-20T12:30:00-03:00", "20/03/25 2:30 PM", "20250320:0010", "0900 UTC", "11h30", "-1h30min", "1,5"]
_VALUES = ["0", "-1", "1e308", "1e-308", "nan", "[]", "[0,5]", "{}", '""', '"UTC-3"', "true", "2025-01-01", "9" * 400]
_STORED: list[Any] = [None, "", "x", -1, 0, 1e308, 2**63 - 1, b"\xff", "[1]", "{}", '{"template": 1}']


def damage(rng: Random, original: bytes) -> bytes:
    content = bytearray(original)
    for _ in range(rng.choice([1, 1, 3, 20])):
        at = rng.randrange(len(content) + 1)
        cut = rng.choice([0, 1, 1, 8, 60, 0 if rng.random() < 0.8 else len(content)])
        copy = bytes(content[(start := rng.randrange(len(content) + 1)) : start + 90])
        content[at : at + cut] = rng.choice([b"", rng.choice(_SCRAPS), rng.choice(_SCRAPS), rng.randbytes(2), copy])
    return bytes(content)


def fuzz_table(seed: int, path: Path, samples: Sequence[bytes]) -> None:
    rng, bench = Random(seed), None
    if rng.random() < 0.5:
        write = rng.choice([write_table, write_reshaped_table])
        options, bench = write(seed, path).options, rng.choice([None, parse_bench(BENCH, "bench")])
    else:
        path.write_bytes(rng.choice([*_TABLES, *samples]))
        options = rng.choice(_OPTIONS)
    whole = path.with_name("whole")
    whole.write_bytes(path.read_bytes())
    path.write_bytes(damage(rng, path.read_bytes()))
    with suppress(heliobench.InputError):
        read_flow_readings(path, _DAY)
    with suppress(heliobench.InputError):
        if (points := points_table(path, ImportSection())) is not None:
            read_rows(points, path, 2.0)
    with suppress(heliobench.InputError):
        read_weather([path], parse_bench(BENCH, "bench").site)
    assert heliobench.show(path, bench, import_options=options).samples > 0
    if rng.random() < 0.2:
        heliobench.init(out=path.with_name("draft.toml"), data=path, import_options=options)
        heliobench.import_files([whole, path], path.with_name("run"), bench, import_options=options)


def fuzz_time(seed: int, path: Path, samples: Sequence[bytes]) -> None:
    rng = Random(seed)
    path.write_bytes(damage(rng, rng.choice(_TYPED).encode()))
    text = path.read_bytes().decode(errors="replace")
    for parse in (parse_number, parse_duration_s, parse_offset_s, lambda typed: parse_user_time(typed, _DAY)):
        with suppress(heliobench.InputError):
            parse(text)
    table = path.with_name("table")
    table.write_text("time,a\n12:00,1\n12:01,2\n")
    key = rng.choice(["start", "start", "interval", "clock_offset", "timezone"])
    heliobench.show(table, import_options={"start": "2025-03-20", key: text})


def fuzz_bench(seed: int, path: Path, samples: Sequence[bytes]) -> None:
    rng = Random(seed)
    text = rng.choice(list(shipped_benches().values())).read_text(encoding="utf-8")
    if rng.random() < 0.3:
        path.write_bytes(damage(rng, text.encode()))
    else:
        value = rng.choice(list(re.finditer(r'(?<== )("[^"]*"|[-\d.]+|\[[^]]*\])', text)))
        path.write_text(text[: value.start()] + rng.choice(_VALUES) + text[value.end() :], encoding="utf-8")
    heliobench.load_bench(path)


def fuzz_run(seed: int, path: Path, samples: Sequence[bytes]) -> None:
    rng, content = Random(seed), bytearray(_RUN.read_bytes())
    for _ in range(rng.choice([0, 0, 1, 5])):
        content[rng.randrange(len(content))] = rng.randrange(256)
    path.write_bytes(content[: rng.choice([None, None, None, rng.randrange(len(content))])])
    # A run may also have been changed by another program, and be a sound database still.
    with suppress(sqlite3.Error, UnicodeError, IndexError), closing(sqlite3.connect(path)) as db, db:
        db.execute("INSERT INTO meta VALUES ('form', 'raw'), ('zoned', 1), ('corrected', 0), ('import_warnings', '[]')")
        db.execute("INSERT INTO meta VALUES ('sources', '[]'), ('quantities', '{}'), ('stamps', 'end')")
        table = rng.choice(["meta", "meta", "channels", "events", "scans", "instruments"])
        column = rng.choice(db.execute(f"PRAGMA table_info({table})").fetchall())[1]
        db.execute(f"UPDATE {table} SET {column} = ? WHERE rowid = ?", (rng.choice(_STORED), rng.randint(1, 16)))
    try:
        heliobench.to_json(heliobench.show(path))
    except heliobench.InputError:
        heliobench.import_files(path, path.with_name("salvaged"), salvage=True)


FUZZERS: dict[str, Callable[[int, Path, Sequence[bytes]], None]] = {
    "tables": fuzz_table,
    "times": fuzz_time,
    "benches": fuzz_bench,
    "runs": fuzz_run,
}


def run_case(kind: str, seed: int, folder: Path, samples: Sequence[bytes] = ()) -> bool:
    """Whether the input could be read. Any failure but a refusal is raised."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    try:
        FUZZERS[kind](seed, folder / "input", samples)
    except heliobench.InputError:
        return False
    return True


def _work(kind: str, seed: Any, until_s: float, folder: Path, samples: Sequence[bytes]) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    warnings.simplefilter("error", RuntimeWarning)
    seen = set()
    while time.time() < until_s:
        try:
            run_case(kind, seed.value, folder / "case", samples)
        except Exception as error:
            own = [
                frame for frame in traceback.extract_tb(error.__traceback__) if "site-packages" not in frame.filename
            ]
            if (place := f"{own[-1].filename}:{own[-1].lineno}") not in seen:
                seen.add(place)
                _keep(kind, seed.value, folder, f"{error!r:.200} at {place}")
        seed.value += 1


def _keep(kind: str, seed: int, folder: Path, what: str) -> None:
    print(
        f"{kind}, seed {seed}: {what}\n  kept in {shutil.copytree(folder / 'case', folder / f'{kind}-{seed}')}",
        flush=True,
    )


def _watch(kind: str, first_seed: int, seconds: float, folder: Path, samples: Sequence[bytes]) -> int:
    """Start the worker again after each hang or crash. Returns how many cases ran."""
    seed, until_s = multiprocessing.Value("q", first_seed, lock=False), time.time() + seconds
    while time.time() < until_s:
        worker = multiprocessing.Process(target=_work, args=(kind, seed, until_s, folder, samples))
        worker.start()
        last = None
        while worker.is_alive() and seed.value != last:
            last = seed.value
            worker.join(CASE_S)
        if worker.exitcode != 0:
            what = f"no end in {CASE_S} s" if worker.is_alive() else f"the process ended with {worker.exitcode}"
            worker.kill()
            worker.join()
            _keep(kind, seed.value, folder, what)
            seed.value += 1
    return int(seed.value) - first_seed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("samples", nargs="*", type=Path, metavar="SAMPLE")
    parser.add_argument("--minutes", type=float, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", choices=FUZZERS)
    given = parser.parse_args()
    kinds, folder = [given.only] if given.only else list(FUZZERS), Path(tempfile.mkdtemp(prefix="fuzz-"))
    # The top of a long text will do, and a workbook must be whole.
    samples = [c if c.startswith((b"PK", b"\xd0\xcf")) else c[:6000] for c in map(Path.read_bytes, given.samples)]
    for kind in kinds:
        print(f"{kind}: {_watch(kind, given.first_seed, 60 * given.minutes / len(kinds), folder, samples)} cases")
    shutil.rmtree(folder / "case", ignore_errors=True)
    return int(any(folder.iterdir()))


if __name__ == "__main__":
    sys.exit(main())
