"""The bench file's [import] section: how a logger's export is read."""

from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from daq.bench.section import Section, described
from daq.bench.site import ZoneName
from daq.common.errors import InputError
from daq.common.sentences import flag, joined, say, terminal_only
from daq.options.importing import (
    FILE_OPTIONS,
    DateOrder,
    DecimalMark,
    RepeatedHour,
    SameTime,
    Stamps,
    TableOf,
    TimeUnit,
)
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


def _a_pair(text: str) -> str:
    if "=" not in text.strip()[1:]:
        raise InputError.of(
            "column_pair_malformed",
            "'{text}' does not name a channel and a title.",
            "Write it as t_in=Inlet. If the file has no column for the channel, write t_in= alone.",
            text=text,
        )
    return text


def _key(name: str) -> Any:
    """A key with the title and the help of the option of that name."""
    return described(FILE_OPTIONS[name].title, FILE_OPTIONS[name].help, default=None, seldom=True)


class FileSection(Section):
    """How one file is read."""

    time_column: str | None = _key("time_column")
    timezone: ZoneName | None = _key("timezone")
    clock_offset: Annotated[str, AfterValidator(_an_offset)] | None = _key("clock_offset")
    stamps: Stamps | None = _key("stamps")
    time_unit: TimeUnit | None = _key("time_unit")
    date_order: DateOrder | None = _key("date_order")
    start: Annotated[str, BeforeValidator(_as_text), AfterValidator(_one_moment)] | None = _key("start")
    interval: Annotated[str, AfterValidator(_a_duration)] | None = _key("interval")
    repeated_hour: RepeatedHour | None = _key("repeated_hour")
    same_time: SameTime | None = _key("same_time")
    decimal: DecimalMark | None = _key("decimal")
    missing: list[float] | None = _key("missing")
    encoding: Annotated[str, AfterValidator(_known_code_page)] | None = _key("encoding")
    sheet: str | None = _key("sheet")
    table_of: TableOf | None = _key("table_of")
    column: list[Annotated[str, AfterValidator(_a_pair)]] | None = _key("column")
    converted: bool | None = _key("converted")


class ImportSection(FileSection):
    """How every file is read. `files` overrides that for the files whose names fit a pattern."""

    files: dict[str, FileSection] | None = described(
        say("Settings for one file"), say("They override those above, for the file of that name."), default=None
    )


def option(key: str, value: str) -> str:
    """How a message names an option: as a flag, and as a key of the bench file."""
    in_the_file = say('(or {key} = "{value}" under {SECTION:import})', key=key, value=value)
    return joined("", (flag(key.replace("_", "-"), value), terminal_only(joined("", (" ", in_the_file)))))
