"""The base class of every section of the bench file, and how a key declares its title and its choices."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated, Any, TypeAlias

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from pydantic_core import PydanticKnownError

from daq.common.errors import InputError, suggest
from daq.common.sentences import say

# People type a serial number or a certificate's number with quotes or without.
Identifier: TypeAlias = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]


class Section(BaseModel):
    """A table of the bench file. It takes no unknown key, and no text in place of a number."""

    # Most sections are only checked as parts of a whole file, so a validator of their own is built on first use.
    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _know_every_key(cls, table: Any) -> Any:
        known = [declared.alias or name for name, declared in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                raise InputError.of("unknown_key", "unknown key '{key}'.", suggest(key, known), key=key)
        return table


def described(title: str, help_text: str, unit: str = "", *, seldom: bool = False, **options: Any) -> Any:
    """A key with the words that the app's forms show for it. They fold away a key that is `seldom` needed.

    `options` are those of pydantic's `Field`. With no `default` or `default_factory`, the key is required.
    """
    return Field(title=title, description=help_text, json_schema_extra={"unit": unit, "seldom": seldom}, **options)


@dataclass(frozen=True, eq=False)
class KeyCheck:
    table: Mapping[str, object] = field(repr=False)

    def __call__(self, given: object) -> object:
        if not (isinstance(given, str) and given in self.table):
            raise PydanticKnownError("literal_error", {"expected": ", ".join(self.table)})
        return given


def key_of(table: Mapping[str, object]) -> BeforeValidator:
    """Accept only a key of the table.

    Unlike a Literal, it looks at the table each time, so declarations can add to it.
    """
    return BeforeValidator(KeyCheck(table))


class Identified(Section):
    """The keys that say which collector, instrument or sensor was used. Only the reports read them."""

    manufacturer: str = described(say("Manufacturer"), say("As on its label."), default="", seldom=True)
    serial_number: Identifier = described(say("Serial number"), say("As on its label."), default="", seldom=True)
