"""A year's yield at a site, and the number of panels that a household needs there."""

import json
from collections.abc import Callable
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import heliobench
from analysis.collector.measured_curve import open_curve
from analysis.report.labels import EMULATED
from analysis.report.water_heating import text as sizing_text
from analysis.report.yearly import text as yield_text
from daq.common.errors import InputError
from daq.common.progress import stage
from daq.common.sentences import say
from daq.importers.weather.formats import read_rows
from heliobench.app.charts import Axis, bars
from heliobench.app.folder import BENCHES, WEATHER
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver
from heliobench.app.visit import FieldError, Visit

_RESULTS = "/results.json"
_LARGEST_TRIED_BYTES = 20 * 10**6  # to see whether it is weather; a larger one is added by hand
# Each field has the name of the command's flag.
_OF_THE_YIELD = {"tilt": "tilt_deg", "inlet": "inlet_c"}
_OF_THE_SIZING = {"tilt": "tilt_deg", "hot": "hot_c", "mains": "mains_c", "tank": "tank_l", "losses": "losses_pct"}
_OF_THE_SIZING |= {"panel_area": "panel_area_m2"}
_DEMANDS = {"people": {"people": "people", "per_person": "per_person_l"}, "volume": {"volume": "volume_l"}}


def year_page(visit: Visit) -> str:
    folder = visit.folder

    def read_by(reader: Callable[[Path], object], name: str) -> bool:
        status = folder.path(name).stat()
        return status.st_size < _LARGEST_TRIED_BYTES and _reads(reader, folder.path(name), status.st_mtime_ns)

    names = folder.names(WEATHER)
    curves = [name.removesuffix(_RESULTS) for name in names if name.endswith(_RESULTS) and read_by(open_curve, name)]
    others = [name for name in names if not name.endswith(_RESULTS)]
    weather = [name for name in others if name in visit.every("weather") or read_by(read_rows, name)]
    return visit.render("year.html", benches=folder.names(BENCHES), curves=curves, weather=weather)


@lru_cache(1000)
def _reads(reader: Callable[[Path], object], path: Path, _changed_ns: int) -> bool:
    try:
        reader(path)
    except InputError:
        return False
    return True


def describe(visit: Visit) -> Reply:
    """Goes to the bench's form, which leads back here with the same choices."""
    then = json.dumps({"page": "year", "curve": visit.text("curve"), "weather": visit.every("weather")})
    file = visit.text("bench") if visit.text("edit") else None
    return {"go": visit.url("bench", file=file, need="year", then=then, name=visit.language(say("installation")))}


def _bound(visit: Visit, function: Any, numbers: dict[str, str]) -> "partial[Any]":
    if not visit.text("bench"):
        raise FieldError("bench", say("Choose a bench for the site, or describe the installation."))
    return partial(
        function,
        visit.file("bench"),
        curve=visit.folder.file(visit.text("curve") + _RESULTS) if visit.text("curve") else None,
        weather=[visit.folder.file(name) for name in visit.every("weather")] or None,
        **{argument: visit.number(name) for name, argument in numbers.items()},
    )


def _shown(visit: Visit, command: str, call: "partial[Any]", numbers: dict[str, str], **values: Any) -> Reply:
    flags = {name: call.keywords[key] for name, key in ({"curve": "curve", "weather": "weather"} | numbers).items()}
    page = visit.render(
        f"{command}_result.html",
        banner=EMULATED if values["result"].emulated else "",
        command=visit.command(command, list(call.args), **flags),
        **values,
    )
    kept = {name: visit.every(name) for name in visit.fields if name not in ("lang", "full")}
    return {"swap": {command: page}, "address": visit.url("year", **kept)}


def _annual(visit: Visit) -> "partial[heliobench.AnnualYield]":
    return _bound(visit, heliobench.annual, _OF_THE_YIELD)


def annual(visit: Visit) -> Reply:
    call = _annual(visit)
    with stage(say("computing the year")):
        result = call()
    heat_gj = [month.useful_heat_gj for month in result.monthly]
    y = Axis.around(say("Heat, GJ"), [0, *heat_gj], upright=True)
    chart = {"y": y, "bars": bars([yield_text.MONTHS[month.month - 1] for month in result.monthly], heat_gj, y)}
    return _shown(visit, "annual", call, _OF_THE_YIELD, result=result, text=yield_text, chart=chart)


def _sizing(visit: Visit) -> tuple["partial[heliobench.SystemSizing]", dict[str, str]]:
    demand = "volume" if visit.text("demand") == "volume" else "people"
    numbers = _DEMANDS[demand] | _OF_THE_SIZING
    call, target_pct = _bound(visit, heliobench.size_system, numbers), visit.number("target")
    if visit.number(demand) is None:
        raise FieldError(demand, say("Fill this in."))
    if target_pct is not None and not 5 <= target_pct <= 99:
        raise FieldError("target", say("Give a share from 5 to 99 %."))
    return partial(call, target_fraction=target_pct and target_pct / 100), numbers | {"target": "target_fraction"}


def size(visit: Visit) -> Reply:
    call, numbers = _sizing(visit)
    with stage(say("computing the year")):
        result = call()
    y = Axis.around(say("Solar fraction, %"), [0, 100], upright=True)
    counts, fractions = zip(*((str(row.panels), 100 * row.solar_fraction) for row in result.by_panels), strict=True)
    chart = {"y": y, "bars": bars(list(counts), list(fractions), y)}
    return _shown(visit, "size", call, numbers, result=result, text=sizing_text, chart=chart)


def annual_report(visit: Visit) -> Reply:
    call = _annual(visit)
    return deliver(visit, call.args[0], "yield", call)


def size_report(visit: Visit) -> Reply:
    call = _sizing(visit)[0]
    return deliver(visit, call.args[0], "sizing", call)


PAGES = {"year": year_page}
ACTIONS = {
    "describe": describe,
    "annual": annual,
    "size": size,
    "annual-report": annual_report,
    "size-report": size_report,
}
