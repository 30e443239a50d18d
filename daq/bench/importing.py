"""The bench file's [import] section: how a logger's export is read."""

import re
from datetime import date, timedelta, timezone, tzinfo
from typing import Annotated, Any, Literal
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, BeforeValidator, TypeAdapter, ValidationError

from daq.bench.section import Section
from daq.bench.site import ZoneName
from daq.parsing.text import parse_duration_s, plain_digits
from daq.parsing.timestamp_parsing import parse_timestamp

_FIXED_ZONE = re.compile(r"(?:UTC|GMT)? ?([+-])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)


def zone_named(name: str) -> tzinfo:
    """A place's zone, or a fixed offset such as UTC-3."""
    if fixed := _FIXED_ZONE.fullmatch(plain_digits(name)):
        return timezone(int(f"{fixed[1]}1") * timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0)))
    return ZoneInfo(name)


def _known_zone(name: str) -> str:
    try:
        return name if _FIXED_ZONE.fullmatch(plain_digits(name)) else TypeAdapter(ZoneName).validate_python(name)
    except ValidationError as error:
        raise error.errors()[0]["ctx"]["error"] from None


def _one_moment(text: str) -> str:
    stamp = parse_timestamp(text)
    if stamp is None or len(stamp.datetimes()) != 1:
        raise ValueError(f"'{text}' is not a date that can be read in one way. Write it as 2025-03-20T12:30:00.")
    return text


def _as_text(given: Any) -> Any:
    """TOML has dates of its own, and Python callers have theirs."""
    return given.isoformat() if isinstance(given, date) else given


def _a_duration(text: str) -> str:
    if not 1e-6 <= parse_duration_s(text) <= 86400:
        raise ValueError(f"is {text}, and must be a day at most. Give the time from one row to the next, such as 10s.")
    return text


def _known_code_page(name: str) -> str:
    try:
        plain = b"1,\n".decode(name) == "1,\n" and bool(bytes(range(256)).decode(name, errors="replace"))
    except (LookupError, ValueError):
        plain = False
    if not plain:
        raise ValueError(f"'{name}' is not a code page. Name one such as cp1250; UTF-8 and UTF-16 need no option.")
    return name


class ImportSection(Section):
    time_column: str | None = None
    timezone: Annotated[str, AfterValidator(_known_zone)] | None = None
    date_order: Literal["day-first", "month-first", "year-first"] | None = None
    start: Annotated[str, BeforeValidator(_as_text), AfterValidator(_one_moment)] | None = None
    interval: Annotated[str, AfterValidator(_a_duration)] | None = None
    repeated_hour: Literal["first", "second"] | None = None
    same_time: Literal["first", "last"] | None = None
    decimal: Literal["point", "comma"] | None = None
    missing: list[float] | None = None
    encoding: Annotated[str, AfterValidator(_known_code_page)] | None = None
    sheet: str | None = None
    converted: bool | None = None


def option(key: str, value: str) -> str:
    """How a message names an option: as a flag, and as a key of the bench file."""
    return f'--{key.replace("_", "-")} {value} (or {key} = "{value}" under [import])'
