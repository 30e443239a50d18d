"""The manual's commands run, and its links lead somewhere."""

import re
import shlex
import shutil
from pathlib import Path

import click
import pvlib
import pytest
from builders import POINTS

import heliobench
from heliobench.cli import cli

ROOT = Path(__file__).resolve().parents[2]
PAGES = {path.relative_to(ROOT).as_posix(): path for path in (*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md")))}


def text_of(page):
    return PAGES[page].read_text(encoding="utf-8")


def commands_in(text):
    return [
        shlex.split(line, comments=True)[1:] for line in re.findall(r"^ *(heliobench [a-z].*)$", text, re.MULTILINE)
    ]


def commands_of(page, mark):
    blocks = re.findall(r"^```(\w*)\n(.*?)^```", text_of(page), re.DOTALL | re.MULTILINE)
    return commands_in("\n".join(block for kind, block in blocks if kind == mark))


def at_the_desk(words):
    """A command for a real bench, emulated and cut short. A page stays on loopback, and a replay ends by itself."""
    words = [{"90min": "5min", "0.0.0.0": "127.0.0.1"}.get(word, word) for word in words]
    if words[0] == "replay":
        return [*(word for word in words if word != "--live"), "--speed", "1e6"]
    if words[0] == "record":
        Path(words[words.index("--out") + 1]).unlink(missing_ok=True)
        words += ["--duration", "5min"] * ("--find-faults" not in words)
        words += ["--port", "0", "--speed", "1e6"] * ("--live" in words)
    return words + ["--simulate"] * (words[0] in ("check", "record"))


def parse(words):
    cli.commands[words[0]].make_context(words[0], words[1:], parent=click.Context(cli))


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page, "sh")])
def test_examples_run(run, page):
    if page.startswith(("docs/guide/", "docs/guia/")):
        shutil.copytree(ROOT / "docs/guide/files", ".", dirs_exist_ok=True)
    for name, content in re.findall(r"`(\S+)`:\n\n```(?:csv|toml)\n(.*?)```", text_of(page), re.DOTALL):
        Path(name).write_text(content, encoding="utf-8")
    for words in commands_of(page, "sh"):
        result = run(*words)
        assert result.exit_code == 0, (words, result.output)
    assert [name for name in re.findall(r"`(tcc/\S+)`", text_of(page)) if not Path(name).is_file()] == []


@pytest.mark.parametrize("page", [page for page in PAGES if commands_of(page, "")])
def test_examples_for_ones_own_bench_and_files_run(run, page, calibrated_run):
    if commands_of(page, "")[0][0] != "init":
        heliobench.init()
    shutil.copy(calibrated_run, "run.sqlite")
    heliobench.export("run.sqlite", "table.csv")
    if re.search("city.epw|day-curve", text_of(page)):
        shutil.copy(Path(pvlib.__file__).with_name("data") / "723170TYA.CSV", "city.epw")
        Path("points.csv").write_text(POINTS)
        heliobench.curve("points.csv", "bench.toml", out="day-curve", report=False)
    for words in commands_of(page, ""):
        result = run(*at_the_desk(words))
        assert result.exit_code == 0, (words, result.output)


def test_the_examples_of_help_parse():
    examples = commands_in("\n".join(task.example for task in cli.tasks))
    assert len(examples) == len(cli.tasks)
    for words in examples:
        parse(words)


def test_every_command_is_grouped_documented_and_has_an_example(run):
    assert sorted(command.name for task in cli.tasks for command in task.commands) == sorted(cli.commands)
    for name in cli.commands:
        assert f"| `{name}" in text_of("docs/reference/commands.md")
        assert f"heliobench {name}" in " ".join(run(name, "--help").stdout.split()).partition("Example")[2]


@pytest.mark.parametrize("page", PAGES)
def test_links(page):
    index = PAGES[page].with_name("README.md")  # The guide has its own.
    index = index if index.exists() and index != PAGES[page] else ROOT / "README.md"
    assert page == "README.md" or f"{PAGES[page].relative_to(index.parent).as_posix()})" in index.read_text("utf-8")
    for target, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", text_of(page)):
        path = PAGES[page].parent / target if target else PAGES[page]
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings], anchor
