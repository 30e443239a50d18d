"""The bench file's [fluid] section."""

import unicodedata
from typing import Annotated, Self, TypeAlias

from pydantic import AfterValidator, Field, model_validator

from daq.bench.section import Section, described
from daq.bench.uncertain_numbers import Pair, UncertaintyEntry
from daq.common.errors import InputError, suggest
from daq.common.sentences import say
from model import fluids


def _check_table(rows: list[list[float]]) -> list[list[float]]:
    if len({celsius for celsius, _ in rows}) != len(rows) or len(rows) < 2:
        raise InputError.of(
            "fluid_table_too_short", "needs two or more rows of [°C, value], each at its own temperature."
        )
    if min(value for _, value in rows) <= 0:
        raise InputError.of("fluid_table_not_positive", "its rows are [°C, value], and each value must be above zero.")
    return rows


def _known_particles(given: str) -> str:
    spelled = unicodedata.normalize("NFKC", given).strip().casefold()  # Al₂O₃ becomes al2o3
    known = {name.casefold(): name for name in fluids.PARTICLES} | _OTHER_NAMES
    if spelled not in known:
        raise InputError.of(
            "unknown_particles",
            "'{name}' is not among the known particles.",
            suggest(given, fluids.PARTICLES),
            "For any other, give the nanofluid's own tables.",
            name=given,
        )
    return known[spelled]


_OTHER_NAMES = {"alumina": "Al2O3", "silica": "SiO2", "mwcnt": "carbon nanotubes", "cnt": "carbon nanotubes"}
Table: TypeAlias = Annotated[list[Pair], AfterValidator(_check_table)] | None
_GLYCOLS = ("propylene glycol", "ethylene glycol")


class FluidSection(Section):
    name: str = described(
        say("Kind of fluid"),
        say("Water and the two glycols are built in. Any other needs its own tables."),
        default="water",
    )
    mass_fraction: Annotated[float, Field(ge=0, le=0.6)] | None = described(
        say("Glycol's mass fraction"), say("Such as 0.4. Leave it empty for water."), default=None
    )
    particles: Annotated[str, AfterValidator(_known_particles)] | None = described(
        say("Nanoparticles"), say("Only for a nanofluid. The liquid above is then its base."), default=None
    )
    particles_volume_pct: Annotated[float, Field(ge=0, le=10)] | None = described(
        say("Share of particles"), say("In percent of the volume, and not of the mass."), "%", default=None
    )
    density_kg_m3: Table = described(
        say("Table of density"),
        say("On each line: a temperature in °C; its value."),
        "kg/m³",
        default=None,
        seldom=True,
    )
    heat_capacity_j_kgk: Table = described(
        say("Table of specific heat"),
        say("On each line: a temperature in °C; its value."),
        "J/(kg K)",
        default=None,
        seldom=True,
    )
    viscosity_pa_s: Table = described(
        say("Table of viscosity"),
        say("On each line: a temperature in °C; its value."),
        "Pa s",
        default=None,
        seldom=True,
    )
    conductivity_w_mk: Table = described(
        say("Table of conductivity"),
        say("On each line: a temperature in °C; its value."),
        "W/(m K)",
        default=None,
        seldom=True,
    )
    density_uncertainty: list[UncertaintyEntry] = described(
        say("Accuracy of the density"),
        say("In percent. If you do not know it, it is taken as exact."),
        default_factory=list,
        seldom=True,
    )
    heat_capacity_uncertainty: list[UncertaintyEntry] = described(
        say("Accuracy of the specific heat"),
        say("In percent. If you do not know it, it is taken as exact."),
        default_factory=list,
        seldom=True,
    )

    @property
    def _tables(self) -> list[Table]:
        return [self.density_kg_m3, self.heat_capacity_j_kgk, self.viscosity_pa_s, self.conductivity_w_mk]

    @model_validator(mode="after")
    def _be_known_or_tabulated(self) -> Self:
        name = self.name.casefold()
        if any(self._tables) or name not in ("water", *_GLYCOLS):
            if not (self.density_kg_m3 and self.heat_capacity_j_kgk):
                raise InputError.of(
                    "fluid_tables_missing",
                    "a fluid of your own needs the tables {KEY:density_kg_m3} and {KEY:heat_capacity_j_kgk}. Built "
                    "in, with no tables, are: water, propylene glycol, ethylene glycol.",
                )
            if max(value for _, value in self.heat_capacity_j_kgk) < 100:
                raise InputError.of(
                    "heat_capacity_in_kj", "{KEY:heat_capacity_j_kgk} looks like kJ/(kg K).", "Multiply it by 1000."
                )
        elif (name in _GLYCOLS) != (self.mass_fraction is not None):
            raise InputError.of(
                "mass_fraction_misplaced", "a glycol needs its {KEY:mass_fraction}, such as 0.4, and water takes none."
            )
        if (self.particles is None) != (self.particles_volume_pct is None):
            raise InputError.of(
                "particles_without_share", "a nanofluid needs both {KEY:particles} and {KEY:particles_volume_pct}."
            )
        if any(term.fixed for term in map(UncertaintyEntry.error_term, self.uncertainties) if term):
            raise InputError.of(
                "fluid_uncertainty_not_percent",
                "give a property's uncertainty as a percentage, such as {KEY:half_width_pct}.",
            )
        return self

    @property
    def uncertainties(self) -> list[UncertaintyEntry]:
        return self.density_uncertainty + self.heat_capacity_uncertainty

    def properties(self, more_particles: float = 1.0) -> fluids.Fluid:
        """The fluid. `more_particles` is a factor on a nanofluid's share, to see how much that matters."""
        base, share_pct = self._base(), self.particles_volume_pct
        if not (self.particles and share_pct):
            return base
        name = f"{base.name} with {share_pct:g} % of {self.particles}"
        return fluids.nanofluid(name, base, fluids.PARTICLES[self.particles], more_particles * share_pct / 100)

    def _base(self) -> fluids.Fluid:
        if self.density_kg_m3 and self.heat_capacity_j_kgk:
            table = fluids.Property.from_rows
            transport = [table(rows) if rows else None for rows in self._tables[2:]]
            return fluids.Fluid(self.name, table(self.density_kg_m3), table(self.heat_capacity_j_kgk), *transport)
        if self.mass_fraction is None:
            return fluids.water()
        return fluids.glycol(self.name.casefold(), self.mass_fraction)
