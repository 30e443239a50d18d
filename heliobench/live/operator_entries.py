"""Checks a note, meter reading or window that the operator enters on the page."""

from typing import Any, NamedTuple

from analysis.monitoring.live_run import LiveRun
from analysis.selection.window import requested_window
from daq.common.errors import InputError
from daq.data.recording import Event
from daq.parsing.text import parse_number

LONGEST_NOTE = 2000


class Entry(NamedTuple):
    kind: str
    text: str
    data: dict[str, Any]


def entry_of(kind: str, fields: dict[str, Any], live_run: LiveRun) -> Entry:
    if kind == "note":
        return _note(_text(fields, "text"))
    if kind == "flow_reading":
        return _flow_reading(
            _text(fields, "value"), _text(fields, "unit"), [] if fields.get("again") else live_run.recording.events
        )
    if kind == "window":
        return _window(_text(fields, "start"), _text(fields, "end"), live_run)
    raise InputError.of("unknown_entry_kind_on_page", "An entry is a note, a flow_reading or a window.")


def _text(fields: dict[str, Any], key: str) -> str:
    value = fields.get(key, "")
    if not isinstance(value, str):
        raise InputError.of("entry_not_text", "Give '{field}' as text.", field=key)
    # Control characters would act in a terminal, and half a surrogate pair cannot be stored.
    return "".join(c if c.isprintable() else " " for c in value).strip()


def _note(text: str) -> Entry:
    if not 0 < len(text) <= LONGEST_NOTE:
        raise InputError.of("note_length", "Write a note of 1 to {most} characters.", most=LONGEST_NOTE)
    return Entry("note", text, {})


def _flow_reading(typed: str, key: str, events: list[Event]) -> Entry:
    """Read a meter's entry. One that does not follow from `events` is queried, as a run keeps it for good."""
    # A dial has no thousands separator, and 123,456 m³ is a usual reading.
    value = parse_number(typed.replace(",", "."))
    last = next((event for event in reversed(events) if event.kind == "flow_reading"), None)
    if last and (key not in last.data or (key.startswith("volume") and value < last.data[key])):
        raise InputError.of(
            "flow_reading_lower",
            "Not stored: it is lower than the last reading, or in another unit. {last}",
            "Check it; to store it as it is, press again.",
            last=last.text,
        )
    return Entry("flow_reading", "", {key: value})


def _window(start: str, end: str, live_run: LiveRun) -> Entry:
    if not (start and end):
        raise InputError.of("window_ends_missing", "Give the window's start and its end, such as 12:30.")
    window = requested_window(live_run.times, start, end)
    if window.holds(live_run.times).sum() < 3:
        raise InputError.of("marked_window_too_short", "The window holds fewer than 3 scans.", "Widen it.")
    ends = {"start": window.start.isoformat(), "end": window.end.isoformat()}
    return Entry("window", "", ends)
