"""The options of what needs no test: an operating point, a year's yield, a sizing and a curve's export."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Any, get_args

from analysis.options.testing import COLLECTOR, TOLERANCE
from daq.common.sentences import say
from daq.options.kinds import NUMBER, SWITCH, TEXT, Converted
from daq.options.option import FRACTION, PURE_NUMBER, Limits, like, option, required
from daq.options.option_set import OptionSet
from model.defaults import GROUND_REFLECTANCE, SHORT_FORMULA_TILT_DEG, STANDARD_TANK_L_M2, Criterion, SkyModel

DEFAULT_FLOW_KG_S_M2 = 0.02
COLDEST_MAINS_C = 5.0
_OF_THE_BENCH = say("the bench file's")
_GLOVER = say("Glover and McCulloch's")
_OF_THE_EMULATION = say("that of the bench file's emulation")


def _number(flag: str, title: str, help: str, unit: str, low: float, high: float, **more: Any) -> Any:
    return option(flag, NUMBER, title, help, unit, Limits(low, high), **more)


def _of_the_bench_or(value: float | str) -> dict[str, Any]:
    return {"fallback": value, "if_unset": say("the bench file's, or else {value}", value=value)}


_IRRADIANCE = _number(
    "--irradiance", say("Irradiance"), say("The irradiance in the collector's plane."), "W/m²", 0, 2000
)
_INLET = _number("--inlet", say("Inlet temperature"), say("The fluid's temperature at the inlet."), "°C", -50, 200)
_AMBIENT = _number("--ambient", say("Air temperature"), say("The temperature of the air around."), "°C", -60, 60)
_WIND = _number("--wind", say("Wind speed"), say("The speed of the wind at the collector."), "m/s", 0, 60)
_FLOW = _number("--flow", say("Mass flow"), say("The mass flow through the whole collector."), "kg/s", 0, 1000)
_TILT = _number("--tilt", say("Tilt"), say("The tilt from the horizontal."), "°", 0, 90, if_unset=_OF_THE_BENCH)
_AZIMUTH = _number(
    "--azimuth",
    say("Azimuth"),
    say("The compass bearing that the collector faces: 0 north, 180 south."),
    "°",
    0,
    360,
    if_unset=_OF_THE_BENCH,
)
_GROUND = _number(
    "--ground-reflectance",
    say("Ground reflectance"),
    say("The share of the light that the ground reflects."),
    FRACTION,
    0,
    1,
    **_of_the_bench_or(GROUND_REFLECTANCE),
)
_VOLUME = _number("--volume", say("Hot water in a day"), say("The hot water that is used in a day."), "L", 1, 1e7)
_LOSSES = _number(
    "--losses", say("Tank and pipe loss"), say("What the tank and the pipes add to the demand."), "%", 0, 200
)
_PANEL_AREA = _number("--panel-area", say("Area of one panel"), say("The area of one panel."), "m²", 0.1, 50)


class ModelSettings(OptionSet):
    _: KW_ONLY
    irradiance_w_m2: float | None = _IRRADIANCE
    inlet_c: float | None = _INLET
    ambient_c: float | None = _AMBIENT
    wind_m_s: float | None = _WIND
    flow_kg_s: float | None = like(_FLOW, instead_of="flow_kg_s_m2")
    flow_kg_s_m2: float | None = option(
        "--flow-per-area",
        NUMBER,
        say("Flow for each m²"),
        say("The mass flow for each m² of collector, in place of the whole flow."),
        "kg/(s m²)",
        instead_of="flow_kg_s",
    )
    plate_c: float | None = _number(
        "--plate",
        say("Mean plate temperature"),
        say("A mean plate temperature at which to take the losses."),
        "°C",
        -60,
        400,
        if_unset=say("the one found by iteration"),
    )
    tilt_deg: float | None = _TILT
    incidence_deg: float | None = _number(
        "--incidence", say("Incidence"), say("The beam's angle from the collector's normal."), "°", 0, 90, fallback=0
    )
    sky_below_air_k: float | None = _number(
        "--sky-below-air",
        say("Sky below the air"),
        say("How much colder the sky is than the air."),
        "K",
        0,
        60,
        **_of_the_bench_or(0),
    )
    sweep: Converted[str | Sequence[str] | None, tuple[str, ...]] = option(
        "--sweep",
        TEXT,
        say("Sweep"),
        say(
            "A condition or a number of the construction to vary: a range with its steps, such as plate=30:120:19, or "
            "a list, such as tilt=0,20,45. A second sweep gives a family of curves, and a third gives panels."
        ),
        many=True,
        metavar="KEY=A:B:N|KEY=A,B,C",
    )
    steps: bool = option(
        "--steps",
        SWITCH,
        say("Show the calculation line by line"),
        say("Give the calculation line by line, so that it can be checked by hand."),
        default=False,
    )
    collector: str | None = COLLECTOR


class BudgetSettings(OptionSet):
    _: KW_ONLY
    irradiance_w_m2: float | None = like(_IRRADIANCE, limits=Limits(0, 2000, above=True), fallback=1000.0)
    inlet_c: float | None = like(_INLET, limits=None, if_unset=_OF_THE_EMULATION)  # the fluid's range limits it
    ambient_c: float | None = like(_AMBIENT, if_unset=_OF_THE_EMULATION)
    wind_m_s: float | None = like(_WIND, **_of_the_bench_or(3.0))
    flow_kg_s: float | None = like(_FLOW, limits=Limits(0, 1000, above=True), if_unset=_OF_THE_EMULATION)
    tolerance_pct: float = TOLERANCE
    collector: str | None = like(COLLECTOR, if_unset=say("the first"))


class InstallationSettings(OptionSet):
    """How a collector is mounted and run through a year. The result states each value that was assumed."""

    _: KW_ONLY
    model: str | None = option(
        "--model",
        TEXT,
        say("Model"),
        say("A model's key, such as resistance, empirical or rated."),
        if_unset=say("the first of these that can run"),
        instead_of="curve",
    )
    flow_kg_s: float | None = like(
        _FLOW,
        help=say("The mass flow through the bench file's area of collector."),
        limits=Limits(1e-6, 1000),
        if_unset=say("{value:g} for each m²", value=DEFAULT_FLOW_KG_S_M2),
    )
    tilt_deg: float | None = _TILT
    azimuth_deg: float | None = _AZIMUTH
    ground_reflectance: float | None = _GROUND
    sky: SkyModel | None = option(
        "--sky",
        TEXT,
        say("Sky model"),
        say("How the sky's diffuse light is spread."),
        if_unset=_OF_THE_BENCH,
        choices={name: name for name in get_args(SkyModel)},
    )


class YearSettings(InstallationSettings):
    _: KW_ONLY
    inlet_c: float | None = like(_INLET, help=say("The fluid's temperature at the inlet, all year."), fallback=40.0)
    best_by: Criterion | None = option(
        "--best-by",
        TEXT,
        say("Aim of the best tilt"),
        say("What the best tilt makes largest."),
        fallback="heat",
        choices={name: name for name in get_args(Criterion)},
    )


class DemandSettings(OptionSet):
    """The hot water that a system must give, its tank and its panels."""

    _: KW_ONLY
    volume_l: float | None = like(_VOLUME, instead_of="people")
    people: float | None = _number(
        "--people",
        say("Number of people"),
        say("How many use it, in place of the day's volume."),
        PURE_NUMBER,
        1,
        1e5,
        instead_of="volume_l",
    )
    per_person_l: float | None = _number(
        "--per-person", say("Each person's day"), say("One person's hot water in a day."), "L", 1, 1000, fallback=50.0
    )
    hot_c: float | None = _number(
        "--hot", say("Hot water temperature"), say("The water's temperature at the tap."), "°C", 25, 95, fallback=45.0
    )
    mains_c: float | None = _number(
        "--mains",
        say("Cold water temperature"),
        say("The temperature of the mains water."),
        "°C",
        0,
        45,
        if_unset=say("each month's mean air temperature, and at least {least:g}", least=COLDEST_MAINS_C),
    )
    tank_l: float | None = _number(
        "--tank",
        say("Tank volume"),
        say("The volume of the storage tank."),
        "L",
        10,
        1e8,
        if_unset=say("{value:g} for each m²", value=STANDARD_TANK_L_M2),
    )
    losses_pct: float | None = like(_LOSSES, fallback=0.0)
    target_fraction: float | None = _number(
        "--target",
        say("Share from the sun"),
        say("The share of the year's demand that the sun should give."),
        FRACTION,
        0.05,
        0.99,
        fallback=0.7,
    )
    panel_area_m2: float | None = like(_PANEL_AREA, if_unset=say("the collector's, divided by its number of panels"))
    tested_panel: bool = option(
        "--tested-panel",
        SWITCH,
        say("Panels like the tested one"),
        say("Where no panel's area is given, take that on which the curve was measured."),
        default=False,
    )


class ShortFormulaSettings(OptionSet):
    """The fallbacks are those of Ríspoli, Montaute and Cassuci (2015)."""

    _: KW_ONLY
    latitude_deg: float = required(
        _number("--latitude", say("Latitude"), say("The site's latitude, negative in the south."), "°", -89, 89)
    )
    volume_l: float = required(_VOLUME)
    clearness: float | None = _number(
        "--clearness",
        say("Clearness index"),
        say("The year's mean clearness index, such as 0.5."),
        FRACTION,
        0.01,
        1,
        instead_of="sunshine_h",
    )
    sunshine_h: float | None = _number(
        "--sunshine-hours",
        say("Sunshine"),
        say("The mean day's sunshine, in place of the clearness."),
        "h",
        0,
        24,
        instead_of="clearness",
    )
    angstrom_a: float | None = _number(
        "--angstrom-a",
        say("Ångström's a"),
        say("Ångström's a, for the hours of sunshine."),
        FRACTION,
        0,
        1,
        if_unset=_GLOVER,
    )
    angstrom_b: float | None = _number(
        "--angstrom-b",
        say("Ångström's b"),
        say("Ångström's b, given together with a."),
        FRACTION,
        0,
        1,
        if_unset=_GLOVER,
    )
    azimuth_deg: float | None = like(_AZIMUTH, if_unset=say("the equator's direction"))
    tilt_deg: float | None = like(_TILT, if_unset="", fallback=SHORT_FORMULA_TILT_DEG)
    rise_k: float | None = _number(
        "--rise", say("Temperature rise"), say("How much the water is warmed."), "K", 1, 100, fallback=35.0
    )
    losses_pct: float | None = like(_LOSSES, fallback=15.0)
    efficiency: float | None = _number(
        "--efficiency", say("Efficiency"), say("The collector's mean efficiency."), FRACTION, 0.01, 1, fallback=0.6
    )
    panel_area_m2: float | None = like(_PANEL_AREA, fallback=1.22)
    round_down_below: float | None = _number(
        "--round-down-below",
        say("Part of a panel that is dropped"),
        say("A part of a panel that is smaller than this is dropped."),
        FRACTION,
        0,
        1,
        fallback=0.3,
    )
    ground_reflectance: float | None = like(_GROUND, if_unset="")


class HandoverSettings(OptionSet):
    _: KW_ONLY
    name: str | None = option(
        "--name", TEXT, say("Name"), say("The collector's name in the two programs."), if_unset=_OF_THE_BENCH
    )
    gross_area_m2: float | None = _number(
        "--gross-area",
        say("Gross area"),
        say("The outer area of what was tested."),
        "m²",
        0.05,
        1e5,
        if_unset=say("the curve's, or else the tested area with a warning"),
    )
    flow_kg_s: float | None = like(
        _FLOW,
        help=say("The flow for which the curve is referred to the inlet."),
        limits=None,  # they depend on the area
        if_unset=say("the test's, or else {value:g} for each m²", value=DEFAULT_FLOW_KG_S_M2),
    )
    b0: float | None = _number(
        "--b0", "b0", say("The incidence coefficient, for a steady curve."), PURE_NUMBER, 0, 0.5, **_of_the_bench_or(0)
    )
