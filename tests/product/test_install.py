"""The product as it is installed and started."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from app_driver import User, running_app
from builders import PLAIN_BENCH, RATING, plain_bench, saved, steady_table

import heliobench
from daq.bench import find_bench

ROOT = Path(__file__).resolve().parents[2]


def python(*words, **environment):
    return subprocess.run([sys.executable, *words], capture_output=True, env=os.environ | environment, check=False)


def test_a_wheel_runs_the_demo_and_the_app_from_any_folder(tmp_path, browser):
    from hatchling.builders.wheel import WheelBuilder

    shutil.unpack_archive(next(WheelBuilder(str(ROOT)).build(directory="dist", versions=["standard"])), "site", "zip")
    program = "import heliobench; heliobench.demo('demo'); print(heliobench.__file__)"
    done = python("-c", program, PYTHONPATH=str(tmp_path / "site"))
    assert Path(done.stdout.decode().strip()).parent == tmp_path / "site/heliobench", done.stderr
    assert Path("demo/report.html").stat().st_size > 100_000
    with running_app(tmp_path / "demo", env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}) as link:
        user = User(browser, "pt")
        user.page.goto(link)
        user.press("run.sqlite")
        user.press("Analyse it")
        assert user.page.locator(".verdicts .badge").all_inner_texts() == ["concorda", "concorda"]
        user.page.goto(
            user.page.get_by_role("link", name="Guia").get_attribute("href").replace("/", link.partition("?")[0], 1)
        )
        assert user.page.locator("h1").inner_text() == "Ler o resultado"
        assert user.faults == []


def test_the_windows_launcher_has_windows_line_ends_and_plain_letters():
    content = (ROOT / "start-app.bat").read_bytes()
    assert content.isascii()
    assert content.count(b"\r\n") == content.count(b"\n")


def test_help_loads_no_heavy_library():
    loaded = python("-X", "importtime", "-m", "heliobench", "--help")
    assert b"analyze" in loaded.stdout
    assert not re.search(rb"numpy|pandas|pydantic|matplotlib|pyvisa|rich", loaded.stderr)


@pytest.mark.parametrize("name", ["model", "analysis"])
def test_a_users_file_that_hides_a_package_is_named(name):
    Path(f"{name}.py").write_text("")
    assert f"{name}.py hides heliobench's own package" in python("-c", "import heliobench").stderr.decode()


def test_a_windows_code_page_is_enough():
    bench = plain_bench(("t_amb = {", '"θ" = { column = "t_amb",'))
    done = python("-m", "heliobench", "show", saved(steady_table()), "--bench", bench, PYTHONIOENCODING="cp1252")
    assert "30.00 °C" in done.stdout.decode("cp1252"), done.stderr
    point = "--irradiance 1000 --inlet 40 --ambient 30 --wind 3 --flow 0.04"
    done = python("-m", "heliobench", "model", "solares", *point.split(), PYTHONIOENCODING="cp1252")
    assert (b"(tau alpha)" in done.stdout, b"?" in done.stdout) == (True, False), done.stderr


def test_an_unexpected_failure_has_no_traceback_without_debug(run, monkeypatch):
    monkeypatch.setattr("daq.data.summary.summarise", lambda *_: 1 / 0)
    result = run("show", saved(steady_table()))
    assert (result.exit_code, "--debug" in result.stderr) == (1, True)
    with pytest.raises(ZeroDivisionError):
        run("show", "data.csv", "--debug")


def test_the_python_page_lists_every_public_name_and_its_examples_run():
    page = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
    for name in heliobench.__all__:
        assert getattr(heliobench, name)
        assert f"`{name}" in page
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, flags=re.DOTALL)), {})


HARDWARE_AND_SERVERS = {"pyvisa", "pymodbus", "serial", "usb", "starlette", "uvicorn"}
OTHER_FORMATS_AND_LANGUAGES = {"openpyxl", "python_calamine", "docx", "babel"}
SLOW = {"pvlib", "matplotlib.pyplot", "scipy"}
REPORTS = {"matplotlib", "jinja2", "typst", "tomlkit"}


@pytest.mark.parametrize(
    ("command", "needed", "spared"),
    [
        ("init --out new.toml", "pydantic", {"pandas", *REPORTS}),
        ("show data.csv", "pandas", REPORTS),
        ("analyze data.csv --bench bench.toml --no-report", "pandas", REPORTS),
        ("analyze data.csv --bench built.toml --pdf", "typst", set()),
        ("budget bench.toml", "numpy", REPORTS),
    ],
)
def test_a_command_loads_only_the_libraries_that_it_uses(command, needed, spared):
    saved(steady_table())
    plain_bench(extra=RATING.format(0.68))
    construction = "".join(find_bench("solares").read_text(encoding="utf-8").partition("[collector.construction]")[1:])
    water = (re.search(r'(?s)"ideal".*(?=\[channels)', PLAIN_BENCH)[0], '"water"\n')
    plain_bench(water, ("[site]", "[site]\nwind_m_s = 3"), extra=construction, name="built.toml")
    words = [sys.executable, "-X", "importtime", "-m", "heliobench", *command.split()]
    log = subprocess.run(words, capture_output=True, check=True).stderr.decode(errors="replace")
    loaded = set(re.findall(r"^import time:.*\| +([\w.]+)", log, re.MULTILINE))
    assert needed in loaded
    assert not loaded & (HARDWARE_AND_SERVERS | OTHER_FORMATS_AND_LANGUAGES | SLOW | spared)
