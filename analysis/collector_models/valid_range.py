"""Warns where a model is used outside the conditions that it was made for."""

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.uncertainty.measurement_function import Inputs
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


def limit_text(collector: Collector, key: str) -> str:
    """Say why conditions are outside the range. An added model may give its own words in place of a key."""
    if key == "tested_range" and collector.curve and (tested_k := collector.curve.tested_k):
        return say("it was tested from {low:.0f} to {high:.0f} K above the air", low=tested_k[0], high=tested_k[1])
    return _LIMITS.get(key, key)


def outside_range(title: str, limits: dict[str, Mask], shape: tuple[int, ...]) -> list[str]:
    counts = {why: int(np.broadcast_to(mask, shape).sum()) for why, mask in limits.items()}
    return [
        say(
            "Outside the range of {model}{where}: {why}.",
            model=title,
            where=say(", at {count} of {total} points", count=count, total=shape[0]) if shape[0] > 1 else "",
            why=_LIMITS.get(why, why),
        )
        for why, count in counts.items()
        if count
    ]


def plate_beyond_stagnation(collector: Collector, solver: HottelWhillierBliss, x: Inputs) -> list[str]:
    """Whether the given plate temperature is one that neither this sun nor this inlet can give."""
    plate_c, stagnation_c = np.broadcast_arrays(x["plate"], solver.solve(collector, x, stagnant=True).plate_c)
    beyond = plate_c > np.maximum(stagnation_c, x["inlet"]) + _PLATE_SLACK_K
    if not beyond.any():
        return []
    return [
        say(
            "A plate at {plate:.0f} °C is not possible here: with no flow at all, this collector stagnates at "
            "{stagnation:.0f} °C. An efficiency from that plate temperature means nothing. Check the temperature.",
            plate=plate_c[beyond].min(),
            stagnation=stagnation_c[beyond].max(),
        )
    ]
