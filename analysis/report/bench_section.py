"""The section on the bench: its loop, the lab's photographs, the instruments and the sensors."""

from collections.abc import Sequence
from itertools import zip_longest

from analysis.collector.collector import Collector
from analysis.report.collector_drawing import can_be_drawn, collector_drawing
from analysis.report.document import Document
from analysis.report.first_page import identity
from analysis.report.labels import word
from analysis.report.loop_diagram import loop_diagram, sensors_by_place
from analysis.report.sections import day
from analysis.report.typesetting.runs import capitalised, figure_ref, key_words, table_ref
from analysis.report.typesetting.shipped_words import source_words
from daq.bench import Bench, Channel, Number
from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.key_titles import key_unit
from daq.common.sentences import FormattedNumbers, joined, say

_MOST_NAMES = 12  # in one row


def add_bench(document: Document, identities: dict[str, str]) -> None:
    """Add the section. `identities` has what each instrument said that it is."""
    collector = document.collector
    if collector is None or not (collector.bench.channels or document.lab_pictures.photos):
        return
    bench = collector.bench
    document.heading(say("Bench and instruments"))
    if sensors_by_place(bench):
        lead = say(
            "{figure} shows the loop, and {table} lists the sensors. Channels that measure the same quantity are "
            "averaged.",
            figure=figure_ref("loop"),
            table=table_ref("sensors"),
        )
        instruments = _instrument_rows(bench, identities)
        more = say("They were read by the instruments of {table}.", table=table_ref("instruments"))
        document.paragraph(joined(" ", (lead, more)) if instruments else lead)
        caption = say("The loop, with each sensor's place and its channels. It is not to scale.")
        document.figure("loop", caption, loop_diagram(collector, document.language))
        titles: tuple[str, ...] = (
            say("Quantity"),
            say("Channel"),
            say("Sensor"),
            say("Manufacturer"),
            say("Calibration"),
            say("Read from"),
        )
        _add_table(document, "sensors", say("Sensors."), titles, _sensor_rows(bench))
        if instruments:
            titles = (say("Instrument"), say("Driver"), say("Manufacturer"), say("Identifies itself as"))
            _add_table(document, "instruments", say("Instruments."), titles, instruments)
    add_photos(document)
    if not bench.has_only_a_tank:  # No model takes it then.
        with document.extra(2):
            add_collector(document, collector)


def add_collector(document: Document, collector: Collector, drawing_rank: int = 3, suffix: str = "") -> None:
    """Add a drawing of the collector, at this rank of `Document.extra`, and what the models were given.

    `suffix` tells the figures and the tables of several collectors apart.
    """
    name = f"collector{suffix}"
    if can_be_drawn(collector):
        with document.extra(drawing_rank):
            document.paragraph(say("{figure} shows how the collector is built.", figure=figure_ref(name)))
            caption = say("The collector, from above and in section. The section is not to scale.")
            document.figure(name, caption, collector_drawing(collector, document.language))
    sections = (collector.section.construction or (), collector.section.rating or ())
    pairs = [
        (capitalised(key_words(key)), FormattedNumbers(f"{getattr(given, 'value', given):g} {key_unit(key)}".strip()))
        for section in sections
        for key, given in section
        if isinstance(given, Number | int)
    ]
    if pairs:
        document.paragraph(say("{table} describes the collector, as the models take it.", table=table_ref(name)))
        half = -(-len(pairs) // 2)
        rows = ((*left, *right) for left, right in zip_longest(pairs[:half], pairs[half:], fillvalue=("", "")))
        titles = (say("Property"), say("Value")) * 2
        document.table(name, say("The collector's stated properties."), titles, rows, text_columns=4)


def add_photos(document: Document) -> None:
    count = len(document.lab_pictures.photos)
    shown = min(count, document.space.photos)
    if shown:
        references = joined(", ", (figure_ref(f"photo-{number}") for number in range(1, shown + 1)))
        more = [say("The full report{SET_BY:full} has {count} more.", count=count - shown)] if shown < count else []
        document.paragraph(joined(" ", [say("Photographs of the test: {figures}.", figures=references), *more]))
        document.photos()


def _add_table(document: Document, name: str, caption: str, titles: Sequence[str], rows: list[list[str]]) -> None:
    """A column for which nothing is given is left out."""
    kept = [index for index in range(len(titles)) if any(row[index] for row in rows)]
    cells = ([row[index] or "–" for index in kept] for row in rows)
    titles = [titles[index] for index in kept]
    document.table(name, caption, titles, cells, text_columns=len(kept), most_rows=document.space.rows)


def _instrument_rows(bench: Bench, identities: dict[str, str]) -> list[list[str]]:
    return [
        [
            name,
            each.driver.upper() if each.driver[0].isdigit() else each.driver,
            identity(each.manufacturer, each.serial_number),
            identities.get(name, ""),
        ]
        for name, each in bench.instruments.items()
    ]


def _sensor_rows(bench: Bench) -> list[list[str]]:
    """Channels that differ only in name and address share a row."""
    groups: dict[tuple[str, ...], list[str]] = {}
    for name, channel in bench.channels.items():
        role = say("{role}, horizontal", role=word(channel.role)) if channel.horizontal else word(channel.role)
        maker = identity(channel.manufacturer, channel.serial_number)
        groups.setdefault((role, _sensor(channel), maker, _calibration(channel), channel.instrument or ""), []).append(
            name
        )
    rows = []
    for (role, sensor, maker, calibration, instrument), every in groups.items():
        for first in range(0, len(every), _MOST_NAMES):
            names = every[first : first + _MOST_NAMES]
            channels = [bench.channels[name] for name in names]
            places = [each.column or each.field or str(each.address or "") for each in channels]
            read_from = joined(" ", filter(None, (instrument, joined(", ", filter(None, places)))))
            rows.append([capitalised(role), joined(", ", names), sensor, maker, calibration, read_from])
    return rows


def _sensor(channel: Channel) -> str:
    if channel.sensor in BOARD_SENSORS:
        return BOARD_SENSORS[channel.sensor].title
    kind = word(channel.sensor or "")
    if channel.type:
        kind = say("type {type} thermocouple", type=channel.type)
    elif channel.sensor == "rtd":
        kind = f"Pt{channel.r0_ohm:g}"
    elif channel.sensor in ("frequency", "voltage", "current"):
        kind = say("{signal} output", signal=kind)
    grade = say("class {grade}", grade=word(channel.grade)) if channel.grade else None
    return joined(", ", filter(None, (kind, channel.model, grade)))


def _calibration(channel: Channel) -> str:
    number, date, correction = channel.calibration_certificate, channel.calibration_date, channel.correction
    certificate = joined(
        ", ", filter(None, (number and say("certificate {number}", number=number), date and day(date)))
    )
    corrected = correction and say(
        "corrected on {date}: {source}", date=day(correction.date), source=source_words(correction.source)
    )
    return joined("; ", filter(None, (certificate, corrected)))
