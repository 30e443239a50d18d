"""Computes a curve's uncertainty band, power table and stagnation temperature from its parameters."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.collector.assumed_numbers import DIFFUSE_MODIFIER
from analysis.collector.measured_curve import EXTRAPOLATION, EXTRAPOLATION_SOURCE, extrapolation_u_w_m2
from analysis.curve.equations import TYPICAL_KD
from analysis.fitting.regression import Parameters
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import Budget, expanded_by_sample
from analysis.uncertainty.linearisation import Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from daq.common.messages import warn
from daq.common.sentences import say
from model import rating
from model.base import Array, Values

# Beam and diffuse irradiance in W/m², as data sheets tabulate power. Only the blue sky's is confirmed.
SKIES = {"blue": (850.0, 150.0), "hazy": (440.0, 260.0), "grey": (0.0, 400.0)}
_TABLE_EXCESS_K = (0.0, 10.0, 30.0, 50.0, 70.0)
_BEYOND_TEST_K, _NEAR_K = 30, 3
_WIDEST_STAGNATION = 0.3  # U over the value; beyond that, the interval is far from symmetric


@dataclass(frozen=True)
class PowerRow:
    excess_k: float
    extrapolated: bool
    w_m2: dict[str, Quantity]  # under each sky
    w: dict[str, Quantity]  # the same for the whole collector; empty if its area is not known


@dataclass(frozen=True)
class Band:
    """A curve at one irradiance, at normal incidence, under a blue sky, in the data sheets' wind."""

    irradiance_w_m2: float
    reduced_m2k_w: Array
    efficiency: Array
    U: Array


@dataclass(frozen=True)
class ParametersOnArea:
    area_m2: float
    parameters: dict[str, Quantity]


def power_w_m2(p: Inputs, beam_w_m2: Values, diffuse_w_m2: Values, excess_k: Values) -> Values:
    """Compute the curve's useful power.

    At normal incidence, in a steady state, with a wind of 3 m/s and a net long-wave irradiance of −100 W/m².
    """
    kd = p.get("kd", TYPICAL_KD.value)
    eta0_b = p["eta0_b"] if "eta0_b" in p else rating.beam_efficiency(p["eta0"], kd)
    at = rating.Conditions(beam_w_m2, diffuse_w_m2, excess_k)
    power = rating.power_w_m2({**p, "eta0_b": eta0_b, "kd": kd}, 1.0, at)
    return power + _doubt_w_m2(p, excess_k)


def _doubt_w_m2(p: Inputs, excess_k: Values) -> Values:
    if EXTRAPOLATION not in p:
        return 0.0
    tested_k = float(p["coldest_k"]), float(p["hottest_k"])
    return p[EXTRAPOLATION] * extrapolation_u_w_m2(p["a1"], p["a2"], excess_k, tested_k)


def beyond_the_test(parameters: Parameters, tested_k: tuple[float, float]) -> Parameters:
    """Widen the parameters for what was not tested: other temperatures and, for a steady test, other skies."""
    values = parameters.values | {EXTRAPOLATION: 0.0, "coldest_k": tested_k[0], "hottest_k": tested_k[1]}
    sources = [EXTRAPOLATION_SOURCE, *parameters.sources]
    if "kd" not in values:
        values["kd"], shifts = TYPICAL_KD.value, {"kd": np.full((1, 1), TYPICAL_KD.spread)}
        sources.insert(0, Source(DIFFUSE_MODIFIER, say("typical value"), shifts, TYPICAL_KD.spread, origin="assumed"))
    return Parameters(values, sources)


def efficiency(p: Inputs, irradiance_w_m2: float, excess_k: Values) -> Values:
    diffuse_w_m2 = rating.BLUE_SKY_DIFFUSE_SHARE * irradiance_w_m2
    return power_w_m2(p, irradiance_w_m2 - diffuse_w_m2, diffuse_w_m2, excess_k) / irradiance_w_m2


def band(parameters: Parameters, irradiance_w_m2: float, excess_k: Array) -> Band:
    function = lambda p: {"": efficiency(p, irradiance_w_m2, excess_k)}  # noqa: E731
    (curve,) = linearise(function, parameters.values, parameters.sources).values()
    return Band(
        irradiance_w_m2, excess_k / irradiance_w_m2, curve.values, expanded_by_sample(curve, parameters.sources)
    )


def budget(parameters: Parameters, irradiance_w_m2: float, excess_k: float) -> Budget:
    return parameters.budget(lambda p: {"": efficiency(p, irradiance_w_m2, excess_k)})[""]


def power_table(parameters: Parameters, tested_k: tuple[float, float], area_m2: float | None) -> list[PowerRow]:
    """Up to 30 K past the hottest point tested."""

    def powers(excess_k: float, scale: float, p: Inputs) -> dict[str, Values]:
        # The area's own error is in the parameters; multiplying by the stated area keeps it, a little on the safe side.
        return {sky: scale * power_w_m2(p, *irradiances, excess_k) for sky, irradiances in SKIES.items()}

    last_k = float(round(tested_k[1]) + _BEYOND_TEST_K)
    return [
        PowerRow(
            excess_k,
            not tested_k[0] - _NEAR_K <= excess_k <= tested_k[1] + _NEAR_K,
            parameters.quantities(partial(powers, excess_k, 1.0)),
            parameters.quantities(partial(powers, excess_k, area_m2)) if area_m2 else {},
        )
        for excess_k in (*(excess_k for excess_k in _TABLE_EXCESS_K if excess_k < last_k), last_k)
    ]


def stagnation(parameters: Parameters) -> Quantity | None:
    """ISO 9806's estimate in °C, as recalled: 1.2 times where the curve gives nothing at 1000 W/m² and 30 °C."""

    def estimate(p: Inputs) -> dict[str, Values]:
        gain_w_m2 = 1000 * efficiency(p, 1000, 0.0)
        # This form of the quadratic's root holds for a2 = 0 too.
        excess_k = 2 * gain_w_m2 / (p["a1"] + np.sqrt(np.maximum(p["a1"] ** 2 + 4 * p["a2"] * gain_w_m2, 0)))
        return {"": 1.2 * (30 + excess_k + _doubt_w_m2(p, excess_k) / (p["a1"] + 2 * p["a2"] * excess_k))}

    return parameters.quantities(estimate)[""] if parameters.values["a1"] > 0 else None


def stagnation_or_why_not(parameters: Parameters, undetermined: list[str], glazed: bool) -> tuple[Quantity | None, str]:
    if not glazed:
        why = say("that of an unglazed collector is reached in still air, and the estimate is for glazed ones")
    elif "a2" in undetermined:
        why = say("it depends on a2, which the data does not determine")
    elif (estimate := stagnation(parameters)) and estimate.value * _WIDEST_STAGNATION > estimate.U:
        return estimate, ""
    else:
        why = say("it lies too far beyond the temperatures tested")
    return None, warn("no_stagnation_temperature", "No stagnation temperature is given: {why}.", why=why)


def on_area(parameters: Parameters, area_m2: float, other_m2: float) -> ParametersOnArea:
    """η0 and the loss coefficients scale with the area; the incidence modifiers do not."""
    ratio = area_m2 / other_m2
    scaled = parameters.quantities(lambda p: {key: p[key] * (1 if key in ("b0", "kd") else ratio) for key in p})
    return ParametersOnArea(other_m2, scaled)
