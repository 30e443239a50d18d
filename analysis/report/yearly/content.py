"""The report of a year's yield."""

from analysis.report import sections
from analysis.report.document import Document
from analysis.report.labels import EMULATED
from analysis.report.yearly import text
from analysis.report.yearly.figures import draw_figures
from analysis.yearly.results import AnnualYield
from daq.translation.language import Language
from daq.translation.sentences import joined, say


def compose(result: AnnualYield, language: Language) -> Document:
    subtitle = joined(" · ", filter(None, (result.collector, result.site)))
    banner = EMULATED if result.emulated else ""
    document = Document(language, say("A year's yield"), subtitle, banner, draw_figures(result, language))
    tables = text.tables(result)
    document.paragraph(text.headline(result), "headline")
    document.paragraph(text.best_tilt(result))
    document.paragraph(text.conditions(result))
    document.paragraph(text.UNCERTAINTY, "soft")
    sections.add_pointer_to_warnings(document, result.warnings)

    document.heading(say("Through the year"))
    document.figure("months", say("Energy and efficiency in each month."))
    document.table(*tables["months"], bold=[-1], small=True)
    document.figure(
        "hours",
        say("The mean day of each month: in solar time from monthly means, and on its own clock from a weather file."),
    )

    document.heading(say("The best tilt"))
    document.figure(
        "tilt",
        say(
            "Heat and efficiency against tilt. Dots mark the best; the grey line is the present tilt. Seasons run "
            "from solstice to equinox."
        ),
    )
    document.table(*tables["adjusting"], small=True)
    document.figure("best-tilt", say("The best tilt in each month, by three measures."))
    document.table(*tables["tilts"], bold=[0], small=True)

    if result.surfaces:
        document.heading(say("A normal against a selective surface"))
        document.paragraph(say("Only the plate's emittance changes. Each surface is at its own best fixed tilt."))
        document.table(*tables["surfaces"], small=True)
        document.figure("surfaces", say("Useful heat in each month, for the two surfaces."))

    sections.add_notes(document, result.warnings, result.assumptions, result.exact)
    document.paragraph(say("The numbers are in results.json, hourly.csv, monthly.csv and tilts.csv."), "soft")
    return document
