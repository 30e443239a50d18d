"""The errors that lamps add to the irradiance: their light is uneven, and they radiate heat that no pyranometer reads.

Neither is corrected. Both are errors of the light that reaches the absorber, so they shift the input `irradiance`.
"""

import math
from dataclasses import dataclass

import numpy as np

from analysis.collector.collector import Collector
from analysis.uncertainty.linearisation import Source
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.light import USUAL_LONGWAVE_PCT, USUAL_UNIFORMITY_PCT, LightSection
from daq.bench.uncertain_numbers import DIVISORS, Distribution, Origin
from daq.common.sentences import say
from model.longwave import black_body_w_m2

UNDER_LAMPS = "under_lamps"  # It is among the inputs of such a test.
DIFFUSE_U = 0.1  # of a diffuse share that is assumed

# The light that gives as much heat as 1 W/m² of long-wave radiation, by whether the collector is glazed. A cover
# absorbs 0.88 of the radiation, and in a room's slow air about 0.4 of that heat reaches the plate. (τα) is about 0.85.
_LONGWAVE_AS_LIGHT = {True: 0.4, False: 1.0}
_MOVED = 0.15  # the share of these errors that is new in each test, as the collector is put back in its place
_LAMPS = say("the lamps")


@dataclass(frozen=True)
class LampError:
    source: Source
    note: str


def lamp_errors(collector: Collector, lamps: LightSection, x: Inputs) -> list[LampError]:
    return [_unevenness(collector, lamps, x), _longwave(collector, lamps, x)]


def _unevenness(collector: Collector, lamps: LightSection, x: Inputs) -> LampError:
    name, maps = say("uneven light"), [each.map_w_m2 for each in collector.bench.with_role("irradiance").values()]
    if all(maps):
        readings_w_m2 = np.concatenate([row for rows in maps if rows for row in rows])
        mean_w_m2, count = readings_w_m2.mean(), readings_w_m2.size
        note = say(
            "The irradiance is the mean over the collector, by a map of {count} places. They read from {low:.0f} to "
            "{high:.0f} W/m², which is up to {spread:.1f} % from their mean.",
            count=count,
            low=readings_w_m2.min(),
            high=readings_w_m2.max(),
            spread=100 * np.abs(readings_w_m2 / mean_w_m2 - 1).max(),
        )
        # As for places that were chosen at random. An even grid does better on a smooth field.
        share = float(readings_w_m2.std(ddof=1) / mean_w_m2 / math.sqrt(count))
        return LampError(_source(name, share, x, "data", "normal", count - 1), note)
    stated = lamps.uniformity_pct is not None
    limit_pct = USUAL_UNIFORMITY_PCT if lamps.uniformity_pct is None else lamps.uniformity_pct
    note = (
        say("The irradiance at one place is within ±{limit:g} % of the mean over the collector.", limit=limit_pct)
        if stated
        else say(
            "The lamps' light was not mapped. The irradiance at one place is assumed to be within ±{limit:g} % of the "
            "mean over the collector.",
            limit=limit_pct,
        )
    )
    share = limit_pct / 100 / DIVISORS["rectangular"]
    return LampError(_source(name, share, x, "bench file" if stated else "assumed"), note)


def _longwave(collector: Collector, lamps: LightSection, x: Inputs) -> LampError:
    """The radiation can only add heat. Its standard uncertainty is its root mean square, from zero to its limit."""
    origin: Origin = "assumed" if lamps.longwave_pct is None else "bench file"
    limit_pct = USUAL_LONGWAVE_PCT if lamps.longwave_pct is None else lamps.longwave_pct
    share = limit_pct / 100 / DIVISORS["rectangular"]
    if (
        "longwave" in x
        and "ambient" in x
        and np.isfinite(extra_w_m2 := x["longwave"] - black_body_w_m2(x["ambient"])).any()
    ):
        share = abs(float(np.nanmean(extra_w_m2))) / max(float(np.nanmean(x["irradiance"])), 1.0)
        origin, limit_pct = "data", 100 * share
    note = say(
        "The room is at the air's temperature. The lamps add long-wave radiation of up to {limit:.3g} % of the "
        "irradiance, which raises the efficiency. That is in the budget, and is not corrected.",
        limit=limit_pct,
    )
    return LampError(_source(say("long-wave radiation"), share * _LONGWAVE_AS_LIGHT[collector.glazed], x, origin), note)


def _source(
    name: str,
    share: float,
    x: Inputs,
    origin: Origin,
    distribution: Distribution = "rectangular",
    dof: float = math.inf,
) -> Source:
    shifts = {"irradiance": np.atleast_2d(share * x["irradiance"])}
    return Source(_LAMPS, name, shifts, 100 * share, "%", "B", distribution, dof, origin, ("lamps", name), _MOVED)
