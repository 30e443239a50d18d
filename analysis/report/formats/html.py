"""Writes a document as one self-contained HTML file. Its equations are MathML, which browsers set by themselves."""

import base64
from pathlib import Path

import jinja2
from markupsafe import Markup

from analysis.report.document import Document
from analysis.report.plotting import Picture
from analysis.report.typesetting.equations import Node
from analysis.report.typesetting.runs import Run, plain_text
from daq.common.sentences import say

_RUNS = {
    "italic": Markup("<i>{text}</i>"),
    "bold": Markup("<b>{text}</b>"),
    "subscript": Markup("<sub>{text}</sub>"),
    "superscript": Markup("<sup>{text}</sup>"),
    "reference": Markup('<a href="#{target}">{text}</a>'),
}
_NODES = {
    "variable": Markup("<mi>{text}</mi>"),
    "word": Markup('<mi mathvariant="normal">{text}</mi>'),
    "number": Markup("<mn>{text}</mn>"),
    "operator": Markup("<mo>{text}</mo>"),
    "brackets": Markup("<mrow><mo>{text[0]}</mo>{0}<mo>{text[1]}</mo></mrow>"),
    "subscript": Markup("<msub>{0}{1}</msub>"),
    "superscript": Markup("<msup>{0}{1}</msup>"),
    "prime": Markup("<msup>{0}<mo>′</mo></msup>"),
    "frac": Markup("<mfrac>{0}{1}</mfrac>"),
    "dot": Markup('<mover accent="true">{0}<mo>˙</mo></mover>'),
    "sum": Markup("<mo>∑</mo>{0}"),
}


def to_html(document: Document, figures: dict[str, Picture]) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"set": _set, "plain": plain_text, "mathml": _mathml}
    images = {name: _address("png", picture.png) for name, picture in figures.items()}
    for name, picture in document.lab_pictures.by_file_name.items():
        images[name] = _address(name.rpartition(".")[2], picture.content)
    contents = document.language(say("Contents"))
    return environment.get_template("report.html").render(document=document, images=images, contents=contents).encode()


def _address(kind: str, content: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"


def _set(runs: list[Run]) -> Markup:
    return Markup().join(
        _RUNS.get(run.style, Markup("{text}")).format(text=run.text, target=run.target) for run in runs
    )


def _mathml(nodes: list[Node]) -> Markup:
    def one(node: Node) -> Markup:
        markup = _NODES[node.kind].format(*map(_mathml, node.parts), text=node.text)
        is_function = node.kind == "word" and len(node.text) > 1 and len(nodes) > 1
        return markup + Markup('<mspace width="0.17em"></mspace>') * is_function

    return Markup("<mrow>{}</mrow>").format(Markup().join(map(one, nodes)))
