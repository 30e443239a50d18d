"""Begins a comparison of saved tests, from any page."""

from typing import Any

from analysis.saved.inputs import choices_of
from daq.common.errors import InputError
from daq.common.sentences import say
from heliobench.api.comparing import CompareOptions
from heliobench.app import saved_tests
from heliobench.app.jobs import Reply
from heliobench.app.visit import Visit

KIND = say("comparison")  # the word that ends a comparison's name


def ticked(visit: Visit, field: str) -> list[str]:
    if len(found := visit.every(field)) < 2:
        raise InputError.of("too_few_ticked", "Tick at least two.")
    return found


def go_to(visit: Visit, names: list[str], **choices: Any) -> Reply:
    """Go to the comparison of these tests with these choices. It is made, unless it exists."""
    folder, given = visit.folder, {name: each for name, each in choices.items() if each}
    stem = f"{saved_tests.open_test(folder, names[0]).title}-{visit.language(KIND)}"
    test = saved_tests.keep(
        folder, "compare", choices_of(CompareOptions.from_plain(given | {"data": names})), None, stem
    )
    return {"go": visit.url("compare", test=folder.name_of(test.path))}
