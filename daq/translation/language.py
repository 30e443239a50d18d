"""Prints sentences and numbers in the language that the user chose."""

import re
from string import Formatter
from typing import Any

from daq.common.errors import InputError, suggest
from daq.translation.catalogue import LOCALES, SOURCE_LOCALE, catalogue_path, translations
from daq.translation.sentences import FormattedNumbers, Sentence


class Language(Formatter):
    """Call it on any text. What is no `Sentence` or `FormattedNumbers` is a user's, and comes back as it is."""

    def __init__(self, code: str) -> None:
        if code not in LOCALES:
            raise InputError(f"Reports cannot be written in '{code}'. {suggest(code, LOCALES)}")
        locale = LOCALES[code]
        self.code, self.tag = code, locale.replace("_", "-")
        self._templates: dict[str, str] = {}
        self._decimal_mark = "."
        if locale != SOURCE_LOCALE:
            from babel.numbers import get_decimal_symbol

            self._templates, self._decimal_mark = translations(catalogue_path(locale)), get_decimal_symbol(locale)

    def __call__(self, text: str) -> str:
        if isinstance(text, Sentence):
            return self.vformat(self._templates.get(text.template, text.template), (), text.values)
        return self.digits(text) if isinstance(text, FormattedNumbers) else text

    def digits(self, text: str) -> str:
        """Babel's `format_decimal` is not used, as the numbers are already rounded to their uncertainty."""
        return re.sub(r"(?<=\d)\.(?=\d)", self._decimal_mark, str(text))

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return format(self(value), format_spec)
        return self.digits(format(value, format_spec))
