"""HTML, PDF, Word, CSV and LaTeX are views of one document."""

import csv
import html
import re
import shutil
import subprocess
from pathlib import Path

import docx
import pytest
from builders import shipped_bench
from pypdf import PdfReader

import heliobench
from analysis.report.typesetting.runs import Typesetter, plain_text
from daq.common.sentences import say
from daq.translation.language import Language

TYPED = r"=A&B_1 50% #x $y^2$ \z {0} <i>*"
TYPED_IN_LATEX = r"=A\&B\_1 50\% \#x \$y\textasciicircum{}2\$ \textbackslash{}z \{0\} \textless{}i\textgreater{}{*}"


@pytest.fixture(scope="module")
def folder(calibrated_run, tmp_path_factory):
    folder = tmp_path_factory.mktemp("formats")
    maker = ("[instruments.logger]\n", f"[instruments.logger]\nmanufacturer = '{TYPED}'\n")
    bench = shipped_bench("calibrated", maker, name=folder / "bench.toml")
    heliobench.analyze(calibrated_run, bench, out=folder / "out", pdf=True, docx=True, full=True)
    return folder / "out"


@pytest.fixture(scope="module")
def page(folder):
    return (folder / "report.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def word(folder):
    return docx.Document(folder / "report.docx")


def text_of(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup)).replace("\xa0", " ")


def html_tables(page):
    return {
        name: [list(map(text_of, re.findall("<t[hd].*?>(.*?)</t[hd]>", row))) for row in re.findall("<tr.*", table)]
        for name, table in re.findall(r'(?s)id="(table-[\w-]+)"><table>.*?<thead>(.*?)</table>', page)
    }


def test_figures_tables_and_equations_are_numbered_in_order_and_referred_to(page):
    for kind in ("Figure", "Table"):
        numbers = re.findall(rf"<strong>{kind} (\d+)\.</strong>", page)
        assert numbers == [str(number) for number in range(1, len(numbers) + 1)] != []
    labelled = re.findall(r'(?s)id="((?:figure|table|equation)-[\w-]+)".*?(?:<strong>\w+ |<span>\()(\d+)', page)
    referred = re.findall(r'<a href="#((?:figure|table|equation)-[\w-]+)">\w+\s\(?(\d+)', page)
    # The text refers to a group of the appendix's equations by its first and its last.
    assert {each for each in labelled if not each[0].startswith("equation-n")} <= set(referred) <= set(labelled)


def test_every_source_is_cited(page):
    cited = {
        int(n)
        for numbers in re.findall(
            r"\[(\d+(?:, \d+)*)\]", text_of(re.sub("(?s)<(pre|math).*?</\\1>", "", page.split("<main>")[1]))
        )
        for n in numbers.split(",")
    }
    assert cited == set(range(1, re.search('<ol class="sources">.*', page)[0].count("<li>") + 1))


def test_the_page_has_contents_and_folds_its_appendices(page):
    links = re.findall('href="#(.*?)"', page.split("</nav>")[0])
    assert all(f'id="{link}"' in page for link in links)
    assert len(links) == page.count("<h2 ")
    assert (page.count("<details>"), "<details open" in page) == (9, False)


def test_words_stand_in_place_of_keys_and_the_minus_sign_is_true(page):
    text = text_of(re.sub("(?s)<(pre|style)>.*?</\\1>", " ", page.replace("</t", " </t"))).replace(TYPED, "")
    channels = {"t_in", "t_out", "t_amb", "t_p1", "t_p2", "t_cover", "g_t"}
    assert set(re.findall(r"\b[a-z0-9]+_\w+", text)) <= channels
    assert (re.findall(r"\s-\d|\de[-+]\d", text), "−25.44°" in text) == ([], True)


@pytest.mark.parametrize(
    ("sentence", "english", "portuguese"),
    [
        (say("{x:g}", x=-1.5e-7), "−1.5 × 10^−7", "−1,5 × 10^−7"),
        (say("{x:.1f}", x=-0.01), "0.0", "0,0"),
        (say("{key}", key="plate_emittance"), "“plate emittance”", "“emissividade da placa”"),
        (say("{name}, T_in", name="a2"), "a_2, T_in", "a_2, T_ent"),
        (say("{text}", text="plate_emittance a2 -1.5e-07"), *["plate_emittance a2 -1.5e-07"] * 2),
    ],
)
def test_only_our_own_text_is_typeset(sentence, english, portuguese):
    assert [plain_text(Typesetter(Language(code))(sentence)) for code in ("en", "pt")] == [english, portuguese]


def test_word_has_the_same_headings_captions_and_tables(page, word):
    def styled(*styles):
        paragraphs = (docx.text.paragraph.Paragraph(p, word) for p in word.element.xpath("//w:p"))
        return [p.text.replace("\xa0", " ") for p in paragraphs if p.style.name in styles]

    headings = [re.sub("^Appendix . +", "", text) for text in styled("Heading 1", "Heading 2")]
    assert headings == [text_of(text) for text in re.findall("<h[23] .*?>(.*?)</h[23]>", page)]
    assert styled("Caption") == [text_of(text) for text in re.findall("<(?:fig)?caption>(.*?)</(?:fig)?caption>", page)]
    tables = [[[c.text.replace("\xa0", " ") for c in row.cells] for row in table.rows] for table in word.tables]
    assert [name for name, rows in html_tables(page).items() if rows not in tables] == []
    assert len(word.inline_shapes) == page.count("<figure")


def test_words_numbers_are_fields_and_its_equations_are_mathematics(page, word):
    fields = [field.text.split() for field in word.element.xpath("//w:instrText")]
    bookmarks = word.element.xpath("//w:bookmarkStart/@w:name")
    referred = {name for kind, name, *_ in fields if kind == "REF"}
    assert {name for name in bookmarks if not name.startswith("equation_n")} <= referred <= set(bookmarks)
    assert sum(kind == "SEQ" for kind, *_ in fields) == len(bookmarks)
    assert len(word.element.xpath("//m:oMath")) == page.count("<math ") > 40
    assert word.element.xpath("(//m:oMath)[1]/m:f/m:num//m:sSub/m:sub//m:t/text()") == ["p", "out", "in"]


def test_each_table_is_also_csv_and_latex(folder, page):
    tables = html_tables(page)
    assert len(tables) == page.count("<table>")
    for name, rows in tables.items():
        with (folder / f"tables/{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            assert [len(row) for row in csv.reader(file)] == [len(row) + 1 for row in rows]  # with "emulated"
        latex = (folder / f"tables/{name}.tex").read_text(encoding="utf-8")
        assert len(re.findall(r"(?m) & .*(?:\\\\|\\tabularnewline)$", latex)) >= len(rows)
    with (folder / "tables/table-budget.csv").open(encoding="utf-8-sig", newline="") as file:
        lines = list(csv.DictReader(file))[:-2]
    assert sum(float(line["Share (%)"]) for line in lines) == pytest.approx(100, abs=0.5)
    assert min(float(line["Sensitivity (points/unit)"]) for line in lines) < 0


def test_a_users_text_is_the_same_text_in_each(folder, page, word):
    assert TYPED in html_tables(page)["table-instruments"][1]
    assert TYPED in [cell.text for table in word.tables for cell in table.rows[-1].cells]
    assert TYPED.replace(" ", "") in re.sub(r"\s", "", PdfReader(folder / "report.pdf").pages[1].extract_text())
    assert TYPED_IN_LATEX in (folder / "tables/table-instruments.tex").read_text(encoding="utf-8")
    assert f",'{TYPED}," in (folder / "tables/table-instruments.csv").read_text(encoding="utf-8")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
def test_latex_sets_the_tables(folder):
    inputs = "".join(rf"\input{{{shutil.copy(path, path.name)}}}\clearpage" for path in folder.glob("tables/*.tex"))
    Path("all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{longtable}}\begin{{document}}{inputs}\end{{document}}"
    )
    done = subprocess.run(["pdflatex", "-interaction=nonstopmode", "all.tex"], capture_output=True, check=False)
    assert done.returncode == 0, done.stdout[-2000:]


def test_a_year_takes_the_same_options(run):
    assert run("annual", "belo-horizonte", "--docx", "--full", "--out", "out").exit_code == 0
    headings = [p.text for p in docx.Document("out/report.docx").paragraphs if p.style.name == "Heading 1"]
    assert headings[-1].endswith("The bench file")
    assert Path("out/tables/table-months.tex").exists()


@pytest.mark.parametrize(("words", "folder"), [("annual", "annual-yield"), ("size --people 4", "sizing")])
def test_json_writes_a_report_only_when_a_flag_asks_for_one(run, words, folder):
    command = (*words.split(), "belo-horizonte", "--json")
    assert run(*command).exit_code == 0
    assert not Path(folder).exists()
    assert run(*command, "--docx").exit_code == 0
    assert docx.Document(f"{folder}/report.docx").tables


def test_a_format_needs_a_report(refused, calibrated_run):
    assert "--docx needs a report" in refused("analyze", calibrated_run, "--docx", "--no-report")
