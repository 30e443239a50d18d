"""Says what each model assumes in place of what the bench file does not give."""

from collections.abc import Container

from analysis.measurement.assumed_numbers import cover_modifiers, rating_modifiers
from analysis.measurement.longwave import longwave_assumptions
from daq.bench import Bench
from daq.bench.absorber import absorber_of
from daq.bench.rating import LONGWAVE_KEYS, RatingSection
from daq.common.sentences import say
from model.sky import GROUND_REFLECTANCE


def construction_assumptions(bench: Bench, available: Container[str]) -> list[str]:
    """The defaults that the Hottel-Whillier-Bliss model uses for this bench, given the names of the inputs."""
    section, site = bench.collector.construction, bench.site
    assert section is not None
    defaults = {
        "wind_correlation": say("Wind loss follows McAdams: 5.7 + 3.8·v W/(m² K)."),
        "bond_conductance_w_mk": say("The bond between plate and tube is taken as perfect."),
        "edge_insulation_mm": say("The edges lose no heat, as their insulation is not given."),
        "tube_coefficient_w_m2k": say(
            "The coefficient inside the tubes comes from Gnielinski's pipe-flow correlations."
        ),
        "tube_spacing_mm": say("The tubes are spread evenly over the absorber's width."),
    }
    notes: list[str] = []
    if site.sky_below_air_k or "sky_below_air_k" in available:
        notes.append(say("The sky is colder than the air in the resistance model alone."))
    else:
        notes.append(say("The sky is at air temperature."))
    notes += _optical_assumptions(bench, available)
    notes += filter(None, [absorber_of(bench.collector).note])
    if site.elevation_m:
        height_m = site.elevation_m.value
        notes.append(say("The air in the gap is at the standard pressure for {height_m:g} m.", height_m=height_m))
    else:
        notes.append(say("The air in the gap is at the standard pressure for sea level."))
    if typical := ", ".join(f"{key} {value:g}" for key, value in section.from_materials.items()):
        notes.append(say("Typical values come from the table of materials: {values}.", values=typical))
    return notes + [words for key, words in defaults.items() if getattr(section, key) is None]


def _optical_assumptions(bench: Bench, available: Container[str]) -> list[str]:
    section = bench.collector.construction
    if not (section and section.has_optics):
        notes = [say("The given (τα) is for light that falls square on the collector.")]
        return [*notes, *(each.note for each in cover_modifiers(bench)), *_split_assumptions(available)]
    notes = [say("(τα) follows from the cover and the absorber, at each angle of incidence.")]
    if "sun_zenith_deg" in available and not bench.site.ground_reflectance:
        notes.append(say("The ground reflects {share:g} of the light.", share=GROUND_REFLECTANCE))
    return notes + _split_assumptions(available)


def _split_assumptions(available: Container[str]) -> list[str]:
    if "sun_zenith_deg" not in available or "beam" in available or "diffuse" in available:
        return []
    if "starting_state" not in available:  # the points of a table, which have no times
        return [say("The points are taken as measured with the sun square on, under 15 % diffuse light.")]
    return [
        say(
            "With no beam or diffuse channel, the diffuse share of the sunlight is estimated from its brightness "
            "(Erbs). The uncertainty of that is in the budget."
        )
    ]


def rating_assumptions(bench: Bench, available: Container[str]) -> list[str]:
    sheet = bench.collector.rating
    assert sheet is not None
    notes = conversion_assumptions(sheet)
    notes += [] if sheet.eta0_b else [say("The rating's eta0 is taken as measured under 15 % diffuse light.")]
    notes += longwave_assumptions(available) if sheet.has_any(LONGWAVE_KEYS) else []
    return [*notes, *(each.note for each in rating_modifiers(bench)), *_split_assumptions(available)]


def conversion_assumptions(sheet: RatingSection) -> list[str]:
    """What is taken for granted in bringing a rating to the 2017 form."""
    optional = {"a1": ("a2",), "c1": ("c2",), "b1": ("b2", "bu", "eps_over_alpha"), "f_r_u_loss": ()}[sheet.form]
    notes = [
        say("The rating gives no {key}, which is taken as zero.", key=k) for k in optional if not getattr(sheet, k)
    ]
    if sheet.form in ("c1", "b1"):
        notes.append(say("The rating is converted from the form of ISO 9806:2013 to that of 2017."))
    if sheet.form == "f_r_u_loss":
        notes.append(
            say(
                "F_R(τα) and F_R·U_L are converted from their test's flow, taken as water, to the flow in use "
                "(Duffie and Beckman, chapter 6)."
            )
        )
    if sheet.longitudinal_modifier:
        notes.append(say("The longitudinal plane of the incidence modifier is taken to run up the slope."))
    return notes
