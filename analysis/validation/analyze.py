"""Runs the steps of `analyze` on a recording, and builds the `Analysis`."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector_models.declarations import MODELS
from analysis.measurement.manual_flow import readings_for
from analysis.planning.advice import Action, rank_actions
from analysis.planning.forecast import OperatingPoint
from analysis.results.provenance import InputFile
from analysis.selection.profile_check import ProfileCheck, check_profile, flow_findings, window_findings
from analysis.selection.samples import HEAT_BALANCE_ROLES, part_of
from analysis.selection.window import marked_window
from analysis.validation.model_comparison import ModelComparison
from analysis.validation.results import Analysis, Provenance, Settings
from analysis.validation.window_data import WindowData, select_window_data
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.progress import stage
from daq.data.converted import convert_readings
from daq.data.recording import Recording
from daq.data.steadiness import assess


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
        raise InputError(f"{recording.path} holds no scans. Record the run again.")
    converted = convert_readings(recording, bench)
    readings = readings_for(recording, converted, flow_readings)
    window_data = select_window_data(converted, readings, settings, marked_window(converted.times, recording.events))
    comparison = ModelComparison(bench, window_data, settings)
    for model in MODELS.values():
        with stage(f"solving the {model.key} model"):
            comparison.add_model(model)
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
        advice=_advice(bench, comparison, settings) if advise else [],
        profile=_profile(window_data, comparison),
        warnings=[
            *doubts,
            *recording.warnings,
            *window_data.warnings,
            *window_data.inputs.warnings,
            *comparison.all_warnings(),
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
    )


@stage("looking for improvements")
def _advice(bench: Bench, comparison: ModelComparison, settings: Settings) -> list[Action]:
    """What `budget` would say at the window's mean conditions."""
    mean = {key: quantity.value for key, quantity in comparison.mean.items()}
    if any(verdict.result == "inconclusive" for verdict in comparison.verdicts.values()):
        conditions = (mean.get(key, 0.0) for key in ("irradiance_w_m2", "inlet_c", "ambient_c", "wind_m_s"))
        irradiance, inlet, ambient, wind = conditions
        point = OperatingPoint(irradiance, inlet, ambient, wind, mean["mass_flow_kg_s"])
        # A collector that gains no heat at those conditions has no efficiency to sharpen.
        with suppress(InputError):
            return rank_actions(bench, point, settings.tolerance_pct)
    return []


def _profile(window_data: WindowData, comparison: ModelComparison) -> ProfileCheck | None:
    """None for a window of more than a day, which is no steady-state test."""
    converted, window, bench = window_data.converted, window_data.window, window_data.converted.bench
    if window.end - window.start > pd.Timedelta(days=1):
        return None
    near = (converted.times >= window.start - pd.Timedelta(hours=5)) & (converted.times <= window.end)
    assessment = assess(part_of(converted, near))
    flow_kg_s_m2 = np.array([comparison.mean["mass_flow_kg_s"].value / bench.collector.area_m2.value])
    findings = window_findings(assessment, window) + flow_findings(assessment.limits, flow_kg_s_m2)
    return check_profile(bench.profile, assessment.unchecked, findings)
