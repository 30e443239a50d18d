"""The driver for a meter that answers a line of text with a number. It has run only against the emulator."""

import math
import re

from daq.bench.instruments import SerialMeterSection
from daq.drivers.interface import DriverContext
from daq.drivers.link_errors import BadReply
from daq.drivers.text_port import TextPort

_LINE_ENDS = {"CR": "\r", "LF": "\n", "CRLF": "\r\n"}
# One number, which a unit may follow. Anything looser would take a garbled reply for a reading.
_NUMBER = re.compile(r"\s*([+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*(?:[A-Za-z]+3?/[A-Za-z]+| [A-Za-z%°]+)?")


def parse_reading(reply: str, prefix: str = "") -> float:
    found = reply.startswith(prefix) and _NUMBER.fullmatch(reply[len(prefix) :])
    if not found or not math.isfinite(value := float(found[1].replace(",", "."))):
        raise BadReply(f"the answer was {reply[:80]!r}, not a number{f' after {prefix!r}' if prefix else ''}")
    return value


class SerialMeter:
    def __init__(self, settings: SerialMeterSection, context: DriverContext) -> None:
        self._settings, self._port = settings, TextPort(settings, _LINE_ENDS[settings.line_end])

    def identify(self) -> str:
        self.read()
        return f"a meter that answers {self._settings.request}"

    def read(self) -> list[float]:
        return [parse_reading(self._port.query(self._settings.request), self._settings.reply_prefix)]

    def close(self) -> None:
        self._port.close()
