"""The report of a comparison, in each language and format."""

import html
import re
from pathlib import Path

import docx
import pandas as pd
import pytest
from builders import POINTS, RATING, plain_bench, rated_day, saved, twin_bench, twin_table
from pypdf import PdfReader

import heliobench


def plain(text):
    return re.sub(r"\s+", "", text)


def side_by_side(**options):
    return heliobench.compare_tests(saved(twin_table(8.4)), twin_bench(), **options)


def series(**options):
    days = pd.concat(rated_day(20 + number, flow=0.6 + 0.3 * number) for number in range(8))
    return heliobench.compare_tests(saved(days), plain_bench(extra=RATING.format(0.72)), against="flow", **options)


def curves(**options):
    Path("one.csv").write_text(POINTS, encoding="utf-8")
    table = pd.read_csv("one.csv")
    table.assign(efficiency=table["efficiency"] + 0.05).to_csv("two.csv", index=False)
    return heliobench.compare_tests(["one.csv", "two.csv"], **options)


@pytest.mark.parametrize(
    ("compared", "lang", "answer"),
    [
        (side_by_side, "en", "The efficiency of “b” is higher than that of “a”, by (5.0 ± 2.0) %."),
        (side_by_side, "pt", "A eficiência de “b” é maior que a de “a”, em (5,0 ± 2,0) %."),
        (series, "pt", "a 0,045 kg/s, a eficiência sobe"),
        (curves, "pt", "A eficiência de “two” é maior que a de “one”"),
    ],
)
def test_the_first_page_answers_in_one_sentence_and_one_picture(compared, lang, answer):
    compared(out="out", lang=lang, pdf=True, docx=True)
    first, *others = (page.extract_text() for page in PdfReader("out/report.pdf").pages)
    page = html.unescape(
        re.sub("<[^>]*>", "", Path("out/report.html").read_text(encoding="utf-8").partition("</head>")[2])
    )
    word = " ".join(paragraph.text for paragraph in docx.Document("out/report.docx").paragraphs)
    assert [plain(answer) in plain(text) for text in (first, page, word)] == [True] * 3
    assert re.findall(r"Figur[ea]\s(\d)", first) == ["1", "1"]  # its caption, and the sentence that refers to it
    if lang == "pt":
        assert not re.findall(r" (?:the|and|with|is) ", " ".join([first, *others]).partition("Referências")[0])


def test_the_tables_hold_the_figures_and_a_name_stays_text():
    name = "=1+<b>x</b>"
    bench = twin_bench(("[collectors.b]", f'[collectors."{name}"]'), ('collector = "b"', f'collector = "{name}"'))
    heliobench.compare_tests(saved(twin_table(8.4)), bench, out="out", pdf=True)
    (row,) = pd.read_csv("out/tables/differences.csv").itertuples()
    assert (row.test, row.result, row.relative) == (f"'{name}", "higher", pytest.approx(0.05, abs=0.001))
    assert "<b>x</b>" not in Path("out/report.html").read_text(encoding="utf-8")
    assert [each[:5] for each in pd.read_csv("out/tables/table-tests.csv")["Mount"]] == ["tilt ", "tilt "]
