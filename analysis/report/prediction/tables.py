"""The words and the tables of a prediction, for the terminal, the app and the report."""

from itertools import combinations
from typing import NamedTuple

import pandas as pd

from analysis.collector_models.declarations import MODELS
from analysis.design.prediction import Comparison, Prediction, describe_conditions
from analysis.design.sweeps import CONDITIONS, SWEEPABLE, value_text
from analysis.design.swept_curves import Sweep, by_model
from analysis.report.labels import QUANTITIES, efficiency_title, quantity_text
from analysis.report.sections import Table, number, table_of, titled
from analysis.results.quantity import Quantity
from daq.common.sentences import all_of, joined, say
from daq.exporters.readings_table import as_text

_CURVE = {"eta0": (say("Curve: eta0"), ""), "a1": (say("Curve: a1"), "W/(m² K)"), "a2": (say("Curve: a2"), "W/(m² K²)")}
# What is shown along a sweep, by the name of its figure.
SWEPT_RESULTS = {
    "efficiency": ("efficiency", say("Efficiency"), "%"),
    "top-loss": ("u_top", say("Top loss coefficient"), "W/(m² K)"),
    "cover-temperature": ("cover_c", say("Cover temperature"), "°C"),
}
CHANGES = say("Change of the efficiency, in percent of its first value.")
_MOST_LISTED = 4


class Column(NamedTuple):
    """One model of one design."""

    title: str
    result: Prediction
    model: str


def columns_of(result: Prediction | Comparison) -> list[Column]:
    if isinstance(result, Comparison):
        return [Column(name, design, result.model) for name, design in result.designs.items()]
    return [Column(efficiency_title(key), result, key) for key in by_model(result)]


def conditions_of(columns: list[Column], *but: str) -> str:
    return describe_conditions(*(each.result for each in columns), but=but)


def headline(result: Prediction | Comparison) -> str:
    columns = columns_of(result)
    points = [by_model(each.result)[each.model] for each in columns]
    key = "efficiency" if points[0]["efficiency"] else "useful_power_w"
    names = [each.title if isinstance(result, Comparison) else MODELS[each.model].title_in_text for each in columns]
    values = [
        say("{value} for {name}", value=text, name=name)
        if isinstance(result, Comparison)
        else say("{value} by {model}", value=text, model=name)
        for name, text in zip(names, (quantity_text(key, point[key]) for point in points), strict=True)
    ]
    listed = all_of(filter(None, (joined(", ", values[:-1]), values[-1])))
    if key == "efficiency":
        return say("The predicted efficiency is {values}.", values=listed)
    return say("The predicted useful power is {values}.", values=listed)


def at_the_point(columns: list[Column]) -> Table:
    points = [by_model(each.result)[each.model] for each in columns]
    rows = [
        [label, *(quantity_text(key, values.get(key)) for values in points)]
        for key, (label, _) in QUANTITIES.items()
        if any(key in values for values in points)
    ]
    curves = [each.result.curve.get(each.model) for each in columns]
    if any(curves):
        for key, (label, unit) in _CURVE.items():
            rows.append([label, *(curve.parameters[key].text(unit) if curve else "–" for curve in curves)])
    return Table([say("Result (± for 95 %)"), *(each.title for each in columns)], rows)


def conditions(designs: dict[str, Prediction]) -> Table:
    """The operating point of each design, by its name. A single one needs no name."""
    texts = [_condition_texts(each) for each in designs.values()]
    keys = dict.fromkeys(key for each in texts for key in each)
    rows = [[SWEEPABLE[key].title, *(each.get(key, "–") for each in texts)] for key in keys]
    return Table([say("Quantity"), *(name or say("Value") for name in designs)], rows, 1 + len(designs))


def _condition_texts(result: Prediction) -> dict[str, str]:
    """A swept number has the ends of its sweep, or its few values."""
    values = {key: [result.conditions[each.name]] for key, each in CONDITIONS.items() if each.name in result.conditions}
    if curves := result.curves_of_the_sweep:
        values |= {key: sorted({curve.held[key] for curve in curves}) for key in curves[0].held}
        values[curves[0].key] = curves[0].values.tolist()
    return {
        key: say("{low} to {high}", low=value_text(key, each[0]), high=value_text(key, each[-1]))
        if len(each) > _MOST_LISTED
        else joined("; ", (value_text(key, value) for value in each))
        for key, each in values.items()
    }


def along_the_sweep(columns: list[Column], name: str) -> Table:
    """One of `SWEPT_RESULTS` at every point of the sweeps."""
    key, _, unit = SWEPT_RESULTS[name]
    curves, scale = columns[0].result.curves_of_the_sweep, 100 if unit == "%" else 1
    cells = {
        swept_title(held): [number(curve.held[held]) for curve in curves for _ in curve.values]
        for held in curves[0].held
    }
    cells[swept_title(curves[0].key)] = [number(value, ".4g") for curve in curves for value in curve.values]
    for column in columns:
        found = [by_model(curve)[column.model].get(key) for curve in column.result.curves_of_the_sweep]
        pairs = [pair for each in found if each for pair in zip(each.value, each.U, strict=True)]
        if pairs:
            # A title of a design may be that of a swept number too.
            cells[joined("", (column.title, " "))] = [
                Quantity(value, U / 2, U, 2).text(scale=scale) if pd.notna(value) else "" for value, U in pairs
            ]
    return table_of(cells, text_columns=0)


def changes(columns: list[Column]) -> Table | None:
    """The efficiency's change between each two values of a short sweep."""
    sweeps = [each.result.sweep for each in columns]
    if not (sweeps[0] and sweeps[0].changes):
        return None
    key, pairs = sweeps[0].key, list(combinations(sweeps[0].values, 2))
    rows = [[say("{low} to {high}", low=value_text(key, low), high=value_text(key, high))] for low, high in pairs]
    for column, sweep in zip(columns, sweeps, strict=True):
        found = (
            {(each.first, each.second): each.relative for each in sweep.changes if each.model == column.model}
            if sweep
            else {}
        )
        for row, pair in zip(rows, pairs, strict=True):
            row.append(found[pair].text(scale=100) if pair in found else "–")
    return Table([SWEEPABLE[key].title, *(each.title for each in columns)], rows)


def swept_title(key: str) -> str:
    return titled(SWEEPABLE[key].title, SWEEPABLE[key].unit)


def data_frames(result: Prediction | Comparison) -> dict[str, pd.DataFrame]:
    """The numbers behind the figures. Those of several designs get a column with their names."""
    if isinstance(result, Prediction):
        return _frames(result)
    by_file: dict[str, dict[str, pd.DataFrame]] = {}
    for name, design in result.designs.items():
        for file, frame in _frames(design).items():
            by_file.setdefault(file, {})[as_text(name)] = frame
    return {file: pd.concat(parts, names=["design"]).reset_index(level="design") for file, parts in by_file.items()}


def _frames(result: Prediction) -> dict[str, pd.DataFrame]:
    if result.sweep:
        return {"sweep": pd.concat(map(_sweep_frame, result.curves_of_the_sweep), ignore_index=True)}
    columns = {}
    for name, curve in result.curve.items():
        columns[f"{name}_reduced_temperature_m2k_w"] = curve.reduced_temperature_m2k_w
        columns |= {f"{name}_efficiency": curve.efficiency, f"{name}_efficiency_U": curve.U}
    return {"efficiency-curve": pd.DataFrame(columns)} if columns else {}


def _sweep_frame(sweep: Sweep) -> pd.DataFrame:
    columns = {SWEEPABLE[key].name: value for key, value in {sweep.key: sweep.values, **sweep.held}.items()}
    for name, curves in by_model(sweep).items():
        for key, curve in curves.items():
            columns |= {f"{name}_{key}": curve.value, f"{name}_{key}_U": curve.U}
    return pd.DataFrame(columns)
