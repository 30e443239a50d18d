"""How far the probes' mean can be from the true mean of a stratified tank.

Warm water lies on top, and a sharp front can stand anywhere between two probes. Below the lowest probe, the water can
still be cold. One probe shows none of this, so its error is sized by the whole rise, or by the rise that the sunlight
should have given if that is more.

The error has two parts. One lasts through the day and comes back the next, as that of a cold bottom which is never
stirred. The other passes within hours, as a front moves down. The factors are our own allowances, and
benchmarks/tanks.py measures how often they cover.
"""

import numpy as np

from analysis.tank.readings import TankReadings
from analysis.uncertainty.linearisation import Source
from daq.common.arrays import covariance_root
from daq.common.sentences import say
from model.base import Array, Mask

STRATIFICATION = say("the tank's stratification")

_FRONT = 0.7 / np.sqrt(12)  # A front is anywhere between two probes, and is seldom quite sharp.
_BEYOND_LASTING, _BEYOND_PASSING = 0.17, 0.17  # of the volume below the lowest probe, and above the highest
_ONE_LASTING, _ONE_PASSING, _ONE_BEHIND = 0.14, 0.12, 0.45
_UNKNOWN_HEIGHT, _OFF_THE_MIDDLE = 0.07, 0.6  # what they add to the lasting error of one probe
_LOST_PROBE, _STIRRED = 0.3, 0.01
_TYPICAL_EFFICIENCY = 0.45
_PASSES_IN_S, _NEW_EACH_DAY = 3 * 3600.0, 0.5
_NIGHT_OF_FRONTS, _NIGHT_OF_THE_FALL, _NIGHT_WITH_ONE, _NIGHT_DOWNWARDS = 0.15, 0.025, 0.12, 1.0
_NIGHT_COLD_BOTTOM = 0.04  # of the volume below the lowest probe, times that probe's excess over the air


def of_a_day(readings: TankReadings, nodes: np.ndarray, counted: Mask, light_j: Array) -> list[Source]:
    """The errors of the mean temperature at these readings. `light_j` is the sunlight of each step between them."""
    probes_c, mean_c = readings.probes_c[:, nodes], readings.mean_c[nodes]
    rise_k = np.append(0, np.cumsum(np.diff(mean_c) * counted))
    typical_k = np.append(0, np.cumsum(light_j * counted)) * _TYPICAL_EFFICIENCY / readings.capacity_j_k
    air_c = readings.at_readings("ambient")
    cold_c = min(probes_c[0].min(), air_c[nodes[0]] if air_c is not None else np.inf)
    if len(probes_c) == 1:
        place = _OFF_THE_MIDDLE * abs(readings.places[0] - 0.5) if readings.has_heights else _UNKNOWN_HEIGHT
        lasting_k = (_ONE_LASTING + place) * np.maximum(np.abs(rise_k), typical_k)
        behind_k = np.maximum(typical_k - rise_k, 0)
        passing_k = np.hypot(_ONE_PASSING * np.maximum(mean_c - cold_c, typical_k), _ONE_BEHIND * behind_k)
    else:
        beyond = np.hypot(readings.places[0], (1 - readings.places[-1]) / 2)
        lasting_k = (_BEYOND_LASTING * beyond + _lost_share(readings)) * np.abs(rise_k)
        passing_k = np.hypot(_fronts_k(readings, probes_c), _BEYOND_PASSING * beyond * (mean_c - cold_c))
    stirred = np.full(nodes.size, readings.section.stirring == "always")
    stirred[[0, -1]] = readings.section.stirring != "none"
    lasting_k = np.where(stirred, _STIRRED * np.abs(rise_k), lasting_k)
    passing_k = np.where(stirred, _fronts_k(readings, probes_c), passing_k)

    # A draw begins a new profile.
    seconds, stretch = readings.seconds[nodes], np.append(0, np.cumsum(~counted))
    alike = np.exp(-np.abs(seconds[:, None] - seconds) / _PASSES_IN_S) * (stretch[:, None] == stretch)
    name = say("one probe for the whole tank") if len(probes_c) == 1 else say("the water beyond the probes")
    name = say("imperfect stirring") if stirred[-1] else name
    lasting = _source(name, lasting_k[None], lasting_k[-1], key=("collector", "stratification"))
    passing = _source(say("where the warm layer ends"), covariance_root(alike).T * passing_k, passing_k.max())
    return [source for source in (lasting, passing) if source.standard]


def of_a_night(readings: TankReadings, nodes: np.ndarray) -> list[Source]:
    """At night the water stands still. The error changes only as the layers cool and even out."""
    probes_c, hours = readings.probes_c[:, nodes], (readings.seconds[nodes] - readings.seconds[nodes[0]]) / 3600
    falls_k = probes_c[:, 0] - probes_c[:, -1]
    share = _NIGHT_WITH_ONE if len(probes_c) == 1 else _NIGHT_OF_THE_FALL + _lost_share(readings)
    share = _STIRRED if readings.section.stirring == "always" else share
    parts_k = [share * readings.shares @ falls_k, _NIGHT_OF_FRONTS * _fronts_k(readings, probes_c)[0]]
    if readings.section.stirring != "always" and (air_c := readings.at_readings("ambient")) is not None:
        # Cold water below the lowest probe takes heat from the rest, and no probe shows it.
        below = min(readings.places[0], 1 / 6)
        parts_k.append(_NIGHT_COLD_BOTTOM * below * (probes_c[0, 0] - air_c[nodes].mean()) * min(hours[-1] / 10, 1))
    if len(probes_c) > 1:
        # A lowest layer that cools faster than the others may be warming the cold water below it, which is no loss.
        # It may also be cooled by a flow backwards through the collector, which is one.
        parts_k.append(_NIGHT_DOWNWARDS * readings.shares[0] * max(falls_k[0] - falls_k[1:].mean(), 0))
    size_k, name = float(np.linalg.norm(parts_k)), say("its change during the night")
    return [_source(name, (size_k * hours / hours[-1])[None], size_k, ("collector", "night"))] if size_k else []


def _fronts_k(readings: TankReadings, probes_c: Array) -> Array:
    return _FRONT * np.linalg.norm(np.diff(readings.places)[:, None] * np.diff(probes_c, axis=0), axis=0)


def lost_probes(readings: TankReadings) -> list[str]:
    """The probes that failed, where no heights say which layers the others stand for."""
    return (
        []
        if readings.has_heights
        else [n for n in readings.collector.bench.with_role("tank") if n not in readings.probes]
    )


def _lost_share(readings: TankReadings) -> float:
    return _LOST_PROBE * len(lost_probes(readings)) / len(readings.probes)


def _source(name: str, shifts_k: Array, size_k: float, key: tuple[str, ...] = ()) -> Source:
    return Source(
        STRATIFICATION, name, {"tank": shifts_k}, float(size_k), "K", origin="assumed", key=key, varies=_NEW_EACH_DAY
    )
