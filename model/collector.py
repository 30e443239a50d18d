"""The steady Hottel-Whillier-Bliss model of a sheet-and-tube collector with parallel risers.

Source: Duffie and Beckman, Solar Engineering of Thermal Processes, chapter 6, as applied by
Carvalho and Sionek (2015). The top loss is given to it as a function: see `top_loss`.
"""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np

from model import losses, rating, tubes
from model.base import SEA_LEVEL_PA, ZERO_CELSIUS_K, Array, Mask, Values
from model.fluids import Fluid
from model.optics import Optics, Sunlight


@dataclass(frozen=True, kw_only=True)
class Construction:
    """A collector as built, under the bench file's names. Any number may be an array."""

    area_m2: Values
    tilt_deg: Values
    covers: int
    cover_emittance: Values
    plate_emittance: Values
    tau_alpha: Values | Optics  # the value at normal incidence, or the materials that give it at every angle
    cover_b0: Values = 0.0  # the incidence modifier of a plain tau_alpha
    cover_kd: Values = 1.0  # and its modifier for diffuse light
    plate_thickness_mm: Values
    plate_conductivity_w_mk: Values
    tube_spacing_mm: Values
    tube_inner_diameter_mm: Values
    tube_outer_diameter_mm: Values
    back_insulation_mm: Values
    insulation_conductivity_w_mk: Values
    wind_correlation: str = "mcadams"
    bond_conductance_w_mk: Values = np.inf
    tube_conductivity_w_mk: Values = np.inf
    gap_mm: Values = np.nan  # for the resistance model
    cover_infrared_transmittance: Values = 0.0  # likewise
    tube_coefficient_w_m2k: Values | None = None  # without it: from `tubes` and `length_m`
    tubes: Values = np.nan
    length_m: Values = np.nan
    edge_insulation_mm: Values | None = None  # with it: `length_m`, `width_m` and `depth_mm`
    width_m: Values = np.nan
    depth_mm: Values = np.nan
    # Departures from the construction, for a diagnosis.
    loss_factor: Values = 1.0  # on U_L
    resistance_factor: Values = 1.0  # on the resistance from the plate to the fluid, (1/F′ − 1)/U_L


@dataclass(frozen=True, kw_only=True)
class Conditions:
    irradiance_w_m2: Values
    inlet_c: Values
    ambient_c: Values
    wind_m_s: Values
    flow_kg_s: Values
    air_pa: Values = SEA_LEVEL_PA
    sky_below_air_k: Values = 0.0
    light: Sunlight | None = None  # the parts of the irradiance; without them it is a beam, square on


@dataclass(frozen=True)
class State:
    """The solved collector. Loss coefficients are in W/(m² K)."""

    absorbed_w_m2: Array
    sky_loss_w_m2: Array  # lost to a cold sky, beside u_loss·(T_p − T_a)
    u_top: Array
    u_loss: Array
    fin_efficiency: Array
    f_prime: Array
    f_r: Array
    useful_w_m2: Array
    plate_c: Array
    fluid_c: Array
    outlet_c: Array
    covers_c: list[Array]  # inner first; Klein's equation gives none
    limits: dict[str, Mask]  # why, and where, the model is outside its range


# Given the collector, the conditions, the plate's temperature and the last pass's cover temperatures in °C, and a
# tolerance in K: the top loss, and why and where it is outside its range.
TopLossModel: TypeAlias = Callable[
    [Construction, Conditions, Array, list[Array], float], tuple[losses.TopLoss, dict[str, Mask]]
]


def klein(
    c: Construction, at: Conditions, plate_c: Array, covers_c: list[Array], tolerance_k: float
) -> tuple[losses.TopLoss, dict[str, Mask]]:
    """Find the top loss by Klein's empirical equation, which gives no cover temperatures."""
    plate_k, ambient_k = plate_c + ZERO_CELSIUS_K, at.ambient_c + ZERO_CELSIUS_K
    wind_w_m2k = losses.wind_coefficient(at.wind_m_s, c.wind_correlation)
    limits = losses.klein_limits(plate_k, ambient_k, at.wind_m_s, c.plate_emittance)
    limits["infrared_cover"] = np.greater(c.cover_infrared_transmittance, 0.05)
    limits["cold_sky"] = np.not_equal(at.sky_below_air_k, 0)
    terms = losses.klein_top_loss(plate_k, ambient_k, wind_w_m2k, c.tilt_deg, c.covers, *emittances(c))
    return losses.TopLoss(terms.u_top, 0.0, []), limits


def resistance_network(
    c: Construction, at: Conditions, plate_c: Array, covers_c: list[Array], tolerance_k: float
) -> tuple[losses.TopLoss, dict[str, Mask]]:
    """Find the top loss by the network of thermal resistances. The covers start from the temperatures `covers_c`."""
    plate_k, ambient_k = plate_c + ZERO_CELSIUS_K, at.ambient_c + ZERO_CELSIUS_K
    top = losses.solve_network(
        plate_k,
        ambient_k,
        ambient_k - at.sky_below_air_k,
        losses.wind_coefficient(at.wind_m_s, c.wind_correlation),
        c.tilt_deg,
        losses.infrared_exchange(c.covers, *emittances(c), np.maximum(c.cover_infrared_transmittance, 0)),
        np.maximum(c.gap_mm, 0.01) / 1e3,
        at.air_pa,
        [cover_c + ZERO_CELSIUS_K for cover_c in covers_c],
        tolerance_k,
    )
    return top, losses.network_limits(plate_k, ambient_k, c.tilt_deg)


def emittances(c: Construction) -> tuple[Values, Values]:
    """Give those of the plate and the cover. A random draw of a small emittance may fall below zero."""
    return np.maximum(c.plate_emittance, 1e-3), np.maximum(c.cover_emittance, 1e-3)


def fin_parameter_per_m(u_loss: Values, thickness_m: Values, conductivity_w_mk: Values) -> Array:
    return np.sqrt(u_loss / np.maximum(conductivity_w_mk * thickness_m, 1e-12))


def fin_efficiency(
    u_loss: Values, spacing_m: Values, outer_m: Values, thickness_m: Values, conductivity_w_mk: Values
) -> Array:
    """F = tanh(y)/y of a straight fin; 1 for tubes that touch."""
    y = fin_parameter_per_m(u_loss, thickness_m, conductivity_w_mk) * (spacing_m - outer_m) / 2
    y = np.maximum(y, 1e-12)
    return np.tanh(y) / y


def efficiency_factor(
    u_loss: Values,
    fin: Values,
    spacing_m: Values,
    outer_m: Values,
    inner_m: Values,
    bond_w_mk: Values,
    tube_w_m2k: Values,
) -> Array:
    """F′: the gain, over the gain of a plate at the local fluid temperature."""
    plate = 1 / (u_loss * (outer_m + (spacing_m - outer_m) * fin))
    return np.reciprocal(u_loss * spacing_m * (plate + 1 / bond_w_mk + 1 / (np.pi * inner_m * tube_w_m2k)))


def flow_factor(u_loss: Values, f_prime: Values, capacity_rate_w_m2k: Values) -> Array:
    """F″ = F_R/F′, for a capacity rate ṁ·cp/A. It vanishes with the flow."""
    z = np.maximum(capacity_rate_w_m2k / (u_loss * f_prime), 1e-300)
    return -z * np.expm1(-1 / z)


def mean_temperature_c(inlet_c: Values, stagnation_c: Values, factor: Values) -> Values:
    """Mean plate temperature for the factor F_R, or mean fluid temperature for F″.

    This is T_in + q·(1 − factor)/(F_R·U_L), rearranged to hold with no flow;
    `stagnation_c` is T_a + S/U_L.
    """
    return inlet_c + (1 - factor) * (stagnation_c - inlet_c)


def absorbed_w_m2(collector: Construction, at: Conditions) -> Array:
    """S, the sunlight that the plate keeps."""
    if isinstance(collector.tau_alpha, Optics):
        return collector.tau_alpha.absorbed_w_m2(at.light or Sunlight(at.irradiance_w_m2), collector.tilt_deg)
    if (light := at.light) is None:
        return np.multiply(collector.tau_alpha, at.irradiance_w_m2)
    kb, diffuse_w_m2 = rating.b0_modifier(light.incidence_deg, collector.cover_b0), light.sky_w_m2 + light.ground_w_m2
    return np.asarray(
        rating.optical_gain_w_m2(collector.tau_alpha, kb, collector.cover_kd, light.beam_w_m2, diffuse_w_m2)
    )


def solve(
    top_loss: TopLossModel,
    collector: Construction,
    fluid: Fluid,
    at: Conditions,
    plate_c: Values | None = None,
    tolerance_k: float = 1e-7,
) -> State:
    """Iterate the plate temperature, or take the loss coefficient at `plate_c` where that is given.

    With no flow the result is the stagnating collector. A NaN among the inputs gives NaN there alone.
    """
    return deque(passes(top_loss, collector, fluid, at, plate_c, tolerance_k), maxlen=1)[0][1]


def passes(
    top_loss: TopLossModel,
    collector: Construction,
    fluid: Fluid,
    at: Conditions,
    plate_c: Values | None = None,
    tolerance_k: float = 1e-7,
) -> Iterator[tuple[Array, State]]:
    """Yield each pass of `solve`: the plate temperature that it assumes in °C, and the state that follows."""
    guess_c = np.asarray(at.inlet_c + 10.0 if plate_c is None else plate_c, dtype=float)
    fluid_c = np.asarray(at.inlet_c, dtype=float)
    damping, last_step_k = np.ones(()), np.zeros(())
    absorbed, covers_c = absorbed_w_m2(collector, at), list[Array]()
    for _ in range(300):
        top, limits = top_loss(collector, at, guess_c, covers_c, tolerance_k)
        state = _balance(collector, fluid, at, absorbed, top, limits, fluid_c)
        if plate_c is not None:
            state = replace(state, plate_c=guess_c)
        yield guess_c, state
        step_k = state.plate_c - guess_c
        moves_k = np.maximum(np.abs(damping * step_k), np.abs(damping * (state.fluid_c - fluid_c)))
        if not np.any(moves_k > tolerance_k):
            return
        # Plain substitution rings near stagnation, and at the cusp in Klein's equation.
        ringing = (step_k * last_step_k < 0) & (np.abs(step_k) > 0.3 * np.abs(last_step_k))
        damping, last_step_k = np.where(ringing, 0.7 * damping, damping), step_k
        guess_c, fluid_c, covers_c = guess_c + damping * step_k, state.fluid_c, state.covers_c
    raise ArithmeticError("the plate temperature did not converge")


def _balance(
    c: Construction,
    fluid: Fluid,
    at: Conditions,
    absorbed: Array,
    top: losses.TopLoss,
    limits: dict[str, Mask],
    fluid_c: Array,
) -> State:
    """One pass through the model, with a given top loss and the fluid's properties at `fluid_c`."""
    u_loss = c.loss_factor * (top.u_top + np.add(*back_and_edge_loss(c)))
    flow_kg_s = np.maximum(at.flow_kg_s, 0)
    spacing_m, outer_m = c.tube_spacing_mm / 1e3, c.tube_outer_diameter_mm / 1e3
    inner_m = c.tube_inner_diameter_mm / 1e3
    tube_w_m2k = c.tube_coefficient_w_m2k
    if tube_w_m2k is None:
        tube_w_m2k = tubes.tube_flow(fluid, fluid_c, flow_kg_s / c.tubes, inner_m, c.length_m).coefficient_w_m2k
    fin = fin_efficiency(u_loss, spacing_m, outer_m, c.plate_thickness_mm / 1e3, c.plate_conductivity_w_mk)
    wall_mk_w = tubes.wall_resistance_mk_w(inner_m, outer_m, np.maximum(c.tube_conductivity_w_mk, 1e-3))
    joint_w_mk = 1 / np.maximum(1 / np.maximum(c.bond_conductance_w_mk, 1e-3) + wall_mk_w, 1e-300)
    f_prime = efficiency_factor(u_loss, fin, spacing_m, outer_m, inner_m, joint_w_mk, tube_w_m2k)
    f_prime = f_prime / (f_prime + c.resistance_factor * (1 - f_prime))
    capacity_rate_w_m2k = np.maximum(flow_kg_s * fluid.heat_capacity_j_kgk(fluid_c) / c.area_m2, 1e-12)
    f_flow = flow_factor(u_loss, f_prime, capacity_rate_w_m2k)
    f_r = f_prime * f_flow
    stagnation_c = at.ambient_c + (absorbed - top.sky_loss_w_m2) / u_loss
    useful_w_m2 = f_r * u_loss * (stagnation_c - at.inlet_c)
    limits["fluid"] = ~fluid.heat_capacity_j_kgk.covers(fluid_c) & (flow_kg_s > 0) & np.isfinite(fluid_c)
    return State(
        absorbed_w_m2=absorbed,
        sky_loss_w_m2=np.asarray(top.sky_loss_w_m2),
        u_top=top.u_top,
        u_loss=u_loss,
        fin_efficiency=fin,
        f_prime=f_prime,
        f_r=f_r,
        useful_w_m2=useful_w_m2,
        plate_c=np.asarray(mean_temperature_c(at.inlet_c, stagnation_c, f_r)),
        fluid_c=np.asarray(mean_temperature_c(at.inlet_c, stagnation_c, f_flow)),
        outlet_c=at.inlet_c + useful_w_m2 / capacity_rate_w_m2k,
        covers_c=[cover_k - ZERO_CELSIUS_K for cover_k in top.covers_k],
        limits=limits,
    )


def back_and_edge_loss(c: Construction) -> tuple[Values, Values]:
    """U_b and U_e, in W/(m² K)."""
    conductivity_w_mk = np.maximum(c.insulation_conductivity_w_mk, 0)
    back = losses.insulation_loss(conductivity_w_mk, np.maximum(c.back_insulation_mm, 0.01) / 1e3)
    if c.edge_insulation_mm is None:
        return back, 0.0
    edge_m2 = 2 * (c.length_m + c.width_m) * c.depth_mm / 1e3
    return back, losses.insulation_loss(
        conductivity_w_mk, np.maximum(c.edge_insulation_mm, 0.01) / 1e3, edge_m2 / c.area_m2
    )
