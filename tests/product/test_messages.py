"""Every warning, question and error, as the terminal, the pages and a report word it."""

import ast
import json
import re
import sqlite3
from contextlib import closing
from pathlib import Path
from string import Formatter

import pytest
from builders import POINTS, plain_bench, saved, steady_table
from update_catalogues import ROOT, calls_in

import heliobench
from analysis.report.typesetting.runs import Typesetter, plain_text
from daq.bench.roles import ROLES
from daq.common import stored_sentences
from daq.common.messages import Message, message_of
from daq.common.sentences import TERMS, Sentence, say
from daq.run import events
from daq.translation.catalogue import catalogue_path, translations
from daq.translation.language import Language
from heliobench.app.routes import PAGES
from heliobench.app.wording import AppLanguage, sections
from heliobench.cli import cli
from heliobench.live.page_text import PageLanguage

FLAG = re.compile(r"(?<![\w-])--[a-z]")
CALLS = list(calls_in(ROOT))
SOURCES = {
    path.relative_to(ROOT).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("analysis", "daq", "heliobench")
    for path in (ROOT / package).rglob("*.py")
}


class AnyValue:
    """It takes every format."""

    def __format__(self, _):
        return "7"


def values_for(*templates):
    return dict.fromkeys(set(re.findall(r"\{(\w+)", "".join(templates))) - set(TERMS), AnyValue())


def literals(nodes):
    return [node.value for node in nodes if isinstance(node, ast.Constant)]


@pytest.fixture(scope="module")
def messages():
    """A cause or a cure that is built apart from its message is among `sentences`."""
    parts = [literals(call.args) for name, call, _ in CALLS if name != "say"]
    return [message_of(code, "warning", t[0], t[1:], values_for(*t)) for code, *t in parts if t]


@pytest.fixture(scope="module")
def sentences():
    """All that are not for the terminal alone. An option's help is shown in the app too."""
    templates = {call.args[0].value for name, call, file in CALLS if name == "say" and "/cli/" not in file}
    return [Sentence(template, values_for(template)) for template in sorted(templates)]


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_only_the_terminal_prints_flags(messages, sentences, lang):
    terminal, typesetter = Language(lang), Typesetter(Language(lang))
    views = {f"app /{name}": AppLanguage(lang, screen.controls) for name, screen in PAGES.items()}
    views |= {"live page": PageLanguage(lang), "report": lambda text: plain_text(typesetter(text))}
    # A sentence with no term is the same in every view.
    assert [each for each in sentences if not any(each.terms(*TERMS)) and FLAG.search(terminal(each))] == []
    with_terms = [each for each in sentences if any(each.terms(*TERMS))]
    as_cures = [Message("any", "warning", "Cause.", [each]) for each in with_terms]
    assert len(messages) > 500
    assert sum(bool(FLAG.search(terminal(each))) for each in messages) > 100
    for name, view in views.items():
        assert list(filter(FLAG.search, map(view, (*messages, *with_terms, *as_cures)))) == [], name
    for each in messages:
        assert terminal(each).split() == " ".join(map(terminal, (each.cause, *(c.text for c in each.cures)))).split()
        assert views["report"](each) == views["report"](each.cause)


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_a_page_keeps_the_cause_and_every_cure_that_it_can_carry_out(messages, lang):
    for screen in PAGES.values():
        page, on_it = AppLanguage(lang, screen.controls), {each.option.key for each in screen.controls}
        for each in messages:
            whole = page(each)
            kept = [cure.text for cure in each.cures if not cure.commands and set(cure.options) <= on_it]
            assert [part for part in (each.cause, *kept) if page(part).strip() not in whole] == []
            assert not each.cures or len(whole) > len(page(each.cause).rstrip())


def test_every_term_names_something_that_exists(messages, sentences):
    parts = [*sentences, *(part for each in messages for part in (each.cause, *(cure.text for cure in each.cures)))]

    def named(*kinds):
        return {term.partition(" ")[0] for each in parts if each for term in each.terms(*kinds)} - {"7"}

    params = [param for command in cli.commands.values() for param in command.params]
    flags = {flag.removeprefix("--") for param in params for flag in param.opts + param.secondary_opts}
    keys = {field.alias or key for section in sections() for key, field in section.model_fields.items()}
    assert named("OPTION", "SET_BY") - flags == set()
    assert named("COMMAND", "COMMAND_LINE") - set(cli.commands) == set()
    assert {path.removesuffix(".NAME").rpartition(".")[2] for path in named("KEY", "SECTION")} - keys == set()
    assert named("ROLE") - set(ROLES) == set()


def test_every_error_is_built_with_a_code():
    """The type checker holds the same for warnings, which are lists of `Message`."""
    uncoded = [
        f"{file}:{node.lineno}"
        for file, tree in SOURCES.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.Raise) and isinstance(node.exc, ast.Call)
        if not re.search(r"\.of$|^(ValueError|TypeError|OSError|_\w+)$", ast.unparse(node.exc.func))
        if any(isinstance(a, ast.Call) and ast.unparse(a.func) in ("say", "joined") for a in node.exc.args[-1:])
        if ast.unparse(node.exc.func)[0].isupper()
    ]
    assert uncoded == []


def test_no_code_is_renamed():
    """A line leaves message-codes.txt only when the program has no more cause to give that message."""
    built = {call.args[0].value for name, call, _ in CALLS if name != "say"}
    codes = {*built, *events._CODES.values(), "other_error", "stored_warning"}
    assert sorted(codes) == Path(__file__).with_name("message-codes.txt").read_text(encoding="utf-8").split()


def test_no_code_reads_the_words_of_a_message():
    """Only what translates, sets or stores a sentence looks at its template.

    `ports.py` reads an error of pyserial, and `shipped_words.py` the names of the sources of error in a bench file.
    """
    reading = re.compile(r"\.template\b| in str\((error|warning)\)|(error|warning|message|cause)\)?\.startswith\(")
    readers = {file for file, tree in SOURCES.items() if reading.search(ast.unparse(tree))}
    assert {Path(file).stem for file in readers} == {
        "sentences",
        "stored_sentences",
        "language",
        "runs",
        "first_page",
        "ports",
        "shipped_words",
    }


def test_one_message_in_the_terminal_the_app_and_a_report():
    with pytest.raises(heliobench.InputError) as raised:
        heliobench.analyze(saved(steady_table()), plain_bench(), start="15:00", end="16:00")
    message = raised.value.message
    assert (message.code, [cure.options for cure in message.cures]) == ("window_empty", [["from", "to"]])
    assert message.endswith("time. Choose --from and --to inside that, or leave both out.")
    assert AppLanguage("en", PAGES["analyse"].controls)(message).endswith(
        "Choose “From” and “To” inside that, or leave both out."
    )
    assert AppLanguage("en", PAGES["year"].controls)(message).endswith(
        "time. This page has no control for that. The command line has one."
    )
    assert plain_text(Typesetter(Language("en"))(message)).endswith("America/Sao_Paulo time.")


def test_the_app_says_where_an_import_option_is():
    Path("dates.csv").write_text("time,t\n01/02/2025 10:00,1\n01/02/2025 10:01,2\n")
    question = heliobench.preview("dates.csv").question
    assert (question.reason.code, question.options) == (
        "date_order_ambiguous",
        {"date_order": ["day-first", "month-first"]},
    )
    assert "“Order of day and month” = Day first (on the page “Check the columns”) or" in AppLanguage("en", ())(
        question.reason
    )


def test_a_wrong_key_is_the_place_of_its_error():
    with pytest.raises(heliobench.InputError) as raised:
        heliobench.load_bench(plain_bench(("tilt_deg", "tilt")))
    assert (raised.value.message.code, raised.value.message.about) == (
        "unknown_key",
        {"file": "bench.toml", "key": "collector.tilt"},
    )


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_the_json_has_each_warning_as_data_and_the_report_has_no_cure(run, lang):
    table = steady_table()
    table.loc[table.index[20], "t_out"] = 85
    words = ("analyze", saved(table), "--bench", plain_bench(), "--out", "out", "--json", "--lang", lang)
    result = json.loads(run(*words).stdout)
    assert [each["text"] for each in result["messages"]] == result["warnings"]
    (wild,) = (each for each in result["messages"] if each["code"] == "wild_reading")
    assert (wild["weight"], wild["about"], wild["cures"][0]["options"]) == (
        "contradiction",
        {"channel": "t_out"},
        ["leave-out wild"],
    )
    report = Path("out/report.html").read_text(encoding="utf-8")
    assert ("t_out" in report, "leave-out" in report) == (True, False)
    assert Language(lang)(say("None was left out.")) in report


def test_a_report_names_an_option_by_its_title():
    assert plain_text(Typesetter(Language("pt"))(say("{OPTION:tolerance 5}"))) == "“Tolerância”"


def test_the_warnings_of_a_curve_reach_its_yield_with_their_codes():
    Path("points.csv").write_text(POINTS)
    fitted = heliobench.curve("points.csv", area_m2=2, out="curve", report=False)
    own = [(each.code, Language("pt")(each.cause)) for each in fitted.messages]
    assert "instrument_errors_unknown" in dict(own)
    for source in (fitted, "curve"):
        passed_on = {each.code: Language("pt")(each) for each in heliobench.export_collector(source).messages}
        assert [code for code, cause in own if cause not in passed_on[code]] == []
    document = json.loads(Path("curve/results.json").read_text(encoding="utf-8"))
    del document["messages"]
    Path("curve/results.json").write_text(json.dumps(document), encoding="utf-8")
    assert "The curve's test: " + fitted.warnings[0] in heliobench.export_collector("curve").warnings


def test_every_warning_that_a_run_holds_with_no_code_still_translates():
    known, portuguese = stored_sentences._without_codes(), translations(catalogue_path("pt_BR"))
    assert len(known) > 40
    assert [
        part
        for each in known.values()
        for part in (each["cause"], *each["cures"])
        if part not in portuguese and not re.fullmatch(r"\{\w+\}", part)
    ] == []
    for template in known:
        values = {name: 7 for _, name, _, _ in Formatter().parse(template) if name}
        message = stored_sentences.warning_from_json({"template": template, "values": values})
        assert message == template.format(**values)
        assert not FLAG.search(PageLanguage("pt")(message))
    stored = (ROOT / "tests/daq/translation/stored-sentences.txt").read_text(encoding="utf-8").splitlines()
    assert [template for template in stored if FLAG.search(template) and template not in known] == []


@pytest.mark.parametrize(
    "identity",
    [
        "a board that prints 'a=1'",
        "a meter that answers F?",
        "Modbus unit 3",
        "SMP pyranometer of device type 6, unit 1",
    ],
)
def test_our_description_of_an_instrument_in_a_run_is_translated(identity):
    Path("run.sqlite").write_bytes((ROOT / "tests/product/format-1/run.sqlite").read_bytes())
    with closing(sqlite3.connect("run.sqlite")) as db, db:
        db.execute("UPDATE instruments SET identity = ?", (identity,))
    stored = heliobench.show("run.sqlite").instruments["logger"]
    assert stored == identity != Language("pt")(stored)
