"""The driver for an Arduino or an ESP32 that prints lines of numbers. It has run only against the emulator."""

import math
import re

from daq.bench.instruments import BoardSection
from daq.common.files import decode_narrow
from daq.common.sentences import say
from daq.drivers.board_lines import Field, by_name, by_position
from daq.drivers.interface import DriverContext
from daq.drivers.link_errors import NoAnswer
from daq.drivers.wire import Wire

_LOOK_S = 0.25
_LONGEST_LINE = 4096
_MOST_LINES = 100  # of one look. Only the newest are wanted from a faster stream.
_LINES_TO_BEGIN, _LINES_TO_GIVE_UP = 2, 5


class Board:
    """Listens to a board. Opening a serial port resets most boards, which then print boot messages for a while."""

    def __init__(self, settings: BoardSection, context: DriverContext) -> None:
        self._timeout_s, self._clock, self._channels = settings.timeout_s, context.clock, context.channels
        self._wire, self._fields = Wire(settings), [Field() for _ in context.channels]
        self._unfinished, self._in_step = b"", False
        self._heard_s = self._clock.now_s()  # when a line last had one of the channels
        self._good_line = self.latest_line = ""
        self.lines_heard = 0

    def identify(self) -> str:
        """Wait for readings. A channel that its lines lack does not hold up the others."""
        while not all(field.heard >= _LINES_TO_BEGIN and field.fresh is not None for field in self._fields):
            if max(field.heard for field in self._fields) >= _LINES_TO_GIVE_UP:
                break
            self._clock.sleep(_LOOK_S)
            self.listen()
        return say("a board that prints {good_line}", good_line=repr(self._good_line[:120]))

    def listen(self) -> None:
        """Take in what has come. Call it often, so that the system's buffer never fills."""
        *lines, unfinished = re.split(rb"[\r\n]", self._unfinished + self._wire.take_unasked())
        self._unfinished = unfinished[-_LONGEST_LINE:]
        if lines and not self._in_step:
            lines, self._in_step = lines[1:], True  # the port may have opened in the middle of this one
        for line in [line for line in lines if line.strip()][-_MOST_LINES:]:
            self._take_line(decode_narrow(line[-_LONGEST_LINE:]).strip())
        if self._clock.now_s() - self._heard_s > self._timeout_s:
            seen = (
                say("; its last line was {latest_line}", latest_line=repr(self.latest_line)) if self.latest_line else ""
            )
            raise NoAnswer.of(
                "board_silent",
                "it printed no line with the channels' values in {timeout_s:g} s{seen}",
                timeout_s=self._timeout_s,
                seen=seen,
            )

    def read(self, patience_s: float = 0.0) -> list[float]:
        """Each channel's newest value since the last call, or NaN. It waits up to `patience_s` for any that lack."""
        deadline_s = self._clock.now_s() + patience_s
        self.listen()
        while any(field.heard and field.fresh is None for field in self._fields) and self._clock.now_s() < deadline_s:
            self._clock.sleep(min(_LOOK_S, patience_s / 4))
            self.listen()
        values = [math.nan if field.fresh is None else field.fresh for field in self._fields]
        for field in self._fields:
            field.fresh = None
        return values

    def close(self) -> None:
        self._wire.close()

    def _take_line(self, line: str) -> None:
        named, placed = by_name(line), by_position(line)
        heard = sum(field.heard for field in self._fields)
        for channel, field in zip(self._channels, self._fields, strict=True):
            if channel.field:
                field.note_value(named.get(channel.field.casefold(), ""), 0)
            elif (place := channel.address or 0) <= len(placed):
                field.note_value(placed[place - 1], len(placed))
        if sum(field.heard for field in self._fields) > heard:
            self._heard_s, self._good_line = self._clock.now_s(), line
        self.latest_line, self.lines_heard = line[:120], self.lines_heard + 1
