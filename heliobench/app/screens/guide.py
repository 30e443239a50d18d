"""Shows the guide and the rest of the manual, which come with the program and so need no network."""

import base64
import mimetypes
import posixpath
import re
from functools import cache
from itertools import pairwise
from pathlib import Path

from markdown_it import MarkdownIt
from markdown_it.token import Token
from markupsafe import Markup

from daq.common.errors import InputError
from heliobench.app.screens import Screen
from heliobench.app.visit import Visit

_PACKAGE = Path(__file__).parents[2]
# A wheel has its own copy of the manual.
_MANUAL = _PACKAGE / "manual" if (_PACKAGE / "manual").is_dir() else _PACKAGE.with_name("docs")
_GUIDES = {"en": "guide", "pt": "guia"}


@cache
def _files() -> dict[str, Path]:
    """Nothing but these is ever read, whatever name a request gives."""
    return {path.relative_to(_MANUAL).as_posix(): path for path in sorted(_MANUAL.rglob("*")) if path.is_file()}


def _guide_of(visit: Visit) -> str:
    return _GUIDES.get(visit.language.code, _GUIDES["en"])


def guide_page(visit: Visit) -> str:
    """Show the guide's page of that `number` in the user's language, or else the manual's `doc` of that name."""
    guide, number = _guide_of(visit), visit.text("number").zfill(2)
    name = visit.text("doc") or next(
        (each for each in _files() if each.startswith(f"{guide}/{number}-")), f"{guide}/README.md"
    )
    if name not in _files() or not name.endswith(".md"):
        raise InputError.of("no_such_page", "The manual has no page {name}.", name=name)
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    tokens = markdown.parse(_files()[name].read_text(encoding="utf-8"))
    for token, after in pairwise(tokens):
        if token.type == "heading_open":
            token.attrs["id"] = re.sub(r"[^\w -]", "", after.content).lower().replace(" ", "-")
        for child in token.children or ():
            _relink(visit, child, posixpath.dirname(name))
    content = Markup(markdown.renderer.render(tokens, markdown.options, {}))
    return visit.render("guide.html", title=tokens[1].content, content=content)


def _relink(visit: Visit, token: Token, folder: str) -> None:
    """Point a link at the app's own address. A picture or an example file is put into the page itself."""
    attribute = {"link_open": "href", "image": "src"}.get(token.type)
    if attribute is None or (target := str(token.attrs[attribute])).startswith("#"):
        return
    path, mark, anchor = target.partition("#")
    name = posixpath.normpath(posixpath.join(folder, path))
    if name not in _files():
        del token.attrs[attribute]
    elif name.endswith(".md"):
        own = re.fullmatch(rf"{_guide_of(visit)}/(?:(\d+)-.*|README\.md)", name)
        token.attrs[attribute] = (
            (visit.url("guide", number=own[1]) if own else visit.url("guide", doc=name)) + mark + anchor
        )
    else:
        kind = mimetypes.guess_type(name)[0] if token.type == "image" else "application/octet-stream"
        token.attrs[attribute] = f"data:{kind};base64,{base64.b64encode(_files()[name].read_bytes()).decode()}"
        token.attrs |= {} if token.type == "image" else {"download": posixpath.basename(name)}


SCREENS = [Screen("guide", guide_page)]
