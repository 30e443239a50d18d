"""Puts a weather file's rows on whole months of hours, fills short gaps, and leaves out what is too empty."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from daq.importers.weather.formats import PLAUSIBLE
from daq.parsing.text import format_duration
from daq.translation.month_names import MONTH_NAMES
from model.base import Array, Mask

MOST_FILLED_H = 3  # of a day's daylight
_DAYLIGHT_COSINE = 0.1  # the sun is 6° high; below that, stations leave the radiation blank
_BRIGHT_COSINE = 0.3  # a pyranometer that reads nothing with the sun this high is dead
_NIGHT_COSINE = -0.2  # the sun is down all through the hour, so any reading is the sensor's offset
_NOTABLE_SHARE = 0.1


@dataclass(frozen=True)
class GapCounts:
    filled_hours: int  # in daylight
    days_left_out: int  # of the months that are kept
    refused_months: list[str]  # as 2026-01
    # Where the file fills half of no month: the number of its days, which stand only for themselves.
    only_days: int | None = field(default=None, metadata={"json": "if present"})


def on_whole_months(label: str, values: pd.DataFrame) -> pd.DataFrame:
    """An hour a row, for every month that has a day of rows. What is missing or impossible is NaN."""
    times = values.index
    if len(times) > 1 and (step := pd.Series(times.sort_values()).diff().median()) > pd.Timedelta(hours=1):
        raise InputError.of(
            "weather_not_hourly",
            "{path} has a row every {step}.",
            "Download the hourly data; or type its monthly means under {SECTION:site.climate}, and leave out "
            "{OPTION:weather}.",
            path=label,
            step=format_duration(step.total_seconds()),
        )
    plausible = values.apply(lambda column: column.where(column.between(*PLAUSIBLE[column.name])))
    starts = times.floor("h")
    hours = plausible.groupby(starts).mean()
    rows_in = hours.index.to_period("M").value_counts().sort_index()
    # A clock in UTC, or stamps that end their hours, leave a few rows in the month before or after.
    months = rows_in.index[rows_in >= 24]
    if months.empty:
        raise InputError.of(
            "weather_too_short", "{path} holds less than a day.", "Give a file of one month or more.", path=label
        )
    grid = pd.DatetimeIndex(np.concatenate([pd.date_range(m.start_time, m.end_time, freq="h") for m in months]))
    # Typical years, and the NSRDB, leave out the leap day.
    leap_day = (grid.month == 2) & (grid.day == 29)
    grid = grid[~leap_day | (grid.normalize() + pd.Timedelta(hours=12)).isin(hours.index)]
    return hours.reindex(grid).set_axis(grid + (times - starts).mean().round("min"))


def without_gaps(
    label: str, hours: pd.DataFrame, cos_zenith: Array
) -> tuple[pd.DataFrame, GapCounts, list[Message], list[str]]:
    """The usable days, each with a `weight`; the counts; and the warnings and notes that tell them."""
    daylight, month = cos_zenith > _DAYLIGHT_COSINE, hours.index.to_period("M")
    hours = hours.copy()
    hours.loc[cos_zenith < _NIGHT_COSINE, ["ghi", "dhi", "dni"]] = 0
    ghi = hours["ghi"].clip(lower=0)
    ghi = ghi.mask((ghi == 0) & (cos_zenith > _BRIGHT_COSINE)).mask(ghi.isna() & ~daylight, 0)
    lacking = daylight & (ghi.isna() | hours["temp_air"].isna())
    day = hours.index.normalize()
    usable = lacking.groupby(day).transform("sum") <= MOST_FILLED_H
    usable &= hours["temp_air"].groupby(day).transform("count") > 0
    share = usable.groupby(month).mean()
    refused, thin = share[share < 0.5], share[share.between(0.5, 1 - _NOTABLE_SHARE)]
    own_days = hours["temp_air"].notna().groupby(day).transform("sum") > 12
    only_days = len(refused) == len(share) and own_days.groupby(month).mean().max() < 0.5
    only_days = bool(only_days and (usable & own_days).sum() > own_days.sum() / 2)
    if only_days:
        share, refused = share * 0 + 1, refused[:0]
    elif len(refused) == len(share):
        raise InputError.of(
            "weather_mostly_missing",
            "{path} cannot be used: most days lack the radiation or the air temperature in {months}.",
            "Use another station or year, NASA POWER, or twelve monthly means.",
            path=label,
            months=_named(refused),
        )
    clearness = (ghi / cos_zenith).where(daylight).clip(upper=1100)
    filled = hours.assign(ghi=ghi.fillna(clearness.interpolate(limit_direction="both") * cos_zenith))
    filled.loc[ghi.isna(), ["dhi", "dni"]] = np.nan
    filled["temp_air"] = hours["temp_air"].interpolate(limit_direction="both")
    in_kept_month = ~month.isin(refused.index)
    kept = (usable & in_kept_month).to_numpy()
    notes = _fill_wind_and_humidity(filled, kept & daylight)
    years = share.drop(refused.index).index.month.value_counts()
    filled["weight"] = 1 / share.reindex(month).to_numpy().clip(0.5) / years.reindex(month.month).to_numpy()
    filled["weight"] = 1.0 if only_days else filled["weight"]
    left_out = int((~usable & (own_days if only_days else in_kept_month)).sum()) // 24
    days = int(kept.sum()) // 24 if only_days else None
    counts = GapCounts(int((lacking & kept).sum()), left_out, [str(m) for m in refused.index], days)
    if only_days and (counts.filled_hours or counts.days_left_out):
        notes.append(
            say(
                "Gaps in the weather: {hours} hours of daylight are interpolated, and {days} days are left out.",
                hours=counts.filled_hours,
                days=counts.days_left_out,
            )
        )
    elif counts.filled_hours or counts.days_left_out:
        notes.append(
            say(
                "Gaps in the weather: a day that lacks up to {most} hours of daylight is filled by interpolating its "
                "clearness and temperature (hours filled: {hours}). A day that lacks more is left out, and the "
                "month's other days stand for it (days left out: {days}).",
                most=MOST_FILLED_H,
                hours=counts.filled_hours,
                days=counts.days_left_out,
            )
        )
    warnings: list[Message] = []
    if len(refused):
        warnings.append(
            warn(
                "weather_months_unused",
                "These months are mostly empty, and are not used: {months}.",
                months=_named(refused),
            )
        )
    if len(thin):
        warnings.append(
            warn(
                "weather_months_partial",
                "These months rest on only a part of their days: {months}.",
                months=_named(thin),
            )
        )
    return filled[kept].copy(), counts, warnings, notes


def _fill_wind_and_humidity(hours: pd.DataFrame, counted: Mask) -> list[str]:
    """Fill the gaps in the wind and the humidity.

    They matter far less than the sun, so no day is lost for them. One that is mostly missing is dropped.
    """
    notes = []
    for name in ("wind_speed", "relative_humidity"):
        column = hours[name].clip(lower=0)
        missing = int(column[counted].isna().sum())
        if missing > 0.5 * counted.sum():
            hours[name] = np.nan
            continue
        hours[name] = column.fillna(column.groupby([column.index.month, column.index.hour]).transform("mean"))
        hours[name] = hours[name].fillna(column.mean())
        if missing and name == "wind_speed":
            notes.append(say("Hours of daylight with no wind speed take the month's mean: {count}.", count=missing))
    return notes


def _named(usable_share: pd.Series) -> str:
    return joined(
        ", ",
        (
            say(
                "{month} {year} ({share:.0f} % of its days are usable)",
                month=MONTH_NAMES[period.month - 1],
                year=period.year,
                share=100 * share,
            )
            for period, share in usable_share.items()
        ),
    )
