"""From a recording to its `Analysis`."""

from contextlib import suppress
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.conformity import ProfileCheck, check_profile, flow_findings, window_findings
from analysis.manual_flow import readings_for
from analysis.planning.advice import Action, rank_actions
from analysis.planning.forecast import OperatingPoint
from analysis.provenance import InputFile
from analysis.samples import HEAT_BALANCE_ROLES, part_of
from analysis.validation.judging import Judging
from analysis.validation.observed import Observed, observe
from analysis.validation.results import Analysis, Provenance, Settings
from analysis.window import marked_window
from daq.bench import Bench
from daq.errors import InputError
from daq.recording import Recording
from daq.series import to_series
from daq.stages import stage
from daq.steadiness import assess
from model.collector import MODELS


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
    series = to_series(recording, bench)
    readings = readings_for(recording, series, flow_readings)
    observed = observe(series, readings, settings, marked_window(series.times, recording.events))
    judging = Judging(bench, observed, settings)
    for name in MODELS:
        with stage(f"solving the {name} model"):
            judging.add_model(name)
    judging.add_rating()
    with stage("Monte Carlo"):
        monte_carlo = judging.monte_carlo() if settings.monte_carlo else None
    doubts = [monte_carlo.conclusion] if monte_carlo and not monte_carlo.efficiency["measured"].linear_valid else []
    return Analysis(
        emulated=recording.emulated,
        samples=len(observed.times),
        interval_s=recording.interval_s,
        window=observed.window,
        dropped=observed.dropped,
        mean=judging.mean,
        efficiency=judging.efficiency,
        from_plate=judging.from_plate,
        models=judging.models,
        verdicts=judging.verdicts,
        left_out=judging.left_out,
        fits=judging.fits,
        budget=judging.budgets,
        monte_carlo=monte_carlo,
        advice=_advice(bench, judging, settings) if advise else [],
        profile=_profile(observed, judging),
        warnings=[
            *doubts,
            *recording.warnings,
            *observed.warnings,
            *observed.inputs.warnings,
            *judging.all_warnings(),
        ],
        assumptions=[*series.assumptions, *observed.inputs.assumptions, *judging.assumptions],
        exact=judging.exact(),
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
        table=judging.table,
        overview=observed.overview,
    )


@stage("looking for improvements")
def _advice(bench: Bench, judging: Judging, settings: Settings) -> list[Action]:
    """What `budget` would say at the window's mean conditions."""
    mean = {key: quantity.value for key, quantity in judging.mean.items()}
    if any(verdict.result == "inconclusive" for verdict in judging.verdicts.values()):
        conditions = (mean.get(key, 0.0) for key in ("irradiance_w_m2", "inlet_c", "ambient_c", "wind_m_s"))
        irradiance, inlet, ambient, wind = conditions
        point = OperatingPoint(irradiance, inlet, ambient, wind, mean["mass_flow_kg_s"])
        # A collector that gains no heat at those conditions has no efficiency to sharpen.
        with suppress(InputError):
            return rank_actions(bench, point, settings.tolerance_pct)
    return []


def _profile(observed: Observed, judging: Judging) -> ProfileCheck | None:
    """None for a window of more than a day, which is no steady-state test."""
    series, window, bench = observed.series, observed.window, observed.series.bench
    if window.end - window.start > pd.Timedelta(days=1):
        return None
    near = (series.times >= window.start - pd.Timedelta(hours=5)) & (series.times <= window.end)
    assessment = assess(part_of(series, near))
    flow_kg_s_m2 = np.array([judging.mean["mass_flow_kg_s"].value / bench.collector.area_m2.value])
    findings = window_findings(assessment, window) + flow_findings(assessment.limits, flow_kg_s_m2)
    return check_profile(bench.profile, assessment.unchecked, findings)
