"""The Portuguese catalogue: what it holds, how it is read, and how it is brought up to date."""

import ast
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from string import Formatter

import pytest
from update_catalogues import ROOT, sentences_in, update

import heliobench
from daq.common.sentences import TERMS
from daq.run.events import read_event
from daq.translation.catalogue import catalogue_path, read_catalogue, translations
from daq.translation.language import Language

PATH = catalogue_path("pt_BR")
PORTUGUESE = translations(PATH)
HEADER = 'msgid ""\nmsgstr ""\n"Language: pt_BR\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'


@pytest.fixture(scope="module")
def templates():
    return {sentence for sentence, _ in sentences_in(ROOT)}


def written(entries, tmp_path):
    (tmp_path / "own.po").write_text(HEADER + entries, encoding="utf-8")
    return tmp_path / "own.po"


def test_every_template_has_a_translation(templates):
    assert templates - PORTUGUESE.keys() == set(), "run 'python start.py translate', and fill these in"


def test_no_error_for_the_user_is_plain_english():
    """A text that is not built with `say` never reaches the catalogue, so the test above would miss it."""
    sources = [path for package in ("analysis", "daq", "heliobench") for path in (ROOT / package).rglob("*.py")]
    nodes = [(path, node) for path in sources for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))]
    classes, errors = [node for _, node in nodes if isinstance(node, ast.ClassDef)], {"HeliobenchError"}
    while more := {each.name for each in classes if errors & set(map(ast.unparse, each.bases))} - errors:
        errors |= more
    plain = {
        path.relative_to(ROOT).as_posix()
        for path, node in nodes
        if isinstance(node, ast.Call) and ast.unparse(node.func) in errors
        if any(isinstance(each, ast.Constant | ast.JoinedStr) and " " in ast.unparse(each) for each in node.args)
    }
    # These two speak to contributors: of a broken translation, and of a driver that departs from its trace.
    assert plain <= {"daq/translation/catalogue.py", "daq/drivers/playback.py"}


def test_no_translation_is_left_over(templates):
    assert {message.id for message in read_catalogue(PATH)} - {""} - templates == set()


def test_every_sentence_that_a_released_run_can_hold_is_translated():
    """Lines may be added to stored-sentences.txt, and never removed."""
    stored = Path(__file__).with_name("stored-sentences.txt").read_text(encoding="utf-8").splitlines()
    assert set(stored) - PORTUGUESE.keys() == set()


def test_the_events_of_a_run_of_format_1_are_translated():
    Path("run.sqlite").write_bytes((ROOT / "tests/product/format-1/run.sqlite").read_bytes())
    with closing(sqlite3.connect("run.sqlite")) as db:
        events = {row[2]: read_event(row[1:]) for row in db.execute("SELECT * FROM events")}
    told = {kind: Language("pt")(event.text) for kind, event in events.items()}
    assert [kind for kind, event in events.items() if told[kind] == event.text] == ["note"]
    assert ("varreduras" in told["start"], "scans" in told["start"]) == (True, False)


def test_an_entry_that_is_empty_or_needs_work_is_not_used(tmp_path):
    entries = 'msgid "sun"\nmsgstr "sol"\n\n#, fuzzy\nmsgid "air"\nmsgstr "aro"\n\nmsgid "wind"\nmsgstr ""\n'
    assert translations(written(entries, tmp_path)) == {"sun": "sol"}


@pytest.mark.parametrize("translated", ["{numero} amostras", "{count amostras", "{count.real} amostras", "amostras"])
def test_a_translation_with_a_broken_placeholder_is_named(tmp_path, translated):
    with pytest.raises(heliobench.HeliobenchError, match=r"own.po: the translation of '\{count\} samples'"):
        translations(written(f'msgid "{{count}} samples"\nmsgstr "{translated}"\n', tmp_path))


def test_an_update_adds_new_sentences_and_keeps_those_that_runs_may_hold(tmp_path):
    path = written(
        '#: daq/loop.py\nmsgid "Stopped."\nmsgstr "Parou."\n\n#: analysis/a.py\nmsgid "Old."\nmsgstr "Velho."\n\n'
        '# A note.\n#: daq/loop.py\nmsgid "Kept."\nmsgstr "Mantido."\n\n#~ msgid "Back."\n#~ msgstr "Voltou."\n',
        tmp_path,
    )
    Path("daq").mkdir()
    Path("daq/loop.py").write_text('say("Kept."); say("95 % bands of {x}", x=say("Back."))')
    assert [update(path, tmp_path), update(path, tmp_path)] == [1, 1]
    assert translations(path) == {"Stopped.": "Parou.", "Kept.": "Mantido.", "Back.": "Voltou."}
    text = path.read_text(encoding="utf-8")
    assert ("# A note." in text, "python-format" in text, text.count('"Back."')) == (True, False, 1)


def placeholders(template):
    """In a term, a word in capitals such as FILE is translated, and a number takes a decimal comma."""
    fields = ((name, spec) for _, name, spec, _ in Formatter().parse(template) if name)
    return {(name, re.sub("[A-Z]{3,}|[.,]", "", spec) if name in TERMS else spec) for name, spec in fields}


def test_translations_keep_their_placeholders_and_put_the_day_first():
    for english, portuguese in PORTUGUESE.items():
        # A date with a T is one to type, which stays in ISO order.
        assert placeholders(portuguese) == placeholders(re.sub("%Y-%m-%d(?!T)", "%d/%m/%Y", english)), english


def test_translations_keep_their_numbers_with_decimal_commas():
    def numbers(template):
        words = " ".join(literal for literal, *_ in Formatter().parse(template))
        return sorted(re.findall(r"\d+(?:[.,]\d+)?", words.replace("0.0.0.0", "an address")))

    for english, portuguese in PORTUGUESE.items():
        shows_a_bench_file = re.search(r"= [\[{-]* ?\d", english) or " ponto" in portuguese  # it takes no commas
        if numbers(portuguese) != numbers(english) or not shows_a_bench_file:
            assert numbers(portuguese) == sorted(number.replace(".", ",") for number in numbers(english)), english


def test_no_translation_claims_conformity():
    assert [text for text in PORTUGUESE.values() if "conformidade" in text.lower()] == []


@pytest.mark.parametrize(
    ("variant", "term"),
    [
        ("arquivos? da bancada", "arquivo de bancada"),
        ("incertezas? padrão", "incerteza-padrão"),
        ("desvios? padrão", "desvio-padrão"),
        ("balanços? de incertezas|orçamento", "balanço de incerteza"),
        ("fator de cobertura|fator de expansão", "fator de abrangência"),
        ("emitância", "emissividade"),
        ("absortância", "absortividade"),
        ("chaves ópticas", "propriedades ópticas"),
    ],
)
def test_one_term_is_used_for_each_thing(variant, term):
    """The terms are those of the Brazilian VIM and GUM, and of Carvalho and Sionek."""
    assert [text for text in PORTUGUESE.values() if re.search(variant, text, re.IGNORECASE)] == [], f"write {term}"
