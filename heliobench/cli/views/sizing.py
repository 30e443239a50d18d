"""A sizing, by the short formula and by the full model."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from heliobench.cli.terminal import table

if TYPE_CHECKING:
    from analysis.design.sizing import Sizing


def print_sizing(out: Console, result: Sizing) -> None:
    at, sizes = result.conditions, (result, result.full_model)
    out.print(
        f"{at['volume_l']:g} litres a day, warmed by {at['rise_k']:g} K, with {at['losses_pct']:g} % losses, take "
        f"{result.demand_kwh_day:.1f} kWh a day.\nAt latitude {at['latitude_deg']:g}°, with a clearness of "
        f"{at['clearness']:.3f} and an efficiency of {at['efficiency']:.2f}:"
    )
    rows = [
        ("Irradiation, kWh/m² a day", *(f"{size.irradiation_kwh_m2_day:.2f}" for size in sizes)),
        ("Collector area, m²", *(f"{size.area_m2:.2f}" for size in sizes)),
        (f"Panels of {at['panel_area_m2']:g} m²", *(str(size.panels) for size in sizes)),
    ]
    out.print(table(("", "Short formula", "Full model"), rows))
    out.print(
        f"The full model is for a tilt of {at['tilt_deg']:g}°, an azimuth of {at['azimuth_deg']:g}° and a ground "
        f"reflectance of {at['ground_reflectance']:g}. A part of a panel under {at['round_down_below']:.2f} is dropped."
    )
    out.print(" ".join(result.assumptions))
