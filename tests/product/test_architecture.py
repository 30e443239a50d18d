"""docs/architecture.md describes the tree as it is, and its recipes work when they are followed to the letter."""

import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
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
    assert [path for path in paths if not (ROOT / path).exists()] == ["daq/drivers/acme.py", "daq/emulation/acme.py"]


def test_the_three_recipes(tmp_path):
    clone = tmp_path / "clone"
    for folder in (*PACKAGES, "bench_configs", "scripts"):
        shutil.copytree(ROOT / folder, clone / folder)
    steps = re.findall(r"`(\S+\.py)`(?:, add)?:\n\n```python\n(.*?)```", PAGE, re.DOTALL)
    for path, code in steps:
        with (clone / path).open("a", encoding="utf-8") as file:
            file.write(code)
    assert len(steps) == PAGE.count("```python")

    def python(*words):
        environment = os.environ | {"PYTHONPATH": str(clone)}
        done = subprocess.run([sys.executable, *words], capture_output=True, env=environment, check=False)
        assert done.returncode == 0, done.stderr
        return done.stdout

    def command(line):
        return json.loads(python("-m", "heliobench", *line.split(), "--json"))

    table, bench = saved(steady_table(p=155.0)), plain_bench(extra='p = { role = "pressure", unit = "kPa" }')
    result = command(f"analyze {table} --bench {bench} --out out --lang pt")
    assert result["efficiency"]["typical"]["value"] == pytest.approx(0.75 - 6 * 6 / 1000)
    assert (result["verdicts"]["typical"]["result"], result["mean"]["pressure_kpa"]["value"]) == ("disagrees", 155)
    assert "Typical collector" in Path("out/report.html").read_text(encoding="utf-8")

    meter = 'instruments.meter = { driver = "acme", resource = "COM2", probe = 2 }\n'
    meter += 'channels.flow = { role = "flow", instrument = "meter", sensor = "serial", unit = "kg/h" }\n'
    Path("acme.toml").write_text(LOGGER + meter)
    summary = command("record acme.toml --simulate --duration 1min --out run.sqlite")
    assert summary["instruments"]["meter"] == "ACME EMULATED"
    assert summary["channels"][2]["mean"] == pytest.approx(0.04, rel=0.03)

    new = set(re.findall(r'say\("(.*?)"', PAGE)) - translations(catalogue_path("pt_BR")).keys()
    assert f": {len(new)} sentences to translate".encode() in python(clone / "scripts/update_catalogues.py")
