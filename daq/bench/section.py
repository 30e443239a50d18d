"""The base class of every section of the bench file, and the check of a key against a table of choices."""

from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, model_validator
from pydantic_core import PydanticKnownError

from daq.common.errors import suggest


class Section(BaseModel):
    """A table of the bench file. It takes no unknown key, and no text in place of a number."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _know_every_key(cls, table: Any) -> Any:
        known = [field.alias or name for name, field in cls.model_fields.items()]
        for key in table if isinstance(table, dict) else ():
            if key not in known:
                raise ValueError(f"unknown key '{key}'. {suggest(key, known)}")
        return table


def key_of(table: Mapping[str, object]) -> BeforeValidator:
    """As a Literal of the table's keys, but it looks at the table each time, so that declarations can add to it."""

    def check(given: object) -> object:
        if not (isinstance(given, str) and given in table):
            raise PydanticKnownError("literal_error", {"expected": ", ".join(table)})
        return given

    return BeforeValidator(check)
