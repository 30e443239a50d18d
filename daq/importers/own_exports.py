"""Detects whether a table holds raw readings, or values that heliobench's `export` has already converted.

A plain CSV export has no mark of its own. What shows it is the form of its times, and the size of its numbers.
"""

import re
from dataclasses import replace

import numpy as np

from daq.bench import Bench
from daq.bench.absorber import absorber_of
from daq.bench.implausible_numbers import CM2_PER_M2, LARGEST_USUAL_M2
from daq.common.errors import InputError, QuestionError
from daq.common.messages import warn
from daq.common.units import pretty
from daq.data.column_matching import find_column
from daq.data.column_titles import title_of
from daq.data.converted import convert_readings, physical_unit
from daq.data.recording import Recording
from daq.importers.layout import Layout
from daq.importers.stated_units import with_name_units
from daq.parsing.text import fold
from daq.sensors.plausible_range import Plausibility, plausibility
from daq.sensors.signals import transfer_of

# The forms of a table, from the surest export to the surest readings.
MARKED, EXPORTED, ZONED, PLAIN, RAW = "marked", "exported", "zoned", "plain", "raw"
_STAMP = r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3}(\d{3})?[+-]\d\d:\d\d"
_SAMPLES, _TYPED_DIGITS = 5000, 5


def form_of(layout: Layout, time_positions: list[int], zoned: bool, marked: bool) -> str:
    if marked:
        return MARKED
    titled = [fold(layout.titles[position]) for position in time_positions] == ["time"]
    if titled and (stamp := re.fullmatch(_STAMP, layout.sample[0][time_positions[0]])):
        return RAW if stamp[1] else EXPORTED  # A raw export writes microseconds.
    return ZONED if zoned else PLAIN


def settle_conversion(recording: Recording, bench: Bench) -> Recording:
    """The recording, with units and `corrected` set if its values are converted."""
    form = recording.meta.get("form", RAW)
    if form == MARKED:
        return _as_converted(recording, bench)
    if form == RAW:
        return recording
    stated = bench.importing.converted
    if stated is not None and form != EXPORTED:
        return _as_converted(recording, bench) if stated else recording
    names = [name for name in bench.channels if bench.channels[name].sensor != "manual"]
    titles = [fold(title_of(column)) for column in recording.columns]
    if not names or not set(map(fold, names)) <= set(titles):
        return recording
    converted = _judge(recording, bench, form, titles == list(map(fold, names)))
    if converted is None and stated is None and (name := _channel_with_a_doubtful_unit(recording, bench)):
        raise QuestionError.of(
            "conversion_ambiguous",
            "In {file}, the numbers of channel {channel} suit {suited}, and not the bench file's {unit}.",
            "If the bench file is wrong, correct the channel's {KEY:unit}, and add {OPTION:not-converted}.",
            "If heliobench exported the table, so that its corrections are made already, add {OPTION:converted}.",
            file=recording.path.name,
            channel=name,
            suited=pretty(physical_unit(bench.channels[name])),
            unit=pretty(bench.channels[name].unit or ""),
        )
    if converted is None and stated is None:
        raise QuestionError.of(
            "conversion_ambiguous",
            "{file} has the titles of a table that heliobench exported, but it is not clear that it is one.",
            "If its values are in °C, W/m², kg/s and m/s, with any corrections made, add {OPTION:converted}.",
            "If they are readings in the bench file's units, add {OPTION:not-converted}.",
            "The bench file can say it too, with converted = true or false under {SECTION:import}.",
            file=recording.path.name,
        )
    if not (stated if converted is None else converted):
        return recording
    told = warn(
        "read_as_own_export",
        "The file has the form of heliobench's own export, so it is read in °C, W/m², kg/s and m/s.",
    )
    return replace(_as_converted(recording, bench), warnings=[*recording.warnings, told])


def _judge(recording: Recording, bench: Bench, form: str, exact_titles: bool) -> bool | None:
    """True for converted, False for readings, None for doubt."""
    step = len(recording.times) // _SAMPLES + 1
    some = replace(recording, times=recording.times[::step], readings=recording.readings[::step])
    converted = _values(_as_converted(some, bench), bench)
    raw = _values(with_name_units(some, bench), bench)
    if converted is None:
        return False
    plausibilities = _plausibilities(converted, bench)
    if raw is None:  # The bench file gives these columns no unit, and the refusal of that names --converted.
        return form != PLAIN and (Plausibility.IMPOSSIBLE not in plausibilities or None)
    if all(np.allclose(converted[name], raw[name], 1e-12, 0, equal_nan=True) for name in raw):
        return False
    # With no correction to make twice, a wrong unit is safely left to the warning that names it.
    corrects = any(channel.correction for channel in bench.channels.values())
    if form == PLAIN and not corrects and _is_typed(some, bench, converted, raw):
        return False
    gains = np.subtract(plausibilities, _plausibilities(raw, bench))
    for_converted, for_raw = bool((gains > 0).any()), bool((gains < 0).any())
    if form == EXPORTED:
        return None if for_raw and not for_converted else True
    # What cannot be right in our own units is no export of ours.
    if not for_converted and (for_raw or Plausibility.IMPOSSIBLE in plausibilities):
        return False
    if for_converted and not for_raw:
        return True if form == ZONED else None
    return None if form == ZONED or exact_titles else False


def _channel_with_a_doubtful_unit(recording: Recording, bench: Bench) -> str | None:
    """The first channel whose numbers are more plausible in an export's unit than in its own."""
    converted, raw = _values(_as_converted(recording, bench), bench), _values(with_name_units(recording, bench), bench)
    if converted is None or raw is None:
        return None
    gains = np.subtract(_plausibilities(converted, bench), _plausibilities(raw, bench))
    return next((name for name, gain in zip(raw, gains, strict=True) if gain > 0 and bench.channels[name].unit), None)


def _is_typed(recording: Recording, bench: Bench, converted: dict[str, np.ndarray], raw: dict[str, np.ndarray]) -> bool:
    """Whether a column that an export would have had to multiply has short numbers. An export gives it ten digits."""
    for name in raw:
        index = find_column(recording.columns, name, bench.channels[name])
        known = np.isfinite(converted[name] * raw[name]) & (converted[name] != 0)
        if (
            index is not None
            and known.any()
            and not 0.5 < abs(np.median(raw[name][known] / converted[name][known])) < 2
        ):
            cells = recording.readings[known, index][:200].tolist()
            if all(float(f"{cell:.{_TYPED_DIGITS}g}") == cell for cell in cells):
                return True
    return False


def _values(recording: Recording, bench: Bench) -> dict[str, np.ndarray] | None:
    try:
        with np.errstate(all="ignore"):
            return convert_readings(recording, bench, as_measured=True).values
    except InputError:
        return None


def _plausibilities(values: dict[str, np.ndarray], bench: Bench) -> list[Plausibility]:
    return [plausibility(bench.channels[name].role, values[name], _area_m2(bench.of_channel(name))) for name in values]


def _area_m2(bench: Bench) -> float:
    """An area that was typed in cm² must not make a plain flow look doubtful."""
    area_m2 = bench.collector.area_m2.value
    return (
        area_m2 / CM2_PER_M2 if area_m2 >= LARGEST_USUAL_M2 and absorber_of(bench.collector).contradiction else area_m2
    )


def _as_converted(recording: Recording, bench: Bench) -> Recording:
    columns = list(recording.columns)
    for name, channel in bench.channels.items():
        index = find_column(recording.columns, name, channel, name_first=True)
        if index is not None and (not columns[index].unit or fold(title_of(columns[index])) == fold(name)):
            columns[index] = replace(
                columns[index], unit=physical_unit(channel) or ("-" if transfer_of(channel) else None)
            )
    return replace(recording, columns=columns, corrected=True)
