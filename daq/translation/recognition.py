"""Makes an English sentence that was stored as plain text, as in results.json, translatable again."""

import re
from contextlib import suppress
from datetime import datetime
from functools import cache
from string import Formatter
from typing import Any

from daq.common.sentences import FormattedNumbers, Sentence
from daq.translation.catalogue import LOCALES, catalogue_path, translations

_LONGEST = 2000  # characters; the file may be anyone's, and matching must stay quick
_LEAST_OWN = 12  # a template with fewer characters of its own fits too much


def recognised(text: str) -> str:
    """The same text. It is a `Sentence` if a template of the catalogue gives it, letter for letter."""
    for template, parts in _templates() if len(text) <= _LONGEST else ():
        if text.startswith(parts[0][0]) and all(literal in text for literal, _, _ in parts):
            with suppress(ValueError, TypeError):
                if (sentence := Sentence(template, _values(text, parts))) == text:
                    return sentence
    return text


@cache
def _templates() -> list[tuple[str, list[tuple[str, str | None, str]]]]:
    """Each with its literals, names and formats. Those with the most words of their own come first."""
    english = translations(catalogue_path(LOCALES["pt"]))
    parsed = {each: [(words, name, spec or "") for words, name, spec, _ in Formatter().parse(each)] for each in english}
    own = {each: sum(len(words) for words, _, _ in parts) for each, parts in parsed.items()}
    usable = [each for each in english if own[each] >= _LEAST_OWN or parsed[each][0][1] is None]
    return [(each, parsed[each]) for each in sorted(usable, key=lambda each: -own[each])]


def _values(text: str, parts: list[tuple[str, str | None, str]]) -> dict[str, Any]:
    values, rest = {}, text
    for (literal, name, spec), (following, _, _) in zip(parts, [*parts[1:], ("", None, "")], strict=True):
        rest = rest[len(literal) :]
        if name:
            is_the_last = name == parts[-1][1] or (parts[-1][1] is None and name == parts[-2][1])
            end = rest.rindex(following) if is_the_last else rest.index(following)
            values[name], rest = _value(rest[:end], spec), rest[end:]
    return values


def _value(text: str, spec: str) -> Any:
    if re.search("%[A-Za-z]", spec):
        return datetime.strptime(text, spec)
    if spec:
        return int(text) if spec.endswith("d") else float(text)
    return FormattedNumbers(text) if re.match(r"[-−+(±]?\d", text) else recognised(text)
