"""The `curve` command: fits the test points, compares the models, and builds the `Curve`."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from analysis.curve import derived
from analysis.curve.fit import CurveFit, fit_dynamic, fit_lines, fit_steady
from analysis.curve.input_files import CurveData
from analysis.curve.missing_points import missing_points
from analysis.curve.model_comparison import compare_models
from analysis.curve.points import Points, levels_of
from analysis.curve.results import Curve, CurveProvenance
from analysis.selection.profile_check import check_profile, flow_findings
from analysis.uncertainty.gum import Linearised, expanded_by_sample
from daq.common.errors import InputError
from daq.translation.sentences import say
from model.base import Array, Values

_LEVEL_WIDTH_K = {"steady": 5.0, "dynamic": 10.0}
_NEAR_NORMAL_DEG = 25.0


def fit_curve(curve_data: CurveData, version: str) -> Curve:
    settings, bench, points = curve_data.settings, curve_data.bench, curve_data.points()
    if settings.other_areas_m2 and not curve_data.area_m2:
        raise InputError("Converting to another area takes the area that the points refer to. Add --area or --bench.")
    steady, basics, inputs = settings.method == "steady", points.basics, points.inputs
    inlet_c, excess_k = np.asarray(points.x["inlet"]), basics["excess_k"].values
    levels = levels_of(inlet_c, _LEVEL_WIDTH_K[settings.method])
    fit = fit_steady(points, len(levels), settings.weighted) if steady else fit_dynamic(points, settings.weighted)
    lines = fit_lines(points, settings.weighted) if steady else {}
    ranges = {
        key: (float(basics[key].values.min()), float(basics[key].values.max()))
        for key in ("excess_k", "irradiance_w_m2")
    }
    low_k, high_k = ranges["excess_k"]
    irradiance_w_m2 = float(np.round(np.mean(points.x["irradiance"]), -1)) if steady else 1000.0
    grid_k = np.linspace(min(low_k, 0), high_k, 40)
    comparison = compare_models(points, levels, settings, irradiance_w_m2, grid_k)
    profile, flows = curve_data.profile, []
    if inputs and curve_data.area_m2:
        flows = flow_findings(profile.limits, np.asarray(points.x["flow"]) / curve_data.area_m2)
    return Curve(
        method=settings.method,
        emulated=curve_data.emulated,
        points=len(points.rows),
        area_m2=curve_data.area_m2,
        area_basis=bench.collector.area_basis if bench else None,
        parameters=fit.parameters.quantities(),
        covariance=fit.parameters.covariance(),
        t_ratios=fit.t_ratios,
        goodness=fit.goodness,
        range=ranges,
        band=derived.band(fit.parameters, irradiance_w_m2, grid_k),
        budget=derived.budget(fit.parameters, irradiance_w_m2, (low_k + high_k) / 2),
        line=lines["line"].quantities() if "line" in lines else {},
        inlet_line=lines["inlet_line"].quantities() if "inlet_line" in lines else {},
        areas={
            basis: derived.on_area(fit.parameters, curve_data.area_m2 or 0.0, area_m2)
            for basis, area_m2 in settings.other_areas_m2.items()
        },
        power_table=derived.power_table(fit.parameters, (low_k, high_k), curve_data.area_m2),
        stagnation_c=derived.stagnation(fit.parameters),
        steps=curve_data.steps,
        levels=comparison.levels,
        model_bands=comparison.bands,
        fitted_models=comparison.fitted,
        left_out=comparison.left_out,
        profile=check_profile(profile, curve_data.unchecked, flows) if curve_data.assessments else None,
        lacks=missing_points(inlet_c, excess_k, levels, profile.limits) if steady else [],
        rejected=curve_data.rejected,
        dropped=dict(curve_data.dropped),
        flagged_rows=[int(row) for row in points.column("row")[points.column("flagged") > 0]],
        warnings=[*curve_data.warnings, *_warnings(points, steady), *comparison.warnings, *fit.warnings, *flows],
        assumptions=[*curve_data.assumptions, *(inputs.assumptions if inputs else []), *comparison.assumptions],
        exact=inputs.exact(points.read) if inputs else [],
        events=curve_data.events,
        provenance=CurveProvenance(
            version,
            curve_data.files,
            curve_data.flow_readings,
            bench.text if bench else "",
            settings,
            curve_data.instruments,
        ),
        bench=bench,
        table=_table(
            points, fit, comparison.useful_w_m2, partial(derived.efficiency, fit.parameters.values, irradiance_w_m2)
        ),
        timelines=curve_data.timelines,
    )


def _warnings(points: Points, steady: bool) -> list[str]:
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
    return warnings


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
