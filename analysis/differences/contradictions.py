"""Finds where the readings contradict the bench file or each other. A verdict on such inputs is withheld."""

from collections.abc import Iterator

import numpy as np

from analysis.measurement.sunlight import sun_incidence_deg
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.bench.contradictions import Contradiction, bench_contradictions
from daq.common.messages import Message, warn
from model import sky

_IMPOSSIBLE_SHARE = 0.3  # of the sunlight; the edge of a cloud can pass the limit for a moment
_PARTS_SHARE, _PARTS_W_M2 = 0.15, 30.0  # how far poor radiometers may be from each other
_PLAINLY_GAINING = 0.3  # an efficiency


def find_contradictions(bench: Bench, x: Inputs) -> list[Contradiction]:
    """Find the contradictions of the bench file, and those of the samples or points in `x`."""
    return [*bench_contradictions(bench), *map(Contradiction, (*_sunlight_against_the_sun(x), *_parts_of_sunlight(x)))]


def impossible_heat(difference: Budget, steady_efficiency: float) -> list[Message]:
    """Whether the measured heat, with the stored heat taken out, is one that no collector could give."""
    efficiency = steady_efficiency + difference.value
    if efficiency - difference.U > 1:
        return [
            warn(
                "heat_above_sunlight",
                "The measured heat is more than the sunlight brings.",
                "Check the area, the flow's unit and the pyranometer's sensitivity.",
                weight="contradiction",
            )
        ]
    if efficiency + difference.U < -steady_efficiency / 2 and steady_efficiency > _PLAINLY_GAINING:
        return [
            warn(
                "fluid_cools_in_sun",
                "The fluid cools where the sun must warm it.",
                "Check that inlet and outlet are not swapped.",
                weight="contradiction",
            )
        ]
    return []


def _sunlight_against_the_sun(x: Inputs) -> Iterator[Message]:
    light_w_m2, incidence_deg = np.maximum(x["irradiance"], 0), sun_incidence_deg(x)
    too_bright = light_w_m2 > sky.brightest_w_m2(x["sun_zenith_deg"], incidence_deg)
    if light_w_m2[too_bright].sum() > _IMPOSSIBLE_SHARE * light_w_m2.sum():
        angle, zenith = (
            np.broadcast_to(a, too_bright.shape)[too_bright].mean() for a in (incidence_deg, x["sun_zenith_deg"])
        )
        yield warn(
            "sunlight_impossible",
            "The pyranometer reads {irradiance:.0f} W/m² with the sun {angle:.0f}° off the collector's normal and at "
            "a height of {height:.0f}°, which no sky can give.",
            "Check the signs of the latitude and the longitude, the collector's tilt and azimuth, the logger's clock "
            "and time zone, and the pyranometer's sensitivity.",
            weight="contradiction",
            irradiance=light_w_m2[too_bright].mean(),
            angle=angle,
            height=90 - zenith,
        )


def _parts_of_sunlight(x: Inputs) -> Iterator[Message]:
    parts = [np.asarray(x[role]) for role in ("beam", "diffuse") if role in x]
    if not parts or not (read := np.isfinite(np.sum(parts, axis=0))).any():
        return
    parts_w_m2, total_w_m2 = np.sum(parts, axis=0)[read].mean(), np.asarray(x["irradiance"])[read].mean()
    excess_w_m2 = abs(parts_w_m2 - total_w_m2) if len(parts) == 2 else parts_w_m2 - total_w_m2
    if excess_w_m2 > _PARTS_SHARE * total_w_m2 + _PARTS_W_M2:
        yield warn(
            "sunlight_parts_disagree",
            "The beam and diffuse channels come to {parts:.0f} W/m², and the whole irradiance to {total:.0f} W/m².",
            "Check their roles and sensitivities, and that each is measured in the collector's plane.",
            weight="contradiction",
            parts=parts_w_m2,
            total=total_w_m2,
        )
