"""A year of hourly weather, and its making from monthly means (Duffie and Beckman, chapter 2)."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from model import sky, sun
from model.base import Array, Mask, Values
from model.defaults import SkyModel
from model.optics import Sunlight
from model.sky_models import on_plane

DAYS_IN_MONTH = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
MONTH_OF_DAY = np.repeat(np.arange(1, 13), DAYS_IN_MONTH)
CLEARNESS_RANGE = (0.3, 0.8)  # of the monthly means behind the diffuse correlations
_SHORT_DAY_DEG = 81.4
_DULLEST_DAY = 0.05
_GOLDEN_RATIO = (1 + 5**0.5) / 2


@dataclass(frozen=True)
class Weather:
    """One entry an hour. Irradiances are the hour's means, and so also its Wh/m². What is not known is NaN."""

    year: NDArray[np.int64]
    month: NDArray[np.int64]
    day: NDArray[np.int64]  # of the year
    hour: Array  # its middle, on the source's own clock
    solar_hour: Array  # the same in solar time
    weight: Array  # the hours of the mean year that it stands for: less among many years, more beside a gap
    zenith_deg: Array
    sun_azimuth_deg: Array
    horizontal_w_m2: Array
    diffuse_w_m2: Array  # on the horizontal
    beam_normal_w_m2: Array
    ambient_c: Array
    wind_m_s: Array
    humidity_pct: Array

    @property
    def sunlit(self) -> Mask:
        return self.horizontal_w_m2 + self.diffuse_w_m2 + self.beam_normal_w_m2 > 0

    def during(self, hours: Mask) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[hours] for field in fields(self)})

    def on_plane(
        self, tilt_deg: Values, azimuth_deg: Values, ground_reflectance: Values, sky_model: SkyModel
    ) -> Sunlight:
        incidence_deg = sky.incidence_deg(tilt_deg, azimuth_deg, self.zenith_deg, self.sun_azimuth_deg)
        parts = (self.horizontal_w_m2, self.diffuse_w_m2, self.beam_normal_w_m2)
        day = self.day.astype(float)
        return on_plane(*parts, self.zenith_deg, incidence_deg, day, tilt_deg, ground_reflectance, sky_model)


def erbs_daily(clearness: Array, sunset_deg: Array) -> Array:
    """H_d/H of one day: Erbs, Klein and Duffie (1982). Moreira and Neumann apply it to the month's mean.

    pvlib's `erbs` is the same authors' correlation for an hour, which is another formula.
    """
    short = np.where(clearness < 0.715, polyval(clearness, (1, -0.2727, 2.4495, -11.9514, 9.3879)), 0.143)
    long = np.where(clearness < 0.722, polyval(clearness, (1, 0.2832, -2.5557, 0.8448)), 0.175)
    return np.where(sunset_deg <= _SHORT_DAY_DEG, short, long)


def erbs_monthly(clearness: Array, sunset_deg: Array) -> Array:
    """H_d/H of a month, from the same work."""
    short, long = (polyval(clearness, c) for c in ((1.391, -3.560, 4.189, -2.137), (1.311, -3.022, 3.427, -1.821)))
    return np.where(sunset_deg <= _SHORT_DAY_DEG, short, long)


def collares_pereira_monthly(clearness: Array, sunset_deg: Array) -> Array:
    """H_d/H of a month: Collares-Pereira and Rabl (1979)."""
    longer = sunset_deg - 90
    return 0.775 + 0.00606 * longer - (0.505 + 0.00455 * longer) * np.cos(np.radians(115 * clearness - 103))


DIFFUSE_CORRELATIONS: dict[str, Callable[[Array, Array], Array]] = {
    "erbs-daily": erbs_daily,
    "erbs-monthly": erbs_monthly,
    "collares-pereira": collares_pereira_monthly,
}


def monthly_extraterrestrial_kwh_m2_day(latitude_deg: float) -> Array:
    """Each month's mean H_o, on the horizontal."""
    daily_wh_m2 = sun.extraterrestrial_wh_m2(latitude_deg, np.arange(1.0, 366))
    return np.bincount(MONTH_OF_DAY - 1, daily_wh_m2) / DAYS_IN_MONTH / 1e3


def bendt_clearness(mean: Array, share: Array) -> Array:
    """The clearness that `share` of a month's days stay below: Bendt, Collares-Pereira and Rabl (1981).

    The days have a density proportional to e^(γ·K), from 0.05 to the brightest day of Hollands and Huget (1983), and γ
    keeps the month's mean. They fitted means from 0.3 to 0.7. Outside that, the limits here stay clear of the mean.
    """
    fitted = np.clip(mean, 0.3, 1)
    brightest = np.maximum(0.6313 + 0.267 * fitted - 11.9 * (fitted - 0.75) ** 8, np.minimum(mean + 0.03, 1))
    dullest = np.minimum(_DULLEST_DAY, mean / 2)
    place = (mean - dullest) / (brightest - dullest)
    # Bisection for γ·(K_max − K_min). The ends are uneven, so that it never lands on zero.
    low, high = np.full(np.shape(mean), -300.0), np.full(np.shape(mean), 301.0)
    for _ in range(50):
        steepness = (low + high) / 2
        too_bright = -1 / np.expm1(-steepness) - 1 / steepness > place
        low, high = np.where(too_bright, low, steepness), np.where(too_bright, steepness, high)
    return dullest + (brightest - dullest) * np.log1p(share * np.expm1(steepness)) / steepness


def bright_and_dull_days(clearness: Array, above_wh_m2: Array) -> Array:
    """A clearness for each of the 365 days, from the twelve means. Each month keeps its irradiation.

    The days take evenly spaced shares of Bendt's distribution, shuffled by the golden ratio so that the bright ones
    fall evenly through the month.
    """
    ranks = [np.argsort(np.argsort(np.arange(days) * _GOLDEN_RATIO % 1)) for days in DAYS_IN_MONTH]
    month = MONTH_OF_DAY - 1
    daily = bendt_clearness(clearness[month], (np.concatenate(ranks) + 0.5) / DAYS_IN_MONTH[month])
    made = np.bincount(month, daily * above_wh_m2) / np.maximum(np.bincount(month, above_wh_m2), 1e-12)
    return daily * (clearness / np.maximum(made, 1e-12))[month]


def daily_swing_k(clearness: Array, solar_hour: Array) -> Array:
    """The air's temperature above the day's mean: Erbs, Klein and Beckman (1983), from stations in the USA.

    They give the day's range for a month's mean clearness. Here each day takes that of its own clearness.
    """
    angle = 2 * np.pi * (solar_hour - 1) / 24
    harmonics = ((0.4632, 3.805), (0.0984, 0.360), (0.0168, 0.822), (0.0138, 3.513))
    shape = sum(size * np.cos(order * angle - lag) for order, (size, lag) in enumerate(harmonics, 1))
    return np.maximum(25.8 * clearness - 5.21, 0) * shape


def from_monthly_means(
    latitude_deg: float, clearness: Values, ambient_c: Values, wind_m_s: Values, correlation: str | None = None
) -> Weather:
    """365 days in solar time. Give twelve values, or one for the year.

    Each month is spread over bright and dull days, each with Erbs's daily diffuse share and its swing of temperature.
    With one of `DIFFUSE_CORRELATIONS`, every hour has its month's means instead, as in the papers on tilt and sizing.

    The day's diffuse light is spread as the light above the atmosphere is (Liu and Jordan, 1960), and its
    total as Collares-Pereira and Rabl (1979) found. Their hours add up to about 1 % less than the day, and near the
    poles they miss it by much more. So they are scaled to it; but as in the papers, not within 2 % with a correlation.
    """
    day, start_deg = np.arange(1.0, 366)[:, None], np.arange(-180.0, 180, 15)
    clearness, ambient_c, wind_m_s = (np.broadcast_to(means, 12) for means in (clearness, ambient_c, wind_m_s))
    declination = sun.declination_deg(day)
    sunset_deg = sun.sunset_angle_deg(latitude_deg, declination)
    # In the hours of sunrise and sunset, the sun is placed in the middle of its time above the horizon.
    first, last = (np.clip(angle, -sunset_deg, sunset_deg) for angle in (start_deg, start_deg + 15))
    hour_angle_deg = (first + last) / 2
    zenith_deg, azimuth_deg = sun.position_deg(latitude_deg, declination, hour_angle_deg)

    above_wh_m2 = sun.extraterrestrial_wh_m2(latitude_deg, day, first, last)
    daily_above_wh_m2 = above_wh_m2.sum(axis=1)
    by_day = clearness[MONTH_OF_DAY - 1] if correlation else bright_and_dull_days(clearness, daily_above_wh_m2)
    daily_wh_m2 = (by_day * daily_above_wh_m2)[:, None]
    diffuse_share = np.clip(DIFFUSE_CORRELATIONS[correlation or "erbs-daily"](by_day[:, None], sunset_deg), 0, 1)
    season = np.sin(np.radians(sunset_deg - 60))
    peaked = 0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * np.cos(np.radians(hour_angle_deg))
    shares = peaked * _shares(above_wh_m2)
    scaled = np.abs(shares.sum(axis=1, keepdims=True) - 1) > (0.02 if correlation else 0)
    total_w_m2 = daily_wh_m2 * np.where(scaled, _shares(shares), shares)
    beam_w_m2 = np.clip(total_w_m2 - diffuse_share * daily_wh_m2 * _shares(above_wh_m2), 0, above_wh_m2)
    hour = np.linspace(0.5, 23.5, 24)
    columns = {
        "year": 0,
        "month": MONTH_OF_DAY[:, None],
        "day": day.astype(int),
        "hour": hour,
        "solar_hour": hour,
        "weight": 1.0,
        "zenith_deg": zenith_deg,
        "sun_azimuth_deg": azimuth_deg,
        "horizontal_w_m2": total_w_m2,
        "diffuse_w_m2": total_w_m2 - beam_w_m2,
        "beam_normal_w_m2": beam_w_m2 / np.maximum(np.cos(np.radians(zenith_deg)), 1e-6),
        "ambient_c": ambient_c[MONTH_OF_DAY - 1, None] + (0 if correlation else daily_swing_k(by_day[:, None], hour)),
        "wind_m_s": wind_m_s[MONTH_OF_DAY - 1, None],
        "humidity_pct": np.nan,
    }
    return Weather(**{name: np.broadcast_to(column, (365, 24)).ravel() for name, column in columns.items()})


def _shares(by_hour: Array) -> Array:
    return by_hour / np.maximum(by_hour.sum(axis=1, keepdims=True), 1e-12)
