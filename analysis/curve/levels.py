"""Groups a curve's points into inlet levels, and gives each model a verdict at each level and on the whole curve."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from analysis.collector_models.declarations import MODELS
from analysis.curve.points import Points
from analysis.differences.difference import Efficiency
from analysis.differences.verdict import RESULTS, Verdict, conclusion, judge, reasons, withholding
from analysis.results.json_output import NOT_IN_JSON
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import SCATTER
from analysis.uncertainty.linearisation import Linearised, Source
from daq.common.sentences import FormattedNumbers, joined, say
from model.base import Array

_LEVEL_WIDTH_K = {"steady": 5.0, "dynamic": 10.0, "transient": 10.0}
_NEAR_AMBIENT_K = 3.0
_TOP_LEVEL_C = 70.0
_WORST_FIRST = ("withheld", "disagrees", "inconclusive", "agrees")


@dataclass(frozen=True)
class Level:
    inlet_c: float
    excess_k: float
    points: int
    measured: Quantity
    verdicts: dict[str, Verdict]
    predicted: dict[str, Quantity] = field(default_factory=dict)  # each judged model's efficiency


@dataclass(frozen=True, kw_only=True)
class CurveVerdict(Verdict):
    """The verdict on a whole curve. Its figures are those of the worst level, but for the smallest tolerance."""

    inlet_c: float  # of the worst level
    summary: str = field(metadata=NOT_IN_JSON)  # the levels' results, in a sentence; empty if one level says it all


def levels_of(points: Points, method: str) -> list[np.ndarray]:
    """The points of each inlet level, coldest first."""
    inlet_c, width_k = np.asarray(points.x["inlet"]), _LEVEL_WIDTH_K[method]
    levels: list[list[int]] = []
    for index in np.argsort(inlet_c):
        if not levels or inlet_c[index] > inlet_c[levels[-1][0]] + width_k:
            levels.append([])
        levels[-1].append(int(index))
    return [np.sort(level) for level in levels]


def missing_points(inlet_c: Array, excess_k: Array, levels: list[np.ndarray], limits: dict[str, float]) -> list[str]:
    """The points that a steady test still needs to meet its profile."""
    wanted, centres_c = int(limits["points_per_level"]), [float(inlet_c[level].mean()) for level in levels]
    missing = [(centre_c, wanted - level.size) for centre_c, level in zip(centres_c, levels, strict=True)]
    if np.abs(excess_k).min() > _NEAR_AMBIENT_K and excess_k.min() > 0:
        centres_c.append(float(np.mean(inlet_c - excess_k)))
        missing.append((centres_c[-1], wanted))
    while len(centres_c) < limits["levels"]:
        ordered = sorted(centres_c)
        widest = int(np.argmax(np.diff(ordered)))
        between_c = (ordered[widest] + ordered[widest + 1]) / 2
        centres_c.append(_TOP_LEVEL_C if ordered[-1] < _TOP_LEVEL_C - 15 else between_c)
        missing.append((centres_c[-1], wanted))
    return [
        say("one more point near {inlet:.0f} °C", inlet=centre_c)
        if count == 1
        else say("{count} more points near {inlet:.0f} °C", count=count, inlet=centre_c)
        for centre_c, count in sorted(missing)
        if count > 0
    ]


def judge_levels(
    points: Points, levels: list[np.ndarray], models: dict[str, Linearised], sources: list[Source], tolerance_pct: float
) -> list[Level]:
    """Give each model a verdict at each inlet level.

    `models` has each one's useful power at each point, and NaN where it lacks an input.
    """
    basics, results = points.basics, []
    irradiance = basics["irradiance_w_m2"]
    withheld = {key: withholding(points.findings, key, points.collector) for key in models if points.collector}
    # A lone point has no scatter to show, so it brings its own period's.
    noise_w_m2 = points.noise * irradiance.values
    useful = replace(basics["useful_w_m2"], slopes={**basics["useful_w_m2"].slopes, SCATTER: noise_w_m2})
    for level in levels:
        size, chosen = float(points.noise[level].mean()), points.mask_of(level)
        own = Source(SCATTER, say("within the period"), {SCATTER: np.ones((1, 1))}, size, kind="A", origin="data")
        measured = Efficiency(useful.only(chosen), irradiance, [*sources, own] if level.size == 1 else sources)
        by_model = {key: measured.with_power(power.only(chosen)) for key, power in models.items()}
        by_model = {key: each for key, each in by_model.items() if each.defined.any()}
        verdicts = {key: judge(key, measured, each, tolerance_pct, withheld[key]) for key, each in by_model.items()}
        predicted = {key: each.budget(drifting=False).quantity for key, each in by_model.items()}
        inlet_c, excess_k = np.mean([np.asarray(points.x["inlet"])[level], basics["excess_k"].values[level]], axis=1)
        efficiency = measured.budget(drifting=False).quantity
        results.append(Level(float(inlet_c), float(excess_k), level.size, efficiency, verdicts, predicted))
    return results


def judge_curve(levels: Sequence[Level], tolerance_pct: float) -> dict[str, CurveVerdict]:
    """Each model's verdict on the whole curve: it disagrees if it does at any level, and agrees if it does at all.

    A mean over the levels would let an error at the cold end cancel the opposite one at the hot end.
    """
    keys = [key for key in MODELS if any(key in level.verdicts for level in levels)]
    return {key: _curve_verdict(key, levels, tolerance_pct) for key in keys}


def _curve_verdict(key: str, levels: Sequence[Level], tolerance_pct: float) -> CurveVerdict:
    judged = {level.inlet_c: level.verdicts[key] for level in levels if key in level.verdicts}
    inlet_c, worst = min(judged.items(), key=lambda item: _rank(item[1]))
    verdict = replace(
        worst,
        # Nothing is known of a level at which the model lacks an input.
        result="inconclusive" if worst.result == "agrees" and len(judged) < len(levels) else worst.result,
        smallest_tolerance_pct=max(
            level.verdicts[key].smallest_tolerance_pct if key in level.verdicts else np.inf for level in levels
        ),
        withheld=list(dict.fromkeys(cause for each in judged.values() for cause in each.withheld)),
    )
    if len(levels) == 1 or verdict.withheld:
        summary, words = "", [conclusion(key, verdict)]
    else:
        summary = _summary(key, levels, tolerance_pct)
        words = [summary, say("The worst level has the inlet at {inlet}.", inlet=_degrees(inlet_c))]
    verdict = replace(verdict, explanation=joined(" ", [*words, *reasons(verdict)]))
    return CurveVerdict(**vars(verdict), inlet_c=inlet_c, summary=summary)


def _rank(verdict: Verdict) -> tuple[int, float, float]:
    """Sorts the worst level first. Far outside the tolerance, the probabilities are all zero."""
    return _WORST_FIRST.index(verdict.outcome), verdict.probability, -abs(verdict.difference.value)


def _summary(key: str, levels: Sequence[Level], tolerance_pct: float) -> str:
    inlets: dict[str, list[str]] = {}
    for level in levels:
        inlets.setdefault(level.verdicts[key].result if key in level.verdicts else "", []).append(
            _degrees(level.inlet_c)
        )
    facts = {"model": MODELS[key].title_in_text, "tolerance": tolerance_pct}
    if list(inlets) == ["agrees"]:
        return say(
            "The measurement agrees with {model} at every inlet level, within the tolerance of {tolerance:g} %.",
            **facts,
        )
    if list(inlets) == ["inconclusive"]:
        return say(
            "This test can neither confirm nor reject {model} at any inlet level, with a tolerance of {tolerance:g} %.",
            **facts,
        )
    parts = (
        say("“{result}” with the inlet at {levels}", result=RESULTS[result], levels=joined(", ", each))
        if result
        else say("unknown with the inlet at {levels}, where the model lacks an input", levels=joined(", ", each))
        for result, each in inlets.items()
    )
    return say(
        "For a tolerance of {tolerance:g} %, the verdict on {model} is {results}.", results=joined("; ", parts), **facts
    )


def _degrees(inlet_c: float) -> str:
    return FormattedNumbers(f"{inlet_c:z.0f} °C")
