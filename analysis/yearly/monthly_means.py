"""Turns twelve typed irradiations into clearness indices, and finds the usual slips in twelve means."""

import numpy as np

from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.translation.month_names import MONTH_NAMES
from model import climate
from model.base import Array

_CLEAREST_MONTH = 0.85  # the Atacama reaches about 0.8
_USUAL_YEAR = (0.25, 0.78)
_DULLEST_YEAR = 0.2
_TWILIGHT_KWH_M2_DAY = 0.1  # which a month of polar night can have
# What one kWh/m² a day is in the units that are typed by mistake, and how to convert them.
_OTHER_UNITS = (
    (3.6, say("They seem to be in MJ/m² a day: divide them by 3.6.")),
    (1000, say("They seem to be in Wh/m² a day, as the INPE Atlas has them: divide them by 1000.")),
    (35, say("If they are each month's total, divide them by its days. If they are in W/m², multiply them by 0.024.")),
    (109, say("They seem to be each month's total in MJ/m²: divide them by 3.6, and by the month's days.")),
)


def clearness_of(irradiation_kwh_m2_day: Array, latitude_deg: float) -> Array:
    above = climate.monthly_extraterrestrial_kwh_m2_day(latitude_deg)
    return np.minimum(irradiation_kwh_m2_day / np.maximum(above, 1e-9), _CLEAREST_MONTH)


def require_possible(label: str, irradiation_kwh_m2_day: Array, latitude_deg: float) -> None:
    above = climate.monthly_extraterrestrial_kwh_m2_day(latitude_deg)
    year = irradiation_kwh_m2_day.sum() / above.sum()
    if year < _DULLEST_YEAR:
        raise InputError.of(
            "irradiation_too_dark",
            "{bench}: {KEY:irradiation_kwh_m2_day} is darker than any place at latitude {latitude:g}°.",
            "Give kWh/m² a day, usually from 3 to 7.",
            "If these are clearness indices, name the key clearness.",
            bench=label,
            latitude=latitude_deg,
        )
    if _is_possible(irradiation_kwh_m2_day, latitude_deg):
        return
    cures = (cure for factor, cure in _OTHER_UNITS if year > 0.85 and _USUAL_YEAR[0] < year / factor < _USUAL_YEAR[1])
    cure = next(cures, None) or say("Check that month, and the latitude. Give the figures for the horizontal plane.")
    if _is_possible(irradiation_kwh_m2_day, -latitude_deg) and _fits_mirrored(irradiation_kwh_m2_day, latitude_deg):
        cure = _OTHER_HEMISPHERE
    worst = int(np.argmax(irradiation_kwh_m2_day - _CLEAREST_MONTH * above))
    raise InputError.of(
        "irradiation_too_bright",
        "{bench}: {KEY:irradiation_kwh_m2_day} is {value:g} in {month}. At latitude {latitude:g}°, even the clearest "
        "sky gives under {most:.1f} kWh/m² a day then.",
        cure,
        bench=label,
        value=irradiation_kwh_m2_day[worst],
        month=MONTH_NAMES[worst],
        latitude=latitude_deg,
        most=_CLEAREST_MONTH * above[worst] + _TWILIGHT_KWH_M2_DAY,
    )


_OTHER_HEMISPHERE = warn(
    "climate_of_other_hemisphere",
    "The twelve means fit a town in the other hemisphere.",
    "South of the equator, as in most of Brazil, the latitude is negative. Check its sign, and that the means are "
    "this town's, from January to December.",
)


def season_warnings(clearness: Array, ambient_c: Array, latitude_deg: float) -> list[Message]:
    """Warn if the means are possible at this latitude, but have their seasons the wrong way round."""
    above = climate.monthly_extraterrestrial_kwh_m2_day(latitude_deg)
    summer = (above - above.mean()) / max(np.ptp(above), 1e-9)
    warmer_in_summer_k = float(np.polyfit(summer, ambient_c, 1)[0]) if abs(latitude_deg) > 15 else 0.0
    irradiation = clearness * above
    mirrored = _is_possible(irradiation, -latitude_deg) and _fits_mirrored(irradiation, latitude_deg)
    return [_OTHER_HEMISPHERE] if warmer_in_summer_k < -3 or (mirrored and warmer_in_summer_k <= 0) else []


def _is_possible(irradiation_kwh_m2_day: Array, latitude_deg: float) -> bool:
    most = _CLEAREST_MONTH * climate.monthly_extraterrestrial_kwh_m2_day(latitude_deg) + _TWILIGHT_KWH_M2_DAY
    return bool((irradiation_kwh_m2_day <= most).all())


def _fits_mirrored(irradiation_kwh_m2_day: Array, latitude_deg: float) -> bool:
    """Whether the clearness would be far more even through the year on the other side of the equator."""
    here, there = (np.std(clearness_of(irradiation_kwh_m2_day, sign * latitude_deg)) for sign in (1, -1))
    return bool(abs(latitude_deg) > 15 and here > 0.1 and there < 0.6 * here)
