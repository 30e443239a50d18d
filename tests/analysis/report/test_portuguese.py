import html
import re
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from builders import LAMPS, noisy_table, plain_bench, saved, tank_bench, tank_day

import heliobench
from analysis.report.typesetting.runs import Typesetter, plain_text
from analysis.report.typesetting.shipped_words import source_words
from daq.bench import find_bench
from daq.translation.language import Language

NAME = "Coletor 2.5 #set $x$ <b>"


@pytest.fixture(scope="module")
def report(calibrated_run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("portuguese")
    stored = heliobench.analyze(calibrated_run).provenance.bench_file
    named, count = re.subn(r"(?m)^(\[collector\]\n)name = .*", rf'\1name = "{NAME}"', stored)
    assert count == 1
    bench = folder / "bench.toml"
    bench.write_text(named, encoding="utf-8")
    heliobench.analyze(calibrated_run, bench, out=folder / "out", lang="pt", pdf=True)
    return folder / "out"


def test_the_page_is_portuguese_with_decimal_commas(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    assert 'lang="pt-BR"' in page
    assert re.search(r"A eficiência medida é \(\d+,\d+\s±\s\d+,\d+\)\s%", page)
    budget = page.split('id="table-budget"')[1].split("</table>")[0]
    cells = " ".join(re.findall(r"<td[^>]*>(.*?)</td>", budget))
    assert re.search(r"\d,\d", cells)
    assert not re.search(r"\d\.\d", cells)


def test_a_users_text_is_unchanged(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    assert NAME in html.unescape(page)
    assert "Coletor 2,5" not in page
    assert "<b>" not in page


def test_a_years_yield_in_portuguese(run):
    assert run("annual", "belo-horizonte", "--lang", "pt", "--pdf", "--json").exit_code == 0
    page = Path("annual-yield/report.html").read_text(encoding="utf-8").partition("<main>")[2]
    text = re.sub("<ol.*?</ol>|<[^>]*>", " ", page)  # The sources keep their English titles.
    assert re.search(r"Um ano rende \d+,\d+ GJ", text)
    assert not re.findall(r"\d\.\d|\b(?:the|and|Feb|Summer)\b", text)
    assert Path("annual-yield/report.pdf").read_bytes().startswith(b"%PDF")


def test_the_pdf_is_a4(report):
    pdf = (report / "report.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    boxes = re.findall(rb"/MediaBox\s*\[\s*0 0 ([\d.]+) ([\d.]+)\s*\]", pdf)
    assert {tuple(round(float(points) * 25.4 / 72) for points in box) for box in boxes} == {(210, 297)}


def test_no_english_of_ours_is_left(report):
    page = (report / "report.html").read_text(encoding="utf-8").partition("<main>")[2]
    text = re.sub("<[^>]*>", " ", re.sub("(?s)<(pre|ol).*?</\\1>", " ", page))  # but for commands and sources
    assert re.findall(r"\b(?:the|and|of|with|calibration|pairing|logger|sources?|DATA)\b", text) == []
    assert "diferença residual após o pareamento" in text


@pytest.mark.parametrize("path", sorted(find_bench("calibrated").parent.glob("*.toml")), ids=lambda path: path.stem)
def test_the_words_of_each_shipped_bench_are_translated(path):
    text, typeset = path.read_text(encoding="utf-8"), Typesetter(Language("pt"))
    sources = map(source_words, re.findall(r'\b(?:source|shared) = "(.*?)"', text.replace(LAMPS, "")))
    bench = tomllib.loads(text)
    collectors = bench["collectors"].values() if "collectors" in bench else [bench["collector"]]
    names = (section.get("name", "") for section in (bench["site"], *collectors))
    proper_names = {"", "Belo Horizonte", "UTFPR, Curitiba", "Ksole", "S-Class", "Solares"}
    assert {words for words in (*sources, *names) if plain_text(typeset(words)) == words} <= proper_names


def test_a_table_opens_in_a_brazilian_spreadsheet(report):
    table = pd.read_csv(report / "tables/table-budget.csv", sep=";", decimal=",")
    assert table["Parcela (%)"].sum() == pytest.approx(100, abs=0.5)


def test_our_description_of_an_instrument_is_translated(run):
    """A board sends no name, so the run stores a sentence of ours."""
    heliobench.record("arduino", "board.sqlite", duration="10min", simulate=True)
    heliobench.analyze("board.sqlite", out="out", lang="pt")
    page = html.unescape(Path("out/report.html").read_text(encoding="utf-8"))
    for text in (page, run("show", "board.sqlite", "--lang", "pt").stdout):
        assert "t_in=" in text
        assert "a board that prints" not in text


@pytest.mark.parametrize("kind", ["day", "days", "night", "lamps", "comparison"])
def test_tanks_and_lamps_in_portuguese(kind):
    days = pd.concat(tank_day("1h", 20 + day, peak_w_m2=peak) for day, peak in enumerate((900, 600, 750)))
    tables = {"day": tank_day(hours=24), "night": tank_day(hours=24)["2025-03-20 19:00":], "lamps": noisy_table()}
    bench = plain_bench(extra=LAMPS) if kind == "lamps" else tank_bench()
    function = heliobench.compare_tests if kind == "comparison" else heliobench.analyze
    function(saved(tables.get(kind, days)), bench, out="out", lang="pt", pdf=kind == "day", docx=kind == "day")
    text = re.sub(r"(?s)<svg.*?</svg>|<[^>]*>", " ", Path("out/report.html").read_text("utf-8").partition("<main>")[2])
    assert {"night": "coeficiente de perda", "lamps": "lâmpadas"}.get(kind, "eficiência do sistema inteiro") in text
    assert not re.findall(r"\b(?:the|and|is|with)\b", text.partition("Zięba, A.")[0])
