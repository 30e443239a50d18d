"""Validates a form's table as the bench file is validated, and puts each error beside its field."""

import re

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from daq.bench.loading import BLANK
from daq.common.messages import warn
from daq.common.sentences import Excerpt, joined, say
from heliobench.app.forms.tree import Field, Form, Group
from heliobench.live.page_text import reason_of

FILL_IN = warn("field_empty", "Fill this in.")


def mark_errors(form: Form, section: type[BaseModel]) -> list[Field | Group]:
    """Returns the fields and the sections that have an error."""
    parts = {part.place: part for part in form.root.walk()}
    for part in parts.values():
        # A class that is said to be known, but not given, must not pass for an unknown one.
        if isinstance(part, Field) and part.key == "class" and not part.filled:
            asked = parts.get((*part.place[:-1], "uncertainty"))
            part.error = FILL_IN if isinstance(asked, Field) and asked.texts[""] == "class" else ""
    try:
        section.model_validate(form.table)
    except ValidationError as error:
        for problem in error.errors():
            place = problem["loc"]
            part = next(parts[place[:size]] for size in range(len(place), -1, -1) if place[:size] in parts)
            if isinstance(part, Group) and _mark_named(part, problem, parts):
                continue
            part.error = part.error or _message(problem, part.title if isinstance(part, Field) else "")
    return [part for part in form.root.walk() if part.error]


def _mark_named(group: Group, problem: ErrorDetails, parts: dict[tuple[str | int, ...], Field | Group]) -> bool:
    """A section's own check may name the keys that it lacks, or a key that it does not know."""
    text = str(problem.get("ctx", {}).get("error", ""))
    if unknown := re.match("unknown key '(.*?)'", text):
        parts.get((*group.place, unknown[1]), group).error = _message(problem, "")
        return True
    lacking = re.search(r"(?:^channel (.+) )?lacks (\w+(?: and \w+)*)\.", text)
    if not lacking:
        return False
    place = ("channels", lacking[1]) if lacking[1] else group.place
    found = [part for key in lacking[2].split(" and ") if (part := parts.get((*place, key)))]
    for part in found:
        part.error = part.error or FILL_IN
    return bool(found)


def _message(problem: ErrorDetails, title: str) -> str:
    kind, limits = problem["type"], problem.get("ctx", {})
    if kind == "missing" or problem["input"] == BLANK:
        return FILL_IN
    if kind == "value_error":
        text = reason_of(limits["error"])
        # Many are written to follow the key's name.
        follows = title and re.match("(is|has|needs|gives) ", text)
        return joined(" ", [title, text]) if follows else Excerpt(text, _as_a_sentence)
    if kind in ("greater_than_equal", "less_than_equal", "greater_than"):
        return {
            "greater_than_equal": say("Give {limit:g} or more.", limit=limits.get("ge", 0)),
            "less_than_equal": say("Give {limit:g} or less.", limit=limits.get("le", 0)),
            "greater_than": say("Give more than {limit:g}.", limit=limits.get("gt", 0)),
        }[kind]
    if kind in ("too_short", "too_long") and 2 in (limits.get("min_length"), limits.get("max_length")):
        return say("Give two numbers, with a semicolon between them.")
    return say("Give a whole number.") if kind == "int_type" else say("This value cannot be used here. Change it.")


def _as_a_sentence(text: str) -> str:
    """It may begin with a key, which keeps its spelling."""
    return text if re.match(r"\w+_", text) else text[:1].upper() + text[1:]
