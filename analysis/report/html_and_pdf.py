"""Renders a document as one self-contained HTML file, or as an A4 PDF."""

import base64
import json
import shutil
import tempfile
from pathlib import Path

import jinja2
import matplotlib

from analysis.report.document import Document
from daq.translation.sentences import say

_TEMPLATES = Path(__file__).with_name("templates")


def to_html(document: Document) -> bytes:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    images = {name: base64.b64encode(picture.png).decode() for name, picture in document.pictures.items()}
    return environment.get_template("report.html").render(document=document, images=images).encode()


def to_pdf(document: Document) -> bytes:
    """The content reaches typst as JSON data, so a user's text is never read as markup."""
    import typst

    content = {key: getattr(document, key) for key in ("title", "subtitle", "banner", "blocks")}
    content |= {"language": document.language.code, "page": document.language(say("Page"))}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "content.json").write_text(json.dumps(content), encoding="utf-8")
        for figure, picture in document.pictures.items():
            (folder / f"{figure}.svg").write_bytes(picture.svg)
        source = str(shutil.copy(_TEMPLATES / "report.typ", folder))
        # matplotlib's own fonts make the PDF the same on every computer.
        fonts = [str(Path(matplotlib.get_data_path(), "fonts", "ttf"))]
        return typst.compile(source, root=name, font_paths=fonts, ignore_system_fonts=True, format="pdf")
