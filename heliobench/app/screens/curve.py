"""Fits the efficiency curve over chosen runs, or to a table of points."""

import json
from dataclasses import replace
from typing import Any

import heliobench
from analysis.curve.point_names import OWN_NUMBER, request_for
from analysis.report.labels import PARAMETERS, efficiency_title, left_out_text, word
from daq.common.sentences import FormattedNumbers, say
from daq.options.option import like
from heliobench.api import options_of
from heliobench.app import keeping, saved_tests
from heliobench.app.charts import Axis, path_through
from heliobench.app.controls import CommandForm, Control
from heliobench.app.curve_files import as_their_tests_read_them
from heliobench.app.diagnoses import shown_diagnosis
from heliobench.app.folder import RUNS, TABLES
from heliobench.app.jobs import Reply
from heliobench.app.screens import command_screen
from heliobench.app.visit import Visit

_MOST_DRAWN, _MOST_LISTED = 1500, 300
_OPTIONS = options_of(heliobench.curve).options


_FORM = CommandForm(
    heliobench.curve,
    Control(
        like(_OPTIONS["data"], title=say("Runs, or a table of points"), help=""),
        "file",
        blank=say("The tests that you open or record will be here."),
        endings=RUNS + TABLES,
    ),
    Control(like(_OPTIONS["bench"], help=""), blank=say("The runs' own, or none")),
    "collector",
    Control(_OPTIONS["area_m2"], when=("bench", "")),
    "method",
    Control(_OPTIONS["average"], unit="min"),
    Control(like(_OPTIONS["tolerance_pct"], help="")),
    Control(like(_OPTIONS["leave_out"], title=say("Leave out"))),
    "diagnose",
    kind=say("curve"),
    adjusted=as_their_tests_read_them,
)


def _describe(result: heliobench.Curve) -> dict[str, Any]:
    return {
        "parameters": [
            (*PARAMETERS[key], None if key in result.undetermined else quantity.rounded())
            for key, quantity in result.parameters.items()
        ],
        "lines": [
            (title, [(*PARAMETERS[key], quantity.rounded()) for key, quantity in line.items()])
            for title, line in (
                (say("The straight line on the mean temperature"), result.line),
                (say("The straight line on the inlet temperature"), result.inlet_line),
            )
            if line
        ],
        "title": efficiency_title,
        "word": word,
        "left_out": [left_out_text(key, missing) for key, missing in result.left_out.items()],
        "chart": _chart(result),
        "diagnosis": shown_diagnosis(result.diagnosis),
        "rows": [_point(result, index) for index in range(min(result.points, _MOST_LISTED))],
    }


def _point(result: heliobench.Curve, index: int) -> dict[str, Any]:
    """A point's name and figures, and the value of `--leave-out` that leaves it out."""
    row, several = result.table.iloc[index], len(result.provenance.data) > 1
    if "start" in row:
        name, request = (
            say("{start:%Y-%m-%d %H:%M} to {end:%H:%M}", start=row["start"], end=row["end"]),
            request_for(row),
        )
    else:
        request = f"{row['file']}=" * several + f"{OWN_NUMBER}{row['point']}"
        name = say("{number} of {file}", number=int(row["point"]), file=row["file"]) if several else str(row["point"])
    figures = (
        f"{row['inlet_c']:.1f}".replace("nan", "–"),
        f"{row['irradiance_w_m2']:.0f}".replace("nan", "–"),
        f"{100 * row['efficiency']:.1f}",
        f"{100 * row['residual_curve']:+z.1f}",
    )
    return {"name": name, "request": request, "figures": list(map(FormattedNumbers, figures))}


def _chart(result: heliobench.Curve) -> dict[str, Any]:
    """Draw the curve as the report does: each point is brought to the irradiance of the band."""
    band, step = result.band, len(result.table) // _MOST_DRAWN + 1
    table = result.table.iloc[::step]
    reduced, points = table["excess_k"] / band.irradiance_w_m2, 100 * table["efficiency_normalised"]
    low, high = 100 * (band.efficiency - band.U), 100 * (band.efficiency + band.U)
    x = Axis.around(say("Reduced temperature (m² K/W)"), [*reduced, *band.reduced_m2k_w])
    y = Axis.around(say("Efficiency (%)"), [*points, *low, *high], upright=True)
    return {
        "x": x,
        "y": y,
        "band": path_through(x, y, [*band.reduced_m2k_w, *band.reduced_m2k_w[::-1]], [*low, *high[::-1]]) + "Z",
        "line": path_through(x, y, band.reduced_m2k_w, 100 * band.efficiency),
        "points": [
            (x(across), y(up), _point(result, index))
            for across, up, index in zip(reduced, points, range(0, len(result.table), step), strict=True)
        ],
    }


def use_for_a_year(visit: Visit) -> Reply:
    return {"go": visit.url("year", curve=visit.folder.name_of(keeping.present_test(visit, _FORM).path))}


def check_columns(visit: Visit) -> Reply:
    """Go to the columns of the chosen files, and come back here."""
    visit.value(_FORM.controls[0])
    return {"go": visit.url("open", test=visit.folder.name_of(keeping.keep_form(visit, _FORM).path))}


def edit_bench(visit: Visit) -> Reply:
    """Go to the form of the curve's bench, or of that which its runs hold, and come back here."""
    test = keeping.keep_form(visit, _FORM)
    choices = saved_tests.choices_in(visit.folder, test)
    is_a_run = choices["data"][0].lower().endswith(RUNS)
    then = json.dumps({"page": "curve", "test": [visit.folder.name_of(test.path)]})
    source = {"file": choices["bench"]} if "bench" in choices else {"run": choices["data"][0]} if is_a_run else {}
    return {"go": visit.url("bench", then=then, need=None if is_a_run or not source else "analysis", **source)}


_SCREEN = command_screen(
    "curve",
    say("Efficiency curve"),
    _FORM,
    _describe,
    button=say("Fit the curve"),
    waiting=say("Choose runs at several inlet temperatures, or a table of test points. The curve appears here."),
    page_template="curve.html",
    template="curve_result.html",
    action="fit",
)
_ACTIONS = {"use-curve": use_for_a_year, "curve-columns": check_columns, "curve-bench": edit_bench}
SCREENS = [replace(_SCREEN, actions={**_SCREEN.actions, **_ACTIONS}, link=say("Curve"), place=2, guide_page=10)]
