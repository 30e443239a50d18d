"""Heat-transfer liquids: water, glycol solutions, a user's own table, and any of these with nanoparticles."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np

from model.base import Array, Mask, Values

CONTINUATION_K = 30.0

# IAPWS-95 and the IAPWS transport releases, evaluated with CoolProp 8.1 at 101 325 Pa, and on the
# saturation line from 100 °C. Columns: °C, kg/m³, J/(kg K), µPa s, W/(m K).
_WATER = (
    (0, 999.8433, 4219.434, 1791.56, 0.5557),
    (2.5, 999.9572, 4211.565, 1645.90, 0.5619),
    (5, 999.9666, 4205.038, 1518.17, 0.5678),
    (10, 999.7025, 4195.159, 1305.90, 0.5788),
    (15, 999.1026, 4188.461, 1137.57, 0.5888),
    (20, 998.2072, 4184.051, 1001.60, 0.5980),
    (30, 995.6495, 4179.820, 797.22, 0.6144),
    (40, 992.2164, 4179.415, 652.73, 0.6285),
    (50, 988.0350, 4181.342, 546.52, 0.6406),
    (60, 983.1958, 4184.953, 466.04, 0.6510),
    (70, 977.7646, 4190.067, 403.55, 0.6598),
    (80, 971.7904, 4196.753, 354.05, 0.6670),
    (90, 965.3096, 4205.206, 314.18, 0.6728),
    (100, 958.3491, 4215.674, 281.58, 0.6772),
    (110, 950.9480, 4228.329, 254.61, 0.6803),
    (120, 943.1066, 4243.511, 232.03, 0.6822),
    (140, 926.1344, 4282.581, 196.64, 0.6825),
    (160, 907.4495, 4335.353, 170.43, 0.6787),
    (180, 886.9990, 4404.968, 150.38, 0.6713),
    (200, 864.6581, 4495.843, 134.58, 0.6600),
)


@dataclass(frozen=True)
class Property:
    """A property against temperature: interpolated, and continued in a straight line past either end.

    Beyond the continuation it holds its last value, so that a model stays finite. Callers ask
    `covers` which results to trust.
    """

    table_c: Array
    values: Array
    continuation_k: float = CONTINUATION_K

    @classmethod
    def from_rows(cls, rows: Sequence[Sequence[float]]) -> "Property":
        table_c, values = np.array(sorted(map(tuple, rows)), dtype=float).T
        return cls(table_c, values)

    def __call__(self, temperature_c: Values) -> Array:
        table_c, values, least = self._continued
        return np.maximum(np.interp(temperature_c, table_c, values), least)

    @cached_property
    def _continued(self) -> tuple[Array, Array, float]:
        """The table with a row more at either end, and a floor: a steep viscosity would continue through zero."""
        x, y, reach_k = self.table_c, self.values, self.continuation_k
        first = y[0] - reach_k * (y[1] - y[0]) / (x[1] - x[0])
        last = y[-1] + reach_k * (y[-1] - y[-2]) / (x[-1] - x[-2])
        return np.r_[x[0] - reach_k, x, x[-1] + reach_k], np.r_[first, y, last], 0.1 * y.min()

    def tabulates(self, temperature_c: Values, margin_k: float = 0.0) -> Mask:
        return (temperature_c >= self.table_c[0] - margin_k) & (temperature_c <= self.table_c[-1] + margin_k)

    def covers(self, temperature_c: Values) -> Mask:
        return self.tabulates(temperature_c, self.continuation_k)


@dataclass(frozen=True)
class Fluid:
    name: str
    density_kg_m3: Property
    heat_capacity_j_kgk: Property
    viscosity_pa_s: Property | None = None
    conductivity_w_mk: Property | None = None


def _cubic_spline(x: Array, y: Array, at: Array) -> Array:
    """Interpolate each column of y as scipy's `CubicSpline` does, which takes a quarter of a second to import.

    The spline is one cubic, plus a cubic that starts at each x but the first two and the last two ("not-a-knot").
    """

    def terms(points: Array) -> Array:
        return np.column_stack([np.vander(points, 4), np.maximum(points[:, None] - x[2:-2], 0) ** 3])

    return terms(at) @ np.linalg.solve(terms(x), y)


@cache
def water() -> Fluid:
    """Liquid water from 0 to 200 °C; density and heat capacity within 0.002 % of IAPWS-95."""
    table = np.array(_WATER)
    grid_c = np.linspace(0, 200, 801)
    columns = _cubic_spline(table[:, 0], table[:, 1:] * [1, 1, 1e-6, 1], grid_c).T
    # An uncalibrated probe in cold water can read a little below zero.
    return Fluid("water", *(Property(grid_c, column, continuation_k=3.0) for column in columns))


@cache
def glycol(name: str, mass_fraction: float) -> Fluid:
    """Aqueous "propylene glycol" or "ethylene glycol", up to 60 % by mass, from freezing to 100 °C.

    Melinder (2010), Properties of Secondary Working Fluids, through SecondaryCoolantProps.
    """
    from scp.ethylene_glycol import EthyleneGlycol
    from scp.propylene_glycol import PropyleneGlycol

    liquid = {"propylene glycol": PropyleneGlycol, "ethylene glycol": EthyleneGlycol}[name](mass_fraction)
    grid_c = np.arange(np.ceil(liquid.t_min), liquid.t_max + 0.25, 0.5)
    methods = (liquid.density, liquid.specific_heat, liquid.viscosity, liquid.conductivity)
    columns = (Property(grid_c, np.array([method(t) for t in grid_c])) for method in methods)
    return Fluid(f"{name}, {100 * mass_fraction:g} % by mass", *columns)


class Particles(NamedTuple):
    density_kg_m3: float
    heat_capacity_j_kgk: float
    conductivity_w_mk: float


# The bulk solids near 300 K, as papers on nanofluids usually quote them. Papers differ by up to about a tenth in the
# first two numbers, and by far more in the third, which hardly matters once it is well above the liquid's.
PARTICLES = {
    "Al2O3": Particles(3970, 765, 40),
    "CuO": Particles(6320, 532, 76.5),
    "TiO2": Particles(4250, 686, 8.95),
    "SiO2": Particles(2220, 745, 1.38),
    "ZnO": Particles(5600, 495, 13),
    "MgO": Particles(3560, 955, 45),
    "Fe3O4": Particles(5180, 670, 9.7),
    "SiC": Particles(3160, 675, 490),
    "Cu": Particles(8933, 385, 401),
    "Ag": Particles(10500, 235, 429),
    "carbon nanotubes": Particles(2100, 710, 3000),
    "graphene": Particles(2200, 710, 3000),
}


def nanofluid(name: str, base: Fluid, particles: Particles, share: float) -> Fluid:
    """A liquid with a `share` of its volume in particles. The rules are for dilute mixtures, of up to a few percent.

    Density is mixed by volume (Pak and Cho, 1998), and so is ρ·cp (Xuan and Roetzel, 2000). Viscosity follows
    Brinkman (1952) and conductivity Maxwell (1873). These two are for spheres, and measured values are often higher.
    """
    solid_kg_m3, solid_j_kgk, solid_w_mk = particles
    density, heat_capacity = base.density_kg_m3, base.heat_capacity_j_kgk
    liquid_kg_m3 = (1 - share) * density(heat_capacity.table_c)
    mixed_j_m3k = liquid_kg_m3 * heat_capacity.values + share * solid_kg_m3 * solid_j_kgk
    viscosity, conductivity = base.viscosity_pa_s, base.conductivity_w_mk
    if conductivity:
        k, excess = conductivity.values, solid_w_mk - conductivity.values
        conductivity = replace(conductivity, values=k * (1 + 3 * share * excess / (3 * k + (1 - share) * excess)))
    return Fluid(
        name,
        replace(density, values=(1 - share) * density.values + share * solid_kg_m3),
        replace(heat_capacity, values=mixed_j_m3k / (liquid_kg_m3 + share * solid_kg_m3)),
        viscosity and replace(viscosity, values=viscosity.values / (1 - share) ** 2.5),
        conductivity,
    )
