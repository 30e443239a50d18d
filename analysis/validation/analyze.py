"""Runs the steps of `analyze` on a recording, and builds the `Analysis`."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.checks.checklist import run_checks, with_likely_causes
from analysis.checks.evidence import BenchInUse, JudgedData
from analysis.collector.collector import Collector
from analysis.collector_models.calculation import worked_sample
from analysis.collector_models.declarations import MODELS, assumptions_of
from analysis.differences.verdict import RESULTS
from analysis.fitting.polynomial import Fit
from analysis.measurement.manual_flow import readings_for
from analysis.planning.advice import Action, ExpectedUncertainty, rank_actions
from analysis.planning.forecast import Forecast, OperatingPoint
from analysis.results.provenance import InputFile
from analysis.selection.days import other_days
from analysis.selection.profile_check import ProfileCheck, check_profile, flow_findings, window_findings
from analysis.selection.samples import HEAT_BALANCE_ROLES, part_of
from analysis.selection.wild_readings import ALL_WILD
from analysis.selection.window import marked_window
from analysis.validation.explaining import explain
from analysis.validation.measurement import Measurement
from analysis.validation.monte_carlo import check_by_monte_carlo
from analysis.validation.predictions import Predictions, predict
from analysis.validation.results import Analysis, Provenance, Settings, WithoutWildReadings
from analysis.validation.wind_range import from_plate_by_wind
from analysis.validation.window_data import WindowData, select_window_data
from analysis.validation.with_a_tank import tank_analysis, with_its_tank
from daq.common.errors import InputError, NoUsableSamples
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData, convert_readings
from daq.data.flow_unit import measured_flow_unit
from daq.data.recording import Recording
from daq.data.steadiness import assess
from daq.importers.flow_readings import FlowReadings

_IDLE = ("no_sun_and_flow", "window_without_sun", "window_without_flow")
_MOST_REPEATED = 20_000  # samples on which the models are run again, without the wild readings
_FITS = {"irradiance": say("irradiance"), "flow": say("flow")}


def analyze_recording(
    recording: Recording,
    collector: Collector,
    flow_readings: Path | None,
    settings: Settings,
    version: str,
    advise: bool = True,
    check: bool = True,
) -> Analysis:
    """Analyse a recording.

    Without `advise`, no cause and no improvement is looked for unasked. A caller that shows no verdict and runs the
    checks itself can do without `check`.
    """
    given, collector = collector.bench, collector.for_readings(recording.emulated)
    bench = collector.bench
    bench.require_roles(*(["tank"] if bench.has_only_a_tank else HEAT_BALANCE_ROLES))
    if len(recording.times) == 0:
        raise InputError.of("no_scans", "{path} holds no scans.", "Record the run again.", path=recording.path)
    converted = convert_readings(recording, bench)
    readings = None if bench.has_only_a_tank else readings_for(recording, converted, flow_readings)
    marked = marked_window(converted.times, recording.events)
    in_use = BenchInUse(given, recording.emulated, converted.times[0].date())
    provenance = Provenance(
        version=version,
        data=InputFile(recording.path.name, recording.sha256),
        flow_readings=InputFile(readings.path.name, readings.sha256) if readings and flow_readings else None,
        bench_file=bench.text,
        settings=settings,
        instruments=recording.instruments,
    )
    by_the_tank = partial(tank_analysis, recording, collector, converted, in_use, marked, provenance, check)
    if bench.has_only_a_tank:
        return by_the_tank()
    try:
        window_data = select_window_data(collector, converted, readings, settings, in_use, marked, check=check)
    except InputError as error:
        if check and bench.tank and error.message.code in _IDLE:
            with suppress(InputError):  # as at night, or with a flow too slow to turn the meter
                result, cause = by_the_tank(), say("The collector gives no result. {why}", why=error.message.cause)
                return replace(result, warnings=[warn("collector_without_result", cause), *result.warnings])
        if isinstance(error, NoUsableSamples):
            raise with_likely_causes(error, recording.warnings) from None
        raise
    result = _collector_analysis(recording, converted, readings, window_data, in_use, provenance, advise)
    return with_its_tank(result, converted, marked, window_data.all_wild) if bench.tank and check else result


def _collector_analysis(
    recording: Recording,
    converted: ConvertedData,
    readings: FlowReadings | None,
    window_data: WindowData,
    in_use: BenchInUse,
    provenance: Provenance,
    advise: bool,
) -> Analysis:
    collector, settings = window_data.inputs.collector, provenance.settings
    bench = collector.bench
    span = (window_data.times[0], window_data.times[-1])
    window_data.findings.extend(run_checks(JudgedData(collector, [recording.sha256], span, recording.emulated)))
    measurement = Measurement(window_data)
    predictions = predict(measurement, MODELS.values(), settings)
    without = _without_wild_readings(converted, readings, window_data, settings, in_use) if window_data.wild else None
    # A run that followed the fault-finding plan was made for this.
    asked = settings.diagnose or (advise and bool(recording.meta.get("find_faults")))
    explained = explain(window_data, predictions, settings, asked, unasked=advise)
    monte_carlo = None
    if settings.monte_carlo:
        with stage("Monte Carlo"):
            monte_carlo = check_by_monte_carlo(measurement, predictions, settings.draws, settings.seed)
    doubts = [monte_carlo.conclusion] if monte_carlo and not monte_carlo.efficiency["measured"].linear_valid else []
    budgets = {"measured": measurement.budget, "fitted": measurement.fitted_budget, **predictions.budgets}
    fits, inputs, judged = window_data.fits | predictions.fits, window_data.inputs, list(predictions.verdicts)
    findings = [
        _with_effects(each.message, measurement, predictions, without)
        if each.message.code == "wild_reading"
        else each.message
        for each in window_data.findings
    ]
    about_results = [
        *(warning for warning in predictions.warnings if warning.code != "wild_reading"),
        *measurement.warnings,
        *explained.warnings,
        *_lowered_degrees(fits, settings),
    ]
    assumptions = [*converted.assumptions, *inputs.assumptions]
    exact = inputs.exact(measurement.read) + ([] if bench.lamps else [say("the site's position"), say("the clock")])
    if judged:
        assumptions += [
            *assumptions_of([MODELS[key] for key in judged], collector, inputs.values),
            collector.heat_capacity.note,
        ]
        exact.append(say("the models' own correlations"))
    # A live view has no use for these two, and repeats the analysis often.
    from_plate, useful_w_m2 = (predictions.from_plate, predictions.useful_w_m2) if advise else ({}, {})
    return Analysis(
        emulated=recording.emulated,
        samples=len(window_data.times),
        interval_s=recording.interval_s,
        window=window_data.window,
        dropped=window_data.dropped,
        mean=measurement.mean,
        efficiency={key: budgets[key].quantity for key in ("measured", "fitted", *judged)},
        from_plate=predictions.from_plate,
        models=predictions.means,
        verdicts=predictions.verdicts,
        left_out=predictions.left_out,
        fits=fits,
        budget=budgets,
        monte_carlo=monte_carlo,
        advice=_advice(measurement, predictions, without, settings.tolerance_pct) if advise else [],
        profile=_profile(measurement),
        warnings=list(
            dict.fromkeys(
                [
                    *findings,
                    *doubts,
                    *other_days(window_data.days, window_data.window),
                    *recording.warnings,
                    *window_data.warnings,
                    *inputs.warnings,
                    *about_results,
                ]
            )
        ),
        assumptions=assumptions,
        exact=exact,
        events=[event.in_zone(bench.zone) for event in recording.events],
        provenance=provenance,
        bench=bench,
        collector=collector,
        table=pd.DataFrame(measurement.columns | predictions.columns, window_data.times, copy=False),
        overview=window_data.overview,
        flow_unit=measured_flow_unit(bench, recording),
        wild_readings=window_data.wild,
        without_wild_readings=without.summary if without else None,
        exergy_efficiency=measurement.exergy_efficiency,
        days=window_data.days,
        collector_key=collector.key,
        diagnosis=explained.diagnosis,
        fitted_models=explained.fitted,
        heat_mj=measurement.heat_mj,
        sunlight_mj=measurement.sunlight_mj,
        duration_h=measurement.duration_s / 3600,
        hours=measurement.hours,
        from_plate_by_wind=from_plate_by_wind(collector, measurement.x, from_plate, settings.plate_degree),
        worked_sample=worked_sample(collector, measurement.x, useful_w_m2),
    )


def _lowered_degrees(fits: dict[str, Fit], settings: Settings) -> list[Message]:
    degrees = {"irradiance": settings.irradiance_degree, "flow": settings.flow_degree}
    return [
        warn(
            "polynomial_degree_lowered",
            "The fit of {what} has degree {degree}, not {asked}: it has too few points.",
            weight="note",
            what=_FITS.get(key, say("efficiency from plate")),
            degree=fit.degree,
            asked=asked,
        )
        for key, fit in fits.items()
        if fit.degree < (asked := degrees.get(key, settings.plate_degree))
    ]


@dataclass(frozen=True)
class _Repeat:
    """The same window, analysed again without its wild readings."""

    measurement: Measurement
    predictions: Predictions

    @property
    def summary(self) -> WithoutWildReadings:
        results: dict[str, str] = {key: verdict.result for key, verdict in self.predictions.verdicts.items()}
        return WithoutWildReadings(self.measurement.budget.quantity, results)


@stage(say("leaving out the wild readings"))
def _without_wild_readings(
    converted: ConvertedData, readings: FlowReadings | None, data: WindowData, settings: Settings, in_use: BenchInUse
) -> _Repeat | None:
    """Analyse the window again. It gives None if too few samples are left."""
    collector = data.inputs.collector
    settings = replace(
        settings, start=data.window.start, end=data.window.end, day=None, leave_out=(*settings.leave_out, ALL_WILD)
    )
    judged = len(data.times) <= _MOST_REPEATED
    with suppress(InputError):
        measurement = Measurement(
            select_window_data(collector, converted, readings, settings, in_use, None, data.all_wild, judged)
        )
        models = MODELS.values() if judged else ()
        return _Repeat(measurement, predict(measurement, models, settings))
    return None


def _with_effects(
    wild: Message, measurement: Measurement, predictions: Predictions, without: _Repeat | None
) -> Message:
    """Add to the warning of wild readings what they do to the result."""
    words = []
    if without:
        words.append(
            say(
                "They count in these results: the measured efficiency is {kept} with them, and {without} without them.",
                kept=measurement.budget.quantity.percent(),
                without=without.summary.efficiency.percent(),
            )
        )
        words += [
            say(
                "Without them, the verdict on {model} is “{result}”.",
                model=MODELS[key].title_in_text,
                result=RESULTS[result],
            )
            for key, result in without.summary.verdicts.items()
            if key in predictions.verdicts and result != predictions.verdicts[key].result
        ]
    return wild.reworded(joined(" ", [wild.cause, *words]))


@stage(say("looking for improvements"))
def _advice(
    measurement: Measurement, predictions: Predictions, without: _Repeat | None, tolerance_pct: float
) -> list[Action]:
    """What would narrow this test's own budget. A verdict that is withheld needs a correction, and no better sensor."""
    undecided = [
        key
        for key, verdict in predictions.verdicts.items()
        if verdict.result == "inconclusive" and all(each.code == "wild_reading" for each in verdict.withheld)
    ]
    if not (undecided and measurement.budget.value):
        return []
    budgets = _budgets(measurement, predictions, undecided)
    withheld = any(predictions.verdicts[key].withheld for key in undecided)
    if without and set(undecided) <= set(without.predictions.verdicts):
        reach = ExpectedUncertainty.of(_budgets(without.measurement, without.predictions, undecided), tolerance_pct)
        if withheld or reach.score < ExpectedUncertainty.of(budgets, tolerance_pct).score / 2:
            return [Action("leave_out", say("Leave out the wild readings{SET_BY:leave-out wild}."), reach, reach)]
    if withheld:
        return []
    mean = {key: quantity.value for key, quantity in measurement.mean.items()}
    irradiance, inlet, ambient, wind = (
        mean.get(key, 0.0) for key in ("irradiance_w_m2", "inlet_c", "ambient_c", "wind_m_s")
    )
    point = OperatingPoint(irradiance, inlet, ambient, wind, mean["mass_flow_kg_s"])
    # A collector that gains no heat at those conditions has no efficiency to sharpen.
    with suppress(InputError):
        return rank_actions(measurement.collector, point, tolerance_pct, budgets)
    return []


def _budgets(measurement: Measurement, predictions: Predictions, keys: list[str]) -> Forecast:
    return Forecast(
        measurement.mean["temperature_rise_k"].value,
        measurement.budget,
        {key: predictions.verdicts[key].budget for key in keys},
        {key: predictions.budgets[key].value for key in keys},
    )


def _profile(measurement: Measurement) -> ProfileCheck | None:
    """Compare the window with the profile's criteria. A window of more than a day is no steady-state test."""
    converted, window, collector = measurement.data.converted, measurement.data.window, measurement.collector
    if window.end - window.start > pd.Timedelta(days=1):
        return None
    near = (converted.times >= window.start - pd.Timedelta(hours=5)) & (converted.times <= window.end)
    assessment = assess(part_of(converted, near))
    flow_kg_s_m2 = np.array([measurement.mean["mass_flow_kg_s"].value / collector.area_m2])
    findings = window_findings(assessment, window) + flow_findings(assessment.limits, flow_kg_s_m2)
    return check_profile(collector.bench.profile, assessment.unchecked, findings, collector.glazed)
