"""Fits the collector equation to a test, by any of the three methods."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.curve import fit_warnings
from analysis.curve.angle_correction import steady_modifier
from analysis.curve.equations import days_of, dynamic_problem, sharing_errors, steady_problem, transient_problem
from analysis.curve.points import Points, TooLittleDataError, stands_in
from analysis.fitting.influence import Influence, find_influence
from analysis.fitting.nonlinear import Guess, Problem, Solution, solve
from analysis.fitting.regression import GoodnessOfFit, Parameters, UndeterminedError, regress
from analysis.measurement.heat_balance import excess_k
from analysis.uncertainty.measurement_function import Inputs
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Array, Values

_LEAST_SPAN_K = 5.0
# Over less, no curvature shows. By `glazed`: an unglazed collector's large a1 and a3 would pass their errors to a2.
_CURVED_SPAN_K = {True: 20.0, False: 40.0}
_LEAST_WIND_SPAN_M_S = 0.8
_LEAST_PEAK = 0.02


@dataclass(frozen=True)
class CurveFit:
    parameters: Parameters
    undetermined: list[str]
    residuals: Array  # of each point's efficiency
    rms_w_m2: float  # of the rows that were fitted: points, or the samples of the transient method
    goodness: GoodnessOfFit
    t_ratios: dict[str, float]  # from the scatter alone
    influential: list[int]  # points, from 0
    warnings: list[Message]


def fit_points(method: str, points: Points, samples: Points | None, levels: int, weighted: bool) -> CurveFit:
    """Fit a method's equation to the points.

    `samples` are those of the dynamic or the transient method.
    """
    _require_a_test(method, points, levels)
    labels = np.arange(len(points.rows))
    if samples is None:
        problem = steady_problem(points, weighted)
    elif method == "dynamic":
        problem = dynamic_problem(points, samples)
    else:
        problem, labels = transient_problem(points, samples), samples.rows["point"].to_numpy()
        labels = labels[labels >= 0]
    solution, warnings = _solve(problem, points, levels)
    regression, irradiance_w_m2 = solution.regression, np.asarray(points.x["irradiance"])
    parameters = regression.parameters
    _require_a_collector(parameters.values, points)
    rows_w_m2 = regression.residuals * (irradiance_w_m2 if samples is None else 1)
    residuals = np.bincount(labels, rows_w_m2) / np.bincount(labels) / irradiance_w_m2
    scatter = dict(zip(parameters.values, np.diag(parameters.covariance(parameters.sources[-1:])) ** 0.5, strict=True))
    t_ratios = {name: parameters.values[name] / scatter[name] if scatter[name] else np.inf for name in solution.free}
    influence = _influence(problem, solution, labels)
    dof = max(residuals.size - len(solution.free), 1)
    measured = points.basics["efficiency" if samples is None else "useful_w_m2"].values
    spread = np.sum((measured - measured.mean()) ** 2)
    left = np.sum((residuals if samples is None else residuals * irradiance_w_m2) ** 2)
    goodness = replace(
        regression.goodness,
        residual_deviation=float(np.sqrt(np.sum(residuals**2) / dof)),
        r_squared=float(1 - left / spread) if spread else 1.0,
    )
    # An assumed modifier alone is no uncertainty to test the scatter against.
    if samples is not None or not (points.has_instrument_errors or points.noise.any()):
        goodness = replace(goodness, chi_squared=None, probability=None)
    if samples is not None:
        warnings += fit_warnings.about_variety(points, solution)
    warnings += fit_warnings.about_parameters(parameters.values, t_ratios)
    warnings += fit_warnings.about_residuals(points, residuals, goodness, samples is None)
    warnings += fit_warnings.about_influence(points, solution, influence)
    warnings += fit_warnings.about_wind(points, solution, labels, samples is None)
    undetermined = [name for name in parameters.values if name in solution.held]
    rms_w_m2, influential = float(np.sqrt(np.mean(rows_w_m2**2))), sorted(influence.ruling + influence.lone)
    return CurveFit(parameters, undetermined, residuals, rms_w_m2, goodness, t_ratios, influential, warnings)


def fit_lines(points: Points, weighted: bool) -> dict[str, Parameters]:
    """Straight lines: on the mean fluid temperature, and on the inlet's as ASHRAE 93 draws it."""

    def columns(x: Inputs) -> dict[str, Values]:
        irradiance_w_m2 = x["irradiance"]
        return {
            "y": points.useful_w_m2(x) / irradiance_w_m2,
            "gain": steady_modifier(points.collector, x) * np.ones_like(irradiance_w_m2),
            "mean": -excess_k(x) / irradiance_w_m2,
            "inlet": (x["ambient"] - x["inlet"]) / irradiance_w_m2,
        }

    terms, groups = points.linearise(columns), sharing_errors(points, in_pieces=False)
    lines = {"line": {"eta0": terms["gain"], "a1": terms["mean"]}}
    if np.any(points.x["outlet"] != points.x["inlet"]):
        lines["inlet_line"] = {"f_r_tau_alpha": terms["gain"], "f_r_u_loss": terms["inlet"]}
    return {
        key: regress(terms["y"], own, points.sources, points.noise, weighted, groups).parameters
        for key, own in lines.items()
    }


def _require_a_test(method: str, points: Points, levels: int) -> None:
    if not points.glazed and "wind" not in points.x:
        raise InputError.of(
            "wind_needed_for_curve",
            "An unglazed collector's heat depends on the wind, which is not known here.",
            "Add a wind channel or column, or {KEY:wind_m_s} under {SECTION:site}.",
        )
    if not np.any(points.basics["useful_w_m2"].values):
        raise InputError.of(
            "no_temperature_rise",
            "The outlet reads the same as the inlet throughout, so there is no heat to fit.",
            "Check that the two channels name different columns, and that both probes are in the pipes.",
        )
    if method == "steady" and (levels < 2 or len(points.rows) < 3):
        raise TooLittleDataError.of(
            "too_few_points",
            "A curve takes three or more points at two or more inlet levels. Points found: {points}; levels: {levels}.",
            "Add a run at another inlet temperature; for one level, use {COMMAND:analyze}.",
            points=len(points.rows),
            levels=levels,
        )
    if method != "steady" and (span_k := np.ptp(excess_k(points.x))) < _LEAST_SPAN_K:
        raise TooLittleDataError.of(
            "temperature_span_too_small",
            "The fluid's excess over the air changes by only {span:.1f} K between the {points} points, which cannot "
            "show the losses.",
            "Add a run at another inlet temperature; for one level, use {COMMAND:analyze}.",
            span=span_k,
            points=len(points.rows),
        )


def _require_a_collector(values: dict[str, float], points: Points) -> None:
    peak = values.get("eta0", values.get("eta0_b", 0.0))
    if peak < _LEAST_PEAK < np.median(points.basics["efficiency"].values):
        raise TooLittleDataError.of(
            "parameters_not_separated",
            "{data} cannot separate the parameters. The fluid gains heat, but its temperature rises and falls with the "
            "sun, and the fit gives a peak efficiency of {peak:.2g}.",
            "Add data with the inlet held at other temperatures, and under other skies.",
            data=say("This one day") if np.unique(days_of(points)).size == 1 else say("This data"),
            peak=peak,
        )
    if peak < _LEAST_PEAK:
        raise InputError.of(
            "fluid_does_not_warm",
            "The fit gives a peak efficiency of {peak:.2g}: the fluid does not warm in the sun.",
            "Check that inlet and outlet are two probes and are not swapped, and check the flow's unit and the area.",
            peak=peak,
        )


def _solve(problem: Problem, points: Points, levels: int) -> tuple[Solution, list[Message]]:
    """A negative a2 is no physics, so the fit is then made without it."""
    straight = np.ptp(excess_k(points.x)) < _CURVED_SPAN_K[points.glazed] or (levels < 3 and "eta0" in problem.guesses)
    straight = straight or stands_in(points.rows, "irradiance").any()
    held, warnings = ["a2"] if straight else [], []
    # An anemometer's noise in a steady wind would pass for a wind that has no effect.
    if not points.glazed and np.ptp(np.percentile(points.x["wind"], [5, 95])) < _LEAST_WIND_SPAN_M_S:
        held += ["a3", "a6"]
    try:
        solution = solve(problem, held)
        if (a2 := solution.regression.parameters.quantities()["a2"]).value < 0:
            warnings.append(
                warn("a2_negative", "a2 came out negative ({a2:.2g}), so the fit is repeated without it.", a2=a2.value)
            )
            doubt = Guess(0.0, float(np.hypot(a2.U / 2, a2.value)))
            solution = solve(replace(problem, guesses={**problem.guesses, "a2": doubt}), [*solution.held, "a2"])
    except UndeterminedError:
        raise TooLittleDataError.of(
            "gain_and_losses_confounded",
            "{points} points cannot tell the collector's gain from its losses.",
            "Add data at other temperatures, skies and hours.",
            points=len(points.rows),
        ) from None
    return solution, warnings + fit_warnings.about_undetermined(
        points, solution, bool(straight), negative=bool(warnings)
    )


def _influence(problem: Problem, solution: Solution, labels: np.ndarray) -> Influence:
    parameters, weights = solution.regression.parameters, solution.weights / solution.weights.mean()
    shared = dict(zip(parameters.values, np.diag(parameters.covariance(parameters.sources[:-1])), strict=True))
    return find_influence(
        solution.design * weights[:, None],
        solution.regression.residuals * weights,
        labels,
        np.sqrt([shared[name] for name in solution.free]),
        solution.inflation,
        problem.least_deviation,
    )
