"""Compares saved tests, or the days or the collectors of one."""

from dataclasses import replace
from typing import Any

import heliobench
from analysis.comparison.series import CONDITIONS
from analysis.report.comparison import tables
from analysis.report.labels import word
from analysis.results.quantity import Quantity
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.option import like
from heliobench.api import options_of
from heliobench.app import comparisons, keeping, saved_tests
from heliobench.app.charts import LEFT, RIGHT, Axis, path_through
from heliobench.app.controls import Choices, CommandForm, Control
from heliobench.app.folder import Folder
from heliobench.app.jobs import Reply
from heliobench.app.screens import command_screen
from heliobench.app.visit import Visit

_OPTIONS = options_of(heliobench.compare_tests).options
_MOST_LABELS = 6
_BLANK_CHOICES = {
    "by": {"": say("The tests as they are"), **_OPTIONS["by"].choices},
    "against": {
        "": say("None"),
        **{key: CONDITIONS[key][1] for key in ("flow", "inlet")},
        "tilt": say("Tilt"),
        "particles": say("Share of particles"),
    },
}


def _for_these_tests(_folder: Folder, choices: Choices, before: Choices) -> Choices:
    """The days, the collectors and the values that were chosen mean nothing for other tests."""
    if not before or all(choices.get(key) == before.get(key) for key in ("data", "by")):
        return choices
    return choices | dict.fromkeys(("days", "collectors", "values", "windows"))


_FORM = CommandForm(
    heliobench.compare_tests,
    Control(like(_OPTIONS["data"], title=say("Tests"), help=""), "file", endings=(".toml",)),
    Control(like(_OPTIONS["by"], help="")),
    Control(like(_OPTIONS["against"], help=say("The efficiency is given against it, and it is not adjusted away."))),
    "crossover",
    "separate_sensors",
    Control(like(_OPTIONS["tolerance_pct"], help="")),
    kind=comparisons.KIND,
    adjusted=_for_these_tests,
)


def _describe(result: heliobench.ComparisonOfTests) -> dict[str, Any]:
    first = [tables.series_table(result.series)] if result.series else []
    references = {each.reference for each in result.differences}
    return {
        "word": word,
        "tables": [*first, tables.differences(result), *tables.of_each_test(result)],
        "charts": _of_a_series(result) or _of_curves(result) or _of_tests(result),
        "others": list(enumerate(result.tests))[1:] if len(references) == 1 and not result.settings.values else [],
    }


def _ends(quantity: Quantity) -> list[float]:
    return [100 * (quantity.value + side * quantity.U) for side in (0, -1, 1)]


def _of_tests(result: heliobench.ComparisonOfTests) -> list[dict[str, Any]]:
    found = result.differences
    ends, tolerance = [_ends(each.adjusted) for each in found], 100 * min(each.tolerance for each in found)
    y = Axis.around(
        say("Difference (points)"), [-tolerance, tolerance, *(end for own in ends for end in own)], upright=True
    )
    places = [LEFT + (index + 0.5) * (RIGHT - LEFT) / len(found) for index in range(len(found))]
    every = -(-len(found) // _MOST_LABELS)
    chart = {
        "y": y,
        "bars": [
            (place, *map(y, own)) for place, own, each in zip(places, ends, found, strict=True) if not each.withheld
        ],
        "labels": [(place, each.test) for place, each in zip(places[::every], found[::every], strict=True)],
        "bands": [f"M{LEFT} {y(tolerance)}H{RIGHT}V{y(-tolerance)}H{LEFT}Z"],
        "zero": y(0),
        "caption": say(
            "Each test minus its reference, in the reference's conditions. Bars are 95 % intervals, and the band is "
            "the tolerance."
        ),
    }
    return [chart]


def _of_a_series(result: heliobench.ComparisonOfTests) -> list[dict[str, Any]]:
    if not (series := result.series):
        return []
    values, ends = [point.value for point in series.points], [_ends(point.adjusted) for point in series.points]
    x = Axis.around(tables.series_title(series), values)
    y = Axis.around(say("Efficiency (%)"), [end for own in ends for end in own], upright=True)
    chart = {
        "x": x,
        "y": y,
        "bars": [(x(value), *map(y, own)) for value, own in zip(values, ends, strict=True)],
        "lines": [(path_through(x, y, values, [own[0] for own in ends]), "")],
        "caption": say("The efficiency in the reference's conditions. Bars are 95 % intervals."),
    }
    return [chart]


def _of_curves(result: heliobench.ComparisonOfTests) -> list[dict[str, Any]]:
    curves = {test.name: test.band for test in result.tests if test.band}
    gaps = {each.test: each.along for each in result.differences if each.along}
    charts = []
    for bands, title, caption in (
        (curves, say("Efficiency (%)"), say("The curves.")),
        (gaps, say("Difference (points)"), say("The difference from the reference, with its 95 % band.")),
    ):
        if not bands:
            continue
        x = Axis.around(
            say("Reduced temperature (m² K/W)"), [v for band in curves.values() for v in band.reduced_m2k_w]
        )
        edges = [[*(100 * (b.efficiency - b.U)), *(100 * (b.efficiency + b.U))[::-1]] for b in bands.values()]
        y = Axis.around(
            title, [*(value for own in edges for value in own), *([0] if bands is gaps else [])], upright=True
        )
        around = ([*band.reduced_m2k_w, *band.reduced_m2k_w[::-1]] for band in bands.values())
        lines = {name: path_through(x, y, band.reduced_m2k_w, 100 * band.efficiency) for name, band in bands.items()}
        chart = {"x": x, "y": y, "caption": caption, "lines": [(lines.get(name, ""), name) for name in curves]}
        shaded = [path_through(x, y, across, up) + "Z" for across, up in zip(around, edges, strict=True)]
        charts.append(chart | ({"bands": shaded, "zero": y(0)} if bands is gaps else {}))
    return charts


def compare_ticked(visit: Visit) -> Reply:
    """The earliest test is the reference."""
    tests = [saved_tests.open_test(visit.folder, name) for name in comparisons.ticked(visit, "file")]
    tests.sort(key=lambda test: (str(test.result.get("date", "")), test.path.stat().st_mtime_ns))
    return comparisons.go_to(visit, [visit.folder.name_of(test.path) for test in tests])


def make_reference(visit: Visit) -> Reply:
    """Put a test first among the files, the collectors or the days."""
    test = keeping.present_test(visit, _FORM)
    result, choices = keeping.result_of(test, _FORM), saved_tests.choices_in(visit.folder, test)
    tests, index = result.tests, int(visit.text("reference"))
    keys = [each.collector.key if each.collector else "" for each in tests]
    if len(choices["data"]) == len(tests) and result.kind != "crossover" and not choices.get("collectors"):
        name, order = "data", choices["data"]
    elif all(keys) and len(set(keys)) == len(tests):
        name, order = "collectors", keys
    elif choices.get("windows"):
        name, order = "windows", choices["windows"]
    elif len(choices["data"]) == 1 and len(set(keys)) == 1:
        name, order = "days", [str(each.name) for each in tests]
    else:
        raise InputError.of("reference_fixed", "In this comparison, the reference cannot be changed.")
    keeping.change(visit, _FORM, **{name: [order[index], *order[:index], *order[index + 1 :]]})
    return {"reload": True}


def _page_values(visit: Visit) -> dict[str, Any]:
    """The tests to tick, those that are compared first; and the choices of the two lists."""
    tests = [each for each in saved_tests.all_tests(visit.folder) if each.command in saved_tests.COMPARABLE]
    titles = {visit.folder.name_of(each.path): each.title for each in reversed(tests)}
    against = visit.text("against")
    return {
        "tests": {name: titles.get(name, name) for name in (*visit.every("file"), *titles)},
        "lists": _BLANK_CHOICES | {"against": {against: against} | _BLANK_CHOICES["against"]},
    }


_SCREEN = command_screen(
    "compare",
    say("Compare"),
    _FORM,
    _describe,
    button=say("Compare"),
    waiting=say("Tick two tests, or one test that has several days or collectors. The answer appears here."),
    page_template="compare.html",
    template="compare_result.html",
    page_values=_page_values,
)
_ACTIONS = {"compare-ticked": compare_ticked, "make-reference": make_reference}
SCREENS = [replace(_SCREEN, actions={**_SCREEN.actions, **_ACTIONS}, place=2, guide_page=6)]
