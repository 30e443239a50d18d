"""Finds a stretch of readings that leaps away and comes back, where no other channel shows a reason for it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analysis.selection.samples import HEAT_BALANCE_ROLES
from daq.bench import Role
from daq.bench.roles import ROLES
from daq.data.converted import ConvertedData
from model.base import Array

_CALM, _STANDS_OUT = 3, 4  # samples on the sound side of a leap, and how many times their range it must be
_LONGEST_S, _LONGEST_AT_AN_END_S = 2 * 3600, 300
_CAUSES_S, _QUICKEST_S = 600, 60  # how long a change takes to show at the outlet: at most, and at least
_PLATE_W_M2K, _WATER_J_KGK = 10.0, 4000.0  # The plate warms by 1 K for no less sunlight than this.
_IN_EVERY_CHANNEL = (0, 85)  # A logger that misses a scan may write zeros, and DS18B20s that restart all give 85 °C.
_FOLLOWS = 0.3  # the share of a real change that the outlet shows


@dataclass(frozen=True)
class WildStretch:
    rows: np.ndarray
    usual: float  # the level on its sound side


def wild_stretches(converted: ConvertedData, seconds: Array, name: str) -> Iterator[WildStretch]:
    """Sunlight is not searched, since a cloud does the same. A stop of the pump is no wild reading either."""
    role = converted.bench.channels[name].role
    step, valid = ROLES[role].wild_step, np.flatnonzero(np.isfinite(converted.values[name]))
    values, least = converted.values[name][valid], converted.bench.least_flow_kg_s * (role == "flow")
    if step is None or values.size <= 2 * _CALM:
        return
    sizes = np.abs(np.diff(values))
    leaps = np.flatnonzero(sizes > least + step.at(np.fmin(np.abs(values[1:]), np.abs(values[:-1])))) + 1
    calm_before, calm_after = (
        _STANDS_OUT * np.ptp(values[np.clip(leaps[:, None] + offsets, 0, values.size - 1)], axis=1) < sizes[leaps - 1]
        for offsets in (np.arange(-_CALM, 0), np.arange(_CALM))
    )
    if role == "flow":
        running = np.fmin(values[leaps], values[leaps - 1]) >= least
        calm_before, calm_after = calm_before & running, calm_after & running
    edges, own_s, done = np.concatenate([[0], leaps, [values.size]]), seconds[valid], 0
    for index in np.flatnonzero(calm_before | calm_after).tolist():
        row = leaps[index]
        if row <= done:
            continue
        stretch = _from(index, edges, values, own_s, calm_after) if calm_before[index] else None
        usual = values[row - 1]
        if stretch is None and index == 0 and calm_after[0] and _is_short_end(own_s, 0, row, edges[2] - row):
            stretch, usual = slice(0, row), values[row]
        if stretch is None:
            continue
        away = float(np.median(values[stretch])) - usual
        if not has_a_reason(converted, seconds, role, valid[stretch], usual, usual + away):
            done = stretch.stop
            yield WildStretch(valid[stretch], float(usual))


def _from(index: int, edges: np.ndarray, values: Array, seconds: Array, calm_after: np.ndarray) -> slice | None:
    """The stretch from a leap to the one that undoes it. `edges` has 0, each leap, and the end."""
    start, sound = edges[index + 1], edges[index + 1] - edges[index]
    usual, away = values[start - 1], abs(values[start] - values[start - 1])
    for later in range(index + 1, edges.size - 2):
        stop = edges[later + 1]
        if seconds[stop] - seconds[start] > _LONGEST_S:
            return None
        if abs(values[stop] - usual) < away / 2:
            stays_away = np.abs(values[start:stop] - usual).min() > away / 2
            # Between two short faults, it is the long stretch that is sound.
            outweighs = stop - start > 4 * (sound + edges[later + 2] - stop)
            return slice(start, stop) if calm_after[later] and stays_away and not outweighs else None
    return slice(start, values.size) if _is_short_end(seconds, start, values.size, sound) else None


def _is_short_end(seconds: Array, start: int, stop: int, sound: int) -> bool:
    """At an end of the data, no return can be seen. So only a short stretch beside a long sound one is wild."""
    return bool(seconds[stop - 1] - seconds[start] <= _LONGEST_AT_AN_END_S and sound >= _STANDS_OUT * (stop - start))


def has_a_reason(
    converted: ConvertedData, seconds: Array, role: Role, rows: np.ndarray, usual: float, level: float
) -> bool:
    """Whether the other channels show that a change from `usual` to `level` was real."""
    step, away = ROLES[role].wild_step, level - usual
    if step is None or level in _IN_EVERY_CHANNEL or role not in (*HEAT_BALANCE_ROLES, "plate", "cover"):
        return False
    edge = rows[0] or rows[-1] + 1  # the sample after the leap
    leading = slice(min(int(np.searchsorted(seconds, seconds[edge] - _CAUSES_S)), max(edge - _CALM, 0)), edge + 2)

    def readings(other: Role, where: slice) -> Array:
        found = next((converted.values[name][where] for name in converted.names(other)), np.zeros(1))
        return found[np.isfinite(found)] if np.isfinite(found).any() else np.zeros(1)

    sound = slice(max(edge - _CALM, 0), edge) if rows[0] else slice(edge, edge + _CALM)
    during, outlet_c = slice(rows[0], rows[-1] + _CALM), np.median(readings("outlet", sound))
    rise_k = float(outlet_c - np.median(readings("inlet", sound)))
    if role in ("flow", "irradiance"):
        # More sun raises the outlet and more flow lowers it, but only after a while.
        way = np.sign(away) if role == "irradiance" else -np.sign(away * rise_k)
        moved_k = (readings("outlet", during) - outlet_c) * way
        lasts = role == "irradiance" or rows.size * converted.interval_s >= _QUICKEST_S
        return bool(lasts and moved_k.max() > _FOLLOWS * _FOLLOWS * abs(rise_k))
    flow_kg_s = readings("flow", leading)
    if converted.names("flow") and flow_kg_s.min() < max(flow_kg_s.max() / 2, converted.bench.least_flow_kg_s):
        return True
    if role == "inlet":
        return bool(((readings("outlet", during) - outlet_c) / away).max() > _FOLLOWS)
    rate_w_m2k = max(flow_kg_s.min() * _WATER_J_KGK / converted.bench.collector.area_m2.value, _PLATE_W_M2K)

    def explained_k(where: slice) -> float:
        by_sun_k = np.ptp(readings("irradiance", where)) / (rate_w_m2k if role == "outlet" else _PLATE_W_M2K)
        by_flow_k = abs(rise_k) * np.ptp(readings("flow", where)) / (flow_kg_s.min() or 1)
        return float(by_sun_k + by_flow_k + np.ptp(readings("inlet", where)))

    # An earlier change shows only bit by bit. One at the very same moment is no coincidence.
    quick = min((seconds[edge] - seconds[edge - 1]) / _QUICKEST_S, 1)
    return bool(abs(away) - step.at(usual) < max(quick * explained_k(leading), explained_k(slice(edge - 1, edge + 1))))
