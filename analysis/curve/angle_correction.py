"""Corrects steady points for the sun's angle, by the best incidence modifier that the bench file gives."""

import numpy as np

from analysis.collector.assumed_numbers import B0_UNCERTAINTY, INCIDENCE_MODIFIER
from analysis.collector.collector import Collector
from analysis.measurement.sunlight import diffuse_share, sun_incidence_deg
from analysis.uncertainty.linearisation import Source
from analysis.uncertainty.measurement_function import Inputs
from daq.common.sentences import say
from model import rating
from model.base import Values

TYPICAL_B0 = "typical_b0"  # among the inputs
TYPICAL_B0_SOURCE = Source(
    INCIDENCE_MODIFIER,
    say("typical value"),
    {TYPICAL_B0: np.full((1, 1), B0_UNCERTAINTY)},
    B0_UNCERTAINTY,
    origin="assumed",
)
_SQUARE_ON_DEG = 1.0


def steady_modifier(collector: Collector | None, x: Inputs) -> Values:
    """The gain at each point's angle, over that with the same light square on. Only the beam has an angle."""
    angle_deg = sun_incidence_deg(x)
    if np.max(angle_deg) < _SQUARE_ON_DEG:
        return 1.0
    stated = collector and collector.stated_modifier
    kb = stated.at(x, angle_deg) if stated else rating.b0_modifier(angle_deg, x[TYPICAL_B0])
    return 1 - (1 - kb) * (1 - np.nan_to_num(diffuse_share(x), nan=rating.BLUE_SKY_DIFFUSE_SHARE))


def correction_notes(collector: Collector | None, x: Inputs) -> list[str]:
    if (angle_deg := float(np.max(sun_incidence_deg(x)))) < _SQUARE_ON_DEG:
        return []
    if stated := collector and collector.stated_modifier:
        rated = stated.origin == "rating"
        origin = say("the rating's incidence modifier") if rated else say("the construction's incidence modifier")
    else:
        origin = say(
            "a typical incidence modifier, b0 = {b0:g}, whose standard uncertainty of {u:g} is in the budget",
            b0=float(x[TYPICAL_B0]),
            u=B0_UNCERTAINTY,
        )
    correction_pct = 100 * float(np.max(np.abs(1 - steady_modifier(collector, x))))
    if collector and collector.bench.lamps:
        return [
            say(
                "The lamps stood {angle:.0f}° off the normal. The fit corrects the points for that, by "
                "{correction:.1f} %, with {origin}.",
                angle=angle_deg,
                correction=correction_pct,
                origin=origin,
            )
        ]
    return [
        say(
            "The sun was up to {angle:.0f}° off the normal. The fit corrects the points for that, by up to "
            "{correction:.1f} %, with {origin}.",
            angle=angle_deg,
            correction=correction_pct,
            origin=origin,
        )
    ]
