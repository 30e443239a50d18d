"""The reference files of controllers, cloud services and spreadsheets, opened in the app."""

import re
import shutil

import pytest
import weather_files
from weather_files import greensboro_bench, typical

import heliobench


@pytest.fixture
def opened(app, folder, shared):
    def copy_and_open(name, *others):
        for each in (name, *others):
            shutil.copy(shared / "cases" / each, folder)
        rig = "".join(f"&rig={each.partition('/')[2]}" for each in others)
        return app.open(f"/open?file={name.partition('/')[2]}{rig}")

    return copy_and_open


def parameters(page):
    return [float(each) for each in re.findall(r"<dd><b>([\d.]+)</b>", page.text)]


@pytest.mark.parametrize(
    ("name", "answers", "rows", "said"),
    [
        ("loggers/dots-month-first.csv", {}, "72 rows, from 2024-07-02", "month-first"),
        ("loggers/controller-torn-row.csv", {}, "28 rows", "line 14"),
        ("loggers/long-format-sensors.csv", {}, "20 rows", "sensor.roof_outlet"),
        ("loggers/tab-then-semicolons.txt", {"start": "2025-05-03"}, "60 rows, from 2025-05-03 10:00:00", "T-tank"),
        ("loggers/date-and-hhmm-apart.csv", {"table_of": "readings"}, "48 rows, from 2024-05-06 00:00", "RAD_GLO"),
        ("loggers/minutes-in-cells.csv", {"start": "2025-05-03 12:00"}, "13 rows", "13:00:00"),
        ("loggers/group-row-above-titles.csv", {"start": "2025-05-03 12:00"}, "13 rows", "White tank Water"),
        ("spoiled/decimal-commas-in-comma-file.csv", {}, "40 rows", "30.01"),
        ("spoiled/millis-restart.csv", {"start": "2025-03-14 11:30"}, "40 rows", "line 27"),
        ("spoiled/half-swapped-dates.xlsx", {}, "60 rows, from 2025-03-11", "exchanged"),
        ("spoiled/numeric-header-line.txt", {"start": "2025-03-14 11:30", "interval": "1min"}, "40 rows", "Line 1"),
        ("spoiled/period-stamps.csv", {}, "40 rows, from 2025-03-14 14:30", "GHI"),
        ("spoiled/reading-became-date.xlsx", {}, "40 rows", "probably had 25.1"),
        ("spoiled/formulas-uncached.xlsx", {}, "40 rows", "formulas with no stored values"),
    ],
)
def test_the_columns_of_a_file(opened, name, answers, rows, said):
    page = opened(name)
    if answers:
        page.press("look", **{f"file0.{key}": answer for key, answer in answers.items()})
    if "Weather, for a year" in page.parts["understood"].replace("&#39;", "'"):
        page.press("look", **{"file0.table_of": "readings"})
    assert rows in page.text
    assert said in page.text


@pytest.mark.parametrize(
    ("name", "rig", "percent"),
    [
        ("loggers/unit-row-three-alarms.csv", "loggers/unit-row.toml", 37),
        ("loggers/controller-fault-mark.csv", "loggers/rig.toml", 74),
        *((f"spoiled/{name}", "spoiled/rig.toml", 65) for name in ("thingspeak-sparse.csv", "air-minus-127.csv")),
        *(
            (f"spoiled/{name}", "spoiled/rig.toml", 65)
            for name in ("point-taken-as-thousands.xlsx", "unit-changes-in-cells.csv")
        ),
    ],
)
def test_the_efficiency_of_a_file(opened, name, rig, percent):
    assert opened(name, rig).efficiency == pytest.approx(percent, abs=0.2)


@pytest.mark.parametrize(
    "name", ["percent-cells.xlsx", "with-mean-row.xlsx", "with-constants-beside.xlsx", "inlet-only.csv"]
)
def test_a_table_of_points_goes_straight_to_its_curve(opened, name):
    assert parameters(opened(f"sheets/points-{name}"))[0] == pytest.approx(0.758, abs=5e-4)


def test_the_straight_lines_are_shown(opened):
    assert re.search(r"= 0\.7640 ± .*= 4\.72 ±", opened("sheets/points-reduced-temperature.csv").text)
    assert re.search(r"= 0\.7431 ± .*= 4\.59 ±", opened("sheets/points-inlet-only.csv").text)


def test_a_mistyped_point_is_named_and_left_out(opened):
    page = opened("sheets/points-mistyped-cell.csv")
    assert "Point 10 of" in str(page.reply)
    assert parameters(page.change("fit", leave_out="10"))[:2] == [0.7579, 3.90]


def test_each_sheet_becomes_a_curve_and_the_two_are_compared(app, folder, opened):
    first = opened("sheets/points-on-two-sheets.xlsx").press("look", **{"file0.sheet": "Coletor A"})
    second = app.open("/open?file=points-on-two-sheets.xlsx").press("look", **{"file0.sheet": "Coletor B"})
    assert [parameters(page)[0] for page in (first, second)] == pytest.approx([0.758, 0.682], abs=5e-4)
    assert heliobench.compare_tests(sorted(folder.glob("*coletor*.test.toml"))).differences[0].result == "lower"


def test_unknown_titles_are_asked_about_and_the_answers_can_be_mended(app, opened):
    page = opened("sheets/points-unknown-titles.xlsx")
    page = page.press("look", **{"file0.table_of": "points"}) if "point.1" not in page.fields else page
    assert "What does each column hold?" in page.text
    page.press("look", **{"point.1": "outlet", "point.2": "inlet", "point.3": "ambient", "@points": "yes"})
    assert "states no unit" in page.text
    page.press("look", **{"point_unit.5": "kg/s", "point.6": "efficiency", "@points": "yes"})
    assert page.path == "curve"
    page.press("curve-columns")
    assert page.fields["point.1"] == ["outlet"]
    page.press("look", **{"point.1": "inlet", "point.2": "outlet", "@points": "yes"})
    assert parameters(page)[:2] == [0.7582, 3.96]
    assert "0.7431" in page.text


def test_a_log_with_sun_and_air_is_not_taken_for_weather(opened):
    assert "a year's yield" not in opened("spoiled/air-minus-127.csv").text
    assert "Weather, for a year's yield" in opened("spoiled/plain-hourly-weather.csv").text


def test_the_titles_of_a_table_of_weather_are_kept_in_its_test(app, folder):
    table = typical().tz_localize(None)
    weather_files.written(folder / "w.csv", table[["ghi", "temp_air"]].to_csv(header=["X", "Y"], index_label="time"))
    greensboro_bench()
    page = app.open("/year?bench=bench.toml&weather=w.csv")
    assert "Name it with “Title of the global radiation”." in str(page.reply)
    page.change("annual", irradiance_title="X", ambient_title="Y", tilt="0")
    test = folder / page.fields["yield"][0]
    assert heliobench.annual(test).irradiation_kwh_m2.value == pytest.approx(table.ghi.sum() / 1e3, rel=0.005)
    assert app.open(f"/year?test={test.name}").fields["ambient_title"] == ["Y"]
