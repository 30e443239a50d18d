"""Sets out a construction model's calculation line by line, so that a reader can check it by hand.

Every value comes from the functions that the model itself calls. The report prints the equation of each line.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.collector_models.declarations import MODELS
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.results.symbols import SYMBOL_MEANINGS, of_cover
from analysis.uncertainty.linearisation import samples_of
from analysis.uncertainty.measurement_function import Inputs
from model import air, losses, optics, rating, tubes
from model import collector as physics
from model.base import GRAVITY_M_S2, STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K, Array, Values
from model.collector import Conditions, Construction, State, TopLossModel
from model.fluids import Fluid

SETTLED_K = 0.001  # The passes are listed until the plate moves by less than this.
_Lines = dict[str, Values]


@dataclass(frozen=True)
class Step:
    """One line. Temperatures are in kelvin and lengths in metres, as the equations take them."""

    symbol: str
    value: float
    unit: str
    given: bool  # whether it is an input, and no result


@dataclass(frozen=True)
class Pass:
    """One pass of the iteration: the plate temperature that it assumes, and the one that it finds."""

    assumed_plate_c: float
    u_top: float
    u_loss: float
    f_r: float
    useful_w_m2: float
    plate_c: float


@dataclass(frozen=True)
class Calculation:
    steps: list[Step]
    iteration: list[Pass]  # It is empty where the plate's temperature is given.


def calculations(
    collector: Collector, models: Iterable[CollectorModel], x: Inputs, from_plate: bool = False
) -> dict[str, Calculation]:
    """Give the calculation of each model of the construction, by its key. `x` has one value for each input."""
    return {each.key: _calculation(collector, each.plate_solver, x, from_plate) for each in models if each.plate_solver}


@dataclass(frozen=True)
class WorkedSample:
    """The calculations for one sample or point of a test, at this place among them."""

    index: int
    calculations: dict[str, Calculation]


def worked_sample(collector: Collector, x: Inputs, useful_w_m2: Mapping[str, Array]) -> WorkedSample | None:
    """Choose the sample of median irradiance, among those for which each model has its `useful_w_m2`."""
    models = [MODELS[key] for key in useful_w_m2 if MODELS[key].plate_solver]
    known = np.flatnonzero(np.isfinite(sum(useful_w_m2[each.key] for each in models))) if models else np.empty(0, int)
    if not known.size:
        return None
    irradiance_w_m2 = np.broadcast_to(x["irradiance"], useful_w_m2[models[0].key].shape)
    index = int(known[np.argsort(irradiance_w_m2[known], kind="stable")[known.size // 2]])
    return WorkedSample(index, calculations(collector, models, samples_of(x, index)))


def _calculation(collector: Collector, solver: HottelWhillierBliss, x: Inputs, from_plate: bool) -> Calculation:
    c, at = solver.one_panel(collector, x)
    panels, fluid = collector.absorber.panels, collector.liquid
    every = list(physics.passes(solver.top_loss, c, fluid, at, x["plate"] if from_plate else None))
    state, iteration = every[-1][1], [] if from_plate else _iteration(every)
    plate: _Lines = {"T_p": state.plate_c + ZERO_CELSIUS_K}
    conditions: _Lines = {
        "G_T": at.irradiance_w_m2,
        "T_in": at.inlet_c + ZERO_CELSIUS_K,
        "T_a": at.ambient_c + ZERO_CELSIUS_K,
        "v": at.wind_m_s,
        "ṁ": at.flow_kg_s * panels,
        "β": c.tilt_deg,
        "A": x["area_m2"],
        "A_p": c.area_m2 * panels,
        **({"n_p": panels} if panels > 1 else {}),
    }
    wind_w_m2k = losses.wind_coefficient(at.wind_m_s, c.wind_correlation)
    top_loss = _TOP_LOSSES.get(solver.top_loss)
    useful: _Lines = {"q_u": state.useful_w_m2, "T_out": state.outlet_c + ZERO_CELSIUS_K}
    if at.irradiance_w_m2:
        useful["η"] = state.useful_w_m2 * conditions["A_p"] / (x["area_m2"] * at.irradiance_w_m2)
    parts: list[tuple[_Lines, _Lines]] = [
        (conditions | plate, {}) if from_plate else (conditions, {"n_it": len(iteration)} | plate),
        _sunlight(c, at, state),
        ({}, {"h_w": wind_w_m2k}),
        top_loss(c, at, state, wind_w_m2k) if top_loss else ({}, {}),
        _overall_loss(c, state),
        _heat_removal(c, at, state, fluid),
        ({}, useful),
    ]
    given = {symbol: value for inputs, _ in parts for symbol, value in inputs.items()}
    found = {symbol: value for _, results in parts for symbol, value in results.items()}
    steps = [
        Step(symbol, float(value), SYMBOL_MEANINGS[symbol].unit, symbol in given)
        for symbol, value in (given | found).items()
        if math.isfinite(value)  # A perfect bond has no conductance to print.
    ]
    return Calculation(steps, iteration)


def _iteration(every: list[tuple[Array, State]]) -> list[Pass]:
    listed = []
    for assumed_c, state in every:
        values = (assumed_c, state.u_top, state.u_loss, state.f_r, state.useful_w_m2, state.plate_c)
        listed.append(Pass(*map(float, values)))
        if abs(state.plate_c - assumed_c) < SETTLED_K:
            break
    return listed


def _sunlight(c: Construction, at: Conditions, state: State) -> tuple[_Lines, _Lines]:
    light = at.light or optics.Sunlight(at.irradiance_w_m2)
    given: _Lines = {"θ": light.incidence_deg, "G_b": light.beam_w_m2}
    if isinstance(c.tau_alpha, optics.Optics):
        given |= {"G_s": light.sky_w_m2, "G_g": light.ground_w_m2}
        sky_deg, ground_deg = optics.sky_incidence_deg(c.tilt_deg), optics.ground_incidence_deg(c.tilt_deg)
        angles_deg = {"(τα)_b": light.incidence_deg, "(τα)_s": sky_deg, "(τα)_g": ground_deg}
        found: _Lines = {"θ_s": sky_deg, "θ_g": ground_deg}
        found |= {symbol: c.tau_alpha.tau_alpha(angle_deg) for symbol, angle_deg in angles_deg.items()}
    else:
        given |= {"G_d": light.sky_w_m2 + light.ground_w_m2, "(τα)_n": c.tau_alpha}
        given |= {"b_0": c.cover_b0, "K_d": c.cover_kd}
        found = {"K_b": rating.b0_modifier(light.incidence_deg, c.cover_b0)}
    return given, found | {"S": state.absorbed_w_m2}


def _radiating(c: Construction) -> _Lines:
    return {"N": c.covers, "ε_p": c.plate_emittance, "ε_c": c.cover_emittance, "σ": STEFAN_BOLTZMANN_W_M2K4}


def _klein(c: Construction, at: Conditions, state: State, wind_w_m2k: Values) -> tuple[_Lines, _Lines]:
    plate_k, ambient_k = state.plate_c + ZERO_CELSIUS_K, at.ambient_c + ZERO_CELSIUS_K
    terms = losses.klein_top_loss(plate_k, ambient_k, wind_w_m2k, c.tilt_deg, c.covers, *physics.emittances(c))
    return _radiating(c), dict(zip(("f_K", "C_K", "e_K", "U_tc", "U_tr"), terms, strict=True))


def _network(c: Construction, at: Conditions, state: State, _: Values) -> tuple[_Lines, _Lines]:
    gap_m, sky_k = c.gap_mm / 1e3, at.ambient_c + ZERO_CELSIUS_K - at.sky_below_air_k
    given = _radiating(c) | {"T_s": sky_k, "L_g": gap_m, "p": at.air_pa, "g_0": GRAVITY_M_S2}
    given |= {"R": air.GAS_CONSTANT_J_KGK, "c_a": air.HEAT_CAPACITY_J_KGK}
    exchange = losses.infrared_exchange(c.covers, *physics.emittances(c), c.cover_infrared_transmittance)
    surfaces_k = [each + ZERO_CELSIUS_K for each in (state.plate_c, *state.covers_c)]
    found: _Lines = {of_cover("T_c", number): cover_k for number, cover_k in enumerate(surfaces_k[1:], start=1)}
    for number in range(1, c.covers + 1):
        pair_k, emittance = surfaces_k[number - 1 : number + 1], exchange.between[number - 1, number]
        gap = losses.gap_convection(pair_k[0], pair_k[1], gap_m, c.tilt_deg, at.air_pa)
        lines = {
            "T_g": gap.mean_k,
            "ρ_a": air.density_kg_m3(gap.mean_k, at.air_pa),
            "μ_a": air.viscosity_pa_s(gap.mean_k),
            "λ_a": air.conductivity_w_mk(gap.mean_k),
            "Ra": gap.rayleigh,
            "Nu": gap.nusselt,
            "h_c": gap.coefficient_w_m2k,
            "ε_g": emittance,
            "h_r": losses.radiation_coefficient(emittance, *pair_k),
        }
        found |= {of_cover(symbol, number): value for symbol, value in lines.items()}
    found["ε_s"], found["h_s"] = (
        exchange.to_sky[-1],
        losses.radiation_coefficient(exchange.to_sky[-1], surfaces_k[-1], sky_k),
    )
    if c.cover_infrared_transmittance:
        given["τ_ir"], found["ε_ps"] = c.cover_infrared_transmittance, exchange.to_sky[0]
        found["h_ps"] = losses.radiation_coefficient(exchange.to_sky[0], surfaces_k[0], sky_k)
    return given, found


_TOP_LOSSES: dict[TopLossModel, Callable[[Construction, Conditions, State, Values], tuple[_Lines, _Lines]]] = {
    physics.klein: _klein,
    physics.resistance_network: _network,
}


def _overall_loss(c: Construction, state: State) -> tuple[_Lines, _Lines]:
    given: _Lines = {"λ_iso": c.insulation_conductivity_w_mk, "δ_b": c.back_insulation_mm / 1e3}
    if c.edge_insulation_mm is not None:
        given |= {"δ_e": c.edge_insulation_mm / 1e3, "L_t": c.length_m, "B": c.width_m, "H": c.depth_mm / 1e3}
    back, edge = physics.back_and_edge_loss(c)
    return given, {"U_t": state.u_top, "q_s": state.sky_loss_w_m2, "U_b": back, "U_e": edge, "U_L": state.u_loss}


def _heat_removal(c: Construction, at: Conditions, state: State, fluid: Fluid) -> tuple[_Lines, _Lines]:
    inner_m, thickness_m = c.tube_inner_diameter_mm / 1e3, c.plate_thickness_mm / 1e3
    given: _Lines = {"W": c.tube_spacing_mm / 1e3, "D": c.tube_outer_diameter_mm / 1e3, "D_int": inner_m}
    given |= {"δ_p": thickness_m, "λ_p": c.plate_conductivity_w_mk}
    given |= {"C_b": c.bond_conductance_w_mk, "λ_t": c.tube_conductivity_w_mk}
    found: _Lines = {"T_f": state.fluid_c + ZERO_CELSIUS_K, "c_p": fluid.heat_capacity_j_kgk(state.fluid_c)}
    if c.tube_coefficient_w_m2k is None:
        given |= {"n_t": c.tubes, "L_t": c.length_m}
        flow = tubes.tube_flow(fluid, state.fluid_c, np.divide(at.flow_kg_s, c.tubes), inner_m, c.length_m)
        found |= dict(zip(("μ_f", "λ_f", "Re", "Pr", "Nu_f", "h_f"), flow, strict=True))
    else:
        given["h_f"] = c.tube_coefficient_w_m2k
    found["m"] = physics.fin_parameter_per_m(state.u_loss, thickness_m, c.plate_conductivity_w_mk)
    return given, found | {"F": state.fin_efficiency, "F′": state.f_prime, "F_R": state.f_r}
