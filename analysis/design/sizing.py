"""Collector area and panel count: Ríspoli's short formula, with the full isotropic model beside it."""

from dataclasses import dataclass
from typing import Any

from analysis.checks.bench_numbers import facing_warnings, off_equator_deg
from analysis.options.designing import ShortFormulaSettings
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import say
from model import climate, sizing
from model.defaults import SHORT_FORMULA_TILT_DEG

_BRAZIL_DEG = (-34, 6)
_DISAGREEMENT = 0.10


@dataclass(frozen=True)
class Size:
    irradiation_kwh_m2_day: float
    area_m2: float
    panels: int


@dataclass(frozen=True)
class Sizing(Size, HasMessages):
    """An array's size by the short formula, which knows no tilt or azimuth. `full_model` is for `conditions`."""

    full_model: Size
    demand_kwh_day: float
    conditions: dict[str, float]
    warnings: list[Message]
    assumptions: list[str]

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        return {"panels": int(self.panels), "area_m2": float(self.area_m2)}


def size(settings: ShortFormulaSettings) -> Sizing:
    at: dict[str, float] = {
        name: value for name in ShortFormulaSettings.options if (value := settings.taken(name)) is not None
    }
    latitude_deg = at["latitude_deg"]
    at.setdefault("azimuth_deg", 180.0 if latitude_deg > 0 else 0.0)
    notes = _set_clearness(at)
    demand_kwh = sizing.demand_kwh_day(at["volume_l"], at["rise_k"], at["losses_pct"] / 100)

    def sized(irradiation_kwh_m2: float) -> Size:
        area_m2 = sizing.area_m2(demand_kwh, at["efficiency"], irradiation_kwh_m2)
        return Size(irradiation_kwh_m2, area_m2, sizing.panels(area_m2, at["panel_area_m2"], at["round_down_below"]))

    plane = (at["tilt_deg"], at["azimuth_deg"], at["ground_reflectance"])
    short = sized(sizing.short_irradiation_kwh_m2_day(latitude_deg, at["clearness"]))
    full = sized(sizing.isotropic_irradiation_kwh_m2_day(latitude_deg, at["clearness"], *plane))
    notes.append(
        say("The area meets the demand on the year's mean day. In winter it falls short, and a backup is needed.")
    )
    return Sizing(
        **vars(short),
        full_model=full,
        demand_kwh_day=demand_kwh,
        conditions=at,
        warnings=_warnings(at, short, full),
        assumptions=notes,
    )


def _set_clearness(at: dict[str, float]) -> list[str]:
    if ("clearness" in at) == ("sunshine_h" in at):
        raise InputError.of(
            "clearness_or_sunshine",
            "Give either {OPTION:clearness} or {OPTION:sunshine-hours}.",
            "With no local figure, Ríspoli suggests {OPTION:clearness 0.5} for Brazil.",
        )
    local = at.keys() & {"angstrom_a", "angstrom_b"}
    if local and (len(local) == 1 or "clearness" in at):
        raise InputError.of(
            "angstrom_incomplete",
            "{OPTION:angstrom-a} and {OPTION:angstrom-b} go together, and with {OPTION:sunshine-hours}.",
            "Give all three.",
        )
    if "clearness" in at:
        return []
    day_h = sizing.mean_day_length_h(at["latitude_deg"])
    if at["sunshine_h"] > day_h:
        raise InputError.of(
            "sunshine_longer_than_day",
            "The mean day lasts {day_h:.1f} h, so it cannot have {sunshine_h:g} h of sunshine.",
            "Give the year's mean, in hours a day.",
            day_h=day_h,
            sunshine_h=at["sunshine_h"],
        )
    a, b = (at["angstrom_a"], at["angstrom_b"]) if local else sizing.glover_mcculloch(at["latitude_deg"])
    clearness = sizing.angstrom_clearness(at["sunshine_h"], day_h, a, b)
    if not 0 < clearness <= 1:
        raise InputError.of(
            "clearness_impossible",
            "These give a clearness of {clearness:.2f}, outside 0 to 1.",
            "Check Ångström's a and b.",
            clearness=clearness,
        )
    at |= {"clearness": clearness, "angstrom_a": a, "angstrom_b": b}
    origin = "" if local else say(" (Glover and McCulloch; local ones are better)")
    return [
        say(
            "The clearness follows from Ångström's equation, with a = {a:.3f} and b = {b:.3f}{origin}.",
            a=a,
            b=b,
            origin=origin,
        )
    ]


def _warnings(at: dict[str, float], short: Size, full: Size) -> list[Message]:
    latitude_deg, (low, high) = at["latitude_deg"], climate.CLEARNESS_RANGE
    outside = {
        say("is for a tilt of 17°, not {tilt_deg:g}°", tilt_deg=at["tilt_deg"]): (
            abs(at["tilt_deg"] - SHORT_FORMULA_TILT_DEG) > 5
        ),
        say("is for a collector that faces within 45° of the equator's direction"): (
            off_equator_deg(latitude_deg, at["azimuth_deg"]) > 45
        ),
        say("is for Brazil's latitudes, from 34° south (-34) to 6° north"): (
            not _BRAZIL_DEG[0] <= latitude_deg <= _BRAZIL_DEG[1]
        ),
        say("was checked only up to 5000 litres"): at["volume_l"] > 5000,
    }
    excess = short.irradiation_kwh_m2_day / full.irradiation_kwh_m2_day - 1
    differs = say("gives {percent:.0f} % more irradiation than the full model", percent=100 * excess)
    if excess <= 0:
        differs = say("gives {percent:.0f} % less irradiation than the full model", percent=-100 * excess)
    outside[differs] = abs(excess) > _DISAGREEMENT
    warnings = [
        warn("short_formula_unfit", "The short formula {why}.", "Use the full model's area.", why=why)
        for why, holds in outside.items()
        if holds
    ]
    if not low <= at["clearness"] <= high:
        warnings.append(
            warn(
                "clearness_unusual",
                "A year's clearness of {clearness:.2f} is unusual: nearly all lie from {low} to {high}.",
                clearness=at["clearness"],
                low=low,
                high=high,
            )
        )
    return warnings + losses_warnings(at["losses_pct"]) + facing_warnings(latitude_deg, at["azimuth_deg"])


def losses_warnings(losses_pct: float) -> list[Message]:
    text = warn(
        "losses_look_like_fraction",
        "The losses are {losses_pct:g} %.",
        "They are given in percent: 15, not 0.15.",
        losses_pct=losses_pct,
    )
    return [text] if 0 < losses_pct < 1 else []
