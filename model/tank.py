"""A storage tank: the layers that its probes stand for, the heat that it stores, and how it warms and cools."""

from typing import Literal, TypeAlias

import numpy as np

from model.base import Array, Values
from model.fluids import Fluid

Shape: TypeAlias = Literal["upright", "lying"]

_GREATEST_DECAY = 0.95


def volume_below(height_share: Values, shape: Shape) -> Array:
    """The share of the volume below a share of the height. A lying tank is a full cylinder on its side."""
    if shape == "upright":
        return np.asarray(height_share, dtype=float)
    angle = 2 * np.arccos(1 - 2 * np.asarray(height_share))  # of the circular segment
    return (angle - np.sin(angle)) / (2 * np.pi)


def layer_shares(places: Array) -> Array:
    """The share of the volume that each probe stands for. A layer ends halfway to the next probe.

    `places` has the share of the volume below each probe, in rising order.
    """
    return np.diff(np.concatenate([[0], (places[1:] + places[:-1]) / 2, [1]]))


def heat_capacity_j_k(liquid: Fluid, volume_l: Values, temperature_c: Values) -> Array:
    """ρ·V·cp of the liquid alone. Times a change of the mean temperature, it is the heat that the tank has stored."""
    return volume_l / 1000 * liquid.density_kg_m3(temperature_c) * liquid.heat_capacity_j_kgk(temperature_c)


def mean_excess_k(before_k: Values, after_k: Values) -> Array:
    """The mean of an excess temperature that decays exponentially: the logarithmic mean of its two ends.

    The heat lost over this mean and the time is UA = (m·cp/Δt)·ln(before/after), which is exact for steady air.
    Two ends on different sides of zero get about their plain mean.
    """
    total_k = np.add(before_k, after_k)
    decay = np.clip(np.abs(np.subtract(before_k, after_k)) / np.maximum(np.abs(total_k), 1e-9), 1e-9, _GREATEST_DECAY)
    return total_k / 2 * decay / np.arctanh(decay)


def warming_factor(loss_w_k: float, seconds: float, capacity_j_k: float) -> float:
    """The share of its first heat gain that a mixed tank keeps on average, as it warms in steady sunlight.

    It is (1 − e^−N)/N with N = UA·t/C, from C·dT/dt = gain − UA·(T − T_a) (Duffie and Beckman, section 8.3).
    """
    units = max(loss_w_k * seconds / capacity_j_k, 1e-9)
    return float(-np.expm1(-units) / units)


def surface_m2(volume_l: float) -> float:
    """That of a cylinder which is twice as long as it is wide."""
    return float(2.5 * np.pi * (2 * volume_l / 1000 / np.pi) ** (2 / 3))
