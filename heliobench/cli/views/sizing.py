"""A sizing, by the short formula and by the full model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from daq.common.sentences import FormattedNumbers, joined, say
from heliobench.cli.terminal import table

if TYPE_CHECKING:
    from analysis.design.sizing import Sizing


def print_sizing(out: Console, result: Sizing) -> None:
    at, sizes = result.conditions, (result, result.full_model)
    out.print(
        say(
            "{volume_l:g} litres a day, warmed by {rise_k:g} K, with {losses_pct:g} % losses, take "
            "{demand_kwh_day:.1f} kWh a day.\nAt latitude {latitude_deg:g}°, with a clearness of {clearness:.3f} and "
            "an efficiency of {efficiency:.2f}:",
            volume_l=at["volume_l"],
            rise_k=at["rise_k"],
            losses_pct=at["losses_pct"],
            demand_kwh_day=result.demand_kwh_day,
            latitude_deg=at["latitude_deg"],
            clearness=at["clearness"],
            efficiency=at["efficiency"],
        )
    )
    rows = [
        (say("Irradiation, kWh/m² a day"), *(FormattedNumbers(f"{size.irradiation_kwh_m2_day:.2f}") for size in sizes)),
        (say("Collector area, m²"), *(FormattedNumbers(f"{size.area_m2:.2f}") for size in sizes)),
        (
            say("Panels of {panel_area_m2:g} m²", panel_area_m2=at["panel_area_m2"]),
            *(str(size.panels) for size in sizes),
        ),
    ]
    out.print(table(("", say("Short formula"), say("Full model")), rows))
    out.print(
        say(
            "The full model is for a tilt of {tilt_deg:g}°, an azimuth of {azimuth_deg:g}° and a ground reflectance "
            "of {ground_reflectance:g}. A part of a panel under {round_down_below:.2f} is dropped.",
            tilt_deg=at["tilt_deg"],
            azimuth_deg=at["azimuth_deg"],
            ground_reflectance=at["ground_reflectance"],
            round_down_below=at["round_down_below"],
        )
    )
    out.print(joined(" ", result.assumptions))
