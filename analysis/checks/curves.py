"""Checks a fitted curve: that a collector can have its parameters, and that its files lie on one curve."""

from collections.abc import Iterator

import numpy as np

from analysis.checks.evidence import Finding, FittedCurve
from daq.common.messages import warn
from daq.common.sentences import joined, say
from model.base import Array

# The widest values of flat plates, glazed and then unglazed. They are rules of thumb, beyond every data sheet we know.
# The fit has messages of its own for a parameter that is negative.
_POSSIBLE = {
    "eta0": ((0.1, 0.93), (0.1, 1.0)),
    "eta0_b": ((0.1, 0.95), (0.1, 1.0)),
    "kd": ((0.5, 1.1), (0.5, 1.15)),
    "b0": ((-np.inf, 0.6), (-np.inf, 0.6)),
    "a1": ((-np.inf, 16.0), (-np.inf, 60.0)),
    "a2": ((-np.inf, 0.12), (-np.inf, 0.6)),
    "a5": ((-np.inf, 100_000.0), (-np.inf, 200_000.0)),
}
_CAUSES = {
    "kd": say("The likeliest causes are a wrong diffuse or beam channel, or a sky that hardly changed."),
    "b0": say("The likeliest causes are a wrong clock or azimuth, or a shadow early or late in the day."),
    "a1": say("The likeliest causes are too narrow a range of temperature, or a wrong area, flow or air temperature."),
    "a5": say("The likeliest causes are a wrong area, or loggers whose clocks differ."),
}
# Efficiencies by which two files may differ. Days differ by their dirt and wind, and tables hold means of many.
_SAME_CURVE = {True: 0.04, False: 0.015}
_F_RATIO, _USUAL_GAPS, _FEWEST, _NEAR_K = 15.0, 2.0, 3, 4.0


def impossible_parameters(curve: FittedCurve) -> Iterator[Finding]:
    """A parameter that is impossible by more than its uncertainty withholds the verdicts."""
    for name, quantity in curve.parameters.items():
        low, high = _POSSIBLE[name][not curve.glazed] if name in _POSSIBLE else (-np.inf, np.inf)
        if low <= quantity.value <= high:
            continue
        limit = low if quantity.value < low else high
        cause = _CAUSES.get(name.replace("a2", "a1"))
        if cause is None and curve.area_m2:
            cause = say(
                "The likeliest cause is a wrong area, which is given as {area:g} m². The next are the flow's unit and "
                "the pyranometer's sensitivity.",
                area=curve.area_m2,
            )
        message = warn(
            "parameter_impossible",
            "{name} came out as {value}, and no flat plate has it {side} {limit:g}. {likeliest}",
            "Check those inputs before you use this curve.",
            weight="contradiction" if abs(quantity.value - limit) > quantity.U else "doubt",
            name=name,
            value=quantity.text(),
            side=say("below") if quantity.value < low else say("above"),
            limit=limit,
            likeliest=cause or say("The likeliest cause is a wrong area behind the table's efficiencies."),
        )
        yield Finding(message)


def files_on_one_curve(curve: FittedCurve) -> Iterator[Finding]:
    """Give each file a straight line of its own beside the others' curve, and test it (Chow, 1960).

    Only a file whose temperatures the others cover can be tested. Any other simply bends the curve.
    """
    files, excess_k, residuals = (curve.points[key].to_numpy() for key in ("file", "excess_k", "residual"))
    reduced = excess_k / curve.points["irradiance_w_m2"].to_numpy()
    common = np.transpose([np.ones(files.size), reduced, reduced * excess_k / 50])

    def left_by(design: Array) -> tuple[Array, float, int]:
        slopes, _, rank, _ = np.linalg.lstsq(design, residuals, rcond=1e-9)
        return slopes, float(np.sum((residuals - design @ slopes) ** 2)), int(rank)

    _, pooled, pooled_rank = left_by(common)
    found: list[tuple[float, int, str, Array]] = []
    for name in dict.fromkeys(files):
        own = files == name
        if min(own.sum(), (~own).sum()) < _FEWEST:
            continue
        covered = own & (excess_k > excess_k[~own].min() - _NEAR_K) & (excess_k < excess_k[~own].max() + _NEAR_K)
        spans = min(np.ptp(excess_k[own]), np.ptp(excess_k[~own])) > 3 * _NEAR_K
        apart = common[:, : 1 + spans] * own[:, None]
        slopes, left, rank = left_by(np.hstack([common, apart]))
        if covered.sum() < _FEWEST or rank - pooled_rank < apart.shape[1] or files.size <= rank:
            continue
        gaps = (apart @ slopes[common.shape[1] :])[covered]
        ratio = (pooled - left) / (rank - pooled_rank) / max(left / (files.size - rank), 1e-12)
        # Where there are several other files, they show how far sound ones differ.
        others = curve.points[~own].groupby("file")["residual"].mean()
        usual = others.std() if others.size >= _FEWEST else 0.0
        if ratio > _F_RATIO and np.sqrt(np.mean(gaps**2)) > _SAME_CURVE[curve.timed] + _USUAL_GAPS * usual:
            found.append((round(ratio, 3), len(found), name, gaps))
    if found:
        *_, name, gaps = max(found, key=lambda each: each[:2])
        message = warn(
            "files_on_different_curves",
            "The points of {file} are not on the curve of {others}: they lie up to {gap:.1f} points of efficiency "
            "{side}. The files are probably of different collectors, fluids or flows, and one curve through them fits "
            "none.",
            "Fit a curve to each of them alone.",
            weight="contradiction",
            file=name,
            others=joined(", ", (other for other in dict.fromkeys(files) if other != name)),
            gap=100 * np.abs(gaps).max(),
            side=say("above it") if gaps[np.abs(gaps).argmax()] > 0 else say("below it"),
        )
        yield Finding(message)
