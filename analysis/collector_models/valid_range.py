"""Warns where a model is used outside the conditions that it was made for."""

import numpy as np

from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.common.sentences import say
from model.base import Mask

_PLATE_SLACK_K = 2.0
# The words of model/, which knows no languages.
RANGE_LIMITS: dict[str, str] = {
    why: why
    for why in (
        say("the plate is colder than the air"),
        say("the plate is above 200 °C"),
        say("the wind is above 10 m/s"),
        say("the plate's emittance is not between 0.1 and 0.95"),
        say("the tilt is above 75°"),
        say("it takes the cover as opaque to infrared"),
        say("it takes the sky at air temperature"),
        say("the fluid is beyond its known properties"),
    )
}


def outside_range(title: str, limits: dict[str, Mask], shape: tuple[int, ...]) -> list[str]:
    counts = {why: int(np.broadcast_to(mask, shape).sum()) for why, mask in limits.items()}
    return [
        say(
            "Outside the range of {model}{where}: {why}.",
            model=title,
            where=say(", at {count} of {total} points", count=count, total=shape[0]) if shape[0] > 1 else "",
            why=RANGE_LIMITS.get(why, why),
        )
        for why, count in counts.items()
        if count
    ]


def plate_beyond_stagnation(bench: Bench, solver: HottelWhillierBliss, x: Inputs) -> list[str]:
    """Whether the given plate temperature is one that neither this sun nor this inlet can give."""
    plate_c, stagnation_c = np.broadcast_arrays(x["plate"], solver.solve(bench, x, stagnant=True).plate_c)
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
