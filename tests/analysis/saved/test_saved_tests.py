"""A saved test repeats its result, and says what has changed. The plain bench gives the steady table 0.64."""

import hashlib
import json
import shutil
import tomllib
from pathlib import Path

import pytest
from builders import POINTS, RATING, plain_bench, saved, shipped_bench, steady_table

import heliobench

RISING = [38.0] * 30 + [39.0] * 30  # 0.64 in the first half hour, and 0.72 in the second
CHOICES = {
    "analyze": "data.csv --bench bench.toml --from 11:35 --to 11:59 --tolerance 8 --leave-out 11:40 --decimal point",
    "curve": "points.csv --area 2 --unweighted --leave-out 2",
    "annual": "house.toml --curve curve.toml --inlet 35",
    "size": "house.toml --curve curve.toml --people 3 --target 0.6",
    "size-short": "--latitude -23.5 --clearness 0.43 --volume 500",
}


@pytest.fixture
def json_of(run):
    def of(*words):
        done = run(*words, "--json")
        assert done.exit_code == 0, done.output
        return json.loads(done.stdout)

    return of


def lab():
    saved(steady_table(t_out=RISING))
    Path("points.csv").write_text(POINTS)
    shipped_bench("belo-horizonte", name="house.toml")
    return plain_bench(extra=RATING.format(0.68))


def save(**options):
    heliobench.analyze("data.csv", lab(), start="11:35", end="11:59", save="t.toml", **options)
    return "t.toml"


def change(name, old, new):
    assert old in Path(name).read_text(encoding="utf-8")
    Path(name).write_text(Path(name).read_text(encoding="utf-8").replace(old, new), encoding="utf-8")


def about_the_test(result):
    return [(each.weight, each.cause) for each in result.warnings if each.code.startswith("saved_test")]


@pytest.mark.parametrize("kind", CHOICES)
def test_a_test_repeats_its_result_after_a_move_to_windows(kind, json_of, tmp_path, monkeypatch):
    Path("old").mkdir()
    monkeypatch.chdir("old")
    lab()
    heliobench.curve("points.csv", area_m2=2, save="curve.toml")
    command, quiet = kind.partition("-")[0], ["--no-report"] * (kind in ("analyze", "curve"))
    first = json_of(command, *CHOICES[kind].split(), *quiet, "--save", "testes/ação.toml")
    assert "\\" not in Path("testes/ação.toml").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    Path("old").rename("new")
    for path in filter(Path.is_file, Path("new").rglob("*")):
        path.write_bytes(path.read_bytes().replace(b"\r\n", b"\n").replace(b"\n", b"\r\n"))
    again = json_of(command, "new/testes/ação.toml", *quiet)
    for result in (first, again):  # The line endings are part of a file's hash.
        result.get("provenance", {}).pop("data", None)
    assert again == first


def test_the_file_holds_relative_paths_hashes_and_the_defaults_too():
    test = tomllib.loads(Path(save()).read_text(encoding="utf-8"))
    assert (test["format"], test["choices"]["data"], test["choices"]["tolerance_pct"]) == (1, "data.csv", 5)
    assert test["sha256"] == {name: hashlib.sha256(Path(name).read_bytes()).hexdigest() for name in test["sha256"]}
    assert list(test["sha256"]) == ["data.csv", "bench.toml"]
    assert test["result"]["efficiency"]["value"] == pytest.approx(0.64)


def test_an_option_beside_it_wins_and_the_file_stays(json_of):
    before = Path(save(tolerance_pct=8)).read_bytes()
    result = json_of("analyze", "t.toml", "--from", "12:05", "--to", "12:25", "--no-report")
    assert result["efficiency"]["measured"]["value"] == pytest.approx(0.72)
    assert (result["provenance"]["settings"]["tolerance_pct"], result["samples"]) == (8, 21)
    assert not [each for each in result["messages"] if each["code"].startswith("saved_test")]
    assert heliobench.analyze("t.toml", tolerance_pct=5).provenance.settings.tolerance_pct == 5  # also the default
    assert heliobench.analyze("t.toml", start="", end="").window.automatic
    half = plain_bench(("area_m2 = 2.0", "area_m2 = 4.0"), name="other.toml")
    assert heliobench.analyze("t.toml", half).efficiency["measured"].value == pytest.approx(0.32)
    assert Path("t.toml").read_bytes() == before


def test_an_option_replaces_the_saved_one_that_it_excludes():
    lab()
    heliobench.size_system("house.toml", people=4, save="s.toml")
    assert heliobench.size_system("s.toml", volume_l=120).conditions["volume_l"] == 120


def test_an_import_option_beside_it_wins_over_a_files_own():
    save(import_options={"files": {"data.csv": {"clock_offset": "1min"}}, "decimal": "point"})
    importing = heliobench.analyze(
        "t.toml", import_options={"clock_offset": "-30min"}
    ).provenance.settings.import_options
    assert (importing["clock_offset"], importing["decimal"], importing["files"]) == (
        "-30min",
        "point",
        {"data.csv": {}},
    )


def test_a_changed_bench_is_named_with_both_figures():
    save()
    change("bench.toml", "area_m2 = 2.0", "area_m2 = 2.5")
    result = heliobench.analyze("t.toml")
    ((weight, text),) = about_the_test(result)
    assert weight == "doubt"
    assert "collector.area_m2 is 2.5, and was 2." in text
    assert text.index("(64.0 ±") < text.index("agrees") < text.index("(51.2 ±")
    heliobench.analyze("t.toml", save="t.toml")
    assert about_the_test(heliobench.analyze("t.toml")) == []


def test_changed_data_is_named_and_a_comment_is_not():
    save()
    change("bench.toml", "[site]", "# on the roof\n[site]")
    assert about_the_test(heliobench.analyze("t.toml")) == []
    change("data.csv", ",39.0,", ",40.0,")  # outside the window
    ((weight, text),) = about_the_test(heliobench.analyze("t.toml"))
    assert (weight, "data.csv has changed" in text, "is still: efficiency (64.0" in text) == ("warning", True, True)


def test_another_result_from_the_same_files_is_not_passed_over():
    change(save(), 'end = "11:59"', 'end = "12:29"')
    ((weight, text),) = about_the_test(heliobench.analyze("t.toml"))
    assert (weight, "(64.0 ±" in text) == ("doubt", True)


def test_a_sizing_says_that_its_curve_has_changed():
    lab()
    heliobench.curve("points.csv", area_m2=2, save="curve.toml")
    heliobench.size_system("house.toml", curve="curve.toml", people=4, save="s.toml")
    change("curve.toml", 'command = "curve"', 'command = "curve"\nname = "Another name"')
    assert about_the_test(heliobench.size_system("s.toml")) == []
    heliobench.curve("curve.toml", leave_out="1", save="curve.toml")
    assert "The curve curve.toml has changed" in about_the_test(heliobench.size_system("s.toml"))[0][1]


def test_a_file_that_is_gone_is_named_and_one_that_was_renamed_is_found(refused):
    save()
    Path("data.csv").rename("monday.csv")
    assert "monday.csv has the same content" in refused("analyze", "t.toml")
    Path("monday.csv").unlink()
    assert "needs data.csv" in refused("analyze", "t.toml")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("format = 1\n", "format = 2\n", "Upgrade"),
        ("[choices]", "[choices", "not valid TOML"),
        ("tolerance_pct", "tolerence_pct", "tolerance_pct"),
        ("tolerance_pct = 5.0", 'tolerance_pct = "5"', "cannot take that value"),
        ("tolerance_pct = 5.0", 'out = "elsewhere"', "'out'"),
        ('data = "data.csv"', "data = 3", "'data'"),
        ("emulated = false", 'emulated = "no"', "'result'"),
    ],
)
def test_a_wrong_file_is_refused_with_its_cause(refused, old, new, cause):
    change(save(), old, new)
    assert cause in refused("analyze", "t.toml")


@pytest.mark.parametrize(
    "line", ["curve t.toml", "show t.toml", "annual t.toml", "curve points.csv t.toml", "budget t.toml"]
)
def test_it_is_refused_where_it_cannot_stand(refused, line):
    save()
    assert "saved" in refused(*line.split())


@pytest.mark.parametrize("name", ["bench.toml", "data.csv", "t.toml"])
def test_save_replaces_only_the_same_test(refused, name):
    save()
    assert "exists already" in refused(
        "analyze", shutil.copy("data.csv", "b.csv"), "--bench", "bench.toml", "--save", name
    )


def test_a_bench_for_a_run_is_set_beside_its_own(run, calibrated_run):
    assert "holds" in run("init", "--from", calibrated_run, "--out", "own.toml").output
    assert Path("own.toml").read_text(encoding="utf-8") == heliobench.load_bench("calibrated").text
    assert "bench_differs_from_run" not in [each.code for each in heliobench.show(calibrated_run, "own.toml").warnings]
    change("own.toml", "pulses_per_litre = 450", "pulses_per_litre = 477")
    change("own.toml", "tilt_deg = 25", "tilt_deg = 30")
    (told,) = (each for each in heliobench.show(calibrated_run, "own.toml").warnings if "differs" in each.code)
    assert "collector.tilt_deg is 30, and was 25; channels.flow.pulses_per_litre is 477, and was 450." in told


def test_a_reports_folder_repeats_its_result_and_the_one_before(run, json_of):
    lab()
    other = plain_bench(("area_m2 = 2.0", "area_m2 = 4.0"), name="other.toml")
    run("analyze", "data.csv", "--bench", "bench.toml", "--to", "11:59")
    assert "earlier result is kept" in run("analyze", "data.csv", "--bench", other, "--to", "11:59").stderr
    html = Path("data-report/report.html").read_text(encoding="utf-8")
    assert ("--bench other.toml" in html, "bench.toml" in html) == (True, False)
    Path("data-report").rename("sent")
    for name in ("data.csv", "bench.toml", other):
        Path(name).unlink()
    for folder, efficiency in (("sent", 0.32), ("sent/earlier/1", 0.64)):
        again = json_of("analyze", f"{folder}/repeat.toml", "--no-report")
        assert again == json.loads(Path(folder, "results.json").read_text(encoding="utf-8"))
        assert again["efficiency"]["measured"]["value"] == pytest.approx(efficiency)


def test_a_year_notices_a_change_to_its_curves_data():
    lab()
    heliobench.curve("points.csv", area_m2=2, save="curve.toml")
    heliobench.annual("house.toml", curve="curve.toml", save="year.toml")
    Path("points.csv").write_text("\n".join(POINTS.splitlines()[:-1]))
    assert "The curve curve.toml has changed" in heliobench.annual("year.toml").warnings[0].cause


def test_a_sizings_report_names_its_curve_and_holds_it(json_of):
    lab()
    curve = heliobench.curve("points.csv", area_m2=2, save="water.toml")
    heliobench.size_system("house.toml", curve="water.toml", people=4, out="sizing")
    html = Path("sizing/report.html").read_text(encoding="utf-8")
    assert all(part in html for part in ("water.toml", "points.csv", f"{curve.parameters['eta0'].value:.3f}"))
    for name in ("water.toml", "points.csv", "house.toml"):
        Path(name).unlink()
    assert json_of("size", "sizing/repeat.toml") == json.loads(Path("sizing/results.json").read_text(encoding="utf-8"))
