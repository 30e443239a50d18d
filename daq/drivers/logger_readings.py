"""Finds the whole readings in a logger's reply."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import lru_cache

READING_BYTES = 46
_READING = re.compile(
    r"(?<![^,])(([+-]?)\d\.(\d+)E[+-]\d\d),(\d{4}(?:,\d\d){4}),(\d\d\.\d{3}),([1-3]\d\d)(?![^,])", re.ASCII
)
_DOCUMENTED_DECIMALS = 8
_HEAD_START = 1.5  # one damaged reading cannot outvote the present form, and two whole ones can


@dataclass(frozen=True)
class Reading:
    address: int
    time_us: int
    value: float


class ReadingForm:
    """The width of one logger's numbers, so that a reading which lost or gained a byte is not believed.

    The command reference gives a sign and eight decimals. A model that differs is followed, by its readings' vote.
    """

    def __init__(self) -> None:
        self._decimals, self._votes = _DOCUMENTED_DECIMALS, Counter[int]()
        self._signed_lead = _HEAD_START

    def parse(self, text: str) -> list[Reading]:
        """Each is judged alone, so that one bad byte costs one reading."""
        found = _READING.findall(text)
        self._signed_lead += sum(1 if each[1] else -1 for each in found)
        self._votes.update(len(each[2]) for each in found)
        for decimals, votes in self._votes.most_common(1):
            if votes > self._votes[self._decimals] + _HEAD_START:
                self._decimals = decimals
        readings = []
        for value, sign, digits, minute, seconds, address in found:
            if len(digits) == self._decimals and (sign or self._signed_lead < 0):
                with suppress(ValueError):
                    readings.append(Reading(int(address), time_us(minute, seconds), float(value)))
        return readings


def time_us(minute: str, seconds: str) -> int:
    """`minute` is the year, month, day, hour and minute, with commas."""
    return _start_of_us(minute) + round(float(seconds) * 1e6)


@lru_cache(maxsize=16)
def _start_of_us(minute: str) -> int:
    year, month, day, hour, minutes = map(int, minute.split(","))
    return round(datetime(year, month, day, hour, minutes, tzinfo=UTC).timestamp()) * 1_000_000
