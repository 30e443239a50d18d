"""A year's yield at a site, and the number of panels that a household needs there."""

import json
import tomllib
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Any

import heliobench
from analysis.collector.collector import collector_of
from analysis.collector.measured_curve import open_curve
from analysis.report.water_heating import text as sizing_text
from analysis.report.yearly import text as yield_text
from analysis.saved.file import SavedTest
from daq.bench.rewriting import rewritten
from daq.common.errors import InputError
from daq.common.progress import stage
from daq.common.sentences import say
from daq.importers.weather.formats import read_rows
from daq.options.importing import FILE_OPTIONS
from daq.options.option import like
from heliobench.api import options_of
from heliobench.api.curves import measured_curve
from heliobench.app import keeping, saved_tests
from heliobench.app.charts import Axis, bars
from heliobench.app.choices import choice_word
from heliobench.app.controls import CommandForm, Control
from heliobench.app.folder import WEATHER
from heliobench.app.forms.collectors import with_one_collector
from heliobench.app.jobs import Reply
from heliobench.app.reports import deliver
from heliobench.app.screens import Action, Screen, actions_of, result_page
from heliobench.app.visit import CURVE_RESULTS, Visit

_LARGEST_TRIED_BYTES = 20 * 10**6  # to see whether it is weather; a larger one is added by hand
_OF_THE_YIELD, _OF_THE_SIZING = options_of(heliobench.annual).options, options_of(heliobench.size_system).options
_INSTALLATION = (
    Control(
        like(
            _OF_THE_YIELD["bench"],
            title=say("Installation"),
            help=say("It gives the site, and the collector's area and orientation."),
        ),
        blank=say("Choose…"),
        needed=True,
    ),
    Control(like(_OF_THE_YIELD["curve"], help=""), blank=say("None: use the installation's collector")),
    Control(
        like(
            _OF_THE_YIELD["weather"],
            help=say("Hourly, such as EPW or INMET's. With none, the installation's monthly climate is used."),
        )
    ),
    Control(_OF_THE_YIELD["tilt_deg"], blank=say("as described")),
    Control(_OF_THE_YIELD["collector"]),
    *(
        Control(like(FILE_OPTIONS["column"], title=title, help=example), f"{pair}_title", pair=pair)
        for pair, title, example in (
            ("irradiance", say("Title of the global radiation"), say("Its unit can follow, as in RAD (kJ/m2).")),
            ("ambient", say("Title of the air temperature"), ""),
        )
    ),
    *(
        Control(FILE_OPTIONS[name], blank=say("automatic"))
        for name in ("date_order", "stamps", "timezone", "sheet", "decimal")
    ),
)
_YIELD = CommandForm(
    heliobench.annual,
    *_INSTALLATION,
    Control(like(_OF_THE_YIELD["inlet_c"], help="")),
    kind=say("yield"),
    test_field="yield",
)
_SIZING = CommandForm(
    heliobench.size_system,
    *_INSTALLATION,
    Control(_OF_THE_SIZING["people"], when=("demand", "people"), needed=True),
    Control(_OF_THE_SIZING["per_person_l"], when=("demand", "people")),
    Control(_OF_THE_SIZING["volume_l"], when=("demand", "volume"), needed=True),
    Control(_OF_THE_SIZING["target_fraction"], unit="%"),
    Control(
        like(
            _OF_THE_SIZING["panel_area_m2"],
            help=say("If empty: the area on which the curve was measured, or else the installation's."),
        )
    ),
    *("hot_c", "mains_c", "tank_l", "losses_pct"),
    kind=say("sizing"),
    test_field="sizing",
    adjusted=lambda _folder, choices, before: choices if before else choices | {"tested_panel": True},
)
# What an installation takes from the bench of a test. With a curve, the absorber's size would contradict its area.
_FROM_THE_TEST, _OF_ONE_PANEL = (
    ("format", "lab", "site", "collector", "fluid"),
    ("length_m", "width_m", "absorber_area_m2", "panels"),
)


def year_page(visit: Visit) -> str:
    folder, visit = visit.folder, _with_its_tests(visit)

    def read_by(reader: Callable[[Path], object], name: str) -> bool:
        status = folder.path(name).stat()
        return status.st_size < _LARGEST_TRIED_BYTES and _reads(reader, folder.path(name), status.st_mtime_ns)

    names = folder.names(WEATHER)
    tests = [test for test in saved_tests.all_tests(folder) if test.command == "curve"]
    curves = {folder.name_of(test.path): test.title for test in tests}
    for name in names:  # A report that the app wrote holds a curve that is listed already.
        report = name.removesuffix(CURVE_RESULTS)
        if report != name and report not in curves.values() and read_by(open_curve, name):
            curves[report] = report
    others = [name for name in names if not name.endswith(CURVE_RESULTS)]
    installations = [name for name, table in saved_tests.bench_files(folder).items() if not table.get("channels")]
    return visit.render(
        "year.html",
        answers={
            name: {"": say("automatic")} | {each: choice_word(name, each) for each in option.choices}
            for name, option in FILE_OPTIONS.items()
            if option.choices
        },
        benches=list(dict.fromkeys(installations + visit.every("bench"))),
        curves={name: name for name in visit.every("curve")} | curves,
        weather=list(
            dict.fromkeys([*visit.every("weather"), *(name for name in others if read_by(_is_weather, name))])
        ),
    )


def _with_its_tests(visit: Visit) -> Visit:
    """Fill the form from the tests in the address: a yield, a sizing, or one of each with the same installation."""
    shared, given = None, visit.every("panel_area")
    for test in (saved_tests.open_test(visit.folder, name) for name in visit.every("test")):
        filled = keeping.with_saved_fields(visit, _SIZING if test.command == "size" else _YIELD, test)
        own = [filled.every(each.field) for each in _INSTALLATION]
        if shared in (None, own):
            shared, visit = own, filled
    return visit if visit.every("sizing") else replace(visit, fields={**visit.fields, "panel_area": given})


@lru_cache(1000)
def _reads(reader: Callable[[Path], object], path: Path, _changed_ns: int) -> bool:
    try:
        return bool(reader(path))
    except InputError as error:
        return error.message.code == "weather_unit_unclear"  # The page can answer that.


def _is_weather(path: Path) -> bool:
    return read_rows(path).is_plainly_weather


def describe(visit: Visit) -> Reply:
    """Go to the installation's form, which leads back here. The bench of a test is only copied, and never edited."""
    folder, benches = visit.folder, saved_tests.bench_files(visit.folder)
    chosen = visit.text("bench") if visit.text("edit") else ""
    then = {"page": "year", "curve": visit.text("curve"), "weather": visit.every("weather")}
    if chosen:
        then["test"] = visit.every("yield") + visit.every("sizing")
    if chosen and not benches.get(chosen, {}).get("channels"):
        return {"go": visit.url("bench", file=chosen, need="year", then=json.dumps(then))}
    curve = visit.value(_INSTALLATION[1])
    rig = chosen or next((name for name, table in benches.items() if table.get("channels")), "")
    table: dict[str, Any] = {"format": 1}
    if curve and not chosen:
        saved_tests.with_paths(folder, "annual", {"curve": folder.name_of(curve)})
        measured = measured_curve(curve)
        table |= tomllib.loads(measured.provenance.bench_file if measured.provenance else "")
        table = with_one_collector(table, measured.collector_key)
        table.setdefault("collector", {}).update({"area_m2": measured.area_m2} if measured.area_m2 else {})
    elif rig:
        bench = heliobench.load_bench(folder.file(rig))
        name = (
            visit.text("collector") if visit.text("collector") in bench.collectors else next(iter(bench.collectors), "")
        )
        table = with_one_collector(tomllib.loads(bench.text), name)
        then["panel_area"] = (
            "" if curve else visit.language.digits(f"{collector_of(bench, name=name).panel_area_m2:.6g}")
        )
    for key in _OF_ONE_PANEL if curve else ():
        table.get("collector", {}).get("construction", {}).pop(key, None)
    draft = rewritten("", {key: table[key] for key in _FROM_THE_TEST if table.get(key)}, {})
    name = visit.language(say("installation"))
    return {"go": visit.url("bench", draft=draft, need="year", then=json.dumps(then), name=name)}


def _shown_yield(visit: Visit, test: SavedTest) -> Reply:
    with stage(say("computing the year")):
        result = keeping.result_of(test, _YIELD)
    heat_gj = [month.useful_heat_gj for month in result.monthly]
    y = Axis.around(say("Heat, GJ"), [0, *heat_gj], upright=True)
    chart = {"y": y, "bars": bars([yield_text.MONTHS[month.month - 1] for month in result.monthly], heat_gj, y)}
    page = result_page(visit, "annual_result.html", test, result, action="annual", text=yield_text, chart=chart)
    return {"swap": {"annual": page}}


def _shown_sizing(visit: Visit, test: SavedTest) -> Reply:
    with stage(say("computing the year")):
        result = keeping.result_of(test, _SIZING)
    y = Axis.around(say("Solar fraction, %"), [0, 100], upright=True)
    counts, fractions = zip(*((str(row.panels), 100 * row.solar_fraction) for row in result.by_panels), strict=True)
    chart = {"y": y, "bars": bars(list(counts), list(fractions), y)}
    page = result_page(visit, "size_result.html", test, result, action="size", text=sizing_text, chart=chart)
    return {"swap": {"size": page}}


def _with_a_demand(action: Action, visit: Visit) -> Reply:
    """The hot water is given as a number of people, unless the request says otherwise."""
    demand = "volume" if visit.text("demand") == "volume" else "people"
    return action(replace(visit, fields={**visit.fields, "demand": [demand]}))


_OF_A_SIZING = actions_of("year", "size", _SIZING, _shown_sizing, ("yield",))
_OF_A_SIZING["size-report"] = partial(deliver, form=_SIZING, place="sizing")
_ACTIONS: dict[str, Action] = {
    "describe": describe,
    **actions_of("year", "annual", _YIELD, _shown_yield, ("sizing",)),
    "annual-report": partial(deliver, form=_YIELD, place="yield"),
    **{name: partial(_with_a_demand, action) for name, action in _OF_A_SIZING.items()},
}
SCREENS = [
    Screen(
        "year",
        year_page,
        _ACTIONS,
        [*_YIELD.controls, *_SIZING.controls],
        link=say("Yield and sizing"),
        place=3,
        guide_page=11,
    )
]
