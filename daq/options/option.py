"""The declaration of one option, which also checks and documents its value."""

import json
import math
from collections.abc import Mapping
from dataclasses import MISSING, dataclass, field, replace
from datetime import datetime
from os import PathLike
from typing import Any

from daq.common.errors import InputError, suggest
from daq.common.sentences import say
from daq.options.kinds import DURATION, NUMBER, Kind

FRACTION, PURE_NUMBER = "fraction", "number"  # the units of numbers that have none


@dataclass(frozen=True)
class Limits:
    """The range of a number. Both ends are allowed, unless it must be `above` the lower one."""

    low: float
    high: float = math.inf
    above: bool = False

    def hold(self, value: float) -> bool:
        return (self.low < value if self.above else self.low <= value) and value <= self.high and value != math.inf

    @property
    def text(self) -> str:
        low, high = self.low, self.high
        if high == math.inf:
            return say("above {low:.10g}", low=low) if self.above else say("from {low:.10g} up", low=low)
        if self.above:
            return say("above {low:.10g}, up to {high:.10g}", low=low, high=high)
        return say("from {low:.10g} to {high:.10g}", low=low, high=high)


POSITIVE = Limits(0, above=True)


@dataclass(frozen=True)
class Option:
    """One thing that a user can choose.

    Attributes
    ----------
    flag : str
        Such as "--tilt". A word in capitals, such as "DATA", is an argument. With none, only Python can give it.
    kind : Kind
        The kind of its value.
    title, help : str
        Its name and its meaning, for any user. Build them with `say`.
    unit : str
        The unit of a number.
    limits : Limits or None
        The range of a number.
    default : object
        Its value in the function's signature. A required option has `dataclasses.MISSING`.
    fallback : object
        The value that is taken in place of None, where the result must say that it was assumed.
    if_unset : str
        What is taken in place of None, in words, where that is no single value.
    choices : mapping
        The only values that it can have, each with its title.
    many : bool
        Whether it takes several values. They are held as a tuple, and its flag can be repeated.
    only_with : tuple or None
        The name and the value of another option, without which this one has no effect.
    instead_of : str
        The name of an option that cannot be given with this one. Beside a saved test, this one replaces that.
    flag_help : str
        Its help in the terminal, if that must differ, as for a flag that turns a switch off.
    metavar : str
        What stands for its value in `--help`, if neither its unit nor its kind says it.
    in_json : bool
        Whether a result that keeps its settings lists it in the JSON.
    name : str
        Its name in Python. It is that of the attribute of the `OptionSet`.
    """

    flag: str
    kind: Kind
    title: str
    help: str
    unit: str = ""
    limits: Limits | None = None
    default: Any = None
    fallback: Any = None
    if_unset: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    many: bool = False
    only_with: tuple[str, object] | None = None
    instead_of: str = ""
    flag_help: str = ""
    metavar: str = ""
    in_json: bool = True
    name: str = ""

    @property
    def key(self) -> str:
        """How a message names it: its flag without the dashes, or its argument's word in lower case."""
        return self.flag.removeprefix("--").lower()

    @property
    def is_argument(self) -> bool:
        return self.flag.isupper()

    @property
    def is_required(self) -> bool:
        return self.default is MISSING

    @property
    def fallback_text(self) -> str:
        """What is taken in place of None, in words."""
        if self.if_unset or self.fallback is None:
            return self.if_unset
        return self.fallback if isinstance(self.fallback, str) else f"{self.fallback:g}"

    def held(self, given: Any) -> Any:
        """Convert and check a value. None stays None, unless the option holds a tuple or a table."""
        if not self.many:
            unset = given is None and self.default is None and Mapping not in self.kind.plain
            return None if unset else self.checked(self.kind.convert(given))
        if given is None or (given == "" and self.default is None):
            return ()
        values = [given] if isinstance(given, str | PathLike | datetime | int | float) else given
        return tuple(self.checked(self.kind.convert(value)) for value in values)

    def checked(self, value: Any) -> Any:
        """Return the value, or refuse it if it is outside the limits or the choices."""
        if self.choices and value not in self.choices:
            cause = say("{name} cannot be '{value}'.", name=self.title, value=value)
            raise InputError.of("unknown_choice", cause, suggest(str(value), self.choices), option=self.key)
        if self.limits and not self.limits.hold(value):
            in_unit = {"": "", PURE_NUMBER: "", FRACTION: say("as a fraction, ")}
            raise InputError.of(
                "option_out_of_range",
                "{name} cannot be {value}.",
                "Give it {unit}{limits}.",
                name=self.title,
                value=value if isinstance(value, int) else say("{value:g}", value=value),
                unit=in_unit.get(self.unit, say("in {unit}, ", unit=self.unit)),
                limits=self.limits.text,
                option=self.key,
            )
        return float(value) if self.kind is NUMBER else value

    def documentation(self) -> tuple[str, str]:
        """Its entry under a docstring's Parameters: the first line, and the text below it."""
        head = f"{self.name} : {self.kind.python}{', or a sequence of them' if self.many else ''}"
        if not self.is_required:
            head += f", default {json.dumps(self.default) if isinstance(self.default, str) else self.default}"
        parts = [self.help]
        if self.choices:
            parts.append(f"It is one of {', '.join(map(json.dumps, self.choices))}.")
        if self.limits:
            parts.append(f"It is {self.limits.text}.")
        if self.fallback_text:
            parts.append(f"None takes {self.fallback_text}.")
        if self.kind is DURATION:
            parts.append('Give text such as "10min", or a number. [s]')
        elif self.unit:
            parts.append(f"[{self.unit}]")
        return head, " ".join(parts)


def option(
    flag: str, kind: Kind, title: str, help: str, unit: str = "", limits: Limits | None = None, **more: Any
) -> Any:
    """Declare an option, as an attribute of an `OptionSet`. The arguments are the attributes of `Option`."""
    return Option(flag, kind, title, help, unit, limits, **more)


def like(declared: Option, **changes: Any) -> Any:
    """Declare an option that differs from a shared one in some of its attributes."""
    return replace(declared, **changes)


def required(declared: Option, **changes: Any) -> Any:
    """Declare an option that has no default."""
    return replace(declared, default=MISSING, **changes)
