"""Fits a sensor's correction polynomial to its readings and their reference values."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from analysis.calibration.uncertainty_entries import TomlTable, rounded
from analysis.fitting.regression import regress
from analysis.results.json_output import NOT_IN_JSON
from analysis.uncertainty.linearisation import Linearised
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message
from model.base import Array

LEVELS_APART_K = 3.0
_MARGIN_K, _MARGIN_SHARE = 2.0, 0.05  # by which a correction's range exceeds its points


@dataclass(frozen=True)
class CalibrationPoint:
    reading: float
    reference: float
    u: float  # type A, of their difference; zero where it is not known


@dataclass(frozen=True)
class ChannelCalibration:
    """One channel's points, with its keys as the new bench file has them. A reference's `correction` is None."""

    unit: str
    points: list[CalibrationPoint]
    correction: TomlTable | None
    uncertainty: list[TomlTable]


@dataclass(frozen=True)
class Calibration(HasMessages):
    method: str
    emulated: bool
    channels: dict[str, ChannelCalibration]
    difference_u_k: float | None  # of a pair: the standard uncertainty of outlet minus inlet
    warnings: list[Message]
    bench_text: str = field(metadata=NOT_IN_JSON, repr=False)


def count_levels(readings: Array, apart: float) -> int:
    levels, first = 0, -np.inf
    for reading in np.sort(readings):
        if reading > first + apart:
            levels, first = levels + 1, reading
    return levels


def fit_correction(
    points: list[CalibrationPoint],
    is_temperature: bool,
    degree: int | None,
    day: date,
    source: str,
    slope_u: float = 0.0,
) -> tuple[TomlTable, float]:
    """The correction, and the scatter of one point about it.

    By default a thermometer gets a line, or an offset if it was at one level; its slope is then as uncertain
    as `slope_u`. Any other sensor gets a factor.
    """
    readings, references, noise = np.transpose([(point.reading, point.reference, point.u) for point in points])
    levels = count_levels(readings, LEVELS_APART_K if is_temperature else 0.1 * readings.max())
    powers = list(range(min(levels, 2))) if is_temperature else [1]
    powers = powers if degree is None else list(range(degree + 1))
    if len(powers) > levels or (len(powers) >= len(points) and not noise.all()):
        raise InputError.of(
            "calibration_too_few_points",
            "Too few points ({count}) or levels ({levels}) for that correction and its scatter.",
            "Add points at other levels, or lower {OPTION:degree}.",
            count=len(points),
            levels=levels,
        )
    origin = round(float(readings.mean()), 1) if is_temperature else 0.0
    design = np.transpose([(readings - origin) ** power for power in powers])
    if len(points) == len(powers):
        solver = np.linalg.inv(design)
        fitted, covariance = solver @ (references - readings), solver * noise**2 @ solver.T
        scatter, dof = float(noise.mean()), None
    else:
        regressors = {str(power): Linearised(column, {}) for power, column in zip(powers, design.T, strict=True)}
        fit = regress(Linearised(references - readings, {}), regressors, [], noise, weighted=False)
        fitted, covariance = np.array(list(fit.parameters.values.values())), fit.parameters.covariance()
        scatter, dof = fit.parameters.sources[-1].standard, fit.goodness.dof
    size = max(powers[-1] + 1, 2 if slope_u else 1)
    coefficients, full = np.zeros(size), np.zeros((size, size))
    coefficients[powers], full[np.ix_(powers, powers)] = fitted, covariance
    if powers == [0] and slope_u:
        full[1, 1] = slope_u**2
    margin = _MARGIN_K if is_temperature else _MARGIN_SHARE * references.max()
    correction: TomlTable = {
        "coefficients": [rounded(value, 8) for value in coefficients],
        "origin": origin,
        "covariance": [[rounded(value, 8) for value in row] for row in (full + full.T) / 2],
        **({"dof": dof} if dof else {}),
        "range": [rounded(references.min() - margin, 4), rounded(references.max() + margin, 4)],
        "date": day,
        "source": source,
    }
    return correction, scatter
