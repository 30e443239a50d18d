"""Runs a data sheet's collector equation on a test's readings."""

import numpy as np

from analysis.measurement.heat_balance import excess_k
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, sun_incidence_deg
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from model import rating
from model.base import Values


def rated_power(bench: Bench, x: Inputs) -> dict[str, Values]:
    """The data sheet's power at the measured mean fluid temperature, as in an ISO 24194 power check."""
    sheet = bench.collector.rating
    assert sheet is not None, "`missing_inputs` is checked first"
    kb = rated_modifier(bench, x, sun_incidence_deg(x)) if sheet.incidence_deg or sheet.b0 else 1.0
    if sheet.eta0:
        gain_w_m2 = x["eta0"] * kb * x["irradiance"]
    else:
        gain_w_m2 = rating.optical_gain_w_m2(x["eta0_b"], kb, x["kd"], *beam_and_diffuse_w_m2(x))
    loss_w_m2 = rating.heat_loss_w_m2(x["a1"], x.get("a2", 0.0), x.get("a5", 0.0), excess_k(x), x["warming_k_s"])
    # A collector with its pump off delivers nothing, whatever the equation says.
    return {"useful_w_m2": np.multiply(gain_w_m2 - loss_w_m2, x["flowing"])}


def rated_modifier(bench: Bench, x: Inputs, angle_deg: Values) -> Values:
    """K_b, from the data sheet's table or else from the input b0."""
    sheet = bench.collector.rating
    if sheet and sheet.incidence_deg:
        return rating.tabulated_modifier(angle_deg, sheet.incidence_deg, sheet.incidence_modifier)
    return rating.b0_modifier(angle_deg, x["b0"])
