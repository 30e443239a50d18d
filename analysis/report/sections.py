"""The small texts that the reports share with the terminal: numbers, dates, tables and advice."""

from __future__ import annotations

import math
from datetime import date, datetime
from typing import TYPE_CHECKING, NamedTuple

from analysis.results.quantity import significant
from daq.common.sentences import FormattedNumbers, joined, say

if TYPE_CHECKING:
    from analysis.curve.time_constant import ShadingStep
    from analysis.planning.advice import Action, ExpectedUncertainty
    from analysis.planning.smallest_gain import SmallestGain
    from analysis.results.quantity import Quantity
    from analysis.validation.results import Analysis

ACTION_TITLES = (
    say("Action"),
    say("Measured (alone)"),
    say("Measured (with those above)"),
    say("Against the models (with those above)"),
    say("Verdict"),
)
_WAYS = {
    "side_by_side": say("Side by side"),
    "crossover": say("Side by side, and again with the probes and meters exchanged"),
    "different_days": say("On two days with the same weather and inlet"),
}
GAIN_TITLES = (say("In a comparison"), say("Smallest gain that shows"), say("Gain that is found 9 times in 10"))


class Table(NamedTuple):
    titles: list[str]
    rows: list[list[str]]
    text_columns: int = 1


def table_of(columns: dict[str, list[str]], text_columns: int = 1) -> Table:
    """A column with nothing in it is left out."""
    kept = {title: cells for title, cells in columns.items() if any(cells)}
    rows = [[text or "–" for text in row] for row in zip(*kept.values(), strict=True)]
    return Table(list(kept), rows, sum(title in kept for title in list(columns)[:text_columns]))


def titled(title: str, unit: str) -> str:
    return say("{title} ({unit})", title=title, unit=unit) if unit else title


def cell(quantity: Quantity | None, scale: float = 1.0) -> str:
    return quantity.text(scale=scale) if quantity else ""


def steps_table(steps: list[ShadingStep]) -> Table:
    columns = {
        say("Step"): [joined(" ", (day(each.time), each.title)) for each in steps],
        titled(say("Time constant"), "s"): [cell(each.time_constant_s) for each in steps],
        titled(say("Heat capacity"), "J/(m² K)"): [cell(each.heat_capacity_j_m2k) for each in steps],
    }
    return table_of(columns)


def gain_rows(gains: dict[str, SmallestGain]) -> list[tuple[str, ...]]:
    return [
        (_WAYS[way], *(FormattedNumbers(f"{significant(size)} %") for size in (gain.shown_pct, gain.found_pct)))
        for way, gain in gains.items()
    ]


def number(value: float | None, spec: str = "g") -> str:
    return "–" if value is None or math.isnan(value) else FormattedNumbers(format(value, spec))


def day(time: date) -> str:
    return say("{day:%Y-%m-%d}", day=time)


def date_and_time(time: datetime, clock: str = "%H:%M") -> str:
    return joined("\N{NO-BREAK SPACE}", (day(time), time.strftime(clock)))


def utc_offset(time: datetime) -> str:
    """Such as UTC−3 or UTC+5:30."""
    offset = f"{time:%z}".replace("-", "−")
    return f"UTC{offset[0]}{int(offset[1:3])}:{offset[3:5]}".removesuffix(":00").removesuffix("+0")


def span_with_zone(start: datetime, end: datetime) -> str:
    last = f"{end:%H:%M}" if end.date() == start.date() else date_and_time(end)
    return say("{start} to {end} ({zone})", start=date_and_time(start), end=last, zone=utc_offset(start))


def action_rows(actions: list[Action], efficiency: float | None = None) -> list[tuple[str, ...]]:
    """Each ± is a share of the efficiency. Beside a measured `efficiency`, it is in points, as that one's own is."""

    def percent(value: float | None) -> str:
        if value is not None and efficiency is not None:
            return say("±{size} points", size=significant(value * abs(efficiency)))
        return "–" if value is None else FormattedNumbers(f"±{significant(value)} %")

    def verdict(reach: ExpectedUncertainty) -> str:
        return say("possible") if reach.verdict_possible else say("not yet")

    return [
        (
            each.action,
            *map(percent, (each.alone.measured_pct, each.after.measured_pct, each.after.difference_pct)),
            verdict(each.after),
        )
        for each in actions
    ]


def advice_of(result: Analysis) -> list[tuple[Action, tuple[str, ...]]]:
    """Each action of a test's advice, with its row."""
    rows = action_rows(result.advice, result.efficiency["measured"].value) if result.advice else []
    return list(zip(result.advice, rows, strict=True))
