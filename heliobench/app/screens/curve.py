"""Fits the efficiency curve over chosen runs, or to a table of points."""

from dataclasses import replace
from typing import Any

import heliobench
from analysis.report.labels import PARAMETERS, efficiency_title, left_out_text, word
from daq.common.sentences import say
from daq.options.option import like
from heliobench.api import options_of
from heliobench.app.charts import Axis, path_through
from heliobench.app.controls import CommandForm, Control
from heliobench.app.folder import RUNS, TABLES
from heliobench.app.jobs import Reply
from heliobench.app.reports import write_report
from heliobench.app.screens import command_screen
from heliobench.app.visit import Visit

_MOST_DRAWN = 1500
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
    Control(_OPTIONS["area_m2"], when=("bench", "")),
    "method",
    Control(_OPTIONS["average"], unit="min"),
)


def _describe(result: heliobench.Curve) -> dict[str, Any]:
    return {
        "parameters": [
            (*PARAMETERS[key], None if key in result.undetermined else quantity.rounded())
            for key, quantity in result.parameters.items()
        ],
        "title": efficiency_title,
        "word": word,
        "left_out": [left_out_text(key, missing) for key, missing in result.left_out.items()],
        "chart": _chart(result),
    }


def _chart(result: heliobench.Curve) -> dict[str, Any]:
    """Draw the curve as the report does: each point is brought to the irradiance of the band."""
    band, table = result.band, result.table.iloc[:: len(result.table) // _MOST_DRAWN + 1]
    reduced, points = table["excess_k"] / band.irradiance_w_m2, 100 * table["efficiency_normalised"]
    low, high = 100 * (band.efficiency - band.U), 100 * (band.efficiency + band.U)
    x = Axis.around(say("Reduced temperature (m² K/W)"), [*reduced, *band.reduced_m2k_w])
    y = Axis.around(say("Efficiency (%)"), [*points, *low, *high], upright=True)
    return {
        "x": x,
        "y": y,
        "band": path_through(x, y, [*band.reduced_m2k_w, *band.reduced_m2k_w[::-1]], [*low, *high[::-1]]) + "Z",
        "line": path_through(x, y, band.reduced_m2k_w, 100 * band.efficiency),
        "points": [(x(across), y(up)) for across, up in zip(reduced, points, strict=True)],
    }


def use_for_a_year(visit: Visit) -> Reply:
    """Go on to the yield, which reads the curve from its report's folder, as the command does."""
    return {"go": visit.url("year", curve=write_report(visit, _FORM, "curve"), bench=visit.text("bench"))}


_SCREEN = command_screen(
    "curve",
    say("Efficiency curve"),
    _FORM,
    _describe,
    button=say("Fit the curve"),
    waiting=say("Choose runs at several inlet temperatures, or a table of test points. The curve appears here."),
    template="curve_result.html",
    action="fit",
)
SCREENS = [replace(_SCREEN, actions={**_SCREEN.actions, "use-curve": use_for_a_year}, link=say("Curve"), place=2)]
