"""Warns where a model is used outside the conditions that it was made for."""

import numpy as np

from daq.translation.sentences import say
from model.base import Mask

TYPICAL_CAPACITY_J_M2K = 10_000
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
