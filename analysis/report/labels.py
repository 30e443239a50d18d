"""The words and units under which results are printed, on the terminal and in reports."""

from analysis.quantity import Quantity
from daq.wording import say

EFFICIENCIES = {
    "measured": say("Measured"),
    "fitted": say("Measured, from the fitted curves"),
    "empirical": say("Empirical (Klein) model"),
    "resistance": say("Thermal-resistance model"),
    "rated": say("Data sheet's rating"),
    "from_plate": say("Efficiency from the plate temperature"),
    "from_plate_empirical": say("Empirical model, from plate"),
    "from_plate_resistance": say("Resistance model, from plate"),
}
QUANTITIES = {
    "efficiency": (say("Efficiency"), "%"),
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
    "a5": ("a5", "J/(m² K)"),
    "f_r_tau_alpha": ("F_R(τα)", ""),
    "f_r_u_loss": ("F_R·U_L", "W/(m² K)"),
}
SKY_NAMES = {"blue": say("Blue sky"), "hazy": say("Hazy sky"), "grey": say("Grey sky")}
# The bench file's and the results' own words, as a report prints them.
WORDS: dict[str, str] = {
    word: word
    for word in (
        *(say("agrees"), say("disagrees"), say("inconclusive")),
        *(say("normal"), say("rectangular"), say("triangular"), say("arcsine")),
        *(say("gross"), say("aperture"), say("absorber"), say("water")),
        *(say("inlet"), say("outlet"), say("ambient"), say("plate"), say("cover"), say("flow"), say("wind")),
        *(say("irradiance"), say("beam"), say("diffuse"), say("exclude"), say("other")),
        *(say("rtd"), say("thermistor"), say("totalizer"), say("register"), say("bath"), say("fixed")),
        *(say("thermocouple"), say("pyranometer"), say("frequency"), say("voltage"), say("current")),
    )
}
EMULATED = say("EMULATED DATA. No collector and no instrument were measured.")
IRRADIANCE_LABEL = say("Irradiance (W/m²)")


def quantity_text(key: str, quantity: Quantity | None) -> str:
    if quantity is None:
        return "–"
    unit = QUANTITIES[key][1]
    if unit == "W" and abs(quantity.value) >= 1e4:
        return quantity.text("kW", 1e-3)
    return quantity.percent() if unit == "%" else quantity.text(unit)


def word(key: str) -> str:
    return WORDS.get(key, key)


def left_out_text(name: str, lacks: str) -> str:
    return say("Left out: {model}. It needs {needs}.", model=EFFICIENCIES[name], needs=lacks)
