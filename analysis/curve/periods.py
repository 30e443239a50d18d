"""Finds a recording's steady periods, and averages groups of samples into test points."""

from dataclasses import dataclass
from datetime import datetime
from itertools import chain

import numpy as np
import pandas as pd

from analysis.collector_models.declarations import runnable_models
from analysis.collector_models.stored_heat import predict_samples
from analysis.curve.points import CHANNEL, STEADY, TooLittleDataError, prediction_column, processing_column
from analysis.measurement.heat_balance import excess_k, heat_balance
from analysis.measurement.inputs import counting_uncertainty, inputs_of_samples
from analysis.measurement.processing_errors import processing_of
from analysis.measurement.sunlight import diffuse_share, sun_incidence_deg
from analysis.selection.profile_check import broken_limits
from analysis.selection.samples import SampleScreening
from analysis.uncertainty.linearisation import samples_of
from analysis.uncertainty.measurement_function import Inputs
from analysis.uncertainty.type_a import uncertainty_of_mean
from daq.bench import Bench
from daq.common.arrays import stretches
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from daq.data.steadiness import LIMIT_NAMES, SteadinessAssessment
from model.base import Array, Mask, Values


@dataclass(frozen=True)
class RejectedPeriod:
    file: str
    start: datetime
    end: datetime
    limits: list[str]  # their keys; none for a stretch that is steady but too short
    reasons: list[str]


def steady_groups(converted: ConvertedData, assessment: SteadinessAssessment) -> np.ndarray:
    """The number of each sample's steady period, or −1."""
    groups = np.full(len(converted.times), -1)
    for number, period in enumerate(assessment.periods()):
        groups[converted.times.searchsorted(period.start) : converted.times.searchsorted(period.end)] = number
    return groups


def rejected_stretches(assessment: SteadinessAssessment, file: str) -> list[RejectedPeriod]:
    covered = np.zeros(len(assessment.starts), dtype=bool)
    for end in assessment.period_ends():
        covered[end - assessment.length + 1 : end + 1] = True
    rejected = []
    for first, after in stretches(~covered):
        # The periods that would have started in the stretch; at the end of the data, those that end in it.
        shift = assessment.length - 1 if after < covered.size else 0
        span, blamed = assessment.span(first, after - 1), broken_limits(assessment, slice(first + shift, after + shift))
        reasons = list(blamed.values()) or [say("time for another whole period")]
        rejected.append(RejectedPeriod(file, span.start, span.end, list(blamed), reasons))
    return rejected


def no_steady_period(assessments: list[SteadinessAssessment]) -> TooLittleDataError:
    """Name the limits that the nearest miss breaks, and the values that would let it pass."""
    misses = []
    for assessment in assessments:
        possible = ~(assessment.broken["data"] | assessment.broken["pump"])
        excess = sum(
            np.where(broken, np.abs(assessment.observed[key] - limit) / max(limit, 1e-9) + 1, 0)
            for key, broken in assessment.broken.items()
            if (limit := assessment.limits.get(key)) is not None
        )
        if possible.any():
            end = int(np.argmin(np.where(possible, excess, np.inf)))
            misses.append((float(np.asarray(excess)[end]), end, assessment))
    if not misses:
        minutes = (assessments[0].length + assessments[0].lead) * assessments[0].block_s / 60
        return TooLittleDataError.of(
            "no_unbroken_period",
            "No steady period: the data has no unbroken {minutes:g} min with the pump running.",
            "Record for longer, or shorten the period under {SECTION:profile}.",
            "For one curve, use {OPTION:limit preconditioning_min=5} {OPTION:limit measuring_min=5}.",
            minutes=minutes,
        )
    _, end, best = min(misses, key=lambda miss: miss[0])
    keys = [key for key, broken in best.broken.items() if broken[end]]
    reasons = joined("; ", (best.describe(key, best.observed[key][end]) for key in keys))
    margins = {key: best.observed[key][end] * (0.95 if key.startswith("min_") else 1.05) for key in keys}
    flags = " ".join(f"--limit {key}={max(value, 0):.3g}" for key, value in margins.items() if key in LIMIT_NAMES)
    return TooLittleDataError.of(
        "no_steady_period",
        "No steady period. The nearest, ending at {end:%Y-%m-%d %H:%M}, breaks these limits: {reasons}.",
        "You can relax them under {SECTION:profile}; the report will say so.",
        "For one curve, add {flags}",
        end=best.starts[end],
        reasons=reasons,
        flags=flags,
    )


def sample_rows(converted: ConvertedData, screening: SampleScreening, used: Mask) -> pd.DataFrame:
    """A row for each of these samples, as `points.from_means` takes them."""
    usable = screening.usable
    x = inputs_of_samples(converted, screening, used).values
    columns = {CHANNEL + name: converted.values[name][used] for names in screening.channels.values() for name in names}
    for name in chain(*screening.channels.values()):
        columns |= {processing_column(name, key): each for key, each in processing_of(converted, name, used).items()}
    others = ("meter_density", "sun_zenith_deg", "sun_azimuth_deg", "seconds")
    columns |= {name: np.asarray(x[name]) for name in others if name in x}
    fluid_c = (screening.means["inlet"] + screening.means["outlet"])[usable] / 2
    warming_k_s = np.gradient(fluid_c, elapsed_s(converted.times[usable])) if fluid_c.size > 1 else np.zeros(1)
    share = x.get("diffuse_share", diffuse_share(x))
    return pd.DataFrame(columns).assign(warming_k_s=warming_k_s[used[usable]], diffuse_share=share)


def average(
    converted: ConvertedData, screening: SampleScreening, groups: np.ndarray, file: str, steady: bool
) -> pd.DataFrame:
    """A row of means for each group, as `points.from_means` takes them."""
    usable = screening.usable
    used = (groups >= 0) & usable
    if not used.any():
        return pd.DataFrame()
    whole = inputs_of_samples(converted, screening, usable).values
    x, labels, times = samples_of(whole, used[usable]), groups[used], converted.times[used]
    irradiance_w_m2, excess = np.asarray(x["irradiance"]), excess_k(x)
    predicted = {name: values[used[usable]] for name, values in _predictions(converted.bench, whole).items()}
    samples = sample_rows(converted, screening, used).assign(**predicted, incidence_deg=sun_incidence_deg(x))
    grouped = samples.groupby(labels)
    rows = grouped.mean()

    def mean(values: Values) -> Array:
        return pd.Series(values).groupby(labels).mean().to_numpy()

    rows["diffuse_share"] = mean(samples["diffuse_share"].to_numpy() * irradiance_w_m2) / mean(irradiance_w_m2)
    members = list(grouped.indices.values())
    middles = [member[member.size // 2] for member in members]
    rows = rows.assign(**{name: np.asarray(x[name])[middles] for name in ("sun_zenith_deg", "sun_azimuth_deg")})
    rows = rows.assign(file=file, start=times[[m[0] for m in members]], end=times[[m[-1] for m in members]])
    if steady:
        useful_w_m2 = heat_balance(converted.bench, x)["useful_w_m2"]
        for name, values in (("noise", useful_w_m2), ("reduced_noise", excess)):
            rows[name] = [_noise_of_ratio(np.asarray(values)[m], irradiance_w_m2[m]) for m in members]
        for meter in screening.channels["flow"]:
            shares = np.array([counting_uncertainty(converted, meter, np.flatnonzero(used)[m]) for m in members])
            rows["noise"] = np.hypot(rows["noise"], shares * mean(useful_w_m2) / mean(irradiance_w_m2))
    return rows


def _predictions(bench: Bench, x: Inputs) -> dict[str, Array]:
    """Each model's steady heat and its stored heat, sample by sample as `analyze` has them."""
    columns = {}
    for model in runnable_models(bench, x):
        steady_w_m2, storage = predict_samples(bench, model, x)
        for name, values in {STEADY: steady_w_m2, **storage}.items():
            columns[prediction_column(model.key, name)] = np.where(np.isfinite(steady_w_m2), values, np.nan)
    return columns


def _noise_of_ratio(values: Array, irradiance_w_m2: Array) -> float:
    valid = np.isfinite(values)
    if valid.sum() < 2:
        return 0.0
    values, irradiance_w_m2 = values[valid], irradiance_w_m2[valid]
    residuals = values - values.sum() / irradiance_w_m2.sum() * irradiance_w_m2
    return uncertainty_of_mean(residuals / irradiance_w_m2.mean())[0]
