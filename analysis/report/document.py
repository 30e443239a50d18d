"""A report as a list of plain blocks. The HTML and the PDF are both set from it, so they say the same."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Literal, TypeAlias

from analysis.report.plotting import Picture
from daq.translation.language import Language

Block: TypeAlias = dict[str, Any]


class Document:
    """Text is translated as it is added, and is never markup."""

    def __init__(
        self, language: Language, title: str, subtitle: str, banner: str, pictures: dict[str, Picture]
    ) -> None:
        self.language, self.pictures = language, pictures
        self.title, self.subtitle, self.banner = language(title), language(subtitle), language(banner)
        self.blocks: list[Block] = []

    def heading(self, text: str, level: Literal[1, 2] = 1) -> None:
        self._add("heading", text=self.language(text), level=level)

    def paragraph(self, text: str, style: Literal["plain", "soft", "headline"] = "plain") -> None:
        self._add("paragraph", text=self.language(text), style=style)

    def verdict(self, result: str, title: str, text: str) -> None:
        self._add("verdict", result=result, title=self.language(title), text=self.language(text))

    def bullets(self, items: Iterable[str]) -> None:
        self._add("bullets", entries=[self.language(item) for item in items])

    def table(
        self,
        titles: Sequence[str],
        rows: Iterable[Sequence[str]],
        text_columns: int = 1,
        bold: Sequence[int] = (),
        small: bool = False,
    ) -> None:
        """The columns after the first `text_columns` hold numbers. `bold` lists rows; negative counts from the end."""
        cells = [[self.language(cell) for cell in row] for row in rows]
        self._add(
            "table",
            titles=[self.language(title) for title in titles],
            rows=cells,
            text_columns=text_columns,
            bold=[row % len(cells) for row in bold],
            small=small,
        )

    def facts(self, rows: Iterable[tuple[str, str]]) -> None:
        """Names and values. A row with no value is left out."""
        self._add("facts", rows=[[self.language(name), self.language(value)] for name, value in rows if value])

    def figure(self, name: str, caption: str) -> None:
        self._add("figure", name=name, text=self.language(caption))

    def code(self, text: str) -> None:
        self._add("code", text=text)

    def signatures(self, roles: Iterable[str]) -> None:
        self._add("signatures", entries=[self.language(role) for role in roles])

    @contextmanager
    def details(self, title: str) -> Iterator[None]:
        """What is added inside is folded away on a screen, and printed in full."""
        outer, self.blocks = self.blocks, []
        yield
        inner, self.blocks = self.blocks, outer
        self._add("details", text=self.language(title), blocks=inner)

    def _add(self, kind: str, **fields: Any) -> None:
        self.blocks.append({"kind": kind, **fields})
