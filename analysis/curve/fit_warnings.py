"""Says what to doubt in a fitted curve: its parameters, the variety of its data, its residuals and its points."""

import numpy as np

from analysis.curve.point_names import MOST_NAMED, leave_out_flags, point_names
from analysis.curve.points import Points, stands_in
from analysis.fitting.influence import Influence
from analysis.fitting.nonlinear import Solution
from analysis.fitting.regression import GoodnessOfFit
from analysis.measurement.heat_balance import excess_k
from analysis.results.quantity import significant
from analysis.uncertainty.type_a import effective_samples
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Array

_LEAST_T_RATIO = 3.0
_MOST_INFLATION = 100.0
_OUTLIER = 3.5
_SUSPECT = 0.001  # a probability of χ²
_MATTERS, _GROSS = 0.005, 0.03  # of efficiency
_SPOILS = 0.6  # of the residuals' variance
_WIND_SHARE, _WIND_F = 0.1, 6.0  # of the residuals' variance; and an F-ratio that chance gives in about 1 % of tests
_NEEDS = {
    "b0": say("incidence from under 25° to over 50°"),
    "kd": say("both clear and cloudy skies"),
    "a2": say("three or more inlet levels over 20 K, or over 40 K if the collector is unglazed"),
    "a3": say("both calm and windy hours, with the fluid warm"),
    "a4": say("both bright and dull hours, under a clear sky"),
    "a5": say("a collector that warms or cools"),
    "a6": say("both calm and windy hours, in bright sun"),
}


def about_undetermined(points: Points, solution: Solution, lacks_range: bool, negative: bool) -> list[Message]:
    """Say why each held parameter is held. a2 may have lacked the range of temperature, or have come out negative."""
    quantities = solution.regression.parameters.quantities()
    causes = {name: say("that takes {what}", what=_NEEDS[name]) for name in solution.held}
    if stands_in(points.rows, "irradiance").any():
        causes["a2"] = say("that takes the irradiance of each point")
    elif "a2" in causes and not lacks_range:
        causes["a2"] = _why_a2_is_unknown(points, solution, negative)
    return [
        warn(
            "parameter_undetermined",
            "{name} is not determined: {why}. It is held at {value}, and every result allows for that uncertainty.",
            name=name,
            why=causes[name],
            value=quantity.text(),
        )
        for name, quantity in quantities.items()
        if name in causes
    ]


def _why_a2_is_unknown(points: Points, solution: Solution, negative: bool) -> str:
    residuals = solution.regression.residuals
    if residuals.size <= len(solution.free) + 1:
        return say("there are too few points to show how the curve bends")
    if residuals.size == len(points.rows) and "eta0" in solution.free:
        far = _far_from_the_fit(residuals, np.abs(residuals), residuals.size - len(solution.free))
        if np.sum(residuals[far] ** 2) > _SPOILS * np.sum(residuals**2):
            return say("these points lie far from the others, and spoil it: {points}", points=_named(points, far))
    if negative:
        return say("the points bend the wrong way")
    return say("the points scatter too much to show how the curve bends")


def about_parameters(values: dict[str, float], t_ratios: dict[str, float]) -> list[Message]:
    warnings = []
    if weak := [name for name, ratio in t_ratios.items() if abs(ratio) < _LEAST_T_RATIO]:
        warnings.append(
            warn("parameter_weak", "The data hardly determines {names}: the t-ratio is below 3.", names=", ".join(weak))
        )
    if values["a1"] < 0:
        warnings.append(
            warn(
                "a1_negative",
                "a1 came out negative, which no collector has.",
                "Test over a wider range of temperature.",
                weight="doubt",
            )
        )
    if wrong := [name for name, ratio in t_ratios.items() if name != "a1" and ratio < -_LEAST_T_RATIO]:
        warnings.append(
            warn(
                "parameters_negative",
                "These came out clearly negative, which no flat plate has: {names}.",
                "Check the clock, the orientation and the sensors.",
                weight="doubt",
                names=", ".join(wrong),
            )
        )
    return warnings


def about_variety(points: Points, solution: Solution) -> list[Message]:
    """Whether the data varies enough to tell the quasi-dynamic parameters apart."""
    incidence_deg, free = points.column("incidence_deg"), solution.free
    lacking = {
        "b0": incidence_deg.min() > 25 or incidence_deg.max() < 50,
        "kd": np.ptp(points.column("diffuse_share")) < 0.25,
        "a5": np.abs(points.column("warming_k_s")).max() < 0.002,
    }
    wanted = {name: _NEEDS[name] for name, lacks in lacking.items() if lacks and name in free}
    if points.glazed and np.ptp(excess_k(points.x)) < 30:
        wanted["a1, a2"] = say("fluid temperatures 30 K apart")
    warnings = [
        warn("data_lacks_variety", "To determine {names}, the data should have {what}.", names=n, what=w)
        for n, w in wanted.items()
    ]
    # Variance inflation (Belsley, Kuh and Welsch, 1980). a1 and a2 always go together, so a2 is left out.
    names = [name for name in free if name != "a2"]
    design = solution.design[:, [free.index(name) for name in names]]
    design = design / np.linalg.norm(design, axis=0)
    inflation = np.diag(np.linalg.pinv(design.T @ design))
    if tangled := [name for name, factor in zip(names, inflation, strict=True) if factor > _MOST_INFLATION]:
        warnings.append(
            warn(
                "parameters_confounded",
                "The data varies too little to tell these apart well: {names}.",
                names=", ".join(tangled),
            )
        )
    return warnings


def about_residuals(points: Points, residuals: Array, goodness: GoodnessOfFit, steady: bool) -> list[Message]:
    warnings, sizes = [], np.abs(residuals * (1 if steady else points.x["irradiance"]))
    if outliers := _far_from_the_fit(residuals, sizes, goodness.dof):
        far = points.rows.iloc[outliers]
        # Among the many points of a recording, a few lie far by chance.
        in_one_table = "start" not in far and points.rows["file"].nunique() == 1
        warnings.append(
            warn(
                "points_far_from_fit",
                "These points lie far from the fit, and are kept in it: {numbers}.",
                say("Check them. Adding {flags} leaves them out.", flags=leave_out_flags(far)) if in_one_table else "",
                weight="doubt" if "start" not in far and np.abs(residuals[outliers]).max() > _GROSS else "warning",
                numbers=_named(points, outliers) if "start" not in far else _numbered(outliers),
            )
        )
    if goodness.probability is not None and goodness.probability < _SUSPECT:
        warnings.append(
            warn(
                "points_scatter",
                "The points scatter more than their uncertainties explain. The intervals allow for that.",
            )
        )
    return warnings


def about_influence(points: Points, solution: Solution, influence: Influence) -> list[Message]:
    warnings = []
    if influence.ruling:
        name = solution.free[influence.most_moved]
        value = solution.regression.parameters.values[name]
        warnings.append(
            warn(
                "influential_points_disagree",
                "Points of great influence: {points}. They disagree with the others, and without them {name} would be "
                "about {without} in place of {value}.",
                "Check them.",
                "Adding {flags} leaves them out.",
                flags=leave_out_flags(points.rows.iloc[influence.ruling]),
                points=_named(points, influence.ruling),
                name=name,
                without=significant(value + influence.shifts[influence.most_moved], 3),
                value=significant(value, 3),
            )
        )
    if influence.lone:
        warnings.append(
            warn(
                "influential_points_alone",
                "Points of great influence: {points}. No others were taken in like conditions, so an error in them "
                "would go unseen.",
                "Add more such points.",
                points=_named(points, influence.lone),
            )
        )
    return warnings


def about_wind(points: Points, solution: Solution, labels: np.ndarray, steady: bool) -> list[Message]:
    """Whether an unglazed collector's wind terms would explain much of a glazed fit's residuals."""
    wind_m_s, irradiance_w_m2 = points.x.get("wind", 0.0), np.asarray(points.x["irradiance"])
    if not points.glazed or not np.ndim(wind_m_s) or (known := np.isfinite(wind_m_s)).sum() < len(solution.free) + 6:
        return []
    rows = np.column_stack([solution.regression.residuals, solution.design]) * solution.weights[:, None]
    residuals, *design = (np.bincount(labels, column)[known] / np.bincount(labels)[known] for column in rows.T)
    to_rows = solution.weights / irradiance_w_m2 if steady else 1.0
    blown = [
        ((wind_m_s - np.nanmean(wind_m_s)) * each * to_rows)[known] for each in (excess_k(points.x), irradiance_w_m2)
    ]

    def left_by(columns: list[Array]) -> Array:
        scaled = np.transpose([column / (np.linalg.norm(column) or 1) for column in columns])
        return residuals - scaled @ np.linalg.lstsq(scaled, residuals)[0]

    before, after = left_by(design), left_by(design + blown)
    share = 1 - (after @ after) / (before @ before or 1)
    effect = np.std((before - after) / (irradiance_w_m2 * to_rows)[known])
    independent = effective_samples(after)[0] - len(design) - len(blown)
    if share < _WIND_SHARE or effect < _MATTERS or share * independent / len(blown) < _WIND_F * (1 - share):
        return []
    return [
        warn(
            "residuals_follow_wind",
            "The residuals follow the wind, which explains {share:.0f} % of their variance.",
            "If the collector has no cover, set glazed = false under {SECTION:collector}: these parameters are then "
            "wrong.",
            "If it has one, they hold for the test's mean wind of {wind:.1f} m/s.",
            share=100 * share,
            wind=float(np.nanmean(wind_m_s)),
        )
    ]


def _far_from_the_fit(residuals: Array, sizes: Array, dof: float) -> list[int]:
    deviation = np.sqrt(np.sum(sizes**2) / min(dof, sizes.size))
    far = np.flatnonzero(sizes > _OUTLIER * max(1.4826 * np.median(sizes), 0.5 * deviation))
    return far.tolist() if far.size and np.abs(residuals[far]).max() > _MATTERS else []


def _named(points: Points, indices: list[int]) -> str:
    return point_names(points.rows.iloc[indices], with_file=points.rows["file"].nunique() > 1)


def _numbered(indices: list[int]) -> str:
    return ", ".join(str(index + 1) for index in indices[:MOST_NAMED]) + "…" * (len(indices) > MOST_NAMED)
