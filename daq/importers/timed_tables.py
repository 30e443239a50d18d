"""Reads a table of readings against time into a `Recording`."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.site import zone_named
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import say
from daq.common.units import ENERGY_PER_AREA, find_unit
from daq.data.alignment import is_a_mark, split_loggers
from daq.data.column_titles import CONVERTED, EMULATED, UTC_OFFSET, column_titled
from daq.data.recording import Column, Recording, uneven_steps_s, usual_interval_s
from daq.importers.boards_in_turn import boards_of, in_rounds
from daq.importers.cell_kinds import count_texts
from daq.importers.column_reader import ColumnReader
from daq.importers.joining import join
from daq.importers.layout import Layout
from daq.importers.open_table import open_table, sheets_to_join
from daq.importers.own_exports import PLAIN, ZONED, form_of
from daq.importers.renamed_columns import titles_by_channel
from daq.importers.row_order import in_order, past_steps_back, spread_within_stamps
from daq.importers.text_source import file_hash
from daq.importers.time_zones import localise, zone_of
from daq.importers.timeline import Timeline
from daq.parsing.text import SECONDS, fold, format_duration, parse_offset_s, words
from daq.parsing.timestamp_parsing import unknown_zone_in, zone_in
from model.base import Mask


def read_readings(path: Path, bench: Bench | None, settings: ImportSection, one_of_several: bool = False) -> Recording:
    """Where the file is `one_of_several`, a zone that it states counts before one that is given for them all."""
    if sheets := sheets_to_join(path, settings):
        parts = [
            read_readings(path, bench, settings.model_copy(update={"sheet": name}), one_of_several) for name in sheets
        ]
        whole = join(
            [replace(part, path=Path(name)) for part, name in zip(parts, sheets, strict=True)], path, settings.same_time
        )
        return replace(
            whole, sha256=parts[0].sha256, meta={key: value for key, value in whole.meta.items() if key != "sources"}
        )
    channels = bench.channels if bench else {}
    named = {name: channel.column or name for name, channel in channels.items()} | titles_by_channel(settings.column)
    wanted = {fold(column_titled(title).name) for title in named.values()}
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
    if "time" in titles and (unit := table.readers[table.time_parts["time"]].unit()):
        settings = settings.model_copy(update={"time_unit": unit}) if unit in SECONDS else settings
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
    if settings.sheet:
        meta["sheet"] = fold(settings.sheet)
    if not any(layout.titles):
        meta["untitled"] = "yes"
        above = [
            line
            for line, row in enumerate(layout.above, 1)
            if count_texts(row) and len(words(" ".join(row))) >= layout.width
        ]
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
    if (letters := unknown_zone_in(example)) and times.tz is None and not settings.timezone:
        warnings.append(
            warn(
                "zone_letters_unknown",
                "The times are marked {letters}, and heliobench does not know one time zone by that name. "
                "They are read as the site's clock.",
                "If that is not their zone, give it with {OPTION:timezone}.",
                letters=letters,
            )
        )
    if "solar" in words(time_title) or "sonnenzeit" in words(time_title):
        warnings.append(
            warn(
                "solar_time_column",
                "Column '{title}' seems to be solar time, and is read as clock time.",
                "{OPTION:clock-offset} corrects that.",
                title=time_title,
            )
        )
    columns, readings = table.columns(wanted)
    columns = _numbered_where_alike(columns) if layout.dialect.name == "table" else columns
    if timeline.zero is not None:
        times = past_steps_back(path, times, readings, lines, timeline.zero, warnings)
    if times.tz is None:
        times = _zoned(path, times, meta, bench, settings, layout, one_of_several, warnings)
    if timeline.zero is None:
        times = past_steps_back(path, times, readings, lines, None, warnings)
    if settings.clock_offset:
        times += pd.Timedelta(microseconds=round(1e6 * parse_offset_s(settings.clock_offset))).as_unit("us")
        warnings.append(
            warn(
                "times_moved",
                "The file's times are moved by {offset}, as the options say.",
                offset=settings.clock_offset,
            )
        )
    recording = Recording(
        times=times,
        columns=columns,
        readings=readings,
        interval_s=0.0,
        path=path,
        sha256=sha256.result(),
        instruments=layout.dialect.instruments,
        events=table.notes(times),
        meta=meta | _quantities(layout, columns),
        emulated=emulated,
        warnings=warnings,
    )
    stamps = settings.stamps or ("start" if table.has_periods else layout.dialect.stamps)
    recording = _in_order(_with_stamps(recording, stamps), lines, settings.same_time)
    first_logger = split_loggers(recording)[0]
    if uneven := uneven_steps_s(first_logger.times, first_logger.interval_s):
        recording.warnings.append(
            warn(
                "rows_unevenly_spaced",
                "The rows are not evenly spaced: most are from {shortest} to {longest} apart. Each counts alike in a "
                "mean, and only a much longer pause counts as a gap.",
                shortest=format_duration(uneven[0]),
                longest=format_duration(uneven[1]),
            )
        )
    return recording


def _in_order(table: Recording, lines: np.ndarray, keep: str | None) -> Recording:
    """Sort rows that are in the file's order. Those of boards that write in turn are sorted apart, and then joined."""

    def ordered(rows: Mask | slice) -> Recording:
        times, readings = table.times[rows], table.readings[rows]
        times = times if keep else spread_within_stamps(times, readings, table.warnings)
        times, readings = in_order(table.path, times, readings, keep, table.warnings, lines[rows])
        return replace(table, times=times, readings=readings, interval_s=usual_interval_s(times))

    # An export of ours has its loggers marked already.
    is_ours = table.meta["form"] not in (PLAIN, ZONED) or any(map(is_a_mark, table.columns))
    boards = None if is_ours else boards_of(table.times, table.readings)
    return in_rounds(table, *boards, ordered) if boards else ordered(slice(None))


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
        return localise(path, times, stated, settings.repeated_hour, warnings).tz_convert(zone_named(stated))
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
