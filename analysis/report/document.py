"""A report as a list of plain blocks. HTML, PDF and Word are all set from it, so they say the same."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import pairwise
from string import ascii_uppercase
from typing import Any, Literal, TypeAlias

from analysis.collector.collector import Collector
from analysis.options.reports import ReportOptions
from analysis.report.lab_pictures import LabPictures
from analysis.report.literature import AbntSources, NumberedSources
from analysis.report.page_space import PageSpace
from analysis.report.plotting import Drawing
from analysis.report.repeatable import Input
from analysis.report.typesetting.equations import parse, symbols_in
from analysis.report.typesetting.runs import Run, Typesetter, plain_text
from daq.common.sentences import Sentence, say
from daq.common.visible_text import visible

Block: TypeAlias = dict[str, Any]

_PHOTO_HEIGHT_IN = 2.3
_LABELS = {"table": say("Table"), "figure": say("Figure"), "equation": say("Equation")}
_ABNT_FIGURE_SCALE = 16 / 17  # Its text is 160 mm wide, and not 170.
_END_OF_A_SENTENCE = re.compile(r"\.(?: |$)")


@dataclass
class Document:
    """Text is translated as it is added, and a user's text is never markup.

    Figures, tables and equations have names, by which `table_ref` and its like refer to them before or after they are
    added. What a short report does not print is kept in `hidden`, since its tables and figures are still written.
    """

    options: ReportOptions
    collector: Collector | None
    lab_pictures: LabPictures
    first_page_space: PageSpace
    body_space: PageSpace
    inputs: list[Input]
    blocks: list[Block] = field(default_factory=list)
    hidden: list[Block] = field(default_factory=list)
    drawings: dict[str, Drawing] = field(default_factory=dict)
    title: str = ""
    subtitle: str = ""
    banner: str = ""

    def __post_init__(self) -> None:
        self.language, self.full, self.abnt = self.options.language, self.options.full, self.options.abnt
        self.bench = self.collector.bench if self.collector else None
        self.symbols: dict[str, None] = {}  # of the equations that are printed
        self.space = self.first_page_space
        self._target, self._counts = self.blocks, Counter[str]()
        self._labels: dict[str, str] = {}
        self._references: list[Run] = []
        self._citations: list[tuple[Run, Run]] = []  # each after the run before it
        self._sources: list[list[Run]] = []

    def text(self, text: str) -> list[Run]:
        runs = Typesetter(self.language, self.bench.channels if self.bench else (), self.space.characters)(text)
        if self._is_shown:
            self._references += [run for run in runs if run.style == "reference"]
            self._citations += [pair for pair in pairwise([Run(""), *runs]) if pair[1].style == "citation"]
        return runs

    def begin(self, title: str, subtitle: str, banner: str) -> None:
        """The lab's letterhead, and the title."""
        self.title, self.subtitle, self.banner = (plain_text(self.text(each)) for each in (title, subtitle, banner))
        lab = self.bench.lab if self.bench else None
        number = say("Report {number}", number=lab.report_number) if lab and lab.report_number else ""
        self._add(
            "title",
            logo=self.lab_pictures.logo.file_name if self.lab_pictures.logo else "",
            lab=self.text(lab.name if lab else ""),
            address=self.text(lab.address if lab else ""),
            number=self.text(number),
        )

    def authors_text(self, title: str, text: str | None) -> None:
        """Add a section that the user wrote, with a paragraph for each line. It is never cut short."""
        if lines := [line.strip() for line in (text or "").splitlines() if line.strip()]:
            self.heading(title)
            for line in lines:
                self._add("paragraph", text=[Run(visible(line))], style="plain")

    def end_first_page(self) -> None:
        if self.options.keeps_to_its_pages:
            self._add("page-break")
        self.space = self.body_space

    def heading(self, text: str, level: Literal[1, 2] = 1, name: str = "", numbered: bool = True) -> None:
        number = str(self._next("section")) if level == 1 and numbered else ""
        anchor = f"section-{name or len(self.blocks)}"
        self._label(anchor, say("Section"), number)
        self._add("heading", text=self.text(text), level=level, number=number, anchor=anchor)

    def paragraph(self, text: str, style: Literal["plain", "soft", "headline"] = "plain") -> None:
        self._add("paragraph", text=self.text(text), style=style)

    def verdict(self, result: str, title: str, text: str) -> None:
        self._add("verdict", result=result, title=self.text(title), text=self.text(text))

    def bullets(self, items: Iterable[str], small: bool = False) -> None:
        if entries := [self.text(item) for item in items]:
            self._add("bullets", entries=entries, small=small)

    def table(
        self,
        name: str,
        caption: str,
        titles: Sequence[str],
        rows: Iterable[Sequence[str]],
        text_columns: int = 1,
        bold: Sequence[int] = (),
        note: str = "",
        most_rows: int | None = None,
    ) -> None:
        """The columns after the first `text_columns` hold numbers. `bold` lists rows; negative counts from the end.

        Past `most_rows`, the rows are only in the table's own files, and a note says so.
        """
        cells = [[self.text(cell) for cell in row] for row in rows]
        shown = cells[:most_rows]
        if len(shown) < len(cells):
            more = {"shown": len(shown), "count": len(cells), "file": f"tables/table-{name}.csv"}
            note = say("The first {shown} of {count} rows. All are in {file}. {note}", **more, note=note)
        self._add(
            "table",
            **self._numbered("table", name),
            **self._captioned(caption, note),
            titles=[self.text(title) for title in titles],
            rows=shown,
            all_rows=cells,
            text_columns=text_columns,
            bold=[row % len(cells) for row in bold],
        )

    def facts(self, rows: Iterable[tuple[str, str]], columns: Literal[1, 2] = 1, small: bool = False) -> None:
        """Names and values, down one column and then the next. A row with no value is left out."""
        pairs = [[self.text(name), self.text(value)] for name, value in rows if value.strip()]
        if pairs:
            self._add("facts", rows=pairs, columns=columns if len(pairs) > 1 else 1, small=small)

    def figure(self, name: str, caption: str, drawing: Drawing) -> None:
        self.figures((name, caption, drawing))

    def figures(self, *figures: tuple[str, str, Drawing]) -> None:
        """Side by side."""
        entries = []
        for name, caption, drawing in figures:
            self.drawings[name] = drawing = drawing.scaled(self.space.figure_scale if self._is_shown else 1.0)
            entries.append(self._figure(name, caption, "", drawing.width_in, drawing.height_in))
        self._add("figures", entries=entries)

    def photos(self) -> None:
        """The lab's photographs, two in a row."""
        photos, entries = self.lab_pictures.photos[: self.space.photos], []
        for number, photo in enumerate(photos, start=1):
            size_in = photo.size_within(3.2, _PHOTO_HEIGHT_IN * self.space.figure_scale)
            caption = photo.caption or say("Photograph of the bench.")
            entries.append(self._figure(f"photo-{number}", caption, photo.file_name, *size_in))
        for first in range(0, len(entries), 2):
            self._add("figures", entries=entries[first : first + 2])

    def equation(self, name: str, formula: str) -> None:
        """See `typesetting.equations` for the notation."""
        nodes = parse(Typesetter(self.language).formula(formula))
        self._add("equation", **self._numbered("equation", name), nodes=nodes)
        if self._is_shown:
            self.symbols |= dict.fromkeys(symbols_in(parse(formula)))

    def code(self, text: str) -> None:
        self._add("code", text=visible(text))

    def signatures(self, lines: Iterable[tuple[str, str]]) -> None:
        """Each line's role, and the name under it."""
        self._add("signatures", entries=[[self.text(role), self.text(name)] for role, name in lines])

    def sources(self) -> None:
        """List the works that the whole report cites. `finish` fills the list."""
        if self.abnt:
            self.heading(say("References"), name="references", numbered=False)
        else:
            self.heading(say("Sources"), 2)
        self._add("sources", entries=self._sources)

    @contextmanager
    def on_one_page(self) -> Iterator[None]:
        """Keep what is added inside together, as far as a page can hold it."""
        first = len(self._target)
        yield
        for block in self._target[first:-1]:
            block["keep_with_next"] = True

    @contextmanager
    def extra(self, rank: int) -> Iterator[None]:
        """What is added inside gives way when a short report lacks room: rank 2, then 1. It never has rank 3."""
        with self._into(self._target if rank <= self.space.extras else self.hidden):
            yield

    @contextmanager
    def appendix(self, title: str, name: str, asked_for: bool = False) -> Iterator[None]:
        """Gather an appendix, which a short report prints only if it is `asked_for`. An empty one is left out."""
        inner: list[Block] = []
        space, self.space = self.space, PageSpace()
        with self._into(inner if self.full or asked_for else self.hidden):
            yield
        self.space = space
        if inner:
            letter, word = ascii_uppercase[self._next("appendix") - 1], say("Appendix")
            self._label(f"section-{name}", word, letter)
            label = self._labels[f"section-{name}"]
            self._add("appendix", text=self.text(title), label=label, anchor=f"section-{name}", blocks=inner)

    def has_appendix(self, name: str) -> bool:
        return f"section-{name}" in self._labels

    def finish(self) -> None:
        """Word the references and the citations, now that all their targets are known."""
        keys = [key for _, run in self._citations for key in run.target.split()]
        cited = (AbntSources if self.abnt else NumberedSources)(keys, self.language)
        self._sources += map(cited.entry, cited.keys)
        for run in self._references:
            run.text = self._labels[run.target]
        for before, run in self._citations:
            run.text = f" {cited.citation(run.target.split(), before.text)}"

    def every_block(self) -> Iterator[Block]:
        """Yield every block, with those of the appendices and the hidden ones."""
        for block in (*self.blocks, *self.hidden):
            yield block
            yield from block.get("blocks", ())

    @property
    def _is_shown(self) -> bool:
        return self._target is not self.hidden

    @contextmanager
    def _into(self, blocks: list[Block]) -> Iterator[None]:
        outer, self._target = self._target, blocks
        yield
        self._target = outer

    def _next(self, kind: str) -> int:
        self._counts[kind] += self._is_shown
        return self._counts[kind]

    def _label(self, anchor: str, word: str, number: str) -> None:
        if self._is_shown:
            self._labels[anchor] = f"{self.language(word)}\N{NO-BREAK SPACE}{number}"

    def _numbered(self, kind: str, name: str) -> dict[str, Any]:
        number, anchor = self._next(kind), f"{kind}-{name}"
        self._label(anchor, _LABELS[kind], f"({number})" if kind == "equation" else str(number))
        return {"name": name, "anchor": anchor, "word": self.language(_LABELS[kind]), "number": number}

    def _figure(self, name: str, caption: str, photo: str, width_in: float, height_in: float) -> dict[str, Any]:
        scale = _ABNT_FIGURE_SCALE if self.abnt else 1.0
        sizes = {"width_in": scale * width_in, "height_in": scale * height_in}
        return {**self._numbered("figure", name), **self._captioned(caption), "photo": photo, **sizes}

    def _captioned(self, caption: str, note: str = "") -> dict[str, list[Run]]:
        """In ABNT's form, the first sentence is the title. The others go into a note, under the line of the source."""
        if not self.abnt:
            return {"caption": self.text(caption), "source": [], "note": self.text(note)}
        title, rest = _first_sentence(self.text(caption)) if isinstance(caption, Sentence) else (self.text(caption), [])
        notes = [*rest, *([Run(" ")] if rest and note else []), *self.text(note)]
        return {
            "caption": title,
            "source": self.text(say("Source: own work ({year}).", year=date.today().year)),
            "note": [*self.text(say("Note:")), Run(" "), *notes] if notes else [],
        }

    def _add(self, kind: str, **fields: Any) -> None:
        self._target.append({"kind": kind, "keep_with_next": False, **fields})


def _first_sentence(runs: list[Run]) -> tuple[list[Run], list[Run]]:
    """Split a text after its first sentence, whose full stop is dropped."""
    for place, run in enumerate(runs):
        if run.style == "plain" and (end := _END_OF_A_SENTENCE.search(run.text)):
            rest = [replace(run, text=run.text[end.end() :]), *runs[place + 1 :]]
            return [*runs[:place], replace(run, text=run.text[: end.start()])], rest if plain_text(rest) else []
    return runs, []
