"""The report of a time constant and of the effective heat capacity."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from analysis.curve.time_constant import COVERED, TimeConstant
from analysis.report import first_page, last_pages
from analysis.report.bench_section import add_bench
from analysis.report.document import Document
from analysis.report.equations.appendix import add_equations
from analysis.report.equations.measurement import add_statistics
from analysis.report.plotting import drawing, legend_above
from analysis.report.sections import day, steps_table
from analysis.report.typesetting.runs import equation_ref, figure_ref, table_ref
from analysis.results.line_styles import BLACK, BLUE, GREY, ORANGE
from daq.common.sentences import say
from daq.translation.language import Language

_MOST_DRAWN = 4
RESPONSES = say(
    "The temperature rise of the fluid at each step. The dashed lines are its steady levels, and the circle marks "
    "the time constant."
)


def compose(document: Document, result: TimeConstant) -> None:
    when = day(result.steps[0].time)
    first_page.add_title(document, say("Time constant and heat capacity"), when, result.emulated, (say("Test"), when))
    document.heading(say("Results"))
    document.paragraph(result.headline, "headline")
    first_page.add_findings(document, result.warnings)
    lead = say(
        "{table} lists the steps of the light, and {figure} shows the response to the first few. Each ± is an expanded "
        "uncertainty, for a coverage probability of 95 %.",
        table=table_ref("steps"),
        figure=figure_ref("response"),
    )
    document.paragraph(lead)
    document.table("steps", say("The steps."), *steps_table(result.steps), most_rows=min(document.space.rows, 12))
    document.figure("response", RESPONSES, responses(result, document.language))
    first_page.end_with_warnings(document, result.warnings)
    add_bench(document, result.instruments)
    document.heading(say("Method and limits"))
    document.paragraph(
        say(
            "After a step of the light, the fluid's temperature rise goes from one steady level to another. The time "
            "constant $t_c$ is the time that it takes for 63.2 % of the way, as in {equation}. The final level is "
            "that of an exponential, fitted to the last part of the response.",
            equation=equation_ref("time-constant"),
        )
    )
    document.equation("time-constant", r"\frac{ΔT_f(t_c) − ΔT_1}{ΔT_2 − ΔT_1} = 0.632")
    if result.heat_capacity_j_m2k:
        document.paragraph(
            say(
                "The effective heat capacity $C$ is the heat that the collector stores after the step, over the change "
                "of the fluid's mean temperature{SOURCE:iso-9806}. For a steady inlet, that is {equation}. The plate "
                "warms more than the fluid does, so this capacity can be twice that of the collector's parts, and it "
                "grows with the flow.",
                equation=equation_ref("capacity"),
            )
        )
        capacity = r"C = (\frac{2 \dot{m} c_p}{A} + a_1) \sum{\frac{ΔT_2 − ΔT_f}{ΔT_2 − ΔT_1} Δt}"
        document.equation("capacity", capacity)
    last_pages.add_propagation(document)
    last_pages.add_limits(document, result.warnings, result.assumptions, [])
    last_pages.add_ending(document, say("Tested by"))
    add_equations(document, lambda equations: add_statistics(equations, with_verdicts=False))
    last_pages.add_common_appendices(document, [])


def data_tables(result: TimeConstant) -> dict[str, pd.DataFrame]:
    frames = (
        pd.DataFrame({"step": number, "seconds": each.response.seconds, "temperature_rise_k": each.response.rise_k})
        for number, each in enumerate(result.steps, start=1)
    )
    return {"response": pd.concat(frames, ignore_index=True)}


@drawing(2.8, least_height_in=1.9)
def responses(figure: Figure, result: TimeConstant, t: Language) -> None:
    steps = result.steps[:_MOST_DRAWN]
    panels = figure.subplots(1, len(steps), sharey=True, squeeze=False)[0]
    for axes, step in zip(panels, steps, strict=True):
        response, constant_s = step.response, step.time_constant_s.value
        shown = response.seconds <= 8 * constant_s
        axes.plot(response.seconds[shown], response.rise_k[shown], color=BLUE, label=t(say("Measured")))
        for level_k in (response.before_k, response.after_k):
            axes.axhline(level_k, color=GREY, linestyle="--", linewidth=0.8)
        axes.axvline(0, color=BLACK, linewidth=0.6)
        reached_k = np.interp(COVERED, [0, 1], [response.before_k, response.after_k])
        axes.plot(constant_s, reached_k, "o", color=ORANGE, mfc="white", label=t(say("63.2 % of the way")))
        axes.set_title(t(step.title), size=9)
    figure.supxlabel(t(say("Seconds since the step")), size="medium")
    panels[0].set_ylabel(t(say("Temperature rise (K)")))
    legend_above(figure, panels[0])
