"""The report of a year's yield."""

from dataclasses import asdict

import pandas as pd

from analysis.report import first_page, last_pages
from analysis.report.bench_section import add_collector, add_photos
from analysis.report.document import Document
from analysis.report.models import add_equations_of_a_year
from analysis.report.typesetting.runs import equation_ref, figure_ref, table_ref
from analysis.report.yearly import figures, text
from analysis.yearly.results import AnnualYield
from daq.common.sentences import joined, say

FLAT = True


def compose(document: Document, result: AnnualYield) -> None:
    tables = text.tables(result)
    for add in (_first_page, _months, _tilt):
        add(document, result, tables)
    if result.surfaces:
        _surfaces(document, result, tables)
    _method(document, result)
    last_pages.add_limits(document, result.warnings, result.assumptions, result.exact)
    document.paragraph(say("The numbers are in results.json, hourly.csv, monthly.csv and tilts.csv."), "soft")
    last_pages.add_ending(document, say("Prepared by"))
    with document.appendix(say("The best tilt of each period"), "tilts"):
        document.paragraph(say("{table} gives the best tilt by each of the three measures.", table=table_ref("tilts")))
        caption = say("The best tilt of the year, of each season and of each month.")
        document.table("tilts", caption, *tables["tilts"], bold=[0] if result.whole_year else [])
    add_equations_of_a_year(document, result.sky_method, result.model)
    last_pages.add_common_appendices(document, [])


def data_tables(result: AnnualYield) -> dict[str, pd.DataFrame]:
    by_tilt = {"tilt_deg": result.by_tilt.tilt_deg}
    for key in ("useful_heat_gj", "efficiency", "irradiation_kwh_m2"):
        by_tilt |= {f"{period}_{key}": column for period, column in getattr(result.by_tilt, key).items()}
    for month, column in zip(text.MONTHS, result.efficiency_by_tilt_and_month.T, strict=True):
        by_tilt[f"{month.lower()}_efficiency"] = column
    monthly = pd.DataFrame(map(asdict, result.monthly))
    for name, best in result.best_tilt_deg_by.items():
        monthly[f"best_tilt_deg_by_{name}"] = [best.monthly[month.month - 1] for month in result.monthly]
    return {"hourly": result.hourly, "monthly": monthly, "tilts": pd.DataFrame(by_tilt)}


def _first_page(document: Document, result: AnnualYield, _: dict[str, text.TextTable]) -> None:
    title = say("A year's yield") if result.whole_year else say("The yield of a part of a year")
    first_page.add_estimate_title(document, title, result.site, result.emulated)
    document.heading(say("Results"))
    document.paragraph(text.headline(result), "headline")
    first_page.add_findings(document, result.warnings)
    shown = say("{figure} shows each month.", figure=figure_ref("months"))
    document.paragraph(joined(" ", (text.best_tilt(result), shown)))
    document.paragraph(say("The conditions: {conditions}", conditions=text.conditions(result)))
    document.figure("months", say("Energy and efficiency in each month."), figures.months(result, document.language))
    document.paragraph(text.UNCERTAINTY, "soft")
    first_page.end_with_warnings(document, result.warnings)


def _months(document: Document, result: AnnualYield, tables: dict[str, text.TextTable]) -> None:
    document.heading(say("Through the year"))
    document.paragraph(
        say(
            "{table} gives the totals of each month, and {figure} the hours in which the heat comes.",
            table=table_ref("months"),
            figure=figure_ref("hours"),
        )
    )
    document.table(
        "months", say("The totals of each month."), *tables["months"], bold=[-1] if result.whole_year else []
    )
    document.figure(
        "hours", say("The mean day of each month, in solar time."), figures.hours(result, document.language)
    )
    if result.years:
        document.paragraph(say("{table} shows how the years differ.", table=table_ref("years")))
        caption = say("Each whole year of the weather file.")
        document.table("years", caption, *tables["years"], most_rows=document.space.rows)


def _tilt(document: Document, result: AnnualYield, tables: dict[str, text.TextTable]) -> None:
    document.heading(say("The best tilt"))
    if result.whole_year:
        document.paragraph(
            say(
                "{figure} shows how the yield depends on the tilt, and {table} what is gained by adjusting it.",
                figure=figure_ref("tilt"),
                table=table_ref("adjusting"),
            )
        )
        caption = say(
            "Heat and efficiency against tilt. Dots mark the best; the grey line is the present tilt. Seasons run "
            "from solstice to equinox."
        )
        document.figure("tilt", caption, figures.tilt(result, document.language))
        document.table("adjusting", say("A fixed tilt against an adjusted one."), *tables["adjusting"])
    document.paragraph(say("{figure} follows the best tilt from month to month.", figure=figure_ref("best-tilt")))
    caption = say("The best tilt in each month, by three measures.")
    document.figure("best-tilt", caption, figures.best_tilt(result, document.language))


def _surfaces(document: Document, result: AnnualYield, tables: dict[str, text.TextTable]) -> None:
    document.heading(say("A normal against a selective surface"))
    document.paragraph(
        say(
            "In {table} and {figure}, only the plate's emittance changes. Each surface is at its own best fixed tilt.",
            table=table_ref("surfaces"),
            figure=figure_ref("surfaces"),
        )
    )
    document.table("surfaces", say("The yield with each surface."), *tables["surfaces"])
    caption = say("Useful heat in each month, for the two surfaces.")
    document.figure("surfaces", caption, figures.surfaces(result, document.language))


def _method(document: Document, result: AnnualYield) -> None:
    document.heading(say("Method and limits"))
    document.paragraph(
        say(
            "The useful heat $Q$ is the sum of {equation} over the hours in which the collector gains heat. Here $A$ "
            "is the area, Δ$t$ one hour, and $q$ the useful power per area in that hour's weather, by {model}. The "
            "sky models and the correlations for the diffuse light are those of Duffie and Beckman's "
            "book{SOURCE:duffie}.",
            equation=equation_ref("yield"),
            model=result.model_title,
        )
    )
    document.equation("yield", r"Q = A \sum{q Δ t}")
    if document.collector and result.model != "curve":
        add_collector(document, document.collector)
    add_photos(document)
