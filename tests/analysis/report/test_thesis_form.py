"""ABNT's customary form, the user's own texts, and the figures that a thesis needs."""

import re
import tomllib
from html import unescape
from pathlib import Path

import docx
import pytest
from builders import POINTS, plain_bench, saved, shipped_bench, steady_table, step_table
from CoolProp.CoolProp import PropsSI
from pypdf import PdfReader

import heliobench
from analysis.collector.collector import collector_of
from analysis.report.collector_drawing import collector_drawing
from analysis.report.literature import AbntSources
from analysis.report.plotting import to_svg
from analysis.report.typesetting.runs import plain_text
from daq.translation.language import Language

POINT = {"irradiance_w_m2": 1000, "inlet_c": 42, "ambient_c": 24.6, "wind_m_s": 1.3, "flow_kg_s": 0.0468}
OBJECTIVE = "Medir 2.5 $x$ #set <b> {T_in}."
CM = 72 / 2.54


@pytest.fixture(scope="module")
def thesis(tmp_path_factory):
    folder = tmp_path_factory.mktemp("thesis")
    heliobench.model("utfpr", **POINT, abnt=True, lang="pt", out=folder, objective=OBJECTIVE, conclusion="Um.\nDois.")
    return folder


def placed_texts(page):
    found = []

    def note(text, outer, inner, *_):
        if text.strip():
            x, y = inner[4:]
            found.append((text.strip(), outer[0] * x + outer[2] * y + outer[4], outer[1] * x + outer[3] * y + outer[5]))

    page.extract_text(visitor_text=note)
    return found


def test_the_pdf_has_its_margins_titles_and_sources(thesis):
    pages = PdfReader(thesis / "report.pdf").pages
    texts = [each for page in pages for each in placed_texts(page)]
    assert min(x for _, x, _ in texts) == pytest.approx(3 * CM, abs=1)
    assert min(y for _, _, y in texts) > 1.9 * CM
    assert max(y for text, _, y in texts if not text.isdigit()) < (29.7 - 3) * CM
    whole = " ".join(" ".join(page.extract_text() for page in pages).split())
    marks = re.findall(r"(?:Figura|Tabela) \d+ –|Fonte: Autoria própria", whole)
    assert len(marks) == 10
    assert all(mark.startswith("Fonte") == bool(place % 2) for place, mark in enumerate(marks))
    assert re.search(r"OBJETIVO.*RESULTADOS.*CONCLUSÃO.*não foi consultado.*REFERÊNCIAS CARVALHO, F\. R\.;", whole)
    assert "de Klein (1975)" in whole
    assert "(Carvalho; Sionek, 2015; Duffie; Beckman, 2013)" in whole
    assert not re.search(r"\[\d\]", whole)


def test_word_has_them_too(thesis):
    file = docx.Document(thesis / "report.docx")
    section = file.sections[0]
    margins = (section.left_margin, section.top_margin, section.right_margin, section.bottom_margin)
    assert [round(each.cm, 1) for each in margins] == [3, 3, 2, 2]
    paragraphs = file.paragraphs
    pictures = [place for place, each in enumerate(paragraphs) if each._p.xpath(".//w:drawing")]
    assert [paragraphs[place - 1].text[:10] for place in pictures] == ["Figura 1 –", "Figura 2 –"]
    assert all(paragraphs[place + 1].text.startswith("Fonte: ") for place in pictures)
    assert max(shape.width.cm for shape in file.inline_shapes) <= 16
    assert {OBJECTIVE, "Um.", "Dois."} <= {each.text for each in paragraphs}
    klein = next(each for each in paragraphs if each.text.startswith("KLEIN"))
    assert [run.text for run in klein.runs if run.bold] == ["Solar Energy"]


def test_references_in_the_customary_style():
    cited = AbntSources(["monte-carlo", "klein", "hollands", "gum"], Language("en"))
    assert cited.citation(["klein", "hollands"]) == "(Hollands et al., 1976; Klein, 1975)"
    assert [cited.citation([key]) for key in ("gum", "monte-carlo")] == ["(JCGM, 2008a)", "(JCGM, 2008b)"]
    assert plain_text(cited.entry("klein")) == (
        "KLEIN, S. A. Calculation of flat-plate collector loss coefficients. Solar Energy, v. 17, n. 1, p. 79-80, 1975."
    )


def test_a_saved_test_keeps_the_texts_and_they_change_no_result(run):
    Path("points.csv").write_text(POINTS)
    heliobench.curve("points.csv", area_m2=2, save="curve.toml", objective=OBJECTIVE)
    heliobench.annual("belo-horizonte", curve="curve.toml", save="year.toml")
    long = "A long conclusion. " * 400 + "Its end."
    assert run("curve", "curve.toml", "--conclusion", long, "--save", "curve.toml", "--no-report").exit_code == 0
    assert not [each for each in heliobench.annual("year.toml").warnings if each.code.startswith("saved_test")]
    heliobench.curve("curve.toml", out="out")
    page = unescape(Path("out/report.html").read_text(encoding="utf-8"))
    assert page.index(OBJECTIVE) < page.index("Results</h2>") < page.index(long) < page.index("Sources</h3>")
    assert tomllib.loads(Path("out/repeat.toml").read_text(encoding="utf-8"))["choices"]["objective"] == OBJECTIVE


def test_the_signatures_are_never_alone_on_a_page():
    """This report's method nearly fills its second page."""
    heliobench.time_constant(
        saved(step_table()), plain_bench(extra='[lab]\nremarks = "One."'), out="out", pdf=True, docx=True
    )
    last = PdfReader("out/report.pdf").pages[-1].extract_text()
    assert [words in last for words in ("Method and limits", "Sources", "Approved by")] == [False, True, True]
    assert next(
        each for each in docx.Document("out/report.docx").paragraphs if each.text == "One."
    ).paragraph_format.keep_with_next


def test_the_drawing_gives_the_bench_files_sizes():
    changes = ("covers = 1", "covers = 2"), ("tube_spacing_mm = 95", ""), ("edge_insulation_mm = 3", "")
    t, collector = Language("pt"), collector_of(heliobench.load_bench(shipped_bench("utfpr", *changes)))
    labels = " ".join(re.findall("<!-- (.*?) -->", to_svg(collector_drawing(collector, t), False, t), re.DOTALL))
    sizes = re.findall(r"= ([\d,]+\smm?)", labels.replace("\xa0", " "))
    assert sorted(sizes) == sorted(["1 m", "1 m", "100 mm", "29 mm", "0,5 mm", "9,52 mm", "7,94 mm", "5 mm"])
    assert "Isolamento lateral" not in labels


@pytest.mark.parametrize(
    ("measured", "stated", "winds"),
    [(False, 2.4, (1.3, 3.5)), (True, 5.0, (1.3, 3.5)), (False, 0.5, (0, 1.6))],
    ids=["stated", "measured", "nearly still"],
)
def test_the_efficiency_from_the_plate_at_both_winds(measured, stated, winds):
    """Each panel is the model at that wind. A window of one minute at noon has a sun that does not move."""
    wind = 'wind = { role = "wind", unit = "m/s", uncertainty = [] }\n' if measured else ""
    built = (
        Path(shipped_bench("utfpr")).read_text("utf-8").partition("[collector.construction]")[2].partition("[fluid]")[0]
    )
    changes = ("[collector]", f"wind_m_s = {{ value = {stated}, half_width = 1.1 }}\n[collector]"), ("2.0", "1.0")
    plate = 'plate = { role = "plate", unit = "C", uncertainty = [] }\n'
    bench = plain_bench(
        *changes,
        extra=f"{plate}{wind}[collector.construction]{built}tube_coefficient_w_m2k = 465\ncover_b0 = 0\ncover_kd = 1\n",
    )
    table = steady_table(41, "5s", t_out=33.0, plate=[50 + row / 2 for row in range(41)], wind=[1.3, 3.5] * 20 + [2.0])
    result = heliobench.analyze(saved(table), bench, start="00:00", end="23:59")
    ends = [(each.model, each.wind_m_s) for each in result.from_plate_by_wind]
    assert ends == [(key, wind) for key in ("empirical", "resistance") for wind in winds]
    for each in result.from_plate_by_wind:
        at = {"irradiance_w_m2": 1000, "inlet_c": 30, "ambient_c": 24, "flow_kg_s": 0.04, "plate_c": 60}
        steady = getattr(heliobench.model(bench, **at, wind_m_s=each.wind_m_s), each.model)
        assert each.fit(60.0)[0] == pytest.approx(steady["efficiency"].value, abs=1e-4)


def test_the_density_beside_the_flow_is_that_of_water(calibrated_run):
    table = heliobench.analyze(calibrated_run).table.iloc[0]
    assert table["density_kg_m3"] == pytest.approx(
        PropsSI("D", "T", table["inlet_c"] + 273.15, "P", 101325, "Water"), abs=0.05
    )
