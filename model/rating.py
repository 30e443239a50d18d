"""Power from a data sheet's parameters: the ISO 9806 collector equation, in its 2017 form.

The two conversions from the 2013 edition are those of the IDEAS library's workbook. No standard's text was at hand.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from model.base import Array, Values
from model.optics import b0_through

# Data sheets convert between η0,b and η0,hem under a sky with this share of diffuse light.
BLUE_SKY_DIFFUSE_SHARE = 0.15
# The weather in which data sheets tabulate power. The wind terms vanish at this wind.
REFERENCE_WIND_M_S, REFERENCE_NET_LONGWAVE_W_M2 = 3.0, -100.0
_BEARINGS_DEG = np.arange(2.5, 90, 5)


@dataclass(frozen=True)
class Conditions:
    """What the collector equation depends on. The irradiances are in the collector's plane."""

    beam_w_m2: Values
    diffuse_w_m2: Values
    excess_k: Values  # the mean fluid temperature less the air's
    wind_m_s: Values = REFERENCE_WIND_M_S
    net_longwave_w_m2: Values = REFERENCE_NET_LONGWAVE_W_M2  # E_L − σ·T_a⁴


def power_w_m2(p: Mapping[str, Values], kb: Values, at: Conditions) -> Values:
    """The steady part of the collector equation. `p` has eta0_b, kd and a1, and any of a2, a3, a4, a6 and a7."""
    gain_w_m2, a1 = wind_and_sky_terms(p, at.wind_m_s, at.net_longwave_w_m2, at.beam_w_m2 + at.diffuse_w_m2)
    gain_w_m2 = gain_w_m2 + optical_gain_w_m2(p["eta0_b"], kb, p["kd"], at.beam_w_m2, at.diffuse_w_m2)
    return gain_w_m2 - heat_loss_w_m2(p["a1"] + a1, p.get("a2", 0.0), 0.0, at.excess_k)


def wind_and_sky_terms(
    p: Mapping[str, Values], wind_m_s: Values, net_longwave_w_m2: Values, irradiance_w_m2: Values
) -> tuple[Values, Values]:
    """What they add to the gain, a4·L − u′·(a6·G + a7·L), and to a1, a3·u′. Here u′ is the wind less 3 m/s.

    They matter for an unglazed collector, and hold over the winds that it was tested in.
    """
    extra_m_s = wind_m_s - REFERENCE_WIND_M_S
    blown_w_m2 = extra_m_s * (p.get("a6", 0.0) * irradiance_w_m2 + p.get("a7", 0.0) * net_longwave_w_m2)
    return p.get("a4", 0.0) * net_longwave_w_m2 - blown_w_m2, p.get("a3", 0.0) * extra_m_s


def tabulated_modifier(incidence_deg: Values, angles_deg: Sequence[float], values: Sequence[float]) -> Array:
    """K_b between a data sheet's angles; 1 at 0° and 0 at 90° unless the table says otherwise.

    pvlib's `iam.interp` is not used: it continues the table's last slope, and this gives 0 behind the plane.
    A sheet that prints one angle only, usually 50°, gets the b0 curve through it.
    """
    if len(angles_deg) == 1 and 0 < angles_deg[0] < 90 and values[0] <= 1:
        return b0_modifier(incidence_deg, b0_through(angles_deg[0], values[0])) * np.less(incidence_deg, 90)
    table = {0.0: 1.0, 90.0: 0.0} | dict(zip(angles_deg, values, strict=True))
    angles = sorted(table)
    return np.asarray(np.interp(incidence_deg, angles, [table[angle] for angle in angles], right=0.0))


def biaxial_modifier(
    incidence_deg: Values,
    bearing_deg: Values,
    angles_deg: Sequence[float],
    transversal: Sequence[float],
    longitudinal: Sequence[float],
) -> Array:
    """K_T(θ_T)·K_L(θ_L), McIntire (1982). The sun's bearing is in the collector's plane, from the line of its slope."""
    slant, bearing = np.tan(np.radians(np.minimum(incidence_deg, 90))), np.radians(bearing_deg)
    across_deg, along_deg = (np.degrees(np.arctan(np.abs(slant * part))) for part in (np.sin(bearing), np.cos(bearing)))
    across = tabulated_modifier(across_deg, angles_deg, transversal)
    return across * tabulated_modifier(along_deg, angles_deg, longitudinal)


def mean_modifier(
    incidence_deg: Values, angles_deg: Sequence[float], values: Sequence[float], longitudinal: Sequence[float] = ()
) -> Array:
    """K_b from a table of one plane; or from those of two planes, as the mean over all bearings."""
    if not longitudinal:
        return tabulated_modifier(incidence_deg, angles_deg, values)
    grid_deg = np.arange(91.0)
    means = biaxial_modifier(grid_deg[:, None], _BEARINGS_DEG, angles_deg, values, longitudinal).mean(axis=1)
    return np.asarray(np.interp(incidence_deg, grid_deg, means, right=0.0))


def diffuse_modifier(angles_deg: Sequence[float], values: Sequence[float], longitudinal: Sequence[float] = ()) -> float:
    """K_d from a table: the mean of K_b over an isotropic hemisphere. Certificates often print a higher one."""
    grid_deg = np.arange(0.5, 90)
    weights = np.sin(np.radians(2 * grid_deg))
    return float(np.average(mean_modifier(grid_deg, angles_deg, values, longitudinal), weights=weights))


def b0_modifier(incidence_deg: Values, b0: Values) -> Array:
    """K_b = 1 − b0·(1/cos θ − 1), Souka and Safwat (1966). Good to about 60°; it stops at zero.

    pvlib's `iam.ashrae` is slow to import, and gives 0 from 90° on even for b0 = 0, which stands for no modifier.
    """
    cosine = np.cos(np.radians(np.minimum(np.abs(incidence_deg), 90 - 1e-7)))
    return np.maximum(1 - b0 * (1 / cosine - 1), 0)


def beam_efficiency(eta0_hem: Values, kd: Values) -> Values:
    """η0,b from the hemispherical η0, which a data sheet gives for a blue sky at normal incidence."""
    return eta0_hem / (1 - BLUE_SKY_DIFFUSE_SHARE * (1 - kd))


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


def from_2013_dynamic(eta0: Values, c1: Values, c3: Values, c6: Values) -> dict[str, Values]:
    """Convert the 2013 quasi-dynamic form, which has the plain wind speed. Its c2 to c6 are a2 to a6 as they stand."""
    return {"eta0": eta0 - REFERENCE_WIND_M_S * c6, "a1": c1 + REFERENCE_WIND_M_S * c3}


def from_2013_unglazed(eta0: Values, bu: Values, b1: Values, b2: Values, eps_over_alpha: Values) -> dict[str, Values]:
    """Convert from Q/A = η0·(1 − bu·u)·(G + (ε/α)·L) − (b1 + b2·u)·ΔT. Both η0 are hemispherical."""
    at_reference = eta0 * (1 - REFERENCE_WIND_M_S * bu)
    return {
        "eta0": at_reference,
        "a1": b1 + REFERENCE_WIND_M_S * b2,
        "a3": b2,
        "a4": at_reference * eps_over_alpha,
        "a6": eta0 * bu,
        "a7": eta0 * bu * eps_over_alpha,
    }


def from_inlet_line(
    f_r_tau_alpha: Values, f_r_u_loss: Values, test_rate_w_m2k: Values, rate_w_m2k: Values
) -> dict[str, Values]:
    """η0 and a1 on the mean fluid temperature, at another ṁ·cp/A than that of the test.

    F′(τα) and F′·U_L do not depend on the flow: Duffie and Beckman, section 6.20. That neglects the change of the
    coefficient inside the tubes. With N = F′·U_L/(ṁ·cp/A), the line on the mean temperature is tanh(N/2)/(N/2) of them.
    """
    removed = np.clip(f_r_u_loss / test_rate_w_m2k, 1e-12, 1 - 1e-12)
    test_units = -np.log1p(-removed)
    half_units = test_units * test_rate_w_m2k / np.maximum(rate_w_m2k, 1e-9) / 2
    factor = test_units / removed * np.tanh(half_units) / half_units
    return {"eta0": factor * f_r_tau_alpha, "a1": factor * f_r_u_loss}
