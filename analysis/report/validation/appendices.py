"""The appendices of a full validation report: every budget, the Monte Carlo, the polynomials and the equations."""

from analysis.fitting.polynomial import Fit
from analysis.report.budget_table import add_budget
from analysis.report.document import Document
from analysis.report.equations.appendix import add_calculation
from analysis.report.equations.measurement import add_exergy
from analysis.report.labels import efficiency_title, efficiency_titles
from analysis.report.models import add_equations_of_a_test
from analysis.report.sections import date_and_time, number
from analysis.report.typesetting.runs import equation_ref, figure_ref, symbol, table_ref
from analysis.report.validation import figures
from analysis.results.quantity import significant
from analysis.validation.results import Analysis, MonteCarlo
from daq.common.sentences import joined, say


def add_appendices(document: Document, result: Analysis) -> None:
    with document.appendix(say("All uncertainty budgets"), "budgets"):
        _budgets(document, result)
    if result.monte_carlo:
        with document.appendix(say("The Monte Carlo method"), "monte-carlo"):
            _monte_carlo(document, result, result.monte_carlo)
    with document.appendix(say("Coefficients of the polynomials"), "polynomials"):
        _polynomials(document, result)
    with document.appendix(say("The flow and the density"), "density"):
        lead = say(
            "{figure} follows the mass flow, and the density of the fluid at the flowmeter.",
            figure=figure_ref("density"),
        )
        document.paragraph(lead)
        document.figure("density", say("Mass flow and density."), figures.flow_and_density(result, document.language))
    if result.from_plate_by_wind:
        with document.appendix(say("The lowest and the highest wind"), "winds"):
            _winds(document, result)
    equations = add_equations_of_a_test(
        document, result.verdicts, True, *([add_exergy] if result.exergy_efficiency else [])
    )
    if worked := result.worked_sample:
        lead = say(
            "This is the steady calculation for the sample of {time}, whose irradiance is the window's median. The "
            "prediction for that sample also has the heat that the collector stores.",
            time=date_and_time(result.table.index[worked.index], "%H:%M:%S"),
        )
        add_calculation(equations, (lead, worked.calculations))


def _winds(document: Document, result: Analysis) -> None:
    names = [f"polynomial-wind-{number}" for number in range(1, len(result.from_plate_by_wind) + 1)]
    document.paragraph(
        say(
            "{figure} repeats the efficiency from the measured plate temperature, with the wind held at each end of "
            "its range. Like that efficiency, it is a model's result and no measurement. The polynomials have the form "
            "of {equation} ({tables}).",
            figure=figure_ref("from-plate-winds"),
            equation=equation_ref("polynomial"),
            tables=joined(", ", map(table_ref, names)),
        )
    )
    caption = say(
        "Efficiency from the plate temperature, at the lowest and the highest wind. Each line is a polynomial, "
        "whose 95 % band holds only the scatter of the points."
    )
    document.figure("from-plate-winds", caption, figures.from_plate_by_wind(result, document.language))
    for name, each in zip(names, result.from_plate_by_wind, strict=True):
        title = say(
            "{model}, wind {wind:g} m/s", model=efficiency_title(f"from_plate_{each.model}"), wind=each.wind_m_s
        )
        _coefficients(document, name, title, each.fit, "°C")


def _difference(name: str) -> str:
    return say("Measured minus predicted: {model}", model=efficiency_title(name))


def _budgets(document: Document, result: Analysis) -> None:
    every = {key: (title, result.budget[key]) for key, title in efficiency_titles().items() if key in result.budget}
    every |= {f"minus_{name}": (_difference(name), verdict.budget) for name, verdict in result.verdicts.items()}
    names = {key: f"budget-{key.replace('_', '-')}" for key in every}
    document.paragraph(
        say(
            "{table} gives every result, and {figure} adds up the budget of the measured efficiency by input. The "
            "budgets follow: {tables}.",
            tables=joined(", ", map(table_ref, names.values())),
            table=table_ref("efficiencies"),
            figure=figure_ref("budget"),
        )
    )
    rows = (
        (title, budget.quantity.text(scale=100), significant(100 * budget.u), number(budget.k, ".2f"))
        for title, budget in every.values()
    )
    titles = (say("Efficiency"), say("Value ± $U$ (%)"), say("$u_c$ (points)"), symbol("k"))
    document.table("efficiencies", say("All efficiencies and differences."), titles, rows, bold=[0])
    caption = say("Where the uncertainty of the measured efficiency comes from. Improve the longest bar first.")
    document.figure("budget", caption, figures.budget(result, document.language))
    for key, (title, budget) in every.items():
        caption = say("{title}: uncertainty budget, in percentage points.", title=title)
        add_budget(document, names[key], caption, budget, figures.flow_unit(result))


def _monte_carlo(document: Document, result: Analysis, simulated: MonteCarlo) -> None:
    shown = say(
        "{figure} and {table} compare the two methods.",
        figure=figure_ref("monte-carlo"),
        table=table_ref("monte-carlo"),
    )
    document.paragraph(joined(" ", (simulated.conclusion, shown)))
    caption = say("The distribution of the measured efficiency, and its two 95 % intervals.")
    document.figure("monte-carlo", caption, figures.monte_carlo(simulated, document.language))
    named = {efficiency_title(key): each for key, each in simulated.efficiency.items()}
    rows = (
        (
            title,
            each.text(each.interval),
            each.text(each.linear_interval),
            say("yes") if each.linear_valid else say("no"),
        )
        for title, each in (named | {_difference(key): each for key, each in simulated.difference.items()}).items()
    )
    titles = (say("Efficiency"), "Monte Carlo (%)", say("Linear (%)"), say("Linear is valid"))
    document.table("monte-carlo", say("Coverage intervals for 95 %, by both methods."), titles, rows)


def _polynomials(document: Document, result: Analysis) -> None:
    names = {key: f"polynomial-{key.replace('_', '-')}" for key in result.fits}
    document.paragraph(
        say(
            "Each polynomial has the form of {equation}, and holds only within its range. Use every digit of the "
            "coefficients ({tables}); results.json has their covariance.",
            equation=equation_ref("polynomial"),
            tables=joined(", ", map(table_ref, names.values())),
        )
    )
    document.equation("polynomial", r"y = \sum{c_n (x − x_0)^n}")
    titles = {"irradiance": say("Irradiance in W/m², against time"), "flow": say("Flow in m³/s, against time")}
    for key, fit in result.fits.items():
        title = titles.get(key) or say("{model}, against the plate's temperature", model=efficiency_title(key))
        _coefficients(document, names[key], title, fit, "min" if key in titles else "°C")
    if result.fits.keys() - titles.keys():
        document.paragraph(
            say(
                "{figure} shows the efficiency from the measured plate temperature. Irradiance and wind vary from "
                "point to point, so the curves describe this test and nothing beyond it.",
                figure=figure_ref("from-plate"),
            )
        )
        caption = say("Efficiency from the plate temperature, its polynomials, and the residuals.")
        document.figure("from-plate", caption, figures.from_plate(result, document.language))


def _coefficients(document: Document, name: str, title: str, fit: Fit, unit: str) -> None:
    caption = say(
        "{title}. It holds for $x$ from {low:.4g} to {high:.4g} {unit}, with $x_0$ = {origin:g} {unit}. The residual "
        "standard deviation is {scatter}.",
        title=title,
        low=fit.range[0],
        high=fit.range[1],
        unit=unit,
        origin=fit.origin,
        scatter=significant(fit.residuals.standard_deviation),
    )
    rows = (
        (str(n), number(value, ".12e"), number(fit.covariance[n, n] ** 0.5, ".1e"))
        for n, value in enumerate(fit.coefficients)
    )
    document.table(name, caption, (symbol("n"), symbol("c_n"), say("Standard uncertainty")), rows)
