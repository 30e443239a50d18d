"""Exchanges with a logger in SCPI: the first one, checked settings, and queries that old firmware may lack."""

import re
from collections.abc import Callable
from contextlib import suppress

from daq.common.clock import Clock
from daq.common.errors import InputError
from daq.drivers.link_errors import LinkError, NoAnswer
from daq.drivers.logger_link import Link

_IDENTITY = re.compile(r"[^,]*, ?(34970A|34972A|DAQ970A|DAQ973A) ?,[ -~]*$")
_OTHER_MAKERS_IDENTITY = re.compile(r"(?!HEWLETT|AGILENT|KEYSIGHT)[A-Z][ -+.-~]+(,[ -+\--~]*){3}", re.IGNORECASE)
_MOST_STALE_LINES = 50
_LINE_ERRORS = (511, 512, 513, 521)  # framing, overrun, parity, input buffer overflow
_TRIES = 3
_TO_RECOVER_S = 1.0


class Scpi:
    def __init__(self, link: Link, clock: Clock) -> None:
        self._link, self._clock = link, clock
        self._lacking: set[str] = set()

    def identity(self) -> str:
        """The first exchange. A device may lose it, or have junk in its input, so it is tried twice."""
        with suppress(NoAnswer):
            reply = self._link.query("*IDN?")
            if _IDENTITY.fullmatch(reply):
                return reply
            if _OTHER_MAKERS_IDENTITY.fullmatch(reply):
                raise _not_a_logger(reply)
        self._link.take_unfinished()
        self._link.write("")
        others: list[str] = []
        try:
            return self._catch_up(others.append)
        except LinkError:
            if others:
                raise LinkError.of(
                    "identity_unexpected",
                    "it answers {others}, not as a 34970A, 34972A or DAQ970A does",
                    others=repr(others[-1][:80]),
                ) from None
            raise

    def resynchronise(self, on_late: Callable[[str], object]) -> str:
        """Get back in step after a failure, without disturbing the scan. Returns the identity."""
        with suppress(NoAnswer):
            return self._catch_up(on_late)
        self._link.write("")
        return self._catch_up(on_late)

    def set(self, command: str, tries: int = _TRIES) -> None:
        """Send a setting, and read the error queue. One that the line lost or spoiled is sent again."""
        for left in reversed(range(tries)):
            self._link.write(command)
            try:
                error = self._link.query("SYST:ERR?")
            except NoAnswer:
                if not left:
                    raise
                error = ""
            if (code := _error_code(error)) == 0:
                return
            if code is not None and code not in _LINE_ERRORS:
                raise InputError.of(
                    "logger_refused_command",
                    "The logger refused '{command}' with {error}.",
                    "Check those channels' addresses and sensors in the bench file against the cards.",
                    command=command,
                    error=error,
                )
            if left:
                self._clock.sleep(_TO_RECOVER_S)
                self.resynchronise(lambda _: None)
        if code is None:
            raise LinkError.of("error_queue_garbled", "the answer to SYST:ERR?", "was {error}", error=repr(error[:80]))
        raise LinkError.of(
            "command_lost_on_line",
            "the logger lost a part of '{command}' on the line ({error}); lower the baud rate at both ends, or match "
            "their flow control",
            command=command,
            error=error,
        )

    def ask_if_known(self, query: str) -> str | None:
        """None if this firmware lacks the query. It then sends no answer, and still answers others."""
        header = query.partition(" ")[0]
        for _ in range(0 if header in self._lacking else 2):
            with suppress(NoAnswer):
                return self._link.query(query)
            if (code := _error_code(error := self._link.query("SYST:ERR?"))) is None:
                raise LinkError.of(
                    "answer_late",
                    "the answer to {query} came late, or that to SYST:ERR?",
                    "was {error}",
                    query=query,
                    error=repr(error[:80]),
                )
            if code < 0:
                break
        self._lacking.add(header)
        return None

    def integer(self, query: str) -> int:
        return as_integer(query, self._link.query(query))

    def _catch_up(self, on_late: Callable[[str], object]) -> str:
        """Replies keep their order, and no other looks like the identity. So all that comes before it is late."""
        line = self._link.query("*IDN?")
        for _ in range(_MOST_STALE_LINES):
            if found := _IDENTITY.search(line):
                break
            on_late(line)
            line = self._link.read()
        else:
            raise LinkError.of("logger_not_identified", "the instrument does not say that it is a logger")
        # Earlier tries may have left more identities on their way, and errors in the queue.
        line = self._link.query("SYST:ERR?")
        for _ in range(_MOST_STALE_LINES):
            if _error_code(line) == 0:
                break
            line = self._link.read() if _error_code(line) is None else self._link.query("SYST:ERR?")
        return found[0]


def as_integer(query: str, reply: str) -> int:
    if not re.fullmatch(r"[+-]?(\d+|\d\.\d+E\+\d\d)", reply, re.ASCII):
        raise LinkError.of(
            "integer_garbled",
            "the answer to {query} was {reply}, not a whole number",
            query=query,
            reply=repr(reply[:80]),
        )
    return int(float(reply))


def _not_a_logger(identity: str) -> InputError:
    return InputError.of(
        "not_a_logger",
        "The instrument is not a 34970A, 34972A or DAQ970A: to *IDN?",
        "it answers {identity}.",
        "Correct 'resource' in the bench file.",
        identity=repr(identity[:80]),
    )


def _error_code(line: str) -> int | None:
    found = re.fullmatch(r'([+-]?\d+), ?"[^"]*"', line)
    if not found or (int(found[1]) == 0) != ("no error" in line.lower()):
        return None
    return int(found[1])
