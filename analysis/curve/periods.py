"""Averages a recording into test points: steady periods, or intervals for the quasi-dynamic method."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.curve.points import CHANNEL
from analysis.measurement.heat_balance import excess_k, heat_balance
from analysis.measurement.inputs import inputs_of_samples
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, sun_incidence_deg
from analysis.selection.profile_check import broken_limits
from analysis.selection.samples import SampleScreening
from analysis.selection.window import SUN_W_M2
from analysis.uncertainty.measurement_function import Inputs
from analysis.uncertainty.type_a import uncertainty_of_mean
from daq.common.arrays import stretches
from daq.common.errors import InputError
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from daq.data.steadiness import LIMIT_NAMES, SteadinessAssessment
from daq.translation.sentences import say
from model.base import Array, Values

DYNAMIC_INCIDENCE_DEG = 70.0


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


def no_steady_period(assessments: list[SteadinessAssessment]) -> InputError:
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
        return InputError(
            f"No steady period: the data has no unbroken {minutes:g} min with the pump running. Record for longer, or "
            "shorten the period, as in --limit preconditioning_min=5 --limit measuring_min=5."
        )
    _, end, best = min(misses, key=lambda miss: miss[0])
    keys = [key for key, broken in best.broken.items() if broken[end]]
    reasons = "; ".join(best.describe(key, best.observed[key][end]) for key in keys)
    margins = {key: best.observed[key][end] * (0.95 if key.startswith("min_") else 1.05) for key in keys}
    flags = " ".join(f"--limit {key}={max(value, 0):.3g}" for key, value in margins.items() if key in LIMIT_NAMES)
    return InputError(
        f"No steady period. The nearest, ending at {best.starts[end]:%Y-%m-%d %H:%M}, breaks these limits: {reasons}. "
        f"To relax that, add {flags} or set it under [profile]; the report will say so. For cloudy data, use "
        "--method dynamic."
    )


def dynamic_groups(
    converted: ConvertedData, screening: SampleScreening, average_s: float
) -> tuple[np.ndarray, dict[str, int]]:
    """The number of each sample's clock-aligned interval, or −1; and how many intervals were dropped, by cause."""
    bench, means = converted.bench, screening.means
    expected = average_s / converted.interval_s
    if expected < 2:
        raise InputError("--average must be at least twice the time between two samples. Lengthen it.")
    midnight = converted.times[0].tz_convert("UTC").floor("D")
    numbers = (elapsed_s(converted.times, midnight) // average_s).astype(int)
    lit = screening.usable & (means["irradiance"] > SUN_W_M2)
    incidence_deg = np.zeros(lit.size)
    if lit.any():
        incidence_deg[lit] = bench.incidence_deg(converted.times[lit])
    sensed = [means[role] for role in ("ambient", "beam", "diffuse") if role in means]
    samples = pd.DataFrame(
        {
            "usable": screening.usable & np.isfinite(sensed).all(axis=0),
            "flow": means["flow"],
            "irradiance": means["irradiance"],
            "incidence": incidence_deg,
        }
    ).groupby(numbers)
    tests = {
        say("incomplete or excluded"): samples["usable"].all() & (samples.size() >= np.floor(0.98 * expected + 0.5)),
        say("pump off"): samples["flow"].min() >= bench.least_flow_kg_s,
        say("irradiance under 300 W/m²"): samples["irradiance"].min() > SUN_W_M2,
        say("incidence over 70°"): samples["incidence"].max() < DYNAMIC_INCIDENCE_DEG,
    }
    kept, dropped = pd.Series(True, samples.size().index), {}
    for cause, passes in tests.items():
        dropped[cause] = int((kept & ~passes).sum())
        kept &= passes
    return np.where(kept[numbers].to_numpy(), numbers, -1), dropped


def average(
    converted: ConvertedData, screening: SampleScreening, groups: np.ndarray, file: str, steady: bool
) -> pd.DataFrame:
    """A row of means for each group, as `points.from_means` takes them."""
    used = (groups >= 0) & screening.usable
    if not used.any():
        return pd.DataFrame()
    x, labels, times = inputs_of_samples(converted, screening, used).values, groups[used], converted.times[used]
    incidence_deg = sun_incidence_deg(x)
    irradiance_w_m2, excess = np.asarray(x["irradiance"]), excess_k(x)
    x = {**x, "diffuse_share": _estimate_diffuse_share(irradiance_w_m2, incidence_deg)}
    beam_w_m2, diffuse_w_m2 = split_w_m2(x)
    columns = {CHANNEL + name: converted.values[name][used] for names in screening.channels.values() for name in names}
    columns |= {name: np.asarray(x[name]) for name in ("meter_density", "warming_k_s") if name in x}
    grouped = pd.DataFrame(columns).groupby(labels)
    rows = grouped.mean()

    def mean(values: Values) -> Array:
        return pd.Series(values).groupby(labels).mean().to_numpy()

    obliquity = 1 / np.cos(np.radians(np.minimum(incidence_deg, 85))) - 1
    rows["obliquity"] = mean(beam_w_m2 * obliquity) / np.maximum(mean(beam_w_m2), 1e-6)
    rows["diffuse_share"] = mean(diffuse_w_m2) / mean(irradiance_w_m2)
    rows["excess_variance_k2"] = mean(excess**2) - mean(excess) ** 2
    rows["incidence_deg"] = mean(incidence_deg)
    members = list(grouped.indices.values())
    middles = [member[member.size // 2] for member in members]
    rows = rows.assign(**{name: np.asarray(x[name])[middles] for name in ("sun_zenith_deg", "sun_azimuth_deg")})
    rows = rows.assign(file=file, start=times[[m[0] for m in members]], end=times[[m[-1] for m in members]])
    if steady:
        useful_w_m2 = heat_balance(converted.bench, x)["useful_w_m2"]
        for name, values in (("noise", useful_w_m2), ("reduced_noise", excess)):
            rows[name] = [_noise_of_ratio(np.asarray(values)[m], irradiance_w_m2[m]) for m in members]
    return rows


def split_w_m2(x: Inputs) -> tuple[Values, Values]:
    """Beam and diffuse irradiance: from their channels, else by the estimated share."""
    if "beam" not in x and "diffuse" not in x:
        x = {"irradiance": x["irradiance"], "diffuse": x["irradiance"] * x["diffuse_share"]}
    return beam_and_diffuse_w_m2(x)


def _estimate_diffuse_share(irradiance_w_m2: Array, incidence_deg: Values) -> Array:
    """Erbs, Klein and Duffie (1982), with the clearness taken in the collector's plane.

    They fitted hourly values on the horizontal, so this is rough.
    """
    from pvlib.irradiance import erbs

    # On day 93 the sun is at its mean distance.
    diffuse_w_m2 = erbs(irradiance_w_m2, np.minimum(incidence_deg, 85), 93)["dhi"]
    return np.asarray(diffuse_w_m2 / np.maximum(irradiance_w_m2, 1))


def _noise_of_ratio(values: Array, irradiance_w_m2: Array) -> float:
    valid = np.isfinite(values)
    if valid.sum() < 2:
        return 0.0
    values, irradiance_w_m2 = values[valid], irradiance_w_m2[valid]
    residuals = values - values.sum() / irradiance_w_m2.sum() * irradiance_w_m2
    return uncertainty_of_mean(residuals / irradiance_w_m2.mean())[0]
