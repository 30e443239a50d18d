"""What is settled in a doubtful table, what is refused, and what is counted."""

import json
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from builders import plain_bench, saved, steady_table

import heliobench
from daq.common import progress
from daq.common.errors import InputError
from daq.importers.flow_readings import read_flow_readings
from daq.importers.small_tables import read_table
from heliobench.api.files import import_files, read

DAY = pd.date_range("2025-04-03 11:00", periods=120, freq="1min", tz="America/Sao_Paulo")
BERLIN = {"timezone": "Europe/Berlin"}


def written(text, name="data.csv"):
    Path(name).write_text(text, encoding="utf-8")
    return Path(name)


def opened(text, **options):
    return read(written(text), None, options)[0]


def timed(*stamps, title="time"):
    return f"{title};a\n" + "".join(f"{stamp};{number}.5\n" for number, stamp in enumerate(stamps))


def valued(*cells):
    return "time;a\n" + "".join(f"2025-03-20 12:{minute:02};{cell}\n" for minute, cell in enumerate(cells))


@pytest.mark.parametrize(
    ("text", "flags", "last"),
    [
        (timed("03/04/2025 12:00", "03/04/2025 12:01"), ["--date-order", "day-first"], "2025-04-03T12:01:00"),
        (timed("03/04/2025 12:00", "04/04/2025 12:00"), ["--date-order", "month-first"], "2025-04-04T12:00:00"),
        (timed("03.04.2025 12:00", "04.04.2025 12:00"), ["--date-order", "month-first"], "2025-04-04T12:00:00"),
        (timed("25-04-03 12:00"), ["--date-order", "year-first"], "2025-04-03T12:00:00"),
        (timed("23:59", "00:01"), ["--start", "2025-03-20"], "2025-03-21T00:01:00"),
        (timed("0", "1.5", title="time (min)"), ["--start", "20/03/2025 12h"], "2025-03-20T12:01:30"),
        ("a;b\n1;2\n3;4\n", ["--start", "2025-03-20T12:00", "--interval", "5s"], "2025-03-20T12:00:05"),
        (timed("2025-03-20 12:00", "2025-03-20 12:00"), ["--same-time", "last"], "2025-03-20T12:00:00"),
        (valued("998", "1.012"), ["--decimal", "comma"], "2025-03-20T12:01:00"),
    ],
)
def test_a_doubt_is_refused_with_the_option_that_settles_it(run, refused, text, flags, last):
    assert flags[0] in refused("show", written(text))
    assert json.loads(run("show", "data.csv", "--json", *flags).stdout)["end"] == last


@pytest.mark.parametrize(
    ("text", "last"),
    [
        (timed("03/04/2025 23:59", "04/04/2025 00:00", "04/04/2025 00:01"), "2025-04-04 00:01"),
        (timed("03/04/2025 12:00", title="Data (dd/mm/aaaa)"), "2025-04-03 12:00"),
        (timed("13.04.2025 12:00"), "2025-04-13 12:00"),
        (timed("04.13.2025 12:00"), "2025-04-13 12:00"),
        (timed("04.03.2025 23:59", "04.04.2025 00:00"), "2025-04-04 00:00"),
        (timed("3 de abril de 2025 12:30 a.m."), "2025-04-03 00:30"),
        (timed("2025-04-03 23:00", "2025-04-03 24:00"), "2025-04-04 00:00"),
        (timed("2025-04-03T17:30:00+05:30"), "2025-04-03 12:00Z"),
        (timed("2025-04-03 08:30-0330"), "2025-04-03 12:00Z"),
        (timed("25/12/98 12:00"), "1998-12-25 12:00"),
        (timed("1743681600"), "2025-04-03 12:00Z"),
        ("Data;Hora;a\n20/03/2025;23:59;1\n;00:00;2\n", "2025-03-21 00:00"),
    ],
)
def test_what_the_file_settles_needs_no_option(text, last):
    assert opened(text).times[-1] == pd.Timestamp(last)


def test_a_flag_overrides_the_bench_file():
    table = steady_table(rows=2, start="2025-04-03 12:00")
    table.to_csv("data.csv", date_format="%d/%m/%Y %H:%M")
    bench = plain_bench(extra='[import]\ndate_order = "day-first"\ntimezone = "UTC-2"\n')
    assert read("data.csv", bench)[0].times[0] == pd.Timestamp("2025-04-03 14:00Z")
    assert read("data.csv", bench, {"date_order": "month-first"})[0].times[0] == pd.Timestamp("2025-03-04 14:00Z")


@pytest.mark.parametrize(("title", "hour"), [("time", 14), ("timestamps_UTC", 11), ("Date Time, GMT-02:00", 13)])
def test_the_zone_in_a_title_counts(title, hour):
    assert read(saved(steady_table().rename_axis(title)), plain_bench())[0].times[0].hour == hour


@pytest.mark.parametrize(("keep", "kept"), [("first", 1.5), ("last", 3.5)])
def test_same_time_keeps_the_row_that_it_names(run, keep, kept):
    minutes = (0, 1, 1, 1, 2)
    data = written(timed(*(f"2025-03-20 12:0{minute}" for minute in minutes)))
    assert run("export", data, "--raw", "--same-time", keep, "--out", "one.csv").exit_code == 0
    assert pd.read_csv("one.csv")["a"].tolist() == [0.5, kept, 4.5]
    files = [written(f"time;a\n2025-03-20 12:00;{value}\n", f"{value}.csv") for value in (1.5, 3.5)]
    assert import_files(files, "run.sqlite", import_options={"same_time": keep}).channels[0].mean == kept


def test_the_repeated_hour_of_autumn():
    whole = pd.date_range("2025-10-25 23:30Z", periods=18, freq="10min")
    stamps = whole.tz_convert("Europe/Berlin").strftime("%Y-%m-%d %H:%M")
    assert list(opened(timed(*stamps), **BERLIN).times) == list(whole)
    with pytest.raises(InputError, match="--repeated-hour first"):
        opened(timed(*stamps[9:]), **BERLIN)
    assert list(opened(timed(*stamps[9:]), repeated_hour="second", **BERLIN).times) == list(whole[9:])
    with pytest.raises(InputError, match=r"does not exist.*--timezone"):
        opened(timed("2025-03-30 02:30"), **BERLIN)


@pytest.mark.parametrize(
    ("text", "readings", "told"),
    [
        (valued("1,5", "-9999", "n/a", "erro", "2"), [1.5, np.nan, np.nan, np.nan, 2], "1 marks such as -9999"),
        (valued("9998", "9999"), [9998, 9999], ""),
        (valued("1,5", "1.234", "1 234,5"), [1.5, 1234, 1234.5], ""),
        (valued("19.592", "19.648"), [19.592, 19.648], "read as decimals"),
        (valued("2,4 L/min", "2,5 L/min"), [2.4, 2.5], ""),
        (valued(1, 2) + "2025-03-2\n", [1, 2], "skipped among the rows: 1"),
        (valued(1, 2) + "Later;3\n", [1, 2], "time cannot be read: 1, the first on line 4"),
        (valued(1, 2) + "Total;3\n", [1, 2], "totals are no readings, and are left out: 1, the first on line 4"),
        (valued(1, 2) + "2025-03-20 12:00;1\n", [1, 2], "count once: 1"),
        (valued("38.1", "38.2", "38.3", "38.4")[:-4], [38.1, 38.2, 38.3, np.nan], "last cell, '3'"),
        (valued(*["+2.5E+01"] * 4)[:-5], [25, 25, 25, np.nan], "mid-row"),
        ("time;a;b\n2025-03-20 12:00;1;2\nb;time;a\n4;2025-03-20 12:01;3\n", [1, 2, 3, 4], "skipped among the rows: 1"),
        ('time;"a\n(V)";obs\n2025-03-20 12:00;1;"5 inch\n2025-03-20 12:01;2;"x\ny"\n', [1, 2], ""),
    ],
)
def test_nothing_is_dropped_uncounted(text, readings, told):
    recording = opened(text)
    np.testing.assert_array_equal(recording.readings.ravel(), readings)
    assert told in " ".join(recording.warnings)
    assert bool(told) == bool(recording.warnings)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "is empty"),
        ("time,a\n", "neither a run nor a table"),
        ("time,a,b\n2025-03-20 12:00,1,5,2,5\n", "decimal commas"),
        (valued(*range(30)).replace("2025-03-20 12:1", "about 12.1"), "cannot read the time"),
        (timed("13/04/2025 12:00", "04/14/2025 12:00"), "mixes dates"),
        (timed("2025-03-20 12:00Z", "2025-03-20 12:01"), "line 3: the time has no UTC offset"),
        (timed("20/03/2025 12:59", "20/03/2025 01:00"), "lost its AM and PM"),
        ("Year,Month,a\n2025,3,1.5\n", "no column of times"),
        (valued("1 °C", "2 K"), "Use one unit"),
        (valued(1, 2, 3) + "Hora;b\n2025-03-20 13:00;1\n", "another table begins"),
        (valued(1, 2, 3) + "b;Hora\n" + "1;2025-03-20 13:00\n" * 9, "another table begins"),
        (valued(1, 2) + "time;b;c\n2025-03-20 13:00;1;2\n", "another table begins"),
        ("time" + ",a" * 1000 + "\n2025-03-20 12:00" + ",1" * 1000, "limit is 1000"),
    ],
)
def test_refusals_name_their_cause(refused, text, cause):
    assert cause in refused("import", written(text), "--out", "run.sqlite")


def test_files_past_the_limits_are_refused_unread(refused, monkeypatch):
    monkeypatch.setattr("daq.importers.text_source.MAX_FILE_BYTES", 1 << 20)
    monkeypatch.setattr("daq.importers.workbook.MAX_UNPACKED_BYTES", 1 << 20)
    assert "limit is 1 MiB" in refused("show", written("1" * (2 << 20)))
    with zipfile.ZipFile("big.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("data.csv")
    assert "unpacks to 2 MiB" in refused("show", "big.xlsx")


def test_a_long_read_and_a_write_tell_their_progress(monkeypatch):
    monkeypatch.setattr("daq.importers.text_source._BLOCK_BYTES", 1000)
    monkeypatch.setattr("daq.exporters.readings_table._ROWS_AT_ONCE", 15)
    shares = {}
    with progress.reporting_to(lambda name, share: share is None or shares.setdefault(name, []).append(share)):
        heliobench.export(saved(steady_table()), "out.csv", raw=True)
    read = shares["reading data.csv"]
    assert (read, read[-1], len(read) > 1) == (sorted(set(read)), 1, True)
    assert shares["writing out.csv"] == [0, 0.25, 0.5, 0.75]


def test_a_workbook_with_two_tables_needs_its_sheet(run, refused):
    with pd.ExcelWriter("data.xlsx") as book:
        pd.DataFrame({"Notes": ["by Ana"]}).to_excel(book, sheet_name="Capa", index=False)
        for name, rows in (("Dia 1", 3), ("Dia 2", 5)):
            steady_table(rows).to_excel(book, sheet_name=name)
    assert "Dia 1, Dia 2. Choose one with --sheet" in refused("show", "data.xlsx")
    assert run("show", "data.xlsx", "--sheet", "dia 2").stdout.startswith("5 samples")


def test_a_run_imported_with_no_zone_takes_the_bench_files_later(refused):
    table = steady_table(t_amb=["x", *[24] * 59])
    import_files([saved(table[30:], "late.csv"), saved(table[:35], "early.csv")], "run.sqlite")
    assert heliobench.show("run.sqlite").start.isoformat() == "2025-03-20T11:30:00"
    result = heliobench.analyze("run.sqlite", plain_bench(), start="11:30", end="12:29")
    assert (result.samples, result.efficiency["measured"].value) == (60, pytest.approx(0.64))
    assert {"early.csv: Column 't_amb' has 1", "Doubled rows, which count once:"} <= {w[:31] for w in result.warnings}
    assert "never overwritten" in refused("import", "late.csv", "--out", "run.sqlite")


def test_a_drafted_bench_file_leads_to_the_efficiency(run, refused):
    titles = ["Temp. Entrada (°C)", "Saída", "T ambiente", "Radiação", "Vazão (L/min)"]
    table = steady_table().set_axis(titles, axis=1).assign(**{"Saída": 311.15, 'a "b" #': 1})
    table.to_csv("ensaio.csv", sep=";", decimal=",", encoding="cp1252", date_format="%d/%m/%Y %H:%M")
    assert run("init", "--from", "ensaio.csv").exit_code == 0
    assert "site.timezone: is still to be filled in" in refused("analyze", "ensaio.csv", "--bench", "bench.toml")
    draft = Path("bench.toml").read_text(encoding="utf-8")
    assert all("GUESS" in line for line in draft.splitlines() if "column =" in line and '"other"' not in line)
    for value in ("-25", "-45", '"America/Sao_Paulo"', "2.0", "25", "0"):
        draft = draft.replace('= "?"', f"= {value}", 1)
    result = heliobench.analyze("ensaio.csv", written(draft, "bench.toml"))
    # Water has 995.65 kg/m³ at 30 °C and 4179 J/(kg K) at 34 °C.
    assert result.efficiency["measured"].value == pytest.approx(0.64 * 0.99565 * 4179 / 4000, rel=1e-3)


def test_a_small_table_keeps_its_titles_and_its_text():
    lines = ["Pontos", "", "Ponto;Entrada;G", ";°C;W/m²", "A;23,04;1.012", "", "B;46,2;"]
    Path("points.csv").write_text("\n".join(lines), encoding="cp1252")
    book = openpyxl.Workbook()
    for line in lines:
        book.active.append(line.split(";"))
    book.save("points.xlsx")
    expected = pd.DataFrame({"Ponto": ["A", "B"], "Entrada": [23.04, 46.2], "G": [1012, np.nan]})
    for name in ("points.csv", "points.xlsx"):
        table = read_table(Path(name))
        pd.testing.assert_frame_equal(table, expected)
        assert (table.attrs["units"], table.attrs["lines"]) == ({"Entrada": "C", "G": "W/m2"}, [5, 7])


@pytest.mark.parametrize(
    "text",
    [
        "Hidrômetro\n\nHora;Leitura (m³)\n11h30;1,200\n11h40;1,224\n",
        "Data;Hora;Volume L\n03/04/2025;11:30 AM;1.200,0\n;11:40 AM;1.224,0\n",
        "time,volume_l\n45750.486111,1224\n45750.479167,1200\n45750.479167,1200\n",
    ],
)
def test_flow_readings_as_people_write_them(text):
    readings = read_flow_readings(written(text), DAY)
    assert (list(readings.times), readings.values.tolist()) == ([DAY[30], DAY[40]], pytest.approx([1.2, 1.224]))
