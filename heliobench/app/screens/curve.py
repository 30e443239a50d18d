"""Fits the efficiency curve over chosen runs, or to a table of points."""

from functools import partial
from typing import Any

import heliobench
from analysis.report.labels import EMULATED, PARAMETERS, efficiency_title, left_out_text, word
from daq.common.sentences import say
from heliobench.app.charts import Axis, path_through
from heliobench.app.folder import BENCHES, RUNS, TABLES
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver, write_report
from heliobench.app.visit import FieldError, Visit

_METHODS = {"steady": say("Steady periods"), "dynamic": say("Quasi-dynamic"), "transient": say("Transient")}
_MOST_DRAWN = 1500


def curve_page(visit: Visit) -> str:
    folder = visit.folder
    return visit.render(
        "curve.html", files=folder.names(RUNS + TABLES), benches=folder.names(BENCHES), methods=_METHODS
    )


def _fit(visit: Visit) -> "partial[heliobench.Curve]":
    if not visit.every("file"):
        raise FieldError("file", say("Choose at least one file."))
    method: Any = visit.text("method", "steady")
    minutes, bench = visit.number("average"), visit.optional_file("bench")
    return partial(
        heliobench.curve,
        [visit.folder.file(name) for name in visit.every("file")],
        bench,
        method=method,
        area_m2=None if bench else visit.number("area"),
        **({"average": f"{minutes:g}min"} if minutes is not None and method == "dynamic" else {}),  # type: ignore[arg-type]
    )


def fit(visit: Visit) -> Reply:
    call = _fit(visit)
    result, options = call(), call.keywords
    page = visit.render(
        "curve_result.html",
        result=result,
        banner=EMULATED if result.emulated else "",
        parameters=[
            (*PARAMETERS[key], None if key in result.undetermined else quantity.rounded())
            for key, quantity in result.parameters.items()
        ],
        models=list(dict.fromkeys(name for level in result.levels for name in level.verdicts)),
        title=efficiency_title,
        word=word,
        left_out=[left_out_text(key, missing) for key, missing in result.left_out.items()],
        chart=_chart(result),
        command=visit.command(
            "curve",
            call.args[0],
            bench=call.args[1],
            method=None if options["method"] == "steady" else options["method"],
            area=options["area_m2"],
            average=options.get("average"),
        ),
    )
    kept = {key: visit.text(key) for key in ("bench", "method", "area", "average")}
    return {"swap": {"curve": page}, "address": visit.url("curve", file=visit.every("file"), **kept)}


def _chart(result: heliobench.Curve) -> dict[str, Any]:
    """As the report draws it: each point is brought to the irradiance of the band."""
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


def report(visit: Visit) -> Reply:
    call = _fit(visit)
    return deliver(visit, call.args[0][0], "curve", call)


def use_for_a_year(visit: Visit) -> Reply:
    """The yield reads the curve from its report's folder, as the command does."""
    call = _fit(visit)
    name = write_report(visit, f"{call.args[0][0].stem}-curve", call)
    return {"go": visit.url("year", curve=name, bench=visit.text("bench"))}


PAGES = {"curve": curve_page}
ACTIONS = {"fit": fit, "curve-report": report, "use-curve": use_for_a_year}
