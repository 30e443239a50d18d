"""Carries the readings of horizontal pyranometers over to the collector's plane."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from daq.bench import Bench, Number
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Array
from model.defaults import GROUND_REFLECTANCE
from model.transposition import Geometry, diffuse_share, transpose, transposition_uncertainty_w_m2

_REFLECTANCE_UNCERTAINTY = 0.06  # Grass, soil and old concrete are within about 0.1 of the usual value.
_STEP = 0.03  # of the reading, which is about a pyranometer's error


@dataclass(frozen=True)
class Transposed:
    values_w_m2: Array
    slope: Array  # how far each value moves with its reading
    uncertainty_w_m2: Array  # of this step alone


def transposed_channels(bench: Bench, times: pd.DatetimeIndex, values: dict[str, Array]) -> dict[str, Transposed]:
    """Transpose each horizontal channel in `values`. `times` are the moments that the samples stand for."""
    totals, diffuses = (_horizontal(bench, role, values) for role in ("irradiance", "diffuse"))
    if diffuses and not totals:
        raise InputError.of(
            "horizontal_global_missing",
            "Channel {channel} is horizontal, and can be transposed only with the whole irradiance on the horizontal.",
            "Add that channel, with {ROLE:irradiance} and horizontal = true; or give it {ROLE:other}.",
            channel=diffuses[0],
        )
    if not (totals and len(times)):
        return {}
    geometry, found = _geometry(bench, times), {}
    stated = bench.site.ground_reflectance and bench.site.ground_reflectance.error_term()
    reflectance_u = float(stated.standard(geometry.ground_reflectance)) if stated else _REFLECTANCE_UNCERTAINTY

    def mean_of(names: list[str]) -> Array:
        return np.mean([values[name] for name in names], axis=0)

    def in_plane(global_w_m2: Array, diffuse_w_m2: Array | None, at: Geometry = geometry) -> Array:
        return np.array(transpose(global_w_m2, diffuse_share(global_w_m2, at, diffuse_w_m2), at))

    for name in (*totals, *diffuses):
        part, own = int(name in diffuses), values[name]
        # The light as it was read, and with this channel a little higher and a little lower.
        lights = [
            (mean_of(totals), own * factor) if part else (own * factor, mean_of(diffuses) if diffuses else None)
            for factor in (1, 1 + _STEP, 1 - _STEP)
        ]
        centre, higher, lower = (in_plane(*light)[part] for light in lights)
        slope = np.divide(higher - lower, 2 * _STEP * own, out=np.ones(own.size), where=own > 0)
        effects = [transposition_uncertainty_w_m2(lights[0][0], geometry, reflectance_u, lights[0][1])[part]]
        for key in ("tilt_deg", "azimuth_deg"):
            if step_deg := _uncertainty(getattr(bench.collector, key)):
                turned = geometry._replace(**{key: getattr(geometry, key) + step_deg})
                effects.append(in_plane(*lights[0], turned)[part] - centre)
        found[name] = Transposed(np.where(np.isnan(own), np.nan, centre), slope, np.linalg.norm(effects, axis=0))
    return found


def describe_transposition(bench: Bench, names: list[str]) -> Message:
    measured = any(bench.channels[name].role == "diffuse" for name in names)
    return warn(
        "sunlight_transposed",
        "{names}: measured on the horizontal, and transposed to the collector's plane with Perez's sky "
        "model{SOURCE:perez}, {split} and a ground reflectance of {reflectance:g}. The uncertainty of this step is in "
        "the budget. It assumes that nothing shades the collector or the pyranometer.",
        weight="note",
        names=", ".join(names),
        split=say("the measured diffuse light")
        if measured
        else say("Erbs's estimate of the diffuse light{SOURCE:erbs}"),
        reflectance=_reflectance(bench),
    )


def _horizontal(bench: Bench, role: str, values: dict[str, Array]) -> list[str]:
    return [name for name, channel in bench.with_role(role).items() if channel.horizontal and name in values]


def _geometry(bench: Bench, times: pd.DatetimeIndex) -> Geometry:
    sun_deg = bench.sun_deg(times)
    facing_deg = bench.collector.orientation_deg(*sun_deg)
    return Geometry(*facing_deg, *sun_deg, times.day_of_year.to_numpy(), _reflectance(bench))


def _reflectance(bench: Bench) -> float:
    return bench.site.ground_reflectance.value if bench.site.ground_reflectance else GROUND_REFLECTANCE


def _uncertainty(number: Number) -> float:
    return float(term.standard(number.value)) if (term := number.error_term()) else 0.0
