"""Names each value in which two bench files differ. Comments, layout and the order of keys do not count."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any

from daq.common.sentences import FormattedNumbers, say


def values_by_key(text: str) -> dict[str, str]:
    """Each value of a bench file as text, under its whole key, such as collector.area_m2."""
    return _flattened(tomllib.loads(text), "")


def differences(old: Mapping[str, str], new: Mapping[str, str]) -> list[str]:
    """A phrase for each key whose value differs. Both are from `values_by_key`."""

    def shown(value: str) -> str:
        return FormattedNumbers(value) if re.match(r"\[?-?\d", value) else f"“{value}”"

    found = []
    for key in dict.fromkeys([*new, *old]):
        if key not in old:
            found.append(say("{KEY:{key}} is {new}, and was not given", key=key, new=shown(new[key])))
        elif key not in new:
            found.append(say("{KEY:{key}} is not given, and was {old}", key=key, old=shown(old[key])))
        elif old[key] != new[key]:
            found.append(say("{KEY:{key}} is {new}, and was {old}", key=key, new=shown(new[key]), old=shown(old[key])))
    return found


def _flattened(table: Mapping[str, Any], prefix: str) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in table.items():
        if isinstance(value, dict) and not _is_a_number(value):
            found |= _flattened(value, f"{prefix}{key}.")
        else:
            found[prefix + key] = _text(value)
    return found


def _is_a_number(table: Mapping[str, Any]) -> bool:
    """Whether it is a number with its uncertainty. A channel can have a key `value` too."""
    return isinstance(table.get("value"), int | float) and "role" not in table


def _text(value: Any) -> str:
    if isinstance(value, dict):
        others = "; ".join(f"{key} {_text(each)}" for key, each in sorted(value.items()) if key != "value")
        return f"{_text(value['value'])} ({others})".removesuffix(" ()") if "value" in value else f"({others})"
    if isinstance(value, list):
        return f"[{'; '.join(map(_text, value))}]"
    if isinstance(value, bool):
        return str(value).lower()
    return str(value).removesuffix(".0") if isinstance(value, float) else str(value)
