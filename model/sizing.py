"""The collector area for a day's hot water: Ríspoli, Montaute and Cassuci (2015)."""

import math

import numpy as np

from model import climate, sun

_KCAL_PER_KWH = 860.0


def short_irradiation_kwh_m2_day(latitude_deg: float, clearness: float) -> float:
    """Their eq. 19: the year's mean at a tilt of 17°, within 45° of north, at Brazil's latitudes."""
    return 10.496 * clearness * math.cos(math.radians(latitude_deg))


def isotropic_irradiation_kwh_m2_day(
    latitude_deg: float, clearness: float, tilt_deg: float, azimuth_deg: float, ground_reflectance: float
) -> float:
    """The year's mean, hour by hour, with one clearness for every month and the diffuse share of Erbs."""
    weather = climate.from_monthly_means(latitude_deg, clearness, np.nan, np.nan, "erbs-daily")
    return float(np.sum(weather.on_plane(tilt_deg, azimuth_deg, ground_reflectance, "isotropic").total_w_m2)) / 365e3


def demand_kwh_day(volume_l: float, rise_k: float, losses: float) -> float:
    """The numerator of their eq. 20. A litre takes one kilocalorie for each kelvin."""
    return volume_l * rise_k * (1 + losses) / _KCAL_PER_KWH


def area_m2(demand_kwh: float, efficiency: float, irradiation_kwh_m2: float) -> float:
    return demand_kwh / (efficiency * irradiation_kwh_m2)


def panels(needed_m2: float, panel_m2: float, round_down_below: float) -> int:
    """A part of a panel is dropped if it is under `round_down_below`. There is always one panel."""
    whole, part = divmod(round(needed_m2 / panel_m2, 9), 1)
    return max(int(whole) + (part > 0 and round(part, 9) >= round_down_below), 1)


def mean_day_length_h(latitude_deg: float) -> float:
    """Their eq. 7, over the year; its 0.1 h is for refraction."""
    sunset_deg = sun.sunset_angle_deg(latitude_deg, sun.declination_deg(np.arange(1.0, 366)))
    return float(2 * sunset_deg.mean() / 15 + 0.1)


def glover_mcculloch(latitude_deg: float) -> tuple[float, float]:
    """Ångström's a and b where no local ones are known; for latitudes up to 60°."""
    return 0.29 * math.cos(math.radians(latitude_deg)), 0.52


def angstrom_clearness(sunshine_h: float, day_length_h: float, a: float, b: float) -> float:
    return a + b * sunshine_h / day_length_h
