"""The sentences and tables of a year's yield, as both the terminal and the report print them."""

from collections.abc import Sequence
from typing import NamedTuple

from analysis.quantity import Quantity, significant
from analysis.yearly.results import Alternative, AnnualYield

MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
CRITERIA = {"heat": "useful heat", "efficiency": "efficiency", "irradiation": "irradiation"}
UNCERTAINTY = (
    "This is an estimate. Any ± (95 %) comes from the stated uncertainties alone, without the model's own error or "
    "the weather's change from year to year."
)
_ADJUSTING = {"fixed": "Best fixed tilt", "seasonal": "Set each season", "monthly": "Set each month"}
_OUTCOME = ("Heat, GJ", "Efficiency, %", "Gain in heat, %")


class TextTable(NamedTuple):
    titles: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def conditions(result: AnnualYield) -> str:
    at = result.conditions
    return (
        f"{at['area_m2']:g} m² at latitude {at['latitude_deg']:g}°, tilt {at['tilt_deg']:g}° and azimuth "
        f"{at['azimuth_deg']:g}°, with {at['flow_kg_s']:.3g} kg/s entering at {at['inlet_c']:g} °C. "
        f"The collector follows {result.model_title}. The weather is from {result.weather}."
    )


def headline(result: AnnualYield) -> str:
    words = (
        f"A year gives {_text(result.useful_heat_gj, 'GJ')} of useful heat, or {_text(result.useful_heat_kwh, 'kWh')}"
    )
    if result.efficiency:
        words += f": {_text(result.efficiency, '%', 100)} of {_text(result.irradiation_kwh_m2, 'kWh/m²', digits=4)}"
    return words + "."


def best_tilt(result: AnnualYield) -> str:
    tilt_deg, gain = result.best_tilt_deg.year, result.adjusting["monthly"].gain
    if tilt_deg is None or gain is None:
        return "No tilt gives any heat." if tilt_deg is None else f"The most irradiation is at {tilt_deg}°."
    return (
        f"By {CRITERIA[result.best_by]}, the best fixed tilt is {tilt_deg}°. "
        f"Setting it each month changes the heat by {100 * gain:+.1f} %."
    )


def tables(result: AnnualYield) -> dict[str, TextTable]:
    made = {"months": _months(result), "tilts": _tilts(result)}
    rows: list[tuple[str, ...]] = [(_ADJUSTING[name], *_outcome(choice)) for name, choice in result.adjusting.items()]
    made["adjusting"] = TextTable(("Adjusting the tilt", *_OUTCOME), rows)
    if result.surfaces:
        rows = [
            (name.capitalize(), f"{surface.plate_emittance:.2f}", _degrees(surface.best_tilt_deg), *_outcome(surface))
            for name, surface in result.surfaces.items()
        ]
        made["surfaces"] = TextTable(("Absorber's surface", "Emittance", "Best tilt", *_OUTCOME), rows)
    return made


def _months(result: AnnualYield) -> TextTable:
    rows: list[tuple[str, ...]] = [
        _period(name, m.irradiation_kwh_m2, m.absorbed_gj, m.useful_heat_gj, m.efficiency, m.pump_hours)
        for name, m in zip(MONTHS, result.monthly, strict=True)
    ]
    absorbed_gj, efficiency = (q.value if q else None for q in (result.absorbed_gj, result.efficiency))
    irradiation, heat_gj = result.irradiation_kwh_m2.value, result.useful_heat_gj.value
    rows.append(_period("Year", irradiation, absorbed_gj, heat_gj, efficiency, result.pump_hours))
    first = f"At {result.conditions['tilt_deg']:g}°"
    return TextTable((first, "Sun, kWh/m²", "Absorbed, GJ", "Heat, GJ", "Efficiency, %", "Pump, h"), rows)


def _period(
    name: str, irradiation: float, absorbed_gj: float | None, heat_gj: float, efficiency: float | None, pump_hours: int
) -> tuple[str, ...]:
    absorbed = "–" if absorbed_gj is None else significant(absorbed_gj, 3)
    return name, f"{irradiation:.0f}", absorbed, significant(heat_gj, 3), _percent(efficiency), str(pump_hours)


def _tilts(result: AnnualYield) -> TextTable:
    columns = [[best.year, *best.seasonal.values(), *best.monthly] for best in result.best_tilt_deg_by.values()]
    names = ("Year", *(season.capitalize() for season in result.best_tilt_deg.seasonal), *MONTHS)
    rows = [(name, *map(_degrees, tilts)) for name, *tilts in zip(names, *columns, strict=True)]
    return TextTable(("Best tilt", *(f"By {CRITERIA[name]}" for name in result.best_tilt_deg_by)), rows)


def _outcome(choice: Alternative) -> tuple[str, str, str]:
    return significant(choice.useful_heat_gj, 3), _percent(choice.efficiency), _percent(choice.gain)


def _percent(share: float | None) -> str:
    return "–" if share is None else f"{100 * share:.1f}"


def _degrees(tilt_deg: int | None) -> str:
    return "–" if tilt_deg is None else f"{tilt_deg}°"


def _text(quantity: Quantity, unit: str, scale: float = 1.0, digits: int = 3) -> str:
    """An estimate bears few digits, so an uncertainty too small to show in them is left to results.json."""
    if 0.005 * quantity.value < quantity.U:
        return quantity.text(unit, scale)
    return f"{significant(scale * quantity.value, digits)} {unit}"
