"""Takes the operator's notes, meter readings and window marks while a run is being recorded."""

import math
import re
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from daq.common.clock import Clock
from daq.common.errors import HeliobenchError, InputError, suggest
from daq.common.sentences import say
from daq.common.units import METER_UNITS, pretty
from daq.parsing.text import parse_number

_TYPED = {("flow" if "/" in unit else "dial", unit.lower()): key for key, unit in METER_UNITS.items()}


@dataclass
class Receipt:
    """One item that was posted."""

    kind: str
    text: str
    data: dict[str, Any]
    time_s: float | None  # by the run's clock; None until a run takes it
    stored: bool = False
    _settled: threading.Event = field(default_factory=threading.Event, repr=False)

    def wait(self, timeout_s: float | None = None) -> bool:
        """Wait until the item is on disk, or the run ends without it.

        Parameters
        ----------
        timeout_s : float, default None
            The longest wait. None sets no limit. [s]

        Returns
        -------
        bool
            Whether the item is on disk.
        """
        self._settled.wait(timeout_s)
        return self.stored

    def settle(self, stored: bool = True) -> None:
        self.stored |= stored
        self._settled.set()


class Inbox:
    """Give it to `record`, and post to it from any thread. Each item becomes an event of the run."""

    def __init__(self) -> None:
        self.stop_requested = threading.Event()
        self.leave_requested = threading.Event()  # by a second Ctrl-C: do not wait for a logger's backlog
        self._lock = threading.Lock()
        self._receipts: list[Receipt] = []
        self._taken = 0
        self._clock: Clock | None = None
        self._ended = False

    def post(
        self, kind: str, text: str = "", data: Mapping[str, Any] | None = None, time: datetime | None = None
    ) -> Receipt:
        """Store an item as an event of the run.

        Parameters
        ----------
        kind : str
            "note", "flow_reading" or "window".
        text : str, default ""
            A note's text. The other kinds get a sentence of their own if it is empty.
        data : mapping, default None
            For a flow reading, one of `volume_l`, `volume_m3` and `flow_l_min`. For a window, `start` and `end` in ISO
            8601 with their offsets.
        time : datetime, default None
            When it happened, with its time zone. None takes the present.

        Returns
        -------
        Receipt
            It tells when the item is on disk.

        Raises
        ------
        InputError
            If the item is not what its kind needs.
        HeliobenchError
            If the run has ended.
        """
        if time is not None and time.tzinfo is None:
            raise InputError.of(
                "time_without_zone", "The time {time} has no zone.", "Give one with its offset.", time=time
            )
        text, data = _checked(kind, text.strip(), dict(data or {}))
        with self._lock:
            if self._ended:
                raise HeliobenchError.of("run_has_ended", "The run has ended, so this was not stored.")
            time_s = time.timestamp() if time else self._clock.now_s() if self._clock else None
            self._receipts.append(Receipt(kind, text, data, time_s))
            return self._receipts[-1]

    def post_line(self, line: str) -> Receipt:
        """Store a line as the operator would type it.

        Parameters
        ----------
        line : str
            "dial 1234.5 L", "dial 1.2345 m3" or "flow 2.4 L/min". Any other text is a note.

        Returns
        -------
        Receipt
            It tells when the item is on disk.

        Raises
        ------
        InputError
            If the line is empty, or looks like a meter's reading but its number or unit is wrong.
        HeliobenchError
            If the run has ended.
        """
        reading = re.fullmatch(r"(dial|flow)?\s*([-+]?\d[\d.,]*)\s*(\S*)", line.strip().lower().replace("³", "3"))
        if reading is None or (reading[1] is None and reading[3] not in ("", "l", "m3", "l/min")):
            return self.post("note", line)
        word, number, unit = reading.groups()
        key = _TYPED.get((word or ("flow" if "/" in unit else "dial"), unit))
        if key is None:
            raise InputError.of(
                "typed_line_unreadable",
                "'{text}' was not stored.",
                "Type: dial 1234.5 L, dial 1.2345 m3 or flow 2.4 L/min",
                text=line.strip(),
            )
        return self.post("flow_reading", data={key: parse_number(number)})

    def stop(self) -> None:
        """End the run cleanly, as Ctrl-C does."""
        self.stop_requested.set()

    def take(self, last: bool = False) -> list[Receipt]:
        """Give the recorder what was posted since it last asked."""
        with self._lock:
            new, self._taken, self._ended = self._receipts[self._taken :], len(self._receipts), last
            return new

    @contextmanager
    def serving(self, clock: Clock) -> Iterator[None]:
        """Accept items while the recorder's run lasts."""
        with self._lock:
            self._clock, self._ended = clock, False
        try:
            yield
        finally:
            self.take(last=True)
            self.stop_requested.clear()
            self.leave_requested.clear()
            for receipt in self._receipts:
                receipt.settle(stored=False)


def _checked(kind: str, text: str, data: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    if kind == "note":
        if not text or data:
            raise InputError.of("note_invalid", "A note is some text, and nothing else.")
        return text.encode(errors="replace").decode(), {}
    if kind == "flow_reading":
        key, value = next(iter(data.items()), ("", None))
        if len(data) != 1 or key not in METER_UNITS:
            raise InputError.of(
                "flow_reading_unit_invalid",
                "A flow reading has exactly one of: {meter_units}.",
                meter_units=", ".join(METER_UNITS),
            )
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < math.inf:
            raise InputError.of(
                "flow_reading_invalid", "A flow reading is a number, zero or more; {value} is not.", value=repr(value)
            )
        return text or say("The meter read {value} {unit}.", value=value, unit=pretty(METER_UNITS[key])), data
    if kind == "window":
        try:
            start, end = (datetime.fromisoformat(data[key]) for key in ("start", "end"))
            sound = len(data) == 2 and start.tzinfo and start < end
        except (KeyError, TypeError, ValueError):
            sound = False
        if not sound:
            raise InputError.of(
                "marked_window_invalid", "A window has a start and a later end, each in ISO 8601 with its offset."
            )
        return text or say("Window marked from {start} to {end}.", start=data["start"], end=data["end"]), data
    raise InputError.of(
        "unknown_entry_kind",
        "Nothing of the kind '{kind}' can be posted.",
        suggest(kind, ("note", "flow_reading", "window")),
        kind=kind,
    )
