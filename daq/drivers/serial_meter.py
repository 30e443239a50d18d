"""The driver for a meter that answers a line of text with a number. It has run only against the emulator."""

import math
import re

from daq.bench.instruments import SerialMeterSection
from daq.common.sentences import say
from daq.drivers.interface import DriverContext
from daq.drivers.link_errors import BadReply
from daq.drivers.number_forms import form_of, hides_a_crossing
from daq.drivers.text_port import TextPort

_LINE_ENDS = {"CR": "\r", "LF": "\n", "CRLF": "\r\n"}
# One number, which a unit may follow. Anything looser would take a garbled reply for a reading.
_NUMBER = r"\s*([+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eE][+-]?\d+)?)\s*(?:[A-Za-z]+3?/[A-Za-z]+| [A-Za-z%°]+)?"
_MOST_ASKINGS = 4


def parse_reading(reply: str, prefix: str = "") -> float:
    found = reply.startswith(prefix) and re.fullmatch(_NUMBER, reply[len(prefix) :])
    if not found or not math.isfinite(value := float(found[1].replace(",", "."))):
        shown = repr(reply[:80])
        if prefix:
            raise BadReply.of(
                "reading_garbled",
                "the answer was {reply}, not a number after {prefix}",
                reply=shown,
                prefix=repr(prefix),
            )
        raise BadReply.of("reading_garbled", "the answer was {reply}, not a number", reply=shown)
    return value


class NumberQuery:
    """Asks for a number. A lost byte can leave another number, so a reply in a new form is believed only twice over."""

    def __init__(self, port: TextPort, request: str, prefix: str = "") -> None:
        self._port, self._request, self._prefix = port, request, prefix
        self._believed: list[tuple[str, float]] = []  # the form and the value of the last such reply

    def __call__(self) -> float:
        earlier = self._believed[:]
        for _ in range(_MOST_ASKINGS):
            reply = self._port.query(self._request, re.escape(self._prefix) + _NUMBER)
            form, value = form_of(reply), parse_reading(reply, self._prefix)
            if any(form == other and not hides_a_crossing(value, before) for other, before in earlier):
                self._believed = [(form, value)]
                return value
            earlier.append((form, value))
            self._port.settle()
        raise BadReply.of(
            "reading_unconfirmed",
            "no two answers had the same number of digits; the last was {reply}",
            reply=repr(reply[:80]),
        )


class SerialMeter:
    def __init__(self, settings: SerialMeterSection, context: DriverContext) -> None:
        self._request, self._port = settings.request, TextPort(settings, _LINE_ENDS[settings.line_end])
        self._number = NumberQuery(self._port, settings.request, settings.reply_prefix)

    def identify(self) -> str:
        self.read()
        return say("a meter that answers {request}", request=self._request)

    def read(self) -> list[float]:
        return [self._number()]

    def close(self) -> None:
        self._port.close()
