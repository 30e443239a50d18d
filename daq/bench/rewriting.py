"""Writes a changed table into a bench file's text. Only what changed is touched, and no comment is lost."""

import re
import tomllib
from collections.abc import Mapping
from typing import Any, TypeAlias

import tomlkit
from tomlkit.items import InlineTable

Table: TypeAlias = dict[str, Any]
Place: TypeAlias = tuple[str | int, ...]  # the keys that lead to a value in the file

_TEXT_OR_COMMENT = re.compile(r"""(?:"{3}[\s\S]*?"{3}|'{3}[\s\S]*?'{3}|"(?:[^"\\\n]|\\.)*"|'[^'\n]*'|#.*)""")


def rewritten(text: str, new: Table, renamed: Mapping[Place, str]) -> str:
    document = tomlkit.parse(text)
    try:
        _merge(document, tomllib.loads(text), new, (), renamed)
        result = tomlkit.dumps(document)
        sound = tomllib.loads(result) == new
    except (ValueError, TypeError, KeyError):
        sound = False
    if not sound:  # a layout that tomlkit cannot change in place
        document = tomlkit.document()
        _merge(document, {}, new, (), {})
        result = tomlkit.dumps(document)
    kept = _comments(result)
    lost = [comment for comment in _comments(text) if comment not in kept]
    return "\n".join([result.rstrip("\n"), *([""] if lost else []), *lost, ""])


def _merge(container: Any, old: Table, new: Table, place: Place, renamed: Mapping[Place, str]) -> None:
    for key, value in new.items():
        was = renamed.get((*place, key))
        if was in old and was not in new and key not in old:
            container[key] = container.pop(was)
            old = {key if name == was else name: each for name, each in old.items()}
        if _is_table(value) and isinstance(old.get(key), dict):
            _merge(container[key], old[key], value, (*place, key), renamed)
        elif key not in old or value != old[key]:
            container[key] = _item(value, isinstance(container, InlineTable) or not _is_table(value))
    for key in old.keys() - new.keys():
        del container[key]


def _item(value: Any, inline: bool) -> Any:
    if isinstance(value, dict):
        table = tomlkit.inline_table() if inline else tomlkit.table()
        for key, each in sorted(value.items(), key=lambda item: not inline and _is_table(item[1])):
            table[key] = _item(each, inline or not _is_table(each))
        return table
    if isinstance(value, list):
        array = tomlkit.array()
        array.extend(_item(each, True) for each in value)
        return array
    return value


def _is_table(value: Any) -> bool:
    """Whether it is a table, and not a number with its uncertainty. A channel can have a key `value` too."""
    return isinstance(value, dict) and ("value" not in value or "role" in value)


def _comments(text: str) -> list[str]:
    """The comments in the text. A # inside quotes begins none."""
    tokens = _TEXT_OR_COMMENT.findall(text)
    return [token.rstrip() for token in tokens if token.startswith("#")]
