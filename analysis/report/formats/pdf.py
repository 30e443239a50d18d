"""Writes a document as an A4 PDF, and measures how many pages it takes.

The content reaches typst as JSON data, so a user's text is never read as markup.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import typst

from analysis.report.document import Block, Document
from analysis.report.formats.columns import widths
from analysis.report.lab_pictures import LOGO_IN
from analysis.report.plotting import Picture
from analysis.report.typesetting.equations import Node
from analysis.report.typesetting.runs import Run, unbroken
from daq.common.sentences import say

_BLANK_SVG = b'<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"/>'
_NODES = {
    "variable": "{text}",
    "word": 'upright("{text}")',
    "number": '"{text}"',
    "operator": "\\{text}",
    "brackets": "lr({text[0]}{0}{text[1]})",
    "subscript": "attach({0}, br: {1})",
    "superscript": "attach({0}, tr: {1})",
    "prime": "{0}'",
    "frac": "frac({0}, {1})",
    "dot": "dot({0})",
    "sum": "sum {0}",
}


def to_pdf(document: Document, figures: dict[str, Picture]) -> bytes:
    with _project(document, {name: picture.svg for name, picture in figures.items()}) as arguments:
        return typst.compile(**arguments, format="pdf")


def measure(document: Document) -> tuple[float, float]:
    """Where the first page's content ends, and where all but the appendices ends, in pages. It draws no figure."""
    # Only the figures differ from the PDF's files, so typst reuses most of this layout for it.
    with _project(document, dict.fromkeys(document.drawings, _BLANK_SVG)) as arguments:
        first, last = json.loads(typst.query(**arguments, selector="<end>", field="value"))
    return first, last


@contextmanager
def _project(document: Document, svgs: dict[str, bytes]) -> Iterator[dict[str, Any]]:
    logo = document.lab_pictures.logo
    content = {key: getattr(document, key) for key in ("title", "subtitle", "banner", "abnt")} | {
        "blocks": [_prepared(block) for block in document.blocks],
        "language": document.language.code,
        "page": document.language(say("Page")),
        "first_page_pt": document.first_page_space.type_pt,
        "body_pt": document.body_space.type_pt,
        "logo_in": logo.size_within(*LOGO_IN) if logo else None,
    }
    files = {f"{name}.svg": svg for name, svg in svgs.items()}
    files |= {name: picture.content for name, picture in document.lab_pictures.by_file_name.items()}
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        Path(name, "content.json").write_text(json.dumps(_plain(content)), encoding="utf-8")
        for file, data in files.items():
            Path(name, file).write_bytes(data)
        source = str(shutil.copy(Path(__file__).with_name("templates") / "report.typ", name))
        # Typst's own fonts and matplotlib's make the PDF the same on every computer.
        fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
        yield {"input": source, "root": name, "font_paths": fonts, "ignore_system_fonts": True}


def _plain(item: Any) -> Any:
    if isinstance(item, dict):
        return {key: _plain(value) for key, value in item.items()}
    if isinstance(item, list):
        return [vars(run) for run in unbroken(item)] if item and isinstance(item[0], Run) else list(map(_plain, item))
    return item


def _prepared(block: Block) -> Block:
    if block["kind"] == "table":
        block = block | {"shares": widths(block)[0], "all_rows": None}
    if block["kind"] == "equation":
        block = block | {"nodes": _typst_math(block["nodes"])}
    return block | {"blocks": [_prepared(inner) for inner in block.get("blocks", ())]}


def _typst_math(nodes: list[Node]) -> str:
    """Formulas are ours alone, so they may become typst's source."""

    def one(node: Node) -> str:
        if node.kind == "word" and len(nodes) > 1:
            return f"upright({node.text})" if len(node.text) == 1 else f'op("{node.text}")'
        if node.kind == "variable" and len(node.text) > 1:  # a pair of indices
            return " ".join(node.text)
        if node.kind == "number" and node.text.isdigit():
            return node.text
        return _NODES[node.kind].format(*map(_typst_math, node.parts), text=node.text)

    return " ".join(map(one, nodes))
