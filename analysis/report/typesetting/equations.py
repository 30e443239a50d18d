r"""Reads the formulas of the reports, which are written in a small part of LaTeX's notation.

It knows `x_a`, `x^2`, `F′`, groups in braces, round and square brackets, `\frac{a}{b}`, `\dot{m}` and `\sum{x}`.
Other symbols are typed as they print. The converters that exist each give one format, and the reports need three.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Kind: TypeAlias = Literal[
    "variable", "word", "number", "operator", "brackets", "subscript", "superscript", "prime", "frac", "dot", "sum"
]

_TOKEN = re.compile(r"\\[a-z]+|(?<=_)[A-Za-z0-9]+|\d+(?:[.,]\d+)?|[A-Za-z]+|\S")
_CLOSING = {"{": "}", "(": ")", "[": "]"}
_UPRIGHT = ("d", "Δ")  # the differential and the difference
_FUNCTIONS = ("cos", "sin", "tan", "tanh", "exp", "ln", "log", "d", "π")
_INDICES = ("i", "j", "ij", "n")  # any other subscript is a label, and stands upright


@dataclass(frozen=True)
class Node:
    """A symbol has `text`. Any other node has `parts`, such as a fraction's numerator and denominator."""

    kind: Kind
    text: str = ""
    parts: list[list["Node"]] = field(default_factory=list)


def parse(formula: str) -> list[Node]:
    return _row(_TOKEN.findall(formula)[::-1], None)


def _row(tokens: list[str], closing: str | None) -> list[Node]:
    nodes: list[Node] = []
    while tokens:
        token = tokens.pop()
        if token == closing:
            return nodes
        if token == "_":
            label = "".join(node.text for node in _argument(tokens))
            nodes.append(Node("subscript", parts=[[nodes.pop()], [Node(subscript_kind(label), label)]]))
        elif token == "^":
            nodes.append(Node("superscript", parts=[[nodes.pop()], _argument(tokens)]))
        elif token == "′":
            nodes.append(Node("prime", parts=[[nodes.pop()]]))
        else:
            nodes += _item(token, tokens)
    if closing:
        raise ValueError(f"A formula lacks its closing {closing}")
    return nodes


def _argument(tokens: list[str]) -> list[Node]:
    return _item(tokens.pop(), tokens)


def _item(token: str, tokens: list[str]) -> list[Node]:
    if token in _CLOSING:
        inside = _row(tokens, _CLOSING[token])
        return inside if token == "{" else [Node("brackets", token + _CLOSING[token], [inside])]
    if token == r"\frac":
        return [Node("frac", parts=[_argument(tokens), _argument(tokens)])]
    if token in (r"\dot", r"\sum"):
        return [Node("dot" if token == r"\dot" else "sum", parts=[_argument(tokens)])]
    if token.startswith("\\") or token in _CLOSING.values():
        raise ValueError(f"A formula has {token}, which is unknown or out of place")
    if token[0].isalpha():
        return [Node(letter_kind(token), token)]
    return [Node("number" if token[0].isdigit() else "operator", token)]


def symbols_in(nodes: list[Node]) -> Iterator[str]:
    """Yield the notation of each symbol of a formula, such as "T_in" or "ΔT"."""
    for before, node, after in zip([None, *nodes], nodes, [*nodes[1:], None], strict=False):
        if node.text == "Δ" and after and (_is_a_symbol(after) or after.kind == "superscript"):
            continue
        if _is_a_symbol(node):
            yield ("Δ" if before and before.text == "Δ" else "") + notation_of(node)
        else:
            base = node.parts[0] if node.kind == "superscript" else None
            for part in node.parts:
                yield from symbols_in([before, *part] if part is base and before and before.text == "Δ" else part)


def _is_a_symbol(node: Node) -> bool:
    if node.kind in ("subscript", "prime", "dot"):
        return node.parts[0][0].text not in _FUNCTIONS
    return node.text.isalpha() and node.text not in _FUNCTIONS


def notation_of(node: Node) -> str:
    parts = ["".join(map(notation_of, part)) for part in node.parts]
    if node.kind == "dot":
        return unicodedata.normalize("NFC", f"{parts[0]}\N{COMBINING DOT ABOVE}")
    forms = {"subscript": "{0}_{1}", "prime": "{0}′", "brackets": "{text[0]}{0}{text[1]}"}
    return forms.get(node.kind, "{text}").format(*parts, text=node.text)


def letter_kind(letters: str) -> Kind:
    """One letter is a variable, in italics. Several are a function's name."""
    return "variable" if len(letters) == 1 and letters not in _UPRIGHT else "word"


def subscript_kind(label: str) -> Kind:
    return "variable" if label in _INDICES else "word"
