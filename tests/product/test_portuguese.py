import ast
import html
import re
from pathlib import Path
from string import Formatter

import pytest

import heliobench
from analysis.report.language import translations

ROOT = Path(__file__).parents[2]
NAME = "Coletor 2.5 #set $x$ <b>"


@pytest.fixture(scope="module")
def templates():
    found = set()
    for package in ("analysis", "daq", "heliobench"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] == "say":
                    assert isinstance(node.args[0], ast.Constant), f"{path}:{node.lineno} gives say no literal"
                    found.add(node.args[0].value)
    return found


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


def placeholders(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name}


def test_every_template_has_a_translation(templates):
    assert templates - translations("pt").keys() == set()


def test_no_translation_is_left_over(templates):
    assert translations("pt").keys() - templates == set()


def test_translations_keep_their_placeholders_and_put_the_day_first():
    for english, portuguese in translations("pt").items():
        assert placeholders(portuguese) == placeholders(english.replace("%Y-%m-%d", "%d/%m/%Y")), english


def test_translations_keep_their_numbers_with_decimal_commas():
    def numbers(template):
        words = " ".join(literal for literal, *_ in Formatter().parse(template))
        return sorted(re.findall(r"\d+(?:[.,]\d+)?", words))

    for english, portuguese in translations("pt").items():
        assert numbers(portuguese) == sorted(number.replace(".", ",") for number in numbers(english)), english


def test_no_translation_claims_conformity():
    assert [text for text in translations("pt").values() if "conformidade" in text.lower()] == []


def test_the_page_is_portuguese_with_decimal_commas(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    assert 'lang="pt-BR"' in page
    assert re.search(r"A eficiência medida é \(\d+,\d+\s±\s\d+,\d+\)\s%", page)
    budget = page.split("Balanço de incertezas")[1].split("</table>")[0]
    cells = " ".join(re.findall(r"<td[^>]*>(.*?)</td>", budget))
    assert re.search(r"\d,\d", cells)
    assert not re.search(r"\d\.\d", cells)


def test_a_users_text_is_unchanged(report):
    page = (report / "report.html").read_text(encoding="utf-8")
    # The page ends with the bench file, which holds the name whatever the report did to it.
    assert NAME in html.unescape(page.split("Para reproduzir este relatório")[0])
    assert "Coletor 2,5" not in page
    assert "<b>" not in page


def test_a_years_yield_in_portuguese(run):
    assert run("annual", "belo-horizonte", "--lang", "pt", "--pdf", "--json").exit_code == 0
    page = Path("annual-yield/report.html").read_text(encoding="utf-8").partition("Belo Horizonte</p>")[2]
    text = re.sub("<[^>]*>", " ", page)
    assert re.search(r"Um ano rende \d+,\d+ GJ", text)
    assert not re.findall(r"\d\.\d|\b(?:the|and|Feb|Summer)\b", text)
    assert Path("annual-yield/report.pdf").read_bytes().startswith(b"%PDF")


def test_the_pdf_is_a4(report):
    pdf = (report / "report.pdf").read_bytes()
    assert pdf.startswith(b"%PDF")
    boxes = re.findall(rb"/MediaBox\s*\[\s*0 0 ([\d.]+) ([\d.]+)\s*\]", pdf)
    assert {tuple(round(float(points) * 25.4 / 72) for points in box) for box in boxes} == {(210, 297)}
