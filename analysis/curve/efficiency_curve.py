"""The `curve` command: fits the test points, compares the models, and builds the `Curve`."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import pandas as pd

from analysis.checks.checklist import Subject, blames_an_input, in_order, run_checks, with_likely_causes
from analysis.checks.evidence import NEAR_S, Finding, FittedCurve, JudgedData, Samples
from analysis.collector_models.declarations import MODELS
from analysis.curve import derived
from analysis.curve.construction_fit import fit_models
from analysis.curve.equations import days_of
from analysis.curve.fit import CurveFit, fit_lines, fit_points
from analysis.curve.input_files import CurveData
from analysis.curve.levels import judge_curve, judge_levels, levels_of, missing_points
from analysis.curve.method_notes import NO_STANDARD, equation_notes, few_days, fit_assumptions, interval_notes
from analysis.curve.other_methods import with_a_method_that_works
from analysis.curve.points import Points, TooLittleDataError, stands_in
from analysis.curve.points_table import irradiance_notes
from analysis.curve.predictions import model_band, predict
from analysis.curve.results import Curve, CurveProvenance, CurveSettings
from analysis.diagnosis.diagnose import diagnose
from analysis.diagnosis.observations import Observations, observations_of
from analysis.diagnosis.results import Diagnosis, doubts_about, nothing_to_diagnose, to_diagnose
from analysis.differences.verdict import Verdict
from analysis.selection.profile_check import check_profile, flow_findings
from analysis.uncertainty.gum import expanded_by_sample
from analysis.uncertainty.linearisation import Linearised
from daq.common.errors import InputError
from daq.common.messages import Message, findings_among, warn
from model.base import Array, Values


def fit_curve(read: Callable[[CurveSettings], CurveData], settings: CurveSettings, version: str, judged: bool) -> Curve:
    """Fit the efficiency curve, and judge the models on it.

    `read` collects the data's points for a method. A caller that wants only the curve can say that it is not `judged`,
    and no cause is then looked for.
    """
    warnings: list[Message] = []
    try:
        curve_data = read(settings)
        warnings = [*(each.message for each in in_order(curve_data.findings)), *curve_data.warnings]
        return _curve_of(curve_data, version, judged)
    except TooLittleDataError as error:
        # Another method would only hide a wrong input.
        advised = error if blames_an_input(warnings) else with_a_method_that_works(error, settings, read)
        raise with_likely_causes(advised, warnings) from None
    except InputError as error:
        raise with_likely_causes(error, findings_among(warnings)) from None


def _curve_of(curve_data: CurveData, version: str, is_judged: bool) -> Curve:
    settings, collector, points = curve_data.settings, curve_data.collector, curve_data.points()
    bench = collector.bench if collector else None
    if settings.other_areas_m2 and not curve_data.area_m2:
        raise InputError.of(
            "area_needed_to_convert",
            "Converting to another area takes the area that the points refer to.",
            "Add {OPTION:area} or {OPTION:bench}.",
        )
    steady, basics, inputs = settings.method == "steady", points.basics, points.inputs
    inlet_c, excess_k = np.asarray(points.x["inlet"]), basics["excess_k"].values
    levels, samples, days = levels_of(points, settings.method), curve_data.samples(), np.unique(days_of(points)).size
    fit = fit_points(settings.method, points, samples, len(levels), settings.weighted)
    points.findings.extend(_findings(curve_data, points, fit, is_judged))
    lines = fit_lines(points, settings.weighted) if steady else {}
    ranges = {
        key: (float(basics[key].values.min()), float(basics[key].values.max()))
        for key in ("excess_k", "irradiance_w_m2")
    }
    if "flow" in points.x:
        ranges["flow_kg_s"] = float(np.min(points.x["flow"])), float(np.max(points.x["flow"]))
    low_k, high_k = ranges["excess_k"]
    irradiance_w_m2 = float(np.round(np.mean(points.x["irradiance"]), -1)) if steady else 1000.0
    grid_k = np.linspace(min(low_k, 0), high_k, 40)
    predictions, tolerance_pct = predict(points), settings.tolerance_pct
    judged = judge_levels(points, levels, predictions.useful_w_m2, points.sources, tolerance_pct)
    has_inlets = not stands_in(points.rows, "inlet").any()
    fitted, fitting_warnings = (
        fit_models(points, levels, predictions, settings.fit, tolerance_pct) if settings.fit else ({}, [])
    )
    verdicts = judge_curve(judged, tolerance_pct)
    diagnosis, diagnosis_warnings = _diagnosis(curve_data, points, verdicts) if is_judged else ({}, [])
    profile, flows = curve_data.profile, []
    if inputs and curve_data.area_m2:
        flows = flow_findings(profile.limits, np.asarray(points.x["flow"]) / curve_data.area_m2)
    widened = derived.beyond_the_test(fit.parameters, (low_k, high_k))
    stagnation_c, stagnation_note = derived.stagnation_or_why_not(widened, fit.undetermined, points.glazed)
    assumptions = [*curve_data.assumptions, *(inputs.assumptions if inputs else []), *predictions.assumptions]
    assumptions += [*fit_assumptions(curve_data, points, days), *filter(None, [stagnation_note])]
    return Curve(
        method=settings.method,
        emulated=curve_data.emulated,
        points=len(points.rows),
        area_m2=curve_data.area_m2,
        area_basis=collector.section.area_basis if collector else None,
        parameters=fit.parameters.quantities(),
        covariance=fit.parameters.covariance(),
        t_ratios=fit.t_ratios,
        goodness=fit.goodness,
        range=ranges,
        band=derived.band(widened, irradiance_w_m2, grid_k),
        budget=derived.budget(fit.parameters, irradiance_w_m2, (low_k + high_k) / 2),
        line=lines["line"].quantities() if "line" in lines else {},
        inlet_line=lines["inlet_line"].quantities() if "inlet_line" in lines else {},
        areas={
            basis: derived.on_area(fit.parameters, curve_data.area_m2 or 0.0, area_m2)
            for basis, area_m2 in settings.other_areas_m2.items()
        },
        power_table=derived.power_table(widened, (low_k, high_k), curve_data.area_m2),
        stagnation_c=stagnation_c,
        steps=curve_data.steps,
        levels=judged if has_inlets else [],
        model_bands={key: model_band(points, MODELS[key], irradiance_w_m2, grid_k) for key in predictions.functions},
        worked_point=predictions.worked_point,
        fitted_models=fitted,
        left_out=predictions.left_out,
        profile=check_profile(profile, curve_data.unchecked, flows, points.glazed) if curve_data.assessments else None,
        lacks=missing_points(inlet_c, excess_k, levels, profile.limits) if steady and has_inlets else [],
        rejected=curve_data.rejected,
        dropped=dict(curve_data.dropped),
        flagged_rows=[int(row) for row in points.column("row")[points.column("flagged") > 0]],
        warnings=list(
            dict.fromkeys(
                [
                    *(each.message for each in points.findings),
                    *curve_data.warnings,
                    *_warnings(points, settings.method, days),
                    *(cause for level in judged for each in level.verdicts.values() for cause in each.withheld),
                    *predictions.warnings,
                    *fitting_warnings,
                    *diagnosis_warnings,
                    *doubts_about(fitted, diagnosis),
                    *fit.warnings,
                    *flows,
                ]
            )
        ),
        assumptions=list(dict.fromkeys(assumptions)),
        exact=inputs.exact(points.read) if inputs else [],
        events=curve_data.events,
        meter_readings=curve_data.meter_readings,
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
            points, fit, predictions.useful_w_m2, partial(derived.efficiency, fit.parameters.values, irradiance_w_m2)
        ),
        timelines=curve_data.timelines,
        glazed=points.glazed,
        undetermined=fit.undetermined,
        influential=[index + 1 for index in fit.influential],
        days=days,
        samples=int((samples.column("point") >= 0).sum()) if samples else 0,
        rms_w_m2=fit.rms_w_m2,
        stagnation_note=stagnation_note,
        method_notes=equation_notes(settings.method, points, settings.average_s) + interval_notes(days),
        verdicts=verdicts,
        dropped_samples=dict(curve_data.dropped_samples),
        collector=collector,
        collector_key=collector.key if collector else "",
        fitted=widened,
        condition_notes=irradiance_notes(points.rows),
        diagnosis=diagnosis,
    )


def _diagnosis(
    curve_data: CurveData, points: Points, verdicts: Mapping[str, Verdict]
) -> tuple[dict[str, Diagnosis], list[Message]]:
    """Diagnose the models that need it, on the readings around the points, or on a table's points themselves."""
    verdicts = to_diagnose(verdicts, curve_data.settings.diagnose)
    if not (verdicts and points.inputs):
        return {}, nothing_to_diagnose(curve_data.settings.diagnose)
    if curve_data.readings:
        return diagnose(observations_of([each() for each in curve_data.readings], NEAR_S), verdicts)
    return diagnose(Observations(points.inputs.collector, points.rows, points.inputs), verdicts)


def _findings(curve_data: CurveData, points: Points, fit: CurveFit, is_judged: bool) -> list[Finding]:
    """Those of the files, and those that show only in the points and in their fit."""
    columns = {key: points.basics[key].values for key in ("excess_k", "irradiance_w_m2")}
    fitted = FittedCurve(
        parameters={name: each for name, each in fit.parameters.quantities().items() if name not in fit.undetermined},
        glazed=points.glazed,
        area_m2=curve_data.area_m2,
        points=points.rows[["file"]].assign(**columns, residual=fit.residuals),
        timed="start" in points.rows,
    )
    subjects: list[Subject] = [Samples(points.x), fitted] if points.inputs else [fitted]
    if is_judged and points.inputs:
        span = (points.rows["start"].min(), points.rows["end"].max()) if fitted.timed else None
        hashes = [each.sha256 for each in curve_data.files]
        subjects.append(JudgedData(points.inputs.collector, hashes, span, curve_data.emulated))
    return in_order([*curve_data.findings, *run_checks(*subjects)])


def _warnings(points: Points, method: str, days: int) -> list[Message]:
    warnings, steady = list(points.inputs.warnings) if points.inputs else [], method == "steady"
    if not points.has_instrument_errors:
        warnings.append(
            warn(
                "instrument_errors_unknown",
                "The instruments' errors are not known, so the intervals show only the scatter and are too narrow.",
                "Give a bench file with the channels' uncertainties.",
            )
        )
    warnings += ([NO_STANDARD] if method == "transient" else []) + ([] if steady else few_days(days))
    if not steady and "beam" not in points.x and "diffuse" not in points.x:
        warnings.append(
            warn(
                "diffuse_estimated",
                "There is no diffuse sensor, so the split into beam and diffuse is estimated by Erbs's "
                "correlation{SOURCE:erbs}. The intervals "
                "allow for only a part of its error: take kd and b0 as rough.",
            )
        )
    return warnings


def _table(
    points: Points, fit: CurveFit, models: dict[str, Linearised], curve: Callable[[Array], Values]
) -> pd.DataFrame:
    basics = points.basics
    efficiency, irradiance_w_m2 = basics["efficiency"], basics["irradiance_w_m2"].values
    table = points.rows[
        [name for name in ("file", "row", "point", "start", "end", "incidence_deg") if name in points.rows]
    ]
    roles = {"inlet_c": "inlet", "outlet_c": "outlet", "ambient_c": "ambient", "flow_kg_s": "flow", "wind_m_s": "wind"}
    given = {key: role for key, role in roles.items() if np.ndim(points.x.get(role, 0.0))}
    return table.assign(
        **{key: np.where(stands_in(points.rows, role), np.nan, points.x[role]) for key, role in given.items()},
        irradiance_w_m2=np.where(stands_in(points.rows, "irradiance"), np.nan, irradiance_w_m2),
        excess_k=basics["excess_k"].values,
        efficiency=efficiency.values,
        efficiency_U=np.hypot(expanded_by_sample(efficiency, points.sources), 2 * points.noise),
        # The point as it would be in the conditions that the curve is drawn for.
        efficiency_normalised=curve(basics["excess_k"].values) + fit.residuals,
        residual_curve=fit.residuals,
        influential=np.isin(np.arange(len(table)), fit.influential),
        **{f"residual_{name}": efficiency.values - model.values / irradiance_w_m2 for name, model in models.items()},
    )
