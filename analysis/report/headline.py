"""Words the headline figures that a saved test keeps of its result."""

from collections.abc import Mapping
from typing import Any

from analysis.report.labels import efficiency_titles, word
from analysis.results.quantity import Quantity, significant
from daq.common.sentences import joined, say

_TEMPLATES = {
    "efficiency": lambda text: say("efficiency {value}", value=text),
    "system_efficiency": lambda text: say("system's efficiency {value}", value=text),
    "heat_mj": lambda text: say("stored heat {value}", value=text),
    "useful_power_w": lambda text: say("useful power {value}", value=text),
    "time_constant_s": lambda text: say("time constant {value}", value=text),
    "heat_capacity_j_m2k": lambda text: say("heat capacity {value}", value=text),
    "loss_w_k": lambda text: say("loss coefficient {value}", value=text),
    "adjusted": lambda text: say("difference {value} points", value=text),
    "largest_adjusted": lambda text: say("largest difference {value} points", value=text),
    "eta0": lambda text: joined(" = ", ("η0", text)),
    "eta0_b": lambda text: joined(" = ", ("η0,b", text)),
    "useful_heat_gj": lambda text: say("{value} GJ in a year", value=text),
    "part_of_year_gj": lambda text: say("{value} GJ in a part of a year", value=text),
    "panels": lambda text: say("panels: {value}", value=text) if text != "0" else say("no number of panels is enough"),
    "area_m2": lambda text: joined(" ", (text, "m²")),
    "solar_fraction": lambda text: say("{value} from the sun", value=text),
}
_UNITS = {
    "heat_mj": "MJ",
    "loss_w_k": "W/K",
    "useful_power_w": "W",
    "time_constant_s": "s",
    "heat_capacity_j_m2k": "J/(m² K)",
}
_NO_FIGURES = ("date", "last_date", "emulated", "verdicts", "findings")


def figures_text(figures: Mapping[str, Any]) -> str:
    """Such as "efficiency (66.2 ± 2.2) %"."""
    texts = {key: _number(key, value) for key, value in figures.items() if key not in _NO_FIGURES}
    parts = (_TEMPLATES[key](text) if key in _TEMPLATES else joined(" = ", (key, text)) for key, text in texts.items())
    return joined("; ", parts)


def headline_text(figures: Mapping[str, Any]) -> str:
    """The figures, and after them each model's verdict."""
    titles = efficiency_titles()
    verdicts = [joined(": ", (titles.get(key, key), word(each))) for key, each in figures.get("verdicts", {}).items()]
    return joined("; ", [figures_text(figures), *verdicts])


def _number(key: str, value: Any) -> str:
    scale = 100 if key in ("efficiency", "system_efficiency", "solar_fraction") else 1
    if isinstance(value, Mapping):
        kept = Quantity(value["value"], value["U"] / 2, value["U"], 2)
        return (
            kept.text(scale=100)
            if key.endswith("adjusted")
            else kept.text("%" if scale > 1 else _UNITS.get(key, ""), scale)
        )
    if scale > 1:
        return f"{scale * value:.0f} %"
    return str(value) if isinstance(value, int) else significant(value, 3)
