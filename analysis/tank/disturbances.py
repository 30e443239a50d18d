"""Finds where hot water was drawn, or the tank refilled or heated, so that this is not taken for a loss or a gain.

The tank is followed in blocks of five minutes, or from one slow reading to the next. The limits are ours.
"""

import numpy as np
import pandas as pd

from analysis.measurement.between_readings import SLOW_S
from analysis.tank.readings import TankReadings
from analysis.tank.results import Disturbance
from daq.common.arrays import stretches
from model import tank
from model.base import Array, Mask

_LEAST_K, _MORE_IN_AN_HOUR_K = 0.3, 0.6  # the smallest change that counts, and what a slow step adds to that
_ONE_PROBE = 4.0  # how many times as far a single layer must fall
_INSULATED_W_M2K, _BARE_W_M2K = 1.5, 10.0
_FASTER = 3.0  # how many times as fast as usual a tank can cool by itself
_MOST_LOST = 0.7  # of its excess over the air, between two readings
_COLD_AIR_C, _GOOD_SUN_W_M2, _AFTERGLOW_S = 10.0, 300.0, 3600.0


def find_disturbances(readings: TankReadings) -> tuple[list[Disturbance], Mask]:
    """The disturbances in order of time, and the steps that they spoil."""
    firsts = _blocks(readings.seconds)
    lasts = np.append(firsts[1:], readings.rows.size) - 1
    found, spoiled = [], np.zeros(readings.rows.size - 1, dtype=bool)
    if firsts.size < 2:
        return [], spoiled
    # Medians, so that a wild reading is no draw.
    labels = np.repeat(np.arange(firsts.size), lasts - firsts + 1)
    probes_c = pd.DataFrame(readings.probes_c.T).groupby(labels).median().to_numpy().T
    mean_c = readings.shares @ probes_c
    for kind, marked in zip(("draw", "warming"), _changes(readings, probes_c, (firsts + lasts) // 2), strict=True):
        for start, stop in stretches(marked):
            first, last = firsts[start], lasts[stop]
            spoiled[first:last] = True
            change_k = float(mean_c[stop] - mean_c[start])
            found.append(Disturbance(kind, readings.times[first], readings.times[last], change_k))  # type: ignore[arg-type]
    return sorted(found, key=lambda each: each.start), spoiled


def _blocks(seconds: Array) -> np.ndarray:
    return np.flatnonzero(np.diff((seconds - seconds[0]) // SLOW_S, prepend=-1))


def _changes(readings: TankReadings, probes_c: Array, middles: np.ndarray) -> tuple[Mask, Mask]:
    """The steps between blocks in which the tank cools too fast, and those in which it warms with no light."""
    seconds, mean_c = readings.seconds[middles], readings.shares @ probes_c
    step_s, change_k, each_k = np.diff(seconds), np.diff(mean_c), np.diff(probes_c)
    air_c, light_w_m2 = readings.at_readings("ambient"), readings.at_readings("irradiance")
    air_c = np.full(middles.size, _COLD_AIR_C) if air_c is None else air_c[middles]
    excess_k = np.maximum(mean_c[:-1] - np.minimum(air_c[1:], air_c[:-1]), 0)
    dark = np.diff(np.append(0, np.cumsum(~readings.dark))[middles]) == 0
    sunny = (
        np.zeros_like(dark)
        if light_w_m2 is None
        else np.minimum(light_w_m2[middles][1:], light_w_m2[middles][:-1]) > _GOOD_SUN_W_M2
    )
    lost_k = excess_k * np.minimum(
        -np.expm1(-_fastest_per_s(readings, -change_k, excess_k * step_s, dark, sunny) * step_s), _MOST_LOST
    )
    per_block = readings.rows.size / middles.size
    least_k = max(_LEAST_K, 1.5 * readings.resolution_k, 8 * readings.noise_k / np.sqrt(per_block))
    least_k = least_k + _MORE_IN_AN_HOUR_K * np.clip((step_s - SLOW_S) / 3600, 0, 1)

    # Stirring warms the lowest layer, and cold water cools it.
    stirred = (each_k[0] > least_k) & (np.diff(np.ptp(probes_c, axis=0)) < -least_k)
    # In an hour of sun, the gain can hide a draw from the mean, but not from the layer that it emptied.
    layer_falls = (each_k.min(axis=0) < -lost_k - _ONE_PROBE * least_k) & (len(probes_c) > 1)
    draws = ((change_k < -lost_k - least_k) | layer_falls) & ~stirred

    lit_s = np.maximum.accumulate(np.where(np.append(False, ~dark), seconds, -np.inf))[:-1]
    from_the_air_k = np.maximum(np.maximum(air_c[1:], air_c[:-1]) - mean_c[:-1], 0)
    warming = dark & ((seconds[:-1] - lit_s >= _AFTERGLOW_S) | (step_s > _AFTERGLOW_S))
    warming &= change_k > least_k + from_the_air_k
    if readings.section.stirring == "ends":  # A single probe leaps when the tank is stirred.
        at_an_end = (
            np.append(step_s > 3 * np.median(step_s), True)[1:] | np.append(True, step_s > 3 * np.median(step_s))[:-1]
        )
        draws &= ~(at_an_end & (len(probes_c) == 1))
    return draws, warming


def _fastest_per_s(readings: TankReadings, fall_k: Array, excess_k_s: Array, dark: Mask, sunny: Mask) -> Array:
    """The greatest share of its excess over the air that the tank can lose in a second, for each step.

    Its own dark hours tell that. Without them, it may be a bare tank, unless good sunlight makes up for the loss.
    """
    per_w_m2k = tank.surface_m2(readings.section.volume_l.value) / readings.capacity_j_k
    least, most = _FASTER * _INSULATED_W_M2K * per_w_m2k, _BARE_W_M2K * per_w_m2k
    cooling = dark & (excess_k_s > 0)
    if cooling.sum() < 3:
        return np.where(sunny, least, most)
    return np.full(dark.size, np.clip(_FASTER * np.median(fall_k[cooling] / excess_k_s[cooling]), least, 2 * most))
