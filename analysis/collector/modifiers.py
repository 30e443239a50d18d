"""Finds what a bench file or a curve says about the sun's angle: the incidence modifier of the beam, K_b."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Literal, TypeAlias

from analysis.uncertainty.measurement_function import Inputs
from daq.bench.collector import OPTICAL_KEYS, CollectorSection
from daq.bench.rating import RatingSection, is_modifier
from daq.common.sentences import say
from model import rating, sky
from model.base import Values
from model.optics import Optics

Origin: TypeAlias = Literal["curve", "rating", "construction"]


@dataclass(frozen=True)
class IncidenceModifier:
    origin: Origin
    note: str  # says where it comes from
    at: Callable[[Inputs, Values], Values]  # K_b, given the inputs and the angle of incidence in degrees
    b0: float | None = None  # if it has the form 1 − b0·(1/cos θ − 1)


def from_b0(origin: Origin, b0: float) -> IncidenceModifier:
    name, note = {
        "curve": ("b0", say("The incidence modifier b0 is the curve's.")),
        "rating": ("b0", _FROM_THE_RATING),
        "construction": ("cover_b0", say("The incidence modifier is the construction's {KEY:cover_b0}.")),
    }[origin]
    return IncidenceModifier(origin, note, lambda x, angle_deg: rating.b0_modifier(angle_deg, x[name]), b0)


_FROM_THE_RATING = say("The incidence modifier is the rating's.")


def stated_modifier(section: CollectorSection) -> IncidenceModifier | None:
    """Find the best K_b that the bench file states: the data sheet's, else the construction's.

    A b0 that looks like a value of K_b is passed over. The bench file's contradictions name it.
    """
    sheet, built = section.rating, section.construction
    if sheet and sheet.incidence_deg:
        return IncidenceModifier("rating", _FROM_THE_RATING, partial(_from_the_table, sheet))
    if sheet and sheet.b0 and not is_modifier(sheet.b0):
        return from_b0("rating", sheet.b0.value)
    if section.glazed and (covers := covers_with_optics(section)):
        note = say("The incidence modifier follows from the construction's cover and absorber.")
        return IncidenceModifier("construction", note, partial(_from_the_optics, covers))
    if built and built.cover_b0 and not is_modifier(built.cover_b0):
        return from_b0("construction", built.cover_b0.value)
    return None


def covers_with_optics(section: CollectorSection) -> int | None:
    """The number of covers, if the construction gives it with all the optical keys."""
    built = section.construction
    return built.covers if built and all(getattr(built, key) for key in OPTICAL_KEYS) else None


def optics_of(covers: int, x: Inputs) -> Optics:
    kl = x["cover_extinction_per_m"] * x["cover_thickness_mm"] / 1e3
    return Optics(covers, x["cover_refractive_index"], kl, x["plate_absorptance"])


def _from_the_optics(covers: int, x: Inputs, angle_deg: Values) -> Values:
    optics = optics_of(covers, x)
    return optics.tau_alpha(angle_deg) / optics.tau_alpha(0.0)


def _from_the_table(sheet: RatingSection, x: Inputs, angle_deg: Values) -> Values:
    if sheet.longitudinal_modifier and "sun_zenith_deg" in x:
        bearing_deg = sky.bearing_in_plane_deg(
            x["tilt_deg"], x["azimuth_deg"], x["sun_zenith_deg"], x["sun_azimuth_deg"]
        )
        return rating.biaxial_modifier(angle_deg, bearing_deg, *sheet.modifier_table)
    return rating.mean_modifier(angle_deg, *sheet.modifier_table)
