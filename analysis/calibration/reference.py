"""Calibrates a sensor against a reference channel, or against a table of points."""

from datetime import date
from pathlib import Path

import pandas as pd

from analysis.calibration.fit import CalibrationPoint, ChannelCalibration, fit_correction
from analysis.calibration.plateaus import find_plateaus, points_on
from analysis.calibration.points_table import readings_and_references
from analysis.calibration.uncertainty_entries import (
    TomlTable,
    inherited_terms,
    rounded,
    shared_entries,
    surviving_entries,
)
from analysis.collector.collector import Collector
from analysis.options.testing import DRIFT_K, DRIFT_PCT
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.units import pretty
from daq.data.converted import ConvertedData, physical_unit
from daq.parsing.text import parse_number
from daq.sensors.default_uncertainty import channel_errors


def against_channel(
    converted: ConvertedData, bench: Bench, name: str, reference: str, degree: int | None, drift: float | None
) -> ChannelCalibration:
    unit, reference_unit = (physical_unit(bench.channels[each]) for each in (name, reference))
    references = converted.values[reference]
    if (unit, reference_unit) == ("kg/s", "m3/s"):
        references = references * converted.meter_density_kg_m3()
    elif unit != reference_unit or name == reference:
        raise InputError.of(
            "reference_unfit",
            "{reference} cannot be the reference of {channel}.",
            "Name another channel in {unit}.",
            reference=reference,
            channel=name,
            unit=pretty(unit),
        )
    if channel_errors(bench, reference).warning:
        raise InputError.of(
            "reference_uncertainty_unknown",
            "The reference {channel} has no known uncertainty.",
            "Give it an 'uncertainty' list from its certificate.",
            channel=reference,
        )
    plateaus = find_plateaus(converted.times, references, converted.values[name], unit == "C")
    points = points_on(plateaus, converted.values[name], references)
    entries = shared_entries(inherited_terms(bench, reference), f"reference {reference}")
    entries = [entry | {"source": f"reference: {entry['source']}"} for entry in entries]
    return _calibrated(bench, name, points, entries, degree, drift, converted.times[0].date(), f"against {reference}")


def against_table(
    table: pd.DataFrame,
    path: Path,
    collector: Collector,
    name: str,
    reference_u: str,
    degree: int | None,
    drift: float | None,
) -> ChannelCalibration:
    """Calibrate from a table. `reference_u` is a standard uncertainty: "0.05" in the role's unit, or "0.3%"."""
    readings, references = readings_and_references(table, path, collector, name)
    size = parse_number(reference_u.strip().removesuffix("%"))
    entry = {"source": "reference", "standard_pct" if "%" in reference_u else "standard": abs(size)}
    points = [CalibrationPoint(float(r), float(true), 0.0) for r, true in zip(readings, references, strict=True)]
    return _calibrated(collector.bench, name, points, [entry], degree, drift, date.today(), f"against {path.name}")


def _calibrated(
    bench: Bench,
    name: str,
    points: list[CalibrationPoint],
    reference_entries: list[TomlTable],
    degree: int | None,
    drift: float | None,
    day: date,
    source: str,
) -> ChannelCalibration:
    unit = physical_unit(bench.channels[name])
    terms = channel_errors(bench, name).terms
    slope_u = max((abs(term.relative) for term in terms), default=0) if unit == "C" else 0
    correction, scatter = fit_correction(points, unit == "C", degree, day, source, slope_u)
    key, default = ("standard", DRIFT_K) if unit == "C" else ("standard_pct", DRIFT_PCT)
    own = [
        {"source": "scatter in calibration", "standard": rounded(scatter)},
        {"source": "drift since calibration", key: default if drift is None else drift},
    ]
    # An error that the sensor shares with its reference, such as a junction's, is listed once.
    labels = {entry.get("shared") for entry in reference_entries} - {None}
    surviving = [entry for entry in surviving_entries(bench, name) if entry.get("shared") not in labels]
    return ChannelCalibration(unit, points, correction, [*reference_entries, *own, *surviving])
