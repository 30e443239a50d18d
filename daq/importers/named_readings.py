"""Gives each sensor a column, where a file names the sensor beside each reading.

That is so in a long table, which has a row for each sensor and time, and in lines such as "T1=20.5 T2=31.0". Each row
keeps its line, and `boards_in_turn` later joins those of one moment.
"""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from typing import TypeAlias

from daq.bench.importing import ImportSection
from daq.common.errors import InputError
from daq.data.column_titles import column_titled
from daq.data.unit_spellings import unit_named
from daq.importers.cell_kinds import TIMES, count_texts, kind_of
from daq.importers.layout import Layout
from daq.importers.stray_rows import names_a_statistic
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
_MOST_CHANGES = 200  # of the sensor, whose times are compared
_OFTEN = 5  # lines; beside a label that comes so often, one that comes once is part of a message
# Titles in English, Portuguese, Spanish and German.
_SENSOR = re.compile(
    r"\w*(sensor|entity|entidade|channel|canal|kanal|variable|variavel|field|paramet\w+|topic|feed|metric|probe|sonda"
    r"|tag|node|device|dispositivo|grandeza)(id|name|nome|key)?"
)
_NUMBERS_A_SENSOR = re.compile(r"id|ch|addr(ess)?|endereco|board|unit|slave|n|no|nr")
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
    text = "".join(source.blocks())
    lines = text.removesuffix("\n").split("\n")
    records = list(map(_labelled, lines))
    if not text.endswith("\n") and lines[1:] and records[-1].keys() < records[-2].keys():
        records[-1] = {}  # The file stops in mid-row, and perhaps in mid-number.
    counts = Counter(chain(*records))
    rare = {label for label, count in counts.items() if count == 1 and max(counts.values()) >= _OFTEN}
    records = [{} if record.keys() & rare and record.keys() <= {_TIME, *rare} else record for record in records]
    titles = sorted(dict.fromkeys(chain(*records)), key=lambda title: title != _TIME)
    skipped = {index for index, line in enumerate(lines) if not records[index] and words(line)}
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
    names = [fold(column_titled(title).name) for title in layout.titles]
    candidates = [p for p in range(layout.width) if _may_name_a_sensor(layout, p)]
    if not candidates or layout.dialect.name != "table" or layout.mending or len(layout.sample) < 4:
        return None
    try:
        times = sorted(find_time_columns(source.path, layout, settings).values())
    except InputError:
        return None
    others = [position for position in range(layout.width) if position not in times]
    numbers = [position for position in others if layout.kinds[position] == "number"]
    # The states of a switch can come first, and are words.
    plain = next((p for p in numbers or others if _VALUE.fullmatch(names[p])), None)
    unit = next((p for p in others if _UNIT.fullmatch(names[p]) and layout.kinds[p] != "number"), None)
    candidates = [p for p in candidates if p in others and p not in (plain, unit)]
    titled = [p for p in candidates if _SENSOR.fullmatch(names[p]) and layout.kinds[p] == "text"]
    keys = titled or [p for p in candidates if _take_turns(layout.sample, [p], times)][:1]
    # A file that has one sensor after another shows only the first in its first rows.
    keys = keys or [p for p in candidates if plain is not None and len(numbers) <= 2][:1]
    values = [p for p in others if p not in keys and (p in numbers or p == plain)]
    if not (times and keys and values):
        return None
    lines = list(source.lines(layout.first_line))
    rows = [split_line(line, layout.delimiter) for line in lines]
    whole = {
        index: row + [""] * (layout.width - len(row))
        for index, row in enumerate(rows)
        if max(times + keys) < len(row) and not any(row[layout.width :]) and row not in layout.above
        if all(row[key] for key in keys)
        and not (names_a_statistic(row) and not all(row[p][:1].isdigit() for p in times))
    }
    keys = [key for key in keys if len({row[key] for row in whole.values()}) > 1]
    is_long = keys and ((titled and plain is not None) or _take_turns([*whole.values()], keys, times, bool(titled)))
    if not is_long:
        return replace(source, first="\n".join([*source.head()[: layout.first_line], *lines, ""]), rest=iter(()))
    time_titles = {p: f"{layout.title(p)} ({layout.units[p]})".removesuffix(" ()") for p in times}
    columns = {position: column_titled(layout.title(position), layout.units[position]) for position in values}
    records = [_Record() for _ in rows]
    for index, row in whole.items():
        records[index] = {title: row[position] for position, title in time_titles.items()}
        for position, column in columns.items():
            is_main = position == plain or len(values) == 1
            name = " ".join([*(row[key] for key in keys), *([] if is_main else [column.name])])
            records[index][name] = row[position]
            _add_unit(records[index], name, (row[unit] if unit is not None and is_main else "") or column.unit or "")
    skipped = {index for index, line in enumerate(lines) if index not in whole and words(line)}
    return _as_table(source, list(dict.fromkeys(chain(*records))), records, skipped, layout.first_line + 1)


def _may_name_a_sensor(layout: Layout, position: int) -> bool:
    """Whether a column has few different cells, which are words, or numbers under a title such as "Sensor"."""
    title, cells = fold(layout.titles[position]), [row[position] for row in layout.sample]
    numbered = layout.kinds[position] == "number" and (_SENSOR.fullmatch(title) or _NUMBERS_A_SENSOR.fullmatch(title))
    return bool(numbered or count_texts(cells) == len(cells)) and all(cells) and len(set(cells)) <= len(cells) / 2


def _take_turns(rows: Rows, keys: list[int], times: list[int], in_any_order: bool = False) -> bool:
    """Whether the names stand for sensors that were read over the same hours, and not for a state or a new sensor.

    They then come round in a fixed order; or several have one time; or the time starts again with each.
    """
    names = [tuple(row[key] for key in keys) for row in rows]
    changes = [index for index in range(1, len(rows)) if names[index] != names[index - 1]]
    following = Counter((names[index - 1], names[index]) for index in changes)
    usual = {name: count for (name, _), count in reversed(following.most_common())}
    if sum(usual.values()) > 0.8 * (len(rows) - 1) or (in_any_order and len(changes) > 2 * len(set(names))):
        return True

    def direction(index: int) -> int:
        before, after = (list(_moment(rows[row], times)) for row in (index - 1, index))
        return (after > before) - (after < before)

    at_changes = [direction(index) for index in changes[:_MOST_CHANGES]]
    if len(changes) >= 2 * len(set(names)):
        return at_changes.count(0) > 0.4 * len(at_changes) and len(changes) > 0.8 * (len(rows) - 1)
    # The rows can run either way in time, and one that is out of place proves nothing.
    forward = sum(map(direction, range(1, min(len(rows), _MOST_CHANGES)))) > 0
    return (-1 if forward else 1) in at_changes and min(Counter(names).values()) > 2


def _moment(row: list[str], times: list[int]) -> Iterator[float]:
    for cell in (row[position] for position in times):
        stamp = parse_timestamp(cell, "year-first")
        numbers = (*stamp.days, stamp.clock_s) if stamp else (read_number(cell.replace(",", "."), ".") or 0.0,)
        yield from (number for number in numbers if number == number)


def _as_table(
    source: TextSource, titles: list[str], records: list[_Record], skipped: set[int], first_line: int
) -> TextSource:
    """A row for each record, the first of which is on `first_line` of the file. A `skipped` line stays as one cell."""
    require_width(source.path, len(titles))
    require_cells(source.path, len(records), len(titles))
    rows = (
        [record.get(title, "") for title in titles] if record else ["(skipped)"] if index in skipped else []
        for index, record in enumerate(records)
    )
    return replace(rows_source(source.path, chain([titles], rows), first_line - 1), titled=True)
