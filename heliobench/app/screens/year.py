"""A year's yield at a site, and the number of panels that a household needs there."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import heliobench
from analysis.collector.measured_curve import open_curve
from analysis.report.water_heating import text as sizing_text
from analysis.report.yearly import text as yield_text
from daq.common.errors import InputError
from daq.common.progress import stage
from daq.common.sentences import say
from daq.importers.weather.formats import read_rows
from daq.options.option import like
from daq.options.option_set import OptionSet
from heliobench.api import options_of
from heliobench.app.charts import Axis, bars
from heliobench.app.controls import CommandForm, Control
from heliobench.app.folder import BENCHES, WEATHER
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver
from heliobench.app.screens import Screen, result_page
from heliobench.app.visit import CURVE_RESULTS, Visit

_LARGEST_TRIED_BYTES = 20 * 10**6  # to see whether it is weather; a larger one is added by hand
_OF_THE_YIELD, _OF_THE_SIZING = options_of(heliobench.annual).options, options_of(heliobench.size_system).options
_INSTALLATION = (
    Control(
        like(_OF_THE_YIELD["bench"], help=say("It gives the site, and the collector's area and orientation.")),
        blank=say("Choose…"),
    ),
    Control(like(_OF_THE_YIELD["curve"], help=""), blank=say("None: use the bench's collector")),
    Control(
        like(
            _OF_THE_YIELD["weather"],
            help=say("Hourly, such as EPW or INMET's. With none, the bench's monthly climate is used."),
        )
    ),
    Control(_OF_THE_YIELD["tilt_deg"], blank=say("the bench's")),
)
_YIELD = CommandForm(heliobench.annual, *_INSTALLATION, Control(like(_OF_THE_YIELD["inlet_c"], help="")))
_SIZING = CommandForm(
    heliobench.size_system,
    *_INSTALLATION,
    Control(_OF_THE_SIZING["people"], when=("demand", "people"), needed=True),
    Control(_OF_THE_SIZING["per_person_l"], when=("demand", "people")),
    Control(_OF_THE_SIZING["volume_l"], when=("demand", "volume"), needed=True),
    Control(_OF_THE_SIZING["target_fraction"], unit="%"),
    Control(_OF_THE_SIZING["panel_area_m2"], blank=say("the bench's")),
    *("hot_c", "mains_c", "tank_l", "losses_pct"),
)


def year_page(visit: Visit) -> str:
    folder = visit.folder

    def read_by(reader: Callable[[Path], object], name: str) -> bool:
        status = folder.path(name).stat()
        return status.st_size < _LARGEST_TRIED_BYTES and _reads(reader, folder.path(name), status.st_mtime_ns)

    names = folder.names(WEATHER)
    curves = [
        name.removesuffix(CURVE_RESULTS) for name in names if name.endswith(CURVE_RESULTS) and read_by(open_curve, name)
    ]
    others = [name for name in names if not name.endswith(CURVE_RESULTS)]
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


def _shown(visit: Visit, chosen: OptionSet, result: object, **values: Any) -> Reply:
    page = result_page(visit, f"{chosen.command}_result.html", chosen, result, **values)
    return {"swap": {chosen.command: page}, "address": visit.address("year", "demand")}


def annual(visit: Visit) -> Reply:
    chosen = visit.chosen(_YIELD)
    with stage(say("computing the year")):
        result = _YIELD.call(chosen)
    heat_gj = [month.useful_heat_gj for month in result.monthly]
    y = Axis.around(say("Heat, GJ"), [0, *heat_gj], upright=True)
    chart = {"y": y, "bars": bars([yield_text.MONTHS[month.month - 1] for month in result.monthly], heat_gj, y)}
    return _shown(visit, chosen, result, text=yield_text, chart=chart)


def _with_a_demand(visit: Visit) -> Visit:
    """The hot water is given as a number of people, unless the request says otherwise."""
    return replace(
        visit, fields={**visit.fields, "demand": ["volume" if visit.text("demand") == "volume" else "people"]}
    )


def size(visit: Visit) -> Reply:
    chosen = _with_a_demand(visit).chosen(_SIZING)
    with stage(say("computing the year")):
        result = _SIZING.call(chosen)
    y = Axis.around(say("Solar fraction, %"), [0, 100], upright=True)
    counts, fractions = zip(*((str(row.panels), 100 * row.solar_fraction) for row in result.by_panels), strict=True)
    chart = {"y": y, "bars": bars(list(counts), list(fractions), y)}
    return _shown(visit, chosen, result, text=sizing_text, chart=chart)


_ACTIONS = {
    "describe": describe,
    "annual": annual,
    "size": size,
    "annual-report": lambda visit: deliver(visit, _YIELD, "yield"),
    "size-report": lambda visit: deliver(_with_a_demand(visit), _SIZING, "sizing"),
}
SCREENS = [
    Screen("year", year_page, _ACTIONS, [*_YIELD.controls, *_SIZING.controls], link=say("Yield and sizing"), place=3)
]
