"""Finds the readings by which a sensor says that it has failed.

docs/reference/checks.md gives the sources of these marks.
"""

import numpy as np
import pandas as pd

from daq.bench import Channel, Role
from daq.bench.roles import ROLES, is_temperature
from model.base import Array, Mask

# A DS18B20 that does not answer, in °C and °F; a MAX31865 that is shorted or open; the same on a solar controller.
THERMOMETER_MARKS = (-127.0, -196.6, -242.02, 988.79, -88.8, 888.8)
# Nines, the ends of a 16-bit number with its decimals, and the full scales of a Pt100 and of type K converters.
_FULL_SCALES = (99, 99.9, 99.99, 999, 999.9, 999.99, 6999, 7999, 9999, 9999.9, 99999, 850, 1023.75, 1372, 2047.75)
_SIXTEEN_BITS = [number / scale for number in (32767, 32768, 65535) for scale in (1, 10, 100)]
_MARKS = np.abs([*THERMOMETER_MARKS, *np.round(THERMOMETER_MARKS, 1), *_FULL_SCALES, *_SIXTEEN_BITS])
_MOST_MARKS = 3  # different ones in a channel. An open thermocouple or a wrong unit gives many impossible values.
_HOTTEST_C = 500.0  # Below it, a number that is no known mark is left to the check for wild readings.
_DS18B20_POWER_UP_C = 85.0  # what the sensor holds until it has measured
_DS18B20_RANGE_C = (-55.0, 125.0)
_ON_ITS_WAY_K = 3.0


def is_mark(role: Role, raw: Array, values: Array, area_m2: float = 1.0, known_only: bool = False) -> Mask:
    """Find the numbers that a logger or a sketch writes in place of a reading. `values` are `raw` in the role's unit.

    A mark is a value that the quantity can never have. It is a known one; a thermometer can also have a few of its own.
    """
    bounds = ROLES[role].plausible
    if bounds is None:
        return np.zeros(raw.shape, dtype=bool)
    low, high = np.multiply(bounds.possible, area_m2 if bounds.per_area else 1)
    marks = (values < low) | (values > high)
    if not marks.any():
        return marks
    found = np.isin(np.abs(raw[marks]).clip(max=1e9).round(2), _MARKS.round(2))
    if is_temperature(role) and not known_only and np.unique(raw[marks][~found]).size <= _MOST_MARKS:
        # A channel that is too high throughout more often has a wrong unit.
        found |= (values[marks] < low) | ((values[marks] > _HOTTEST_C) & np.isfinite(values[~marks]).any())
    marks[marks] = found
    return marks


def is_ds18b20_fault(channel: Channel, celsius: Array) -> Mask:
    """A DS18B20's 85 °C is a temperature only where its last other reading was near that."""
    if channel.sensor != "ds18b20":
        return np.zeros(celsius.shape, dtype=bool)
    celsius = np.round(celsius, 3)  # it may have come in °F
    outside = (celsius < _DS18B20_RANGE_C[0]) | (celsius > _DS18B20_RANGE_C[1])
    at_85 = celsius == _DS18B20_POWER_UP_C
    before_c = pd.Series(np.where(at_85, np.nan, celsius)).ffill().to_numpy()
    return outside | (at_85 & ~(np.abs(before_c - _DS18B20_POWER_UP_C) <= _ON_ITS_WAY_K))
