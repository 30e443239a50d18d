"""What a report says of a diagnosis, and of numbers that were fitted."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from analysis.diagnosis.results import Diagnosis, FittedNumbers, heading_of, paragraph_of
from analysis.report.document import Document
from analysis.report.labels import fitted_table
from analysis.report.plotting import SHADE, Drawing, legend_above, trace
from analysis.report.typesetting.runs import figure_ref, section_ref, table_ref
from analysis.results.line_styles import BLACK, GREY, ORANGE
from daq.common.sentences import joined, say
from daq.translation.language import Language


def add_pointer(document: Document, diagnosis: Mapping[str, Diagnosis]) -> None:
    """The first page's line on the diagnosis."""
    if lead := next(iter(diagnosis.values()), None):
        more = say("See {section}.", section=section_ref("diagnosis"))
        document.verdict("inconclusive", say("Diagnosis"), joined(" ", (lead.headline, more)))


def add_diagnosis(document: Document, diagnosis: Mapping[str, Diagnosis]) -> None:
    if not (lead := next(iter(diagnosis.values()), None)):
        return
    document.heading(heading_of(lead), name="diagnosis")
    shown = say("{figure} shows the residuals.", figure=figure_ref("diagnosis"))
    document.paragraph(joined(" ", (paragraph_of(diagnosis), shown)))
    caption = say(
        "Measured minus predicted temperature. The shading is what a sound bench could show, for 95 %. A sensor's "
        "systematic error shifts all the points together, so the best cause's line need not pass through them."
    )
    panels = len(lead.panels)
    drawing = Drawing(
        lambda figure: _residuals(figure, lead, document.language),
        1.3 + 1.2 * panels,
        least_height_in=0.9 + 0.9 * panels,
    )
    document.figure("diagnosis", caption, drawing)
    if lead.next_steps:
        document.heading(say("What to do next"), 2)
        document.paragraph(lead.next_title)
        document.bullets(lead.next_steps)


def residual_tables(diagnosis: Mapping[str, Diagnosis]) -> dict[str, pd.DataFrame]:
    return {f"residuals-{key.replace('_', '-')}": each.table for key, each in diagnosis.items()}


def _residuals(figure: Figure, diagnosis: Diagnosis, t: Language) -> None:
    table, panels = diagnosis.table, figure.subplots(len(diagnosis.panels), sharex=True, squeeze=False)[:, 0]
    place = table["place"].to_numpy()
    for axes, (key, title) in zip(panels, diagnosis.panels.items(), strict=True):
        band_k = table[f"{key}_U"].to_numpy()
        axes.fill_between(place, -band_k, band_k, color=SHADE, linewidth=0, label=t(say("A sound bench")))
        axes.axhline(0, color=GREY, linewidth=0.7)
        axes.plot(
            place, table[key], "o", color=BLACK, ms=2.2 if place.size > 60 else 4, mew=0, label=t(say("Residuals"))
        )
        if diagnosis.best:
            cause_k = table[f"{key}_cause"].to_numpy()
            trace(axes, place, cause_k, diagnosis.step, color=ORANGE, linewidth=1.5, label=t(diagnosis.best))
        axes.set_ylabel(t(title))
    panels[-1].set_xlabel(t(diagnosis.axis))
    legend_above(figure, panels[0])
    figure.align_ylabels()


def add_fitted_numbers(document: Document, fitted: Mapping[str, FittedNumbers], judged: str) -> None:
    """`judged` says whether the fitted models get a verdict."""
    if not fitted:
        return
    document.heading(say("Fitted numbers"), 2)
    lead = say("{table} gives the numbers that would explain the data.", table=table_ref("fitted"))
    document.paragraph(joined(" ", (lead, FittedNumbers.CAVEAT, judged)))
    note = say("results.json has their covariance.")
    document.table("fitted", say("Fitted numbers, by each model."), *fitted_table(fitted), text_columns=2, note=note)
