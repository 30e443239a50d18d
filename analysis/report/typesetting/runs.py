"""Sets a sentence as runs of text: with true subscripts and minus signs, and with words in place of keys.

Only our own templates are read for symbols. A user's text becomes one plain run, whatever it holds.
In a template, a symbol such as T_in or a1 is recognised as it stands, and any other goes between dollar signs: $G$.
"""

import re
from collections.abc import Callable, Container, Iterable, Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal, TypeAlias

from analysis.report.typesetting.equations import letter_kind
from analysis.report.typesetting.shipped_words import NAMES, source_words
from daq.bench.key_titles import key_titles, key_unit
from daq.common.messages import Message
from daq.common.sentences import TERMS, Excerpt, FormattedNumbers, Sentence, say
from daq.common.visible_text import visible
from daq.options.importing import option_for
from daq.translation.language import Language

Style: TypeAlias = Literal["plain", "italic", "bold", "subscript", "superscript", "number", "reference", "citation"]

# Of the parameters of a curve.
SYMBOLS = {
    "eta0": "η_0",
    "eta0_b": "η_0,b",
    "b0": "b_0",
    "kd": "K_d",
    **{f"a{number}": f"a_{number}" for number in range(1, 9)},
    "f_r_tau_alpha": "F_R(τα)",
    "f_r_u_loss": "F_R U_L",
}
_BARE_SYMBOLS = SYMBOLS | {"η0": "η_0", "η0,b": "η_0,b", "Kd": "K_d", "Kb": "K_b", "cp": "c_p"}
_IN_A_TEMPLATE = re.compile(
    r"\$(?P<marked>[^$]+)\$"
    rf"|(?<![\w.-])(?P<bare>{'|'.join(sorted(_BARE_SYMBOLS, key=len, reverse=True))}|[A-Z]_[A-Za-z]{{1,3}})(?!\w)"
)
_IN_A_SYMBOL = re.compile(r"_(?P<subscript>0,b|[A-Za-z0-9]+)|(?P<letters>[A-Za-z]+|[^\W\d_²³])|[^_]")
_OPENING_QUOTE = re.compile(r"(?<=\s)'")
_BEFORE_A_UNIT = re.compile(r"^ (?=%|°C|(?:K|W|J|m|kg|s|min)\b|m²)")
_TIE = "\N{NO-BREAK SPACE}"
_POWER_OF_TEN = re.compile(r"(?<=\d)e(?:\+|(−|-))0*(\d+)")
_HYPHEN_AS_MINUS = re.compile(r"(?<![\w)])-(?=\d)")
_NEGATIVE_ZERO = re.compile(r"-(?=0(?:[.,]0+)?$)")
_KEY_FIELDS = ("key", "keys", "values")  # the names under which sentences hold keys of the bench file
_TRANSLATED_SYMBOLS = (say("T_in"), say("T_out"), say("T_sun"), say("sin"))


@dataclass
class Run:
    text: str
    style: Style = "plain"
    target: str = ""  # of a reference, or the keys of a citation


class Reference(str):
    """Stands in a sentence for "Table 3" or the like, which is known once the document is whole."""


class _Cased(str):
    """A text whose first letter is changed once it is translated."""

    text: str
    change: Callable[[str], str]


def capitalised(text: str, change: Callable[[str], str] = str.upper) -> str:
    """Change the case of the first letter of a sentence of ours. A user's text stays as it is."""
    if not isinstance(text, Sentence | _Cased):
        return text
    cased = _Cased(text)
    cased.text, cased.change = text, change
    return cased


def key_words(key: str) -> str:
    """What a key of the bench file stands for, as it is written within a sentence."""
    if key in SYMBOLS:
        return symbol(SYMBOLS[key])
    return capitalised(key_titles()[key], str.lower) if key in key_titles() else key


def table_ref(name: str) -> str:
    return Reference(f"table-{name}")


def figure_ref(name: str) -> str:
    return Reference(f"figure-{name}")


def equation_ref(name: str) -> str:
    return Reference(f"equation-{name}")


def section_ref(name: str) -> str:
    return Reference(f"section-{name}")


def symbol(notation: str) -> str:
    """A symbol such as "η_0" or "(T_m − T_a)/G", as a text that needs no translation."""
    return Sentence(f"${notation}$", {})


def verbatim(text: str) -> str:
    """Our own text that is the same in every language, and is never cut short."""
    return text if isinstance(text, Sentence) else Sentence(text, {})


def plain_text(runs: Iterable[Run]) -> str:
    marks = {"subscript": "_", "superscript": "^"}
    return "".join(marks.get(run.style, "") + run.text for run in runs)


def unbroken(runs: list[Run]) -> list[Run]:
    """Keep a line from ending within a quantity, before its unit, or between a symbol and its value."""

    def tied(before: Run, run: Run) -> str:
        if run.style == "number":
            return run.text.replace(" ", _TIE)
        if before.style in ("italic", "subscript") and run.text.startswith(" = "):
            return run.text.replace(" ", _TIE, 2)
        return _BEFORE_A_UNIT.sub(_TIE, run.text) if before.style == "number" else run.text

    return [replace(run, text=tied(before, run)) for before, run in pairwise([Run(""), *runs])]


class Typesetter:
    """Translates text into styled runs. The names of the user's `channels` are never taken for our words."""

    def __init__(self, language: Language, channels: Container[str] = (), longest: int | None = None) -> None:
        self.language, self._channels, self.longest = language, channels, longest

    def __call__(self, text: str) -> list[Run]:
        runs: list[Run] = []
        for run in self._runs(text):
            if runs and run.style == runs[-1].style == "plain":
                runs[-1].text += run.text
            elif run.text or run.target:
                runs.append(run)
        return runs

    def formula(self, notation: str) -> str:
        """Give a formula this language's subscripts, name of the sine and decimal mark."""
        for each in _TRANSLATED_SYMBOLS:
            notation = notation.replace(each, self.language(each))
        return self.language.digits(notation)

    def _runs(self, text: str) -> Iterator[Run]:
        if isinstance(text, Reference):
            yield Run(str(text), "reference", str(text))
        elif isinstance(text, _Cased):
            runs = self(text.text)
            if runs and runs[0].style == "plain" and runs[0].text[0] <= "ÿ":  # a Greek letter is a symbol
                runs[0].text = text.change(runs[0].text[0]) + runs[0].text[1:]
            yield from runs
        elif isinstance(text, Excerpt):
            yield Run(self.language(text))
        elif isinstance(text, Message):
            # Cures are advice to the operator, and no part of what the report's author signs.
            yield from self._runs(text.cause)
        elif isinstance(text, Sentence):
            for literal, name, spec, _ in self.language.parse(self.language.template(text)):
                yield from self._own(literal)
                if name in TERMS:
                    yield from self._term(name, self.language.vformat(spec or "", (), text.values))
                elif name is not None:
                    yield from self._value(name, text.values[name], spec or "")
        elif isinstance(text, FormattedNumbers):
            yield from self._number(text)
        elif text in NAMES and text not in self._channels:
            yield Run(self.language(NAMES[text]))
        else:
            too_long = self.longest is not None and len(text) > self.longest
            yield Run(visible(text[: self.longest].rstrip() + "…" if too_long else text))

    def _term(self, kind: str, text: str) -> Iterator[Run]:
        """Keys, sections and options by their titles, and a command without its flags."""
        name = text.partition(" ")[0]
        if kind == "KEY":
            yield from self._keys(text, quoted=True)
        elif kind == "SECTION" and (section := text.rpartition(".")[2]) in key_titles():
            yield from self._key(section)
        elif kind == "OPTION":
            yield Run(f"“{self.language(declared.title) if (declared := option_for(name)) else name}”")
        elif kind in ("COMMAND", "COMMAND_LINE"):
            yield Run(f"“heliobench {name}”")
        elif kind == "SOURCE":
            yield Run("", "citation", text)  # The document words it, once it knows all that it cites.
        elif kind != "SET_BY":
            yield Run(visible(format(TERMS[kind], text)))

    def _value(self, name: str, value: object, spec: str) -> Iterator[Run]:
        if not isinstance(value, str):
            printed = format(value, spec)
            yield from [Run(printed)] if "%" in spec[:-1] else self._number(printed)
        elif type(value) is not str:
            yield from self._runs(value)
        elif name in _KEY_FIELDS or (name in ("name", "names") and self._are_parameters(value)):
            yield from self._keys(value, quoted=name == "key")
        else:
            yield from self._runs(source_words(value) if name == "label" else value)

    def _are_parameters(self, names: str) -> bool:
        return all(name in SYMBOLS and name not in self._channels for name in names.split(", "))

    def _own(self, literal: str) -> Iterator[Run]:
        position, literal = 0, _OPENING_QUOTE.sub("‘", literal.replace("F'", "F′")).replace("'", "’")
        for found in _IN_A_TEMPLATE.finditer(literal):
            yield Run(visible(literal[position : found.start()]))
            position = found.end()
            yield from self._symbol(found["marked"] or _BARE_SYMBOLS.get(found["bare"], found["bare"]))
        yield Run(visible(literal[position:]))

    def _keys(self, text: str, quoted: bool) -> Iterator[Run]:
        """Keys, each perhaps with its number."""
        unit = ""
        for piece in re.split(r"([\w.+-]+)", text):
            if re.fullmatch(r"-?\d[\d.e+-]*", piece):
                yield from self._number(f"{piece} {unit}".strip())
            else:
                yield from self._key(piece, quoted)
                unit = key_unit(piece) if piece in key_titles() else unit

    def _key(self, key: str, quoted: bool = True) -> Iterator[Run]:
        if key in SYMBOLS:
            yield from self._symbol(SYMBOLS[key])
        elif key in key_titles() and key not in self._channels:
            yield from (Run("“" * quoted), *self._runs(key_words(key)), Run("”" * quoted))
        else:
            yield Run(visible(key))

    def _symbol(self, notation: str) -> Iterator[Run]:
        for found in _IN_A_SYMBOL.finditer(visible(self.formula(notation))):
            if found["subscript"]:
                yield Run(found["subscript"], "subscript")
            else:
                yield Run(found[0], "italic" if found["letters"] and letter_kind(found[0]) == "variable" else "plain")

    def _number(self, printed: str) -> Iterator[Run]:
        printed = printed.removesuffix("e+00")
        text = _HYPHEN_AS_MINUS.sub("−", _NEGATIVE_ZERO.sub("", self.language.digits(visible(printed))))
        position = 0
        for found in _POWER_OF_TEN.finditer(text):
            yield Run(f"{text[position : found.start()]} × 10", "number")
            yield Run("−" * bool(found[1]) + found[2], "superscript")
            position = found.end()
        yield Run(text[position:], "number")
