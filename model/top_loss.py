"""The two ways to find a collector's top loss, in the form that `collector.solve` takes. `losses` has the formulas."""

import numpy as np

from model import losses
from model.base import ZERO_CELSIUS_K, Array, Mask, Values
from model.collector import Conditions, Construction


def klein(
    c: Construction, at: Conditions, plate_c: Array, covers_c: list[Array], tolerance_k: float
) -> tuple[losses.TopLoss, dict[str, Mask]]:
    """By Klein's empirical equation, which gives no cover temperatures."""
    plate_k, ambient_k = plate_c + ZERO_CELSIUS_K, at.ambient_c + ZERO_CELSIUS_K
    wind_w_m2k = losses.wind_coefficient(at.wind_m_s, c.wind_correlation)
    limits = losses.klein_limits(plate_k, ambient_k, at.wind_m_s, c.plate_emittance)
    limits["infrared_cover"] = np.greater(c.cover_infrared_transmittance, 0.05)
    limits["cold_sky"] = np.not_equal(at.sky_below_air_k, 0)
    u_top = losses.klein_top_loss(plate_k, ambient_k, wind_w_m2k, c.tilt_deg, c.covers, *_emittances(c))
    return losses.TopLoss(u_top, 0.0, []), limits


def resistance_network(
    c: Construction, at: Conditions, plate_c: Array, covers_c: list[Array], tolerance_k: float
) -> tuple[losses.TopLoss, dict[str, Mask]]:
    """By the network of thermal resistances, with the covers' temperatures iterated from `covers_c`."""
    plate_k, ambient_k = plate_c + ZERO_CELSIUS_K, at.ambient_c + ZERO_CELSIUS_K
    top = losses.solve_network(
        plate_k,
        ambient_k,
        ambient_k - at.sky_below_air_k,
        losses.wind_coefficient(at.wind_m_s, c.wind_correlation),
        c.tilt_deg,
        losses.infrared_exchange(c.covers, *_emittances(c), np.maximum(c.cover_infrared_transmittance, 0)),
        np.maximum(c.gap_mm, 0.01) / 1e3,
        at.air_pa,
        [cover_c + ZERO_CELSIUS_K for cover_c in covers_c],
        tolerance_k,
    )
    return top, losses.network_limits(plate_k, ambient_k, c.tilt_deg)


def _emittances(c: Construction) -> tuple[Values, Values]:
    """Of the plate and the cover. A random draw of a small emittance may fall below zero."""
    return np.maximum(c.plate_emittance, 1e-3), np.maximum(c.cover_emittance, 1e-3)
