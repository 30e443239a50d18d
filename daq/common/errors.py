"""The errors that a user is meant to read. Each message names the cause and the cure."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any, ClassVar, Self

from daq.common.messages import Message, Weight, message_of
from daq.common.sentences import say


class HeliobenchError(Exception):
    """Something failed that is not the input's fault. The command exits with status 1."""

    weight: ClassVar[Weight] = "error"

    @classmethod
    def of(cls, code: str, cause: str, /, *cures: str, **values: Any) -> Self:
        """Build the error from its code, its cause and its cures, as `warn` builds a warning."""
        return cls(message_of(code, cls.weight, cause, cures, values))

    @property
    def message(self) -> Message:
        """The error as data: its code, its values and its cures."""
        return message_in(self)

    def __str__(self) -> str:
        """The message itself and not a copy, so that it can still be translated."""
        return self.args[0] if len(self.args) == 1 and isinstance(self.args[0], str) else super().__str__()


class InputError(HeliobenchError, ValueError):
    """A file, a value or an instrument is not what it must be. The command exits with status 2."""


class QuestionError(InputError):
    """A file can be read in several ways. The cures name the import options that would settle it."""

    weight = "question"


class NoUsableSamples(InputError):
    """The window lacks samples with sun and flow. A warning about the data often has the cause."""


def message_in(error: BaseException) -> Message:
    """The message of any error. One that was not built with a code gets `other_error`."""
    text = error.args[0] if len(error.args) == 1 and isinstance(error.args[0], str) else str(error)
    return text if isinstance(text, Message) else Message("other_error", "error", text)


def no_bench_for(data: object) -> InputError:
    return InputError.of(
        "bench_needed",
        "{data} does not say what its columns are.",
        "Add {OPTION:bench FILE}.",
        "{COMMAND:init --from {data}} drafts one.",
        data=data,
    )


def suggest(word: str, choices: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest choice. With none near, it is `otherwise`, or else it lists them all."""
    by_folded = {choice.casefold(): choice for choice in choices}
    folded = word.casefold()
    nearest = get_close_matches(folded, by_folded, n=1, cutoff=0.7)
    # People most often leave the unit off a key.
    nearest = [key for key in by_folded if key.startswith(folded + "_")] or nearest
    if nearest:
        return say("Did you mean '{choice}'?", choice=by_folded[nearest[0]])
    return otherwise or say("Choose from: {choices}.", choices=", ".join(by_folded.values()))
