"""Plays a trace back to the drivers. They must send what was sent then, and make the same of the replies."""

import json
import re
from collections import defaultdict, deque
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from daq.bench import Channel
from daq.bench.instrument_types import parse_instrument
from daq.common.clock import EmulatedClock, RunClock
from daq.common.errors import HeliobenchError, InputError
from daq.common.files import decode, read_bytes
from daq.drivers import link_errors
from daq.drivers.interface import DriverContext, open_driver
from daq.drivers.trace import Tap, plain
from daq.sensors.signals import Signal

Entry = dict[str, Any]  # a line of the file, with its `line` number
_SETTING_THE_CLOCK = re.compile(r"(?<=^SYST:(?:TIME|DATE) ).*")


class PlaybackMismatch(Exception):
    """A driver did not do what the trace says."""


def play_back(path: Path) -> int:
    """Play a trace to the drivers, and return how many calls were played. No port is opened, and nothing waits."""
    players: dict[str, _Player] = {}
    played = 0
    lines = decode(read_bytes(path)).splitlines(keepends=True)
    for number, line in enumerate(lines, 1):
        try:
            entry = json.loads(line) | {"line": number} if line.strip() else {}
        except (ValueError, TypeError):
            if number == len(lines) > 1 and not line.endswith("\n"):
                break  # its writer was cut off
            raise InputError.of(
                "trace_damaged",
                "Line {line} of {path} is not a line of a trace.",
                "Undo any change to it.",
                line=number,
                path=path,
            ) from None
        if "settings" in entry:
            players[entry["instrument"]] = _Player(entry)
        elif "call" in entry:
            players[entry["instrument"]].play(entry)
            played += 1
        elif "instrument" in entry:
            players[entry["instrument"]].entries.append(entry)
    return played


class _Player(Tap):
    """Stands in for one instrument's port."""

    def __init__(self, introduction: Entry) -> None:
        super().__init__()
        self.entries: deque[Entry] = deque()  # of the next call
        self._settings = parse_instrument(introduction["settings"])
        self._time = RunClock(EmulatedClock(0))
        channels = [Channel.model_validate(table) for table in introduction["channels"].values()]
        self._context = DriverContext(self._time, channels, tap=self)
        self._driver: Any = None
        self._line = 0

    def play(self, call: Entry) -> None:
        self._move_to(self.entries[0] if self.entries else call)
        outcome: Entry = defaultdict(lambda: None)
        try:
            if call["call"] == "connect":
                self._driver = open_driver(self._settings, self._context)
            else:
                outcome["returned"] = plain(getattr(self._driver, call["call"])(*map(_argument, call["arguments"])))
        except HeliobenchError as error:
            outcome["raised"], outcome["message"] = type(error).__name__, str(error)
        while self.entries and "opened" in self.entries[0]:
            self.entries.popleft()
        if self.entries:
            raise PlaybackMismatch(f"Line {self.entries[0]['line']}: the driver ended '{call['call']}' before this.")
        for key in ("raised", "returned"):
            if json.dumps(outcome[key]) != json.dumps(call.get(key)):  # as text, in which NaN equals NaN
                raise PlaybackMismatch(f"Line {call['line']}: the driver now gives {dict(outcome)}.")

    def carry(self, kind: str, action: Callable[[], bytes], sent: bytes) -> bytes:
        entry = self.entries[0] if self.entries else {}
        if kind not in (*entry, entry.get("failed")):
            if kind == "sent":
                raise PlaybackMismatch(f"After line {self._line}: the driver sends {sent!r}, and nothing was sent.")
            return b""
        self._move_to(self.entries.popleft())
        if "failed" in entry:
            raise getattr(link_errors, entry["raised"])(entry["message"])
        if kind == "sent" and len({_SETTING_THE_CLOCK.sub("", t) for t in (entry[kind], sent.decode("latin-1"))}) > 1:
            raise PlaybackMismatch(f"Line {self._line}: the driver sends {sent!r}, not {entry[kind]!r}.")
        return entry[kind].encode("latin-1")

    def _move_to(self, entry: Entry) -> None:
        self._line = entry["line"]
        self._time.shift_s += datetime.fromisoformat(entry["time"]).timestamp() - self._time.now_s()


def _argument(value: Any) -> Any:
    """Apart from numbers, drivers take only a logger's signals by address, and functions to call back."""
    if isinstance(value, dict):
        return {int(address): Signal(**signal) for address, signal in value.items()}
    return (lambda *_: None) if value is None else value
