"""The bench file's [collector] section, with its construction and its rating."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.section import Section
from daq.bench.uncertain_numbers import Fraction, Number, Positive, between
from daq.common.errors import suggest
from model.materials import MATERIALS

# Together they give (τα) at each angle, in place of tau_alpha.
OPTICAL_KEYS = ("cover_refractive_index", "cover_extinction_per_m", "cover_thickness_mm", "plate_absorptance")
_FROM_THE_TABLE = "table of materials"
_SPELLINGS = {"aluminum": "aluminium", "low iron glass": "low-iron glass"}

ServiceLimit: TypeAlias = Annotated[float, Field(ge=0, le=2000)] | None


class ConstructionSection(Section):
    length_m: Annotated[Number, between(0.05, 50)] | None = None
    width_m: Annotated[Number, between(0.05, 50)] | None = None
    depth_mm: Annotated[Number, between(1, 1000)] | None = None
    covers: Literal[1, 2] | None = None
    gap_mm: Annotated[Number, between(1, 500)] | None = None
    cover_emittance: Fraction | None = None
    plate_emittance: Fraction | None = None
    tau_alpha: Fraction | None = None
    cover_refractive_index: Annotated[Number, between(1.01, 3)] | None = None
    cover_extinction_per_m: Annotated[Number, between(0, 5000)] | None = None
    cover_thickness_mm: Annotated[Number, between(0.01, 50)] | None = None
    cover_infrared_transmittance: Annotated[Number, between(0, 0.99)] | None = None
    plate_absorptance: Fraction | None = None
    plate_thickness_mm: Annotated[Number, between(0.02, 50)] | None = None
    plate_conductivity_w_mk: Positive | None = None
    tubes: Annotated[int, Field(ge=1)] | None = None
    tube_spacing_mm: Annotated[Number, between(1, 2000)] | None = None
    tube_inner_diameter_mm: Annotated[Number, between(0.5, 200)] | None = None
    tube_outer_diameter_mm: Annotated[Number, between(0.5, 200)] | None = None
    tube_conductivity_w_mk: Positive | None = None
    bond_conductance_w_mk: Positive | None = None
    tube_coefficient_w_m2k: Positive | None = None
    back_insulation_mm: Annotated[Number, between(0.5, 1000)] | None = None
    edge_insulation_mm: Annotated[Number, between(0.5, 1000)] | None = None
    insulation_conductivity_w_mk: Annotated[Number, between(0.001, 2)] | None = None
    wind_correlation: Literal["mcadams", "watmuff"] | None = None
    cover_material: str | None = None
    coating: str | None = None
    plate_material: str | None = None
    tube_material: str | None = None
    insulation_material: str | None = None
    cover_service_limit_c: ServiceLimit = None
    plate_service_limit_c: ServiceLimit = None
    tube_service_limit_c: ServiceLimit = None
    insulation_service_limit_c: ServiceLimit = None

    @property
    def has_optics(self) -> bool:
        return any(getattr(self, key) for key in OPTICAL_KEYS)

    @property
    def from_materials(self) -> dict[str, float]:
        """The numbers that a material's name supplied."""
        return {key: n.value for key, n in self if isinstance(n, Number) and n.source == _FROM_THE_TABLE}

    @model_validator(mode="before")
    @classmethod
    def _fill_from_materials(cls, table: Any) -> Any:
        """What the file states stands, and a plain tau_alpha stands for all the optical keys."""
        if not isinstance(table, dict):
            return table
        filled: dict[str, Any] = {}
        for naming_key, known in MATERIALS.items():
            if isinstance(name := table.get(naming_key), str):
                folded = name.strip().casefold()
                properties = known.get(_SPELLINGS.get(folded, folded))
                if properties is None:
                    raise ValueError(f"{naming_key} cannot be '{name}'. {suggest(name, known)}")
                for key, value in properties.items():
                    if key not in OPTICAL_KEYS or "tau_alpha" not in table:
                        limit = key.endswith("_limit_c")
                        filled[key] = value if limit else {"value": value, "source": _FROM_THE_TABLE}
        return filled | table

    @model_validator(mode="after")
    def _have_possible_optics(self) -> Self:
        if self.tau_alpha and self.has_optics:
            given = ", ".join(key for key in OPTICAL_KEYS if getattr(self, key))
            raise ValueError(f"has both tau_alpha and {given}, from which (τα) is computed. Remove one or the other.")
        emitted, passed = self.cover_emittance, self.cover_infrared_transmittance
        if emitted and passed and emitted.value + passed.value > 1 + 1e-9:
            raise ValueError(
                f"cover_emittance ({emitted.value:g}) and cover_infrared_transmittance ({passed.value:g}) add up to "
                "more than 1. A cover that passes infrared emits less: lower one."
            )
        return self

    @model_validator(mode="after")
    def _fit_together(self) -> Self:
        for smaller, larger in (
            ("tube_inner_diameter_mm", "tube_outer_diameter_mm"),
            ("tube_outer_diameter_mm", "tube_spacing_mm"),
        ):
            one, other = getattr(self, smaller), getattr(self, larger)
            if one and other and one.value > other.value:
                raise ValueError(f"{smaller} ({one.value:g}) exceeds {larger} ({other.value:g}). Correct one.")
        outer = self.tube_outer_diameter_mm
        if self.tubes and self.width_m and outer and not self.tube_spacing_mm:
            spacing_mm = 1e3 * self.width_m.value / self.tubes
            if outer.value > spacing_mm + 1e-9:
                raise ValueError(
                    f"tube_outer_diameter_mm ({outer.value:g}) exceeds the spacing of {self.tubes} tubes across "
                    f"width_m ({spacing_mm:.3g} mm). Use fewer or thinner tubes."
                )
        return self


class RatingSection(Section):
    """A data sheet's parameters, on the same area as `area_m2`."""

    eta0: Fraction | None = None
    eta0_b: Fraction | None = None
    kd: Annotated[Number, between(0, 1.5)] | None = None
    a1: Annotated[Number, between(0, 100)]
    a2: Annotated[Number, between(0, 1)] | None = None
    a5: Annotated[Number, between(0, 1e6)] | None = None
    b0: Annotated[Number, between(0, 1)] | None = None
    incidence_deg: list[Annotated[float, Field(ge=0, le=90)]] = Field(default_factory=list)
    incidence_modifier: list[Annotated[float, Field(ge=0, le=2)]] = Field(default_factory=list)

    @model_validator(mode="after")
    def _be_one_kind(self) -> Self:
        if (self.eta0 is None) == (self.eta0_b is None) or (self.eta0_b is None) != (self.kd is None):
            raise ValueError("give either eta0, or eta0_b with kd, as the data sheet does.")
        if len(set(self.incidence_deg)) != len(self.incidence_modifier):
            raise ValueError("give one incidence_modifier for each angle of incidence_deg, and no angle twice.")
        if self.b0 and self.incidence_deg:
            raise ValueError("give either b0 or the table incidence_deg, not both.")
        return self


class CollectorSection(Section):
    name: str = ""
    area_m2: Positive
    area_basis: Literal["gross", "aperture", "absorber"] | None = None
    tilt_deg: Annotated[Number, between(0, 90)]
    azimuth_deg: Annotated[Number, between(0, 360)]
    construction: ConstructionSection | None = None
    rating: RatingSection | None = None
