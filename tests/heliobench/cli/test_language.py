"""The terminal in Portuguese."""

import json
import re
from pathlib import Path

import pytest
from builders import edited

import heliobench

# Words that no Portuguese sentence, key or command of ours has.
ENGLISH = re.compile(r"(?<![\w'-])(the|is|and|with|not|of|it|has|are|Add|Give|Warning|Error)(?![\w'-])")
POINT = ("--irradiance", 900, "--inlet", 40, "--ambient", 25, "--wind", 2, "--flow", 0.04)


@pytest.mark.parametrize(
    "words",
    [
        ("analyze", "RUN", "--no-report"),
        ("analyze", "RUN"),
        ("show", "RUN"),
        ("export", "RUN", "--out", "table.csv"),
        ("init",),
        ("budget", "utfpr"),
        ("check", "mixed", "--simulate"),
        ("record", "arduino", "--simulate", "--duration", "20s", "--out", "new.sqlite"),
        ("model", "calibrated", *POINT),
        ("size", "--latitude", -23, "--clearness", 0.5, "--volume", 300, "--tilt", 40),
    ],
    ids=lambda words: words[0],
)
def test_results_have_no_english(run, calibrated_run, words):
    result = run(*(calibrated_run if word == "RUN" else word for word in words), "--lang", "pt")
    assert (result.exit_code, ENGLISH.findall(result.output)) == (0, []), result.output


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (("show", "nada.csv"), "Erro: nada.csv não existe."),
        (("budget", "wrong.toml"), "collector: a chave 'tilt_dg' é desconhecida. Você quis dizer 'tilt_deg'?"),
        (("budget", "utfpr", "--flow", "muito"), "'muito' não é um número"),
        (("budget", "utfpr", "--flow", "999.5"), "Uma vazão de 999,5 kg/s"),
        (("record", "utfpr"), "Falta '--out'."),
        (("show", "--tudo"), "A opção --tudo não existe."),
        (("mostre",), "O comando 'mostre' não existe."),
    ],
)
def test_errors_follow_the_environment(run, monkeypatch, words, expected):
    heliobench.init("utfpr", "wrong.toml")
    Path("wrong.toml").write_text(edited(Path("wrong.toml").read_text(), ("tilt_deg", "tilt_dg")))
    monkeypatch.setenv("HELIOBENCH_LANG", "pt")
    result = run(*words)
    assert (result.exit_code, expected in result.stderr, ENGLISH.findall(result.stderr)) == (2, True, []), result.stderr


def test_the_flag_outranks_the_environment_and_lasts_for_one_command(run, monkeypatch):
    assert "não existe" in run("--lang", "pt", "show", "v1.5.csv").stderr
    assert "v1.5.csv does not exist" in run("show", "v1.5.csv").stderr
    monkeypatch.setenv("HELIOBENCH_LANG", "pt")
    assert "v1.5.csv não existe" in run("show", "v1.5.csv").stderr
    assert "does not exist" in run("show", "v1.5.csv", "--lang", "en").stderr


def test_json_is_the_same_in_every_language(run):
    english, portuguese = (run("budget", "utfpr", "--json", "--lang", code).stdout for code in ("en", "pt"))
    assert json.loads(english) == json.loads(portuguese)


def test_the_environment_sets_the_reports_language_too(run, monkeypatch, calibrated_run):
    monkeypatch.setenv("HELIOBENCH_LANG", "pt")
    assert run("analyze", calibrated_run, "--out", "report").exit_code == 0
    assert 'lang="pt-BR"' in Path("report/report.html").read_text(encoding="utf-8")


def test_the_demo_writes_its_report_in_the_language_asked_for(run):
    result = run("demo", "--lang", "pt")
    assert (result.exit_code, ENGLISH.findall(result.output)) == (0, []), result.output
    assert 'lang="pt-BR"' in Path("heliobench-demo/report.html").read_text(encoding="utf-8")
