"""From gathered points to their `Curve`."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from analysis import cautions, measurement
from analysis.conformity import check_profile, flow_findings
from analysis.curve import derived
from analysis.curve.fit import CurveFit, fit_dynamic, fit_lines, fit_steady
from analysis.curve.gathering import Gathered
from analysis.curve.levels import FittedModel, fit_construction, judge_levels, keys_to_fit, model_band, only
from analysis.curve.points import Points, levels_of
from analysis.curve.results import Curve, CurveProvenance
from analysis.planning.forecast import models_of
from analysis.uncertainty.gum import Function, Linearised, expanded_by_sample
from analysis.verdict import MODEL_TITLES
from daq.errors import InputError
from daq.wording import joined, say
from model.base import Array, Values
from model.collector import MODELS

_LEVEL_WIDTH_K = {"steady": 5.0, "dynamic": 10.0}
_NEAR_AMBIENT_K = 3.0
_NEAR_NORMAL_DEG = 25.0
_STORED_SHARE = 0.01
_TOP_LEVEL_C = 70.0


def fit_curve(gathered: Gathered, version: str) -> Curve:
    settings, bench, points = gathered.settings, gathered.bench, gathered.points()
    steady, basics = settings.method == "steady", points.basics
    inlet_c, excess_k = np.asarray(points.x["inlet"]), basics["excess_k"].values
    levels = levels_of(inlet_c, _LEVEL_WIDTH_K[settings.method])
    fit = fit_steady(points, len(levels), settings.weighted) if steady else fit_dynamic(points, settings.weighted)
    lines = fit_lines(points, settings.weighted) if steady else {}
    irradiance_w_m2 = float(np.round(np.mean(points.x["irradiance"]), -1)) if steady else 1000.0
    grid_k = np.linspace(min(excess_k.min(), 0), excess_k.max(), 40)
    functions = models_of(points.inputs.bench, points.inputs) if points.inputs else {}
    models = {name: points.linearise(function)["useful_w_m2"] for name, function in functions.items()}
    still = _without_storage(points)
    models = {name: only(model, still) if name in MODELS else model for name, model in models.items()}
    judged = [np.intersect1d(level, still) for level in levels]
    unsteady = [
        say(
            "The steady models are judged only on the {count} points in which the collector neither warms nor cools.",
            count=still.size,
        )
    ]
    unsteady = unsteady if functions.keys() & set(MODELS) and still.size < inlet_c.size else []
    fitted_models, fit_warnings = _fitted_models(gathered, points, [level for level in judged if level.size], functions)
    profile, flows = gathered.profile, []
    if points.inputs and gathered.area_m2:
        flows = flow_findings(profile.limits, np.asarray(points.x["flow"]) / gathered.area_m2)
    lacks = what_lacks(inlet_c, excess_k, levels, profile.limits) if steady else []
    unchecked = list(dict.fromkeys(key for assessment in gathered.assessments for key in assessment.unchecked))
    middle_k = (excess_k.min() + excess_k.max()) / 2
    if settings.other_areas_m2 and not gathered.area_m2:
        raise InputError("Converting to another area takes the area that the points refer to. Add --area or --bench.")
    return Curve(
        method=settings.method,
        emulated=gathered.emulated,
        points=len(points.rows),
        area_m2=gathered.area_m2,
        area_basis=bench.collector.area_basis if bench else None,
        parameters=fit.parameters.quantities(),
        covariance=fit.parameters.covariance(),
        t_ratios=fit.t_ratios,
        goodness=fit.goodness,
        range={
            key: (float(basics[key].values.min()), float(basics[key].values.max()))
            for key in ("excess_k", "irradiance_w_m2")
        },
        band=derived.band(fit.parameters, irradiance_w_m2, grid_k),
        budget=fit.parameters.budget(lambda p: {"": derived.efficiency(p, irradiance_w_m2, middle_k)})[""],
        line=lines["line"].quantities() if "line" in lines else {},
        inlet_line=lines["inlet_line"].quantities() if "inlet_line" in lines else {},
        areas={
            basis: derived.on_area(fit.parameters, gathered.area_m2 or 0.0, area_m2)
            for basis, area_m2 in settings.other_areas_m2.items()
        },
        power_table=derived.power_table(
            fit.parameters, (float(excess_k.min()), float(excess_k.max())), gathered.area_m2
        ),
        stagnation_c=derived.stagnation(fit.parameters),
        steps=gathered.steps,
        levels=judge_levels(points, levels, models, points.sources, settings.tolerance_pct),
        model_bands={name: model_band(points, name, f, irradiance_w_m2, grid_k) for name, f in functions.items()},
        fitted_models=fitted_models,
        left_out=_left_out(points, functions),
        profile=check_profile(profile, unchecked, flows) if gathered.assessments else None,
        lacks=lacks,
        rejected=gathered.rejected,
        dropped=dict(gathered.dropped),
        flagged_rows=[int(row) for row in points.column("row")[points.column("flagged") > 0]],
        warnings=[*gathered.warnings, *_warnings(points, functions, steady), *fit.warnings, *fit_warnings, *flows],
        assumptions=[*gathered.assumptions, *unsteady, *_assumptions(points, functions)],
        exact=points.inputs.exact(points.read) if points.inputs else [],
        events=gathered.events,
        provenance=CurveProvenance(
            version, gathered.files, gathered.flow_readings, bench.text if bench else "", settings, gathered.instruments
        ),
        bench=bench,
        table=_table(points, fit, models, partial(derived.efficiency, fit.parameters.values, irradiance_w_m2)),
        timelines=gathered.timelines,
    )


def what_lacks(inlet_c: Array, excess_k: Array, levels: list[np.ndarray], limits: dict[str, float]) -> list[str]:
    """The points that the profile still asks for."""
    wanted, centres_c = int(limits["points_per_level"]), [float(inlet_c[level].mean()) for level in levels]
    lacks = [(centre_c, wanted - level.size) for centre_c, level in zip(centres_c, levels, strict=True)]
    if np.abs(excess_k).min() > _NEAR_AMBIENT_K and excess_k.min() > 0:
        centres_c.append(float(np.mean(inlet_c - excess_k)))
        lacks.append((centres_c[-1], wanted))
    while len(centres_c) < limits["levels"]:
        ordered = sorted(centres_c)
        widest = int(np.argmax(np.diff(ordered)))
        between_c = (ordered[widest] + ordered[widest + 1]) / 2
        centres_c.append(_TOP_LEVEL_C if ordered[-1] < _TOP_LEVEL_C - 15 else between_c)
        lacks.append((centres_c[-1], wanted))
    return [
        say("one more point near {inlet:.0f} °C", inlet=centre_c)
        if count == 1
        else say("{count} more points near {inlet:.0f} °C", count=count, inlet=centre_c)
        for centre_c, count in sorted(lacks)
        if count > 0
    ]


def _without_storage(points: Points) -> np.ndarray:
    """The points in which a typical heat capacity takes up too little to matter to a steady model."""
    stored_w_m2 = cautions.TYPICAL_CAPACITY_J_M2K * points.column("warming_k_s")
    return np.flatnonzero(np.abs(stored_w_m2 / points.x["irradiance"]) <= _STORED_SHARE)


def _fitted_models(
    gathered: Gathered, points: Points, levels: list[np.ndarray], functions: dict[str, Function]
) -> tuple[dict[str, FittedModel], list[str]]:
    if not gathered.settings.fit:
        return {}, []
    keys, names = keys_to_fit(points, gathered.settings.fit), [name for name in MODELS if name in functions]
    if not names:
        raise InputError(f"--fit needs a model that can run. They lack {_left_out(points, functions)['empirical']}.")
    fits = {n: fit_construction(points, levels, n, functions[n], keys, gathered.settings.tolerance_pct) for n in names}
    return {name: fit for name, (fit, _) in fits.items()}, list(
        dict.fromkeys(w for _, each in fits.values() for w in each)
    )


def _left_out(points: Points, functions: dict[str, Function]) -> dict[str, str]:
    if points.inputs is None:
        return dict.fromkeys(MODELS, say("a bench file, and each point's inlet and outlet temperatures"))
    bench = points.inputs.bench
    missing: dict[str, list[str]] = {name: measurement.missing_for_model(bench, name, points.x) for name in MODELS}
    missing["rated"] = measurement.missing_for_rating(bench, points.x)
    return {name: joined("; ", lacks) for name, lacks in missing.items() if name not in functions}


def _warnings(points: Points, functions: dict[str, Function], steady: bool) -> list[str]:
    warnings = list(points.inputs.warnings) if points.inputs else []
    if not any("irradiance" in source.shifts for source in points.sources):
        warnings.append(
            say(
                "The instruments' errors are not known, so the intervals show only the scatter and are too narrow. "
                "Give a bench file with the channels' uncertainties."
            )
        )
    if steady and (angle_deg := points.column("incidence_deg").max()) > _NEAR_NORMAL_DEG:
        warnings.append(
            say(
                "Some points have the sun {angle:.0f}° off the normal. The steady method does not correct for that, so "
                "they lie a little low; the curve's uncertainty allows for it.",
                angle=angle_deg,
            )
        )
    if not steady and "beam" not in points.x and "diffuse" not in points.x:
        warnings.append(
            say(
                "There is no diffuse sensor, so the split into beam and diffuse is estimated (Erbs). Its error is not "
                "in the intervals: take kd and b0 as rough."
            )
        )
    for name in MODELS:
        if name in functions and points.inputs:
            limits = measurement.solve_model(points.inputs.bench, name, points.x).limits
            warnings += cautions.outside_range(MODEL_TITLES[name], limits, (len(points.rows),))
    return warnings


def _assumptions(points: Points, functions: dict[str, Function]) -> list[str]:
    if points.inputs is None:
        return []
    bench = points.inputs.bench
    theory = measurement.model_assumptions(bench) if functions.keys() - {"rated"} else []
    rating = measurement.rating_assumptions(bench, points.x) if "rated" in functions else []
    return [*points.inputs.assumptions, *theory, *rating]


def _table(
    points: Points, fit: CurveFit, models: dict[str, Linearised], curve: Callable[[Array], Values]
) -> pd.DataFrame:
    basics = points.basics
    efficiency, irradiance_w_m2 = basics["efficiency"], basics["irradiance_w_m2"].values
    table = points.rows[[name for name in ("file", "row", "start", "end", "incidence_deg") if name in points.rows]]
    roles = {"inlet_c": "inlet", "outlet_c": "outlet", "ambient_c": "ambient", "flow_kg_s": "flow", "wind_m_s": "wind"}
    return table.assign(
        **{key: points.x[role] for key, role in roles.items() if np.ndim(points.x.get(role, 0.0))},
        irradiance_w_m2=irradiance_w_m2,
        excess_k=basics["excess_k"].values,
        efficiency=efficiency.values,
        efficiency_U=np.hypot(expanded_by_sample(efficiency, points.sources), 2 * points.noise),
        # The point as it would be in the conditions that the curve is drawn for.
        efficiency_normalised=curve(basics["excess_k"].values) + fit.residuals,
        residual_curve=fit.residuals,
        **{f"residual_{name}": efficiency.values - model.values / irradiance_w_m2 for name, model in models.items()},
    )
