"""Finds the readings by which a sensor says that it has failed."""

import numpy as np
import pandas as pd

from daq.bench import Channel
from daq.bench.roles import is_temperature
from model.base import Array, Mask

DS18B20_ABSENT_C = -127.0  # what the usual Arduino library gives when the sensor does not answer
_DS18B20_POWER_UP_C = 85.0  # what the sensor holds until it has measured
_DS18B20_RANGE_C = (-55.0, 125.0)
_ON_ITS_WAY_K = 3.0


def is_thermometer_fault(channel: Channel, celsius: Array) -> Mask:
    """A DS18B20's 85 °C is a temperature only where its last other reading was near that."""
    if channel.sensor != "ds18b20":
        return (celsius == DS18B20_ABSENT_C) & (channel.sensor == "serial" and is_temperature(channel.role))
    celsius = np.round(celsius, 3)  # it may have come in °F
    outside = (celsius < _DS18B20_RANGE_C[0]) | (celsius > _DS18B20_RANGE_C[1])
    at_85 = celsius == _DS18B20_POWER_UP_C
    before_c = pd.Series(np.where(at_85, np.nan, celsius)).ffill().to_numpy()
    return outside | (at_85 & ~(np.abs(before_c - _DS18B20_POWER_UP_C) <= _ON_ITS_WAY_K))
