"""Evidence from outside the heat balance: a second sensor, and a clear sky.

A witness takes a fault's possible sizes, and returns the likelihood of its own readings at each.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
import pandas as pd

from analysis.checks.sensors import twins_limit
from analysis.diagnosis.causes import CLOCK, FLOW, PROBES, SUN
from analysis.diagnosis.observations import Observations
from analysis.measurement.mean_readings import CHANNEL
from daq.bench import Role
from daq.common.sentences import say
from model import sky
from model.base import Array, Values

Witness = Callable[[Array], Array]

_BOTH_WRONG = 0.005  # the chance that two sensors have one fault, such as a wrong unit
_TWINS_K = 3.0  # standard deviations in `twins_limit`
_CLEAR_S, _CLEAR_W_M2, _SMOOTH, _HIGH_SUN_DEG = 300.0, 450.0, 0.006, 62.0
# Logarithms of a clear reading over Hottel's sky. Nine in ten clear spells of 2017 at Graz lie from −0.01 to 0.18, and
# their trend has a standard deviation of 0.012 an hour. Haze can dim the sun far more than anything can brighten it.
_USUAL, _ABOVE, _BELOW, _TREND_PER_H = (0.0, 0.15), 0.05, 0.2, 0.015
_LEAST_ABOVE, _LEAST_BELOW = 0.002, 0.2
_LEAST_SPAN_S, _FEWEST_SPELLS = 2700.0, 6


def witnesses_of(observed: Observations) -> tuple[dict[str, list[Witness]], list[str]]:
    """The witnesses of each fault that has any, and the name of each kind of evidence that they use."""
    found: dict[str, list[Witness]] = {}
    names = []
    inlet, outlet = _twins(observed, "inlet"), _twins(observed, "outlet")
    if inlet or outlet:
        # The fault is in the inlet or in the outlet, so it takes twins of both to rule it out.
        found[PROBES] = [lambda k: ((inlet or np.ones_like)(-k) + (outlet or np.ones_like)(k)) / 2]
        names.append(say("a second probe"))
    for key, role, name in (
        (FLOW, "flow", say("a second flowmeter")),
        (SUN, "irradiance", say("a second pyranometer")),
    ):
        if twins := _twins(observed, role, relative=True):
            found[key] = [twins]
            names.append(name)
    if clear := _ClearSpells.of(observed):
        found.setdefault(SUN, []).append(clear.of_the_pyranometer)
        found[CLOCK] = [clear.of_the_clock]
        names.append(say("a model of the clear sky"))
    return found, names


def _twins(observed: Observations, role: Role, relative: bool = False) -> Witness | None:
    """The mean of n sensors is off by a size only if one of them is n times as far from the others."""
    bench = observed.collector.bench
    names = [name for name in bench.with_role(role) if CHANNEL + name in observed.rows]
    means = observed.rows[[CHANNEL + name for name in names]].dropna().mean().to_numpy()
    if not observed.step_s or len(names) < 2 or not np.isfinite(means).all():
        return None
    level = float(means.mean())
    deviation = max(twins_limit(bench, role, pair, level) for pair in combinations(names, 2)) / _TWINS_K
    apart = (means - level) * len(names) / (len(names) - 1)

    def likelihood(sizes: Array) -> Array:
        errors = level * -np.expm1(-sizes) if relative else sizes
        # Over the likelihood with no fault. Twins that differ by far point to a fault, but not without limit.
        logs = (apart**2 - (apart - len(names) * errors[:, None]) ** 2) / (2 * deviation**2)
        return _BOTH_WRONG + (1 - _BOTH_WRONG) * np.exp(np.minimum(logs, -np.log(_BOTH_WRONG))).mean(axis=1)

    return likelihood


class _ClearSpells:
    """Five-minute spells of bright, smooth sunlight, with the time, the day and the mean irradiance of each."""

    def __init__(self, observed: Observations, spells: pd.DataFrame) -> None:
        self._bench, self._spells = observed.collector.bench, spells

    @classmethod
    def of(cls, observed: Observations) -> "_ClearSpells | None":
        bench = observed.collector.bench
        sensors = bench.with_role("irradiance").values()
        if (
            bench.lamps
            or not 0 < observed.step_s <= _CLEAR_S / 5
            or any(each.horizontal or each.value for each in sensors)
        ):
            return None
        rows = observed.rows[["time", "day", "seconds", "sun_zenith_deg"]].assign(light=observed.x["irradiance"])
        spells = [
            spell[["time", "day", "light"]].mean()
            for _, spell in rows.groupby([rows["day"], rows["seconds"] // _CLEAR_S])
            if len(spell) * observed.step_s >= 0.8 * _CLEAR_S and _is_clear(spell)
        ]
        return cls(observed, pd.DataFrame(spells)) if spells else None

    def of_the_pyranometer(self, sizes: Array) -> Array:
        level = float(np.median(self._ratios(0.0)))
        return _usual(level - sizes) / _usual(level)

    def of_the_clock(self, minutes: Array) -> Array:
        def likelihood(shift_min: float) -> float:
            ratios = self._ratios(shift_min)
            trend = self._trend_per_h(ratios) / _TREND_PER_H
            return float(_usual(np.median(ratios)) * (1 + trend**2 / 4) ** -2.5)  # Student's t, for thin clouds

        return np.array([likelihood(each) for each in minutes]) / likelihood(0.0)

    def _ratios(self, shift_min: float) -> Array:
        """The logarithm of each spell's light over a clear sky's, if the clock is so many minutes fast."""
        bench, times = self._bench, pd.DatetimeIndex(self._spells["time"]) - pd.Timedelta(minutes=shift_min)
        sun_deg = bench.sun_deg(times, rough=True)
        tilt_deg, azimuth_deg = bench.collector.orientation_deg(*sun_deg)
        clear_w_m2 = sky.clear_sky_w_m2(
            sun_deg[0],
            sky.incidence_deg(tilt_deg, azimuth_deg, *sun_deg),
            tilt_deg,
            times.day_of_year.to_numpy(),
            bench.site.elevation_m.value if bench.site.elevation_m else 0.0,
        )
        return np.log(self._spells["light"].to_numpy(float) / np.maximum(clear_w_m2, 1))

    def _trend_per_h(self, ratios: Array) -> float:
        """The median slope between two spells of one day (Theil, 1950), or zero if the spells are too few."""
        times, day = pd.DatetimeIndex(self._spells["time"]), self._spells["day"].to_numpy(float)
        seconds = (times - times[0]).total_seconds().to_numpy()
        apart_s = (seconds[:, None] - seconds) * (day[:, None] == day)
        if ratios.size < _FEWEST_SPELLS or apart_s.max() < _LEAST_SPAN_S:
            return 0.0
        pairs = apart_s > 0
        return 3600 * float(np.median((ratios[:, None] - ratios)[pairs] / apart_s[pairs]))


def _is_clear(spell: pd.DataFrame) -> bool:
    light_w_m2, seconds = spell["light"].to_numpy(), spell["seconds"].to_numpy()
    if not light_w_m2.min() > _CLEAR_W_M2 or spell["sun_zenith_deg"].max() > _HIGH_SUN_DEG:
        return False
    line = np.polynomial.Polynomial.fit(seconds, light_w_m2, 1)
    return bool(np.std(light_w_m2 - line(seconds)) < _SMOOTH * light_w_m2.mean())


def _usual(level: Values) -> Array:
    """How usual it is for a clear sky to have this level, from 1 down."""
    above, below = np.maximum(level - _USUAL[1], 0) / _ABOVE, np.maximum(_USUAL[0] - level, 0) / _BELOW
    return np.maximum(np.exp(-(above**2) / 2), _LEAST_ABOVE) * np.maximum(np.exp(-(below**2) / 2), _LEAST_BELOW)
