"""Warns where a collector is outside its model's range, or gets hotter than it can be or than its materials bear."""

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.uncertainty.measurement_function import Inputs
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Mask

_PLATE_SLACK_K = 2.0
# By the keys of `Heat.limits`.
_LIMITS = {
    "cold_plate": say("the plate is colder than the air"),
    "hot_plate": say("the plate is above 200 °C"),
    "wind": say("the wind is above 10 m/s"),
    "plate_emittance": say("the plate's emittance is not between 0.1 and 0.95"),
    "tilt": say("the tilt is above 75°"),
    "infrared_cover": say("it takes the cover as opaque to infrared"),
    "cold_sky": say("it takes the sky at air temperature"),
    "fluid": say("the fluid is beyond its known properties"),
}
# The usual reference for stagnation, in still air.
_HOT_DAY = {"irradiance": 1000.0, "ambient": 30.0, "wind": 0.0, "incidence_deg": 0.0, "sky_below_air_k": 0.0}
_PARTS = {
    "cover": say("the cover"),
    "plate": say("the plate"),
    "tube": say("the tube"),
    "insulation": say("the insulation"),
}


def limit_text(collector: Collector, key: str) -> str:
    """Say why conditions are outside the range. An added model may give its own words in place of a key."""
    if key == "tested_range" and collector.curve and (tested_k := collector.curve.tested_k):
        return say("it was tested from {low:.0f} to {high:.0f} K above the air", low=tested_k[0], high=tested_k[1])
    return _LIMITS.get(key, key)


def outside_range(title: str, limits: dict[str, Mask], shape: tuple[int, ...], model_key: str = "") -> list[Message]:
    counts = {why: int(np.broadcast_to(mask, shape).sum()) for why, mask in limits.items()}
    return [
        warn(
            "outside_model_range",
            "Outside the range of {model}{where}: {why}.",
            model_key=model_key,
            model=title,
            where=say(", at {count} of {total} points", count=count, total=shape[0]) if shape[0] > 1 else "",
            why=_LIMITS.get(why, why),
        )
        for why, count in counts.items()
        if count
    ]


def plate_beyond_stagnation(collector: Collector, solver: HottelWhillierBliss, x: Inputs) -> list[Message]:
    """Warn of a given plate temperature that neither this sun nor this inlet can give."""
    plate_c, stagnation_c = np.broadcast_arrays(x["plate"], solver.solve(collector, x, stagnant=True).plate_c)
    beyond = plate_c > np.maximum(stagnation_c, x["inlet"]) + _PLATE_SLACK_K
    if not beyond.any():
        return []
    return [
        warn(
            "plate_above_stagnation",
            "A plate at {plate:.0f} °C is not possible here: with no flow at all, this collector stagnates at "
            "{stagnation:.0f} °C. An efficiency from that plate temperature means nothing.",
            "Check the temperature.",
            plate=plate_c[beyond].min(),
            stagnation=stagnation_c[beyond].max(),
        )
    ]


def service_warnings(
    collector: Collector, solver: HottelWhillierBliss, x: Inputs, on_a_hot_day_only: bool = False
) -> list[Message]:
    """Warn where stagnation passes a material's limit: in the weather of `x`, or else on a hot and still day.

    The tubes and the insulation's inner face are taken at the plate's temperature.
    """
    section = collector.construction
    limits_c = {part: limit for part in _PARTS if (limit := getattr(section, f"{part}_service_limit_c")) is not None}
    warnings: dict[str, Message] = {}
    cases = [(say("in these conditions"), {}), (say("at 1000 W/m², in still air at 30 °C,"), _HOT_DAY)]
    for where, weather in cases[on_a_hot_day_only:]:
        state = solver.solve(collector, {**x, **weather}, stagnant=True)
        for part, limit_c in limits_c.items():
            if part == "cover" and not state.covers_c:
                warnings[part] = warn(
                    "cover_limit_not_checked",
                    "The cover's service limit is not checked: only the resistance model has a cover.",
                )
            elif (hottest_c := np.max(state.covers_c[0] if part == "cover" else state.plate_c)) > limit_c:
                material = getattr(section, f"{part}_material")
                warnings.setdefault(
                    part,
                    warn(
                        "service_limit_passed",
                        "With no flow {where} {part}{material} reaches {hottest:.0f} °C, past its service limit of "
                        "{limit:g} °C.",
                        "Choose another material, or keep the collector from stagnating.",
                        where=where,
                        part=_PARTS[part],
                        material=f" ({material})" if material else "",
                        hottest=hottest_c,
                        limit=limit_c,
                    ),
                )
    return list(warnings.values())
