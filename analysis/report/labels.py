"""The words and units under which results are printed, on the terminal and in reports."""

from collections.abc import Mapping

from analysis.collector_models.declarations import MODELS
from analysis.diagnosis.results import FittedNumbers
from analysis.results.quantity import Quantity
from daq.bench.fluid import FluidSection
from daq.bench.key_titles import key_titles, key_unit
from daq.bench.roles import ROLES
from daq.common.sentences import FormattedNumbers, say

QUANTITIES = {
    "efficiency": (say("Efficiency"), "%"),
    "exergy_efficiency": (say("Exergy efficiency"), "%"),
    "irradiance_w_m2": (say("Irradiance"), "W/m²"),
    "useful_power_w": (say("Useful power"), "W"),
    "useful_w_m2": (say("Useful power per area"), "W/m²"),
    "temperature_rise_k": (say("Temperature rise"), "K"),
    "mass_flow_kg_s": (say("Mass flow"), "kg/s"),
    "inlet_c": (say("Inlet"), "°C"),
    "outlet_c": (say("Outlet"), "°C"),
    "ambient_c": (say("Air"), "°C"),
    "plate_c": (say("Plate"), "°C"),
    "cover_c": (say("Cover"), "°C"),
    "inner_cover_c": (say("Inner cover"), "°C"),
    "stagnation_c": (say("Stagnation"), "°C"),
    "tank_c": (say("Tank"), "°C"),
    "tank_start_c": (say("Tank at the start"), "°C"),
    "tank_end_c": (say("Tank at the end"), "°C"),
    "wind_m_s": (say("Wind"), "m/s"),
    "u_top": (say("Top loss coefficient"), "W/(m² K)"),
    "u_loss": (say("Overall loss coefficient"), "W/(m² K)"),
    "fin_efficiency": (say("Fin efficiency F"), ""),
    "f_prime": (say("Efficiency factor F'"), ""),
    "f_r": (say("Heat removal factor F_R"), ""),
}
PARAMETERS = {
    "eta0": ("η0", ""),
    "eta0_b": ("η0,b", ""),
    "b0": ("b0", ""),
    "kd": ("Kd", ""),
    "a1": ("a1", "W/(m² K)"),
    "a2": ("a2", "W/(m² K²)"),
    "a3": ("a3", "J/(m³ K)"),
    "a4": ("a4", ""),
    "a6": ("a6", "s/m"),
    "a5": ("a5", "J/(m² K)"),
    "f_r_tau_alpha": ("F_R(τα)", ""),
    "f_r_u_loss": ("F_R·U_L", "W/(m² K)"),
}
SKY_NAMES = {"blue": say("Blue sky"), "hazy": say("Hazy sky"), "grey": say("Grey sky")}
# The bench file's and the results' own words, as a report prints them.
WORDS: dict[str, str] = {
    word: word
    for word in (
        *(say("agrees"), say("disagrees"), say("inconclusive"), say("withheld")),
        *(say("normal"), say("rectangular"), say("triangular"), say("arcsine")),
        *(say("gross"), say("aperture"), say("absorber"), say("water")),
        *(say("thermistor"), say("totalizer"), say("bath"), say("solar cell"), say("special"), say("standard")),
        *(say("thermocouple"), say("pyranometer"), say("frequency"), say("voltage"), say("current")),
        *(say("propylene glycol"), say("ethylene glycol"), say("carbon nanotubes"), say("graphene")),
        *(say("higher"), say("crosses"), say("lower"), say("same")),
    )
} | {
    "rtd": say("resistance thermometer"),
    "register": say("Modbus register"),
    "serial": say("digital output"),
    "fixed": say("fixed value"),
    "manual": say("read by eye"),
}
EMULATED = say("EMULATED DATA. No collector and no instrument were measured.")
IRRADIANCE_LABEL = say("Irradiance (W/m²)")


def efficiency_titles() -> dict[str, str]:
    """The heading of each efficiency by its key, in the order of the tables."""
    return {
        "measured": say("Measured"),
        "system": say("Whole system, from the tank"),
        "fitted": say("Measured, from the fitted curves"),
        **{key: model.title for key, model in MODELS.items()},
        "from_plate": say("Efficiency from the plate temperature"),
        **{
            f"from_plate_{key}": model.from_plate_title or say("{model}, from plate", model=model.title)
            for key, model in MODELS.items()
        },
    }


def efficiency_title(key: str) -> str:
    return efficiency_titles()[key]


def quantity_text(key: str, quantity: Quantity | None) -> str:
    if quantity is None:
        return "–"
    unit = QUANTITIES[key][1]
    if unit == "W" and abs(quantity.value) >= 1e4:
        return quantity.text("kW", 1e-3)
    return quantity.percent() if unit == "%" else quantity.text(unit)


def word(key: str) -> str:
    return ROLES[key].title if key in ROLES else WORDS.get(key, key)


def fluid_text(fluid: FluidSection) -> str:
    text = word(fluid.name)
    if fluid.mass_fraction:
        text = say("{fluid}, {share:g} % by mass", fluid=text, share=100 * fluid.mass_fraction)
    if fluid.particles:
        share = fluid.particles_volume_pct
        text = say(
            "{fluid}, with {share:g} % by volume of {particles}",
            fluid=text,
            share=share,
            particles=word(fluid.particles),
        )
    return text


def fitted_table(fitted: Mapping[str, FittedNumbers]) -> tuple[list[str], list[list[str]]]:
    """The titles and the rows of a table of fitted numbers. Its first two columns are text."""
    stated = {key: FormattedNumbers(f"{value:g}") for each in fitted.values() for key, value in each.stated.items()}
    rows = [
        [
            key_titles()[key],
            key_unit(key) or "–",
            stated.get(key, say("not given")),
            *(each.text(key) if key in each.inputs else "–" for each in fitted.values()),
        ]
        for key in dict.fromkeys(key for each in fitted.values() for key in each.inputs)
    ]
    return [say("Fitted number"), say("Unit"), say("Stated"), *map(efficiency_title, fitted)], rows


def left_out_text(name: str, missing: str) -> str:
    return say("Left out: {model}. It needs {needs}.", model=efficiency_title(name), needs=missing)
