"""Lists the test points that a steady-state test still needs to meet its profile."""

import numpy as np

from daq.common.sentences import say
from model.base import Array

_NEAR_AMBIENT_K = 3.0
_TOP_LEVEL_C = 70.0


def missing_points(inlet_c: Array, excess_k: Array, levels: list[np.ndarray], limits: dict[str, float]) -> list[str]:
    """The points that the profile still asks for."""
    wanted, centres_c = int(limits["points_per_level"]), [float(inlet_c[level].mean()) for level in levels]
    missing = [(centre_c, wanted - level.size) for centre_c, level in zip(centres_c, levels, strict=True)]
    if np.abs(excess_k).min() > _NEAR_AMBIENT_K and excess_k.min() > 0:
        centres_c.append(float(np.mean(inlet_c - excess_k)))
        missing.append((centres_c[-1], wanted))
    while len(centres_c) < limits["levels"]:
        ordered = sorted(centres_c)
        widest = int(np.argmax(np.diff(ordered)))
        between_c = (ordered[widest] + ordered[widest + 1]) / 2
        centres_c.append(_TOP_LEVEL_C if ordered[-1] < _TOP_LEVEL_C - 15 else between_c)
        missing.append((centres_c[-1], wanted))
    return [
        say("one more point near {inlet:.0f} °C", inlet=centre_c)
        if count == 1
        else say("{count} more points near {inlet:.0f} °C", count=count, inlet=centre_c)
        for centre_c, count in sorted(missing)
        if count > 0
    ]
