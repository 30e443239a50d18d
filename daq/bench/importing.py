"""The bench file's [import] section: how a logger's export is read."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator

from daq.bench.section import Section, described
from daq.bench.site import ZoneName
from daq.common.errors import InputError
from daq.common.sentences import flag, joined, say, terminal_only
from daq.parsing.text import parse_duration_s, parse_offset_s
from daq.parsing.timestamp_parsing import parse_timestamp


def _one_moment(text: str) -> str:
    stamp = parse_timestamp(text)
    if stamp is None or len(stamp.datetimes()) != 1:
        raise InputError.of(
            "start_ambiguous",
            "'{text}' is not a date that can be read in one way.",
            "Write it as 2025-03-20T12:30:00.",
            text=text,
        )
    return text


def _as_text(given: Any) -> Any:
    """TOML has dates of its own, and Python callers have theirs."""
    return given.isoformat() if isinstance(given, date) else given


def _a_duration(text: str) -> str:
    if not 1e-6 <= parse_duration_s(text) <= 86400:
        raise InputError.of(
            "interval_over_a_day",
            "is {text}, and must be a day at most.",
            "Give the time from one row to the next, such as 10s.",
            text=text,
        )
    return text


def _an_offset(text: str) -> str:
    if abs(parse_offset_s(text)) > 366 * 86400:
        raise InputError.of(
            "offset_over_a_year",
            "is {text}, which is over a year.",
            "Give the true time of the first row as 'start' instead.",
            text=text,
        )
    return text


def _known_code_page(name: str) -> str:
    try:
        plain = b"1,\n".decode(name) == "1,\n" and bool(bytes(range(256)).decode(name, errors="replace"))
    except (LookupError, ValueError):
        plain = False
    if not plain:
        raise InputError.of(
            "unknown_code_page",
            "'{name}' is not a code page.",
            "Name one such as cp1250; UTF-8 and UTF-16 need no option.",
            name=name,
        )
    return name


class FileSection(Section):
    """How one file is read."""

    time_column: str | None = described(
        say("Column of times"), say("The title of the column that holds the times."), default=None, seldom=True
    )
    timezone: ZoneName | None = described(
        say("Time zone of the file"),
        say("That of the logger's clock, such as UTC-3, if it was not the site's."),
        default=None,
        seldom=True,
    )
    clock_offset: Annotated[str, AfterValidator(_an_offset)] | None = described(
        say("Clock correction"), say("What to add to the file's times, such as -90s."), default=None, seldom=True
    )
    stamps: Literal["instant", "start", "middle", "end"] | None = described(
        say("Meaning of a row's time"),
        say("Where it lies in the interval that the row stands for."),
        default=None,
        seldom=True,
    )
    time_unit: Literal["ms", "s", "min", "h", "d"] | None = described(
        say("Unit of elapsed time"), say("For a column that counts the time from the start."), default=None, seldom=True
    )
    date_order: Literal["day-first", "month-first", "year-first"] | None = described(
        say("Order of day and month"), say("Which number of a date comes first."), default=None, seldom=True
    )
    start: Annotated[str, BeforeValidator(_as_text), AfterValidator(_one_moment)] | None = described(
        say("Start of the file"),
        say("The date and time of its beginning, such as 2025-03-20 12:30."),
        default=None,
        seldom=True,
    )
    interval: Annotated[str, AfterValidator(_a_duration)] | None = described(
        say("Time between rows"), say("Such as 10s, for a file that has no times."), default=None, seldom=True
    )
    repeated_hour: Literal["first", "second"] | None = described(
        say("Hour that comes twice"),
        say("Which of the two is meant, when summer time ends."),
        default=None,
        seldom=True,
    )
    same_time: Literal["first", "last"] | None = described(
        say("Rows with the same time"), say("Which of them to keep."), default=None, seldom=True
    )
    decimal: Literal["point", "comma"] | None = described(
        say("Decimal mark"),
        say("The mark between the whole part of a number and its fraction."),
        default=None,
        seldom=True,
    )
    missing: list[float] | None = described(
        say("Marks for no reading"),
        say("The numbers that stand for a missing reading, such as -99; 9999."),
        default=None,
        seldom=True,
    )
    encoding: Annotated[str, AfterValidator(_known_code_page)] | None = described(
        say("Code page"), say("Such as cp1250, for a file that is not Unicode."), default=None, seldom=True
    )
    sheet: str | None = described(
        say("Sheet"), say("The name of the workbook's sheet that has the readings."), default=None, seldom=True
    )
    converted: bool | None = described(
        say("Already converted"),
        say("Whether the values are in °C, W/m² and kg/s already, with their corrections."),
        default=None,
        seldom=True,
    )


class ImportSection(FileSection):
    """How every file is read. `files` overrides that for the files whose names fit a pattern."""

    files: dict[str, FileSection] | None = described(
        say("Settings for one file"), say("They override those above, for the file of that name."), default=None
    )


def option(key: str, value: str) -> str:
    """How a message names an option: as a flag, and as a key of the bench file."""
    in_the_file = say('(or {key} = "{value}" under {SECTION:import})', key=key, value=value)
    return joined("", (flag(key.replace("_", "-"), value), terminal_only(joined("", (" ", in_the_file)))))
