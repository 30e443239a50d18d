"""The errors that a user is meant to read. Each message names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches

from daq.common.sentences import say


class HeliobenchError(Exception):
    """Something failed that is not the input's fault. The command exits with status 1."""

    def __str__(self) -> str:
        """The message itself and not a copy, so that it can still be translated."""
        return self.args[0] if len(self.args) == 1 and isinstance(self.args[0], str) else super().__str__()


class InputError(HeliobenchError, ValueError):
    """A file, a value or an instrument is not what it must be. The command exits with status 2."""


class NoUsableSamples(InputError):
    """The window lacks samples with sun and flow. A warning about the data often has the cause."""


def no_bench_for(data: object) -> InputError:
    return InputError(
        say(
            "{data} does not say what its columns are. Add --bench FILE; 'heliobench init --from {data}' drafts one.",
            data=data,
        )
    )


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else all of them."""
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = word.casefold()
    nearest = get_close_matches(folded, by_folded, n=1, cutoff=0.7)
    # People most often leave the unit off a key.
    nearest = [key for key in by_folded if key.startswith(folded + "_")] or nearest
    if nearest:
        return say("Did you mean '{choice}'?", choice=by_folded[nearest[0]])
    return say("Choose from: {choices}.", choices=", ".join(by_folded.values()))
