"""The sentences and tables of a year's yield, as both the terminal and the report print them."""

from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from analysis.report.sections import number
from analysis.results.quantity import Quantity, significant
from analysis.yearly.results import AnnualYield, YieldAlternative
from daq.common.sentences import Excerpt, FormattedNumbers, joined, say
from daq.translation.month_names import named_months

MONTHS = (
    say("Jan"),
    say("Feb"),
    say("Mar"),
    say("Apr"),
    Excerpt(say("May"), itemgetter(slice(3))),  # in English, the short name is the whole one
    say("Jun"),
    say("Jul"),
    say("Aug"),
    say("Sep"),
    say("Oct"),
    say("Nov"),
    say("Dec"),
)
CRITERIA = {"heat": say("By useful heat"), "efficiency": say("By efficiency"), "irradiation": say("By irradiation")}
PERIODS = {
    "year": say("Year"),
    "summer": say("Summer"),
    "autumn": say("Autumn"),
    "winter": say("Winter"),
    "spring": say("Spring"),
}
SURFACES = {"normal": say("Normal"), "selective": say("Selective")}
UNCERTAINTY = say(
    "This is an estimate. Any ± (95 %) comes from the stated uncertainties alone, without the model's own error or "
    "the weather's change from year to year."
)
_ADJUSTING = {"fixed": say("Best fixed tilt"), "seasonal": say("Set each season"), "monthly": say("Set each month")}
_OUTCOME = (say("Heat, GJ"), say("Efficiency, %"), say("Gain in heat, %"))


class TextTable(NamedTuple):
    titles: tuple[str, ...]
    rows: Sequence[tuple[str, ...]]


def conditions(result: AnnualYield) -> str:
    words = say(
        "{area_m2:g} m² at latitude {latitude_deg:g}°, tilt {tilt_deg:g}° and azimuth {azimuth_deg:g}°, with "
        "{flow_kg_s:.3g} kg/s entering at {inlet_c:g} °C. The collector follows {model}. The weather is from "
        "{weather}.",
        model=result.model_title,
        weather=result.weather,
        **result.conditions,
    )
    return joined(" ", (words, result.curve)) if result.curve else words


def headline(result: AnnualYield) -> str:
    period, share = result.part_of_year or result, ""
    assert period.useful_heat_gj and period.useful_heat_kwh and period.irradiation_kwh_m2
    if period.efficiency:
        efficiency, sun = _text(period.efficiency, "%", 100), _text(period.irradiation_kwh_m2, "kWh/m²", digits=4)
        share = say(": {efficiency} of {sun}", efficiency=efficiency, sun=sun)
    heat = {"gj": _text(period.useful_heat_gj, "GJ"), "kwh": _text(period.useful_heat_kwh, "kWh"), "share": share}
    if result.gaps and (days := result.gaps.only_days):
        return say(
            "This is not a whole year. The {days} days of the weather file give {gj} of useful heat, or {kwh}{share}.",
            days=days,
            **heat,
        )
    if part := result.part_of_year:
        return say(
            "This is not a whole year. The months of the weather file ({months}) give {gj} of useful heat, or "
            "{kwh}{share}.",
            months=named_months(part.months),
            **heat,
        )
    if spread := result.spread:
        return say(
            "The mean year gives {gj} of useful heat, or {kwh}{share}. The {count} whole years range from {lowest} to "
            "{highest} GJ, with a standard deviation of {deviation} GJ.",
            count=len(result.years),
            lowest=significant(spread.lowest_gj, 3),
            highest=significant(spread.highest_gj, 3),
            deviation=significant(spread.standard_deviation_gj),
            **heat,
        )
    return say("A year gives {gj} of useful heat, or {kwh}{share}.", **heat)


def best_tilt(result: AnnualYield) -> str:
    if (part := result.part_of_year) and part.best_tilt_deg is not None:
        if result.gaps and result.gaps.only_days:
            return say(
                "For these days alone, the best tilt is {tilt}°. A year's is different.", tilt=part.best_tilt_deg
            )
        return say("For these months alone, the best tilt is {tilt}°. A year's is different.", tilt=part.best_tilt_deg)
    tilt_deg = result.best_tilt_deg.year
    if tilt_deg is None:
        return say("No tilt gives any heat.")
    if (gain := result.adjusting["monthly"].gain) is None:
        return say("The most irradiation is at {tilt}°.", tilt=tilt_deg)
    return say(
        "{by}, the best fixed tilt is {tilt}°. Setting it each month changes the heat by {gain:+z.1f} %.",
        by=CRITERIA[result.best_by],
        tilt=tilt_deg,
        gain=100 * gain,
    )


def tables(result: AnnualYield) -> dict[str, TextTable]:
    made = {"months": _months(result), "tilts": _tilts(result)}
    rows: list[tuple[str, ...]] = [(_ADJUSTING[name], *_outcome(choice)) for name, choice in result.adjusting.items()]
    if rows:
        made["adjusting"] = TextTable((say("Adjusting the tilt"), *_OUTCOME), rows)
    if result.years:
        rows = [
            (each.year, f"{each.irradiation_kwh_m2:.0f}", significant(each.useful_heat_gj, 3)) for each in result.years
        ]
        made["years"] = TextTable((PERIODS["year"], say("Sun, kWh/m²"), say("Heat, GJ")), rows)
    if result.surfaces:
        rows = [
            (
                SURFACES[name],
                number(surface.plate_emittance, ".2f"),
                _degrees(surface.best_tilt_deg),
                *_outcome(surface),
            )
            for name, surface in result.surfaces.items()
        ]
        made["surfaces"] = TextTable((say("Absorber's surface"), say("Emittance"), say("Best tilt"), *_OUTCOME), rows)
    return made


def _months(result: AnnualYield) -> TextTable:
    rows: list[tuple[str, ...]] = [
        _period(MONTHS[m.month - 1], m.irradiation_kwh_m2, m.absorbed_gj, m.useful_heat_gj, m.efficiency, m.pump_hours)
        for m in result.monthly
    ]
    if result.irradiation_kwh_m2 and result.useful_heat_gj:
        absorbed_gj, efficiency = (q.value if q else None for q in (result.absorbed_gj, result.efficiency))
        irradiation, heat_gj = result.irradiation_kwh_m2.value, result.useful_heat_gj.value
        rows.append(_period(PERIODS["year"], irradiation, absorbed_gj, heat_gj, efficiency, result.pump_hours or 0))
    first = say("At {tilt:g}°", tilt=result.conditions["tilt_deg"])
    titles = (first, say("Sun, kWh/m²"), say("Absorbed, GJ"), say("Heat, GJ"), say("Efficiency, %"), say("Pump, h"))
    if all(month.absorbed_gj is None for month in result.monthly):  # a curve does not tell what the plate absorbs
        return TextTable(titles[:2] + titles[3:], [row[:2] + row[3:] for row in rows])
    return TextTable(titles, rows)


def _period(
    name: str, irradiation: float, absorbed_gj: float | None, heat_gj: float, efficiency: float | None, pump_hours: int
) -> tuple[str, ...]:
    absorbed = "–" if absorbed_gj is None else significant(absorbed_gj, 3)
    return name, f"{irradiation:.0f}", absorbed, significant(heat_gj, 3), _percent(efficiency), str(pump_hours)


def _tilts(result: AnnualYield) -> TextTable:
    columns = [[best.year, *best.seasonal.values(), *best.monthly] for best in result.best_tilt_deg_by.values()]
    names = (*(PERIODS[key] for key in ("year", *result.best_tilt_deg.seasonal)), *MONTHS)
    rows = [(name, *map(_degrees, tilts)) for name, *tilts in zip(names, *columns, strict=True)]
    rows = [row for row in rows if result.whole_year or set(row[1:]) != {_degrees(None)}]
    return TextTable((say("Best tilt"), *(CRITERIA[name] for name in result.best_tilt_deg_by)), rows)


def _outcome(choice: YieldAlternative) -> tuple[str, str, str]:
    return significant(choice.useful_heat_gj, 3), _percent(choice.efficiency), _percent(choice.gain)


def _percent(share: float | None) -> str:
    return "–" if share is None else number(100 * share, "z.1f")


def _degrees(tilt_deg: int | None) -> str:
    return "–" if tilt_deg is None else f"{tilt_deg}°"


def _text(quantity: Quantity, unit: str, scale: float = 1.0, digits: int = 3) -> str:
    """Write a quantity with few digits. An uncertainty too small to show in them is left to results.json."""
    if 0.005 * quantity.value < quantity.U:
        return quantity.text(unit, scale)
    return FormattedNumbers(f"{significant(scale * quantity.value, digits)} {unit}")
