"""The validation report: one window's measured efficiency against the models."""

from analysis.collector_models.declarations import MODELS
from analysis.fitting.polynomial import Fit
from analysis.report import sections
from analysis.report.document import Document
from analysis.report.labels import EMULATED, QUANTITIES, efficiency_title, efficiency_titles, quantity_text, word
from analysis.report.sections import number
from analysis.report.validation.figures import draw_figures
from analysis.results.quantity import significant
from analysis.selection.samples import describe_dropped
from analysis.validation.results import Analysis, MonteCarlo
from daq.parsing.text import format_duration
from daq.translation.language import Language
from daq.translation.sentences import joined, say


def compose(result: Analysis, language: Language) -> Document:
    subtitle = sections.subtitle(result.bench, sections.day(result.window.start))
    banner = EMULATED if result.emulated else ""
    document = Document(language, say("Collector test report"), subtitle, banner, draw_figures(result, language))
    for add in (_verdict, _test, _readings, _uncertainty):
        add(document, result)
    sections.add_notes(document, result.warnings, result.assumptions, result.exact)
    sections.add_events(document, result.events)
    _method(document, result)
    made = result.provenance
    files = [(title, file) for title, file in (("DATA", made.data), ("FLOW", made.flow_readings)) if file]
    sections.add_ending(document, made.version, files, _command(result), made.settings.import_options, made.bench_file)
    return document


def _verdict(document: Document, result: Analysis) -> None:
    document.heading(say("Verdict"))
    basis, value = result.bench.collector.area_basis, result.efficiency["measured"].percent()
    area = say(", on the {basis} area", basis=word(basis)) if basis else ""
    document.paragraph(say("The measured efficiency is {value}{area}.", value=value, area=area), "headline")
    for name, verdict in result.verdicts.items():
        document.verdict(
            verdict.result, joined(": ", (efficiency_title(name), word(verdict.result))), verdict.explanation
        )
    if not result.verdicts:
        document.paragraph(say("There is no verdict, because no model has the inputs that it needs."))
    sections.add_pointer_to_warnings(document, result.warnings)
    rows = (
        (title, budget.quantity.percent(), significant(100 * budget.u), number(budget.k, ".2f"))
        for key, title in efficiency_titles().items()
        if (budget := result.budget.get(key))
    )
    document.table((say("Efficiency"), say("Value ± U (95 %)"), say("u (points)"), "k"), rows, bold=[0])
    if result.from_plate:
        note = say(
            "“From plate” is the model with its losses taken at the measured plate temperature. It is no independent "
            "measurement, and gets no verdict."
        )
        document.paragraph(note, "soft")
    sections.add_left_out(document, result.left_out)
    document.figure(
        "comparison",
        say(
            "Measured and predicted efficiency. The verdict rests on their difference, in which a common "
            "error counts once."
        ),
    )
    if result.advice:
        document.heading(say("What would make the test conclusive"), 2)
        document.paragraph(say("The 95 % uncertainty after each action, as a share of the efficiency, before scatter."))
        document.table(sections.ACTION_TITLES, sections.action_rows(result.advice), small=True)


def _test(document: Document, result: Analysis) -> None:
    window, dropped = result.window, describe_dropped(result.dropped)
    span = say(
        "{start:%Y-%m-%d %H:%M:%S} to {end:%Y-%m-%d %H:%M:%S}, {zone} time. {reason}",
        start=window.start,
        end=window.end,
        zone=result.bench.site.timezone,
        reason=window.reason,
    )
    samples = say(
        "{count} used, one every {interval}. Left out: {dropped}.",
        count=result.samples,
        interval=format_duration(result.interval_s),
        dropped=dropped or say("none"),
    )
    document.heading(say("The test"))
    document.facts([*sections.bench_facts(result.bench), (say("Window"), span), (say("Samples"), samples)])
    document.figure("window", say("All of the data, and the window that was analysed."))
    sections.add_instruments(document, result.bench, result.provenance.instruments)
    document.heading(say("Means over the window"), 2)
    columns = [result.mean, *result.models.values()]
    rows = (
        (label, *(quantity_text(key, column.get(key)) for column in columns))
        for key, (label, _) in QUANTITIES.items()
        if any(key in column for column in columns)
    )
    document.table(("", *(efficiency_title(name) for name in ("measured", *result.models))), rows, small=True)
    if result.profile:
        document.heading(say("Checked against profile {title}", title=result.profile.title), 2)
        document.bullets(result.profile.findings)


def _readings(document: Document, result: Analysis) -> None:
    document.heading(say("Readings and fits"))
    document.figure("temperatures", say("Temperatures. Channels with the same role are averaged."))
    document.figure("irradiance", say("Irradiance in the collector's plane, its polynomial, and the residuals."))
    _coefficients(document, say("Irradiance in W/m²"), result.fits["irradiance"], "min")
    document.figure("flow", say("Volume flow at the meter, its polynomial, and the residuals."))
    _coefficients(document, say("Flow in m³/s"), result.fits["flow"], "min")
    document.heading(say("Measured and modelled efficiency"))
    document.figure(
        "efficiency",
        say(
            "Efficiency sample by sample, with 95 % bands from the systematic errors. The collector stores heat, so "
            "the measurement swings when the sunlight changes."
        ),
    )
    if "from-plate" in document.pictures:
        document.figure(
            "from-plate",
            say(
                "Efficiency from the measured plate temperature. Irradiance and wind vary from point to point, so the "
                "curves describe this test and nothing beyond it."
            ),
        )
        for key, fit in result.fits.items():
            if key.startswith("from_plate"):
                _coefficients(document, efficiency_title(key), fit, "°C")


def _coefficients(document: Document, title: str, fit: Fit, unit: str) -> None:
    summary = say(
        "{title}: degree {degree}, valid only from {low:.4g} to {high:.4g} {unit}; residual standard "
        "deviation {scatter}",
        title=title,
        degree=fit.degree,
        low=fit.range[0],
        high=fit.range[1],
        unit=unit,
        scatter=significant(fit.residuals.standard_deviation),
    )
    with document.details(summary):
        note = say(
            "The polynomial is Σ cₙ·(x − {origin:g})ⁿ. Use every digit; results.json has the covariance.",
            origin=fit.origin,
        )
        document.paragraph(note, "soft")
        rows = (
            (str(n), number(value, ".12e"), number(fit.covariance[n, n] ** 0.5, ".1e"))
            for n, value in enumerate(fit.coefficients)
        )
        document.table(("n", "cₙ", "u"), rows, small=True)


def _uncertainty(document: Document, result: Analysis) -> None:
    document.heading(say("Uncertainty budget"))
    document.figure(
        "budget", say("Where the uncertainty of the measured efficiency comes from. Improve the longest bar first.")
    )
    sections.add_budget(document, result.budget["measured"])
    if result.monte_carlo:
        _monte_carlo(document, result.monte_carlo)
    document.heading(say("The other budgets"), 2)
    budgets = {_difference(name): verdict.budget for name, verdict in result.verdicts.items()}
    budgets |= {efficiency_title(key): budget for key, budget in result.budget.items() if key != "measured"}
    for title, budget in budgets.items():
        with document.details(title):
            sections.add_budget(document, budget)


def _difference(name: str) -> str:
    return say("Measured minus predicted: {model}", model=efficiency_title(name))


def _monte_carlo(document: Document, result: MonteCarlo) -> None:
    document.heading("Monte Carlo", 2)
    document.paragraph(result.conclusion)
    document.figure("monte-carlo", say("The distribution of the measured efficiency, and its two 95 % intervals."))
    named = {efficiency_title(key): each for key, each in result.efficiency.items()}
    rows = (
        (
            title,
            each.text(each.interval),
            each.text(each.linear_interval),
            say("yes") if each.linear_valid else say("no"),
        )
        for title, each in (named | {_difference(key): each for key, each in result.difference.items()}).items()
    )
    document.table(("", "Monte Carlo (%)", say("Linear (%)"), say("Linear is valid")), rows, small=True)


def _method(document: Document, result: Analysis) -> None:
    document.heading(say("Method"))
    document.paragraph(
        say(
            "Measured efficiency is Σ ṁ·cp·(T_out − T_in) ÷ (A·Σ G_T) over the samples used. The density is taken at "
            "the flowmeter ({place}), and cp at the mean fluid temperature. No model enters it. The figure from the "
            "fitted curves puts the polynomials in place of the irradiance and flow readings.",
            place=word(result.bench.meter_at),
        )
    )
    if result.bench.manual_flow:
        document.paragraph(say("The flow at each scan comes from the polynomial through the meter's readings."))
    for method in filter(None, dict.fromkeys(MODELS[key].method for key in result.verdicts)):
        document.paragraph(method)
    document.paragraph(
        say(
            "Uncertainty is propagated to first order, after the GUM (JCGM 100:2008). Systematic errors "
            "(type B) do not "
            "shrink on averaging, and an error that several inputs share counts once. Scatter (type A) allows for "
            "autocorrelation (Zięba, 2010); in the table of means it comes from successive differences, since the "
            "weather's slow changes are no error of a mean. U = k·u covers 95 %, with k from Student's t at the "
            "Welch-Satterthwaite degrees of freedom ν."
        )
    )
    sections.add_verdict_method(document, result.provenance.settings.tolerance_pct)


def _command(result: Analysis) -> str:
    """A command that gives the same numbers. Its file names are ours, since it is meant to be pasted."""
    made, window, settings = result.provenance, result.window, result.provenance.settings
    words = ["heliobench analyze DATA --bench bench.toml"]
    words += ["--flow-readings FLOW"] if made.flow_readings else []
    words += [f"--from {window.start.isoformat()} --to {window.end.isoformat()}"]
    words += [f"--{name}-degree {getattr(settings, f'{name}_degree')}" for name in ("irradiance", "flow", "plate")]
    words += [f"--monte-carlo --draws {settings.draws} --seed {settings.seed}"] if settings.monte_carlo else []
    return " ".join([*words, f"--tolerance {settings.tolerance_pct:g}"])
