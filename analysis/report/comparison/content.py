"""The report of a comparison. Its first page answers in one sentence and one picture."""

from functools import partial

import pandas as pd

from analysis.comparison.adjustment import TYPICAL
from analysis.comparison.judging import quoted
from analysis.comparison.results import ComparisonOfTests
from analysis.report import first_page, last_pages
from analysis.report.bench_section import add_photos
from analysis.report.budget_table import add_budget, add_main_budget, budget_frame
from analysis.report.comparison import figures, tables
from analysis.report.document import Document
from analysis.report.equations.appendix import Equations, add_equations, add_symbols
from analysis.report.equations.collector import add_models, add_stored_heat
from analysis.report.equations.measurement import MEASURED_EFFICIENCY, add_exergy, add_statistics
from analysis.report.labels import EMULATED, word
from analysis.report.sections import Table, day
from analysis.report.typesetting.runs import equation_ref, figure_ref, table_ref
from analysis.tank.results import OF_THE_SYSTEM
from daq.common.sentences import joined, say
from daq.data.flow_unit import IN_KG_S
from daq.exporters.readings_table import as_text

KINDS = {
    "side_by_side": say("Side by side, at the same time"),
    "crossover": say("Side by side, with the sensors exchanged"),
    "separate": say("Tests at different times"),
    "curves": say("Efficiency curves"),
}
_STYLES = {"higher": "agrees", "same": "agrees", "lower": "disagrees", "inconclusive": "inconclusive"}
_MOST_EXPLAINED = 6


def compose(document: Document, result: ComparisonOfTests) -> None:
    _first_page(document, result)
    for add in (_differences, _tests, _uncertainty, _method):
        add(document, result)
    last_pages.add_limits(document, result.warnings, result.assumptions, [])
    last_pages.add_ending(document, say("Tested by"))
    if len(result.differences) > 1:
        with document.appendix(say("The other budgets"), "budgets"):
            for number, each in enumerate(result.differences[1:], start=2):
                add_budget(
                    document, f"budget-{number}", _budget_caption(each.test, each.reference), each.budget, IN_KG_S
                )
    add_equations(document, partial(_equations, result))
    add_symbols(document)
    texts = dict.fromkeys(test.collector.bench.text for test in result.tests if test.collector)
    with document.appendix(say("The bench file"), "bench-file"):
        for text in texts:
            document.code(text)


def _equations(result: ComparisonOfTests, equations: Equations) -> None:
    """Those of the measurement, and of each model that adjusted a test."""
    if result.kind == "curves":
        equations.add(
            say("A curve of steady points has this equation{SOURCE:iso-9806}."),
            r"η = η_0 − a_1 \frac{ΔT}{G} − a_2 \frac{ΔT^2}{G}",
        )
    elif result.of_tanks:
        equations.add(
            say("A tank gives the efficiency of its system, and the factor for its warming{SOURCE:duffie}."),
            r"η = \frac{ρ V c_p (T_1 − T_0)}{A \sum{G_T Δt}}",
            r"φ = \frac{ρ V c_p}{A U_L Δt} [1 − exp(− \frac{A U_L Δt}{ρ V c_p})]",
        )
    else:
        equations.add(say("The measured efficiency is summed over the samples."), MEASURED_EFFICIENCY)
        collectors = {test.name: test.collector for test in result.tests}
        for each in result.differences:
            add_models(equations, collectors[each.test], ["rated" if each.adjusted_by == TYPICAL else each.adjusted_by])
        add_stored_heat(equations)
    if any(test.exergy_efficiency for test in result.tests):
        add_exergy(equations)
    add_statistics(equations, with_verdicts=False)


def data_tables(result: ComparisonOfTests) -> dict[str, pd.DataFrame]:
    def columns(name: str, owner: object, *keys: str) -> dict[str, object]:
        found = ((key, getattr(owner, key)) for key in keys)
        numbers = {k + end: getattr(q, part) for k, q in found if q for end, part in (("", "value"), ("_U", "U"))}
        return {"test": as_text(name), **numbers}

    found = {
        "tests": pd.DataFrame(
            columns(test.name, test, "efficiency", "exergy_efficiency") | {k: q.value for k, q in test.mean.items()}
            for test in result.tests
        ),
        "differences": pd.DataFrame(
            columns(each.test, each, "difference", "relative", "adjusted", "adjusted_relative")
            | {"reference": as_text(each.reference), "result": each.result}
            for each in result.differences
        ),
        "budget": budget_frame({as_text(each.test): each.budget for each in result.differences}),
    }
    if result.series:
        found["series"] = pd.DataFrame(
            columns(point.test, point, "efficiency", "adjusted") | {"value": point.value}
            for point in result.series.points
        )
    along = [
        pd.DataFrame(
            {
                "test": as_text(each.test),
                "reduced_m2k_w": band.reduced_m2k_w,
                "difference": band.efficiency,
                "difference_U": band.U,
            }
        )
        for each in result.differences
        if (band := each.along)
    ]
    return found | ({"along-the-curve": pd.concat(along)} if along else {})


def _first_page(document: Document, result: ComparisonOfTests) -> None:
    bench, t = document.bench, document.language
    ends = list(dict.fromkeys(map(day, (min(result.dates), max(result.dates))))) if result.dates else []
    when = say("{low} to {high}", low=ends[0], high=ends[1]) if ends[1:] else ends[0] if ends else ""
    names = [bench.lab.report_number, bench.site.name] if bench else []
    document.begin(
        say("Comparison of tests"), joined(" · ", filter(None, [*names, when])), EMULATED if result.emulated else ""
    )
    people = [(say("Client"), bench.lab.client), (say("Tested by"), bench.lab.operator)] if bench else []
    facts = [(say("Comparison"), KINDS[result.kind]), (say("Reference"), _reference(result)), (say("Date"), when)]
    document.facts([*facts, (say("Site"), bench.site.name if bench else ""), *people], columns=2)
    first_page.add_objective(document)
    document.heading(say("Results"))
    document.paragraph(result.headline, "headline")
    first_page.add_findings(document, result.warnings)
    if result.of_tanks:
        document.paragraph(OF_THE_SYSTEM)
    if result.series:
        caption = say(
            "The efficiency against the number that was varied. Bars are 95 % intervals. Much of each bar is an error "
            "that the tests share, so their differences are sharper."
        )
        document.figure("series", caption, figures.series(result.series, t))
    else:
        _add_comparison_figure(document, result)
    drawn = "series" if result.series else "curves" if result.kind == "curves" else "comparison"
    shown = say("{figure} and {table} show the tests.", figure=figure_ref(drawn), table=table_ref("efficiencies"))
    units = say(
        "Each ± is an expanded uncertainty, for a coverage probability of 95 %. A difference in % is a share of "
        "the reference's efficiency. One in points is one efficiency minus the other: from 60 % to 63 % is 3 "
        "points, or 5 %."
    )
    document.paragraph(joined(" ", (shown, units)), "soft")
    _add_table(document, "efficiencies", say("The tests."), tables.efficiencies(result), most=_MOST_EXPLAINED)
    first_page.end_with_warnings(document, result.warnings)


def _reference(result: ComparisonOfTests) -> str:
    first = result.tests[0]
    is_one_test = len({each.reference for each in result.differences}) == 1
    return first.name if is_one_test or not first.collector else first.collector.key


def _add_comparison_figure(document: Document, result: ComparisonOfTests) -> None:
    if result.kind == "curves":
        caption = say(
            "The curves with their points (left), and the difference from the reference with its 95 % band (right)."
        )
        document.figure("curves", caption, figures.curves(result, document.language))
        return
    caption = say(
        "Each efficiency (left), and its difference from the reference (right). An error that they share counts "
        "once. Bars are 95 % intervals. A bar that does not reach zero shows a real difference."
    )
    document.figure("comparison", caption, figures.tests(result, document.language))


def _add_table(document: Document, name: str, caption: str, table: Table, note: str = "", most: int = 0) -> None:
    rows = min(most or 3 * document.space.rows, 3 * document.space.rows)
    document.table(name, caption, table.titles, table.rows, table.text_columns, note=note, most_rows=rows)


def _differences(document: Document, result: ComparisonOfTests) -> None:
    document.heading(say("Differences"))
    document.paragraph(say("{table} gives each test against its reference.", table=table_ref("differences")))
    notes = (
        []
        if result.kind == "curves"
        else [say("The adjusted and the relative difference are for the reference's conditions.")]
    )
    if len(result.differences) > 1:
        notes.append(
            say(
                "Their intervals are widened, so that all {count} hold together in 95 %.", count=len(result.differences)
            )
        )
    _add_table(
        document, "differences", say("Differences from the reference."), tables.differences(result), joined(" ", notes)
    )
    # Of many, those that are still open need their reasons most.
    ordered = sorted(result.differences, key=lambda each: each.result != "inconclusive")
    for each in (
        result.differences if len(ordered) <= _MOST_EXPLAINED or document.full else ordered[: _MOST_EXPLAINED // 2]
    ):
        document.verdict(_STYLES[each.result], word(each.outcome), each.explanation)
    if result.series:
        _add_table(document, "series", say("The series."), tables.series_table(result.series))
        _add_comparison_figure(document, result)


def _tests(document: Document, result: ComparisonOfTests) -> None:
    document.heading(say("Tests"))
    document.paragraph(say("{table} says what was tested.", table=table_ref("tests")))
    _add_table(
        document,
        "tests",
        say("The collectors, the fluids and the data."),
        tables.descriptions(result),
        most=document.space.rows,
    )
    if result.kind != "curves":
        _add_table(document, "conditions", say("Mean conditions of each test."), tables.conditions(result))
    add_photos(document)


def _budget_caption(test: str, reference: str) -> str:
    return say(
        "Uncertainty budget of {test} minus {reference}, in percentage points.",
        test=quoted(test),
        reference=quoted(reference),
    )


def _uncertainty(document: Document, result: ComparisonOfTests) -> None:
    first = result.differences[0]
    document.heading(say("Uncertainty budget"))
    document.paragraph(
        say(
            "{table} lists what is left of each error in the difference, the largest first. An error that moves both "
            "tests alike nearly cancels. One that changes between the tests has a row for each test.",
            table=table_ref("budget"),
        )
    )
    add_main_budget(document, _budget_caption(first.test, first.reference), first.budget, IN_KG_S)


def _method(document: Document, result: ComparisonOfTests) -> None:
    document.heading(say("Method and limits"))
    benches = [test.collector.bench for test in result.tests if test.collector]
    fluids = dict.fromkeys(last_pages.fluid_source(bench) for bench in benches)
    if result.kind == "curves":
        lead = say(
            "Each curve is fitted alone. The errors of its points are carried through the fit into the difference."
        )
        document.paragraph(joined(" ", [lead, *fluids]))
    elif result.of_tanks:
        lead = say(
            "Each efficiency $η$ is the heat stored in a tank, over the sunlight. For the adjusted difference, a test "
            "is brought to the reference's conditions by {equation}, which holds for a mixed tank{SOURCE:duffie}. The "
            "measurement gives $η_0$. U_L is a typical loss coefficient, $T_0$ is the tank's temperature at the start, "
            "T_a is the air's, and $G$ is the mean irradiance. The factor $φ$ allows for the tank's warming.",
            equation=equation_ref("adjustment"),
        )
        document.paragraph(joined(" ", [lead, *fluids]))
        document.equation("adjustment", r"η = φ [η_0 − \frac{U_L (T_0 − T_a)}{G}]")
    else:
        lead = say(
            "Each efficiency $η$ is the measured heat over the sunlight, summed over a window. For the adjusted "
            "difference, both tests get back the heat that their collectors stored. {equation} then brings the test "
            "to the reference's weather, inlet and flow. A model gives the collector's gain $g$ and its loss $l$, as "
            "shares of the sunlight, in its own conditions and in the reference's{SOURCE:duffie}.",
            equation=equation_ref("adjustment"),
        )
        document.paragraph(joined(" ", [lead, *fluids]))
        document.equation("adjustment", r"η_r = (η + l) \frac{g_r}{g} − l_r")
    if any(test.exergy_efficiency for test in result.tests):
        last_pages.add_exergy_method(document)
    last_pages.add_propagation(document)
    document.paragraph(
        say(
            "A test is higher or lower if the interval of its difference excludes zero. It is the same if the interval "
            "includes zero and lies within the tolerance, which is {tolerance:g} % of the reference's efficiency. "
            "Otherwise the comparison is inconclusive.",
            tolerance=result.settings.tolerance_pct,
        )
    )
