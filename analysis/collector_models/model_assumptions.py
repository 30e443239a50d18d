"""Says what each model assumes in place of what the bench file does not give."""

from collections.abc import Container

from daq.bench import Bench
from daq.translation.sentences import say
from model.sky import GROUND_REFLECTANCE


def construction_assumptions(bench: Bench, available: Container[str]) -> list[str]:
    """The defaults that the Hottel-Whillier-Bliss model uses for this bench, given the names of the inputs."""
    section, site = bench.collector.construction, bench.site
    assert section is not None
    defaults = {
        "wind_correlation": say("Wind loss follows McAdams: 5.7 + 3.8·v W/(m² K)."),
        "bond_conductance_w_mk": say("The bond between plate and tube is taken as perfect."),
        "edge_insulation_mm": say("The edges lose no heat, as edge_insulation_mm is not given."),
        "tube_coefficient_w_m2k": say(
            "The coefficient inside the tubes comes from Gnielinski's pipe-flow correlations."
        ),
        "tube_spacing_mm": say("The tubes are spread evenly over width_m."),
    }
    notes: list[str] = []
    if site.sky_below_air_k or "sky_below_air_k" in available:
        notes.append(say("The sky is colder than the air in the resistance model alone."))
    else:
        notes.append(say("The sky is at air temperature."))
    notes += _optical_assumptions(bench, available)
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
        return [say("The given tau_alpha holds at every angle.")]
    notes: list[str] = [say("(τα) follows from the cover and the absorber, at each angle of incidence.")]
    if "sun_zenith_deg" in available:
        if not (bench.with_role("beam") or bench.with_role("diffuse")):
            notes.append(say("With no beam or diffuse channel, the models take 15 % of the irradiance as diffuse."))
        if not bench.site.ground_reflectance:
            notes.append(say("The ground reflects {share:g} of the light.", share=GROUND_REFLECTANCE))
    return notes


def rating_assumptions(bench: Bench, available: Container[str]) -> list[str]:
    sheet = bench.collector.rating
    assert sheet is not None
    absent = [key for key in ("a2", "a5") if not getattr(sheet, key)]
    notes: list[str] = [say("The rating gives no {key}, which is taken as zero.", key=key) for key in absent]
    if not (sheet.b0 or sheet.incidence_deg):
        notes.append(say("The rating gives no incidence modifier, which is taken as 1."))
    if sheet.eta0_b and "beam" not in available and "diffuse" not in available:
        notes.append(say("With no beam or diffuse channel, the rating takes 15 % of the irradiance as diffuse."))
    return notes
