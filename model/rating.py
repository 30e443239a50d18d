"""Power from a data sheet's parameters: the ISO 9806 collector equation for a glazed flat plate."""

from collections.abc import Sequence

import numpy as np

from model.base import Array, Values

# Data sheets convert between η0,b and η0,hem under a sky with this share of diffuse light.
BLUE_SKY_DIFFUSE_SHARE = 0.15


def tabulated_modifier(incidence_deg: Values, angles_deg: Sequence[float], values: Sequence[float]) -> Array:
    """K_b between a data sheet's angles; 1 at 0° and 0 at 90° unless the table says otherwise.

    pvlib's `iam.interp` is not used: it continues the table's last slope, and this gives 0 behind the plane.
    """
    table = {0.0: 1.0, 90.0: 0.0} | dict(zip(angles_deg, values, strict=True))
    angles = sorted(table)
    return np.asarray(np.interp(incidence_deg, angles, [table[angle] for angle in angles], right=0.0))


def b0_modifier(incidence_deg: Values, b0: Values) -> Array:
    """K_b = 1 − b0·(1/cos θ − 1), Souka and Safwat (1966), through pvlib. Good to about 60°; it stops at zero."""
    from pvlib.iam import ashrae

    # pvlib gives 0 from 90° on, even for b0 = 0, which stands for no modifier at all.
    return ashrae(np.minimum(incidence_deg, 90 - 1e-7), b0)


def optical_gain_w_m2(eta0_b: Values, kb: Values, kd: Values, beam_w_m2: Values, diffuse_w_m2: Values) -> Values:
    """η0,b·(K_b·G_b + K_d·G_d), with both irradiances in the collector's plane."""
    return eta0_b * (kb * beam_w_m2 + kd * diffuse_w_m2)


def heat_loss_w_m2(a1: Values, a2: Values, a5: Values, excess_k: Values, warming_k_s: Values = 0.0) -> Values:
    """a1·ΔT + a2·ΔT² + a5·dT_m/dt, with ΔT the mean fluid temperature less the air's.

    It holds over the temperatures that the collector was tested at.
    """
    return a1 * excess_k + a2 * excess_k**2 + a5 * warming_k_s


def power_from_inlet_w_m2(
    gain_w_m2: Values, a1: Values, a2: Values, inlet_excess_k: Values, capacity_rate_w_m2k: Values
) -> Array:
    """Steady power when the inlet's excess over the air and ṁ·cp/A are known, and the mean temperature is not.

    The mean lies power/(2·ṁ·cp/A) above the inlet, which makes the collector equation a quadratic.
    """
    at_inlet_w_m2 = gain_w_m2 - heat_loss_w_m2(a1, a2, 0.0, inlet_excess_k)
    slope = 2 * capacity_rate_w_m2k + a1 + 2 * a2 * inlet_excess_k
    root = np.sqrt(np.maximum(slope**2 + 4 * a2 * at_inlet_w_m2, 0))
    return 4 * capacity_rate_w_m2k * at_inlet_w_m2 / np.maximum(slope + root, 1e-9)
