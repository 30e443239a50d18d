"""Parses typed numbers and durations, and compares names without regard to case or accents."""

import math
import re
import unicodedata

from daq.common.errors import InputError
from daq.common.sentences import say

SECONDS = {
    spelling: seconds
    for seconds, spellings in {
        0.001: "ms msec millis milliseconds milissegundos milisegundos millisekunden",
        1: "s sec secs second seconds seg segundo segundos sek sekunde sekunden",
        60: "min mins minute minutes minuto minutos minuten",
        3600: "h hr hrs hour hours hora horas std stunde stunden",
        86400: "d day days dia dias tage",
    }.items()
    for spelling in spellings.split()
}
_DURATION_PART = r"(\d+(?:[.,]\d+)?)\s*([a-z]+)\s*"
_MINUS = str.maketrans("−–’", "--'")
_NUMBERS = {
    mark: re.compile(
        rf"[+-]?(?:[1-9]\d{{0,2}}([{other} '])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d*)?"
        rf"|(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?)",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def words(text: str) -> list[str]:
    """The words and numbers of a name, in lower case and without accents."""
    if not text.isascii():
        text = "".join(letter for letter in unicodedata.normalize("NFKD", text) if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", text.casefold())


def fold(name: str) -> str:
    """What is left of a name without its case, accents, spaces and punctuation."""
    return "".join(words(name)) or name.strip()


def plain_digits(text: str) -> str:
    """Full-width digits, no-break spaces and typographic minus signs, as a keyboard has them."""
    return text.strip() if text.isascii() else unicodedata.normalize("NFKC", text).translate(_MINUS).strip()


def read_number(text: str, mark: str) -> float | None:
    """The number that `text` spells if `mark` is its decimal mark, with or without thousands marks."""
    found = _NUMBERS[mark].fullmatch(text)
    if not found:
        return None
    return float((text.replace(found[1], "") if found[1] else text).replace(",", "."))


def parse_number(text: str) -> float:
    """A typed number, with a decimal point or a decimal comma."""
    text = plain_digits(text)
    if re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        raise InputError.of(
            "number_ambiguous",
            "'{text}' is ambiguous.",
            "Write {whole} or {fraction}.",
            text=text,
            whole=text.replace(",", ""),
            fraction=text.replace(",", "."),
        )
    value = next((value for mark in ".," if (value := read_number(text, mark)) is not None), math.nan)
    if not math.isfinite(value):
        raise InputError.of(
            "not_a_number", "'{text}' is not a number.", "Write one such as 0.02, with no unit.", text=text
        )
    return value


def parse_duration_s(duration: str | float) -> float:
    """Seconds from "5s", "90min", "1h30min" or "1h30". A Python number is taken as seconds.

    pandas' `Timedelta` knows only English units, and the command line must start without loading pandas.
    """
    if isinstance(duration, str):
        text = re.sub(r"(?<=\dh)([0-5]\d)$", r"\1min", plain_digits(duration).lower())
        parts = re.findall(_DURATION_PART, text)
        if not re.fullmatch(f"(?:{_DURATION_PART})+", text) or any(unit not in SECONDS for _, unit in parts):
            raise InputError.of(
                "not_a_duration",
                "'{duration}' is not a duration.",
                "Write it with its unit: 5s, 90min or 2h.",
                duration=duration,
            )
        duration = sum(parse_number(number) * SECONDS[unit] for number, unit in parts)
    if not 0 < duration < math.inf:
        raise InputError.of("duration_not_positive", "A duration must be longer than zero, such as 5s or 90min.")
    return float(duration)


def parse_offset_s(text: str) -> float:
    """Seconds from a duration with a sign, such as "-90s" or "+1h"."""
    text = plain_digits(text)
    size = text[1:].strip() if text.startswith(("+", "-")) else text
    return 0.0 if re.fullmatch("0+ ?[a-z]*", size) else parse_duration_s(size) * (-1 if text.startswith("-") else 1)


def format_duration(seconds: float) -> str:
    if seconds < 120:
        return say("{value:.3g} s", value=seconds)
    if seconds < 3 * 3600:
        return f"{seconds / 60:.0f} min"
    if seconds < 72 * 3600:
        return say("{value:.1f} h", value=seconds / 3600)
    return say("{value:.1f} days", value=seconds / 86400)
