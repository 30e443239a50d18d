"""Headers below metadata or behind a comment mark, columns split by spaces, and workbooks of other kinds."""

from datetime import datetime
from pathlib import Path

import pandas as pd
import pytest
import xlwt

import heliobench
from daq.common.errors import InputError
from heliobench.api.files import read

COUNTED = {"start": "2025-03-14T12:00", "interval": "1min"}
ROWS = "".join(f"2025-03-14 12:0{n},2{n}.5,80{n},1.{n}\n" for n in range(4))
READINGS = [[20.5 + n, 800 + n, 1 + n / 10] for n in range(4)]
TITLES = "time,air,sun,wind\n"
UNTIMED = "".join(f"2{n}.5,80{n},1.{n}\n" for n in range(4))


def assert_read(recording, names=("air", "sun", "wind")):
    assert [column.name for column in recording.columns] == list(names)
    assert recording.readings.tolist() == READINGS
    assert recording.times[-1] == pd.Timestamp("2025-03-14 12:03")


@pytest.mark.parametrize(
    "above",
    [
        "Source,Time Zone,Latitude,Place\nmodel,-3,-23.5,roof\n",
        "Station,Operator,Time Zone,Site\nRoof,Ana,UTC,Lab\n",
        "Date,Operator,Site,Collector\n2025-03-13,Ana,Roof,Flat\n",
        "Start time,Latitude,Longitude,Elevation\n2025-03-14 11:00,-23.5,-47,600\n",
        "Date,Place,Lat,Lon,Elevation,Model\n13/03/2025,Roof,-23,-47,600,X\n\n",
        "Date: 14/03/2025,Operator: Ana,Site: roof,Sky: clear\n",
        "Logger time zone,UTC-3,no summer time,set by hand\n",
        "Data do ensaio,Responsável,Local,Coletor\n",
        "# rig 2, roof, north side, 2025\n",
    ],
)
def test_metadata_above_the_table_is_not_its_header(opened, above):
    assert_read(opened(above + TITLES + ROWS))
    assert_read(opened(above + "air,sun,wind\n" + UNTIMED, **COUNTED))


@pytest.mark.parametrize(
    ("header", "units"),
    [
        (",°F,kW/m2,mph\n" + TITLES, ["F", "kW/m2", "mph"]),
        ("Unit,°F,,mph\n" + TITLES, ["F", None, "mph"]),
        (",Temperatures (°F),,Wind (mph)\n" + TITLES, ["F", "F", "mph"]),
        ("time,Temperatures (°F),,wind (mph)\n,air,sun,\n", ["F", "F", "mph"]),
        ("Temperatures of rig 2 (°F),,,\n" + TITLES, [None] * 3),
    ],
)
def test_a_unit_above_a_title_counts(opened, header, units):
    recording = opened(header + ROWS)
    assert_read(recording)
    assert [column.unit for column in recording.columns] == units


@pytest.mark.parametrize(
    "header",
    ["#" + TITLES, "# " + TITLES, "% " + TITLES, "# A test\n# time\tair\tsun\twind\n", "// time air sun wind\n"],
)
def test_a_header_behind_a_comment_mark(opened, header):
    assert_read(opened(header + ROWS))


@pytest.mark.parametrize(
    "text",
    [
        "date time air sun wind\n" + ROWS.replace(",", " "),
        "time air sun wind\n" + ROWS.replace(",", "    "),
        "# Rig 2\n# time  air (C)  sun (W/m2)  wind\n" + ROWS.replace(",", " \t ").replace("\n", "  \n"),
        'time "air" sun [W/m2] wind\n' + ROWS.replace(",", " ").replace(".", ",") + "# end\n",
        "time air sun wind\n"
        + ROWS.replace("2025-03-14", "14 Mar 2025")
        .replace(",", " PM ", 99)
        .replace(" PM 80", " 80")
        .replace(" PM 1.", " 1."),
    ],
)
def test_columns_split_by_spaces(opened, text):
    assert_read(opened(text))


def test_spaces_with_no_header(opened):
    numbered = ("column 1", "column 2", "column 3")
    assert_read(opened(UNTIMED.replace(",", " ").replace(".", ","), **COUNTED), numbered)
    seconds = "".join(f"  {60 * n}  {row}\n" for n, row in enumerate(UNTIMED.replace(",", "  ").splitlines()))
    assert_read(opened(seconds, start="2025-03-14T12:00"), ("column 2", "column 3", "column 4"))


def test_a_cell_that_is_missing_between_spaces_is_refused(opened):
    with pytest.raises(InputError, match="line 3: the row has 4 cells, and the others have 5"):
        opened("date time air sun wind\n" + ROWS.replace(",", " ").replace(" 21.5", "  "))


def test_a_title_with_spaces_that_cannot_be_split_is_told(opened):
    recording = opened("time air temperature sun light wind speed\n" + ROWS.replace(",", " "))
    assert_read(recording, ("column 3", "column 4", "column 5"))
    assert "Line 1 is not used as titles" in recording.warnings[0]


def test_xls_and_ods():
    rows = [[datetime(2025, 3, 14, 12, n), *values] for n, values in enumerate(READINGS)]
    with pd.ExcelWriter("data.ods", engine="odf") as book:
        pd.DataFrame({"Notes": ["by Ana"]}).to_excel(book, sheet_name="Capa", index=False)
        pd.DataFrame(rows, columns=TITLES.strip().split(",")).to_excel(book, index=False, startrow=2, startcol=1)
    book = xlwt.Workbook()
    sheet, dated = book.add_sheet("Plan1"), xlwt.easyxf(num_format_str="dd/mm/yy hh:mm")
    for number, row in enumerate([TITLES.strip().split(","), *rows]):
        for place, value in enumerate(row):
            sheet.write(number, place, value, *[dated] * isinstance(value, datetime))
    book.save("data.xls")
    for name in ("data.ods", "data.xls"):
        assert_read(read(Path(name).rename("renamed.csv"), None)[0])
        Path(name).write_bytes(Path("renamed.csv").read_bytes()[:1500])
        Path("renamed.csv").unlink()
        with pytest.raises(InputError, match="damaged workbook"):
            heliobench.show(name)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("<html><table>", "is HTML"), ('{"inputs": 1}', "is JSON"), ("LOCATION,a,1\nDESIGN CONDITIONS,0\n", "an EPW")],
)
def test_a_file_of_another_kind_is_named(opened, text, cause):
    with pytest.raises(InputError, match=cause):
        opened(text)


def test_empty_rows_before_counted_rows_are_told(opened):
    recording = opened("air,sun,wind\n,,\n,,\n" + UNTIMED, **COUNTED)
    assert_read(recording)
    assert "not counted: 2. --start is the time of line 4" in " ".join(recording.warnings)
