"""Writes chosen options as the words of a command line, which gives the same result in a terminal."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Any

from daq.options import kinds
from daq.options.importing import FILE_OPTIONS
from daq.options.option import Option
from daq.options.option_set import OptionSet


def flags_of(chosen: OptionSet, with_defaults: bool = False) -> Iterator[tuple[str, Any]]:
    """Each flag with its value: text, a path, or None for a switch. The arguments come first, with no flag.

    The caller names the files and quotes the text, since that depends on where the line is shown.
    """
    values = chosen.chosen()
    for name in sorted(values, key=lambda name: not chosen.options[name].is_argument):
        each, value = chosen.options[name], values[name]
        if each.only_with and getattr(chosen, each.only_with[0]) != each.only_with[1]:
            continue
        if each.kind is kinds.IMPORT_TABLE:
            yield from _import_flags(value)
        elif each.kind is kinds.SWITCH:
            yield from [(each.flag, None)] if value != each.default else []
        elif each.flag and (with_defaults or each.is_required or value != each.held(each.default)):
            yield from (("" if each.is_argument else each.flag, word) for word in _words(each, value))


def _words(each: Option, value: Any) -> list[Any]:
    if each.kind is kinds.NUMBERS_BY_KEY:
        return [f"{key}={_word(number)}" for key, number in value.items()]
    if each.kind is kinds.NAMES:
        return [",".join(value)] if value else []
    if each.kind is kinds.DURATION:
        return [f"{_word(value)}s" if value % 60 else f"{_word(value / 60)}min"]
    return [_word(one) for one in (value if each.many else [value])]


def _word(value: Any) -> Any:
    if isinstance(value, datetime):
        return value.isoformat()
    return str(value).removesuffix(".0") if isinstance(value, int | float) else value


def _import_flags(table: Mapping[str, Any], file: str = "") -> Iterator[tuple[str, Any]]:
    """An option for one file is written FILE=VALUE."""
    for name, value in table.items():
        if name == "files":
            for pattern, own in value.items():
                yield from _import_flags(own, f"{pattern}=")
        elif isinstance(value, bool) and not file:
            yield FILE_OPTIONS[name].flag if value else f"--not-{FILE_OPTIONS[name].key}", None
        elif value is not None:
            yield from ((FILE_OPTIONS[name].flag, f"{file}{word}") for word in _words(FILE_OPTIONS[name], value))
