"""A class of options converts and checks its values, and turns them into plain values and into flags."""

import json
import tomllib
from dataclasses import KW_ONLY
from datetime import datetime
from pathlib import Path

import pytest
import tomlkit

from daq.common.errors import InputError
from daq.options import kinds
from daq.options.command_line import flags_of
from daq.options.importing import IMPORT_OPTIONS, option_for
from daq.options.option import FRACTION, Limits, option, required
from daq.options.option_set import OptionSet


class Bath(OptionSet):
    data: Path = required(option("DATA", kinds.FILE, "Data", "The file."))
    _: KW_ONLY
    share: float = option("--share", kinds.NUMBER, "Share", "A share.", FRACTION, Limits(0, 1, above=True), default=0.5)
    wait: float = option("--wait", kinds.DURATION, "Wait", "A time.", default="1min", only_with=("stirred", True))
    stirred: bool = option("--still", kinds.SWITCH, "Stirred", "Stir it.", default=True)
    fluid: str = option("--fluid", kinds.TEXT, "Fluid", "A fluid.", choices={"water": "", "oil": ""}, fallback="water")
    skip: tuple = option("--skip", kinds.MOMENT, "Skip", "Some times.", default=(), many=True)
    import_options: dict = IMPORT_OPTIONS


def test_values_are_converted_and_a_fallback_stays_apart_from_a_choice():
    bath = Bath("a.csv", wait="1h30", skip="12:00")
    assert (bath.data, bath.wait, bath.skip, bath.import_options) == (Path("a.csv"), 5400, ("12:00",), {})
    assert (bath.fluid, bath.taken("fluid"), Bath("a.csv", fluid="oil").taken("fluid")) == (None, "water", "oil")


@pytest.mark.parametrize("share", [0, 1.01, float("nan"), float("inf"), 10**400], ids=lambda share: str(share)[:5])
def test_a_number_outside_its_limits_is_refused(share):
    assert Bath("a.csv", share=1).share == 1
    with pytest.raises(InputError, match=r"Share cannot be .* Give it as a fraction, above 0, up to 1\."):
        Bath("a.csv", share=share)


def test_an_unknown_choice_is_refused_with_the_nearest():
    with pytest.raises(InputError, match=r"Fluid cannot be 'watter'\. Did you mean 'water'"):
        Bath("a.csv", fluid="watter")


def test_choices_survive_toml_and_json():
    bath = Bath(Path("day") / "a.csv", wait="90s", skip=["wild"], import_options={"files": {"a.csv": {"sheet": "B"}}})
    plain = bath.to_plain()
    assert plain["data"] == "day/a.csv"
    assert (
        Bath.from_plain(tomllib.loads(tomlkit.dumps(plain))) == bath == Bath.from_plain(json.loads(json.dumps(plain)))
    )
    assert Bath("a.csv", skip=datetime(2025, 3, 20, 12)).to_plain()["skip"] == ["2025-03-20T12:00:00"]


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"data": "a.csv", "shar": 0.5}, "unknown_option"),
        ({"data": "a.csv", "share": "0.5"}, "option_wrong_type"),
        ({"data": "a.csv", "share": True}, "option_wrong_type"),
        ({"data": "a.csv", "skip": [12]}, "option_wrong_type"),
        ({"data": "a.csv", "share": 2}, "option_out_of_range"),
        ({"share": 0.5}, "option_missing"),
    ],
)
def test_plain_values_are_checked(values, code):
    with pytest.raises(InputError) as raised:
        Bath.from_plain(values)
    assert raised.value.message.code == code


def test_flags_are_given_for_what_was_changed_and_has_an_effect():
    reading = {"converted": False, "missing": [-99.0], "files": {"a.csv": {"timezone": "UTC"}}}
    bath = Bath("a.csv", wait="90s", stirred=False, skip=["12:00", "wild"], import_options=reading)
    assert list(flags_of(bath)) == [
        ("", Path("a.csv")),
        ("--still", None),
        ("--skip", "12:00"),
        ("--skip", "wild"),
        ("--not-converted", None),
        ("--missing", "-99"),
        ("--timezone", "a.csv=UTC"),
    ]
    assert list(flags_of(Bath("a.csv"), with_defaults=True))[1:] == [("--share", "0.5"), ("--wait", "1min")]


def test_a_flag_is_found_in_its_own_command_first():
    found = [option_for(*each) for each in (("from", "init"), ("from", "analyze"), ("interval", "record"))]
    assert [each.name for each in found] == ["data", "start", "interval"]
    assert option_for("interval", "analyze").title == "Time between rows"
    assert (option_for("tolerance").name, option_for("tolerant")) == ("tolerance_pct", None)
