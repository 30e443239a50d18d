"""The class `Collector`, which every command is handed, and `collector_of`, which picks it from a bench."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Protocol, Self

from analysis.collector import assumed_numbers as assumed
from analysis.collector import modifiers
from analysis.collector.assumed_numbers import CAPACITY, AssumedNumber
from analysis.collector.measured_curve import MeasuredCurve
from analysis.collector.modifiers import IncidenceModifier
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench, Number
from daq.bench.absorber import Absorber, absorber_of
from daq.bench.collector import CollectorSection, ConstructionSection
from daq.bench.rating import LONGWAVE_KEYS, RatingSection
from daq.bench.rehearsals import without_rehearsals
from daq.common.errors import InputError, QuestionError
from model.base import Array, Mask
from model.fluids import Fluid
from model.optics import Optics, Sunlight


@dataclass(frozen=True)
class Heat:
    """A collector's steady heat, for each m² of its `area_m2`."""

    useful_w_m2: Array  # negative where it loses more than it gains
    absorbed_w_m2: Array | None = None  # only a construction can tell it
    limits: dict[str, Mask] = field(default_factory=dict)  # why, and where, the conditions are outside the valid range


class HeatModel(Protocol):
    """What a collector needs of a `CollectorModel`."""

    @property
    def key(self) -> str: ...

    @property
    def title_in_text(self) -> str: ...

    def heat(self, collector: "Collector", x: Inputs, light: Sunlight | None, tolerance_k: float) -> Heat: ...


@dataclass(frozen=True)
class Collector:
    """A collector as its construction, its data sheet or a measured curve describes it.

    Attributes
    ----------
    section
        Its part of the bench file: the name, the area, the mount, the construction and the rating.
    bench
        Where it stands: the site, and the fluid and the channels that serve it.
    curve
        A measured curve, which then stands in place of the rating.
    model
        The model that gives its `heat`. `predicted_by` sets it.
    on_its_test_bench
        Whether no bench file was named, so that `bench` is that of the curve's test.
    """

    section: CollectorSection
    bench: Bench
    curve: MeasuredCurve | None = None
    model: HeatModel | None = None
    on_its_test_bench: bool = False

    @property
    def name(self) -> str:
        return self.section.name or self.key

    @property
    def key(self) -> str:
        """Its NAME among the [collectors.NAME]. It is empty for a plain [collector]."""
        return self.bench.collector_key

    @property
    def glazed(self) -> bool:
        return self.section.glazed

    @property
    def emulated(self) -> bool:
        """Whether its curve comes from an emulated test."""
        return bool(self.curve and self.curve.emulated)

    @property
    def liquid(self) -> Fluid:
        return self.bench.liquid

    @property
    def construction(self) -> ConstructionSection | None:
        return self.section.construction

    @property
    def rating(self) -> RatingSection | None:
        """The data sheet, if it gives an efficiency and no curve replaces it."""
        sheet = self.section.rating
        return None if self.curve or sheet is None or sheet.gives_only_angles else sheet

    def predicted_by(self, model: HeatModel) -> Self:
        return replace(self, model=model)

    def heat(self, x: Inputs, light: Sunlight | None = None, tolerance_k: float = 1e-7) -> Heat:
        """Find the steady heat, and where the conditions are outside the valid range.

        `x` has the values of the collector's `InputSet`, with the irradiance, the inlet, the flow and the weather.
        `light` gives the parts of the irradiance, where the caller knows them. A plate is iterated to `tolerance_k`.
        """
        assert self.model is not None, "`predicted_by` comes first"
        return self.model.heat(self, x, light, tolerance_k)

    def has_terms(self, keys: tuple[str, ...]) -> bool:
        """Whether the curve or the rating has one of these terms of the collector equation."""
        if self.curve:
            return not self.curve.parameters.keys().isdisjoint(keys)
        return bool(self.rating and self.rating.has_any(keys))

    @property
    def area_m2(self) -> float:
        """The area that its efficiency and its heat refer to."""
        return self.section.area_m2.value

    @property
    def panel_area_m2(self) -> float:
        return self.area_m2 / self.absorber.panels

    @property
    def gross_area_m2(self) -> float | None:
        """The outer area, if the bench file or the curve gives it."""
        curve = self.curve
        if "gross" in (self.section.area_basis, curve and curve.area_basis):
            return self.area_m2
        if curve and curve.area_m2 and "gross" in curve.areas:
            return curve.areas["gross"].area_m2 * (self.area_m2 / curve.area_m2)
        return None

    @cached_property
    def absorber(self) -> Absorber:
        return absorber_of(self.section)

    @cached_property
    def stated_modifier(self) -> IncidenceModifier | None:
        """K_b as the bench file states it, for a test that does not measure it."""
        return modifiers.stated_modifier(self.section)

    @cached_property
    def modifier(self) -> IncidenceModifier | None:
        """K_b for the collector equation: the curve's or the rating's own, else `stated_modifier`."""
        if self.curve and "b0" in self.curve.parameters:
            return modifiers.from_b0("curve", self.curve.values["b0"])
        if self.rating and self.rating.b0:
            return modifiers.from_b0("rating", self.rating.b0.value)
        return self.stated_modifier

    @property
    def kd_input(self) -> str | None:
        """The input that holds K_d: the curve's, else the data sheet's, else the construction's, if any."""
        sheet, built = self.section.rating, self.construction
        if (self.curve and "kd" in self.curve.parameters) or (sheet and sheet.kd):
            return "kd"
        return "cover_kd" if built and built.cover_kd else None

    @property
    def typical_b0(self) -> float:
        return assumed.typical_b0(self.section)

    def optics(self, x: Inputs) -> Optics | None:
        """The covers and the absorber, if the construction gives all their optical keys."""
        covers = modifiers.covers_with_optics(self.section)
        return modifiers.optics_of(covers, x) if covers else None

    @cached_property
    def heat_capacity(self) -> AssumedNumber:
        """Its heat capacity in J/(m² K), with the uncertainty and the origin of that."""
        return assumed.heat_capacity(self.section, self.liquid, self.curve)

    def stated_numbers(self) -> Iterator[tuple[str, Number]]:
        """The bench file's numbers by key, without those whose uncertainty the curve's covariance holds."""
        replaced = {CAPACITY, "area_m2", *self.curve.parameters} if self.curve else {CAPACITY}
        for section in (self.section, self.construction or (), self.section.rating or ()):
            yield from ((key, number) for key, number in section if isinstance(number, Number) and key not in replaced)

    def assumed_numbers(self) -> list[AssumedNumber]:
        """The numbers that a prediction needs and that nothing states, with the uncertainty of assuming them."""
        numbers = [self.heat_capacity, *assumed.cover_modifiers(self.section), *self.assumed_modifiers()]
        if not self.glazed or self.has_terms(LONGWAVE_KEYS):
            numbers.append(assumed.LONGWAVE_ESTIMATE)
        if self.absorber.typical:
            numbers.append(assumed.absorber_share(self.absorber))
        return numbers

    def assumed_modifiers(self) -> list[AssumedNumber]:
        """The incidence modifiers that the collector equation lacks in a test."""
        if not (self.curve or self.rating):
            return []
        return assumed.equation_modifiers(self.section, self.modifier, has_kd=self.kd_input is not None)

    def for_readings(self, emulated: bool) -> Self:
        """The collector for these readings. For real ones, its bench lacks the calibrations made on the emulator."""
        return self if emulated else replace(self, bench=without_rehearsals(self.bench))

    def changed(self, **keys: object) -> Self:
        """Copy the collector with other values for these keys of its section."""
        return replace(self, section=self.section.model_copy(update=keys), bench=self.bench.with_collector(**keys))


def collectors_of(bench: Bench) -> list[Collector]:
    """Every collector of a bench, the reference first."""
    return [collector_of(each) for each in bench.by_collector.values()]


def bench_of(bench: Bench, name: str | None) -> Bench:
    """The bench as the collector of this name sees it. Only one that has several collectors needs the name."""
    if name and name != bench.collector_key:
        return bench.of_collector(name)
    if len(bench.collectors) > 1:
        raise QuestionError.of(
            "collector_not_chosen",
            "There are several collectors in {label}: {names}.",
            "Choose one, as with {OPTION:collector {first}}.",
            "To see which is better, use {COMMAND:compare}.",
            label=bench.label,
            names=", ".join(bench.collectors),
            first=next(iter(bench.collectors)),
        )
    return bench.of_first_collector


def collector_of(bench: Bench | None, curve: MeasuredCurve | None = None, name: str | None = None) -> Collector:
    """Pick the bench's collector, or that of this name.

    A curve describes it anew. With no bench, it stands on the bench of the curve's own test.
    """
    if bench is None:
        if curve is None:
            raise InputError.of(
                "sizing_needs_collector",
                "There is no collector.",
                "Name a bench file, or the folder that 'curve' wrote.",
            )
        return replace(collector_of(curve.test_bench(), curve), on_its_test_bench=True)
    bench = bench_of(bench, name)
    collector = Collector(bench.collector, bench, curve)
    if curve is None:
        return collector
    ours, has_sky_terms = collector.section.area_basis, "a4" in curve.parameters
    if ours and curve.area_basis and ours != curve.area_basis:
        raise InputError.of(
            "curve_on_other_area",
            "The curve is for the {theirs} area, and {bench} gives the {ours} area.",
            "Give the {theirs} area as {KEY:area_m2} and {KEY:area_basis}.",
            theirs=curve.area_basis,
            bench=bench.label,
            ours=ours,
        )
    if not (collector.glazed or has_sky_terms):
        raise InputError.of(
            "curve_lacks_unglazed_terms",
            "The collector is unglazed, and the curve was fitted without its wind and sky terms.",
            "Fit it again with a bench file that has glazed = false.",
        )
    return collector.changed(glazed=not has_sky_terms)
