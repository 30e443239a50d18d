"""Writes any result as JSON."""

import dataclasses
import json
import math
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

NOT_IN_JSON = {"json": "never"}
IF_PRESENT = {"json": "if present"}


def to_plain(item: Any) -> Any:
    """Dicts, lists, text and numbers. What is not finite, such as infinite degrees of freedom, is None."""
    if dataclasses.is_dataclass(item):
        return {
            field.name: to_plain(getattr(item, field.name))
            for field in dataclasses.fields(item)
            if field.metadata != NOT_IN_JSON and (field.metadata != IF_PRESENT or getattr(item, field.name))
        }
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
