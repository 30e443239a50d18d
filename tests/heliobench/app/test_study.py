"""Several tests in one folder: kept, shared, mended and opened again. The plain bench gives the steady table 0.64."""

import json
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pvlib
import pytest
from app_client import Client
from builders import POINTS, RATING, plain_bench, saved, shipped_bench, steady_table

import heliobench
from heliobench.app.server import serve_app

SITE = {"latitude_deg": "-23.5", "longitude_deg": "-46.6", "timezone": "America/Sao_Paulo"}
COLLECTOR = {"area_m2": "1.72", "tilt_deg": "25", "azimuth_deg": "0"}
FILLED = {f"bench.site.{key}": each for key, each in SITE.items()}
FILLED |= {f"bench.collector.{key}": each for key, each in COLLECTOR.items()}
# With sensors this good, the page gives the efficiency to a tenth of a point.
for card in range(5):
    FILLED |= {f"bench.channels.o{card}.uncertainty": "limit", f"bench.channels.o{card}.uncertainty.size": "0.05"}


def dropped(app, *names):
    return app.open(app.do("uploaded", file=list(names))["go"])


def described(page):
    return page.press("confirm").press("save", **FILLED)


def opened(app, name="data.csv", bench="bench.toml"):
    return dropped(app, name).press("look", rig=bench)


def choices_of(name):
    return tomllib.loads(Path(name).read_text(encoding="utf-8"))["choices"]


def two_days(app):
    plain_bench(extra=RATING.format(0.68))
    return [opened(app, saved(steady_table(start=f"2025-03-{day} 11:30"), f"{day}.csv")) for day in (20, 21)]


ROLES = {"role.0": "inlet", "role.1": "outlet", "role.2": "ambient"}
SHEETS = {  # the answers to each page in turn, and the meter's file
    "own-efficiency-column.csv": ([{"file0.table_of": "readings"}], ""),
    "meter-dial-column.csv": ([], ""),
    "flow-every-sixth-row.csv": ([], ""),
    "wrong-unit-in-title.csv": ([{"file0.date_order": "day-first"}, {"unit.4": "L/min"}], ""),
    "same-title-three-times.csv": ([ROLES], ""),
    "two-header-rows.xlsx": ([{"file0.sheet": "Dia 1"}], ""),
    "meter-readings.csv": ([{"meter_unit": "L"}], "flow-every-sixth-row.csv"),
    "meter-thousands-point.csv": ([], "flow-every-sixth-row.csv"),
    "meter-first-and-last.csv": ([], "flow-every-sixth-row.csv"),
}


@pytest.fixture
def sheet(shared):
    return lambda name: Path(shutil.copy(shared / "cases/sheets" / name, name)).name


@pytest.mark.parametrize("name", SHEETS)
def test_a_students_sheet_gives_its_answer(app, sheet, name):
    answers, data = SHEETS[name]
    page = dropped(app, *map(sheet, filter(None, (data, name))))
    for each in answers:
        page.press("look", **each)
    assert described(page).efficiency == pytest.approx(62, abs=1)
    (test,) = Path().glob("*.test.toml")
    result = heliobench.analyze(test)
    assert result.mean["mass_flow_kg_s"].value == pytest.approx(2 / 60 * 0.9956, rel=0.005)
    assert bool(data) == ("flow_readings" in choices_of(test))
    assert ("Check this first" in page.text and "123.456 L" in page.text) == ("thousands" in name)


def test_a_bad_stretch_is_left_out_by_hand_or_by_its_marks(app, sheet):
    page = described(dropped(app, sheet("bad-stretch.csv"))).change("analyse", leave_out="11:49:40..12:04:20")
    marked = described(dropped(app, sheet("bad-stretch-marked.csv")).press("look", rig="@new"))
    assert [(round(each.efficiency, 1), "106 samples" in each.text) for each in (page, marked)] == [(66.3, True)] * 2


def test_one_description_serves_the_next_day(app, sheet):
    page = dropped(app, sheet("rig-day-1.csv")).press("look", **{"file0.date_order": "day-first"})
    first = described(page.press("look", **ROLES, **{"unit.4": "L/min"}))
    second = opened(app, sheet("rig-day-2.csv"), "rig-day-1.toml")
    # The second day's rise is 6.85 K where the first's is 7.35 K.
    assert (first.efficiency, second.efficiency) == pytest.approx((62, 62 * 6.85 / 7.35), abs=1)
    assert "2025-09-11 · rig-day-2.csv, rig-day-1.toml" in second.text


def test_a_restart_and_a_change_to_the_bench_keep_every_choice(app, folder):
    data, _ = saved(steady_table(t_out=[38.0] * 30 + [39.0] * 30)), plain_bench()
    opened(app).change("analyse", start="12:05", tolerance="8")
    with serve_app(folder, 0) as link:
        again = Client(link)
        page = again.open("/").follow(data)
        assert (page.efficiency, page.fields["tolerance"]) == (72.0, ["8"])
        page = page.follow("Edit the bench").press("save", **{"bench.collector.area_m2": "4"})
        assert (page.efficiency, page.fields["tolerance"], "has changed" in page.text) == (36.0, ["8"], False)


def test_no_name_pairs_a_file_with_a_bench(app):
    saved(steady_table(), "papel.csv"), plain_bench(name="papel.toml")
    page = app.open("/").follow("papel.csv")
    assert (page.path, "Which bench made these readings?" in page.text) == ("open", True)
    assert list(Path().glob("*.test.toml")) == []


def test_other_titles_are_asked_about_once_and_change_no_description(app):
    before = Path(plain_bench()).read_bytes()
    names = [
        saved(steady_table(start=f"2025-03-{day} 11:30").rename(columns={"t_in": "A", "t_out": "B"}), f"{day}.csv")
        for day in (20, 21)
    ]
    page = opened(app, names[0])
    assert "“t_in” (Inlet), “t_out” (Outlet)" in page.text
    assert page.press("look", **{"role.0": "inlet", "role.1": "outlet"}).press("confirm").efficiency == 64.0
    assert opened(app, names[1]).efficiency == 64.0
    assert Path("bench.toml").read_bytes() == before


@pytest.mark.parametrize(("share", "other"), [("all", 32.0), ("copy", 64.0)])
def test_a_shared_description_says_which_tests_it_moves(app, share, other):
    form = two_days(app)[1].follow("Edit the bench")
    before = Path("bench.toml").read_bytes()
    form.press("save", **{"bench.collector.area_m2": "4"})
    assert re.search(r"<b>20</b>.*\(64\.0 ±.*\(32\.00? ±", form.parts["moved"], re.DOTALL)
    assert Path("bench.toml").read_bytes() == before
    assert form.press("save", **{"@share": share}).efficiency == 32.0
    start = app.open("/")
    assert ("Its files have changed" in start.text, start.follow("20").efficiency) == (False, other)


def test_a_change_that_moves_nothing_is_not_asked_about(app):
    page = two_days(app)[1].follow("Edit the bench").press("save", **{"bench.site.name": "Roof"})
    assert (page.path, "Its files have changed" in app.page("")) == ("analyse", False)


def test_a_change_outside_the_app_is_shown_until_it_is_accepted(app):
    two_days(app)
    plain_bench(("area_m2 = 2.0", "area_m2 = 4.0"))
    for _ in range(2):
        assert app.page("").count("Its files have changed") == 2
        page = app.open("/").follow("20")
        assert all(part in page.text for part in ("“Area” is 4, and was 2", "(64.0 ±", "Keep the new result"))
    page.press("accept-analyse")
    assert app.page("").count("Its files have changed") == 1


def test_a_role_a_unit_and_the_day_are_mended_in_joined_files(app):
    for hour in (11, 12):
        table = steady_table(start=f"2025-03-04 {hour}:00").set_axis(
            ["a", "b", "air (C)", "sun (W/m2)", "flow (L/h)"], axis=1
        )
        table.to_csv(f"{hour}.csv", date_format="%d/%m/%Y %H:%M")
    page = dropped(app, "11.csv", "12.csv").press("look", **{"file0.date_order": "month-first"})
    page = described(page.press("look", **{"role.0": "outlet", "role.1": "inlet"}))
    assert "No result" in page.text
    page = page.follow("Check the columns").press("look", **ROLES, **{"unit.4": "L/min"})
    page.press("look", **{"file0.date_order": "day-first", "file1.date_order": "day-first"}).press("confirm")
    again = app.open("/").follow("11")
    # Water: 995.65 kg/m³ at 30 °C, and 4179.3 J/(kg K) at 34 °C.
    assert again.efficiency == pytest.approx(100 * 2.4 / 60_000 * 995.65 * 4179.3 * 8 / 1720, abs=0.06)
    assert ("120 samples" in again.text, "2025-03-04 · 11.csv, 12.csv" in again.text) == (True, True)
    assert [path.name for path in Path().glob("*.toml")].count("11.test.toml") == 1


def test_the_meter_is_one_choice_that_can_be_changed(app):
    saved(steady_table(61, dial=500 + 1.2 * np.arange(61))), plain_bench()
    Path("notes.csv").write_text("when,what\n11:30,36\n12:00,36\n12:30,36\n")
    page = opened(app).follow("Check the columns").press("look", **{"role.4": "other", "role.5": "flow"})
    page = page.press("look", meter="dial").press("look", **{"unit.5": "L"}).press("confirm")
    assert page.efficiency == 32.0
    page = page.follow("Check the columns").press("look", meter="file").press("look", flow_readings="notes.csv")
    assert page.press("confirm").reply["errors"] == {"meter_unit": "Choose the unit of this column."}
    page = page.press("confirm", meter_unit="L/h")
    assert page.follow("Edit the bench").press("save").efficiency == 16.0
    page = page.follow("Check the columns").press("look", **{"role.4": "flow"}).press("confirm", **{"unit.4": "L/min"})
    assert (page.efficiency, "flow_readings" in choices_of("data.test.toml")) == (64.0, False)


def test_an_unfinished_form_comes_back(app):
    saved(steady_table())
    form = dropped(app, "data.csv").press("look", **{"unit.4": "L/h"}).press("confirm")
    form.press("verify", **{"bench.collector.area_m2": "1,72"})
    page = app.open("/").follow("data.csv")
    assert page.fields["unit.4"] == ["L/h"]
    form = page.press("confirm")
    assert (form.fields["bench.collector.area_m2"], form.follow("Start again").fields["bench.collector.area_m2"]) == (
        ["1,72"],
        [""],
    )


def test_an_analysed_run_that_was_cut_off_is_still_marked(app):
    def copy_it_halfway(progress):
        if progress.scans >= 60 and not Path("cut.sqlite").exists():
            shutil.copy("whole.sqlite", "cut.sqlite")

    heliobench.record("calibrated", "whole.sqlite", duration="10min", simulate=True, on_progress=copy_it_halfway)
    for name in ("whole", "cut"):
        heliobench.analyze(f"{name}.sqlite", save=f"{name}.test.toml")
    assert re.findall(r'>(\w+).sqlite</a><span class="badge[^>]*>([^<]*)', app.page("")) == [("cut", "Cut off")]


def test_weather_is_asked_about(app):
    shutil.copy(Path(pvlib.__file__).with_name("data") / "723170TYA.CSV", "city.csv")
    assert dropped(app, "city.csv").follow("Weather, for a year's yield").fields["weather"] == ["city.csv"]


def test_a_test_is_renamed_copied_binned_and_brought_back(app):
    two_days(app)
    title = '<b>Água "2"\x1b'
    app.do("rename", test="20.test.toml", name=title)
    app.do("copy", test="20.test.toml")
    app.open("/").follow(f"{title} (copy)".replace("\x1b", "\\x1b")).change("analyse", tolerance="9")
    assert (choices_of("20.test.toml")["tolerance_pct"], "<b>Água" in app.ask("").text) == (5, False)
    before = Path("20.test.toml").read_bytes()
    app.do("bin", test="20.test.toml")
    assert not Path("20.test.toml").exists()
    app.do("unbin", binned=re.search('name="binned" value="(.*?)"', app.page(""))[1])
    assert Path("20.test.toml").read_bytes() == before
    assert "not a saved test" in app.do("bin", test="20.csv")["failure"]


def test_daily_exports_are_described_from_the_curves_page(app):
    names = []
    for day, inlet in enumerate((24, 44, 64), start=20):
        rise = 12.5 * (0.76 - 4 * (inlet + 4 - 24) / 1000)
        table = steady_table(70, start=f"2025-03-{day} 11:30", t_in=float(inlet), t_out=inlet + rise)
        names.append(saved(table.rename(columns={"flow": "flow (L/min)"}), f"{day}.csv"))
    page = app.open("/curve").press("curve-columns", file=names).press("confirm")
    page = page.press("save", **FILLED | {"bench.collector.area_m2": "2.08"})
    assert (page.path, page.fields["bench"], len(list(Path().glob("*.test.toml")))) == ("curve", ["20.toml"], 1)
    assert heliobench.curve(page.fields["test"][0]).line["eta0"].value == pytest.approx(0.76, abs=0.01)


@pytest.mark.parametrize("begin", ["on the curve's page", "from a test", "with another bench"])
def test_a_curve_reads_each_day_as_its_test_does(app, begin):
    plain_bench(), plain_bench(name="other.toml")
    names, pages = [], []
    for day, inlet in enumerate((24, 44, 64, 34), start=20):
        rise = 12.5 * (0.76 - 4 * (inlet + 4 - 24) / 1000) * np.where(np.arange(90) < 70, 1, 0.5)
        table = steady_table(90, start=f"2025-03-{day} 11:30", t_in=float(inlet), t_out=inlet + rise)
        names.append(saved(table.rename(columns={"t_in": "A"} if day == 21 else {}), f"{day}.csv"))
        page = opened(app, names[-1])
        page = page.press("look", **{"role.0": "inlet"}).press("confirm") if day == 21 else page
        pages.append(page.change("analyse", leave_out="12:40..12:59"))
    page = pages[0].press("to-curve") if begin == "from a test" else app.open("/curve")
    if begin == "with another bench":
        page.change("fit", file=names, bench="other.toml").change("fit", bench="bench.toml")
    page.change("fit", file=names).change("fit", file=names[:3]).change("fit", tolerance_pct="4")
    assert page.fields["leave_out"] == [f"2025-03-{day}T12:40..12:59" for day in (20, 21, 22)]
    assert heliobench.curve(page.fields["test"][0]).line["eta0"].value == pytest.approx(0.76, abs=0.01)


def test_an_installation_starts_from_the_test_and_leaves_it_alone(app):
    Path("points.csv").write_text(POINTS)
    before = Path(shipped_bench("calibrated")).read_bytes()
    curve = app.open("/curve?file=points.csv&bench=bench.toml")
    levels = heliobench.curve("points.csv", "bench.toml").levels
    assert all(level.predicted["empirical"].percent() in curve.text for level in levels)
    assert [each.measured.value - each.predicted["empirical"].value for each in levels] == pytest.approx(
        [each.verdicts["empirical"].difference.value for each in levels]
    )
    form = curve.press("use-curve").press("describe")
    assert (form.fields["bench.site.latitude_deg"], form.fields["bench.collector.area_m2"]) == (["-25.44"], ["2"])
    climate = {
        f"bench.site.climate.{key}.{month}": value
        for month in range(1, 13)
        for key, value in (("irradiation_kwh_m2_day", "4"), ("ambient_c", "20"))
    }
    year = form.press("save", **climate, **{"bench.collector.area_m2": "8"}).change("size", people="4")
    assert "The panels have 2 m² each" in year.text
    year.press("describe", edit="yes", bench="bench.toml")  # as a page of an earlier release could ask
    assert (year.path, year.fields["@file"], Path("bench.toml").read_bytes()) == ("bench", [""], before)
    again = app.open("/").follow("installation-sizing")
    assert (again.fields["people"], "points-curve" in again.parts["size"], "annual" in again.parts) == (
        ["4"],
        True,
        False,
    )
    assert "installation-sizing" in app.do("bin", test="points-curve.test.toml")["failure"]


@pytest.mark.parametrize("name", ["../outside.csv", "{root}/outside.csv", "..\\\\outside.csv"])
def test_a_saved_test_cannot_lead_out_of_the_folder(app, folder, name):
    two_days(app)
    shutil.copy("20.csv", "../outside.csv")
    text = Path("20.test.toml").read_text(encoding="utf-8")
    Path("20.test.toml").write_text(
        text.replace('"20.csv"', f'"{name.format(root=folder.parent.as_posix())}"'), encoding="utf-8"
    )
    for action in ("analyse", "keep-analyse", "plots", "report", "look", "replay", "to-curve", "accept-analyse"):
        assert "not inside" in app.do(action, test="20.test.toml", format="html")["failure"], action
    then = json.dumps({"page": "analyse", "file": ["20.test.toml"]})
    for reply in (
        app.do("analyse", file="20.test.toml"),
        app.do("forecast", **{"@text": json.dumps(Path("bench.toml").read_text()), "@then": then}),
    ):
        assert "is a saved test" in json.dumps(reply)
    assert app.ask("").status == 200
