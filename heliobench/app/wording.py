"""Rewords the program's messages for someone who sees forms, and not a command line or a bench file."""

import os
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import get_args

from pydantic import BaseModel

from daq.bench import Bench
from daq.bench.instrument_types import INSTRUMENT_TYPES
from daq.bench.roles import ROLES
from daq.common.sentences import Excerpt, say
from daq.options.option import Option
from daq.translation.language import Language
from heliobench.live.page_text import without_flags

_COMMANDS = {
    "show": say("Check the columns"),
    "record": say("Record"),
    "calibrate": say("Record the pairing"),
    "curve": say("Fit a curve"),
    "analyze": say("Analyse it"),
    "annual": say("A year's yield"),
}


def plain(text: str, language: Language, root: Path, controls: Mapping[str, Option]) -> str:
    """Translated, with the titles of fields in place of keys and flags, and with short names for the folder's files."""
    titles, flags = _titles(language), {key: f"“{language(each.title)}”" for key, each in controls.items()}
    roles = {role: f"“{language(role_title(role))}”" for role in ROLES}
    text = language(text).replace(f"{root}{os.sep}", "")
    text = re.sub(r" \([^()]*\[import\]\)", "", text)
    for command, button in _COMMANDS.items():
        text = text.replace(f"'heliobench {command}'", f"“{language(button)}”")
    text = re.sub(r'role = "([a-z]+)"', lambda found: roles.get(found[1], found[0]), text)
    text = re.sub(r"--([a-z-]+)( [A-Z]{2,}\b| wild)?", lambda found: flags.get(found[1], found[0]), text)
    text = re.sub(r"\[([a-z.]+)\]", lambda found: titles.get(found[1].rpartition(".")[2], found[0]), text)
    text = re.sub(
        r"(?<![\w./-])[a-z][a-z0-9]*(_[a-z0-9]+)+(?![\w-]|\.\w)", lambda key: titles.get(key[0], key[0]), text
    )
    return str(without_flags(text))


def role_title(role: str) -> str:
    own = {"exclude": say("Flag: leave the sample out"), "other": say("Not used")}
    return own.get(role) or capitalised(ROLES[role].title)


def capitalised(text: str) -> str:
    return Excerpt(text, lambda words: words[:1].upper() + words[1:])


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
def _titles(language: Language) -> dict[str, str]:
    """A key that has different titles in different sections is left as it is."""
    titles: dict[str, set[str]] = {}
    for section in sections():
        for key, declared in section.model_fields.items():
            if declared.title:
                titles.setdefault(declared.alias or key, set()).add(language(declared.title))
    return {key: f"“{min(each)}”" for key, each in titles.items() if len(each) == 1} | {
        "wind_m_s": f"“{language(say('Usual wind speed'))}”"
    }
