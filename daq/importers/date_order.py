"""Settles which number of a date is the day, which the month and which the year (`--date-order`)."""

import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench.importing import option
from daq.common.errors import InputError, QuestionError
from daq.common.messages import Message, warn
from daq.common.sentences import either, joined, say
from daq.importers.time_parts import days_of
from daq.parsing.timestamp_parsing import DATE_ORDERS, DAY_S
from daq.translation.month_names import MONTH_NAMES
from model.base import Array

_YEAR_DAYS = 365


def settle_order(
    path: Path,
    lines: np.ndarray,
    days: Array,
    clock_s: Array,
    chosen: str | None,
    hints: Sequence[str | None],
    example: str,
    warnings: list[Message],
) -> Array:
    """One of the columns of `days`, which has one for each of the DATE_ORDERS.

    The `chosen` order counts first, then the `hints` of the title and the vendor, then the clock's running evenly.
    """
    chosen = chosen if chosen in DATE_ORDERS else None
    dated = ~np.all([np.isnan(column) for column in days.T], axis=0)
    failures = {order: dated & np.isnan(days[:, index]) for index, order in enumerate(DATE_ORDERS)}
    possible = {order: days[:, DATE_ORDERS.index(order)] for order, fails in failures.items() if not fails.any()}
    if chosen and chosen not in possible:
        line = lines[failures[chosen].argmax()]
        raise InputError.of(
            "date_order_impossible",
            "{path}, line {line}: the date cannot be {chosen}.",
            "Correct or remove {KEY:date_order}.",
            path=path,
            line=line,
            chosen=chosen,
        )
    if not possible:
        one, other = (lines[failures[order].argmax()] for order in DATE_ORDERS[:2])
        raise InputError.of(
            "date_orders_mixed",
            "{path} mixes dates with the month first (line {one}) and the day first (line {other}).",
            "Write them all in one way, best as 2025-03-20.",
            path=path,
            one=one,
            other=other,
        )
    for order in (chosen, *hints):
        if order in possible:
            return possible[order]
    if len(possible := _distinct(possible)) == 1:
        return next(iter(possible.values()))
    even = _even_orders(possible, clock_s)
    if len(even) > 1 and "year-first" in even:
        # Between dots or beside a month's name, the year comes last unless the clock shows otherwise.
        future = np.nanmax(even["year-first"]) > datetime.now(UTC).timestamp() / DAY_S + _YEAR_DAYS
        if future or not re.search(r"\d[-/] ?\d+[-/] ?\d", example):
            year_first = even.pop("year-first")
            later = all(np.nanmax(year_first) > np.nanmax(days) for days in even.values())
            if later and not future and re.search(r"\d\.\d+\.\d", example):
                warnings.append(
                    warn(
                        "year_position_assumed",
                        "In '{example}' the last number of the date is read as the year.",
                        "If the year comes first, add {OPTION:date-order year-first}.",
                        example=example,
                    )
                )
    if len(even) == 1:
        ((order, read),) = even.items()
        if order == "year-first" or len(possible.keys() - {"year-first"}) > 1:
            warnings.append(
                warn(
                    "date_order_inferred",
                    "The dates are read as {order}: only so does the clock run evenly.",
                    order=order,
                )
            )
        return read
    first, *others = even.values()
    row = next(int(differs.argmax()) for other in others if (differs := dated & (first != other)).any())
    meanings = either(_in_words(pd.Timestamp(int(read[row]), unit="D")) for read in even.values())
    flags = joined("", (say(" or {OPTION:date-order {order}}", order=order) for order in list(even)[1:]))
    raise QuestionError.of(
        "date_order_ambiguous",
        "{path}, line {line}: the date can be {meanings}, and nothing in the file settles which.",
        "Add {option}{flags}.",
        path=path,
        line=lines[row],
        meanings=meanings,
        option=option("date_order", next(iter(even))),
        flags=flags,
    )


def with_swapped_dates_restored(
    path: Path, lines: np.ndarray, days: Array, clock_s: Array, chosen: str | None, warnings: list[Message]
) -> Array:
    """Exchange the day and the month again, where a spreadsheet has read 11/03 as the 3rd of November.

    It can do that only up to the 12th, and leaves the other dates as text. So every date that can be read in only one
    way is then at most the 12th. They are turned back if only so the time runs on, or if `chosen` is "swapped".
    """
    fixed = (days[:, 0] == days[:, 1]) & (days[:, 1] == days[:, 2])
    written = days[fixed, 0].astype("datetime64[D]")
    if chosen != "swapped" and (not fixed.any() or chosen == "year-first" or written[-1].item().day > 12):
        return days
    months = written.astype("datetime64[M]")
    number, day = months.astype(int), (written - months).astype(int) + 1
    turned = days.copy()
    turned[fixed] = days_of({"year": 1970 + number // 12, "month": day, "day": number % 12 + 1})[:, None]
    if (day > 12).any():
        if chosen == "swapped":
            raise InputError.of(
                "date_not_swapped",
                "{path}, line {line}: the day is after the 12th, so it cannot have been the month.",
                "Correct or remove {KEY:date_order}.",
                path=path,
                line=lines[fixed][(day > 12).argmax()],
            )
        return days
    changed = np.flatnonzero(fixed & (turned[:, 0] != days[:, 0]))
    if not changed.size:
        return days
    # The dates that were left as text can be read in one way only, apart from a short year in first place.
    as_written, restored = (np.fmin(each[:, 0], each[:, 1]) for each in (days, turned))
    row, dates = changed[0], np.unique(days[fixed, 0]).size
    facts = {"line": lines[row], "written": _in_words(pd.Timestamp(int(as_written[row]), unit="D"))}
    facts["restored"] = _in_words(pd.Timestamp(int(restored[row]), unit="D"))
    if chosen == "swapped" or _only_the_second_runs_on(as_written, restored, clock_s, mixed=not fixed.all()):
        warnings.append(
            warn(
                "swapped_dates_restored",
                "A spreadsheet has exchanged the day and the month in {count} rows. They are changed back: on line "
                "{line}, {written} is read as {restored}.",
                count=changed.size,
                **facts,
            )
        )
        return turned
    if dates > 1 and np.ptp(day) == 0 and np.ptp(number // 12) == 0:
        warnings.append(
            warn(
                "dates_may_be_swapped",
                "The file has the same day of {count} months. A spreadsheet may have exchanged the day and the month, "
                "so that {written} on line {line} should be {restored}.",
                "If so, add {OPTION:date-order swapped}.",
                "If the dates are right, add {OPTION:date-order year-first}.",
                weight="doubt",
                count=dates,
                **facts,
            )
        )
    return days


def _only_the_second_runs_on(first: Array, second: Array, clock_s: Array, mixed: bool) -> bool:
    """Whether the second reading of the dates runs forward from day to day, where the first leaps over months.

    That is enough in a column that is `mixed` of dates and text. In another, the first must also go back, or the second
    must run through midnight.
    """
    steps_s, better_s = (np.diff(carry_dates(days, clock_s)) for days in (first, second))
    if not steps_s.size or not np.abs(better_s).max() < 26 * DAY_S < np.abs(steps_s).max():
        return False
    goes_back = steps_s.min() < -DAY_S < better_s.min()
    return bool(mixed or goes_back or _runs_through_midnight(second, clock_s))


def carry_dates(days: Array, clock_s: Array) -> Array:
    """Seconds since 1970. A row with no date has that of the row above, or the next once the clock passes midnight."""
    dated = ~np.isnan(days)
    if not dated.all():
        last_dated = np.maximum.accumulate(np.where(dated, np.arange(len(days)), 0))
        steps_s = np.diff(clock_s, prepend=clock_s[0])
        midnights = np.cumsum(steps_s < -DAY_S / 2)
        days = days[last_dated] + midnights - midnights[last_dated]
    return days * DAY_S + clock_s


def _distinct(possible: dict[str, Array]) -> dict[str, Array]:
    kept: dict[str, Array] = {}
    for order, days in possible.items():
        if not any(((days == other) | (np.isnan(days) & np.isnan(other))).all() for other in kept.values()):
            kept[order] = days
    return kept


def _even_orders(possible: dict[str, Array], clock_s: Array) -> dict[str, Array]:
    """Keep the orders whose rows run on through midnight; else those that do not leap a year between two dates."""
    unbroken = {order: days for order, days in possible.items() if _runs_through_midnight(days, clock_s)}
    close = {order: days for order, days in possible.items() if _usual_leap_days(days) < _YEAR_DAYS - 31}
    return unbroken or close or possible


def _usual_leap_days(days: Array) -> float:
    leaps = np.diff(np.unique(days[~np.isnan(days)]))
    return float(np.median(leaps)) if leaps.size else 0.0


def _runs_through_midnight(days: Array, clock_s: Array) -> bool:
    """Whether the date somewhere changes between two rows that are no further apart than usual."""
    wall_s = carry_dates(days, clock_s)
    steps_s = np.abs(np.diff(wall_s))
    changes = np.diff(wall_s // DAY_S) != 0
    usual_s = max(float(np.median(steps_s)), 60) if steps_s.size else 0
    return bool(changes.any() and steps_s[changes].min() <= min(3 * usual_s, 12 * 3600))


def _in_words(date: pd.Timestamp) -> str:
    return say("{day:02d} {month} {year}", day=date.day, month=MONTH_NAMES[date.month - 1], year=date.year)
