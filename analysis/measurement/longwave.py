"""The net long-wave irradiance on the collector: from its channel, or else estimated."""

from collections.abc import Container

from analysis.collector.assumed_numbers import LONGWAVE_ERROR
from analysis.measurement.lamps import UNDER_LAMPS
from analysis.measurement.sunlight import diffuse_share
from analysis.uncertainty.measurement_function import Inputs
from daq.common.sentences import say
from model import longwave
from model.base import Values

TYPICAL_HUMIDITY_PCT = 60.0
# The estimate's relative standard uncertainty. A full overcast takes away most of a clear sky's deficit.
_CLEAR_ERROR, _OVERCAST_ERROR, _NO_HUMIDITY_ERROR = 0.15, 0.45, 0.2


def net_longwave_w_m2(x: Inputs) -> Values:
    """E_L − σ·T_a⁴, which is about −100 W/m² under a clear sky."""
    air_w_m2 = longwave.black_body_w_m2(x["ambient"])
    if "longwave" in x:
        return x["longwave"] - air_w_m2
    if UNDER_LAMPS in x:
        return 0.0
    cloudiness = x["cloudiness"] if "cloudiness" in x else diffuse_share(x)
    error = _CLEAR_ERROR + _OVERCAST_ERROR * cloudiness**2
    if "humidity" not in x and "sky_below_air_k" in x:
        emittance = longwave.black_body_w_m2(x["ambient"] - x["sky_below_air_k"]) / air_w_m2
    else:
        emittance = longwave.clear_sky_emittance(x["ambient"], x.get("humidity", TYPICAL_HUMIDITY_PCT))
        error += 0.0 if "humidity" in x else _NO_HUMIDITY_ERROR
    estimate_w_m2 = longwave.in_plane_w_m2(x["ambient"], emittance, x["tilt_deg"]) - air_w_m2
    return estimate_w_m2 * (1 + error * x.get(LONGWAVE_ERROR, 0.0))


def longwave_assumptions(available: Container[str]) -> list[str]:
    if "longwave" in available or UNDER_LAMPS in available:
        return []
    if "humidity" in available:
        basis = say("the air's temperature and humidity, for the clear sky of Berdahl and Martin{SOURCE:berdahl}")
    elif "sky_below_air_k" in available:
        basis = say("the bench file's {KEY:sky_below_air_k}")
    else:
        basis = say(
            "the air's temperature and an assumed humidity of {humidity:g} %, for the clear sky of Berdahl and "
            "Martin{SOURCE:berdahl}",
            humidity=TYPICAL_HUMIDITY_PCT,
        )
    return [
        say(
            "The long-wave irradiance was not measured. It is estimated from {basis}. The uncertainty of that is in "
            "the budget.",
            basis=basis,
        )
    ]
