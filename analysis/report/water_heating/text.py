"""The sentences and tables of a system's sizing, as both the terminal and the report print them."""

import numpy as np

from analysis.report.sections import number
from analysis.report.yearly.text import MONTHS, TextTable
from analysis.results.quantity import significant
from analysis.water_heating.results import THERMOSIPHON, PanelCount, SystemSizing
from daq.common.messages import warn
from daq.common.sentences import joined, say

_MOST_COUNTS = 6  # of panels, side by side


def conditions(result: SystemSizing) -> str:
    words = say(
        "{volume_l:g} litres a day at {hot_c:g} °C take {demand} kWh a year. The panels have {panel_area_m2:.4g} m² "
        "each, at latitude {latitude_deg:.4g}°, tilt {tilt_deg:g}° and azimuth {azimuth_deg:g}°. The collector follows "
        "{model}, with a mean FR(τα) of {intercept:.2f} and an FR·UL of {slope:.1f} W/(m² K). The weather is from "
        "{weather}.",
        demand=significant(result.demand_kwh_year, 3),
        model=result.model_title,
        intercept=result.mean_f_r_tau_alpha,
        slope=result.f_r_u_loss_w_m2k,
        weather=result.weather,
        **result.conditions,
    )
    return joined(" ", (words, result.curve)) if result.curve else words


def headline(result: SystemSizing) -> str:
    target = 100 * result.conditions["target_fraction"]
    if result.panels is None:
        return warn(
            "target_not_reached",
            "No number of panels reaches the target of {target:g} % within f-chart's range. The most is {most:.0f} %.",
            "Choose a lower {OPTION:target}, a larger tank, or another tilt.",
            target=target,
            most=100 * max(row.solar_fraction for row in result.by_panels),
        )
    row = result.by_panels[result.panels - 1]
    return say(
        "For a target of {target:g} %, use {panels} ({area} m²) and a tank of {tank:.0f} litres. The sun then gives "
        "{fraction:.0f} % of the heat, and saves {saved} kWh a year.",
        target=target,
        panels=panels(row.panels),
        area=significant(row.area_m2, 3),
        tank=row.tank_l,
        fraction=100 * row.solar_fraction,
        saved=significant(row.energy_saved_kwh, 3),
    )


def uncertainty(result: SystemSizing) -> str:
    parts = [
        say(
            "This is an estimate: other methods give fractions that differ by about 10 percentage points, and a "
            "household's habits matter too."
        )
    ]
    if (expanded := result.solar_fraction_U) and expanded >= 0.005:
        parts += [say("The collector's stated uncertainties add ±{points:.1f} points (95 %).", points=100 * expanded)]
    return joined(" ", (*parts, say("The saving is that of a backup heater which wastes nothing."), THERMOSIPHON))


def other_assumptions(result: SystemSizing) -> list[str]:
    """List the assumptions that `uncertainty` does not give."""
    return [each for each in result.assumptions if each is not THERMOSIPHON]


def panels(count: int) -> str:
    return say("1 panel") if count == 1 else say("{count} panels", count=count)


def shown_counts(result: SystemSizing) -> list[PanelCount]:
    """Choose a few panel counts that span the range, with the recommended one among them."""
    rows = result.by_panels
    if len(rows) <= _MOST_COUNTS:
        return rows
    counts = np.linspace(len(rows) / _MOST_COUNTS, len(rows), _MOST_COUNTS).round().astype(int)
    if result.panels:
        counts[np.abs(counts - result.panels).argmin()] = result.panels
    return [rows[count - 1] for count in counts]


def by_panels(result: SystemSizing) -> TextTable:
    titles = (say("Panels"), say("Area, m²"), say("Tank, L"), say("Solar fraction, %"), say("Saved, kWh a year"))
    rows = [
        (
            str(row.panels),
            significant(row.area_m2, 3),
            f"{row.tank_l:.0f}",
            _percent(row.solar_fraction, bool(row.months_outside_range)),
            significant(row.energy_saved_kwh, 3),
        )
        for row in shown_counts(result)
    ]
    return TextTable(titles, rows)


def by_month(result: SystemSizing) -> TextTable:
    counts = shown_counts(result)
    titles = (say("Month"), say("Sun, kWh/m² a day"), say("Mains, °C"), *(panels(row.panels) for row in counts))
    rows = [
        (
            MONTHS[index],
            number(month.irradiation_kwh_m2_day, ".2f"),
            number(month.mains_c, ".0f"),
            *(_percent(row.monthly_fraction[index], month.month in row.months_outside_range) for row in counts),
        )
        for index, month in enumerate(result.monthly)
    ]
    return TextTable(titles, rows)


def range_note(result: SystemSizing) -> str:
    if not any(row.months_outside_range for row in shown_counts(result)):
        return ""
    return say("A fraction marked * is outside f-chart's range, and is taken at its edge.")


def _percent(share: float, outside: bool) -> str:
    return f"{'*' if outside else ''}{100 * share:.0f}"
