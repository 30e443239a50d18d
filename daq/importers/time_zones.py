"""Gives a file's clock its time zone, and handles the changes of summer time."""

from datetime import UTC
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench import Bench
from daq.bench.importing import ImportSection, option
from daq.bench.site import zone_named
from daq.common.errors import QuestionError
from daq.common.messages import Message, warn
from daq.common.sentences import say


def zone_of(meta: dict[str, str], bench: Bench | None, settings: ImportSection) -> str | None:
    """The zone of a clock that states no offset. With no bench file and no option, times stay as they are written."""
    return settings.timezone or (meta.get("clock", bench.site.timezone) if bench else None)


def localise(
    path: Path, times: pd.DatetimeIndex, zone: str, repeated_hour: str | None, warnings: list[Message]
) -> pd.DatetimeIndex:
    """Wall-clock times, in the order in which they were written, as UTC."""
    local = times.tz_localize(zone_named(zone), ambiguous="NaT", nonexistent="NaT")
    if not local.hasnans:
        return local.tz_convert(UTC)
    fixed = say(
        "If the logger's clock ignores summer time, give its fixed offset with {option}.",
        option=option("timezone", "UTC-3"),
    )
    first_pass = np.ones(len(times), dtype=bool)
    skipped = times.tz_localize(zone_named(zone), ambiguous=first_pass, nonexistent="NaT").isna()
    if skipped.any():
        raise QuestionError.of(
            "time_skipped_by_summer_time",
            "{path}: {time} does not exist in {zone}, where summer time began then.",
            fixed,
            path=path,
            time=times[skipped][0],
            zone=zone,
        )
    doubtful = np.flatnonzero(local.isna())
    for year in np.unique(times[doubtful].year):
        rows = doubtful[times[doubtful].year == year]
        steps = np.diff(times[rows].as_unit("us").asi8)
        # Rows that were merely swapped step back by little.
        back = np.flatnonzero(steps < 0)
        if len(back) == 1 and -steps[back[0]] + 2 * np.median(np.abs(steps)) >= 1800e6:
            first_pass[rows[back[0] + 1 :]] = False
            warnings.append(
                warn(
                    "clock_goes_back",
                    "The clock goes back at {time}, as summer time ends.",
                    time=str(times[rows[back[0]]]),
                )
            )
        elif repeated_hour:
            first_pass[rows] = repeated_hour == "first"
        else:
            raise QuestionError.of(
                "repeated_hour_ambiguous",
                "{path}: {time} came twice in {zone}, as summer time ended, and the file does not show which is meant.",
                "Say so with {option} or {OPTION:repeated-hour second}.",
                fixed,
                path=path,
                time=times[rows[0]],
                zone=zone,
                option=option("repeated_hour", "first"),
            )
    return times.tz_localize(zone_named(zone), ambiguous=first_pass).tz_convert(UTC)
