"""Words messages for the app: an option becomes a control of the page, and a key its field in the bench's form."""

import re
from collections.abc import Sequence
from functools import cache
from typing import get_args

from pydantic import BaseModel

from daq.bench import Bench
from daq.bench.instrument_types import INSTRUMENT_TYPES
from daq.bench.key_titles import key_titles
from daq.bench.roles import ROLES
from daq.common.sentences import Term, say
from daq.options.importing import FILE_OPTIONS
from heliobench.app.choices import choice_word, role_title
from heliobench.app.controls import Control
from heliobench.live.page_text import PageLanguage

# The button or the link that does each command's work.
_COMMANDS = {
    "show": say("Check the columns"),
    "record": say("Record"),
    "calibrate": say("Record the pairing"),
    "meter": say("Readings of the meter"),
    "curve": say("Curve"),
    "compare": say("Compare"),
    "analyze": say("Analyse it"),
    "annual": say("Yield and sizing"),
}
_SWITCHES = {"converted": "converted true", "not-converted": "converted false"}


class AppLanguage(PageLanguage):
    """Words a message for one page of the app. `form` has that page's controls."""

    def __init__(self, code: str, form: Sequence[Control]) -> None:
        super().__init__(code)
        self._controls = {each.option.key: each for each in reversed(form)}
        self._titles_by_quantity = {each.pair: each.option.title for each in form if each.pair}

    def control(self, kind: str, text: str) -> str | None:
        key, _, value = _SWITCHES.get(text, text).partition(" ")
        if kind == "COMMAND":
            return self._quoted(_COMMANDS[key]) if key in _COMMANDS else None
        # A word in capitals, such as FILE, only shows where the value goes.
        value = "" if value[:1].isupper() and value.partition("=")[0].isupper() else value
        name, own = key.replace("-", "_"), self._controls.get(key)
        if own and own.widget == "left out":
            return (
                self._quoted(say("Leave out wild readings"))
                if value == "wild"
                else self._quoted(own.option.title) + (f" = {value}" if value else "")
            )
        if key == "flow-readings":
            place = {
                "control": self._quoted(say("How was the flow measured?")),
                "page": self.control("COMMAND", "show"),
            }
            return self(say("{control} (on the page {page})", **place))
        if key == "column" and "=" in value and self._titles_by_quantity:
            quantity, _, title = value.strip('"').partition("=")
            if quantity not in self._titles_by_quantity:
                return None
            return self._quoted(self._titles_by_quantity[quantity]) + ("" if title == "TITLE" else f" = {title}")
        if key == "column":
            return self.control("COMMAND", "show")
        if own and own.ticks and name not in FILE_OPTIONS:
            return self._quoted(own.option.title) if value in ("", own.ticks) else None
        if not (own or name in FILE_OPTIONS):
            return None
        option = own.option if own else FILE_OPTIONS[name]
        words = self._quoted(option.title)
        if value:
            words += (
                f" = {self(choice_word(name, value) if name in FILE_OPTIONS else option.choices.get(value, value))}"
            )
        return (
            words
            if own
            else self(say("{control} (on the page {page})", control=words, page=self.control("COMMAND", "show")))
        )

    def term(self, term: Term, text: str) -> str:
        if term.kind == "KEY":
            # The text can list several keys, or give one with its section.
            return re.sub(r"[\w.-]+", lambda path: self._field(*path[0].split(".")) or path[0], text)
        if term.kind == "SECTION":
            return self._title(text.rpartition(".")[2]) or super().term(term, text)
        if term.kind == "ROLE" and text in ROLES:
            return self._quoted(role_title(text))
        return super().term(term, text)

    def _field(self, *path: str) -> str:
        title = self._title(path[-1])
        return f"{title} ({path[1]})" if title and path[0] == "channels" and len(path) > 2 else title

    def _title(self, key: str) -> str:
        return self._quoted(_titles()[key]) if key in _titles() else ""

    def _quoted(self, title: str) -> str:
        return f"“{self(title)}”"


def sections() -> list[type[BaseModel]]:
    """Every kind of section that a bench file can hold."""
    found: list[type[BaseModel]] = []
    waiting: list[object] = [Bench, *(each.keys for each in INSTRUMENT_TYPES.values())]
    for kind in waiting:
        if isinstance(kind, type) and not get_args(kind) and issubclass(kind, BaseModel) and kind not in found:
            found.append(kind)
            waiting += [declared.annotation for declared in kind.model_fields.values()]
        waiting += get_args(kind)
    return found


@cache
def _titles() -> dict[str, str]:
    """Each key's title. Where several sections have the key, that of the collector or the site comes first."""
    fields = (pair for section in reversed(sections()) for pair in section.model_fields.items())
    return {declared.alias or key: declared.title for key, declared in fields if declared.title} | key_titles()
