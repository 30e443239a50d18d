"""Validates a form's table as the bench file is validated, and puts each error beside its field."""

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from daq.bench.loading import BLANK, PREDICATES
from daq.common.errors import message_in
from daq.common.messages import error_message
from daq.common.sentences import joined
from heliobench.app.choices import capitalised
from heliobench.app.forms.tree import Field, Form, Group

FILL_IN = error_message("field_empty", "Fill this in.")


def mark_errors(form: Form, section: type[BaseModel]) -> list[Field | Group]:
    """Validate a form, and return the fields and the sections that have an error."""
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
    if problem["type"] != "value_error":
        return False
    message = message_in(problem["ctx"]["error"])
    if message.code == "unknown_key":
        parts.get((*group.place, message.about["key"]), group).error = _message(problem, "")
        return True
    place = ("channels", message.about["channel"]) if "channel" in message.about else group.place
    lacking = message.given["missing"] if message.code == "keys_missing" else []
    found = [part for key in lacking if (part := parts.get((*place, key)))]
    for part in found:
        part.error = part.error or FILL_IN
    return bool(found)


def _message(problem: ErrorDetails, title: str) -> str:
    kind, limits = problem["type"], problem.get("ctx", {})
    if kind == "missing" or problem["input"] == BLANK:
        return FILL_IN
    if kind == "value_error":
        message = message_in(limits["error"])
        is_a_predicate = title and message.code in PREDICATES
        return message.reworded(joined(" ", [title, message.cause])) if is_a_predicate else capitalised(message)
    if kind in ("greater_than_equal", "less_than_equal", "greater_than"):
        return {
            "greater_than_equal": error_message("number_too_low", "Give {limit:g} or more.", limit=limits.get("ge", 0)),
            "less_than_equal": error_message("number_too_high", "Give {limit:g} or less.", limit=limits.get("le", 0)),
            "greater_than": error_message("number_too_low", "Give more than {limit:g}.", limit=limits.get("gt", 0)),
        }[kind]
    if kind in ("too_short", "too_long") and 2 in (limits.get("min_length"), limits.get("max_length")):
        return error_message("two_numbers_not_given", "Give two numbers, with a semicolon between them.")
    if kind == "int_type":
        return error_message("whole_number_expected", "Give a whole number.")
    return error_message("value_unusable", "This value cannot be used here.", "Change it.")
