"""Writes any result as JSON."""

import dataclasses
import json
import math
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from daq.common.messages import HasMessages, Message
from daq.common.stored_sentences import sentence_to_json

_JSON_VALUES = (str, int, float, list, np.generic, date, type(None))
NOT_IN_JSON = {"json": "never"}
IF_PRESENT = {"json": "if present"}
# The default of a field that a released result did not have. We always fill it, and an older program need not.
ADDED_LATER: Any = None


def to_plain(item: Any) -> Any:
    """Dicts, lists, text and numbers. What is not finite, such as infinite degrees of freedom, is None."""
    if isinstance(item, str) or (type(item) is float and math.isfinite(item)):  # most items, so they go first
        return item
    if dataclasses.is_dataclass(item):
        fields = {
            field.name: to_plain(getattr(item, field.name))
            for field in dataclasses.fields(item)
            if field.metadata != NOT_IN_JSON and (field.metadata != IF_PRESENT or getattr(item, field.name))
        }
        if isinstance(item, HasMessages):
            fields["messages"] = [_message_to_plain(message) for message in item.messages]
        return fields
    if isinstance(item, np.ndarray | np.generic):
        return to_plain(item.tolist())
    if isinstance(item, dict):
        return {key: to_plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [to_plain(value) for value in item]
    if isinstance(item, float) and not math.isfinite(item):
        return None
    if isinstance(item, date):
        return item.isoformat()
    return str(item) if isinstance(item, Path) else item


def _message_to_plain(message: Message) -> dict[str, Any]:
    """Give a message's JSON. `wording` lets heliobench read the message back, and translate it."""
    values = {name: v if isinstance(v, _JSON_VALUES) else str(v) for name, v in message.given.items()}
    keys = {key: getattr(message, key) for key in ("code", "weight", "text", "cause", "about", "cures")}
    return to_plain(keys | {"values": values, "wording": sentence_to_json(message)})


def to_json(result: object) -> str:
    """Write a result as the JSON document that `--json` prints.

    Parameters
    ----------
    result : object
        Any result of heliobench, or a part of one.

    Returns
    -------
    str
        The document. A number that is not finite, such as infinite degrees of freedom, is null.
    """
    return json.dumps(to_plain(result), indent=2, allow_nan=False)
