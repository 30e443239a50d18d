"""A year of hourly weather, and its making from monthly means (Duffie and Beckman, chapter 2)."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Self

import numpy as np
from numpy.polynomial.polynomial import polyval
from numpy.typing import NDArray

from model import sky, sun
from model.base import Array, Mask, Values
from model.optics import Sunlight

MONTH_OF_DAY = np.repeat(np.arange(1, 13), [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
CLEARNESS_RANGE = (0.3, 0.8)  # of the monthly means behind the diffuse correlations
_SHORT_DAY_DEG = 81.4


@dataclass(frozen=True)
class Weather:
    """One entry an hour. Irradiances are the hour's means, and so also its Wh/m²."""

    month: NDArray[np.int64]
    day: NDArray[np.int64]  # of the year
    hour: Array  # its middle
    zenith_deg: Array
    sun_azimuth_deg: Array
    horizontal_w_m2: Array
    diffuse_w_m2: Array  # on the horizontal
    beam_normal_w_m2: Array
    ambient_c: Array
    wind_m_s: Array

    @property
    def sunlit(self) -> Mask:
        return self.horizontal_w_m2 + self.diffuse_w_m2 + self.beam_normal_w_m2 > 0

    def during(self, hours: Mask) -> Self:
        return type(self)(**{field.name: getattr(self, field.name)[hours] for field in fields(self)})

    def on_plane(self, tilt_deg: Values, azimuth_deg: Values, ground_reflectance: Values) -> Sunlight:
        """The isotropic sky of Liu and Jordan (1963). It is a little low for a plane that faces the equator.

        The beam and the ground's light reuse the angle and the view found here. pvlib's `get_total_irradiance` would
        find them again for every tilt, and does not return the angle.
        """
        from pvlib.irradiance import isotropic

        incidence_deg = sky.incidence_deg(tilt_deg, azimuth_deg, self.zenith_deg, self.sun_azimuth_deg)
        return Sunlight(
            self.beam_normal_w_m2 * np.maximum(np.cos(np.radians(incidence_deg)), 0),
            isotropic(tilt_deg, self.diffuse_w_m2),
            self.horizontal_w_m2 * ground_reflectance * (1 - sky.sky_view(tilt_deg)),
            incidence_deg,
        )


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


def from_monthly_means(
    latitude_deg: float, clearness: Values, ambient_c: Values, wind_m_s: Values, correlation: str
) -> Weather:
    """365 days in solar time, each with its month's means. Give twelve values, or one for the year.

    The day's diffuse light is spread as the light above the atmosphere is (Liu and Jordan, 1960), and its
    total as Collares-Pereira and Rabl (1979) found. Their hours add up to about 1 % less than
    the day. Near the poles they miss it by much more, and a day that is more than 2 % off is scaled to its total.
    """
    day, start_deg = np.arange(1.0, 366)[:, None], np.arange(-180.0, 180, 15)
    by_day = [np.broadcast_to(means, 12)[MONTH_OF_DAY - 1, None] for means in (clearness, ambient_c, wind_m_s)]
    declination = sun.declination_deg(day)
    sunset_deg = sun.sunset_angle_deg(latitude_deg, declination)
    # In the hours of sunrise and sunset, the sun is placed in the middle of its time above the horizon.
    first, last = (np.clip(angle, -sunset_deg, sunset_deg) for angle in (start_deg, start_deg + 15))
    hour_angle_deg = (first + last) / 2
    zenith_deg, azimuth_deg = sun.position_deg(latitude_deg, declination, hour_angle_deg)

    above_wh_m2 = sun.extraterrestrial_wh_m2(latitude_deg, day, first, last)
    daily_wh_m2 = by_day[0] * above_wh_m2.sum(axis=1, keepdims=True)
    diffuse_share = np.clip(DIFFUSE_CORRELATIONS[correlation](by_day[0], sunset_deg), 0, 1)
    season = np.sin(np.radians(sunset_deg - 60))
    peaked = 0.409 + 0.5016 * season + (0.6609 - 0.4767 * season) * np.cos(np.radians(hour_angle_deg))
    shares = peaked * _shares(above_wh_m2)
    total_w_m2 = daily_wh_m2 * np.where(np.abs(shares.sum(axis=1, keepdims=True) - 1) > 0.02, _shares(shares), shares)
    beam_w_m2 = np.clip(total_w_m2 - diffuse_share * daily_wh_m2 * _shares(above_wh_m2), 0, above_wh_m2)
    columns = np.broadcast_arrays(
        MONTH_OF_DAY[:, None],
        day.astype(int),
        np.arange(24) + 0.5,
        zenith_deg,
        azimuth_deg,
        total_w_m2,
        total_w_m2 - beam_w_m2,
        beam_w_m2 / np.maximum(np.cos(np.radians(zenith_deg)), 1e-6),
        *by_day[1:],
    )
    return Weather(*(column.ravel() for column in columns))


def _shares(by_hour: Array) -> Array:
    return by_hour / np.maximum(by_hour.sum(axis=1, keepdims=True), 1e-12)
