"""Divides a tank's readings into its days and its nights. A span is a slice of the readings."""

import numpy as np

from analysis.tank.readings import DARK_W_M2, TankReadings
from daq.common.arrays import stretches
from daq.data.days import rows_by_day
from model.base import Mask

_DAYLIGHT_W_M2 = 50.0
_NEAR_S = 1.5 * 3600  # A reading this near the light still belongs to the day.
_SHORTEST_DAY_S, _LEAST_J_M2 = 300.0, 0.1e6
_AFTERGLOW_S = 3600.0  # The collector still gives heat for a while after the light has gone.
SHORTEST_NIGHT_S, LEAST_EXCESS_K = 3600.0, 3.0


def days_in(readings: TankReadings, inside: slice) -> list[slice]:
    """Each day, from the reading before its first light to the reading after its last."""
    light_w_m2, seconds = readings.at_readings("irradiance"), readings.seconds
    bright = readings.lit if light_w_m2 is None else light_w_m2 >= _DAYLIGHT_W_M2
    days = []
    for rows in rows_by_day(readings.times[inside], readings.collector.bench).values():
        first, last = inside.start + rows.start, inside.start + rows.stop - 1
        if first == last:
            continue
        steps = np.arange(first, last)
        lit = (
            bright[steps] | bright[steps + 1] | (~readings.dark[steps] & (np.diff(seconds[first : last + 1]) > _NEAR_S))
        )
        # A long step out of the night, or into it, belongs to the day only if the day has nothing else.
        edge = (bright[steps] != bright[steps + 1]) & (np.diff(seconds[first : last + 1]) > _NEAR_S)
        lit = lit & ~edge if (lit & ~edge).any() else lit
        if lit.any():
            # The ends of a stirred day are the readings for which the tank was stirred.
            ends = (first, last) if readings.section.stirring == "ends" else (steps[lit][0], steps[lit][-1] + 1)
            days.append(slice(int(ends[0]), int(ends[1]) + 1))
    return [day for day in days if _has_light(readings, day)]


def _has_light(readings: TankReadings, day: slice) -> bool:
    ends = np.array([day.start, day.stop - 1])
    length_s = float(np.ptp(readings.seconds[ends]))
    if not readings.light_is_known[day.start : day.stop - 1].all():
        return length_s >= _SHORTEST_DAY_S
    mean_w_m2 = float(readings.step_means("irradiance", ends)[0])
    return mean_w_m2 >= DARK_W_M2 and mean_w_m2 * length_s >= _LEAST_J_M2


def nights_in(readings: TankReadings, broken: Mask) -> list[slice]:
    """The dark stretches that are long enough to give a loss, and have no `broken` step."""
    nights, seconds = [], readings.seconds
    for first, last in stretches(readings.dark & ~broken):
        settled = int(np.searchsorted(seconds, seconds[first] + _AFTERGLOW_S))
        if first and settled < last and seconds[last] - seconds[settled] >= (seconds[last] - seconds[first]) / 2:
            first = settled
        if seconds[last] - seconds[first] >= SHORTEST_NIGHT_S:
            nights.append(slice(int(first), int(last) + 1))
    return nights
