"""Printing sentences in English or Brazilian Portuguese."""

import re
import tomllib
from functools import cache
from importlib import resources
from string import Formatter
from typing import Any

from daq.errors import InputError, suggest
from daq.wording import Digits, Sentence

_TAGS = {"en": "en", "pt": "pt-BR"}


class Language(Formatter):
    """Call it on any text. What is no `Sentence` or `Digits` is a user's, and comes back as it is."""

    def __init__(self, code: str) -> None:
        if code not in _TAGS:
            raise InputError(f"Reports cannot be written in '{code}'. {suggest(code, _TAGS)}")
        self.code, self.tag = code, _TAGS[code]
        self._templates = translations(code)

    def __call__(self, text: str) -> str:
        if isinstance(text, Sentence):
            return self.vformat(self._templates.get(text.template, text.template), (), text.values)
        return self.digits(text) if isinstance(text, Digits) else text

    def digits(self, text: str) -> str:
        return str(text) if self.code == "en" else re.sub(r"(?<=\d)\.(?=\d)", ",", text)

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return format(self(value), format_spec)
        return self.digits(format(value, format_spec))


@cache
def translations(code: str) -> dict[str, str]:
    if code == "en":
        return {}
    return tomllib.loads(resources.files("analysis.report").joinpath(f"{code}.toml").read_text(encoding="utf-8"))
