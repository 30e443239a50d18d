"""Prints sentences and numbers in the language that the user chose."""

import re
from string import Formatter
from typing import Any

from daq.common.errors import InputError, suggest
from daq.common.sentences import TERMS, Excerpt, FormattedNumbers, Sentence, Term
from daq.common.visible_text import visible
from daq.translation.catalogue import LOCALES, SOURCE_LOCALE, catalogue_path, translations


class Language(Formatter):
    """Call it on any text. What is no `Sentence` or `FormattedNumbers` is a user's, and is not translated."""

    def __init__(self, code: str) -> None:
        if code not in LOCALES:
            raise InputError.of(
                "unknown_language", "Reports cannot be written in '{language}'.", suggest(code, LOCALES), language=code
            )
        locale = LOCALES[code]
        self.code, self.tag = code, locale.replace("_", "-")
        self._templates: dict[str, str] = {}
        self.decimal_mark = "."
        if locale != SOURCE_LOCALE:
            from babel.numbers import get_decimal_symbol

            self._templates, self.decimal_mark = translations(catalogue_path(locale)), get_decimal_symbol(locale)

    def __call__(self, text: str) -> str:
        if isinstance(text, Excerpt):
            return text.cut(self(text.whole))
        if isinstance(text, Sentence):
            return self.vformat(self.template(text), (), text.values | TERMS)
        return self.digits(text) if isinstance(text, FormattedNumbers) else visible(text)

    @property
    def date_format(self) -> str:
        """The form of a date, for `strftime`."""
        return self._templates.get("{day:%Y-%m-%d}", "{day:%Y-%m-%d}").removeprefix("{day:").removesuffix("}")

    def template(self, sentence: Sentence) -> str:
        return self._templates.get(sentence.template, sentence.template)

    def digits(self, text: str) -> str:
        """Babel's `format_decimal` is not used, as the numbers are already rounded to their uncertainty."""
        return re.sub(r"(?<=\d)\.(?=\d)", self.decimal_mark, str(text))

    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, str):
            return format(self(value), format_spec)
        if isinstance(value, Term):
            return self.term(value, format_spec)
        return self.digits(format(value, format_spec))

    def term(self, term: Term, text: str) -> str:
        """An option, a command or a key, as it is typed."""
        return format(term, text)
