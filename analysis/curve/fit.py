"""Fits the steady-state and quasi-dynamic collector equations of ISO 9806 to test points."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from analysis.curve.periods import split_w_m2
from analysis.curve.points import Points
from analysis.fitting.regression import GoodnessOfFit, Parameters, Regression, UndeterminedError, regress
from analysis.measurement.heat_balance import excess_k
from analysis.uncertainty.gum import Linearised
from analysis.uncertainty.measurement_function import Inputs
from daq.common.errors import InputError
from daq.translation.sentences import say
from model.base import Array, Values

STEADY = ("eta0", "a1", "a2")
DYNAMIC = ("eta0_b", "b0", "kd", "a1", "a2", "a5")
_LEAST_T_RATIO = 3.0
_MOST_INFLATION = 100.0
_OUTLIER = 3.5
_SUSPECT = 0.001  # a probability of χ²


@dataclass(frozen=True)
class CurveFit:
    parameters: Parameters
    residuals: Array  # of efficiency
    goodness: GoodnessOfFit
    t_ratios: dict[str, float]  # from the points' scatter alone
    warnings: list[str]


def fit_steady(points: Points, levels: int, weighted: bool) -> CurveFit:
    """η = η0 − a1·x − a2·G·x², with x the reduced temperature (T_m − T_a)/G."""
    terms = points.linearise(partial(_steady_terms, points))
    reduced_noise = points.column("reduced_noise")
    noise = {"a1": reduced_noise, "a2": 2 * np.abs(excess_k(points.x)) * reduced_noise}
    if levels < 2 or len(points.rows) < 3:
        raise InputError(
            f"A curve takes three or more points at two or more inlet levels. Points found: {len(points.rows)}; "
            f"levels: {levels}. Add a run at another inlet temperature; for one level, use 'heliobench analyze'."
        )
    warnings = []
    if levels < 3 or len(points.rows) < 4:
        del terms["a2"]
        warnings.append(say("With so few levels a2 cannot be found, and is set to zero."))
    regression, names = _with_rule_for_a2(points, terms, points.noise, noise, weighted, warnings)
    parameters = regression.parameters.transformed(lambda p: {name: p.get(name, 0.0) for name in STEADY})
    return _finish(points, parameters, regression, regression.residuals, names, warnings)


def fit_lines(points: Points, weighted: bool) -> dict[str, Parameters]:
    """Straight lines: on the mean fluid temperature, and on the inlet's as ASHRAE 93 draws it."""
    terms = points.linearise(partial(_steady_terms, points))
    terms |= points.linearise(lambda x: {"inlet": (x["ambient"] - x["inlet"]) / x["irradiance"]})
    lines = {"line": {"eta0": terms["eta0"], "a1": terms["a1"]}}
    if np.any(points.x["outlet"] != points.x["inlet"]):
        lines["inlet_line"] = {"f_r_tau_alpha": terms["eta0"], "f_r_u_loss": terms["inlet"]}
    return {
        key: regress(terms["y"], columns, points.sources, points.noise, weighted=weighted).parameters
        for key, columns in lines.items()
    }


def fit_dynamic(points: Points, weighted: bool) -> CurveFit:
    """Q/A = η0,b·(K_b·G_b + K_d·G_d) − a1·ΔT − a2·ΔT² − a5·dT_m/dt, with K_b = 1 − b0·(1/cos θ − 1).

    It is linear in η0,b·b0 and η0,b·K_d, whose ratios take their uncertainty from the whole covariance.
    """
    terms = points.linearise(partial(_dynamic_terms, points))
    warnings = _variety_warnings(points, terms)
    regression, names = _with_rule_for_a2(points, terms, 0.0, {}, weighted, warnings)

    def ratios(p: Inputs) -> dict[str, Values]:
        return {name: p.get(name, 0.0) / (p["eta0_b"] if name in ("b0", "kd") else 1) for name in DYNAMIC}

    residuals = regression.residuals / points.x["irradiance"]
    return _finish(points, regression.parameters.transformed(ratios), regression, residuals, names, warnings)


def _steady_terms(points: Points, x: Inputs) -> dict[str, Values]:
    irradiance_w_m2, excess = x["irradiance"], excess_k(x)
    return {
        "y": points.useful_w_m2(x) / irradiance_w_m2 + x.get("oblique_loss", 0.0),
        "eta0": np.ones_like(irradiance_w_m2),
        "a1": -excess / irradiance_w_m2,
        "a2": -(excess**2) / irradiance_w_m2,
    }


def _dynamic_terms(points: Points, x: Inputs) -> dict[str, Values]:
    (beam_w_m2, diffuse_w_m2), excess = split_w_m2(x), excess_k(x)
    return {
        "y": points.useful_w_m2(x),
        "eta0_b": beam_w_m2,
        "b0": -beam_w_m2 * x["obliquity"],
        "kd": diffuse_w_m2,
        "a1": -excess,
        "a2": -(excess**2) - x["excess_variance_k2"],
        "a5": -x["warming_k_s"],
    }


def _with_rule_for_a2(
    points: Points,
    terms: dict[str, Linearised],
    noise: Values,
    regressor_noise: dict[str, Array],
    weighted: bool,
    warnings: list[str],
) -> tuple[Regression, list[str]]:
    """A negative a2 is no physics, so the fit is then made without it."""
    columns = {name: term for name, term in terms.items() if name != "y"}
    while True:
        own_noise = {name: u for name, u in regressor_noise.items() if name in columns}
        try:
            regression = regress(terms["y"], columns, points.sources, noise, own_noise, weighted)
        except UndeterminedError:
            raise InputError(
                f"{len(points.rows)} points cannot tell the parameters {', '.join(columns)} apart. Add data at other "
                "temperatures, skies and hours; with --method dynamic, a shorter --average gives more points."
            ) from None
        a2 = regression.parameters.values.get("a2", 0)
        if a2 >= 0:
            return regression, list(columns)
        warnings.append(say("a2 came out negative ({a2:.2g}), so it is set to zero and the fit repeated.", a2=a2))
        del columns["a2"]


def _finish(
    points: Points, parameters: Parameters, fit: Regression, residuals: Array, names: list[str], warnings: list[str]
) -> CurveFit:
    errors = dict(zip(parameters.values, np.sqrt(np.diag(parameters.covariance(parameters.sources[-1:]))), strict=True))
    t_ratios = {name: parameters.values[name] / errors[name] if errors[name] else np.inf for name in names}
    if weak := [name for name, ratio in t_ratios.items() if abs(ratio) < _LEAST_T_RATIO]:
        warnings.append(say("The data hardly determines {names}: the t-ratio is below 3.", names=", ".join(weak)))
    if parameters.values["a1"] < 0:
        warnings.append(say("a1 came out negative, which no collector has. Test over a wider range of temperature."))
    robust = 1.4826 * np.median(np.abs(fit.residuals))
    outliers = np.flatnonzero(np.abs(fit.residuals) > _OUTLIER * max(robust, 0.5 * fit.goodness.residual_deviation))
    if outliers.size and np.abs(residuals[outliers]).max() > 0.005:
        numbers = ", ".join(map(str, outliers[:20] + 1)) + "…" * (outliers.size > 20)
        warnings.append(say("These points lie far from the fit, and are kept in it: {numbers}.", numbers=numbers))
    if (fit.goodness.probability or 0) < _SUSPECT and fit.goodness.chi_squared is not None:
        warnings.append(say("The points scatter more than their uncertainties explain. The intervals allow for that."))
    deviation = float(np.sqrt(np.sum(residuals**2) / fit.goodness.dof))
    return CurveFit(parameters, residuals, replace(fit.goodness, residual_deviation=deviation), t_ratios, warnings)


def _variety_warnings(points: Points, terms: dict[str, Linearised]) -> list[str]:
    """Whether the data varies enough to tell the quasi-dynamic parameters apart."""
    incidence_deg, share = points.column("incidence_deg"), points.column("diffuse_share")
    wanted = {
        "b0": (incidence_deg.min() > 25 or incidence_deg.max() < 50, say("incidence from under 25° to over 50°")),
        "kd": (np.ptp(share) < 0.25, say("both clear and cloudy skies")),
        "a1, a2": (np.ptp(excess_k(points.x)) < 30, say("fluid temperatures 30 K apart")),
        "a5": (np.abs(points.x["warming_k_s"]).max() < 0.002, say("a collector that warms or cools")),
    }
    warnings = [
        say("To determine {names}, the data should have {what}.", names=names, what=what)
        for names, (lacking, what) in wanted.items()
        if lacking
    ]
    # Variance inflation (Belsley, Kuh and Welsch, 1980). a1 and a2 always go together, so a2 is left out.
    names = [name for name in DYNAMIC if name != "a2"]
    design = np.transpose([terms[name].values for name in names])
    design /= np.maximum(np.linalg.norm(design, axis=0), 1e-300)
    inflation = np.diag(np.linalg.pinv(design.T @ design))
    if tangled := [name for name, factor in zip(names, inflation, strict=True) if factor > _MOST_INFLATION]:
        warnings.append(say("The data varies too little to tell these apart well: {names}.", names=", ".join(tangled)))
    return warnings
