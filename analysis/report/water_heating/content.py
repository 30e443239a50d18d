"""The report of a system's sizing, with its two figures."""

from dataclasses import asdict
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from analysis.report import first_page, last_pages
from analysis.report.document import Document
from analysis.report.equations.appendix import Equations
from analysis.report.models import add_equations_of_a_year
from analysis.report.plotting import drawing, legend_above
from analysis.report.typesetting.runs import equation_ref, figure_ref, table_ref
from analysis.report.water_heating import text
from analysis.report.yearly.text import MONTHS
from analysis.results.line_styles import BLACK, BLUE, GREEN, GREY, ORANGE, PINK
from analysis.water_heating.results import SystemSizing
from daq.common.sentences import joined, say
from daq.translation.language import Language

_FRACTION = say("Solar fraction (%)")
FLAT = True


def compose(document: Document, result: SystemSizing) -> None:
    t, note = document.language, text.range_note(result)
    first_page.add_estimate_title(document, say("Sizing a solar water heater"), result.site, result.emulated)
    document.heading(say("Results"))
    document.paragraph(text.headline(result), "headline")
    first_page.add_findings(document, result.warnings)
    shown = say("{figure} shows what each further panel adds.", figure=figure_ref("panels"))
    document.paragraph(joined(" ", (text.conditions(result), shown)))
    caption = say("The year's solar fraction and saving, against the number of panels.")
    document.figure("panels", caption, _against_panels(result, t))
    document.paragraph(text.uncertainty(result), "soft")
    first_page.end_with_warnings(document, result.warnings)

    document.heading(say("Through the year"))
    document.paragraph(
        say(
            "{table} gives the year's figures. {months} and {figure} follow the solar fraction from month to month.",
            table=table_ref("panels"),
            months=table_ref("months"),
            figure=figure_ref("months"),
        )
    )
    chosen = [place for place, row in enumerate(text.shown_counts(result)) if row.panels == result.panels]
    document.table("panels", say("The year, by the number of panels."), *text.by_panels(result), bold=chosen, note=note)
    caption = say("Each month's solar fraction, in percent.")
    document.table("months", caption, *text.by_month(result), note=note)
    document.figure("months", caption, _through_the_year(result, t))

    document.heading(say("Method and limits"))
    document.paragraph(
        say(
            "Each month's solar fraction $f$ follows {equation}, the f-chart of Klein, Beckman and "
            "Duffie{SOURCE:f-chart duffie}. Here $Y$ is the sunlight that the panels absorb and $X$ their loss at a "
            "reference temperature, each over the month's demand. $X$ is corrected for the tank's size and for the "
            "water's temperatures.",
            equation=equation_ref("f-chart"),
        )
    )
    document.equation("f-chart", "f = 1.029 Y − 0.065 X − 0.245 Y^2 + 0.0018 X^2 + 0.0215 Y^3")
    last_pages.add_limits(document, result.warnings, text.other_assumptions(result), result.exact)
    document.paragraph(say("The numbers are in results.json and panels.csv."), "soft")
    last_pages.add_ending(document, say("Prepared by"))
    add_equations_of_a_year(document, result.sky_method, result.model, _f_chart_equations)
    last_pages.add_common_appendices(document, [])


def _f_chart_equations(equations: Equations) -> None:
    equations.heading(say("The two ratios of f-chart"))
    equations.add(
        say(
            "Here Δ$t$ is one day. The last factor of $X$ corrects for a tank of another size than 0.075 m³ for each "
            "m² of collector{SOURCE:duffie}."
        ),
        r"X = \frac{A F_R U_L (11.6 + 1.18 ϑ_h + 3.86 ϑ_w − 2.32 ϑ_a) Δt}{Q_d} (\frac{V}{0.075 A})^{−0.25}",
        r"Y = \frac{A F_R (τ α)_m H_T}{Q_d}",
    )


def data_tables(result: SystemSizing) -> dict[str, pd.DataFrame]:
    table = pd.DataFrame(map(asdict, result.by_panels))
    table[[f"{month.lower()}_fraction" for month in MONTHS]] = table.pop("monthly_fraction").tolist()
    table["months_outside_range"] = table["months_outside_range"].map(len)
    return {"panels": table}


@drawing(2.8, least_height_in=2.0)
def _against_panels(figure: Figure, result: SystemSizing, t: Language) -> None:
    axes, rows = figure.subplots(), result.by_panels
    counts, percent = np.array([(row.panels, 100 * row.solar_fraction) for row in rows]).T
    axes.plot(counts, percent, color=ORANGE, marker="o" * (len(rows) < 40), markersize=4, label=t(say("Year")))
    worst = [100 * min(row.monthly_fraction) for row in rows]
    axes.plot(counts, worst, color=BLUE, linestyle="-.", label=t(say("Worst month")))
    axes.axhline(100 * result.conditions["target_fraction"], color=GREY, linestyle="--", label=t(say("Target")))
    if result.panels:
        style = {"color": BLACK, "markersize": 10, "fillstyle": "none", "label": t(say("Recommended"))}
        axes.plot(result.panels, percent[result.panels - 1], "o", **style)  # type: ignore[arg-type]
    axes.set(xlabel=t(say("Panels")), ylabel=t(_FRACTION), ylim=(0, 103), xlim=(0, None))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    kwh_per_point = result.demand_kwh_year / 100
    saved = axes.secondary_yaxis(
        "right", functions=(lambda y: np.multiply(y, kwh_per_point), lambda y: np.divide(y, kwh_per_point))
    )
    saved.set_ylabel(t(say("Saved (kWh a year)")))
    legend_above(figure, axes)


@drawing(2.5)
def _through_the_year(figure: Figure, result: SystemSizing, t: Language) -> None:
    axes, styles = figure.subplots(), zip(cycle((BLUE, GREEN, PINK, GREY, BLACK)), "s^vDx+", strict=False)
    for row, (color, marker) in zip(text.shown_counts(result), styles, strict=False):
        chosen = row.panels == result.panels
        axes.plot(
            100 * np.array(row.monthly_fraction),
            color=ORANGE if chosen else color,
            linewidth=2.2 if chosen else 0.9,
            marker=marker,
            markersize=3.5,
            label=t(text.panels(row.panels)),
        )
    axes.set_xticks(range(12), map(t, MONTHS))
    axes.set(ylabel=t(_FRACTION), ylim=(0, 103))
    legend_above(figure, axes)
