"""A message as data, and how it is stored."""

import copy
import json
import pickle
from datetime import UTC, datetime

import pytest

from daq.common.errors import InputError
from daq.common.messages import Cure, warn
from daq.common.sentences import FormattedNumbers, flag, say
from daq.common.stored_sentences import sentence_from_json, sentence_to_json, warning_from_json
from daq.translation.language import Language

PORTUGUESE = Language("pt")


def other_times(titles="date"):
    return warn(
        "other_time_columns",
        "Other columns of times are left out: {titles}.",
        "To use one, name it with {OPTION:time-column}.",
        titles=titles,
    )


def through_json(sentence):
    return sentence_from_json(json.loads(json.dumps(sentence_to_json(sentence))))


def test_the_terminal_prints_each_term_as_it_is_typed():
    text = say("{OPTION:start {at}}, {COMMAND:show}, {KEY:a1} in {SECTION:site}, {ROLE:flow}{SET_BY:tilt}", at="9:30")
    assert text == """--start 9:30, 'heliobench show', a1 in [site], role = "flow" (--tilt)"""


def test_a_message_has_its_place_and_its_cures_as_data():
    error = InputError.of(
        "example",
        "{path}, line {line}: '{title}' breaks {KEY:area_m2}.",
        "Add {given} or {OPTION:bench FILE}.",
        "",
        say("Set {KEY:b0}, or try {COMMAND:show}."),
        path="a.csv",
        line=3,
        title="G",
        given=flag("area", 2),
    )
    assert str(error) == (
        "a.csv, line 3: 'G' breaks area_m2. Add --area 2 or --bench FILE. Set b0, or try 'heliobench show'."
    )
    message = error.message
    assert (message.code, message.weight) == ("example", "error")
    assert message.about == {"file": "a.csv", "line": 3, "column": "G", "key": "area_m2"}
    assert message.cures == [
        Cure("Add --area 2 or --bench FILE.", ["area 2", "bench FILE"], [], []),
        Cure("Set b0, or try 'heliobench show'.", [], ["b0"], ["show"]),
    ]


def test_a_users_text_is_no_template_and_no_term():
    message = other_times("{OPTION:from} {0.__class__} --to")
    assert message.cause == "Other columns of times are left out: {OPTION:from} {0.__class__} --to."
    assert [cure.options for cure in message.under("{x}.csv").cures] == [["time-column"]]
    assert through_json(message.under("{x}.csv")) == "{x}.csv: " + message


def test_a_heading_keeps_the_code_the_values_and_the_cures():
    message = other_times().under("day.csv", file="day.csv")
    assert (message.code, message.given["titles"], message.about) == ("other_time_columns", "date", {"file": "day.csv"})
    assert PORTUGUESE(message) == "day.csv: " + PORTUGUESE(other_times())


def test_an_error_that_a_program_raises_still_has_a_message():
    error = InputError("My own {text}.")
    assert (str(error), error.message.code, error.message.cures) == ("My own {text}.", "other_error", [])


@pytest.mark.parametrize("duplicate", [through_json, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))])
def test_a_copy_of_a_message_is_the_same_data(duplicate):
    message = other_times()
    again = duplicate(message)
    assert (again, again.code, again.weight, again.cures) == (message, message.code, "warning", message.cures)
    assert PORTUGUESE(again) == PORTUGUESE(message) != message


def test_stored_times_and_numbers_are_still_translated():
    sentence = say(
        "{channel} reads {value} at {time:%Y-%m-%d %H:%M:%S}, among readings of about {usual}",
        channel="v1.2",
        value=FormattedNumbers("85.5 °C"),
        time=datetime(2025, 3, 20, 12, 24, tzinfo=UTC),
        usual=FormattedNumbers("40.1 °C"),
    )
    assert [each in PORTUGUESE(through_json(sentence)) for each in ("v1.2", "85,5", "20/03/2025 12:24")] == [True] * 3


def test_a_script_can_fill_a_stored_template_with_str_format():
    def filled(stored):
        if not isinstance(stored, dict):
            return stored
        return stored["template"].format(**{name: filled(value) for name, value in stored["values"].items()})

    assert filled(sentence_to_json(other_times())).endswith("date. To use one, name it with --time-column.")


def test_a_warning_that_a_run_holds_as_one_template_gets_its_code_and_its_cure():
    template = "Other columns of times are left out: {titles}. To use one, name it with --time-column."
    inner = {"template": template, "values": {"titles": "date"}}
    message = warning_from_json({"template": "{file}: {text}", "values": {"file": "a.csv", "text": inner}})
    assert message == "a.csv: " + template.format(titles="date")
    assert (message.code, message.cures[0].options) == ("other_time_columns", ["time-column"])
    assert PORTUGUESE(message) == "a.csv: " + PORTUGUESE(other_times())


@pytest.mark.parametrize(
    "stored",
    [
        {"template": "{a.__class__}", "values": {"a": 1}},
        {"template": "{a:999999999d}", "values": {"a": 1}},
        {"template": "--x", "terms": "{OPTION:{a.__class__}}", "values": {"a": 1}},
        {"template": "--{a.__class__}", "terms": "{OPTION:{a.__class__}}", "values": {"a": 1}},
        {"template": "{a}", "values": {"a": "x"}, "code": "c", "weight": "heavy"},
    ],
)
def test_a_stored_sentence_that_we_did_not_write_is_refused(stored):
    with pytest.raises(ValueError):
        sentence_from_json(stored)
