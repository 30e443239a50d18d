"""Builds sentences that keep their template and values, so that they can be translated and reworded later.

A template names what a user can set with a term, such as {OPTION:from}. The terminal prints a term as it is typed, and
the app and the reports print a title. `TERMS` lists the kinds. A term's text can hold values: {OPTION:start {time}}.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from pathlib import PurePath
from string import Formatter
from typing import Any, Self


@dataclass(frozen=True)
class Term:
    """A kind of term. `typed` is its form in the terminal."""

    kind: str
    typed: str

    def __format__(self, text: str) -> str:
        return self.typed.format(text)


TERMS = {
    term.kind: term
    for term in (
        Term("OPTION", "--{}"),  # a flag, and perhaps its value
        Term("SET_BY", " (--{})"),  # the flag that changes what was just said; only the terminal shows it
        Term("COMMAND", "'heliobench {}'"),
        Term("COMMAND_LINE", "heliobench {}"),  # one to copy, at the end of a sentence
        Term("KEY", "{}"),  # one or more keys of the bench file
        Term("SECTION", "[{}]"),
        Term("ROLE", 'role = "{}"'),
        Term("SOURCE", ""),  # keys of the literature, after what it backs; only a report shows it
    )
}


class Sentence(str):
    """English text that remembers its template and its values."""

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, values: dict[str, Any]) -> Self:
        # As text, an error keeps its own sentence, and a path keeps its points in any language.
        values = {key: str(v) if isinstance(v, Exception | PurePath) else v for key, v in values.items()}
        sentence = super().__new__(cls, template.format(**values, **TERMS))
        sentence.template, sentence.values = template, values
        return sentence

    def __getnewargs__(self) -> tuple[str, dict[str, Any]]:  # type: ignore[override]
        return self.template, self.values

    def terms(self, *kinds: str) -> Iterator[str]:
        """The text of each term of these kinds, here and in the sentences that this one holds."""
        for _, name, spec, _ in Formatter().parse(self.template):
            if name in kinds:
                yield (spec or "").format(**self.values)
            elif name and isinstance(part := self.values.get(name), Sentence):
                yield from part.terms(*kinds)


def say(template: str, /, **values: Any) -> str:
    """Fill a template, as `str.format` does. Give the template as a literal, so that a test can find it.

    A value that is itself a sentence is translated too. Any other text is a user's, and stays as it is.
    """
    return Sentence(template, values)


def flag(name: str, value: object = "") -> str:
    """An option that is not known in advance, as a term."""
    return Sentence("{OPTION:{text}}", {"text": f"{name} {value}".strip()})


def joined(separator: str, parts: Iterable[Any]) -> str:
    """Join the parts, as `str.join` does, and keep each one translatable."""
    values = {f"part{index}": part for index, part in enumerate(parts)}
    return Sentence(separator.join(f"{{{name}}}" for name in values), values)


def first_few(separator: str, parts: Sequence[Any], most: int) -> str:
    """Join the first parts, and count the rest."""
    first = joined(separator, parts[:most])
    return say("{first} and {count} more", first=first, count=len(parts) - most) if parts[most:] else first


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


class FormattedNumbers(str):
    """Numbers and units already set as text. Another language changes only their decimal mark."""


class TerminalOnly(Sentence):
    """An aside that the app and the reports leave out."""


def terminal_only(text: str) -> str:
    return TerminalOnly("{text}", {"text": text})
