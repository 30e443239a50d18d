"""One request to the app: its language, its fields, and how to answer it."""

import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.parsing.text import parse_number, plain_digits
from daq.translation.language import Language
from heliobench.app.folder import Folder
from heliobench.app.wording import plain
from heliobench.live.page_text import LIVE_PAGE, reason_of, templates

APP_PAGE = Path(__file__).with_name("page")
LARGEST_UPLOAD_MB = 200


class FieldError(InputError):
    """It is shown beside the field."""

    def __init__(self, name: str, text: str) -> None:
        super().__init__(text)
        self.name = name


@dataclass(frozen=True)
class Visit:
    """`fields` has a page's query, or what a form posted. A name can come several times."""

    folder: Folder
    token: str
    language: Language
    fields: Mapping[str, list[str]] = field(default_factory=dict)

    def text(self, name: str, default: str = "") -> str:
        return (self.fields.get(name) or [default])[-1]

    def every(self, name: str) -> list[str]:
        return [value for value in self.fields.get(name, []) if value]

    @property
    def typed(self) -> dict[str, str]:
        return {name: self.text(name) for name in self.fields}

    def number(self, name: str) -> float | None:
        with beside(name):
            return typed_number(self.text(name), self.language) if self.text(name).strip() else None

    def file(self, name: str) -> Path:
        return self.folder.file(self.text(name))

    def optional_file(self, name: str) -> Path | None:
        return self.file(name) if self.text(name) else None

    def url(self, page: str, **query: str | list[str] | None) -> str:
        given = {name: value for name, value in query.items() if value}
        return f"/{page.lstrip('/')}?{urlencode(given | {'token': self.token}, doseq=True)}"

    def plain(self, text: str) -> str:
        return plain(text, self.language, self.folder.root)

    def render(self, template: str, **values: Any) -> str:
        page = templates(self.language, APP_PAGE, LIVE_PAGE).get_template(template)
        return page.render(visit=self, url=self.url, plain=self.plain, largest_mb=LARGEST_UPLOAD_MB, **values)

    def command(self, name: str, files: list[Path], **options: object) -> str:
        """What gives the same result in a terminal, inside the folder."""
        words: list[object] = [name, *files]
        for flag, value in options.items():
            for each in value if isinstance(value, list) else [] if value is None else [value]:
                words += [f"--{flag.strip('_').replace('_', '-')}", each]
        texts = [self.folder.name_of(w) if isinstance(w, Path) else str(w).removesuffix(".0") for w in words]
        # Double quotes suit every system's terminal, unless the name has signs that act inside them.
        quoted = (
            f'"{text}"' if re.fullmatch(r"[\w .,/()-]* [\w .,/()-]*", text) else shlex.quote(text) for text in texts
        )
        return " ".join(["heliobench", *(re.sub(r"^'([\w./-]+)'$", r"\1", text) for text in quoted)])


@contextmanager
def beside(name: str) -> Iterator[None]:
    """Bad input inside this block is the fault of that field."""
    try:
        yield
    except InputError as error:
        raise FieldError(name, reason_of(error)) from error


def typed_number(text: str, language: Language) -> float:
    """A decimal comma or point. Where the language writes commas, it is 1.000 that can mean two things."""
    text = plain_digits(text)
    if language.decimal_mark == ",":
        if re.fullmatch(r"[+-]?[1-9]\d{0,2}\.\d{3}", text):
            ways = {"whole": text.replace(".", ""), "fraction": text.replace(".", ",")}
            raise InputError(say("'{text}' can mean two things. Write {whole} or {fraction}.", text=text, **ways))
        if "." not in text and text.count(",") == 1:
            text = text.replace(",", ".")
    return parse_number(text)
