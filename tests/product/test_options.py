"""An option is declared once, and the function, the command and the app's form all follow the declaration."""

import ast
import inspect
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import heliobench
from daq.common.sentences import Sentence
from daq.options import kinds
from daq.options.command_line import flags_of
from daq.options.importing import FILE_OPTIONS
from daq.options.option_set import options_of_command
from heliobench.api import options_of
from heliobench.cli import cli

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = ("heliobench", "analysis", "daq", "model")
FUNCTIONS = [each for each in vars(heliobench).values() if inspect.isfunction(each) and "options" in vars(each)]
COMMANDS = [function for function in FUNCTIONS if options_of(function).command]

EVERY_VIEW = """
import inspect, re, sys, urllib.request, heliobench
from pathlib import Path
from click.testing import CliRunner
from heliobench.app.server import serve_app
from heliobench.cli import cli

for function in (heliobench.analyze, heliobench.curve, heliobench.budget):
    assert inspect.signature(function).parameters["tolerance_pct"].default == 7.5
    assert "tolerance_pct : float, default 7.5" in function.__doc__
    assert "[default: 7.5]" in " ".join(CliRunner().invoke(cli, [function.__name__, "--help"]).output.split())
assert heliobench.budget("calibrated").tolerance_pct == 7.5
assert '"tolerance_pct": 7.5' in CliRunner().invoke(cli, ["analyze", "run.sqlite", "--json", "--no-report"]).stdout
with serve_app(Path(), 0) as link:
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    page = opener.open(link.replace("/?", "/analyse?file=run.sqlite&")).read().decode()
assert 'name="tolerance" value="7.5"' in page
"""


def test_one_edit_changes_the_tolerance_everywhere(tmp_path, calibrated_run):
    for folder in (*PACKAGES, "bench_configs"):
        shutil.copytree(ROOT / folder, tmp_path / "clone" / folder)
    path = tmp_path / "clone/analysis/options/testing.py"
    path.write_text(path.read_text(encoding="utf-8").replace("default=5.0", "default=7.5", 1), encoding="utf-8")
    shutil.copy(calibrated_run, "run.sqlite")
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "clone")}
    done = subprocess.run([sys.executable, "-c", EVERY_VIEW], capture_output=True, text=True, env=environment)
    assert done.returncode == 0, done.stderr


def values_by_name(tree):
    """Each name that is given a literal: as a parameter's default, a field's, a keyword, a variable or a key."""
    for node in ast.walk(tree):
        if isinstance(node, ast.arguments):
            yield from zip((each.arg for each in node.args[::-1]), node.defaults[::-1], strict=False)
            yield from zip((each.arg for each in node.kwonlyargs), node.kw_defaults, strict=True)
        elif isinstance(node, ast.AnnAssign):
            yield ast.unparse(node.target), node.value
        elif isinstance(node, ast.Assign):
            yield ast.unparse(node.targets[0]).lower().lstrip("_").removeprefix("default_"), node.value
        elif isinstance(node, ast.keyword):
            yield node.arg, node.value
        elif isinstance(node, ast.Dict):
            yield from ((getattr(key, "value", None), value) for key, value in zip(node.keys, node.values, strict=True))


def test_no_default_number_is_written_a_second_time():
    numbers = {
        (each.name, value)
        for each in options_of_command()
        for value in (each.default, each.fallback)
        if type(value) in (int, float) and value not in (0, 1)
    }
    assert ("tolerance_pct", 5) in numbers
    places = {}
    for path in (path for package in ("heliobench", "analysis") for path in (ROOT / package).rglob("*.py")):
        for name, value in values_by_name(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(value, ast.Constant) and isinstance(name, str) and (name, value.value) in numbers:
                places.setdefault((name, value.value), []).append(path.relative_to(ROOT).as_posix())
    # A declaration takes the port from the one constant that the server uses too.
    assert places == {("port", 8765): ["heliobench/live/__init__.py"]}


def test_only_the_declarations_make_flags_and_fields():
    by_hand = [
        path.name
        for path in (ROOT / "heliobench/cli").rglob("*.py")
        if re.search(r"click\.(?i:option|argument)\(", path.read_text(encoding="utf-8"))
    ]
    assert sorted(by_hand) == ["language.py", "options.py"]
    for path in (ROOT / "heliobench/app/page").glob("*.html"):
        assert not re.search(r'parts\.entry\([^\n]*"\d', path.read_text(encoding="utf-8")), path.name


def test_every_flag_has_a_title_and_a_help_that_can_be_translated():
    for each in (*options_of_command(), *FILE_OPTIONS.values()):
        if each.flag:
            assert isinstance(each.help, Sentence), each.flag
            assert isinstance(each.title, Sentence) or each.title in ("PDF", "Word", "b0"), each.flag


def example_of(option):
    """A value that the option can take, and that is not its default."""
    if option.choices:
        return list(option.choices)[1]
    if option.kind in (kinds.NUMBER, kinds.WHOLE):
        return min(option.limits.high, 10**8) if option.limits else 2
    by_kind = {kinds.DURATION: "90s", kinds.NUMBERS_BY_KEY: {"inlet_deviation_k": 0.2}, kinds.NAMES: "bond,back_loss"}
    by_kind |= {kinds.SWITCH: not option.default, kinds.IMPORT_TABLE: {"clock_offset": "-90s", "converted": False}}
    return by_kind.get(option.kind, f"a {option.name}")


@pytest.mark.parametrize("function", COMMANDS, ids=lambda function: function.__name__)
def test_the_command_line_and_the_plain_values_give_the_same_choices_back(function, run, monkeypatch):
    declared = options_of(function)
    clashing = {
        "report",
        "reference_uncertainty",
        "paused",
        "windows",
        *(["name"] if function is heliobench.init else []),
    }
    values = {
        name: example_of(each)
        for name, each in declared.options.items()
        if (each.flag or each.kind is kinds.IMPORT_TABLE) and name not in clashing
    }
    chosen = declared(**values)
    assert declared.from_plain(chosen.to_plain()) == chosen
    received = []

    def receive(*arguments, **keywords):
        received.append(declared(*arguments, **keywords).to_plain())
        raise heliobench.InputError("received")

    monkeypatch.setattr(heliobench, function.__name__, receive)
    run(declared.command, *(word for pair in flags_of(chosen) for word in pair if word))
    assert received == [chosen.to_plain()]


def test_every_command_is_declared():
    assert {options_of(function).command for function in COMMANDS} | {"app"} == set(cli.commands)


def test_help_loads_no_large_library():
    program = "import sys; from heliobench.cli import cli; cli(['analyze', '--help'], standalone_mode=False)\n"
    program += "print({'numpy', 'pandas', 'pydantic', 'rich'} & sys.modules.keys())"
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert done.stdout.endswith("set()\n")
