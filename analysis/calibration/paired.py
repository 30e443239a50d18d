"""Pairs the inlet and outlet probes, from a recording in one stirred bath or an insulated bypass."""

import math

import numpy as np

from analysis.calibration.fit import LEVELS_APART_K, ChannelCalibration, count_levels, fit_correction
from analysis.calibration.plateaus import find_plateaus, points_on
from analysis.calibration.uncertainty_entries import pairing_entries, rounded
from analysis.collector.collector import Collector, collector_of
from analysis.options.testing import DRIFT_K
from daq.bench import Bench
from daq.bench.correction import PAIRED_WITH, Correction
from daq.bench.schema import LEAST_FLOW_KG_S_M2
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.converted import ConvertedData
from daq.sensors.default_uncertainty import channel_errors

_SUN_W_M2 = 50
_LOSS_W_M2K = 1.0  # no glazed collector loses less
_NOT_PAIRED = say(
    "Water that runs through a shaded collector really cools, and correcting that away raises every efficiency. Use "
    "this calibration only if both probes were in one bath or an insulated bypass."
)


def calibrate_pair(
    converted: ConvertedData, bench: Bench, degree: int | None, drift_k: float | None
) -> tuple[dict[str, ChannelCalibration], float, list[Message]]:
    """Correct each other probe to the first inlet one. Also return u of the difference, and the warnings."""
    drift_k = DRIFT_K if drift_k is None else drift_k
    reference, *others = [*bench.with_role("inlet"), *bench.with_role("outlet")]
    warnings = _require_no_sun(converted)
    common = pairing_entries(bench, reference, drift_k)
    own = bench.channels[reference].correction
    # Its covariance is among the common errors now, and must not count against the difference too.
    kept = own.model_dump(exclude={"covariance", "dof"} | (set() if own.made_with else {"made_with"})) if own else None
    channels = {reference: ChannelCalibration("C", [], kept, common)}
    slope_u = math.sqrt(2) * max((abs(term.relative) for term in channel_errors(bench, reference).terms), default=0)
    differences_k, of_the_outlets = {}, {}
    for name in others:
        plateaus = find_plateaus(
            converted.times, converted.values[reference], converted.values[name], is_temperature=True
        )
        points = points_on(plateaus, converted.values[name], converted.values[reference])
        day = converted.times[plateaus[0][0]].date()
        correction, scatter_k = fit_correction(points, True, degree, day, PAIRED_WITH + reference, slope_u)
        scatter = {"source": "scatter in pairing", "standard": rounded(scatter_k)}
        channels[name] = ChannelCalibration("C", points, correction, [*common, scatter])
        readings_c = np.array([point.reading for point in points])
        fit_k = np.linalg.norm(Correction.model_validate(correction).components(readings_c), axis=0).max()
        # The outlets come last, so each collector is left with one of its own.
        collector = collector_of(bench.of_channel(name))
        mismatch_k = np.array([point.reading - point.reference for point in points])
        differences_k[collector.key] = math.hypot(fit_k, scatter_k, drift_k)
        of_the_outlets[collector.key] = _heat_loss_warning(converted, collector, plateaus, mismatch_k, readings_c)
    if count_levels(readings_c, LEVELS_APART_K) == 1:
        warnings.append(
            warn(
                "pairing_at_one_level",
                "The probes were compared only near {level_c:.0f} °C.",
                "Add a level at each end of your tests.",
                level_c=readings_c.mean(),
            )
        )
    warnings += dict.fromkeys(each for own in of_the_outlets.values() for each in own)
    return channels, max(differences_k.values()), warnings


def _require_no_sun(converted: ConvertedData) -> list[Message]:
    names = converted.working("irradiance")
    if not names:
        return [
            warn(
                "pairing_without_irradiance",
                "No irradiance was recorded, so nothing shows that the probes were out of the sun.",
            )
        ]
    sunny = converted.mean_of(names) > _SUN_W_M2
    if sunny.mean() > 0.02:
        raise InputError.of(
            "pairing_in_the_sun",
            "There is sun on the collector in {count} of {total} samples, so the difference between the probes may be "
            "real heat.",
            "Record again with both probes in one stirred bath and the pyranometer covered, or cut the sunny part out "
            "with {OPTION:from} and {OPTION:to}.",
            count=sunny.sum(),
            total=sunny.size,
        )
    return []


def _heat_loss_warning(
    converted: ConvertedData,
    collector: Collector,
    plateaus: list[np.ndarray],
    mismatch_k: np.ndarray,
    level_c: np.ndarray,
) -> list[Message]:
    """Warn if the mismatch looks like a collector's heat loss."""
    flows = [name for name in converted.working("flow") if name in collector.bench.channels]
    airs = converted.working("ambient")
    if not flows:
        return [
            warn(
                "pairing_without_flow",
                "No flow was recorded, so nothing shows that the water stood still. {not_paired}",
                not_paired=_NOT_PAIRED,
            )
        ]
    flow_kg_s_m2 = np.nanmean(converted.mean_of(flows)[np.concatenate(plateaus)]) / collector.area_m2
    if not flow_kg_s_m2 >= LEAST_FLOW_KG_S_M2:
        return []
    if count_levels(level_c, LEVELS_APART_K) == 1:
        return [
            warn(
                "pairing_with_flow",
                "Fluid was flowing, and at one level a mismatch cannot be told from heat loss. {not_paired}",
                not_paired=_NOT_PAIRED,
            )
        ]
    excess_k = level_c - ([np.nanmean(converted.mean_of(airs)[plateau]) for plateau in plateaus] if airs else 0)
    slope = np.polyfit(excess_k, mismatch_k, 1)[0]
    loss_w_m2k = -slope * flow_kg_s_m2 * float(collector.liquid.heat_capacity_j_kgk(level_c.mean()))
    if loss_w_m2k < _LOSS_W_M2K:
        return []
    return [
        warn(
            "pairing_shows_heat_loss",
            "The mismatch grows with the excess over ambient while fluid flows, as a heat loss of {loss_w_m2k:.1f} "
            "W/(m² K) would make it. {not_paired}",
            loss_w_m2k=loss_w_m2k,
            not_paired=_NOT_PAIRED,
        )
    ]
