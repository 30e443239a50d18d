"""A run as it goes on, on standard error: the parts that recording and replay share, and the replay's panel."""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.padding import Padding
from rich.progress_bar import ProgressBar
from rich.text import Text

from analysis.report.labels import efficiency_title
from daq.common.messages import cause_of
from daq.common.sentences import joined, say
from heliobench.cli import progress_line
from heliobench.cli.language import translated
from heliobench.cli.terminal import console, table, text_line
from heliobench.live import status_text

if TYPE_CHECKING:
    from heliobench.live.server import Page
    from heliobench.live.stream import Snapshot

Draw: TypeAlias = Callable[[RenderableType, bool], None]

_LOG_EVERY_S = 1.0
_RING_EVERY_S = 10.0
_MOST_PAST_ALARMS = 5
_ALARM = "bold white on red"


@contextmanager
def watch(hint: str) -> Iterator[View]:
    """Show the live view: a table that updates in place on a terminal, or a line now and then in a log."""
    out = console(stderr=True)
    with in_place(out, auto_refresh=False) as draw:
        yield View(out, draw, hint)


@contextmanager
def in_place(out: Console, auto_refresh: bool) -> Iterator[Draw]:
    """A display that is redrawn in place. Until its first drawing, the line belongs to the command's progress."""
    live = Live(console=out, transient=True, auto_refresh=auto_refresh)

    def draw(content: RenderableType, at_once: bool) -> None:
        progress_line.finish()
        live.start()
        live.update(content, refresh=at_once)

    try:
        yield draw
    finally:
        live.stop()


class AlarmPrinter:
    """Prints what must stay on the screen: the page's link, and each alarm's start and end."""

    def __init__(self, out: Console) -> None:
        self._out = out
        self._told: dict[str, bool] = {}  # for each alarm, whether its end has been told too
        self._rung_s = -float("inf")

    def announce(self, page: Page) -> None:
        progress_line.finish()
        self._out.print(say("Live page: {link}", link=page.links[0]), style="bold", soft_wrap=True)
        if page.token:
            self._out.print(qr_code(page.links[0], blocks=self._out.encoding.startswith("utf")))
            for link in page.links[1:]:
                self._out.print(say("On another of this computer's networks: {link}", link=link), soft_wrap=True)
            self._out.print(say("Anyone on the network who has the link can use the page."))

    def tell_alarms(self, snapshot: Snapshot) -> None:
        progress_line.finish()
        news = [alarm for alarm in snapshot.alarms if alarm.key not in self._told]
        # A jump through a long replay must not push the page's link off the screen.
        if skipped := [alarm for alarm in news if alarm.until][:-_MOST_PAST_ALARMS]:
            self._out.print(say("{count} earlier alarms are over.", count=len(skipped)))
            self._told |= {alarm.key: True for alarm in skipped}
        for alarm in snapshot.alarms:
            if alarm.key not in self._told:
                self._out.print(
                    joined(" ", (status_text.clock(alarm.since, snapshot), _alarm_text(alarm.text))), style=_ALARM
                )
            if alarm.until and not self._told.get(alarm.key):
                when = status_text.clock(alarm.until, snapshot)
                self._out.print(say("{time} Alarm over: {alarm}", time=when, alarm=cause_of(alarm.text)))
            self._told[alarm.key] = self._told.get(alarm.key, False) or alarm.until is not None
        lasting = snapshot.active_alarms and snapshot.frame.state == "recording"
        if news or (lasting and time.monotonic() - self._rung_s >= _RING_EVERY_S):
            self._rung_s = time.monotonic()
            if self._out.is_terminal:
                self._out.bell()


class View(AlarmPrinter):
    def __init__(self, out: Console, draw: Draw, hint: str) -> None:
        super().__init__(out)
        self._draw, self._hint = draw, hint
        self._logged, self._logged_s = "", -float("inf")

    def show(self, snapshot: Snapshot) -> None:
        self.tell_alarms(snapshot)
        headline = joined(
            ", ", (status_text.progress(snapshot), status_text.clock(snapshot.live_run.times[-1], snapshot))
        )
        headline = translated(marked(headline, snapshot.live_run.recording.emulated))
        if self._out.is_terminal:
            self._draw(Group(*self._panel(headline, snapshot)), True)
        elif headline != self._logged and (
            time.monotonic() - self._logged_s >= _LOG_EVERY_S or snapshot.frame.state == "ended"
        ):
            self._logged, self._logged_s = headline, time.monotonic()
            readings = ", ".join(f"{r.name} {translated(status_text.reading(r))}" for r in snapshot.channels)
            self._out.print(" ".join([f"{headline}: {readings}.", *(line.plain for line in status_lines(snapshot))]))

    def _panel(self, headline: str, snapshot: Snapshot) -> Iterator[RenderableType]:
        yield Text(f"{headline}. {translated(self._hint)}")
        yield progress_bar(snapshot.scans, snapshot.frame.planned)
        yield from alarm_lines(snapshot)
        yield from status_lines(snapshot)
        yield table(
            (say("Channel"), say("Role"), say("Reading")),
            ((r.name, r.role, status_text.reading(r)) for r in snapshot.channels),
            2,
        )


def progress_bar(scans: int, planned: int) -> RenderableType:
    """A progress bar that ends its line. Alone, rich's does not end its line."""
    return Padding(ProgressBar(planned, scans, width=60), 0)


def alarm_lines(snapshot: Snapshot) -> list[Text]:
    """A line for each alarm. The recorder's own alerts have their lines already."""
    return [text_line(_alarm_text(alarm.text), _ALARM) for alarm in snapshot.active_alarms if alarm.kind != "recorder"]


def status_lines(snapshot: Snapshot) -> Iterator[Text]:
    if pairing := snapshot.pairing:
        text = joined("", (status_text.level_held(pairing), ". ", status_text.levels_done(pairing), "."))
        yield text_line(text, "bold green" if pairing.is_long_enough else "yellow")
    if judged := snapshot.steadiness:
        parts = [status_text.steadiness(judged), status_text.points(judged)]
        if judged.status.broken:
            parts.insert(1, say("Not met: {limit}", limit=judged.status.broken[0]))
        yield text_line(joined("", (joined(". ", parts), ".")), "bold green" if judged.status.steady else "yellow")
    for finding in snapshot.findings:
        if not finding.lasts:  # It is among the alarms.
            yield text_line(say("Check this first: {finding}", finding=finding.message.cause), "bold yellow")
    if efficiency := snapshot.efficiency:
        for name, own in efficiency.sides.items():
            values = [joined(" ", (efficiency_title(key), value.percent())) for key, value in own.values.items()]
            values += [
                joined(" ", (title, own.tank[key].text(unit)))
                for key, (title, unit) in status_text.TANK_FIGURES.items()
                if key in own.tank
            ]
            if values:
                found = say("Efficiency, {span}: {values}.", span=status_text.span(own), values=joined("; ", values))
                yield text_line(joined(": ", filter(None, (name, found))))
        yield from map(text_line, status_text.why_not(efficiency))


def marked(headline: str, emulated: bool) -> str:
    return say("Emulated: {headline}", headline=headline) if emulated else headline


def _alarm_text(text: str) -> str:
    return say("ALARM: {text}", text=text)


def qr_code(link: str, blocks: bool) -> Text:
    """Draw a QR code, black on white in any terminal. Without `blocks` it takes only ASCII, and twice the height."""
    import segno

    rows = [list(row) for row in segno.make_qr(link, error="L").matrix_iter(border=2)]
    code = Text(no_wrap=True)
    if blocks:
        for upper, lower in zip(rows[::2], [*rows[1::2], [0] * len(rows)], strict=True):
            code.append("".join(" ▄▀█"[2 * a + b] for a, b in zip(upper, lower, strict=True)), "black on bright_white")
            code.append("\n")
        return code
    for row in rows:
        for dark in row:
            code.append(*(("##", "black on black") if dark else ("  ", "on bright_white")))
        code.append("\n")
    return code
