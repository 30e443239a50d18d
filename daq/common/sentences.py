"""Builds sentences that keep their template and values, so that they can be translated later."""

import re
from collections.abc import Callable, Iterable
from functools import reduce
from pathlib import PurePath
from typing import Any, Self

_PLAIN_TEMPLATE = re.compile(r"(?:[^{}]|\{\w+(?::[+]?(?:\.\d)?[fgd])?\})*")


class Sentence(str):
    """English text that remembers its template and its values."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, values: dict[str, Any]) -> Self:
        # As text, an error keeps its own sentence, and a path keeps its points in any language.
        values = {key: str(v) if isinstance(v, Exception | PurePath) else v for key, v in values.items()}
        sentence = super().__new__(cls, template.format(**values))
        sentence.template, sentence.values = template, values
        return sentence

    def __getnewargs__(self) -> tuple[str, dict[str, Any]]:  # type: ignore[override]
        return self.template, self.values


def say(template: str, /, **values: Any) -> str:
    """`template.format(**values)`. Give the template as a literal, so that a test can find it.

    A value that is itself a sentence is translated too. Any other text is a user's, and stays as it is.
    """
    return Sentence(template, values)


def joined(separator: str, parts: Iterable[Any]) -> str:
    """`separator.join(parts)`, with each part still translatable."""
    values = {f"part{index}": part for index, part in enumerate(parts)}
    return Sentence(separator.join(f"{{{name}}}" for name in values), values)


def all_of(parts: Iterable[str]) -> str:
    return reduce(lambda first, second: say("{first} and {second}", first=first, second=second), parts)


def either(parts: Iterable[str]) -> str:
    return reduce(lambda first, second: say("{first} or {second}", first=first, second=second), parts)


class Excerpt(str):
    """The part of a text that `cut` keeps. In another language, it is that part of the translation."""

    whole: str
    cut: Callable[[str], str]

    def __new__(cls, whole: str, cut: Callable[[str], str]) -> Self:
        excerpt = super().__new__(cls, cut(whole))
        excerpt.whole, excerpt.cut = whole, cut
        return excerpt

    def __getnewargs__(self) -> tuple[str, Callable[[str], str]]:  # type: ignore[override]
        return self.whole, self.cut


def first_sentence(text: str) -> str:
    """Of an error, this is the cause without the cure."""
    return Excerpt(text, _first_sentence)


def _first_sentence(text: str) -> str:
    return text.partition(". ")[0].removesuffix(".") + "."


class FormattedNumbers(str):
    """Numbers and units already set as text. Another language changes only their decimal mark."""


def sentence_to_json(value: Any) -> Any:
    """A sentence as JSON can hold it, still translatable."""
    if not isinstance(value, Sentence):
        return value
    return {"template": value.template, "values": {key: sentence_to_json(part) for key, part in value.values.items()}}


def sentence_from_json(stored: Any) -> Any:
    if not isinstance(stored, dict):
        return stored
    # The file may be anyone's, and a format field can reach into objects.
    if not _PLAIN_TEMPLATE.fullmatch(stored["template"]):
        raise ValueError
    return Sentence(stored["template"], {key: sentence_from_json(part) for key, part in stored["values"].items()})
