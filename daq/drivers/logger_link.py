"""A line-by-line connection to a logger, direct or through a Prologix-type GPIB adapter."""

import time
from typing import Protocol

from daq.bench.instruments import LoggerSection
from daq.common.sentences import say
from daq.drivers.link_errors import LinkError, NoAnswer
from daq.drivers.wire import Wire

_BITS_PER_BYTE = 10
_LONGEST_REPLY_BYTES = 16_000
_LONGEST_REPLY_S = 2.0  # on a serial line. A kill loses the reply in flight, and a second Ctrl-C waits for it.
_SLOWEST_BYTES_S = 100  # a little under 1200 baud

_AT_ALL = say("at all")


class Link(Protocol):
    is_serial: bool
    reply_limit_bytes: int  # the longest reply to ask for

    def write(self, line: str) -> None: ...

    def query(self, line: str) -> str: ...

    def read(self) -> str: ...

    def take_unfinished(self) -> str:
        """What has come of a line that has no end."""

    def close(self) -> None: ...


class LoggerLink:
    """Talks to a logger, and throws nothing away unread: a late reply may hold readings that the logger has erased."""

    def __init__(self, settings: LoggerSection) -> None:
        self._adapted, self._timeout_s = settings.gpib_address is not None, settings.timeout_s
        self.is_serial = settings.serial_port is not None and not self._adapted
        self.reply_limit_bytes = _LONGEST_REPLY_BYTES
        if settings.is_on_rs232:
            self.reply_limit_bytes = min(_LONGEST_REPLY_BYTES, int(settings.baud / _BITS_PER_BYTE * _LONGEST_REPLY_S))
        self._wire, self._received = Wire(settings), b""
        try:
            if self._adapted:
                # Be the controller, and read only when told to. The empty line ends any junk in the adapter's input.
                self.write("")
                for setting in ("mode 1", "auto 0", "eoi 1", "eos 2", "eot_enable 0", "read_tmo_ms 3000"):
                    self.write(f"++{setting}")
                self.write(f"++addr {settings.gpib_address}")
        except LinkError:
            self.close()
            raise

    def write(self, line: str) -> None:
        self._wire.send(f"{line}\n".encode("latin-1"))

    def query(self, line: str) -> str:
        self.write(line)
        return self.read(say("to {command}", command=line))

    def read(self, doing: str = _AT_ALL) -> str:
        """The time-out is for silence. A long reply on a slow line may take longer, as long as it keeps coming."""
        if self._adapted:
            self.write("++read eoi")
        began_s = time.monotonic()
        while b"\n" not in self._received.lstrip():
            if len(self._received) > 2 * _LONGEST_REPLY_BYTES:
                raise LinkError.of("answer_without_end", "the answer {doing} had no end", doing=doing)
            due_s = min(time.monotonic(), began_s + len(self._received) / _SLOWEST_BYTES_S)
            if not (more := self._wire.receive(due_s + self._timeout_s)):
                raise NoAnswer.of(
                    "logger_silent", "no answer {doing} in {timeout_s:g} s", doing=doing, timeout_s=self._timeout_s
                )
            self._received += more
        line, _, self._received = self._received.lstrip().partition(b"\n")
        return line.decode("latin-1").strip(" \r\x11\x13")

    def take_unfinished(self) -> str:
        unfinished, self._received = self._received, b""
        return unfinished.decode("latin-1").strip()

    def close(self) -> None:
        self._wire.close()
