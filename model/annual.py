"""From hourly heat to months, seasons and the best tilt: Moreira, Porto and Maia; Neumann and others (2021)."""

from dataclasses import dataclass
from typing import Self, get_args

import numpy as np
from numpy.typing import NDArray

from model.base import Array, Mask, Values
from model.climate import Weather
from model.defaults import Criterion

CRITERIA: tuple[Criterion, ...] = get_args(Criterion)
SEASONS = ("summer", "autumn", "winter", "spring")
GJ_PER_WH = 3.6e-6
TILTS_DEG = np.arange(91.0)
# The equinoxes and solstices, as days of the year.
_SEASON_STARTS = (80, 172, 266, 355)


def pumped_w_m2(gain_w_m2: Values, irradiance_w_m2: Values) -> Array:
    """The pump runs only in daylight, and only while the collector gains heat."""
    return np.maximum(gain_w_m2, 0) * np.greater(irradiance_w_m2, 0)


def months(weather: Weather) -> Mask:
    """A row for each month, true in its hours."""
    return weather.month == np.arange(1, 13)[:, None]


def seasons(day: NDArray[np.int64], latitude_deg: float) -> Mask:
    """A row for each of `SEASONS`, which run from solstice to equinox and on."""
    southern = np.searchsorted(_SEASON_STARTS, day, side="right")
    return (southern + (0 if latitude_deg < 0 else 2)) % 4 == np.arange(4)[:, None]


@dataclass(frozen=True)
class Totals:
    """Energy in Wh/m²: a row for each of `TILTS_DEG`, and a column for each period."""

    heat: Array
    irradiation: Array

    @property
    def efficiency(self) -> Array:
        return self.heat / np.where(self.irradiation > 0, self.irradiation, np.nan)

    def over(self, weights: Array) -> Self:
        """From totals by hour to totals by period. A row of `weights` has what each hour counts for in its period."""
        return type(self)(self.heat @ weights.T, self.irradiation @ weights.T)

    def between(self, tilts_deg: Array) -> Self:
        """From rows for these tilts alone to rows for all, by a cubic spline."""
        from scipy.interpolate import CubicSpline

        return type(self)(*(CubicSpline(tilts_deg, rows)(TILTS_DEG).clip(0) for rows in (self.heat, self.irradiation)))

    def without(self, periods: Mask) -> Self:
        return type(self)(*(np.where(periods, np.nan, rows) for rows in (self.heat, self.irradiation)))

    def best_tilts_deg(self, criterion: Criterion) -> list[int | None]:
        """None for a period in which no tilt gives anything."""
        scores = np.nan_to_num(getattr(self, criterion)).T
        return [int(TILTS_DEG[score.argmax()]) if score.max() > 0 else None for score in scores]

    def at_best(self, criterion: Criterion) -> tuple[float, float]:
        """The heat and the irradiation of all the periods together, each at its best tilt."""
        # With no heat to choose by, a period still has its sunlight, which counts against the efficiency.
        pairs = zip(self.best_tilts_deg(criterion), self.best_tilts_deg("irradiation"), strict=True)
        rows = [(brightest or 0) if best is None else best for best, brightest in pairs]
        chosen = (rows, np.arange(len(rows)))
        return float(self.heat[chosen].sum()), float(self.irradiation[chosen].sum())
