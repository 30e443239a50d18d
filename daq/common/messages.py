"""Warnings, questions and errors as data: a code, a weight, a cause with its values, and cures.

    warn("channel_stuck", "Channel {channel} is stuck at {value:g}.", "Check the sensor.", channel=name, value=value)
    InputError.of("file_exists", "{path} exists already.", "Choose another name with {OPTION:out}.", path=path)

The cause and each cure are literal templates that share the values, or sentences that are already built. Each view
words a message in its own way: the terminal prints every cure, the app those that its page can carry out, and a
report none. So the cause must stand alone, and each way to mend it is a cure of its own.

A code is the same in every language and release. Code that must tell messages apart reads it, and never their words.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal, Self, TypeAlias

from daq.common.sentences import Sentence, joined

# A note bears on no headline number. A doubt or a contradiction is a finding about an input, and stands beside that
# number. A contradiction withholds a verdict too. A question or an error ends the command.
Weight: TypeAlias = Literal["note", "warning", "doubt", "contradiction", "question", "error"]

# The names of the values that say what a message is about.
_PLACES = {
    "file": ("file", "path", "data", "bench", "label"),
    "line": ("line", "row"),
    "column": ("column", "title"),
    "channel": ("channel",),
    "instrument": ("instrument",),
    "key": ("key", "keys"),
    "option": ("option",),
}


@dataclass(frozen=True)
class Cure:
    """One way to mend a cause, with the options, the bench file's keys and the commands that it takes."""

    text: str
    options: list[str]  # flags with no dashes, each perhaps with its value
    keys: list[str]
    commands: list[str]

    @classmethod
    def from_sentence(cls, text: str) -> Self:
        kinds = (("OPTION",), ("KEY", "SECTION"), ("COMMAND", "COMMAND_LINE"))
        terms = (text.terms(*each) if isinstance(text, Sentence) else () for each in kinds)
        return cls(text, *(list(dict.fromkeys(each)) for each in terms))


class Message(Sentence):
    """A warning, a question or an error. As a string, it is its English text for the terminal.

    Attributes
    ----------
    code : str
        Its kind, such as "channel_stuck". It is the same in every language and release.
    weight : str
        "note", "warning", "doubt", "contradiction", "question" or "error".
    cause : str
        What is wrong.
    cures : list of Cure
        The ways to mend it.
    """

    code: str
    weight: Weight
    cause: str
    cures: list[Cure]

    def __new__(cls, code: str, weight: Weight, cause: str, cures: Iterable[str] = ()) -> Self:
        texts = [cure for cure in cures if cure]
        parts, template = {"part0": cause}, "{part0}"
        for index, (before, text) in enumerate(pairwise([cause, *texts]), start=1):
            parts[f"part{index}"] = text
            template += ("" if before.endswith("\n") or text.startswith("\n") else " ") + f"{{part{index}}}"
        message = super().__new__(cls, template, parts)
        message.code, message.weight, message.cause = code, weight, cause
        message.cures = [Cure.from_sentence(text) for text in texts]
        return message

    def __getnewargs__(self) -> tuple[str, Weight, str, list[str]]:  # type: ignore[override]
        return self.code, self.weight, self.cause, [cure.text for cure in self.cures]

    def terms(self, *kinds: str) -> Iterator[str]:
        """Yield the terms of the cause. Each cure lists its own."""
        return self.cause.terms(*kinds) if isinstance(self.cause, Sentence) else iter(())

    @property
    def text(self) -> str:
        """The cause and the cures, as the terminal prints them in English."""
        return str(self)

    @property
    def given(self) -> dict[str, Any]:
        """The values that its sentences were made from, by name."""
        found: dict[str, Any] = {}
        for part in (self.cause, *(cure.text for cure in self.cures)):
            found = _values_of(part) | found
        return found

    @property
    def about(self) -> dict[str, Any]:
        """Where the fault is: those of its file, line, column, channel, instrument, key and option that are known."""
        # A value that names options is part of a cure, and no place.
        values = {name: v for name, v in self.given.items() if not (isinstance(v, Sentence) and any(v.terms("OPTION")))}
        places = {place: values[name] for place, names in _PLACES.items() for name in names[::-1] if name in values}
        for place, kind in (("key", "KEY"), ("option", "OPTION")):
            if term := next(self.terms(kind), ""):
                places.setdefault(place, term.partition(" ")[0])
        return places

    def reworded(self, cause: str, **values: Any) -> "Message":
        """The same message with a longer cause, which holds its own. It keeps its values, and can get more."""
        return message_of(self.code, self.weight, cause, [cure.text for cure in self.cures], self.given | values)

    def with_cures(self, *cures: str) -> "Message":
        """The same message, with more cures after its own."""
        return Message(self.code, self.weight, self.cause, [*(cure.text for cure in self.cures), *cures])

    def with_weight(self, weight: Weight) -> "Message":
        return Message(self.code, weight, self.cause, (cure.text for cure in self.cures))

    def under(self, heading: str, **values: Any) -> "Message":
        """The same message, with the name of a file or the like before it."""
        return self.reworded(joined(": ", (heading, self.cause)), **values)


def _values_of(text: str) -> dict[str, Any]:
    """Gather a sentence's values, without the parts that it was only joined from."""
    values = text.values if isinstance(text, Sentence) else {}
    own = {name: value for name, value in values.items() if not name.removeprefix("part").isdigit()}
    found: dict[str, Any] = {}
    for name in (name for name in values if name not in own):
        found |= _values_of(values[name])
    return found | own


def message_of(code: str, weight: Weight, cause: str, cures: Sequence[str], values: dict[str, Any]) -> Message:
    """Fill the templates among the cause and the cures with the values."""
    if not isinstance(cause, Sentence):
        cause = Sentence(cause, values)
    elif values:
        cause = Sentence("{part0}", values | {"part0": cause})

    def filled(cure: str) -> str:
        return Sentence(cure, {name: value for name, value in values.items() if "{" + name in cure})

    return Message(code, weight, cause, [cure if isinstance(cure, Sentence) else filled(cure) for cure in cures])


def warn(code: str, cause: str, /, *cures: str, weight: Weight = "warning", **values: Any) -> Message:
    """Build a warning. It is the caller that adds it to a result."""
    return message_of(code, weight, cause, cures, values)


def error_message(code: str, cause: str, /, *cures: str, **values: Any) -> Message:
    """Build the message of an error that is shown, or raised later. `HeliobenchError.of` builds one to raise."""
    return message_of(code, "error", cause, cures, values)


def cause_of(text: str) -> str:
    """A message without its cures. Any other text stays as it is."""
    return text.cause if isinstance(text, Message) else text


def findings_among(warnings: Iterable[Message]) -> list[Message]:
    """The warnings that say that an input is probably wrong."""
    return [each for each in dict.fromkeys(warnings) if each.weight in ("doubt", "contradiction")]


class HasMessages:
    """A result with warnings. Its JSON has them twice: as text in `warnings`, and as data in `messages`."""

    warnings: list[Message]

    @property
    def messages(self) -> list[Message]:
        return self.warnings

    @property
    def findings(self) -> list[Message]:
        """The warnings that stand beside the headline number."""
        return findings_among(self.warnings)
