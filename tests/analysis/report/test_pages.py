"""The page limit, and what the first page holds. They are read from the PDF, by another library than wrote it."""

import re
from pathlib import Path

import pytest
from builders import POINTS, RATING, plain_bench, saved, steady_table
from PIL import Image
from pypdf import PdfReader

import heliobench

LONG = "Laboratório de Ensaios de Coletores Solares Planos da Universidade Tecnológica " * 4
SENSORS = 14


def pages(folder="out"):
    """Each page's text, with no spaces, as a PDF does not keep them reliably."""
    return [squeezed(page.extract_text()) for page in PdfReader(Path(folder, "report.pdf")).pages]


def squeezed(text):
    return re.sub(r"[\s\u200b\xad-]", "", text)


def crowded_bench():
    """Every text is long, there are six photographs, and many sensors have warnings of their own."""
    Image.new("RGB", (400, 300), "teal").save("photo.png")
    lab = "".join(f'{key} = "{LONG}"\n' for key in ("name", "address", "operator", "client", "report_number"))
    lab += f'approved_by = "{LONG}"\nremarks = """{(LONG + chr(10)) * 30}"""\nlogo = "photo.png"\n'
    lab += "photos = [" + f'{{ file = "photo.png", caption = "{LONG}" }},' * 6 + "]\n"
    maker = f'manufacturer = "{LONG}", serial_number = "{LONG}"'
    sensors = "".join(
        f'"{n} {LONG[:70]}" = {{ role = "plate", column = "p{n}", {maker}, calibration_certificate = "{n} {LONG}" }}\n'
        for n in range(SENSORS)
    )
    return plain_bench(
        ("[site]", f'[lab]\n{lab}[site]\nname = "{LONG}"'),
        ("[collector]", f'[collector]\nname = "{LONG}"\n' + maker.replace('", ', '"\n')),
        ('"probe"', f'"{LONG}"'),
        extra=sensors + RATING.format(0.68),
    )


def crowded_data():
    return saved(steady_table(**{f"p{n}": [45.0] * (58 - n) + ["bad"] * (2 + n) for n in range(SENSORS)}))


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_an_ordinary_test_takes_six_pages_at_most(calibrated_run, lang):
    heliobench.analyze(calibrated_run, out="out", pdf=True, lang=lang)
    assert len(pages()) <= 6


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_so_does_one_with_long_names_and_many_warnings(lang):
    result = heliobench.analyze(crowded_data(), crowded_bench(), out="out", pdf=True, lang=lang)
    text = pages()
    assert (len(result.warnings) > 2 * SENSORS, len(text) <= 6) == (True, True)
    headline, more, last = {
        "en": ("The measured efficiency is (64.0 ± 1.6) %", "Read the other warnings", "Approved by"),
        "pt": ("A eficiência medida é (64,0 ± 1,6) %", "Leia também os demais avisos", "Aprovado por"),
    }[lang]
    assert (squeezed(headline) in text[0], squeezed(more) in text[0], squeezed(last) in text[-1]) == (True,) * 3
    # The last of them is the only one of its kind, and the many others must not crowd it out.
    assert "SRCC" in text[0]


def test_and_a_curve_with_long_names_and_many_points():
    header, *rows = POINTS.splitlines()
    Path("points.csv").write_text("\n".join([header, *rows * 9]))
    heliobench.curve("points.csv", bench=crowded_bench(), out="out", pdf=True, lang="pt")
    text = pages()
    assert len(text) <= 6
    assert all(squeezed(words) in text[0] for words in ("Eficiência óptica", "Condições dos pontos", "Figura 1."))


def test_the_first_page_stands_alone():
    names = ("[site]", '[lab]\nname = "Sun lab"\noperator = "Night shift"\n[site]\nname = "The roof"')
    bench = plain_bench(names, ("[collector]", '[collector]\nname = "Panel 7"'), extra=RATING.format(0.9))
    table = steady_table(g=[1000.0] * 59 + [None], note="x")
    result = heliobench.analyze(saved(table), bench, out="out", pdf=True)
    first = pages()[0]
    expected = [
        *("Sun lab", "Night shift", "The roof", "Panel 7", "2025-03-20 11:30 to 12:28 (UTC−3)"),
        *(
            "Irradiance (W/m²)",
            "1000 ± 20",
            "Inlet (°C)",
            "30.000 ± 0.059",
            "Air (°C)",
            "Flow (L/min)",
            "2.400 ± 0.024",
        ),
        *("The wind was not measured.", "(64.0 ± 1.6) %", "The test measures less heat than the data sheet"),
        *(warning[:25] for warning in result.warnings),
    ]
    assert result.warnings
    assert [words for words in expected if squeezed(words) not in first] == []
    assert re.findall(r"Figure\d\.", first) == ["Figure1."]


def test_a_full_report_leaves_nothing_out_and_changes_no_result():
    data, bench = crowded_data(), crowded_bench()
    heliobench.analyze(data, bench, out="short")
    heliobench.analyze(data, bench, out="out", pdf=True, full=True)
    text = "".join(pages())
    assert all(squeezed(f"Column ‘p{n}’ has {2 + n} cells") in text for n in range(SENSORS))
    for words in ("All uncertainty budgets", "Coefficients of the polynomials", "heat_capacity_j_kgk = [[0, 4000]"):
        assert squeezed(words) in text
        assert words not in Path("short/report.html").read_text(encoding="utf-8")
    for name in ("results.json", "tables/budget.csv", "tables/table-polynomial-flow.csv"):
        assert Path("short", name).read_bytes() == Path("out", name).read_bytes()
