"""LabVIEW's .lvm: segments, each with a start time, whose rows count seconds from it or have no time at all."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from daq.common.errors import InputError
from daq.importers.text_source import TextSource, rows_source, split_line
from daq.importers.vendors.dialect import Dialect, Rows
from daq.parsing.text import read_number
from daq.parsing.timestamp_parsing import parse_timestamp

_NAME = "LabVIEW Measurement"
_ABSOLUTE_S = 1e9  # an X beyond this counts from 1904, not from the segment's start


def recognise(rows: Rows) -> Dialect | None:
    return Dialect("LabVIEW", 1, 2) if rows[0] == [_NAME] else None


def as_plain_table(source: TextSource) -> TextSource:
    """The file with a full time in each row. Any other file is returned as it is."""
    if not re.search(rf'(?ims)^"?{_NAME}\b.*^"?Writer_Version', source.first[:2000]):
        return source
    found = re.search(r'Separator"?([\t,;])', source.first)
    lines = (line for block in source.blocks() for line in block.removesuffix("\n").split("\n"))
    return rows_source(
        source.path, _rows(source.path, (split_line(line, found[1] if found else "\t") for line in lines))
    )


def _rows(path: Path, lines: Iterator[list[str]]) -> Iterator[list[str]]:
    settings: dict[str, list[str]] = {}
    titles: list[str] = []
    first: tuple[datetime, float] | None = None
    segment = None
    yield [_NAME]
    for number, row in enumerate(lines, 1):
        try:
            if row[0] == "X_Value" and settings:
                segment = _Segment(settings, row)
                if not titles:
                    titles = segment.titles
                    yield ["time", *titles, "Comment"]
                    yield ["", *settings.get("Y_Unit_Label", [])[:: segment.step][: len(titles)]]
                elif segment.titles != titles:
                    raise InputError.of(
                        "labview_channels_change",
                        "{path}, line {line}: the channels change here.",
                        "Split the file at this line.",
                        path=path,
                        line=number,
                    )
            elif re.match(r"[^\W\d]|\*", row[0]):
                settings[row[0]] = row[1:]
                segment = (
                    _Segment(settings, segment.header) if segment and row[0].startswith("***End_of_H") else segment
                )
            elif segment and any(row):
                first = first or (segment.start, segment.x0[0])
                yield from segment.timed(row, *first)
        except InputError:
            raise
        except (ValueError, LookupError, OverflowError) as error:
            raise InputError.of(
                "labview_header_damaged",
                "{path}, line {line}: LabVIEW's Date, Time, X0, Delta_X or X value is missing or damaged.",
                "Use the file as LabVIEW wrote it.",
                path=path,
                line=number,
            ) from error


class _Segment:
    def __init__(self, settings: dict[str, list[str]], header: list[str]) -> None:
        self.header, self.count = header, 0
        self.end = header.index("Comment") if "Comment" in header else max(i for i, t in enumerate(header) if t) + 1
        self.positions = [index for index in range(self.end) if header[index] != "X_Value"]
        self.titles = [header[index] for index in self.positions]
        self.step = 2 if header.count("X_Value") > 1 else 1
        self.comma = settings.get("Decimal_Separator", ["."])[:1] == [","]
        stamp = parse_timestamp(f"{settings['Date'][0]} {settings['Time'][0]}")
        if stamp is None:
            raise ValueError("no start")
        (self.start,) = stamp.datetimes()
        self.x0, self.dx = ([_seconds(x) for x in settings.get(key, []) if x] for key in ("X0", "Delta_X"))
        self.x0 = self.x0 or [0.0]

    def timed(self, row: list[str], first_start: datetime, first_x0: float) -> Iterator[list[str]]:
        """One row for each time at which the row's channels were read."""
        # Some writers move both the start and X0 on with each segment; the time must not be counted twice.
        moved_s = self.x0[0] - first_x0
        runs_on = moved_s > 0 and abs((self.start - first_start).total_seconds() - moved_s) < moved_s / 2
        row = row + [""] * (self.end + 1 - len(row))
        by_time: dict[float, list[str]] = {}
        for channel, position in enumerate(self.positions):
            if row[position]:
                x = row[position - 1 if self.step == 2 else 0]
                x_s = _seconds(x) if x else _own(self.x0, channel) + self.count * _own(self.dx, channel)
                cells = by_time.setdefault(x_s, [""] * len(self.positions))
                cells[channel] = row[position].replace(",", ".") if self.comma else row[position]
        self.count += 1
        for x_s, cells in by_time.items():
            origin_s = first_x0 if runs_on else self.x0[0]
            since_s = x_s - origin_s if x_s > _ABSOLUTE_S else x_s
            moment = (first_start if runs_on else self.start) + timedelta(seconds=since_s)
            yield [moment.isoformat(), *cells, row[self.end]]


def _own(values: list[float], channel: int) -> float:
    return values[min(channel, len(values) - 1)]


def _seconds(cell: str) -> float:
    value = read_number(cell.replace(",", "."), ".")
    if value is None:
        raise ValueError(cell)
    return value
