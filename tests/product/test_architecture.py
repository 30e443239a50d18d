"""docs/architecture.md describes the tree as it is, and its recipes work when they are followed to the letter."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from html import unescape
from pathlib import Path

import pytest
from app_client import Client
from builders import plain_bench, saved, steady_table
from stage import LOGGER

from daq.translation.catalogue import catalogue_path, translations

ROOT = Path(__file__).resolve().parents[2]
PAGE = (ROOT / "docs/architecture.md").read_text(encoding="utf-8")
PACKAGES = ("heliobench", "analysis", "daq", "model")
FOLDERS = {path.parent.relative_to(ROOT) for package in PACKAGES for path in (ROOT / package).rglob("__init__.py")}


@pytest.mark.parametrize("package", ["analysis", "daq"])
def test_few_modules_are_outside_a_folder(package):
    assert len(list((ROOT / package).glob("*.py"))) <= 3


def test_every_folder_is_in_an_import_contract():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["tool"]["importlinter"][
        "contracts"
    ]
    listed = {
        Path(*container.split("."), name.strip())
        for contract in contracts
        for container in contract.get("containers", [""])
        for layer in contract.get("layers", [])
        for name in layer.split("|")
    }
    assert FOLDERS - listed == set()


def test_the_folders_of_the_tests_mirror_the_source():
    tested = {path.parent.relative_to(ROOT / "tests") for path in (ROOT / "tests").rglob("test_*.py")}
    assert tested - FOLDERS == {Path("product")}
    covered = {*tested, *(parent for folder in tested for parent in folder.parents)}
    assert {folder for folder in FOLDERS if len(folder.parts) <= 2} - covered == set()


def test_the_page_names_every_folder_and_no_file_that_is_gone():
    assert [folder for folder in FOLDERS if len(folder.parts) == 2 and f"| `{folder.name}/` |" not in PAGE] == []
    paths = re.findall(rf"`((?:{'|'.join(PACKAGES)}|tests)/[\w/.]*)`", PAGE)
    assert {Path(path).stem for path in paths if not (ROOT / path).exists()} == {"acme", "incident"}


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A copy of the source, with the code of every recipe."""
    root = tmp_path_factory.mktemp("clone")
    for folder in (*PACKAGES, "bench_configs", "scripts"):
        shutil.copytree(ROOT / folder, root / folder)
    steps = re.findall(r"`(\S+\.py)`(?:, add)?:\n\n```python\n(.*?)```", PAGE, re.DOTALL)
    for path, code in steps:
        with (root / path).open("a", encoding="utf-8") as file:
            file.write(code)
    assert len(steps) == PAGE.count("```python")
    return root


def python(clone, *words, cwd=None):
    environment = os.environ | {"PYTHONPATH": str(clone), "PYTHONUTF8": "1"}
    done = subprocess.run([sys.executable, *words], capture_output=True, env=environment, cwd=cwd, check=False)
    assert done.returncode == 0, (done.stdout, done.stderr)
    return done.stdout.decode()


def json_of(clone, line):
    return json.loads(python(clone, "-m", "heliobench", *line.split(), "--json"))


def test_the_recipe_for_a_command_touches_at_most_ten_files(clone):
    recipe = PAGE.partition("### A command")[2].partition("### A model")[0]
    assert len(set(re.findall(r"`([\w/]+\.(?:py|toml|po|txt|md))`", recipe))) == 10
    layers = (
        (ROOT / "pyproject.toml").read_text(encoding="utf-8").replace("| prediction |", "| prediction | incident |")
    )
    (clone / "pyproject.toml").write_text(layers, encoding="utf-8")
    lint = "from importlinter.cli import lint_imports_command as lint; lint(['--no-cache'])"
    assert " 0 broken" in python(clone, "-c", lint, cwd=clone)


def test_the_new_command_has_its_flags_its_json_and_its_report(clone):
    result = json_of(clone, f"incident {plain_bench()} --irradiance 250 --pdf")
    assert (result["power_w"], result["messages"][0]["cures"][0]["options"]) == (2 * 250, ["irradiance"])
    report = Path("incident/report.html").read_text(encoding="utf-8")
    assert ("too weak for a test" in report, "--irradiance" in report) == (True, False)
    assert Path("incident/report.pdf").read_bytes().startswith(b"%PDF")


def test_the_new_command_has_its_page(clone):
    bench, environment = str(plain_bench()), os.environ | {"PYTHONPATH": str(clone)}
    words = [sys.executable, "-m", "heliobench", "app", "--no-browser", "--port", "0"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, env=environment, text=True) as server:
        try:
            app = Client(server.stdout.readline().strip())
            assert 'href="/incident?' in app.page("")
            assert 'name="irradiance"' in app.page("incident")
            assert "from 0 to 2000" in app.do("incident", bench=bench, irradiance="2500")["errors"]["irradiance"]
            shown = unescape(app.do("incident", bench=bench, irradiance="250")["swap"]["incident"])
            for part in ("receives 500 W", "Raise “Irradiance”.", "heliobench incident bench-incident.test.toml"):
                assert part in shown
            assert json_of(clone, "incident bench-incident.test.toml --no-report")["power_w"] == 2 * 250
            assert "report.docx" in app.do("incident-report", bench=bench, format="docx")["download"]
        finally:
            server.terminate()


def test_the_recipes_for_a_model_a_role_and_an_instrument(clone):
    table, bench = saved(steady_table(p=155.0)), plain_bench(extra='p = { role = "pressure", unit = "kPa" }')
    result = json_of(clone, f"analyze {table} --bench {bench} --out out --lang pt")
    assert result["efficiency"]["typical"]["value"] == pytest.approx(0.75 - 6 * 6 / 1000)
    assert (result["verdicts"]["typical"]["result"], result["mean"]["pressure_kpa"]["value"]) == ("disagrees", 155)
    assert "Typical collector" in Path("out/report.html").read_text(encoding="utf-8")

    meter = 'instruments.meter = { driver = "acme", resource = "COM2", probe = 2 }\n'
    meter += 'channels.flow = { role = "flow", instrument = "meter", sensor = "serial", unit = "kg/h" }\n'
    Path("acme.toml").write_text(LOGGER + meter)
    summary = json_of(clone, "record acme.toml --simulate --duration 1min --out run.sqlite")
    assert summary["instruments"]["meter"] == "ACME EMULATED"
    assert summary["channels"][2]["mean"] == pytest.approx(0.04, rel=0.03)


def test_the_sentences_of_the_recipes_reach_the_catalogue(clone):
    told = {"The sunlight is too weak for a test.", "Raise {OPTION:irradiance}.", *re.findall(r'say\("(.*?)"', PAGE)}
    new = told - translations(catalogue_path("pt_BR")).keys()
    assert f": {len(new)} sentences to translate" in python(clone, clone / "scripts/update_catalogues.py")
