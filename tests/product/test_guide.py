"""The guide quotes what the program prints, in both languages. test_docs.py runs its commands and follows its links."""

import json
import math
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]
ENGLISH, PORTUGUESE = ROOT / "docs/guide", ROOT / "docs/guia"


@pytest.fixture(autouse=True)
def example_files(in_an_empty_folder):
    shutil.copytree(ENGLISH / "files", ".", dirs_exist_ok=True)


@pytest.fixture
def printed(run):
    """Run a command line, and return what it prints with single spaces."""

    def output_of(line):
        result = run(*line.split(), "--no-report")
        assert result.exit_code == 0, result.output
        return " ".join(result.output.split())

    return output_of


def page(folder, number):
    (path,) = folder.glob(f"{number:02}-*.md")
    return path.read_text(encoding="utf-8")


def assert_on_page(number, *figures):
    for figure in figures:
        assert figure in page(ENGLISH, number)
        assert figure.replace(".", ",") in page(PORTUGUESE, number)


def assert_quoted(number, output, *figures):
    for figure in figures:
        assert figure in output
    assert_on_page(number, *figures)


def results():
    return json.loads(Path("out/results.json").read_text(encoding="utf-8"))


def shares():
    return [100 * line["share"] for line in results()["budget"]["measured"]["lines"]]


def test_both_guides_have_the_same_page_numbers():
    english, portuguese = (sorted(path.name[:2] for path in each.glob("[0-9]*.md")) for each in (ENGLISH, PORTUGUESE))
    assert english == portuguese == sorted(set(english))


def test_the_english_guide_is_under_9000_words():
    assert sum(len(path.read_text(encoding="utf-8").split()) for path in ENGLISH.glob("*.md")) < 9000


@pytest.mark.parametrize(("folder", "lang"), [(ENGLISH, "en"), (PORTUGUESE, "pt")])
def test_each_picture_of_the_app_is_shown(folder, lang):
    text = "".join(path.read_text(encoding="utf-8") for path in folder.glob("*.md"))
    assert [path.name for path in ROOT.glob(f"docs/images/app-{lang}-*.png") if path.name not in text] == []


@pytest.mark.parametrize("folder", [ENGLISH, PORTUGUESE])
def test_the_bench_file_is_printed_whole(folder):
    _comment, _, settings = Path("bench.toml").read_text(encoding="utf-8").partition("\n")
    assert f"```toml\n{settings}```" in page(folder, 3)


def test_the_first_result(printed):
    output = printed("analyze clean.csv --bench bench.toml --out out")
    assert_quoted(4, output, "(68.1 ± 1.9) %", "(68.0 ± 1.1) %", "0.1 ± 2.3", "3.4", "1039", "1414")
    assert "rating: agrees" in output
    assert results()["warnings"] == []
    *sensors, scatter = shares()
    assert_on_page(4, *(f"| {share:.0f} % |" for share in sensors), f"| {scatter:.1f} % |")


def test_the_first_result_with_unknown_sensors(printed):
    bench = Path("bench.toml")
    bench.write_text(re.sub(r", uncertainty = \[.*\]", "", bench.read_text(encoding="utf-8")), encoding="utf-8")
    output = printed("analyze clean.csv --bench bench.toml")
    assert_quoted(4, output, "(68 ± 37) %")
    assert "rating: inconclusive" in output


def test_the_calculation_by_hand_is_right_and_matches_the_program(printed):
    rows = [line.split(",")[1:] for line in Path("five-rows.csv").read_text(encoding="utf-8").splitlines()[1:]]
    inlet, outlet, air, irradiance, litres_a_minute = np.array(rows, dtype=float).mean(axis=0)
    assert_on_page(5, *(" | ".join(row) for row in rows))
    assert_on_page(5, f"{inlet:.3f} | {outlet:.3f} | {air:.2f} | {irradiance:.1f} | {litres_a_minute:.4f}")

    mass_flow, rise = litres_a_minute * 0.9957 / 60, outlet - inlet
    power = mass_flow * 4179 * rise
    efficiency = power / (2 * irradiance)
    assert_on_page(5, f"| {mass_flow:.5f} kg/s |", f"| {rise:.3f} K |", f"| {power:.0f} W |", f"| {efficiency:.3f} |")

    percentages = np.array([2 / 2, 100 * 0.05 / rise, 100 * 0.05 / rise, 1 / 2, 100 * 0.01 / math.sqrt(3) / 2])
    relative = math.hypot(*percentages)
    hand_shares = 100 * (percentages / relative) ** 2
    for percentage, share in zip(percentages, hand_shares, strict=True):
        assert_on_page(5, f"| {percentage:.3f} | {percentage**2:.3f} | {share:.0f} % |")
    points = efficiency * relative
    answer = f"({100 * efficiency:.1f} ± {1.96 * points:.1f}) %"
    assert_on_page(5, f"| {relative:.2f} % |", f"| {points:.2f} p")

    assert_quoted(5, printed("analyze five-rows.csv --bench bench.toml --out out"), answer, "(1415 ± 27) W")
    measured = results()["budget"]["measured"]
    assert measured["value"] == pytest.approx(efficiency, abs=1e-4)
    assert 100 * measured["u"] == pytest.approx(points, abs=0.005)
    assert shares()[:-1] == pytest.approx(hand_shares, abs=0.5)
    assert_on_page(5, f"{100 * measured['lines'][-1]['contribution']:.3f} p")


def test_the_comparison(printed):
    output = printed("compare clean.csv dusty.csv --bench bench.toml")
    assert_quoted(6, output, "61.1 ± 1.8", "-6.94 ± 0.82", "-5.7 ± 1.5", "-8.3 ± 2.1", "(8.3 ± 2.1) %")
    assert re.findall(r"^> (.*)", page(ENGLISH, 6), re.MULTILINE)[0] in output


def test_a_steady_hour_has_an_ambiguous_diagnosis(printed):
    assert "Diagnosis: ambiguous" in printed("analyze dusty.csv --bench bench.toml")
    output = printed("analyze washed.csv --bench bench.toml --out out")
    assert_quoted(7, output, "(61.4 ± 1.8) %", "(68.9 ± 1.3) %")
    assert "rating: disagrees" in output
    assert "Diagnosis: ambiguous" in output
    assert [cause["status"] for cause in results()["diagnosis"]["rated"]["causes"]].count("possible") == 6


def test_the_fault_finding_plan_finds_the_probes(printed):
    output = printed("analyze fault-plan.csv --bench bench.toml")
    assert_quoted(7, output, "(0.98 ± 0.25) K")
    assert re.findall(r"^> (.*)", page(ENGLISH, 7), re.MULTILINE)[0] in output


def test_the_curve_and_its_year(printed):
    output = printed("curve points.csv --bench bench.toml --save curve.toml")
    assert_quoted(10, output, "0.736 ± 0.021", "6.38 ± 0.24", "0.0222 ± 0.0040")
    assert "“agrees” with the inlet at 22 °C, 40 °C, 58 °C; “inconclusive” with the inlet at 76 °C" in output
    output = printed("annual house.toml --curve curve.toml")
    assert_quoted(11, output, "(1357 ± 61) kWh", "(41.5 ± 1.9) %")
    assert "the best fixed tilt is 22°" in output
    output = printed("size house.toml --curve curve.toml --people 4")
    assert "use 2 panels (4.00 m²) and a tank of 300 litres. The sun then gives 78 % of the heat" in output
