"""Parses dates and clock times as loggers, spreadsheets and people write them.

A stamp is cut at its first colon. Each half repeats down a column, so a long file has few distinct halves to read.

pandas' `to_datetime` is not used. It picks one order of day and month, where we must know every possible one, and
`init` must start without loading pandas.
"""

import math
import re
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

from daq.parsing.text import fold, plain_digits

DATE_ORDERS = ("day-first", "month-first", "year-first")
SERIAL_1970 = 25569  # 1 January 1970, as a spreadsheet counts days
SERIAL_2100 = 73051
DAY_S = 86400

_EPOCH = datetime(1970, 1, 1)
_NO_DATE = (math.nan,) * 3
# English, Portuguese, Spanish and German.
_MONTH_NAMES = "jan|ene feb|fev mar|mrz|mae apr|abr may|mai jun jul aug|ago sep|set oct|out|okt nov dec|dez|dic"
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split(), 1) for name in names.split("|")}
_NUMERIC_DATE = re.compile(r"(\d{4}|\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d?)\.?")
_NAMED_DATE = re.compile(r"(?:(\d{4}|\d\d?)[-/. ]*)?([^\W\d]{3,9})[-/. ]*(?:(\d\d?),? )?(\d{4}|\d\d)")
_HEAD = re.compile(r"(?:(.*?\d\.?)(?:[T_]|,? +(?:- )?))?(\d{1,3})", re.IGNORECASE)
_CITY = r"(?:Africa|America|Antarctica|Asia|Atlantic|Australia|Brazil|Europe|Indian|Pacific|US)(?:/[A-Z][\w-]+){1,2}"
_ZONE_LETTERS = r"(?-i:[A-Z]{2,3}T|MES?Z|(?:[A-Z][\w.]+ ){1,4}Time)"
_TAIL = re.compile(
    r"([0-5]\d|\d(?=:))(?::([0-5]?\d)(?:[.,](\d+)|:(\d{1,3}))?)? ?(?:([ap])(?:\.? ?m\.?)?|h|uhr)? ?"
    rf"(z|utc|gmt|{_ZONE_LETTERS})? ?(?:([+-])([01]?\d)(?::?([0-5]\d))?)?"
    rf"(?: ?[(\[]?{_CITY}[)\]]?|(?(7) \([^\d()]+\)))?",
    re.IGNORECASE,
)
_MINUTES_ONLY = re.compile(r"\d\d?:\d\d[.,]\d+")
_WITH_H = re.compile(r"(?<![\d.,])(\d\d?) ?h ?(?:(\d\d|\d(?=m))(?:min|m)?(?:(\d\d|\d(?=s))s?)?)?$", re.IGNORECASE)
_COMPACT = re.compile(r"(\d{4})(\d\d)(\d\d)[T_ :-](\d\d):?(\d\d):?(\d\d)? ?(Z|UTC|)")
# Four digits are a clock only beside a zone, or after a whole date.
_HHMM = re.compile(r"([\d/.-]{8,10} |(?=\d{4} ?[UGZ]))([0-2]\d)([0-5]\d) ?(UTC|GMT|Z|)")
_CLOCK_FIRST = re.compile(r"(\d\d?:[\d:.,]+(?: ?[ap]m)?) +(\d+[-/.]\w+[-/.]\d+)", re.IGNORECASE)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun|seg|ter|qua|qui|sex|s[aá]b|dom)[a-zç-]*\.?,? ", re.IGNORECASE)
# As C's ctime and the command `date` write it.
_YEAR_LAST = re.compile(r"([A-Za-z]{3} \d\d?) (\d\d?:\d\d[\d:.]*(?: \S+){0,2}) (\d{4})")
# As in a file's name, which can have no colon.
_WITHOUT_COLONS = re.compile(
    r"(\d+)([-/._])(\d\d?)\2(\d+)[ T_-](\d\d?)([-._])(\d\d)(?:\6(\d\d(?:[.,]\d+)?)|(?<!\.\d\d))(Z?)"
)
# The second half of "11:00/11:05" or "11:00 - 11:05". After a bare hyphen, it could be a UTC offset too.
PERIOD_END = re.compile(
    r"(:\d\d[\d.]*(?:Z|[+-]\d\d:?\d\d)??)( ?/ ?| - | ?– ?| (?:to|a|até|às|bis) |-)"
    r"((?:[\d/.-]{8,10}[T ])?\d\d?:\d\d[\d:.+Z-]*|PT?\d[\dTHMS.]*)$"
)
# Hours from UTC. CST, AMT and IST are not here, because each is in wide use for several zones.
_ZONE_NAMES = {
    **{"BRT": -3, "BRST": -2, "ART": -3, "EST": -5, "EDT": -4, "CDT": -5, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
    **{"CET": 1, "CEST": 2, "MEZ": 1, "MESZ": 2, "EET": 2, "EEST": 3, "SAST": 2, "AEST": 10, "AEDT": 11},
}
# A file that has CDT in summer has CST in winter, and must be read in one way.
_OFFSETS_H = {name: hours for name, hours in _ZONE_NAMES.items() if name != "CDT"} | {"Z": 0, "UTC": 0, "GMT": 0}
_ZONE_IN_TITLE = re.compile(r"(?<![a-z])(?:utc|gmt) ?([+-](?:1[0-4]|0?\d)(?::?[0-5]\d)?)?(?![\w+−-]| [\d+−-])", re.I)


class DateAndHour(NamedTuple):
    """Days since 1970 under each of the DATE_ORDERS, and the hour. NaN is absent or impossible."""

    day_first: float
    month_first: float
    year_first: float
    hour: float


class MinutesAndZone(NamedTuple):
    seconds: float  # past the hour
    half_day_h: float  # 0 for AM and 12 for PM
    offset_s: float  # from UTC


class ParsedTimestamp(NamedTuple):
    days: tuple[float, ...]
    clock_s: float
    offset_s: float

    @property
    def dated(self) -> bool:
        return not all(map(math.isnan, self.days))

    def datetimes(self) -> list[datetime]:
        """What it can mean: one moment for each distinct reading of its date."""
        zone = None if math.isnan(self.offset_s) else timezone(timedelta(seconds=self.offset_s))
        clock_s = 0 if math.isnan(self.clock_s) else self.clock_s
        days = sorted({day for day in self.days if not math.isnan(day)})
        return [(_EPOCH + timedelta(day, clock_s)).replace(tzinfo=zone) for day in days]


NO_DATE_AND_HOUR = DateAndHour(*_NO_DATE, math.nan)
NO_MINUTES = MinutesAndZone(*_NO_DATE)


def parse_timestamp(text: str, order: str | None = None) -> ParsedTimestamp | None:
    """A date, a clock time, or both."""
    before, colon, after = respell(text).partition(":")
    if not colon:
        stamp = ParsedTimestamp(read_date(before, order), math.nan, math.nan)
        return stamp if stamp.dated else None
    head, tail = parse_date_and_hour(before, order), parse_minutes_and_zone(after)
    hour = head.hour if math.isnan(tail.half_day_h) else head.hour % 12 + tail.half_day_h
    clock_s = 3600 * hour + tail.seconds
    return None if math.isnan(clock_s) else ParsedTimestamp(head[:3], clock_s, tail.offset_s)


def respell(text: str) -> str:
    """Put "11h30", "1130 UTC", "20250320:1130" and "11:30 20/03/2025" in the usual form.

    A period, such as "11:30/11:35", becomes its start.
    """
    text = " ".join(plain_digits(text).removeprefix("'").split())
    text = _WEEKDAY.sub("", text[1:-1] if text[:1] + text[-1:] == "[]" else text)
    if (period := PERIOD_END.search(text)) and (period[2] != "-" or len(period[3]) > 5 or period[3] > "20"):
        text = text[: period.end(1)]
    if year_last := _YEAR_LAST.fullmatch(text):
        return "{0} {2} {1}".format(*year_last.groups())
    if parts := _WITHOUT_COLONS.fullmatch(text):
        mark = parts[2].replace("_", "-")
        return f"{mark.join(parts.group(1, 3, 4))} {parts[5]}:{parts[7]}:{parts[8] or '00'}{parts[9]}"
    if turned := _CLOCK_FIRST.fullmatch(text):
        return f"{turned[2]} {turned[1]}"
    if compact := _COMPACT.fullmatch(text):
        return "{}-{}-{} {}:{}:{}{}".format(*compact.groups("00"))
    if hhmm := _HHMM.fullmatch(text):
        return "{}{}:{}{}".format(*hhmm.groups())
    return text if ":" in text else _WITH_H.sub(lambda found: ":".join(n.zfill(2) for n in found.groups("")), text)


def zone_in(title: str) -> str | None:
    """The zone that a title such as "Date Time, GMT-03:00", "Hora (BRT)" or "Time (Europe/Berlin)" states."""
    if city := city_zone_in(title):
        return city
    stated = _ZONE_IN_TITLE.search(title.replace("−", "-"))
    if stated:
        return f"UTC{stated[1] or ''}"
    # "EST/EDT" is a clock that follows summer time, and so gives no one offset.
    names = {word for word in re.findall(r"[^\W_]+", title) if word in _ZONE_NAMES or re.fullmatch("[A-Z][SD]T", word)}
    hours = _ZONE_NAMES.get(names.pop()) if len(names) == 1 else None
    return None if hours is None else f"UTC{hours:+d}"


def city_zone_in(text: str) -> str | None:
    """The zone that a text names by a city, as in America/Sao_Paulo."""
    if found := re.search(_CITY, text):
        with suppress(KeyError, ValueError, OSError):
            return ZoneInfo(found[0]).key
    return None


def unknown_zone_in(stamp: str) -> str | None:
    """The letters or words after a time, such as CST, if they do not stand for one offset from UTC."""
    found = re.search(rf"\d ?(?:[AP]M )?({_ZONE_LETTERS})(?: \d{{4}})?$", stamp)
    return found[1] if found and found[1] not in _OFFSETS_H else None


def lost_its_hour(text: str) -> bool:
    """Whether it is minutes and seconds, such as 05:22.6: all that a spreadsheet saves of a time with milliseconds."""
    return bool(_MINUTES_ONLY.fullmatch(text.strip()))


def parse_date_and_hour(text: str, order: str | None) -> DateAndHour:
    found = _HEAD.fullmatch(text.strip())
    if not found:
        return NO_DATE_AND_HOUR
    days = read_date(found[1], order) if found[1] else _NO_DATE
    if found[1] and (all(map(math.isnan, days)) or int(found[2]) > 24):
        return NO_DATE_AND_HOUR
    return DateAndHour(*days, int(found[2]))


def parse_minutes_and_zone(text: str) -> MinutesAndZone:
    found = _TAIL.fullmatch(text.strip())
    if not found:
        return NO_MINUTES
    minute, second, fraction, ms, half, zone, sign, offset_h, offset_min = found.groups()
    seconds = 60 * int(minute) + float(f"{second or 0}.{fraction or 0}") + int(ms or 0) / 1000
    offset_s = 3600 * _OFFSETS_H.get((zone or "").upper(), math.nan)
    if sign:
        offset_s = int(f"{sign}1") * (3600 * int(offset_h) + 60 * int(offset_min or 0))
    return MinutesAndZone(seconds, 12 * (half in "pP") if half else math.nan, offset_s)


@lru_cache(maxsize=4096)
def read_date(text: str, order: str | None) -> tuple[float, float, float]:
    """A month first between dots, and a short year first without dashes, count only where `order` allows them.

    A person who types a date means neither, and gives no `order`.
    """
    if found := _NUMERIC_DATE.fullmatch(text):
        first, separator, second, third = found.groups()
        if len(first) == 4:
            return (_days(first, second, third),) * 3
        month_first = separator != "." or order is not None
        year_first = len(first) == 2 and (separator == "-" or order == "year-first")
        return (
            _days(third, second, first),
            _days(third, first, second) if month_first else math.nan,
            _days(first, second, third) if year_first else math.nan,
        )
    if found := _NAMED_DATE.fullmatch(text.replace(" de ", " ")):
        day, month, year = found[1] or found[3], month_named(found[2]), found[4]
        if day and month:
            day, year = (year, day) if len(day) == 4 else (day, year)
            usual, may_turn = _days(year, str(month), day), order == "year-first" and len(day) == len(year) == 2
            return usual, usual, _days(day, str(month), year) if may_turn and found[1] else usual
    return _NO_DATE


def month_named(word: str) -> int | None:
    return _MONTHS.get(fold(word)[:3])


def _days(year: str, month: str, day: str) -> float:
    number = int(year) if len(year) != 2 else int(year) + (2000 if int(year) < 70 else 1900)
    try:
        return (date(number, int(month), int(day)) - _EPOCH.date()).days if 1899 <= number < 2200 else math.nan
    except ValueError:
        return math.nan
