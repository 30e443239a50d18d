"""Converts the older forms of a collector's rating to that of ISO 9806:2017.

The two conversions from the 2013 edition are those of the IDEAS library's workbook. No standard's text was at hand.
"""

import numpy as np

from model.base import Values
from model.rating import REFERENCE_WIND_M_S


def from_2013_dynamic(eta0: Values, c1: Values, c3: Values, c6: Values) -> dict[str, Values]:
    """The 2013 equation has the plain wind speed. Its c2 to c6 are a2 to a6 as they stand."""
    return {"eta0": eta0 - REFERENCE_WIND_M_S * c6, "a1": c1 + REFERENCE_WIND_M_S * c3}


def from_2013_unglazed(eta0: Values, bu: Values, b1: Values, b2: Values, eps_over_alpha: Values) -> dict[str, Values]:
    """From Q/A = η0·(1 − bu·u)·(G + (ε/α)·L) − (b1 + b2·u)·ΔT. Both η0 are hemispherical."""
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
