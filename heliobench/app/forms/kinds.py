"""Turns a key's value into the texts of its inputs, and those texts back into a value.

A field's texts are by suffix: "" is its main input, and ".spread" is the ± of a number, for example.
"""

import re
import tomllib
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date, datetime
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeAlias, Union, get_args, get_origin

import tomlkit

from daq.bench import Number
from daq.bench.channels import EarlierCalibration
from daq.bench.correction import Correction
from daq.bench.fitted_data import FittedData
from daq.bench.loading import BLANK
from daq.bench.uncertain_numbers import UncertaintyEntry
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.translation.language import Language
from heliobench.app.visit import typed_number

Texts: TypeAlias = dict[str, str]

MONTHS = [f".{month}" for month in range(1, 13)]
_SIZE_KEY = re.compile(r"(standard|half_width|expanded)(_pct)?")


@dataclass(frozen=True)
class Kind:
    """How a key's value is shown in its fields, and read back from them.

    `read` is also given the value that the file has, whose other details it keeps. None leaves the key out.
    """

    name: str
    write: Callable[[Any, Language], Texts]
    read: Callable[[Texts, Any, Language], Any]
    suffixes: tuple[str, ...] = ("",)


def bare(annotation: Any) -> tuple[Any, list[Any]]:
    """A declared type without its `| None` and its `Annotated`, and what the annotations held."""
    if get_origin(annotation) is Annotated:
        inner, notes = bare(get_args(annotation)[0])
        return inner, [*notes, *get_args(annotation)[1:]]
    if get_origin(annotation) in (Union, UnionType):
        others = [each for each in get_args(annotation) if each is not NoneType]
        return bare(others[0]) if len(others) == 1 else (annotation, [])
    return annotation, []


def kind_of(annotation: Any, monthly: bool = False) -> Kind:
    """The kind of field for a key. A type with no kind of its own is typed as the bench file writes it."""
    declared = bare(annotation)[0]
    if get_origin(declared) is list:
        item = bare(get_args(declared)[0])[0]
        if item is UncertaintyEntry:
            return ACCURACY
        if item is FittedData:
            return _KEPT
        if item in (float, int, Number):
            return _MONTHLY if monthly else _LIST
        return _TABLE if get_origin(item) is list else AS_IN_THE_FILE
    if get_origin(declared) is Literal:
        return _DIGITS if isinstance(get_args(declared)[0], int) else TEXT
    simple = {
        str: TEXT,
        bool: _BOOL,
        int: _DIGITS,
        float: _DIGITS,
        Number: _NUMBER,
        date: _DATE,
        Correction: _KEPT,
        EarlierCalibration: _KEPT,
    }
    return simple.get(declared, AS_IN_THE_FILE)


def text_of(value: Any, language: Language) -> str:
    if value is None or value == BLANK:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list):
        return "; ".join(text_of(each, language) for each in value)
    if isinstance(value, dict):
        return text_of(value.get("value"), language)
    return language.digits(repr(value).removesuffix(".0")) if isinstance(value, float) else str(value)


def _main(value: Any, language: Language) -> Texts:
    return {"": text_of(value, language)}


def _figure(text: str, language: Language) -> float | int | None:
    if not text.strip():
        return None
    value = typed_number(text, language)
    return int(value) if value.is_integer() and abs(value) < 1e15 else value


def _figures(text: str, language: Language) -> list[float | int | None]:
    return [_figure(part, language) for part in re.split(r"[;\s]+|, ", text.strip()) if part]


def _size_key(table: Any) -> str:
    return next(filter(_SIZE_KEY.fullmatch, table), "") if isinstance(table, dict) else ""


def _write_number(value: Any, language: Language) -> Texts:
    key = _size_key(value)
    spread = text_of(value[key], language) + " %" * key.endswith("_pct") if key else ""
    return {"": text_of(value, language), ".spread": spread}


def _read_number(texts: Texts, old: Any, language: Language) -> Any:
    """Read a number and its ±. A new ± is a limit. One that the file has keeps its kind."""
    spread = texts[".spread"].strip().lstrip("±")
    value, size = _figure(texts[""], language), _figure(spread.removesuffix("%"), language)
    if value is None and size is not None:
        raise InputError.of("value_missing", "Give the value too, or empty its ±.")
    if size is None:
        return value
    was = _size_key(old)
    others = {key: each for key, each in old.items() if key not in ("value", was)} if was else {}
    return {"value": value, (was.removesuffix("_pct") or "half_width") + "_pct" * spread.endswith("%"): size, **others}


def spread_word(value: Any) -> str:
    kinds = {"standard": say("standard uncertainty"), "expanded": say("expanded uncertainty")}
    return kinds.get(_size_key(value).removesuffix("_pct"), "")


def _write_months(value: Any, language: Language) -> Texts:
    values = [*value] if isinstance(value, list) else []
    return {suffix: text_of(each, language) for suffix, each in zip(MONTHS, values + [None] * 12, strict=False)}


def _read_months(texts: Texts, old: Any, language: Language) -> Any:
    values = [_figure(texts[suffix], language) for suffix in MONTHS]
    if values.count(None) == 12:
        return None
    if None in values:
        raise InputError.of("months_missing", "Give all twelve months.")
    before = (old if isinstance(old, list) else []) + [None] * 12
    return [was | {"value": new} if isinstance(was, dict) else new for new, was in zip(values, before, strict=False)]


def _write_accuracy(entries: Any, language: Language) -> Texts:
    """Show an uncertainty list. One simple entry can be edited. Any other list is kept, or replaced."""
    entry = entries[0] if isinstance(entries, list) and len(entries) == 1 else None
    key = _size_key(entry)
    how = {"expanded": "certificate", "half_width": "limit"}.get(key.removesuffix("_pct"))
    if not (how and entry and entry.keys() <= {"source", key, "k"}):
        return {"": "" if entries is None else "kept", ".size": "", ".unit": "", ".k": "2"}
    size, factor = text_of(entry[key], language), text_of(entry.get("k", 2), language)
    return {"": how, ".size": size, ".unit": "%" if key.endswith("_pct") else "own", ".k": factor}


def _read_accuracy(texts: Texts, old: Any, language: Language) -> Any:
    how = texts[""]
    if how not in ("certificate", "limit"):
        return old if how == "kept" else None
    size = _figure(texts[".size"], language)
    if size is None:
        raise InputError.of("accuracy_missing", "Give the figure, or choose “I don't know”.")
    source = language(say("calibration certificate") if how == "certificate" else say("maker's limit"))
    source = old[0].get("source", source) if _write_accuracy(old, language)[""] == how else source
    key = ("expanded" if how == "certificate" else "half_width") + ("_pct" if texts[".unit"] == "%" else "")
    factor = {"k": _figure(texts[".k"], language) or 0} if how == "certificate" else {}
    return [{"source": source, key: size, **factor}]


def _read_date(texts: Texts, _old: Any, _language: Language) -> date | None:
    try:
        return datetime.fromisoformat(texts[""]).date() if texts[""] else None
    except ValueError:
        raise InputError.of("date_not_chosen", "Choose a date.") from None


def _write_toml(value: Any, _: Language) -> Texts:
    array = tomlkit.array()
    array.extend([] if value is None else [value])
    return {"": array.as_string()[1:-1]}


def _read_toml(texts: Texts, _old: Any, _language: Language) -> Any:
    try:
        return tomllib.loads(f"value = {texts['']}")["value"] if texts[""].strip() else None
    except (tomllib.TOMLDecodeError, RecursionError):
        raise InputError.of("toml_value_invalid", "Write this as a bench file would, or empty it.") from None


TEXT = Kind("text", _main, lambda texts, *_: texts[""].strip() or None)
ACCURACY = Kind("accuracy", _write_accuracy, _read_accuracy, ("", ".size", ".unit", ".k"))
AS_IN_THE_FILE = Kind("text", _write_toml, _read_toml)
_DIGITS = Kind("digits", _main, lambda texts, _, language: _figure(texts[""], language))
_BOOL = Kind("bool", _main, lambda texts, *_: {"true": True, "false": False}.get(texts[""]))
_DATE = Kind("date", _main, _read_date)
_NUMBER = Kind("number", _write_number, _read_number, ("", ".spread"))
_MONTHLY = Kind("months", _write_months, _read_months, tuple(MONTHS))
_LIST = Kind("text", _main, lambda texts, _, language: _figures(texts[""], language) or None)
_TABLE = Kind(
    "table",
    lambda rows, language: {"": "\n".join(text_of(row, language) for row in rows) if isinstance(rows, list) else ""},
    lambda texts, _, language: [_figures(row, language) for row in texts[""].splitlines() if row.strip()] or None,
)
_KEPT = Kind("kept", lambda old, _: {"": "kept" if old else ""}, lambda texts, old, _: old if texts[""] else None)
