"""The electrical signal of each kind of sensor, and its conversion to a physical value."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from daq.bench import Channel
from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.roles import ROLES
from daq.common.sentences import say
from daq.common.units import Unit, find_unit
from model.base import Array, Mask

VOLTAGE_RANGES_V = (0.1, 1.0, 10.0, 100.0, 300.0)
TOTALIZER_WRAP = 2**26
_FASTEST_PULSES_HZ = 100e3  # that a totalizer counts
_BRIGHTEST_W_M2 = 2000
_LOOP_FAULT_MA = (3.6, 21.0)  # NAMUR NE 43


@dataclass(frozen=True)
class Signal:
    """What a logger must measure on a channel."""

    function: Literal["thermocouple", "rtd", "thermistor", "voltage", "current", "frequency", "totalizer"]
    unit: str
    thermocouple_type: str | None = None
    range_v: float | None = None  # None ranges automatically
    ohm: float | None = None  # an RTD's at 0 °C, or a thermistor's at 25 °C
    four_wire: bool = False


def signal_of(channel: Channel) -> Signal | None:
    match channel.sensor:
        case "thermocouple":
            return Signal("thermocouple", "C", thermocouple_type=channel.type)
        case "rtd":
            return Signal("rtd", "C", ohm=channel.r0_ohm, four_wire=channel.wires == 4)
        case "thermistor":
            return Signal("thermistor", "C", ohm=channel.r25_ohm)
        case "frequency":
            return Signal("frequency", "Hz")
        case "totalizer":
            return Signal("totalizer", "count")
        case "pyranometer" if channel.sensitivity_uv_per_w_m2:
            peak_v = channel.sensitivity_uv_per_w_m2.value * 1e-6 * _BRIGHTEST_W_M2
            return Signal("voltage", "V", range_v=_range_for(peak_v))
        case "voltage":
            range_v = _range_for(max(map(abs, channel.signal_v))) if channel.signal_v else None
            return Signal("voltage", "V", range_v=range_v)
        case "current" if channel.shunt_ohm:
            return Signal("voltage", "V", range_v=_range_for(0.022 * channel.shunt_ohm.value))
        case "current":
            return Signal("current", "A")
    return None


def raw_unit(channel: Channel) -> str:
    """The unit in which the channel's instrument sends its readings; empty where nothing says."""
    if signal := signal_of(channel):
        return signal.unit
    if channel.sensor == "register" and channel.scale != 1:
        return "register"
    if board_sensor := BOARD_SENSORS.get(channel.sensor or ""):
        return channel.unit or board_sensor.unit or ""
    return {"pyranometer": "W/m2", "bath": "C"}.get(channel.sensor or "", channel.unit or "")


def transfer_of(channel: Channel) -> Unit | None:
    """The straight line from the sensor's signal (its `name`) to a physical value (its `base`)."""
    if channel.sensitivity_uv_per_w_m2:
        return Unit("V", "W/m2", 1e6 / channel.sensitivity_uv_per_w_m2.value)
    if channel.pulses_per_litre:
        return Unit("Hz", "m3/s", 1e-3 / channel.pulses_per_litre.value)
    if channel.m_s_per_hz:
        return Unit("Hz", "m/s", channel.m_s_per_hz.value, channel.offset_m_s)
    if channel.sensor == "register" and channel.scale != 1:
        unit = find_unit(channel.unit or "") or Unit("", "")
        return Unit("register", unit.base, channel.scale * unit.factor, unit.offset)
    name, ends = "V", channel.signal_v
    if channel.sensor == "current":
        name, ends = "V" if channel.shunt_ohm else "A", [end * _per_ma(channel) for end in channel.signal_ma]
    if ends and channel.span:
        unit = find_unit(channel.span_unit or ROLES[channel.role].unit) or Unit("", "")
        slope = (channel.span[1] - channel.span[0]) / (ends[1] - ends[0])
        zero = channel.span[0] - slope * ends[0]
        return Unit(name, unit.base, slope * unit.factor, zero * unit.factor + unit.offset)
    return None


def is_loop_fault(channel: Channel, signal: Array) -> Mask:
    """Where a current loop is broken or its transmitter signals a fault. `signal` is in A, or V across a shunt."""
    if channel.sensor != "current":
        return np.zeros(signal.shape, dtype=bool)
    low_ma, high_ma = _LOOP_FAULT_MA
    loop_ma = np.round(signal / _per_ma(channel), 6)
    return (loop_ma >= high_ma) | ((loop_ma <= low_ma) & (min(channel.signal_ma) > low_ma))


def pulse_rate_hz(counts: Array, elapsed_s: Array, interval_s: float) -> Array:
    """A totalizer's mean rate since the scan before. There is none after a gap, or where the count was reset."""
    seconds, pulses = np.diff(elapsed_s, prepend=np.nan), np.diff(counts, prepend=np.nan) % TOTALIZER_WRAP
    rate_hz = pulses / np.where(seconds > 0, seconds, np.nan)
    return np.where((seconds < 1.5 * interval_s) & (rate_hz <= _FASTEST_PULSES_HZ), rate_hz, np.nan)


def to_role_unit(base: str) -> float:
    """The factor to a role's unit. A flow is in kg/s; water's density is near enough for an error or a check."""
    return 1000 if base == "m3/s" else 1


def measures_volume(channel: Channel) -> bool:
    unit = transfer_of(channel) or find_unit(channel.unit or "")
    return unit is not None and unit.base == "m3/s"


def _per_ma(channel: Channel) -> float:
    return 1e-3 * (channel.shunt_ohm.value if channel.shunt_ohm else 1)


def _range_for(peak_v: float) -> float:
    return next((range_v for range_v in VOLTAGE_RANGES_V if peak_v <= range_v), VOLTAGE_RANGES_V[-1])


def describe_fault(channel: Channel) -> str:
    if channel.sensor == "thermocouple":
        return say("open thermocouple; check its wires")
    if channel.sensor == "current":
        return say("loop fault; check the loop's supply, its wires and the transmitter")
    if channel.sensor == "ds18b20":
        return say("no temperature (−127, or the 85 of power-up); check its wires, its supply and its pull-up resistor")
    if channel.sensor == "max31865":
        return say("no temperature (−242.02 is a short circuit, and 988.79 an open one); check its wires")
    if channel.sensor in BOARD_SENSORS or channel.sensor == "serial":
        return say("the sensor gave no number; check its wires")
    return say("overload; check its wires")
