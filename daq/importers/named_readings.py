"""Gives each sensor a column, where a file names the sensor beside each reading.

That is so in a long table, which has a row for each sensor and time, and in lines such as "T1=20.5 T2=31.0". Each row
keeps its line, and `boards_in_turn` later joins those of one moment.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, pairwise
from typing import TypeAlias

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.data.column_titles import column_titled
from daq.data.unit_spellings import unit_named
from daq.importers.cell_kinds import TIMES, kind_of
from daq.importers.layout import Layout
from daq.importers.text_source import TextSource, require_cells, require_width, rows_source, split_line
from daq.importers.time_columns import find_time_columns
from daq.importers.vendors.dialect import Rows
from daq.parsing.text import fold, read_number, words
from daq.parsing.timestamp_parsing import parse_timestamp

_Record: TypeAlias = dict[str, str]  # a row's cells, by their titles

_TIME = "time"
_SEPARATORS = " \t,;|"
_A_TIME = r"(?:\d+[-/.]\d+[-/.]\d+[ T])?\d\d?:\d\d[\d:.+Z-]*(?: ?[AP]M)?"
_PAIR = re.compile(rf"([^=:]{{1,80}}?) *[=:] *({_A_TIME}|[^\s,;|=:]+(?:,\d[^\s,;|=:]*)?)(?![^\s,;|])")
_FIRST_WORD = re.compile(r"(?<=[\s,;|\]>])[^\W\d]")
_OFTEN = 5  # lines; beside a label that comes so often, one that comes once is part of a message
# Titles in English, Portuguese, Spanish and German.
_SENSOR = re.compile(
    r"\w*(sensor|entity|entidade|channel|canal|kanal|variable|variavel|field|paramet\w+|topic|feed|metric|probe|sonda"
    r"|tag|node|device|dispositivo|grandeza)(id|name|nome|key)?"
)
_VALUE = re.compile(r"value|val|state|valor|wert|messwert|reading|leitura|lectura|payload")
_UNIT = re.compile(r"units?|unitofmeasure(ment)?|unidade?|einheit")


def from_labelled_lines(source: TextSource) -> TextSource:
    """Make a table of lines such as "12:30:00 T1=20.5 T2: 31.0 °C". Any other source is returned as it is."""
    some = [line for line in source.head() if line.strip()][-40:]
    if source.delimiter or not any(re.search(r"[^\W\d]\w*\)? *[=:]", line) for line in some[-3:]):
        return source
    found = [record for record in map(_labelled, some) if record]
    labels = Counter(label for record in found for label in _numbers_in(record))
    if 2 * len(found) <= len(some) or max(labels.values(), default=0) < 2:
        return source
    lines = list(source.lines())
    records = list(map(_labelled, lines))
    counts = Counter(chain(*records))
    rare = {label for label, count in counts.items() if count == 1 and max(counts.values()) >= _OFTEN}
    records = [{} if record.keys() & rare and record.keys() <= {_TIME, *rare} else record for record in records]
    titles = sorted(dict.fromkeys(chain(*records)), key=lambda title: title != _TIME)
    skipped = {index: line.strip() for index, line in enumerate(lines) if not records[index]}
    _join_continued_lines(records, titles)
    return _as_table(source, titles, records, skipped, first_line=1)


def _labelled(line: str) -> _Record:
    """The time and the labelled values of a line. It is empty unless the line has nothing else."""
    time, rest = _without_the_time(line.strip())
    record, label, end = {_TIME: time} if time else {}, "", 0
    while pair := _PAIR.match(rest, end):
        unit, name = _unit_and_label(pair[1]) if label else ("", pair[1].strip(_SEPARATORS))
        if not re.match(r"[^\W\d]", name) or re.search(r"[,;|\t]", name):
            return {}
        _add_unit(record, label, unit)
        label = next(
            each for n in range(1, len(record) + 2) if (each := f"{name} #{n}".removesuffix(" #1")) not in record
        )
        record[label], end = pair[2], pair.end()
    unit = rest[end:].strip(_SEPARATORS)
    if unit and (not label or len(unit) > 12 or re.search(r"[=:,;|\t]", unit)):
        return {}
    _add_unit(record, label, unit)
    return record


def _without_the_time(line: str) -> tuple[str, str]:
    """Take a date, a clock or a count off the front of a line."""
    for end in reversed([found.start() for found in _FIRST_WORD.finditer(line[:60])] + [len(line)] * (len(line) < 60)):
        front = line[:end].strip(_SEPARATORS + "[]->:")
        for time in (front, re.sub(r"[,;|\t] ?", " ", front)):
            if kind_of(time) in TIMES or (time.isdigit() and end < len(line)):
                return time, line[end:]
    return "", line


def _unit_and_label(between: str) -> tuple[str, str]:
    """Split the text between two values into the unit of the first and the label of the second."""
    *before, label = re.split(r"[,;|\t]", between)
    if before:
        return " ".join(before).strip(), label.strip()
    first, _, others = label.strip().partition(" ")
    return (first, others.strip()) if others and unit_named(first) else ("", label.strip())


def _add_unit(record: _Record, label: str, unit: str) -> None:
    """A unit that is not known goes into the title, where it is refused by name if a channel needs it."""
    if unit and unit_named(unit):
        record[label] += f" {unit}" if kind_of(record[label]) == "number" else ""
    elif unit:
        record[f"{label} ({unit})"] = record.pop(label)


def _numbers_in(record: _Record) -> list[str]:
    return [label for label, cell in record.items() if label != _TIME and kind_of(cell) == "number"]


def _join_continued_lines(records: list[_Record], titles: list[str]) -> None:
    """A board can print each reading on a line of its own. A row ends where the labels begin again."""
    places, row = {title: place for place, title in enumerate(titles)}, _Record()
    for record in filter(None, records):
        if row and min(map(places.__getitem__, record)) > max(map(places.__getitem__, row)):
            row |= record
            record.clear()
        else:
            row = record


def from_long_table(source: TextSource, layout: Layout, settings: ImportSection) -> TextSource | None:
    """Make a wide table of one that has a column of sensors' names. None if it has no such column.

    It may have had to read the file to find that out. It then gives a new source with the same lines.
    """
    texts = [p for p in range(layout.width) if layout.kinds[p] == "text" or _SENSOR.fullmatch(fold(layout.titles[p]))]
    if not texts or layout.dialect.name != "table" or layout.mending or len(layout.sample) < 4:
        return None
    try:
        times = sorted(find_time_columns(source.path, layout, settings).values())
    except InputError:
        return None
    others = [position for position in range(layout.width) if position not in times]
    plain = [p for p in others if _VALUE.fullmatch(fold(column_titled(layout.titles[p]).name))]
    plain = [p for p in plain if layout.kinds[p] == "number"] or plain * (
        "number" not in map(layout.kinds.__getitem__, others)
    )
    unit = next((p for p in others if _UNIT.fullmatch(fold(layout.titles[p]))), None)
    keys = _key_columns(layout, [p for p in texts if p in others and p not in (*plain, unit)], bool(plain))
    values = plain[:1] or [p for p in others if layout.kinds[p] == "number" and p not in keys]
    if not (times and keys and values):
        return None
    lines = list(source.lines(layout.first_line))
    rows = [split_line(line, layout.delimiter) for line in lines]
    whole = {
        index: row + [""] * (layout.width - len(row))
        for index, row in enumerate(rows)
        if max(times + keys) < len(row) and not any(row[layout.width :]) and row not in layout.above
        if all(row[key] for key in keys)
    }
    keys = [key for key in keys if len({row[key] for row in whole.values()}) > 1]
    if not keys or not (plain or _share_the_time(list(whole.values()), keys, times)):
        return replace(source, first="\n".join([*source.head()[: layout.first_line], *lines, ""]), rest=iter(()))

    def title_of(position: int) -> str:
        return f"{layout.titles[position]} ({layout.units[position]})".removesuffix(" ()")

    records = [_Record() for _ in rows]
    for index, row in whole.items():
        records[index] = {title_of(position): row[position] for position in times}
        for position in values:
            own = column_titled(layout.titles[position], layout.units[position])
            name = " ".join([*(row[key] for key in keys), *([own.name] if values[1:] else [])])
            stated = (row[unit] if unit is not None else "") or own.unit
            records[index][name] = row[position]
            _add_unit(records[index], name, stated or "")
    skipped = {index: line.strip(_SEPARATORS) for index, line in enumerate(lines) if index not in whole}
    return _as_table(source, list(dict.fromkeys(chain(*records))), records, skipped, layout.first_line + 1)


def _key_columns(layout: Layout, candidates: list[int], has_plain_value: bool) -> list[int]:
    """The columns that name a row's sensor: by their titles, or because their cells come round in a fixed order."""
    cells = {p: [row[p] for row in layout.sample] for p in candidates}
    named = [p for p in candidates if all(cells[p]) and len(set(cells[p])) <= len(cells[p]) / 2]
    titled = [p for p in named if _SENSOR.fullmatch("".join(words(layout.titles[p])))]
    # A column of readings can have the title "Sensor" too.
    titled = [p for p in titled if layout.kinds[p] == "text" or (has_plain_value or _comes_round(cells[p]))]
    texts = [p for p in named if layout.kinds[p] == "text"]
    return titled or [p for p in texts if _comes_round(cells[p])][:1] or (texts[:1] if has_plain_value else [])


def _comes_round(cells: list[str]) -> bool:
    following = Counter(pair for pair in pairwise(cells) if pair[0] != pair[1])
    usual = {name: count for (name, _), count in reversed(following.most_common())}
    return sum(usual.values()) > 0.8 * (len(cells) - 1)


def _share_the_time(rows: Rows, keys: list[int], times: list[int]) -> bool:
    """Whether the sensors were read over the same hours. One that replaced another in mid-file was not."""
    changes = [pair for pair in pairwise(rows) if any(pair[0][key] != pair[1][key] for key in keys)]
    sensors = {tuple(row[key] for key in keys) for row in rows}
    return len(changes) > 2 * len(sensors) or any(
        list(_moment(after, times)) <= list(_moment(before, times)) for before, after in changes
    )


def _moment(row: list[str], times: list[int]) -> Iterator[float]:
    for cell in (row[position] for position in times):
        stamp = parse_timestamp(cell, "year-first")
        numbers = (*stamp.days, stamp.clock_s) if stamp else (read_number(cell.replace(",", "."), ".") or 0.0,)
        yield from (number for number in numbers if number == number)


def _as_table(
    source: TextSource, titles: list[str], records: list[_Record], skipped: dict[int, str], first_line: int
) -> TextSource:
    """A row for each record, the first of which is on `first_line` of the file. A `skipped` line stays as one cell."""
    require_width(source.path, len(titles))
    require_cells(source.path, len(records), len(titles))
    rows = (
        [record.get(title, "") for title in titles] if record else ["(skipped)"] if skipped.get(index) else []
        for index, record in enumerate(records)
    )
    return replace(rows_source(source.path, chain([titles], rows), first_line - 1), titled=True)
