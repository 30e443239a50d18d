"""Whatever a user types stays text, in every output."""

import csv
import io
import json
import re
import tomllib
import zipfile
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from builders import POINTS, RATING, edited, plain_bench, steady_table

from daq.bench import find_bench

MARKUP = "=1+1 \"a\" 'b' \\n {0} %s [bold]x[/] <script>alert(1)</script> &amp; $\\frac{$ #x *y* _z `"
CONTROLS = "\x1b]0;title\x07\x1b[31m \b\f\r\x7f\x9b\u202e\uffff\0"
TEXT = f"{MARKUP} {CONTROLS}"
ACTIVE = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202e\uffff]")


def quoted(label=""):
    return json.dumps(f"{TEXT} {label}".strip())


def hostile_bench():
    lab = "".join(f"{key} = {quoted()}\n" for key in ("name", "address", "operator", "client", "report_number"))
    fitted = "coefficients = [0.1], covariance = [[1e-4]], range = [0, 9], date = 2025-01-31"
    correction = f"correction = {{ {fitted}, source = {quoted()} }}"
    return plain_bench(
        ("[site]", f"[lab]\n{lab}[site]\nname = {quoted()}"),
        ("[collector]", f"[collector]\nname = {quoted()}"),
        ('"ideal"', quoted()),
        ("t_in = {", f'{quoted("in")} = {{ column = "t_in", {correction},'),
        ("t_out = {", f'{quoted("out")} = {{ column = "t_out",'),
        ("g = {", f'{quoted("sun")} = {{ column = "g",'),
        ('"probe"', f"{quoted()}, shared = {quoted()}"),
        ('"scale"', quoted("scale")),
        extra=f'{quoted("plate")} = {{ role = "plate", column = "tp" }}\n' + RATING.format(0.68),
    )


@pytest.fixture
def harmless(run):
    def check(*words, status=0):
        result = run(*words)
        assert result.exit_code == status, result.output
        assert not ACTIVE.search(result.output)
        return result.output

    return check


def assert_harmless(folder):
    for path in Path(folder).rglob("*.*"):
        if path.suffix == ".svg":
            ElementTree.parse(path)
        elif path.suffix == ".html":
            page = path.read_text(encoding="utf-8")
            assert ("<script" in page, "&lt;script&gt;" in page, ACTIVE.search(page)) == (False, True, None)
        elif path.suffix == ".tex":
            text = path.read_text(encoding="utf-8")
            assert (ACTIVE.search(text), re.search(r"\\frac|(?<!\\)(%s|#x|&amp)", text)) == (None, None), path
        elif path.suffix == ".docx":
            with zipfile.ZipFile(path) as document:
                text = "".join(ElementTree.fromstring(document.read("word/document.xml")).itertext())
            assert ("<script>alert(1)</script> &amp;" in text, ACTIVE.search(text)) == (True, None)
        elif path.suffix == ".csv":
            # A Portuguese report's tables have semicolons. A spreadsheet may be set to either separator.
            text = path.read_text(encoding="utf-8-sig")
            cells = [cell for mark in ",;" for row in csv.reader(io.StringIO(text), delimiter=mark) for cell in row]
            assert not [cell for cell in cells if cell.startswith("=") or ACTIVE.search(cell)], path
    assert Path(folder, "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.fixture
def data():
    typed = TEXT.replace("\r", "")
    table = steady_table(tp=45.0).assign(**{typed: 1.5, "comment": typed})
    table.to_csv("data.csv")
    return "data.csv"


def test_a_test_and_its_report(harmless, data):
    bench = hostile_bench()
    assert r"\x1b]0;title" in harmless("show", data)
    assert MARKUP in harmless("import", data, "--bench", bench, "--out", "run.sqlite")
    harmless("analyze", "run.sqlite", "--out", "out", "--pdf", "--docx", "--lang", "pt")
    assert_harmless("out")
    assert (
        json.loads(harmless("show", "run.sqlite", "--json").partition("\n}")[0] + "}")["channels"][0]["name"]
        == f"{TEXT} in"
    )
    harmless("budget", bench)
    harmless("show", data, "--bench", bench, "--time-column", TEXT, status=2)
    harmless("show", "no such \x1b]0;file\x07.csv", status=2)


def test_small_digits_in_a_name_reach_latex_as_commands(harmless):
    bench = plain_bench(('"probe"', '"T₁ in h⁻¹"'))
    steady_table().to_csv("data.csv")
    harmless("analyze", "data.csv", "--bench", bench, "--out", "out")
    table = Path("out/tables/table-budget.tex").read_text(encoding="utf-8")
    assert r"T\textsubscript{1} in h\textsuperscript{$-$}\textsuperscript{1}" in table


def test_exports_and_drafts(harmless, data):
    bench = hostile_bench()
    for name in ("out.csv", "out.xlsx"):
        harmless("export", data, "--bench", bench, "--out", name)
        assert "38.00 °C" in harmless("show", name, "--bench", bench)
    assert not ACTIVE.search(Path("out.csv").read_text(encoding="utf-8"))
    assert all(cell.data_type != "f" for sheet in openpyxl.load_workbook("out.xlsx") for row in sheet for cell in row)
    harmless("init", "--from", data, "--out", "draft.toml")
    draft = Path("draft.toml").read_text(encoding="utf-8")
    assert (len(tomllib.loads(draft)["channels"]), ACTIVE.search(draft)) == (7, None)


def test_a_curve_and_a_calibration(harmless):
    Path("points.csv").write_text(POINTS)
    harmless("curve", "points.csv", "--bench", hostile_bench(), "--out", "out", "--pdf", "--docx")
    assert_harmless("out")
    Path("table.csv").write_text("reading,reference\n20.1,20\n40.3,40\n60.4,60\n")
    words = ("--channel", f"{TEXT} out", "--reference-uncertainty", 0.1, "--out", "new.toml")
    harmless("calibrate", "table.csv", "--bench", "bench.toml", *words)
    assert f"{TEXT} out" in tomllib.loads(Path("new.toml").read_text(encoding="utf-8"))["channels"]


def test_a_recording_and_a_year(harmless):
    text = find_bench("calibrated").read_text(encoding="utf-8")
    text = re.sub(r'(?m)^name = "(?!water).*"', lambda _: f"name = {quoted()}", text)
    text = edited(text, ("\nt_amb = ", f"\n{quoted()} = "), ("instruments.logger", f"instruments.{quoted()}"))
    Path("bench.toml").write_text(text.replace('= "logger"', f"= {quoted()}"), encoding="utf-8")
    harmless("check", "bench.toml", "--simulate")
    harmless("record", "bench.toml", "--simulate", "--duration", "1min", "--out", "run.sqlite")
    harmless("replay", "run.sqlite", "--speed", 1000)
    year = find_bench("belo-horizonte").read_text(encoding="utf-8")
    Path("year.toml").write_text(re.sub(r'(?m)^name = "(?!water).*"', lambda _: f"name = {quoted()}", year), "utf-8")
    harmless("annual", "year.toml", "--out", "out", "--pdf")
    assert_harmless("out")
