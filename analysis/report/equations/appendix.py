"""Adds the appendices of the equations, of the calculation line by line, and of the symbols."""

from collections.abc import Callable, Mapping
from unicodedata import normalize

from analysis.collector_models.calculation import SETTLED_K, Calculation
from analysis.report import calculation_tables
from analysis.report.document import Document
from analysis.report.typesetting.equations import notation_of, parse
from analysis.report.typesetting.runs import equation_ref, symbol, table_ref
from analysis.results.symbols import SYMBOL_MEANINGS
from daq.common.sentences import all_of, joined, say


class Equations:
    """Adds groups of equations to a document, and remembers which of them gives each symbol."""

    def __init__(self, document: Document) -> None:
        self.document, self._heading = document, ""
        self._names: dict[str, str] = {}  # by formula
        self._by_symbol: dict[str, list[str]] = {}

    def add(self, lead: str, *formulas: str) -> None:
        """Add a paragraph and its equations, unless all of them are printed already."""
        if not (new := [formula for formula in formulas if formula and formula not in self._names]):
            return
        if self._heading:
            self.document.heading(self._heading, 2)
            self._heading = ""
        names = [f"n{len(self._names) + place}" for place in range(1, len(new) + 1)]
        first, last = equation_ref(names[0]), equation_ref(names[-1])
        few = say("See {first}.", first=all_of(map(equation_ref, names)))
        where = say("See {first} to {last}.", first=first, last=last) if new[2:] else few
        self.document.paragraph(joined(" ", (lead, where)))
        for formula, name in zip(new, names, strict=True):
            self._names[formula] = name
            self.document.equation(name, formula)
            left = "".join(map(notation_of, parse(formula.partition(" = ")[0])))
            self._by_symbol.setdefault(left, []).append(name)

    def heading(self, title: str) -> None:
        """Begin a group. The heading is printed with the group's first equation that is new."""
        self._heading = title

    def giving(self, notation: str) -> str:
        """Refer to the equations that give this symbol."""
        return joined(", ", map(equation_ref, self._by_symbol.get(notation, ())))


def add_equations(document: Document, *groups: Callable[[Equations], None], asked_for: bool = False) -> Equations:
    equations = Equations(document)
    if document.full or asked_for:
        with document.appendix(say("The equations"), "equations", asked_for):
            document.paragraph(
                say(
                    "These are the equations behind the results, besides those of the main text. They take SI units, "
                    "with temperatures in kelvin and angles in degrees. {symbols} lists their symbols.",
                    symbols=table_ref("symbols"),
                )
            )
            for group in groups:
                group(equations)
    return equations


def add_calculation(
    equations: Equations, *worked: tuple[str, Mapping[str, Calculation]], asked_for: bool = False
) -> None:
    """Add the models' calculations. Each comes with a sentence that says what it is for."""
    with equations.document.appendix(say("The calculation, line by line"), "calculation", asked_for):
        for number, (lead, calculations) in enumerate(worked, start=1):
            if calculations:
                _add_tables(equations, lead, calculations, f"-{number}" if len(worked) > 1 else "")


def _add_tables(equations: Equations, lead: str, calculations: Mapping[str, Calculation], suffix: str) -> None:
    document, given, steps = equations.document, f"calculation-inputs{suffix}", f"calculation{suffix}"
    how = say(
        "{given} lists the inputs, and {steps} each result with its equation. The values keep more digits than their "
        "uncertainty supports, so that they can be checked with a calculator.",
        given=table_ref(given),
        steps=table_ref(steps),
    )
    document.paragraph(joined(" ", (lead, how)))
    document.table(given, calculation_tables.INPUTS, *calculation_tables.inputs(calculations, symbol))
    results = calculation_tables.results(calculations, symbol, equations.giving)
    note = say("A line with no equation is a property at its temperature, or is explained beside the equations.")
    document.table(steps, calculation_tables.RESULTS, *results, note=note)
    for key, calculation in calculations.items():
        if calculation.iteration:
            name = f"iteration-{key.replace('_', '-')}{suffix}"
            lead = say(
                "The losses depend on the plate's temperature, which is not known at first. Each pass in {table} "
                "assumes it and finds it again, until the two differ by less than {limit:g} K. Where the passes "
                "swing up and down, the next one assumes a value between the two.",
                table=table_ref(name),
                limit=SETTLED_K,
            )
            document.paragraph(lead)
            caption = calculation_tables.iteration_caption(key)
            document.table(name, caption, *calculation_tables.iteration(calculation, symbol))


def add_symbols(document: Document) -> None:
    """List the symbols of every equation so far: the Latin letters, and then the Greek ones."""
    if not document.has_appendix("equations"):
        return
    with document.appendix(say("List of symbols"), "symbols", asked_for=True):
        ordered = sorted(document.symbols, key=lambda each: (normalize("NFD", each.lstrip("(")).lower(), each))
        rows = ((symbol(each), SYMBOL_MEANINGS[each].meaning, SYMBOL_MEANINGS[each].unit or "–") for each in ordered)
        document.paragraph(
            say("{table} gives the meaning of each symbol in the equations.", table=table_ref("symbols"))
        )
        document.table("symbols", say("Symbols."), (say("Symbol"), say("Meaning"), say("Unit")), rows, text_columns=3)
