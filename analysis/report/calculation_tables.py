"""The tables of a calculation line by line, for the terminal, the app and the reports."""

from collections.abc import Callable, Mapping

from analysis.collector_models.calculation import Calculation
from analysis.report.labels import efficiency_title
from analysis.report.sections import Table, number, table_of, titled
from analysis.results.quantity import significant
from analysis.results.symbols import SYMBOL_MEANINGS
from daq.common.sentences import say

_Text = Callable[[str], str]
INPUTS, RESULTS = say("The inputs of the calculation."), say("The calculation, line by line.")


def every_table(calculations: Mapping[str, Calculation]) -> list[tuple[str, Table]]:
    """Give the tables with their captions, in plain text."""
    passes = [(iteration_caption(key), iteration(each)) for key, each in calculations.items() if each.iteration]
    return [(INPUTS, inputs(calculations)), (RESULTS, results(calculations)), *passes]


def iteration_caption(key: str) -> str:
    return say("{model}: the iteration.", model=efficiency_title(key))


def inputs(calculations: Mapping[str, Calculation], symbol: _Text = str) -> Table:
    """List the inputs, which all the models share. `symbol` sets a symbol's notation."""
    values = {step.symbol: step.value for each in calculations.values() for step in each.steps if step.given}
    columns = _named(list(values), symbol) | {say("Value"): [number(value, ".6g") for value in values.values()]}
    return table_of(columns, text_columns=3)


def results(calculations: Mapping[str, Calculation], symbol: _Text = str, equation: _Text = lambda _: "") -> Table:
    """List the results, with a column for each model. `equation` refers to the one that gives a symbol."""
    found = {key: {s.symbol: s.value for s in each.steps if not s.given} for key, each in calculations.items()}
    order: list[str] = []
    for values in found.values():  # A model's own lines go before the next line that is listed already.
        place = len(order)
        for notation in reversed(values):
            if notation in order:
                place = order.index(notation)
            else:
                order.insert(place, notation)
    columns = _named(order, symbol) | {say("Equation"): list(map(equation, order))}
    for key, values in found.items():
        columns[efficiency_title(key)] = [_digits(values[each], each) if each in values else "" for each in order]
    return table_of(columns, text_columns=4)


def iteration(calculation: Calculation, symbol: _Text = str) -> Table:
    passes = calculation.iteration
    columns = {
        say("Pass"): [str(count) for count in range(1, len(passes) + 1)],
        say("Assumed T_p (°C)"): [number(each.assumed_plate_c, ".3f") for each in passes],
    }
    for notation, name in (("U_t", "u_top"), ("U_L", "u_loss"), ("F_R", "f_r"), ("q_u", "useful_w_m2")):
        title = titled(symbol(notation), SYMBOL_MEANINGS[notation].unit)
        columns[title] = [_digits(getattr(each, name), notation) for each in passes]
    return table_of(columns | {say("New T_p (°C)"): [number(each.plate_c, ".3f") for each in passes]})


def _named(notations: list[str], symbol: _Text) -> dict[str, list[str]]:
    return {
        say("Quantity"): [SYMBOL_MEANINGS[each].meaning for each in notations],
        say("Symbol"): list(map(symbol, notations)),
        say("Unit"): [SYMBOL_MEANINGS[each].unit for each in notations],
    }


def _digits(value: float, notation: str) -> str:
    """Temperatures are subtracted from each other, so they need one digit more."""
    if SYMBOL_MEANINGS[notation].unit == "K":
        return number(value, ".3f")
    return number(value, ".5g") if abs(value) < 0.01 or notation == "n_it" else significant(value, 5)
