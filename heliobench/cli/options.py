"""The options that several commands share."""

from collections.abc import Callable
from functools import reduce
from pathlib import Path
from typing import Any

import click

from daq.common.errors import InputError
from daq.parsing.text import parse_number


class _Number(click.ParamType):  # type: ignore[type-arg]
    name = "number"

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return parse_number(str(value))
        except InputError as error:
            self.fail(str(error), param, ctx)


def _remember_debug(ctx: click.Context, _: click.Parameter, value: bool) -> None:
    ctx.meta["debug"] = ctx.meta.get("debug") or value


NUMBER = _Number()
PATH = click.Path(path_type=Path, readable=False)
debug_option = click.option(
    "--debug", is_flag=True, expose_value=False, callback=_remember_debug, help="Show a traceback on failure."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
bench_option = click.option("--bench", metavar="BENCH", help="The bench file. A run has its own; this replaces it.")
tolerance_option = click.option(
    "--tolerance", "tolerance_pct", type=NUMBER, default=5, show_default=True, help="In % of the model's value."
)


def together(*options: Callable[[Any], Any]) -> Callable[[Any], Any]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


window_options = together(
    click.option("--from", "start", metavar="T", help="The window's start: 12:30 or 2025-03-20T12:30, site time."),
    click.option("--to", "end", metavar="T", help="The window's end, included."),
)
language_option = click.option("--lang", type=click.Choice(["en", "pt"]), default="en", help="The report's language.")
report_options = together(
    click.option("--pdf", is_flag=True, help="Write report.pdf too."),
    click.option("--docx", is_flag=True, help="Write report.docx too, for Word."),
    click.option("--full", is_flag=True, help="Add the appendices, and set no limit of pages."),
    language_option,
    click.option("--no-report", is_flag=True, help="Write nothing; with --out, only results.json."),
)
folder_option = click.option(
    "--out", type=PATH, metavar="DIR", help="The report's folder.  [default: named after DATA]"
)
live_options = together(
    click.option("--live", is_flag=True, help="Serve a page with readings, plots and alarms."),
    click.option("--port", type=int, metavar="N", help="The page's port; 0 takes any.  [default: 8765]"),
    click.option("--host", metavar="H", help="Serve other devices too, behind a token: 0.0.0.0 for a phone."),
)
flow_readings_option = click.option(
    "--flow-readings", type=PATH, metavar="FILE", help="The readings of a meter read by eye."
)
operating_point_options = together(
    click.option("--irradiance", "irradiance_w_m2", type=NUMBER, metavar="W_M2", help="In the collector's plane."),
    click.option("--inlet", "inlet_c", type=NUMBER, metavar="C", help="The fluid's inlet temperature."),
    click.option("--ambient", "ambient_c", type=NUMBER, metavar="C", help="The air's temperature."),
    click.option("--wind", "wind_m_s", type=NUMBER, metavar="M_S", help="The wind speed."),
    click.option("--flow", "flow_kg_s", type=NUMBER, metavar="KG_S", help="The whole collector's mass flow."),
)
weather_option = click.option(
    "--weather",
    type=PATH,
    multiple=True,
    metavar="FILE",
    help="Hourly EPW, TMY3, INMET, NASA POWER, NSRDB or PVGIS. Repeat it, or name a folder, for more years.  "
    "[default: the bench's climate]",
)
sky_option = click.option(
    "--sky", type=click.Choice(["hay-davies", "isotropic"]), help="[default: the bench file's, or hay-davies]"
)
