import html
import re
from pathlib import Path

import pytest

import heliobench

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
