"""A class of options, whose instance holds the values that were chosen."""

import inspect
import textwrap
from collections.abc import Collection, Mapping
from dataclasses import Field, dataclass, field, fields, replace
from datetime import datetime
from os import PathLike
from pathlib import PurePath
from typing import Any, ClassVar, Self, TypeVar, dataclass_transform, get_args, get_origin

from daq.common.errors import InputError, suggest
from daq.options.kinds import Converted
from daq.options.option import Option, required

_Part = TypeVar("_Part", bound="OptionSet")
_DOCSTRING_WIDTH = 116
_OF_COMMANDS: list[type["OptionSet"]] = []


# Type checkers are not told that it is frozen, since mypy would then lose the `Converted` types of inherited fields.
@dataclass_transform(field_specifiers=(required, field))
class OptionSet:
    """Each subclass is a frozen dataclass, and its fields are declared with `option`, `like` or `required`.

    Making an instance converts each value and checks it. A subclass checks its options against each other in
    `__post_init__`. The class of a whole command names it, as in ``class Show(OptionSet, command="show")``.

    Attributes
    ----------
    options : dict of Option
        By their names in Python: the positional ones, the class's own, and then those of each base class.
    """

    options: ClassVar[dict[str, Option]] = {}
    command: ClassVar[str] = ""
    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    def __init_subclass__(cls, command: str = "") -> None:
        options = {name: replace(each, name=name) for name, each in vars(cls).items() if isinstance(each, Option)}
        for name, each in options.items():
            setattr(cls, name, field(default=each.default, metadata={} if each.in_json else {"json": "never"}))
        for base in cls.__bases__:
            options |= {name: each for name, each in getattr(base, "options", {}).items() if name not in options}
        # Every command waits for these classes, so they share the methods below, and need no docstring made for them.
        cls.__doc__ = cls.__doc__ or cls.__name__
        dataclass(frozen=True, repr=False, eq=False)(cls)
        positional = {each.name: options[each.name] for each in fields(cls) if each.init and not each.kw_only}
        cls.options, cls.command = positional | options, command
        if command:
            _OF_COMMANDS.append(cls)

    def __post_init__(self) -> None:
        for name, each in self.options.items():
            object.__setattr__(self, name, each.held(getattr(self, name)))

    def __repr__(self) -> str:
        return f"{type(self).__name__}({self.chosen()})"

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and other.chosen() == self.chosen()

    def taken(self, name: str) -> Any:
        """An option's value, or its fallback if it was not given."""
        value = getattr(self, name)
        return self.options[name].fallback if value is None else value

    def part(self, of: type[_Part], **changes: Any) -> _Part:
        """The same choices as an instance of another class, such as one of its bases."""
        return of(**{name: getattr(self, name) for name in of.options if name in self.options} | changes)

    def chosen(self) -> dict[str, Any]:
        """Every value that is set, by its name. These are the keyword arguments of the command's function."""
        values = {name: getattr(self, name) for name in self.options}
        return {name: value for name, value in values.items() if value is not None}

    def to_plain(self, without: Collection[str] = ()) -> dict[str, Any]:
        """Every choice as text, numbers, booleans, lists and tables, which TOML and JSON can hold."""
        values = {name: value for name, value in self.chosen().items() if self.options[name].kind.plain}
        return {name: _plain(value, self.options[name]) for name, value in values.items() if name not in without}

    @classmethod
    def from_plain(cls, values: Mapping[str, Any]) -> Self:
        """The reverse of `to_plain`. The values may be anyone's, so their names and types are checked too."""
        known = {name: each for name, each in cls.options.items() if each.kind.plain}
        for name, value in values.items():
            if name not in known:
                raise InputError.of("unknown_option", "There is no option {name}.", suggest(name, known), name=name)
            types = known[name].kind.plain
            for each in value if known[name].many and isinstance(value, list) else [value]:
                if not isinstance(each, types) or (isinstance(each, bool) and bool not in types):
                    raise InputError.of("option_wrong_type", "{name} cannot take that value.", name=name)
        for name, declared in known.items():
            if declared.is_required and name not in values:
                raise InputError.of("option_missing", "{name} is missing.", name=name)
        return cls(**values)

    @classmethod
    def signature(cls) -> inspect.Signature:
        """That of a function that takes these options."""
        declared = {each.name: each for each in fields(cls)}
        parameters = []
        for name, each in cls.options.items():
            annotation = declared[name].type
            parameters.append(
                inspect.Parameter(
                    name,
                    inspect.Parameter.KEYWORD_ONLY
                    if declared[name].kw_only
                    else inspect.Parameter.POSITIONAL_OR_KEYWORD,
                    default=inspect.Parameter.empty if each.is_required else each.default,
                    annotation=get_args(annotation)[0] if get_origin(annotation) is Converted else annotation,
                )
            )
        return inspect.Signature(parameters)

    @classmethod
    def documentation(cls) -> str:
        """The section Parameters of that function's docstring."""
        lines = ["Parameters", "----------"]
        for each in cls.options.values():
            head, text = each.documentation()
            lines += [head, *_wrapped(text)]
        return "\n".join(lines)


def _wrapped(text: str) -> list[str]:
    lines = [text] if len(text) <= _DOCSTRING_WIDTH else textwrap.wrap(text, _DOCSTRING_WIDTH, break_on_hyphens=False)
    return [f"    {line}" for line in lines]


def _plain(value: Any, of: Option) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(each, of) for key, each in value.items() if each is not None}
    if isinstance(value, tuple | list):
        return [_plain(each, of) for each in value]
    if isinstance(value, PathLike):
        return PurePath(value).as_posix()
    if isinstance(value, datetime):
        return value.isoformat()
    if isinstance(value, str | int | float):
        return value
    raise InputError.of(
        "option_not_storable", "{name} is an object, which cannot be stored.", "Give its file's path.", name=of.name
    )


def options_of_command(command: str = "") -> list[Option]:
    """The options of the command of that name, or of every command."""
    return [
        each for declared in _OF_COMMANDS if command in ("", declared.command) for each in declared.options.values()
    ]
