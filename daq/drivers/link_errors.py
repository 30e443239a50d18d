"""The errors that every driver raises when its instrument is silent or garbled."""

from daq.common.errors import HeliobenchError
from daq.common.messages import Message, warn


class LinkError(HeliobenchError):
    """The instrument could not be reached, or its answer made no sense."""


class NoAnswer(LinkError):
    """The port is open, and no whole answer came in time."""


class BadReply(LinkError):
    """An answer came in time, and is of no use. The link itself is up."""


class PortBusy(LinkError):
    """Another program has the port open."""


def instrument_fault(name: str, reason: str) -> Message:
    """The warning for an instrument that answers badly, or not at all. `reason` is the text of a `LinkError`."""
    return warn("instrument_fault", "{instrument}: {reason}.", instrument=name, reason=reason)


def error_text(error: Exception) -> str:
    return " ".join(str(error).split()).rstrip(".") or type(error).__name__
