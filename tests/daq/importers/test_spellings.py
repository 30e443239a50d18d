"""One table in many spellings, and files that are damaged at random."""

import csv
import io
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from builders import plain_bench

from daq.bench import load_bench
from daq.common.errors import InputError
from daq.data.column_matching import match_columns
from daq.data.summary import summarise
from daq.importers.flow_readings import read_flow_readings
from daq.importers.open_data import open_data
from daq.importers.small_tables import read_table
from heliobench.api.files import read

NAMES = {"t_in": "°C", "t_out": "°C", "t_amb": "°C", "g": "W/m²", "flow": "L/min"}
DATES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%Y/%m/%d", "%d %b %Y", "%d-%b-%y", "%b %d, %Y", "%d/%m/%y"]
CLOCKS = ["%H:%M:%S", "%I:%M:%S %p", "%H:%M:%S:000", "%H:%M:%S.%f", "%Hh%Mmin%Ss"]
HEADINGS = [("Date", "Time"), ("Data", "Hora"), ("Fecha", "Hora"), ("Datum", "Uhrzeit")]


def spelled_times(rng, times, mark, workbook):
    """The titles and the cells of the time columns, and the options that they need."""
    date, clock, (day_title, clock_title) = rng.choice(DATES), rng.choice(CLOCKS), rng.choice(HEADINGS)
    days = (times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)
    match rng.choice(["one", "one", "two", "two", "serial", "elapsed", "cells" if workbook else "one"]):
        case "one":
            return {f"{day_title}/{clock_title}": times.strftime(f"{date} {clock}")}, {}
        case "two":
            return {day_title: times.strftime(date), clock_title: times.strftime(clock)}, {}
        case "serial":
            digits = rng.choice([5, 6, 10])
            return {clock_title: [f"{day:.{digits}f}".replace(".", mark) for day in days]}, {}
        case "elapsed":
            return {"Tempo (s)": [f"{s:.0f}" for s in (times - times[0]).total_seconds()]}, {"start": str(times[0])}
    return {day_title: times.normalize().to_pydatetime(), clock_title: times.time}, {}


def spelled_rows(rng, table, mark, workbook):
    thousands = rng.choice(["", "\xa0", ".,"[mark == "."]])
    columns, options = spelled_times(rng, table.index, mark, workbook)
    units = [""] * len(columns)
    for name in rng.sample(list(NAMES), len(NAMES)):
        title = rng.choice([name, name.upper(), f" {name} ", name.replace("_", " "), name.replace("o", "ô")])
        texts = [f"{value:,}".translate({44: thousands, 46: mark}) for value in table[name]]
        columns[title + rng.choice(["", f" ({NAMES[name]})"])] = (
            table[name] if workbook and rng.random() < 0.7 else texts
        )
        units.append(rng.choice(["{}", "[{}]"]).format(NAMES[name]))
    head = [list(columns), *[units] * rng.randrange(2)]
    body = [list(row) for row in zip(*columns.values(), strict=True)]
    if rng.random() < 0.3:
        rng.shuffle(body)
    body += rng.sample(body, rng.choice([0, 2]))
    for extra in rng.choice([[], [[[]]], [head], [[[""] * 4], head]]):
        connections = rng.randrange(1, len(body))
        body[connections:connections] = extra
    above = rng.choice([[], [["Ensaio de eficiência"], []], [["Área", "2"], ["Data", "20/03/2025"], []]])
    margin = [""] * rng.choice([0, 0, 1])
    return [margin + row + margin for row in above + head + body], options


def save(rng, rows, workbook):
    if workbook:
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save("data")
        return
    text = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    line_end = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(text, delimiter=rng.choice(",;\t"), lineterminator=line_end, quoting=quoting).writerows(rows)
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
    Path("data").write_bytes(text.getvalue().removesuffix(rng.choice(["", line_end])).encode(encoding))


def write_spelling(seed):
    rng = random.Random(seed)
    start = pd.Timestamp(2025, rng.randint(1, 12), rng.randint(13, 27), rng.choice([0, 11, 12, 23]), 55)
    times = pd.date_range(start, periods=rng.randint(6, 20), freq=rng.choice(["10s", "1min", "10min"]))
    sizes = {"t_in": 30, "t_out": 38, "t_amb": -2, "g": 1000, "flow": 2.4}
    values = {name: [round(rng.gauss(size, 0.5), rng.randint(1, 3)) for _ in times] for name, size in sizes.items()}
    table, workbook = pd.DataFrame(values, times), rng.random() < 0.2
    rows, options = spelled_rows(rng, table, rng.choice(".,"), workbook)
    save(rng, rows, workbook)
    return table, options


@pytest.mark.parametrize("batch", range(4))
def test_every_spelling_gives_the_same_numbers(batch):
    bench = load_bench(plain_bench())
    for seed in range(50 * batch, 50 * batch + 50):
        table, options = write_spelling(seed)
        recording, _ = open_data(Path("data"), bench, options)
        assert list(recording.times) == list(table.index.tz_localize(bench.zone)), seed
        found = recording.readings[:, list(match_columns(recording, bench).values())]
        np.testing.assert_allclose(found, table, rtol=1e-14, err_msg=f"seed {seed}")


def test_the_size_of_a_block_changes_nothing(monkeypatch):
    times = pd.date_range("2025-03-20", periods=3000, freq="10s", name="time")
    table = pd.DataFrame({"ação": np.arange(3000) / 8}, times)
    monkeypatch.setattr("daq.importers.text_source._BLOCK_BYTES", 4001)
    for encoding, line_end in (("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")):
        table.to_csv("data.csv", sep=";", decimal=",", encoding=encoding, lineterminator=line_end)
        recording, _ = open_data(Path("data.csv"), None)
        assert (list(recording.times), recording.columns[0].name, recording.warnings) == (list(times), "ação", [])
        np.testing.assert_array_equal(recording.readings, table)


def damage(rng, content):
    scraps = b'" , ; \t \n \r \0 : / . - e999 1e308 9999999999999999999999 \xff\xfe time NAN 24:00 +99:99 (C)'.split(
        b" "
    )
    content = bytearray(content)
    for _ in range(rng.choice([1, 1, 3, 20])):
        at = rng.randrange(len(content) + 1)
        cut = rng.choice([0, 1, 1, 8, 60, 0 if rng.random() < 0.8 else len(content)])
        copy = content[(start := rng.randrange(len(content) + 1)) : start + 90]
        content[at : at + cut] = rng.choice([b"", rng.choice(scraps), rng.choice(scraps), rng.randbytes(2), copy])
    return content


def fuzz(seed, samples, bench):
    """Returns whether the file could be read. Any failure but a refusal is raised."""
    rng = random.Random(seed)
    options = write_spelling(seed)[1]
    if rng.random() < 0.5:
        Path("data").write_bytes(rng.choice(samples))
        bench, options = None, rng.choice([{}, {}, {"start": "2025-03-20"}, {"start": "2025-03-20", "interval": "1s"}])
    Path("data").write_bytes(damage(rng, Path("data").read_bytes()))
    with suppress(InputError):
        read_table(Path("data"))
        read_flow_readings(Path("data"), pd.date_range("2025-03-20", periods=9, freq="h", tz="UTC"))
    with suppress(InputError):
        recording, _ = read("data", bench, options)
        assert recording.times.is_monotonic_increasing
        assert summarise(recording, bench).samples == len(recording.readings) > 0
        return True
    return False


def fuzz_samples(shared):
    starts = [path.read_bytes()[:6000] for path in sorted((shared / "data/exports").iterdir())]
    return [*starts, b"time,volume_l\n01:00,1.5\n02:00,2.5\n", b"Data;Hora;Leitura (L)\n20/03/2025;1h30;1,5\n;2h;2,5\n"]


def test_a_damaged_file_ends_in_a_result_or_a_refusal(shared):
    bench, samples = load_bench(plain_bench()), fuzz_samples(shared)
    assert 30 < sum(fuzz(seed, samples, bench) for seed in range(150)) < 150
