"""The doubt about a measured curve beyond the temperatures that it was measured at."""

from collections.abc import Sequence

import numpy as np

from analysis.uncertainty.linearisation import Source
from daq.common.sentences import say
from model.base import Values
from model.rating import heat_loss_w_m2

EXTRAPOLATION = "extrapolation"  # among the inputs: the error in standard deviations, so 0
# The losses are no true parabola, as radiation goes with the fourth power. This share is our own allowance.
_SHARE = 0.1

EXTRAPOLATION_SOURCE = Source(
    say("the losses beyond the tested temperatures"),
    say("a tenth of their change from the nearest one tested"),
    {EXTRAPOLATION: np.ones((1, 1))},
    1.0,
    origin="assumed",
)


def extrapolation_u_w_m2(a1: Values, a2: Values, excess_k: Values, tested_k: Sequence[float]) -> Values:
    """The standard uncertainty that the curve's form adds to its power. It is zero within `tested_k`."""
    nearest_k = np.clip(excess_k, tested_k[0], tested_k[1])
    return _SHARE * np.abs(heat_loss_w_m2(a1, a2, 0.0, excess_k) - heat_loss_w_m2(a1, a2, 0.0, nearest_k))
