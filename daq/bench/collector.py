"""The bench file's [collector] section, with its construction."""

from typing import Annotated, Any, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.fitted_data import FittedData
from daq.bench.fluid import FluidSection
from daq.bench.rating import RatingSection
from daq.bench.section import Identified, Section, described
from daq.bench.tank import TankSection
from daq.bench.uncertain_numbers import B0, Fraction, Number, Positive, between
from daq.common.errors import InputError, suggest
from daq.common.sentences import say
from model.base import Values
from model.materials import MATERIALS
from model.tracking import Tracking, orientation_deg

# Together they give (τα) at each angle, in place of tau_alpha.
OPTICAL_KEYS = ("cover_refractive_index", "cover_extinction_per_m", "cover_thickness_mm", "plate_absorptance")
_FROM_THE_TABLE = "table of materials"
_SPELLINGS = {"aluminum": "aluminium", "low iron glass": "low-iron glass"}

ServiceLimit: TypeAlias = Annotated[float, Field(ge=0, le=2000)] | None


class ConstructionSection(Section):
    length_m: Annotated[Number, between(0.05, 50)] | None = described(
        say("Length"), say("Of the absorber, along the tubes."), "m", default=None
    )
    width_m: Annotated[Number, between(0.05, 50)] | None = described(
        say("Width"), say("Of the absorber, across the tubes."), "m", default=None
    )
    absorber_area_m2: Annotated[Number, between(0.001, 2500)] | None = described(
        say("Absorber area"), say("Of one panel, if it is not length times width."), "m²", default=None, seldom=True
    )
    panels: Annotated[int, Field(ge=1)] | None = described(
        say("Panels side by side"), say("If the area is that of several panels in parallel."), default=None, seldom=True
    )
    depth_mm: Annotated[Number, between(1, 1000)] | None = described(
        say("Depth of the box"), say("The height of the edges that lose heat."), "mm", default=None
    )
    covers: Literal[1, 2] | None = described(
        say("Number of covers"), say("The sheets of glass or plastic over the plate."), default=None
    )
    gap_mm: Annotated[Number, between(1, 500)] | None = described(
        say("Air gap"), say("From the plate to the cover."), "mm", default=None
    )
    cover_emittance: Fraction | None = described(
        say("Cover emittance"), say("In the infrared: 0.88 for glass."), default=None, seldom=True
    )
    plate_emittance: Fraction | None = described(
        say("Plate emittance"), say("In the infrared: about 0.9 for black paint."), default=None, seldom=True
    )
    tau_alpha: Fraction | None = described(
        say("Transmittance-absorptance (τα)"),
        say("The share absorbed of sunlight that falls square on. It replaces the other optical properties."),
        default=None,
        seldom=True,
    )
    cover_b0: B0 | None = described(
        say("Cover's incidence coefficient b0"),
        say("How (τα) falls as the sun moves off the normal: about 0.1."),
        default=None,
        seldom=True,
    )
    cover_kd: Annotated[Number, between(0, 1.5)] | None = described(
        say("Cover's diffuse modifier Kd"),
        say("(τα) for diffuse light, over that for the beam: about 0.9."),
        default=None,
        seldom=True,
    )
    cover_refractive_index: Annotated[Number, between(1.01, 3)] | None = described(
        say("Refractive index"), say("Of the cover: 1.526 for glass."), default=None, seldom=True
    )
    cover_extinction_per_m: Annotated[Number, between(0, 5000)] | None = described(
        say("Extinction coefficient"),
        say("Of the cover: from 4 for clear glass to 32 for green-edged glass."),
        "1/m",
        default=None,
        seldom=True,
    )
    cover_thickness_mm: Annotated[Number, between(0.01, 50)] | None = described(
        say("Cover thickness"), say("Of one sheet."), "mm", default=None
    )
    cover_infrared_transmittance: Annotated[Number, between(0, 0.99)] | None = described(
        say("Infrared transmittance"),
        say("Of the cover: 0 for glass, and more for thin plastics."),
        default=None,
        seldom=True,
    )
    plate_absorptance: Fraction | None = described(
        say("Plate absorptance"), say("For sunlight that falls square on: about 0.95."), default=None, seldom=True
    )
    plate_thickness_mm: Annotated[Number, between(0.02, 50)] | None = described(
        say("Plate thickness"), say("Of the sheet between the tubes."), "mm", default=None
    )
    plate_conductivity_w_mk: Positive | None = described(
        say("Plate conductivity"), say("385 for copper, and 237 for aluminium."), "W/(m K)", default=None, seldom=True
    )
    tubes: Annotated[int, Field(ge=1)] | None = described(
        say("Number of tubes"), say("The parallel risers of one panel."), default=None
    )
    tube_spacing_mm: Annotated[Number, between(1, 2000)] | None = described(
        say("Tube spacing"), say("From centre to centre. If empty, the tubes are spread evenly."), "mm", default=None
    )
    tube_inner_diameter_mm: Annotated[Number, between(0.5, 200)] | None = described(
        say("Tube inner diameter"), say("The bore of one riser."), "mm", default=None
    )
    tube_outer_diameter_mm: Annotated[Number, between(0.5, 200)] | None = described(
        say("Tube outer diameter"), say("Over the wall of one riser."), "mm", default=None
    )
    tube_conductivity_w_mk: Positive | None = described(
        say("Tube conductivity"),
        say("Of its wall. It matters for plastic tubes."),
        "W/(m K)",
        default=None,
        seldom=True,
    )
    bond_conductance_w_mk: Positive | None = described(
        say("Bond conductance"),
        say("Between plate and tube. If empty, the bond is perfect."),
        "W/(m K)",
        default=None,
        seldom=True,
    )
    tube_coefficient_w_m2k: Positive | None = described(
        say("Coefficient inside the tubes"),
        say("If empty, it is computed from the flow."),
        "W/(m² K)",
        default=None,
        seldom=True,
    )
    back_insulation_mm: Annotated[Number, between(0.5, 1000)] | None = described(
        say("Back insulation"), say("Its thickness, under the plate."), "mm", default=None
    )
    edge_insulation_mm: Annotated[Number, between(0.5, 1000)] | None = described(
        say("Edge insulation"), say("Its thickness. If empty, the edges lose no heat."), "mm", default=None
    )
    insulation_conductivity_w_mk: Annotated[Number, between(0.001, 2)] | None = described(
        say("Insulation conductivity"), say("About 0.04 for mineral wool."), "W/(m K)", default=None, seldom=True
    )
    wind_correlation: Literal["mcadams", "watmuff"] | None = described(
        say("Wind correlation"),
        say("It gives the heat that the wind takes from the cover. If empty, McAdams's."),
        default=None,
        seldom=True,
    )
    cover_material: str | None = described(
        say("Cover material"), say("It supplies the cover's optical properties."), default=None
    )
    coating: str | None = described(
        say("Plate coating"), say("It supplies the plate's absorptance and emittance."), default=None
    )
    plate_material: str | None = described(say("Plate material"), say("It supplies the conductivity."), default=None)
    tube_material: str | None = described(say("Tube material"), say("It supplies the conductivity."), default=None)
    insulation_material: str | None = described(
        say("Insulation material"), say("It supplies the conductivity."), default=None
    )
    cover_service_limit_c: ServiceLimit = described(
        say("Cover's service limit"),
        say("The highest temperature that it bears for long."),
        "°C",
        default=None,
        seldom=True,
    )
    plate_service_limit_c: ServiceLimit = described(
        say("Plate's service limit"),
        say("The highest temperature that it bears for long."),
        "°C",
        default=None,
        seldom=True,
    )
    tube_service_limit_c: ServiceLimit = described(
        say("Tubes' service limit"),
        say("The highest temperature that it bears for long."),
        "°C",
        default=None,
        seldom=True,
    )
    insulation_service_limit_c: ServiceLimit = described(
        say("Insulation's service limit"),
        say("The highest temperature that it bears for long."),
        "°C",
        default=None,
        seldom=True,
    )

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
                    raise InputError.of(
                        "unknown_material",
                        "{KEY:{naming_key}} cannot be '{name}'.",
                        suggest(name, known),
                        naming_key=naming_key,
                        name=name,
                    )
                for key, value in properties.items():
                    if key not in OPTICAL_KEYS or "tau_alpha" not in table:
                        limit = key.endswith("_limit_c")
                        filled[key] = value if limit else {"value": value, "source": _FROM_THE_TABLE}
        return filled | table

    @model_validator(mode="after")
    def _have_possible_optics(self) -> Self:
        if self.tau_alpha and self.has_optics:
            given = ", ".join(key for key in OPTICAL_KEYS if getattr(self, key))
            raise InputError.of(
                "optics_given_twice",
                "has both {KEY:tau_alpha} and {KEY:{given}}, from which (τα) is computed.",
                "Remove one or the other.",
                given=given,
            )
        if self.has_optics and (self.cover_b0 or self.cover_kd):
            raise InputError.of(
                "modifiers_beside_optics",
                "{KEY:cover_b0} and {KEY:cover_kd} go with a plain {KEY:tau_alpha}. The optical keys already give "
                "(τα) at each angle.",
                "Remove one or the other.",
            )
        emitted, passed = self.cover_emittance, self.cover_infrared_transmittance
        if emitted and passed and emitted.value + passed.value > 1 + 1e-9:
            raise InputError.of(
                "cover_infrared_above_one",
                "{KEY:cover_emittance} ({value:g}) and {KEY:cover_infrared_transmittance} ({other:g}) add up to more "
                "than 1.",
                "A cover that passes infrared emits less: lower one.",
                value=emitted.value,
                other=passed.value,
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
                raise InputError.of(
                    "sizes_in_wrong_order",
                    "{KEY:{smaller}} ({value:g}) exceeds {KEY:{larger}} ({other:g}).",
                    "Correct one.",
                    smaller=smaller,
                    value=one.value,
                    larger=larger,
                    other=other.value,
                )
        outer = self.tube_outer_diameter_mm
        if self.tubes and self.width_m and outer and not self.tube_spacing_mm:
            spacing_mm = 1e3 * self.width_m.value / self.tubes
            if outer.value > spacing_mm + 1e-9:
                raise InputError.of(
                    "tubes_do_not_fit",
                    "{KEY:tube_outer_diameter_mm} ({value:g}) exceeds the spacing of {tubes} tubes across "
                    "{KEY:width_m} ({spacing_mm:.3g} mm).",
                    "Use fewer or thinner tubes.",
                    value=outer.value,
                    tubes=self.tubes,
                    spacing_mm=spacing_mm,
                )
        return self


class CollectorSection(Identified):
    name: str = described(
        say("Name of the collector"), say("Its model or your own name for it, for the report."), default=""
    )
    area_m2: Positive = described(say("Area"), say("The efficiency refers to this area."), "m²")
    area_basis: Literal["gross", "aperture", "absorber"] | None = described(
        say("Which area that is"),
        say("Gross is the outside of the box, and aperture the window that lets the sun in."),
        default=None,
    )
    tilt_deg: Annotated[Number, between(0, 90)] = described(
        say("Tilt"), say("From the horizontal: 0 is flat, and 90 upright."), "°"
    )
    azimuth_deg: Annotated[Number, between(0, 360)] = described(
        say("Azimuth"), say("The compass bearing that it faces: 0 north, 90 east, 180 south."), "°"
    )
    tracking: Tracking = described(
        say("Mount"), say("Whether it is fixed or follows the sun."), default="fixed", seldom=True
    )
    max_rotation_deg: Annotated[float, Field(gt=0, le=90)] | None = described(
        say("Largest rotation"),
        say("How far a mount with one axis turns to each side."),
        "°",
        default=None,
        seldom=True,
    )
    glazed: bool = described(
        say("Has a cover"), say("Choose no for an unglazed collector, as for a pool."), default=True
    )
    heat_capacity_j_m2k: Annotated[Number, between(100, 1e6)] | None = described(
        say("Heat capacity"),
        say("Of the filled collector, for each m². If empty, it is estimated."),
        "J/(m² K)",
        default=None,
        seldom=True,
    )
    construction: ConstructionSection | None = described(
        say("Construction"),
        say("The two models predict the efficiency from this. A material's name fills in its typical numbers."),
        default=None,
    )
    rating: RatingSection | None = described(
        say("Data sheet"),
        say("The maker's parameters, on the same area as the collector's. Fill in only those that the sheet prints."),
        default=None,
    )
    fitted_to: list[FittedData] = described(
        say("Fitted to"), say("The data that some of these numbers were fitted to."), default=[], seldom=True
    )

    @model_validator(mode="after")
    def _limit_only_one_axis(self) -> Self:
        if self.max_rotation_deg and self.tracking != "one-axis":
            raise InputError.of(
                "rotation_without_axis",
                '{KEY:max_rotation_deg} goes with tracking = "one-axis".',
                "Add that, or remove the key.",
            )
        return self

    def orientation_deg(
        self, zenith_deg: Values, sun_azimuth_deg: Values, rest_deg: tuple[Values, Values] | None = None
    ) -> tuple[Values, Values]:
        """The tilt and the azimuth, with the sun at these angles. `rest_deg` replaces the section's own two."""
        rest_deg = rest_deg or (self.tilt_deg.value, self.azimuth_deg.value)
        return orientation_deg(self.tracking, rest_deg, zenith_deg, sun_azimuth_deg, self.max_rotation_deg or 90.0)


class NamedCollectorSection(CollectorSection):
    """One of the [collectors.NAME] of a bench that has several."""

    fluid: FluidSection | None = described(
        say("Its own fluid"), say("Only if it differs from the fluid of the bench."), default=None
    )
    tank: TankSection | None = described(
        say("Its own tank"), say("Only if it differs from the tank of the bench."), default=None
    )
