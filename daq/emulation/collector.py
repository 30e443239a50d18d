"""The emulated collectors, glazed and unglazed. Each is in segments along the flow, and is stepped once a second."""

import math
from typing import NamedTuple

from daq.bench import Bench, Number
from daq.bench.absorber import absorber_of
from daq.emulation.faults import PlantedFault
from daq.emulation.weather import WeatherSample
from model.base import STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K
from model.optics import Optics

_SEGMENTS = 8
_PARTS_J_M2K = (3500.0, 2500.0, 6000.0)  # the plate, the fluid and a cover
_EFFECTIVE_J_M2K = 7000.0  # of those together: the cover follows the plate only in part
_GLASS_ABSORPTANCE = 0.02
_ROUGH_LOSS_W_M2K = 3.7  # U_L of a plate that does not radiate; a black one has twice that
# An ordinary black collector, for whatever the bench file leaves out.
_ORDINARY = {
    "covers": 1,
    "gap_mm": 25,
    "cover_emittance": 0.88,
    "plate_emittance": 0.9,
    "tau_alpha": 0.83,
    "cover_b0": 0.1,
    "cover_kd": 0.92,
    "plate_thickness_mm": 0.5,
    "plate_conductivity_w_mk": 237,
    "tube_spacing_mm": 100,
    "tube_inner_diameter_mm": 8,
    "tube_outer_diameter_mm": 9.5,
    "bond_conductance_w_mk": 200,
    "tube_coefficient_w_m2k": 430,
    "back_insulation_mm": 30,
    "insulation_conductivity_w_mk": 0.035,
}
# A plastic pool collector, for whatever a rating with eta0_b and a1 does not give.
POOL_COLLECTOR = {"eta0_b": 0.85, "b0": 0.05, "kd": 0.96, "a1": 18.0, "a3": 2.5, "a4": 0.7, "a5": 15_000.0, "a6": 0.03}


class EmulatedCollector:
    """A glazed collector: a transient network of covers, plate and fluid.

    But for (τα) from materials, it shares no formula with the models under test. It has heat capacity, an incidence
    modifier, glass that absorbs sunlight, a sky colder than the air, and other convection correlations.
    """

    def __init__(self, bench: Bench) -> None:
        given = {
            key: value.value if isinstance(value, Number) else value
            for key, value in bench.collector.construction or ()
            if value is not None
        }
        if bench.collector.construction and bench.collector.construction.has_optics:
            kl = given["cover_extinction_per_m"] * given["cover_thickness_mm"] / 1e3
            optics = Optics(
                int(given.get("covers", 1)), given["cover_refractive_index"], kl, given["plate_absorptance"]
            )
            given["tau_alpha"] = float(optics.tau_alpha(0.0))
        if {"width_m", "tubes"} <= given.keys():
            given.setdefault("tube_spacing_mm", 1e3 * given["width_m"] / given["tubes"])
        c = self._built = _ORDINARY | given
        area_m2, capacity = bench.collector.area_m2.value, bench.collector.heat_capacity_j_m2k
        self._area_m2 = area_m2 * float(absorber_of(bench.collector).share(given | {"area_m2": area_m2}))
        heavier = capacity.value * area_m2 / (_EFFECTIVE_J_M2K * self._area_m2) if capacity else 1.0
        self._plate_j_m2k, self._fluid_j_m2k, self._cover_j_m2k = (heavier * each for each in _PARTS_J_M2K)
        self._heat_capacity = bench.liquid.heat_capacity_j_kgk
        spacing_m, fin_m = (
            c["tube_spacing_mm"] / 1e3,
            (c["tube_spacing_mm"] - c["tube_outer_diameter_mm"]) / 1e3,
        )
        # The fin's term is that of a parabolic temperature profile.
        self._plate_to_fluid_w_m2k = 1 / (
            fin_m**3 / (12 * c["plate_conductivity_w_mk"] * c["plate_thickness_mm"] / 1e3 * spacing_m)
            + spacing_m / c["bond_conductance_w_mk"]
            + spacing_m / (math.pi * c["tube_inner_diameter_mm"] / 1e3 * c["tube_coefficient_w_m2k"])
        )
        # A tenth more for the edges, and a film outside the insulation.
        self._back_w_m2k = 1.1 / (c["back_insulation_mm"] / 1e3 / c["insulation_conductivity_w_mk"] + 0.03)
        fault = PlantedFault.of(bench.emulation)
        self._loss_factor = fault.amount("losses", 1.0)
        if fault.key == "plate_to_fluid":  # F′ is 1/(1 + U_L/h), for a conductance h from the plate to the fluid.
            loss_w_m2k = _ROUGH_LOSS_W_M2K * (1 + c["plate_emittance"])
            self._plate_to_fluid_w_m2k = loss_w_m2k / ((1 + loss_w_m2k / self._plate_to_fluid_w_m2k) / fault.size - 1)
        self.plate_c = [bench.emulation.inlet_c] * _SEGMENTS
        self.fluid_c = [bench.emulation.inlet_c] * _SEGMENTS
        self.covers_c = [bench.emulation.ambient_c + 5] * int(c["covers"])
        self._steps = 0

    def step(self, outdoors: WeatherSample, inlet_c: float, flow_kg_s: float) -> None:
        """Each node takes a backward Euler step, which is stable at any flow."""
        if self._steps % 30 == 0:
            self._cp_j_kgk = float(self._heat_capacity((inlet_c + self.fluid_c[-1]) / 2))
        self._steps += 1
        beam_modifier = max(1 - self._built["cover_b0"] * (1 / max(outdoors.cos_incidence, 1e-6) - 1), 0)
        sun_w_m2 = beam_modifier * outdoors.beam_w_m2 + self._built["cover_kd"] * outdoors.diffuse_w_m2
        top = self._loss_factor * self._step_covers(outdoors, sun_w_m2)
        to_fluid, back = self._plate_to_fluid_w_m2k, self._loss_factor * self._back_w_m2k
        carried = flow_kg_s * self._cp_j_kgk / self._area_m2 * _SEGMENTS
        gains = self._built["tau_alpha"] * sun_w_m2 + top * self.covers_c[0] + back * outdoors.ambient_c
        upstream_c = inlet_c
        for i in range(_SEGMENTS):
            plate_c = (self._plate_j_m2k * self.plate_c[i] + gains + to_fluid * self.fluid_c[i]) / (
                self._plate_j_m2k + top + back + to_fluid
            )
            upstream_c = (self._fluid_j_m2k * self.fluid_c[i] + to_fluid * plate_c + carried * upstream_c) / (
                self._fluid_j_m2k + to_fluid + carried
            )
            self.plate_c[i], self.fluid_c[i] = plate_c, upstream_c

    def _step_covers(self, outdoors: WeatherSample, sun_w_m2: float) -> float:
        """Step the covers' temperatures, and return the conductance between the plate and the first cover."""
        glass = self._built["cover_emittance"]
        surfaces_c = [sum(self.plate_c) / _SEGMENTS, *self.covers_c]
        gaps = [
            self._gap_w_m2k(surfaces_c[i], surfaces_c[i + 1], glass if i else self._built["plate_emittance"])
            for i in range(len(self.covers_c))
        ]
        sky_c = outdoors.ambient_c - outdoors.sky_below_air_k
        for i, cover_c in enumerate(self.covers_c):
            links = [(gaps[i], surfaces_c[i])]
            if i + 1 < len(gaps):
                links.append((gaps[i + 1], surfaces_c[i + 2]))
            else:
                # Mitchell (1976), for a body about a metre across.
                links.append((max(5, 8.6 * outdoors.wind_m_s**0.6), outdoors.ambient_c))
                links.append((glass * _radiation_w_m2k(cover_c, sky_c), sky_c))
            gains = _GLASS_ABSORPTANCE * sun_w_m2 + sum(h * other_c for h, other_c in links)
            self.covers_c[i] = (self._cover_j_m2k * cover_c + gains) / (self._cover_j_m2k + sum(h for h, _ in links))
        return gaps[0]

    def _gap_w_m2k(self, lower_c: float, upper_c: float, lower_emittance: float) -> float:
        """A power law for convection, after Tabor (1958), never below conduction; and radiation."""
        gap_mm = self._built["gap_mm"]
        convection = max(1.14 * max(lower_c - upper_c, 0) ** 0.31 / (gap_mm / 10) ** 0.07, 27 / gap_mm)
        exchange = 1 / (1 / lower_emittance + 1 / self._built["cover_emittance"] - 1)
        return convection + exchange * _radiation_w_m2k(lower_c, upper_c)


class SteadyState(NamedTuple):
    efficiency: float
    mean_fluid_c: float  # the mean of the inlet and the outlet


def steady_state(
    bench: Bench,
    *,
    inlet_c: float,
    ambient_c: float,
    irradiance_w_m2: float,
    diffuse_share: float,
    incidence_deg: float,
    wind_m_s: float,
    flow_kg_s: float,
) -> SteadyState:
    """What perfect sensors would find on the emulated collector once nothing changes any more."""
    diffuse_w_m2, cos_incidence = diffuse_share * irradiance_w_m2, math.cos(math.radians(incidence_deg))
    outdoors = WeatherSample(irradiance_w_m2 - diffuse_w_m2, diffuse_w_m2, cos_incidence, ambient_c, wind_m_s)
    collector, before = EmulatedCollector(bench), [math.inf]
    while not math.isclose(sum(before), sum(state := collector.fluid_c + collector.covers_c), abs_tol=1e-7):
        before = state
        for _ in range(300):
            collector.step(outdoors, inlet_c, flow_kg_s)
    outlet_c = collector.fluid_c[-1]
    mean_c = (inlet_c + outlet_c) / 2
    useful_w = flow_kg_s * float(bench.liquid.heat_capacity_j_kgk(mean_c)) * (outlet_c - inlet_c)
    return SteadyState(useful_w / (bench.collector.area_m2.value * irradiance_w_m2), mean_c)


def _radiation_w_m2k(one_c: float, other_c: float) -> float:
    return 4 * STEFAN_BOLTZMANN_W_M2K4 * ((one_c + other_c) / 2 + ZERO_CELSIUS_K) ** 3


class UnglazedCollector:
    """A bare absorber. Each segment keeps the heat balance of ISO 9806, so a fit has known terms to find."""

    def __init__(self, bench: Bench) -> None:
        sheet, capacity = bench.collector.rating, bench.collector.heat_capacity_j_m2k
        rated = {key: n.value for key, n in sheet or () if isinstance(n, Number)}
        self._terms = POOL_COLLECTOR | (rated if {"eta0_b", "a1"} <= rated.keys() else {})
        self._capacity_j_m2k = capacity.value if capacity else self._terms["a5"] or POOL_COLLECTOR["a5"]
        self._area_m2, self._heat_capacity = bench.collector.area_m2.value, bench.liquid.heat_capacity_j_kgk
        fault = PlantedFault.of(bench.emulation)
        self._f_prime_factor, self._loss_factor = fault.amount("plate_to_fluid", 1.0), fault.amount("losses", 1.0)
        # The fluid wets the whole absorber, and there is no cover to read.
        self.fluid_c = self.plate_c = self.covers_c = [bench.emulation.inlet_c] * _SEGMENTS
        self._steps = 0

    def step(self, outdoors: WeatherSample, inlet_c: float, flow_kg_s: float) -> None:
        """Each segment takes a backward Euler step, and loses heat at the mean of its two ends."""
        if self._steps % 30 == 0:
            self._cp_j_kgk = float(self._heat_capacity((inlet_c + self.fluid_c[-1]) / 2))
        self._steps += 1
        p, wind_m_s = self._terms, outdoors.wind_m_s - 3
        beam_modifier = max(1 - p["b0"] * (1 / max(outdoors.cos_incidence, 1e-6) - 1), 0)
        sky_w_m2 = outdoors.longwave_w_m2 - STEFAN_BOLTZMANN_W_M2K4 * (outdoors.ambient_c + ZERO_CELSIUS_K) ** 4
        gain = p["eta0_b"] * (beam_modifier * outdoors.beam_w_m2 + p["kd"] * outdoors.diffuse_w_m2)
        gain += p["a4"] * sky_w_m2 - p["a6"] * wind_m_s * (outdoors.beam_w_m2 + outdoors.diffuse_w_m2)
        gain *= self._f_prime_factor
        loss = max(p["a1"] + p["a3"] * wind_m_s, 0) * self._f_prime_factor * self._loss_factor
        carried = flow_kg_s * self._cp_j_kgk / self._area_m2 * _SEGMENTS
        upstream_c = inlet_c
        for i, before_c in enumerate(self.fluid_c):
            gains = gain + carried * upstream_c + loss * (outdoors.ambient_c - upstream_c / 2)
            upstream_c = (self._capacity_j_m2k * before_c + gains) / (self._capacity_j_m2k + carried + loss / 2)
            self.fluid_c[i] = upstream_c
