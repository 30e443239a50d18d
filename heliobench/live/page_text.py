"""Chooses a page's language, and translates its templates, its scripts' sentences and its JSON."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from starlette.requests import Request

from daq.common.messages import Cure, Message
from daq.common.sentences import Sentence, Term, TerminalOnly, joined, say
from daq.options.importing import option_for
from daq.translation.catalogue import LOCALES
from daq.translation.language import Language

LIVE_PAGE = Path(__file__).with_name("page")
LANGUAGE_NAMES = {"en": "English", "pt": "Português"}  # each in its own words
_COOKIE = "heliobench-language"  # the switch on a page sets it
_SAY = re.compile(r'\bsay\(\s*("(?:[^"\\]|\\.)*")?')


class PageLanguage(Language):
    """Words a message for a page, where no flag can be typed. A cure that the page cannot carry out is left out."""

    def __call__(self, text: str) -> str:
        if isinstance(text, TerminalOnly):
            return ""
        if isinstance(text, Message):
            cures = [cure.text for cure in text.cures if self._can_carry_out(cure)]
            if not (cures or all(isinstance(cure.text, TerminalOnly) for cure in text.cures)):
                cures = [say("This page has no control for that. The command line has one.")]
            return super().__call__(Message(text.code, text.weight, text.cause, cures)).rstrip()
        return super().__call__(text)

    def control(self, kind: str, text: str) -> str | None:
        """The words for the control that stands for an option or a command, or None if the page has none."""
        return None

    def term(self, term: Term, text: str) -> str:
        if term.kind == "SET_BY":
            return ""
        name = text.partition(" ")[0]
        if term.kind == "OPTION":
            declared = option_for(name)
            return self.control("OPTION", text) or f"“{self(declared.title) if declared else name}”"
        if term.kind in ("COMMAND", "COMMAND_LINE"):
            return self.control("COMMAND", text) or f"“heliobench {name}”"
        return super().term(term, text)

    def _can_carry_out(self, cure: Cure) -> bool:
        needs = [*(("OPTION", each) for each in cure.options), *(("COMMAND", each) for each in cure.commands)]
        return all(self.control(kind, text) for kind, text in needs)


language_named = cache(PageLanguage)


def language_of(request: Request) -> Language:
    """The one chosen with the switch; else the first of the browser's that we have; else English."""
    wishes = [request.cookies.get(_COOKIE, ""), *request.headers.get("accept-language", "").split(",")]
    codes = (re.split("[-;]", wish.strip().lower())[0] for wish in wishes)
    return language_named(next((code for code in codes if code in LOCALES), "en"))


def sentences_of_page(path: Path) -> list[str]:
    """Each template that an HTML or JavaScript file gives to `say`."""
    found = _SAY.findall(path.read_text(encoding="utf-8"))
    if not all(found):
        raise ValueError(f"{path}: give `say` its template as a plain string in double quotes.")
    return [json.loads(literal) for literal in found]


@cache
def templates(language: Language, *folders: Path) -> Environment:
    """Load the pages' templates for a language.

    They translate whatever they print, and escape it. `script_text` is what shared.js needs for its own `say`.
    """

    def translate(value: Any) -> Any:
        return language(value) if isinstance(value, str) and not isinstance(value, Markup) else value

    environment = Environment(
        loader=FileSystemLoader(folders),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=translate,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    in_scripts = {text for folder in folders for path in folder.glob("*.js") for text in sentences_of_page(path)}
    # Each field is filled with its own name, and so is left for the script to fill.
    sentences = {
        text: language(Sentence(text, {name: f"{{{name}}}" for name in re.findall(r"\{(\w+)\}", text)}))
        for text in in_scripts
    }
    script_text = {"sentences": sentences, "decimal": language.decimal_mark, "cookie": _COOKIE}
    environment.globals |= {"say": say, "joined": joined, "script_text": script_text}
    environment.globals |= {"language": language, "languages": LANGUAGE_NAMES}
    return environment


def translated(item: Any, language: Language) -> Any:
    """A JSON document with each of its texts translated."""
    if isinstance(item, dict):
        return {key: translated(value, language) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [translated(value, language) for value in item]
    return language(item) if isinstance(item, str) else item
