"""Runs the steps of `analyze` on a recording, and builds the `Analysis`."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector_models.declarations import MODELS
from analysis.measurement.manual_flow import readings_for
from analysis.planning.advice import Action, ExpectedUncertainty, rank_actions
from analysis.planning.forecast import Forecast, OperatingPoint
from analysis.results.provenance import InputFile
from analysis.selection.profile_check import ProfileCheck, check_profile, flow_findings, window_findings
from analysis.selection.samples import HEAT_BALANCE_ROLES, part_of
from analysis.selection.wild_readings import ALL_WILD, WildReading, describe_wild
from analysis.selection.window import marked_window
from analysis.validation.model_comparison import ModelComparison
from analysis.validation.results import Analysis, Provenance, Settings, WithoutWildReadings
from analysis.validation.verdict import RESULTS
from analysis.validation.window_data import WindowData, select_window_data
from daq.bench import Bench
from daq.common.errors import InputError, NoUsableSamples
from daq.common.progress import stage
from daq.common.sentences import joined, say
from daq.data.converted import convert_readings
from daq.data.flow_unit import measured_flow_unit
from daq.data.recording import Recording
from daq.data.steadiness import assess

_MOST_REPEATED = 20_000  # samples on which the models are run again, without the wild readings


def analyze_recording(
    recording: Recording,
    bench: Bench,
    flow_readings: Path | None,
    settings: Settings,
    version: str,
    advise: bool = True,
) -> Analysis:
    bench.require_roles(*HEAT_BALANCE_ROLES)
    if len(recording.times) == 0:
        raise InputError(say("{path} holds no scans. Record the run again.", path=recording.path))
    converted = convert_readings(recording, bench)
    readings = readings_for(recording, converted, flow_readings)
    marked = marked_window(converted.times, recording.events)
    try:
        window_data = select_window_data(converted, readings, settings, marked)
    except NoUsableSamples as error:
        if not recording.warnings:
            raise
        lead = say("The cause may be in these warnings:")
        raise NoUsableSamples(joined("\n", (str(error), lead, *recording.warnings))) from None
    comparison = _compare(window_data, settings)
    without = None
    if window_data.wild:
        window = window_data.window
        tamed = replace(settings, start=window.start, end=window.end, leave_out=(*settings.leave_out, ALL_WILD))
        # Too few samples may be left.
        with suppress(InputError), stage(say("leaving out the wild readings")):
            without = _compare(
                select_window_data(converted, readings, tamed), tamed, len(window_data.times) <= _MOST_REPEATED
            )
    with stage("Monte Carlo"):
        monte_carlo = comparison.monte_carlo() if settings.monte_carlo else None
    doubts = [monte_carlo.conclusion] if monte_carlo and not monte_carlo.efficiency["measured"].linear_valid else []
    return Analysis(
        emulated=recording.emulated,
        samples=len(window_data.times),
        interval_s=recording.interval_s,
        window=window_data.window,
        dropped=window_data.dropped,
        mean=comparison.mean,
        efficiency=comparison.efficiency,
        from_plate=comparison.from_plate,
        models=comparison.models,
        verdicts=comparison.verdicts,
        left_out=comparison.left_out,
        fits=comparison.fits,
        budget=comparison.budgets,
        monte_carlo=monte_carlo,
        advice=_advice(bench, comparison, without, settings) if advise else [],
        profile=_profile(window_data, comparison),
        warnings=[
            *doubts,
            *([_wild_warning(window_data.wild, comparison, without)] if window_data.wild else []),
            *recording.warnings,
            *window_data.warnings,
            *window_data.inputs.warnings,
            *(warning for warning in comparison.all_warnings() if warning not in recording.warnings),
        ],
        assumptions=[*converted.assumptions, *window_data.inputs.assumptions, *comparison.assumptions],
        exact=comparison.exact(),
        events=[event.in_zone(bench.zone) for event in recording.events],
        provenance=Provenance(
            version=version,
            data=InputFile(recording.path.name, recording.sha256),
            flow_readings=InputFile(readings.path.name, readings.sha256) if readings and flow_readings else None,
            bench_file=bench.text,
            settings=settings,
            instruments=recording.instruments,
        ),
        bench=bench,
        table=comparison.table,
        overview=window_data.overview,
        flow_unit=measured_flow_unit(bench, recording),
        wild_readings=window_data.wild,
        without_wild_readings=WithoutWildReadings(without.efficiency["measured"], _results(without))
        if without
        else None,
    )


def _compare(window_data: WindowData, settings: Settings, with_models: bool = True) -> ModelComparison:
    comparison = ModelComparison(window_data.converted.bench, window_data, settings)
    for model in MODELS.values() if with_models else ():
        with stage(say("solving the {key} model", key=model.key)):
            comparison.add_model(model)
    return comparison


def _results(comparison: ModelComparison) -> dict[str, str]:
    return {key: verdict.result for key, verdict in comparison.verdicts.items()}


def _wild_warning(wild: list[WildReading], comparison: ModelComparison, without: ModelComparison | None) -> str:
    words = [describe_wild(wild)]
    if without:
        both = {
            "kept": comparison.efficiency["measured"].percent(),
            "without": without.efficiency["measured"].percent(),
        }
        words.append(
            say(
                "It counts in these results: the measured efficiency is {kept} with it, and {without} without it.",
                **both,
            )
        )
        words += [
            say(
                "Without it, the verdict on {model} is “{result}”.",
                model=MODELS[key].title_in_text,
                result=RESULTS[result],
            )
            for key, result in _results(without).items()
            if key in comparison.verdicts and result != comparison.verdicts[key].result
        ]
    return joined(" ", [*words, say("To leave such readings out, add --leave-out wild.")])


@stage(say("looking for improvements"))
def _advice(
    bench: Bench, comparison: ModelComparison, without: ModelComparison | None, settings: Settings
) -> list[Action]:
    """What would narrow this test's own budget. A verdict that is withheld needs a correction, and no better sensor."""
    undecided = [
        key for key, each in comparison.verdicts.items() if each.result == "inconclusive" and not each.withheld
    ]
    if not (undecided and comparison.efficiency["measured"].value):
        return []
    if without and set(undecided) <= set(without.verdicts):
        with_them, reach = (
            ExpectedUncertainty.of(_budgets(each, undecided), settings.tolerance_pct) for each in (comparison, without)
        )
        if reach.score < with_them.score / 2:
            return [Action("leave_out", say("Leave out the lone readings, with --leave-out wild."), reach, reach)]
    mean = {key: quantity.value for key, quantity in comparison.mean.items()}
    irradiance, inlet, ambient, wind = (
        mean.get(key, 0.0) for key in ("irradiance_w_m2", "inlet_c", "ambient_c", "wind_m_s")
    )
    point = OperatingPoint(irradiance, inlet, ambient, wind, mean["mass_flow_kg_s"])
    # A collector that gains no heat at those conditions has no efficiency to sharpen.
    with suppress(InputError):
        return rank_actions(bench, point, settings.tolerance_pct, _budgets(comparison, undecided))
    return []


def _budgets(comparison: ModelComparison, keys: list[str]) -> Forecast:
    return Forecast(
        comparison.mean["temperature_rise_k"].value,
        comparison.budgets["measured"],
        {key: comparison.verdicts[key].budget for key in keys},
        {key: comparison.efficiency[key].value for key in keys},
    )


def _profile(window_data: WindowData, comparison: ModelComparison) -> ProfileCheck | None:
    """None for a window of more than a day, which is no steady-state test."""
    converted, window, bench = window_data.converted, window_data.window, window_data.converted.bench
    if window.end - window.start > pd.Timedelta(days=1):
        return None
    near = (converted.times >= window.start - pd.Timedelta(hours=5)) & (converted.times <= window.end)
    assessment = assess(part_of(converted, near))
    flow_kg_s_m2 = np.array([comparison.mean["mass_flow_kg_s"].value / bench.collector.area_m2.value])
    findings = window_findings(assessment, window) + flow_findings(assessment.limits, flow_kg_s_m2)
    return check_profile(bench.profile, assessment.unchecked, findings, bench.collector.glazed)
