"""Text from the Arduino IDE's serial monitor, which puts "12:30:00.123 -> " in front of each line."""

import re
from dataclasses import replace

from daq.importers.text_source import TextSource

_ARROW = re.compile(r"(?m)^(\d\d:\d\d:\d\d\.\d{3}) ->(?: |$)")
_BEFORE_WORDS = re.compile(r"(?m)^\d\d:\d\d:\d\d\.\d{3} -> (?=[^\W\d])(?!.*(?:[,;\t ][-+]?\d|(?i:\bnan\b)))")


def as_plain_table(source: TextSource) -> TextSource:
    """The monitor's clock becomes the first column. Any other source is returned as it is."""
    lines = [line for line in source.head() if _ARROW.match(line)]
    if len(lines) < 2:
        return source
    mark = next((mark for mark in "\t;," if 2 * sum(mark in line for line in lines) > len(lines)), " ")

    def plain(block: str) -> str:
        return _ARROW.sub(rf"\1{mark}", _BEFORE_WORDS.sub(f"time{mark}", block))

    return replace(source, first=plain(source.first), rest=map(plain, source.rest))
