"""Corrects steady points for the sun's angle, by the best incidence modifier that the bench file gives."""

import numpy as np

from analysis.collector_models.hottel_whillier import optics_of
from analysis.collector_models.rated_power import rated_modifier
from analysis.measurement.assumed_numbers import B0_UNCERTAINTY, INCIDENCE_MODIFIER, typical_b0
from analysis.measurement.sunlight import diffuse_share, sun_incidence_deg
from analysis.uncertainty.linearisation import Source
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.bench.rating import is_modifier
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


def steady_modifier(bench: Bench | None, x: Inputs) -> Values:
    """The gain at each point's angle, over that with the same light square on. Only the beam has an angle."""
    angle_deg = sun_incidence_deg(x)
    if np.max(angle_deg) < _SQUARE_ON_DEG:
        return 1.0
    if bench and _is_rated(bench):
        kb = rated_modifier(bench, x, angle_deg)
    elif bench and bench.collector.glazed and (optics := optics_of(bench, x)):
        kb = optics.tau_alpha(angle_deg) / optics.tau_alpha(0.0)
    else:
        kb = rating.b0_modifier(angle_deg, x["cover_b0" if bench and _has_cover_b0(bench) else TYPICAL_B0])
    return 1 - (1 - kb) * (1 - np.nan_to_num(diffuse_share(x), nan=rating.BLUE_SKY_DIFFUSE_SHARE))


def correction_notes(bench: Bench | None, x: Inputs) -> list[str]:
    if (angle_deg := float(np.max(sun_incidence_deg(x)))) < _SQUARE_ON_DEG:
        return []
    if bench and _is_rated(bench):
        origin = say("the rating's incidence modifier")
    elif bench and ((bench.collector.glazed and optics_of(bench, x)) or _has_cover_b0(bench)):
        origin = say("the construction's incidence modifier")
    else:
        origin = say(
            "a typical incidence modifier, b0 = {b0:g}, whose standard uncertainty of {u:g} is in the budget",
            b0=typical_b0(bench),
            u=B0_UNCERTAINTY,
        )
    return [
        say(
            "The sun was up to {angle:.0f}° off the normal. The fit corrects the points for that, by up to "
            "{correction:.1f} %, with {origin}.",
            angle=angle_deg,
            correction=100 * float(np.max(np.abs(1 - steady_modifier(bench, x)))),
            origin=origin,
        )
    ]


def _is_rated(bench: Bench) -> bool:
    sheet = bench.collector.rating
    return bool(sheet and (sheet.incidence_deg or (sheet.b0 and not is_modifier(sheet.b0))))


def _has_cover_b0(bench: Bench) -> bool:
    built = bench.collector.construction
    return bool(built and built.cover_b0 and not is_modifier(built.cover_b0))
