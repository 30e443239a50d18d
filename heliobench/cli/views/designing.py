"""A year's yield, the two sizings, and a collector's export."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rich.console import Console

from daq.common.sentences import FormattedNumbers, joined, say
from heliobench.cli.terminal import print_findings, table

if TYPE_CHECKING:
    from heliobench import AnnualYield, CollectorExport, Sizing, SystemSizing


def print_yield(out: Console, result: AnnualYield) -> None:
    from analysis.report.yearly import text

    out.print(text.conditions(result))
    for part in text.tables(result).values():
        out.print(table(part.titles, part.rows))
    print_findings(out, result.findings)
    out.print(text.headline(result), style="bold")
    out.print(text.best_tilt(result), style="bold")
    out.print(text.UNCERTAINTY)
    out.print()
    out.print(say("Assumed: {assumptions}", assumptions=joined(" ", result.assumptions)))
    out.print(say("Taken as exact: {inputs}.", inputs=joined(", ", result.exact)))


def print_system(out: Console, result: SystemSizing) -> None:
    from analysis.report.water_heating import text

    out.print(text.conditions(result))
    out.print(table(*text.by_panels(result)))
    out.print(say("Each month's solar fraction, in percent."))
    out.print(table(*text.by_month(result)))
    if note := text.range_note(result):
        out.print(note)
    print_findings(out, result.findings)
    out.print(text.headline(result), style="bold")
    out.print(text.uncertainty(result))
    out.print()
    out.print(say("Assumed: {assumptions}", assumptions=joined(" ", text.other_assumptions(result))))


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


def print_export(out: Console, result: CollectorExport) -> None:
    said: list[str] = []
    for key, title, text in (
        ("rating", say("For a bench file"), result.rating_toml),
        ("energyplus", say("For EnergyPlus"), result.energyplus_idf),
        ("sam", say("For SAM's collector library, on the same area and flow"), result.sam_csv),
    ):
        out.print(title, style="bold")
        for line in text.splitlines():
            if not line.startswith(("#", "!")):
                out.print(line, soft_wrap=True)
        out.print(joined(" ", (note for note in result.notes[key] if note not in said)))
        out.print()
        said += result.notes[key]
