"""The options that say how a logger's export is read. Each is also a key of the bench file's [import]."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Literal, TypeAlias, get_args

from daq.common.sentences import say
from daq.options.kinds import IMPORT_TABLE, NUMBER, SWITCH, TEXT, Converted, Kind
from daq.options.option import Option, option
from daq.options.option_set import options_of_command

ImportOptions: TypeAlias = Mapping[str, object] | None
ImportTable: TypeAlias = Converted[ImportOptions, dict[str, object]]
Stamps: TypeAlias = Literal["instant", "start", "middle", "end"]
TimeUnit: TypeAlias = Literal["ms", "s", "min", "h", "d"]
DateOrder: TypeAlias = Literal["day-first", "month-first", "year-first", "swapped"]
RepeatedHour: TypeAlias = Literal["first", "second"]
SameTime: TypeAlias = Literal["first", "last"]
TableOf: TypeAlias = Literal["readings", "points"]
DecimalMark: TypeAlias = Literal["point", "comma"]


def _option(flag: str, title: str, help: str, kind: Kind = TEXT, one_of: object = None, **more: Any) -> Option:
    declared = Option(flag, kind, title, help, choices={word: word for word in get_args(one_of)}, **more)
    return replace(declared, name=declared.key.replace("-", "_"))


_OPTIONS = (
    _option("--time-column", say("Column of times"), say("The title of the column that holds the times.")),
    _option(
        "--timezone",
        say("Time zone of the file"),
        say("That of the logger's clock, such as UTC-3, if it was not the site's."),
        metavar="ZONE",
    ),
    _option(
        "--clock-offset",
        say("Clock correction"),
        say("What to add to the file's times, such as -90s."),
        metavar="DURATION",
    ),
    _option(
        "--stamps",
        say("Meaning of a row's time"),
        say("Where it lies in the interval that the row stands for."),
        one_of=Stamps,
    ),
    _option(
        "--time-unit",
        say("Unit of elapsed time"),
        say("For a column that counts the time from the start."),
        one_of=TimeUnit,
    ),
    _option(
        "--date-order",
        say("Order of day and month"),
        say("Which number of a date comes first, or that a spreadsheet has exchanged the two."),
        one_of=DateOrder,
    ),
    _option(
        "--start",
        say("Start of the file"),
        say("The date and time of its beginning, such as 2025-03-20 12:30."),
        metavar="T",
    ),
    _option(
        "--interval", say("Time between rows"), say("Such as 10s, for a file that has no times."), metavar="DURATION"
    ),
    _option(
        "--repeated-hour",
        say("Hour that comes twice"),
        say("Which of the two is meant, when summer time ends."),
        one_of=RepeatedHour,
    ),
    _option("--same-time", say("Rows with the same time"), say("Which of them to keep."), one_of=SameTime),
    _option(
        "--decimal",
        say("Decimal mark"),
        say("The mark between the whole part of a number and its fraction."),
        one_of=DecimalMark,
    ),
    _option(
        "--missing",
        say("Marks for no reading"),
        say("The numbers that stand for a missing reading, such as -99; 9999."),
        NUMBER,
        many=True,
        flag_help="Give each number that stands for a missing reading, such as -99.",
    ),
    _option("--encoding", say("Code page"), say("Such as cp1250, for a file that is not Unicode.")),
    _option(
        "--sheet", say("Sheet"), say("The name of the workbook's sheet that has the readings, or all to join them.")
    ),
    _option(
        "--table-of",
        say("What the table holds"),
        say("Readings against time, or steady test points. It is for a short table that could be either."),
        one_of=TableOf,
    ),
    _option(
        "--column",
        say("Other titles"),
        say(
            "A channel and its title in this file, such as t_in=Inlet. For test points or weather, a "
            "quantity and its title, such as ambient=T3."
        ),
        many=True,
        metavar="CHANNEL=TITLE",
    ),
    _option(
        "--converted",
        say("Already converted"),
        say("Whether the values are in °C, W/m² and kg/s already, with their corrections."),
        SWITCH,
    ),
)
FILE_OPTIONS = {each.name: each for each in _OPTIONS}

IMPORT_OPTIONS = option(
    "",
    IMPORT_TABLE,
    "",
    'How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of [import] in the bench file.',
)


def option_for(key: str, command: str = "") -> Option | None:
    """Find the declared option that a message names, as "tolerance" names --tolerance.

    A flag can differ between commands. That of `command` comes first, then an import option, then any command's.
    """
    own = options_of_command(command) if command else []
    candidates = (*own, *FILE_OPTIONS.values(), *options_of_command())
    return next((each for each in candidates if each.flag and each.key == key), None)
