"""Decides which causes explain a model's residuals, and builds the `Diagnosis`."""

import math
from collections.abc import Mapping
from typing import get_args

import numpy as np
import pandas as pd

from analysis.collector.assumed_numbers import tube_spacing_mm
from analysis.collector_models.declarations import MODELS, by_preference
from analysis.diagnosis import wording
from analysis.diagnosis.causes import BOND, FAULTS, SHADING
from analysis.diagnosis.errors import ErrorShapes
from analysis.diagnosis.next_test import next_test
from analysis.diagnosis.observations import Observations
from analysis.diagnosis.residuals import FEWEST_ROWS, RESISTANCE, Residuals
from analysis.diagnosis.results import Cause, Diagnosis, Outcome, Status
from analysis.diagnosis.search import FAINTEST_SHADOW, KEPT, Explanation, Search
from analysis.diagnosis.witnesses import witnesses_of
from analysis.differences.verdict import Verdict
from analysis.measurement.heat_balance import excess_k
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import coverage_factor, normal_quantity
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import joined, say

_UNEXPLAINED_W_M2 = 12.0  # of slow noise. No summer midday of 2017 at Graz has more than 5.
_SECOND_FAULT = math.log(20)  # how much rarer two faults are than one
_SHOWS = math.log(4)  # how much likelier a pair must be than any single fault
_ALL_TOGETHER = math.log(1e4)  # how much likelier all the faults must be than any one or two
_LONGEST_PAUSE_MIN = 15.0  # on the figure of several days


@stage(say("looking for causes"))
def diagnose(
    observed: Observations | None, verdicts: Mapping[str, Verdict]
) -> tuple[dict[str, Diagnosis], list[Message]]:
    """Diagnose each of these models, the preferred one first. It also returns the warnings."""
    found, warnings = {}, []
    witnesses, evidence = witnesses_of(observed) if observed else ({}, [])
    for model in by_preference(MODELS[key] for key in verdicts):
        residuals = Residuals(observed, model) if observed else None
        if residuals is None or residuals.count < FEWEST_ROWS:
            warnings.append(
                warn(
                    "too_little_to_diagnose",
                    "No cause was looked for, because too few readings have both flow and a known state of the "
                    "collector.",
                    "Give at least 15 minutes of readings with the pump running.",
                )
            )
            continue
        errors = ErrorShapes.of(residuals)
        search = Search(residuals, errors, witnesses)
        found[model.key] = _diagnosis(residuals, errors, search, verdicts[model.key], evidence)
    return found, warnings


def _diagnosis(
    residuals: Residuals, errors: ErrorShapes, search: Search, verdict: Verdict, evidence: list[str]
) -> Diagnosis:
    result, kept, may_be_sound = _decide(search, verdict.result == "disagrees")
    sure = result in ("found", "ambiguous") and not may_be_sound
    causes: dict[str, Cause] = {}
    for each in (*kept, *sorted(search.singles, key=_weight, reverse=True)):
        for key in (key for key in each.keys if key not in causes):
            among = [key in other.keys for other in kept]
            status: Status = "likely" if sure and all(among) else "possible" if any(among) else "ruled_out"
            causes[key] = _cause(residuals, each, key, status)
    if residuals.observed.step_s and SHADING not in causes:  # No stretch shows even a faint one.
        size = normal_quantity(0.0, FAINTEST_SHADOW / 2)
        causes[SHADING] = Cause(SHADING, size, "", "ruled_out", say("no shadow shows"))
    best = search.sound if result == "no_fault" or kept[0].score < search.sound.score else kept[0]
    listed = sorted(causes.values(), key=lambda cause: get_args(Status).index(cause.status))
    title, steps = next_test(result, listed, residuals)
    start, end = residuals.observed.span
    axis, table = _table(residuals, errors, best)
    alone = {each.keys[0] for each in kept if len(each.keys) == 1}
    story = wording.Story(result, listed, alone, may_be_sound, search.loose_probe, bool(verdict.withheld))
    return Diagnosis(
        result=result,
        causes=listed,
        explanation=joined(" ", [*story.sentences(), wording.basis(residuals, evidence)]),
        headline=story.headline(),
        next_test=joined(" ", [title, *steps]) if steps else "",
        next_title=title,
        next_steps=steps,
        start=start,
        end=end,
        best=wording.name_of(best.keys),
        axis=axis,
        table=table,
    )


def _decide(search: Search, disagrees: bool) -> tuple[Outcome, list[Explanation], bool]:
    """The result, the explanations that are left with the best first, and whether a sound bench is among them."""
    alone = max(each.score for each in search.singles)
    # Any fault can be there in a size too small to see. So a pair counts only if its second fault shows.
    ranked = [*search.singles, *(each for each in search.pairs() if each.score > alone + _SHOWS)]
    ranked.sort(key=_weight, reverse=True)
    kept = [each for each in ranked if _weight(ranked[0]) - _weight(each) < KEPT]
    may_be_sound = _weight(ranked[0]) - search.sound.score < KEPT
    if search.noise.wander_w_m2 > _UNEXPLAINED_W_M2 or search.score_of_all() - ranked[0].score > _ALL_TOGETHER:
        return "unexplained", kept, False
    if not may_be_sound:
        return "found" if len(kept) == 1 else "ambiguous", kept, False
    # A verdict that disagrees has shown that the stated uncertainties are not enough.
    helping = [each for each in kept if disagrees and each.score > search.sound.score + 0.1]
    return ("ambiguous", helping, True) if helping else ("no_fault", kept, True)


def _weight(explanation: Explanation) -> float:
    return explanation.score - _SECOND_FAULT * (len(explanation.keys) - 1)


def _cause(residuals: Residuals, explanation: Explanation, key: str, status: Status) -> Cause:
    index, fault = explanation.keys.index(key), FAULTS[key]
    number, u = float(explanation.sizes[index]), math.sqrt(explanation.covariance[index, index])
    u = math.hypot(u, fault.roughness * number)
    size = normal_quantity(number, u) if fault.unit else normal_quantity(math.exp(number), math.exp(number) * u)
    bond = None
    if key == BOND:
        high, middle, low = (residuals.f_prime_ratio({RESISTANCE: math.exp(number + each)}) for each in (-u, 0, u))
        size, bond = normal_quantity(middle, (high - low) / 2), _bond_w_mk(residuals, number, u)
    if key != SHADING:
        return Cause(key, size, fault.unit, status, wording.clause(key, size, bond), bond)
    left = math.exp(-abs(number))
    size, times = normal_quantity(1 - left, left * u), residuals.observed.times[residuals.steps]
    first, last = times[residuals.within(*explanation.shadow[:2])][[0, -1]]
    return Cause(key, size, "", status, wording.shadow_clause(size, number < 0, first, last))


def _bond_w_mk(residuals: Residuals, number: float, u: float) -> Quantity | None:
    """The bond whose resistance W/C_b, for tubes W apart, is all that the fault adds."""
    x, construction = residuals.x, residuals.collector.construction
    if not (residuals.model.plate_solver and construction) or number < 4 * u:
        return None
    spacing_m = tube_spacing_mm(x, construction.tubes) / 1e3
    sound_mk_w = float(np.mean((1 / residuals.steady["f_prime"] - 1) / residuals.steady["u_loss"] / spacing_m))
    bond_w_mk = 1 / (1 / float(x.get("bond_conductance_w_mk", math.inf)) + sound_mk_w * math.expm1(number))
    return normal_quantity(bond_w_mk, bond_w_mk**2 * sound_mk_w * math.exp(number) * u)


def _table(residuals: Residuals, errors: ErrorShapes, best: Explanation) -> tuple[str, pd.DataFrame]:
    observed, count = residuals.observed, residuals.count
    if observed.step_s:
        times = observed.times[residuals.steps]
        minutes = residuals.means(((times - times[0]) / pd.Timedelta(minutes=1)).to_numpy())
        columns = {"time": (times[0] + pd.to_timedelta(minutes, unit="min")).round("s"), "place": minutes}
        axis = say("Minutes since {start:%H:%M:%S}", start=times[0])
        if observed.rows["day"].max():
            steps = np.diff(minutes, prepend=minutes[0])
            pause = max(_LONGEST_PAUSE_MIN, residuals.row_s / 20)
            columns["place"] = np.cumsum(np.where((steps < 0) | (steps > pause), pause, steps)) / 60
            axis = say("Hours of readings, one day after another")
    else:
        columns, axis = (
            {"place": residuals.means(excess_k(residuals.x))},
            say("Mean fluid temperature above the air (K)"),
        )
    band_k = coverage_factor(math.inf) * np.linalg.norm(errors.every(), axis=0)
    for suffix, values in (("", errors.centre), ("_cause", errors.centre - best.residuals), ("_U", band_k)):
        columns[f"outlet_k{suffix}"] = values[:count]
        if residuals.plate_rows.any():
            columns[f"plate_k{suffix}"] = np.full(count, np.nan)
            columns[f"plate_k{suffix}"][residuals.plate_rows] = values[count:]
    return axis, pd.DataFrame(columns).sort_values("place", kind="stable", ignore_index=True)
