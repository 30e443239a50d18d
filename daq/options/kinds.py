"""The kinds of value that an option can take: how each is typed, documented and held."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from os import PathLike
from pathlib import Path
from typing import Any, Generic, TypeAlias, TypeVar

from daq.parsing.text import parse_duration_s

_Given = TypeVar("_Given")
_Held = TypeVar("_Held")


class Converted(Generic[_Given, _Held]):
    """Annotates an option that is given as one type and held as another.

    It is never instantiated. Type checkers read a dataclass field's two types from these two methods.
    """

    def __get__(self, instance: object, owner: type) -> _Held:
        raise NotImplementedError

    def __set__(self, instance: object, value: _Given) -> None:
        raise NotImplementedError


FilePath: TypeAlias = str | PathLike[str]
Moment: TypeAlias = str | datetime
OnePath: TypeAlias = Converted[FilePath, Path]
OptionalPath: TypeAlias = Converted[FilePath | None, Path | None]
Paths: TypeAlias = Converted[FilePath | Sequence[FilePath], tuple[Path, ...]]
Names: TypeAlias = Converted[str | Sequence[str], list[str]]
Moments: TypeAlias = Converted[Moment | Sequence[Moment], tuple[Moment, ...]]
Seconds: TypeAlias = Converted[str | float, float]


@dataclass(frozen=True, eq=False)
class Kind:
    """A kind of value.

    Attributes
    ----------
    python : str
        Its type, as a docstring names it.
    metavar : str
        What stands for a value in `--help`.
    plain : tuple of type
        The types that it can have in TOML or JSON. With none, it cannot be stored.
    convert : callable
        Makes the value that is held from the one that is given. It also accepts its own result.
    """

    python: str
    metavar: str = ""
    plain: tuple[type, ...] = ()
    convert: Callable[[Any], Any] = lambda value: value


def _names(given: str | Sequence[str]) -> list[str]:
    return list(filter(None, (name.strip() for name in (given.split(",") if isinstance(given, str) else given))))


def _table(given: Mapping[str, Any] | None) -> dict[str, Any]:
    return dict(given or {})


SWITCH = Kind("bool", plain=(bool,))
NUMBER = Kind("float", "N", (int, float))
WHOLE = Kind("int", "N", (int,))
TEXT = Kind("str", "NAME", (str,))
NAMES = Kind("str or sequence of str", "NAMES", (str, list), _names)  # text has commas between them
NUMBER_OR_PERCENT = Kind("str or float", "U", (str, int, float))
MOMENT = Kind("str or datetime", "T", (str, datetime))
DURATION = Kind("str or float", "DURATION", (str, int, float), parse_duration_s)  # held in seconds
FILE = Kind("str or path", "FILE", (str,), Path)
FOLDER = Kind("str or path", "DIR", (str,), Path)
BENCH_FILE = Kind("str, path or Bench", "BENCH", (str,))
CURVE_FILE = Kind("str, path or Curve", "FILE", (str,))
NUMBERS_BY_KEY = Kind("mapping", "KEY=VALUE", (Mapping,), _table)
IMPORT_TABLE = Kind("mapping", plain=(Mapping,), convert=_table)  # each of its keys has a flag of its own
CALLBACK = Kind("callable")
