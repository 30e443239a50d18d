"""The bench file's [collector.rating] section, in each of the forms that data sheets print."""

from collections.abc import Iterator
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.section import Section, described
from daq.bench.uncertain_numbers import B0, Fraction, Number, between
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.optics import b0_through

Form: TypeAlias = Literal["a1", "c1", "b1", "f_r_u_loss"]  # each form is known by its loss coefficient
Modifiers: TypeAlias = list[Annotated[float, Field(ge=0, le=2)]]

TEST_WATER_J_KGK = 4180.0  # a rating's test is taken as made with water
WIND_KEYS = ("a3", "a6", "a7", "c3", "c6", "b2", "bu")
LONGWAVE_KEYS = ("a4", "a7", "c4", "eps_over_alpha")
_KEYS_OF_FORMS: dict[Form, tuple[str, ...]] = {
    "a1": ("eta0", "eta0_b", "a2", "a3", "a4", "a6", "a7", "a8"),
    "c1": ("eta0", "eta0_b", "c2", "c3", "c4", "c5", "c6"),
    "b1": ("eta0", "b2", "bu", "eps_over_alpha"),
    "f_r_u_loss": ("f_r_tau_alpha",),
}
_ANGLE_KEYS = {"b0", "kd", "incidence_deg", "incidence_modifier", "longitudinal_modifier"}
_HIGHEST_B0 = 0.5  # K_b would be under 0.72 at 50°


class RatingSection(Section):
    """A data sheet's parameters, on the same area as `area_m2`."""

    eta0: Fraction | None = described(
        say("Peak efficiency η0"), say("As a fraction, such as 0.75, on the mean fluid temperature."), default=None
    )
    eta0_b: Fraction | None = described(
        say("Peak efficiency for the beam η0,b"), say("In place of η0, together with Kd."), default=None, seldom=True
    )
    kd: Annotated[Number, between(0, 1.5)] | None = described(
        say("Diffuse modifier Kd"), say("It goes with η0,b."), default=None, seldom=True
    )
    a1: Annotated[Number, between(0, 100)] | None = described(
        say("Loss coefficient a1"), say("The loss that grows in step with the temperature."), "W/(m² K)", default=None
    )
    a2: Annotated[Number, between(0, 1)] | None = described(
        say("Loss coefficient a2"),
        say("The loss that grows with the square of the temperature."),
        "W/(m² K²)",
        default=None,
    )
    a3: Annotated[Number, between(0, 30)] | None = described(
        say("Wind loss a3"),
        say("Of a sheet by ISO 9806:2017, for an unglazed collector."),
        "J/(m³ K)",
        default=None,
        seldom=True,
    )
    a4: Annotated[Number, between(0, 2)] | None = described(
        say("Sky radiation a4"),
        say("Of a sheet by ISO 9806:2017, for an unglazed collector."),
        default=None,
        seldom=True,
    )
    a5: Annotated[Number, between(0, 1e6)] | None = described(
        say("Heat capacity a5"),
        say("In joules. A sheet often prints kilojoules."),
        "J/(m² K)",
        default=None,
        seldom=True,
    )
    a6: Annotated[Number, between(0, 0.3)] | None = described(
        say("Wind effect on the peak a6"),
        say("Of a sheet by ISO 9806:2017, for an unglazed collector."),
        "s/m",
        default=None,
        seldom=True,
    )
    a7: Annotated[Number, between(0, 0.3)] | None = described(
        say("Wind effect on sky radiation a7"),
        say("Of a sheet by ISO 9806:2017, for an unglazed collector."),
        "s/m",
        default=None,
        seldom=True,
    )
    a8: Number | None = described(
        say("Radiation loss a8"),
        say("Only zero can be used, as a flat plate's sheet has it."),
        "W/(m² K⁴)",
        default=None,
        seldom=True,
    )
    c1: Annotated[Number, between(0, 100)] | None = described(
        say("Loss coefficient c1"),
        say("Of a quasi-dynamic sheet by ISO 9806:2013."),
        "W/(m² K)",
        default=None,
        seldom=True,
    )
    c2: Annotated[Number, between(0, 1)] | None = described(
        say("Loss coefficient c2"),
        say("Of a quasi-dynamic sheet by ISO 9806:2013."),
        "W/(m² K²)",
        default=None,
        seldom=True,
    )
    c3: Annotated[Number, between(0, 30)] | None = described(
        say("Wind loss c3"), say("Of a quasi-dynamic sheet by ISO 9806:2013."), "J/(m³ K)", default=None, seldom=True
    )
    c4: Annotated[Number, between(0, 2)] | None = described(
        say("Sky radiation c4"), say("Of a quasi-dynamic sheet by ISO 9806:2013."), default=None, seldom=True
    )
    c5: Annotated[Number, between(0, 1e6)] | None = described(
        say("Heat capacity c5"),
        say("Of a quasi-dynamic sheet by ISO 9806:2013."),
        "J/(m² K)",
        default=None,
        seldom=True,
    )
    c6: Annotated[Number, between(0, 0.3)] | None = described(
        say("Wind effect on the peak c6"),
        say("Of a quasi-dynamic sheet by ISO 9806:2013."),
        "s/m",
        default=None,
        seldom=True,
    )
    b1: Annotated[Number, between(0, 100)] | None = described(
        say("Loss coefficient b1"),
        say("Of an unglazed collector's steady-state sheet by ISO 9806:2013."),
        "W/(m² K)",
        default=None,
        seldom=True,
    )
    b2: Annotated[Number, between(0, 30)] | None = described(
        say("Wind loss b2"),
        say("Of an unglazed collector's steady-state sheet by ISO 9806:2013."),
        "J/(m³ K)",
        default=None,
        seldom=True,
    )
    bu: Annotated[Number, between(0, 0.3)] | None = described(
        say("Wind effect on the peak bu"),
        say("Of an unglazed collector's steady-state sheet by ISO 9806:2013."),
        "s/m",
        default=None,
        seldom=True,
    )
    eps_over_alpha: Annotated[Number, between(0, 2)] | None = described(
        say("Emittance over absorptance ε/α"),
        say("Of an unglazed collector's steady-state sheet by ISO 9806:2013."),
        default=None,
        seldom=True,
    )
    f_r_tau_alpha: Fraction | None = described(
        say("Intercept FR(τα)"),
        say("In place of η0, for a sheet on the inlet temperature, as INMETRO's are."),
        default=None,
    )
    f_r_u_loss: Annotated[Number, between(-100, 100)] | None = described(
        say("Slope FR·UL"), say("It goes with FR(τα), in place of a1."), "W/(m² K)", default=None
    )
    test_flow_kg_s_m2: Annotated[Number, between(0.001, 0.5)] | None = described(
        say("Flow of the sheet's test"), say("It goes with FR(τα). It is often 0.02."), "kg/(s m²)", default=None
    )
    b0: B0 | None = described(
        say("Incidence coefficient b0"),
        say("About 0.1. It is not the modifier at 50°, which is about 0.9."),
        default=None,
        seldom=True,
    )
    incidence_deg: list[Annotated[float, Field(ge=0, le=90)]] = described(
        say("Angles of incidence"),
        say("In place of b0: the angles of the sheet's table, such as 30; 50; 70."),
        "°",
        default_factory=list,
        seldom=True,
    )
    incidence_modifier: Modifiers = described(
        say("Incidence modifiers"), say("One for each of those angles."), default_factory=list, seldom=True
    )
    longitudinal_modifier: Modifiers = described(
        say("Longitudinal modifiers"),
        say("If the sheet has two rows. The other row is then the transversal one."),
        default_factory=list,
        seldom=True,
    )

    @property
    def form(self) -> Form:
        return next(form for form in _KEYS_OF_FORMS if getattr(self, form))

    @property
    def gives_only_angles(self) -> bool:
        """Whether it has an incidence modifier and no efficiency, as a steady curve needs."""
        given = {key for key, value in self if value}
        return bool(given) and given <= _ANGLE_KEYS

    @property
    def modifier_table(self) -> tuple[list[float], list[float], list[float]]:
        """The angles and the two rows of modifiers, in the order that `model.rating` takes them."""
        return self.incidence_deg, self.incidence_modifier, self.longitudinal_modifier

    def has_any(self, keys: tuple[str, ...]) -> bool:
        """Whether one of these terms is given, and is not zero."""
        return any((number := getattr(self, key)) and number.value for key in keys)

    @model_validator(mode="after")
    def _be_one_form(self) -> Self:
        if self.gives_only_angles:
            return self
        forms = [form for form in _KEYS_OF_FORMS if getattr(self, form)]
        if len(forms) != 1:
            raise InputError.of(
                "rating_loss_coefficient",
                "give one loss coefficient, as the data sheet does: a1; or c1 or b1, from ISO 9806:2013; or "
                "{KEY:f_r_u_loss}.",
            )
        own = _KEYS_OF_FORMS[self.form]
        if strays := [k for keys in _KEYS_OF_FORMS.values() for k in keys if k not in own and getattr(self, k)]:
            raise InputError.of(
                "rating_forms_mixed",
                "{KEY:{strays}} and {KEY:{form}} belong to different forms of a rating.",
                "With {KEY:{form}} go: {KEY:{own}}.",
                strays=strays[0],
                form=self.form,
                own=", ".join(own),
            )
        if self.f_r_u_loss:
            self._check_the_inlet_line(self.f_r_u_loss.value)
        elif (self.eta0 is None) == (self.eta0_b is None) or (self.eta0_b and not self.kd):
            raise InputError.of(
                "rating_peak_efficiency", "give either eta0, or {KEY:eta0_b} with kd, as the data sheet does."
            )
        if self.a5 and self.c5:
            raise InputError.of("rating_capacity_twice", "a5 and c5 are the same heat capacity.", "Keep one.")
        if self.a8 and self.a8.value:
            raise InputError.of(
                "rating_concentrating",
                "a8 is for concentrating collectors, which heliobench does not model.",
                "It can only be 0.",
            )
        return self

    def _check_the_inlet_line(self, slope_w_m2k: float) -> None:
        if not (self.f_r_tau_alpha and self.test_flow_kg_s_m2):
            raise InputError.of(
                "rating_line_incomplete",
                "{KEY:f_r_u_loss} goes with {KEY:f_r_tau_alpha} and {KEY:test_flow_kg_s_m2}, since F_R depends on the "
                "flow.",
                "Give all three; most tests use 0.02 kg/(s m²).",
            )
        if slope_w_m2k < 0:
            raise InputError.of(
                "rating_slope_negative",
                "{KEY:f_r_u_loss} is the slope without its minus sign.",
                "Write {slope_w_m2k:g}.",
                slope_w_m2k=-slope_w_m2k,
            )
        if slope_w_m2k >= TEST_WATER_J_KGK * self.test_flow_kg_s_m2.value:
            raise InputError.of(
                "rating_slope_too_steep",
                "{KEY:f_r_u_loss} is more than {KEY:test_flow_kg_s_m2} can carry away.",
                "Check the units of both.",
            )

    @model_validator(mode="after")
    def _have_one_modifier(self) -> Self:
        angles = len(set(self.incidence_deg))
        if angles != len(self.incidence_modifier) or len(self.longitudinal_modifier) not in (0, angles):
            raise InputError.of(
                "modifier_table_mismatch",
                "give one {KEY:incidence_modifier} for each angle of {KEY:incidence_deg}, and no angle twice.",
            )
        if self.b0 and self.incidence_deg:
            raise InputError.of("modifier_given_twice", "give either b0 or the table {KEY:incidence_deg}, not both.")
        return self


def is_modifier(b0: Number | None) -> bool:
    """Whether a b0 is so high that it is more likely a value of K_b."""
    return b0 is not None and b0.value > _HIGHEST_B0


def modifier_typed_as_b0(key: str, b0: Number | None) -> Iterator[Message]:
    if b0 and is_modifier(b0):
        yield warn(
            "b0_looks_like_modifier",
            "In the bench file, {KEY:{key}} is {value:g}, which looks like an incidence modifier: b0 is seldom above "
            "0.3.",
            "If it is the modifier at 50°, write {KEY:{key}} = {b0}.",
            weight="contradiction",
            key=key,
            value=b0.value,
            b0=f"{b0_through(50.0, b0.value):.3f}",
        )


def rating_queries(sheet: RatingSection, glazed: bool) -> Iterator[Message]:
    """A sentence for each doubt about a rating that may well be right."""
    if glazed and sheet.eta0 and sheet.a1 and not (sheet.a2 or sheet.a5 or sheet.kd):
        yield warn(
            "rating_may_be_on_inlet",
            "The rating is a straight line, as INMETRO's and SRCC's tables print on the inlet temperature. eta0 and "
            "a1 refer to the mean fluid temperature, and are a few percent higher.",
            "If the sheet says F_R(τα) and F_R·U_L, type them as {KEY:f_r_tau_alpha} and {KEY:f_r_u_loss}, with "
            "{KEY:test_flow_kg_s_m2}.",
            "If eta0 is right, add a2 = 0.",
        )
    if not (glazed or sheet.has_any(WIND_KEYS) or sheet.gives_only_angles):
        yield warn(
            "rating_without_wind_terms",
            "The collector is unglazed, and its rating has no wind terms (a3 and a6). It holds only in the wind of "
            "its own test.",
        )
