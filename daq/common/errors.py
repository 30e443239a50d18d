"""The errors that a user is meant to read. Each message names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches


class HeliobenchError(Exception):
    """Something failed that is not the input's fault. The command exits with status 1."""


class InputError(HeliobenchError, ValueError):
    """A file, a value or an instrument is not what it must be. The command exits with status 2."""


def no_bench_for(data: object) -> InputError:
    return InputError(
        f"{data} does not say what its columns are. Add --bench FILE; 'heliobench init --from {data}' drafts one."
    )


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = word.casefold()
    nearest = get_close_matches(folded, by_folded, n=1, cutoff=0.7)
    # People most often leave the unit off a key.
    nearest = [key for key in by_folded if key.startswith(folded + "_")] or nearest
    if nearest:
        return f"Did you mean '{by_folded[nearest[0]]}'?"
    return f"Choose from: {', '.join(by_folded.values())}."
