"""Reads a table of readings against time into a `Recording`."""

import re
from pathlib import Path

from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.common.progress import stage
from daq.data.column_titles import CONVERTED, EMULATED, UTC_OFFSET, column_titled
from daq.data.recording import Recording
from daq.importers.column_reader import ColumnReader
from daq.importers.open_table import open_table
from daq.importers.own_exports import form_of
from daq.importers.row_order import in_order, usual_interval_s
from daq.importers.text_source import file_hash
from daq.importers.timeline import Timeline, localise
from daq.parsing.text import fold

_ZONE_IN_TITLE = re.compile(r"(?<![a-z])(?:utc|gmt) ?([+-](?:1[0-4]|0?\d)(?::?[0-5]\d)?)?(?![\w+−-]| [+−-])", re.I)


def read_readings(path: Path, bench: Bench | None, settings: ImportSection) -> Recording:
    channels = bench.channels if bench else {}
    wanted = {fold(column_titled(channel.column or name).name) for name, channel in channels.items()}
    with stage(f"reading {path.name}"), open_table(path, settings, wanted) as table_cells:
        table = ColumnReader(table_cells, settings)
        for frame in table_cells.frames(table.text_positions):
            table.add(frame)
    layout, warnings = table_cells.layout, table_cells.warnings
    lines = table.kept_lines()
    marks = {title: table.take_titled(title) for title in (EMULATED, CONVERTED, UTC_OFFSET)}
    time_title = " ".join(filter(None, (row[p] for p in table.time_positions for row in (layout.titles, layout.units))))
    timeline = Timeline(path, settings, lines, time_title, layout.dialect.date_order, warnings)
    main, date, *_ = [table.take(position) for position in reversed(table.time_positions)] + [None, None]
    offsets_h = marks[UTC_OFFSET]
    times = timeline.times(main, date, None if offsets_h is None else 3600 * offsets_h.clip(-99, 99))
    del main, date
    converted, emulated = (mark is not None and bool((mark == 1).any()) for mark in (marks[CONVERTED], marks[EMULATED]))
    meta = {
        "format": layout.dialect.name,
        "form": form_of(layout, table.time_positions, times.tz is not None, converted),
    }
    if not any(layout.titles):
        meta["untitled"] = "yes"
    if (stated := _ZONE_IN_TITLE.search(time_title)) and not settings.start:
        meta["clock"] = f"UTC{stated[1] or ''}"
    if times.tz is None and (zone := zone_of(meta, bench, settings)):
        times = localise(path, times, zone, settings.repeated_hour, warnings)
    events = table.notes(times)
    columns, readings = table.columns()
    times, readings = in_order(path, times, readings, settings.same_time, warnings)
    return Recording(
        times=times,
        columns=columns,
        readings=readings,
        interval_s=usual_interval_s(times),
        path=path,
        sha256=file_hash(path),
        instruments=layout.dialect.instruments,
        events=events,
        meta=meta,
        emulated=emulated,
        warnings=warnings,
    )


def zone_of(meta: dict[str, str], bench: Bench | None, settings: ImportSection) -> str | None:
    """The zone of a clock that states no offset. With no bench file and no option, times stay as they are written."""
    return settings.timezone or (meta.get("clock", bench.site.timezone) if bench else None)
