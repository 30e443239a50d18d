"""Reduces any collector to what f-chart takes: each month's F_R·(τα)·H, and one F_R·U_L."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.collector.collector import Heat
from analysis.uncertainty.measurement_function import Inputs
from analysis.yearly.setup import YearSetup
from analysis.yearly.simulation import YearSimulation, overlaid
from daq.common.errors import InputError
from model.base import Array, Values
from model.climate import DAYS_IN_MONTH, Weather

_COLDEST_AIR_C = 5.0  # so that a fluid at the air's temperature is liquid
_LEAST_SPAN_K = 15.0


@dataclass(frozen=True)
class CollectorLine:
    """A collector as f-chart takes it: the sums of each month's mean day, and one slope for the year."""

    ambient_c: Array
    irradiation_wh_m2: Array
    absorbed_wh_m2: Array
    f_r_u_loss_w_m2k: float
    span_k: float
    hot_hours: Heat  # with the inlet at the top of that span


def collector_line(setup: YearSetup, x: Inputs, hot_c: float) -> CollectorLine:
    """Draw the line through two years: with the inlet at the air's temperature, and at the hot water's.

    The first run loses nothing, so it is F_R·(τα)·H with every angle of incidence in it. The slope is the chord
    between the two. So a second loss term, a construction and the wind all count, as they do in `annual`.
    """
    weather = setup.site.weather(x)
    daylight = weather.during(weather.sunlit)
    ambient_c = _daily_sums(weather, weather.ambient_c) / _daily_sums(weather, 1.0)
    air_c = max(float(ambient_c.mean()), _COLDEST_AIR_C)
    span_k = max(hot_c - air_c, _LEAST_SPAN_K)
    even = replace(daylight, ambient_c=np.full(daylight.day.shape, air_c))
    (light, cold), (_, hot) = (
        YearSimulation(setup, even).run(overlaid(x, {"inlet": inlet_c}), even) for inlet_c in (air_c, air_c + span_k)
    )
    if not (running := hot.useful_w_m2 > 0).any():
        raise InputError.of(
            "collector_never_reaches_hot",
            "This collector never warms water to {hot:g} °C in this weather, so f-chart cannot size it.",
            "Check {OPTION:hot} and the tilt.",
            "For a pool, use {COMMAND:annual} with {OPTION:inlet}.",
            hot=air_c + span_k,
        )
    return CollectorLine(
        ambient_c,
        _daily_sums(daylight, light.total_w_m2),
        _daily_sums(daylight, cold.useful_w_m2),
        float(np.mean((cold.useful_w_m2 - hot.useful_w_m2)[running])) / span_k,
        span_k,
        hot,
    )


def _daily_sums(weather: Weather, hourly: Values) -> Array:
    return np.bincount(weather.month - 1, hourly * weather.weight, minlength=12) / DAYS_IN_MONTH
