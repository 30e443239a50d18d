"""Reads a table of readings against time into a `Recording`."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pandas as pd

from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.site import zone_named
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import say
from daq.common.units import ENERGY_PER_AREA, find_unit
from daq.data.column_titles import CONVERTED, EMULATED, UTC_OFFSET, column_titled
from daq.data.recording import Column, Recording, usual_interval_s
from daq.importers.column_reader import ColumnReader
from daq.importers.layout import Layout
from daq.importers.open_table import open_table
from daq.importers.own_exports import form_of
from daq.importers.row_order import in_order, spread_within_stamps
from daq.importers.text_source import file_hash
from daq.importers.time_zones import localise, zone_of
from daq.importers.timeline import Timeline
from daq.parsing.text import fold, parse_offset_s, words
from daq.parsing.timestamp_parsing import zone_in


def read_readings(path: Path, bench: Bench | None, settings: ImportSection, one_of_several: bool = False) -> Recording:
    """Where the file is `one_of_several`, a zone that it states counts before one that is given for them all."""
    channels = bench.channels if bench else {}
    wanted = {fold(column_titled(channel.column or name).name) for name, channel in channels.items()}
    with stage(say("reading {name}", name=path.name)), open_table(path, settings, wanted) as table_cells:
        table = ColumnReader(table_cells, settings)
        with ThreadPoolExecutor(1) as pool:  # Hashing lets other threads run.
            sha256 = pool.submit(file_hash, path)
            table.read()
    layout, warnings = table_cells.layout, table_cells.warnings
    lines = table.kept_lines()
    marks = {title: table.take_titled(title) for title in (EMULATED, CONVERTED, UTC_OFFSET)}
    titles = {part: f"{layout.title(p)} {layout.units[p]}".strip() for part, p in table.time_parts.items()}
    time_title = " ".join(titles.values())
    example = " ".join(layout.sample[0][position] for position in table.time_positions)
    timeline = Timeline(path, settings, lines, titles.get("time", ""), time_title, example, layout.dialect, warnings)
    offsets_h = marks[UTC_OFFSET]
    times = timeline.times(
        {part: table.take(position) for part, position in table.time_parts.items()},
        None if offsets_h is None else 3600 * offsets_h.clip(-99, 99),
    )
    converted, emulated = (mark is not None and bool((mark == 1).any()) for mark in (marks[CONVERTED], marks[EMULATED]))
    meta = {
        "format": layout.dialect.name,
        "form": form_of(layout, table.time_positions, times.tz is not None, converted),
    }
    if not any(layout.titles):
        meta["untitled"] = "yes"
        above = [line for line, row in enumerate(layout.above, 1) if len(words(" ".join(row))) >= layout.width]
        if above and layout.dialect.name == "table":
            warnings.append(
                warn(
                    "titles_unused",
                    "Line {line} is not used as titles, because it does not have one for each column. The columns are "
                    "numbered.",
                    "A title in a table with spaces between its columns needs quotes, or no spaces.",
                    line=above[-1],
                )
            )
        if set(table.time_positions) - set(table.text_positions):
            warnings.append(
                warn("no_titles", "The file has no titles. Its time is read from: {titles}.", titles=_titles(table))
            )
    if (stated := layout.dialect.zone or zone_in(time_title)) and not settings.start:
        meta["clock"] = stated
    if "solar" in words(time_title) or "sonnenzeit" in words(time_title):
        warnings.append(
            warn(
                "solar_time_column",
                "Column '{title}' seems to be solar time, and is read as clock time.",
                "{OPTION:clock-offset} corrects that.",
                title=time_title,
            )
        )
    columns, readings = table.columns()
    columns = _numbered_where_alike(columns) if layout.dialect.name == "table" else columns
    if not settings.same_time:
        times = spread_within_stamps(times, readings, warnings)
    if times.tz is None:
        times = _zoned(path, times, meta, bench, settings, layout, one_of_several, warnings)
    if settings.clock_offset:
        times += pd.Timedelta(microseconds=round(1e6 * parse_offset_s(settings.clock_offset))).as_unit("us")
        warnings.append(
            warn(
                "times_moved",
                "The file's times are moved by {offset}, as the options say.",
                offset=settings.clock_offset,
            )
        )
    events = table.notes(times)
    times, readings = in_order(path, times, readings, settings.same_time, warnings, lines)
    recording = Recording(
        times=times,
        columns=columns,
        readings=readings,
        interval_s=usual_interval_s(times),
        path=path,
        sha256=sha256.result(),
        instruments=layout.dialect.instruments,
        events=events,
        meta=meta | _quantities(layout, columns),
        emulated=emulated,
        warnings=warnings,
    )
    return _with_stamps(recording, settings.stamps or layout.dialect.stamps)


def _numbered_where_alike(columns: list[Column]) -> list[Column]:
    """Number the columns that have one title from left to right, so that a channel can name each."""
    return [
        replace(each, name=f"{each.name} #{columns[: index + 1].count(each)}")
        if each.address is None and columns.count(each) > 1
        else each
        for index, each in enumerate(columns)
    ]


def _titles(table: ColumnReader) -> str:
    return ", ".join(map(table.layout.title, table.time_positions))


def _zoned(
    path: Path,
    times: pd.DatetimeIndex,
    meta: dict[str, str],
    bench: Bench | None,
    settings: ImportSection,
    layout: Layout,
    one_of_several: bool,
    warnings: list[Message],
) -> pd.DatetimeIndex:
    stated = meta.get("clock")
    if stated and (one_of_several or (layout.dialect.zone and not settings.timezone)):
        return times.tz_localize(zone_named(stated))
    zone = zone_of(meta, bench, settings)
    if stated and zone and len({zone_named(name).utcoffset(times[0]) for name in (stated, zone)}) > 1:
        warnings.append(
            warn(
                "zone_overridden",
                "The file says that its clock is in {stated}, and is read in {zone}.",
                stated=stated,
                zone=zone,
            )
        )
    return localise(path, times, zone, settings.repeated_hour, warnings) if zone else times


def _quantities(layout: Layout, columns: list[Column]) -> dict[str, str]:
    """Name a weather file's column for each quantity that its format defines."""
    names = {column.name for column in columns}
    found = {
        quantity: name
        for quantity, pattern in layout.dialect.quantities.items()
        for title in reversed(layout.titles)
        if re.fullmatch(pattern, fold(title)) and (name := column_titled(title).name) in names
    }
    return {"quantities": json.dumps(found)} if found else {}


def _with_stamps(recording: Recording, stamps: str | None) -> Recording:
    """Record whether a time starts or ends its interval. A total of energy shows that there is an interval."""
    units = (find_unit(column.unit or "") for column in recording.columns)
    if stamps is None and any(unit and unit.base == ENERGY_PER_AREA for unit in units):
        stamps = "end"
        recording.warnings.append(
            warn(
                "stamps_assumed",
                "The file has totals of energy, so each time is taken to end its interval.",
                "If not, use {OPTION:stamps}.",
            )
        )
    return replace(recording, meta=recording.meta | {"stamps": stamps}) if stamps else recording
