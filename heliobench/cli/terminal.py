"""Prints a result as JSON or as text, with the console and the tables that all views use."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click
from rich import box
from rich.console import Console, ConsoleOptions, RenderableType
from rich.segment import Segment
from rich.table import Table
from rich.text import Text

from analysis.report.labels import EMULATED, efficiency_title, left_out_text, word
from analysis.results.json_output import to_json
from daq.common.sentences import joined, say
from daq.common.visible_text import UNPRINTABLE, visible
from heliobench.cli import progress_line
from heliobench.cli.language import translated

if TYPE_CHECKING:
    from analysis.differences.verdict import Verdict
    from daq.common.messages import Message

_VERDICT_STYLES = {"agrees": "bold green", "disagrees": "bold red", "inconclusive": "bold yellow"}


class _TextConsole(Console):
    """A console that translates what it prints, and shows control characters as text."""

    def render_str(self, text: str, **options: Any) -> Text:
        return super().render_str(visible(translated(text)), **options)

    def render(self, renderable: RenderableType, options: ConsoleOptions | None = None) -> Iterable[Segment]:
        if isinstance(renderable, Text) and UNPRINTABLE.search(renderable.plain):
            renderable = Text(visible(renderable.plain), renderable.style)
        return super().render(renderable, options)


def console(stderr: bool = False) -> Console:
    """One that takes users' text as text."""
    made = _TextConsole(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not made.is_terminal:
        made.width, made.soft_wrap = 200, True
    return made


def present(result: Any, print_text: Callable[[Console, Any], None], as_json: bool) -> None:
    progress_line.finish()
    emulated = getattr(result, "emulated", False)
    if emulated:
        console(stderr=as_json).print(EMULATED, style="bold yellow")
    if as_json:
        click.echo(to_json(result))
    else:
        print_text(console(), result)
    for warning in result.warnings:
        console(stderr=True).print(say("Warning: {warning}", warning=warning), style="yellow", soft_wrap=True)


def text_line(text: str, style: str = "") -> Text:
    """Translate a line, for a display that is made of several parts."""
    return Text(translated(text), style)


def table(titles: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> Table:
    made = Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for index, title in enumerate(titles):
        made.add_column(title, justify="left" if index < text_columns else "right", overflow="fold")
    for row in rows:
        made.add_row(*row)
    return made


def print_findings(out: Console, findings: Sequence[Message]) -> None:
    """Say what is wrong with the inputs, just before the headline numbers. The warnings add the cures."""
    for finding in findings:
        out.print(say("Check this first: {finding}", finding=finding.cause), style="bold yellow", soft_wrap=True)


def print_verdicts(out: Console, verdicts: Mapping[str, Verdict]) -> None:
    from analysis.differences.verdict import conclusion

    for name, verdict in verdicts.items():
        out.print(joined(": ", (efficiency_title(name), word(verdict.outcome))), style=_VERDICT_STYLES[verdict.result])
        # What withholds a verdict stands above, once for all the models.
        out.print(conclusion(name, verdict) if verdict.withheld else verdict.explanation)


def print_left_out(out: Console, left_out: dict[str, str]) -> None:
    for name, missing in left_out.items():
        out.print(left_out_text(name, missing), style="dim")
