"""Convection inside the risers."""

from typing import NamedTuple

import numpy as np

from model.base import Array, Values
from model.fluids import Fluid

LAMINAR_UP_TO = 2300.0
TURBULENT_FROM = 1e4


def pipe_nusselt(reynolds: Values, prandtl: Values, diameter_per_length: Values) -> Array:
    """Mean Nusselt number of a round tube under a uniform heat flux, for 0.6 < Pr < 1000 and Re < 10⁶.

    Gnielinski, VDI Heat Atlas (2010), chapter G1: thermally developing laminar flow, turbulent
    flow, and a straight line between the two.
    """
    graetz = np.minimum(reynolds, LAMINAR_UP_TO) * prandtl * diameter_per_length
    laminar = np.cbrt(4.364**3 + 0.6**3 + (1.953 * np.cbrt(graetz) - 0.6) ** 3)
    if not np.any(reynolds > LAMINAR_UP_TO):
        return laminar
    high = np.maximum(reynolds, TURBULENT_FROM)
    friction = (1.8 * np.log10(high) - 1.5) ** -2 / 8
    developed = friction * high * prandtl / (1 + 12.7 * np.sqrt(friction) * (prandtl ** (2 / 3) - 1))
    turbulent = developed * (1 + diameter_per_length ** (2 / 3))
    weight = np.clip((reynolds - LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO), 0, 1)
    return (1 - weight) * laminar + weight * turbulent


class TubeFlow(NamedTuple):
    viscosity_pa_s: Values
    conductivity_w_mk: Values
    reynolds: Values
    prandtl: Values
    nusselt: Array
    coefficient_w_m2k: Array


def tube_flow(fluid: Fluid, fluid_c: Values, tube_flow_kg_s: Values, diameter_m: Values, length_m: Values) -> TubeFlow:
    """Find the heat transfer coefficient between one riser's wall and the fluid."""
    if fluid.viscosity_pa_s is None or fluid.conductivity_w_mk is None:
        raise ValueError("the pipe-flow correlation needs the fluid's viscosity and conductivity")
    viscosity, conductivity = fluid.viscosity_pa_s(fluid_c), fluid.conductivity_w_mk(fluid_c)
    reynolds = 4 * tube_flow_kg_s / (np.pi * diameter_m * viscosity)
    prandtl = fluid.heat_capacity_j_kgk(fluid_c) * viscosity / conductivity
    nusselt = pipe_nusselt(reynolds, prandtl, diameter_m / length_m)
    return TubeFlow(viscosity, conductivity, reynolds, prandtl, nusselt, nusselt * conductivity / diameter_m)


def wall_resistance_mk_w(inner_m: Values, outer_m: Values, conductivity_w_mk: Values) -> Array:
    """Radial conduction through a metre of tube. It matters for polymers."""
    return np.log(np.maximum(outer_m / inner_m, 1)) / (2 * np.pi * conductivity_w_mk)
