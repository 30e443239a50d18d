"""The channels of an emulated logger, and the settings that it keeps, by their SCPI headers."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass

from daq.data.recording import OVERLOAD
from daq.emulation.rig import WiredSensor
from daq.emulation.scpi import keyword, number, switch
from daq.sensors.signals import TOTALIZER_WRAP

TERMINAL_BLOCK_C = 27.0
MAINS_HZ = 60
_GATE_S, _NO_PULSES_S = 0.1, 1.0
_LEADS_OHM = 1.0
THERMOMETERS = ("thermocouple", "rtd", "thermistor")
_RTD_ALPHA_K, _THERMISTOR_BETA_K = 0.00385, 3900.0
# Near room temperature, which is close enough to make a wrong type or junction show.
_SEEBECK_V_K = {"B": 0.3e-6, "E": 61e-6, "J": 52e-6, "K": 41e-6, "N": 27e-6, "R": 6e-6, "S": 6e-6, "T": 42e-6}


@dataclass
class MeterChannel:
    """The defaults are the ones that mislead, where the manuals disagree."""

    function: str = "voltage"
    thermocouple_type: str = "J"
    junction: str = "FIX"
    fixed_junction_c: float = 0.0
    open_check: bool = False
    temperature_unit: str = "C"
    range_v: float = 300.0
    high_impedance: bool = False
    nplc: float = 1.0
    lowest_hz: float = 20.0
    range_a: float = 1.0
    ohm: float = 100.0
    four_wire: bool = False
    count: float = 0.0
    counted_s: float | None = None

    @property
    def unit(self) -> str:
        return {"voltage": "VDC", "current": "ADC", "frequency": "HZ", "totalizer": ""}.get(
            self.function, self.temperature_unit
        )

    @property
    def duration_s(self) -> float:
        return {"frequency": 0.4, "totalizer": 0.01}.get(self.function, 2 * self.nplc / MAINS_HZ + 0.01)

    def wait_s(self, value: float) -> float:
        """How much longer than `duration_s` the reading took: with no pulses, the filter's time-out."""
        return _NO_PULSES_S - _GATE_S if self.unit == "HZ" and self.lowest_hz == 3 and not value else 0.0

    def read(self, terminal: WiredSensor | None, time_s: float, rng: random.Random) -> float:
        """A terminal of None is an open input."""
        is_pulses = terminal is not None and terminal.signal.function in ("frequency", "totalizer")
        if self.function in ("frequency", "totalizer"):
            hertz = max(terminal.read(time_s), 0) if terminal and is_pulses else 0.0
            if self.function == "frequency":
                return hertz if hertz >= self.lowest_hz else 0.0
            self.count += hertz * (0 if self.counted_s is None else time_s - self.counted_s)
            self.counted_s = time_s
            return int(self.count) % TOTALIZER_WRAP
        if self.function == "current":
            amps = terminal.read(time_s) if terminal else 0.0
            return amps if abs(amps) <= 1.2 * self.range_a else OVERLOAD
        if self.function in ("rtd", "thermistor"):
            return self._read_resistance(terminal, time_s)
        if terminal is None and self.function == "thermocouple":
            return OVERLOAD if self.open_check else round(rng.uniform(-170, 600), 3)
        volts = rng.gauss(0, 0.01) if terminal is None else 2.5 if is_pulses else terminal.read(time_s)
        if terminal and terminal.signal.thermocouple_type:
            volts = (volts - TERMINAL_BLOCK_C) * _SEEBECK_V_K[terminal.signal.thermocouple_type]
        if abs(volts) > 1.2 * (self.range_v if self.function == "voltage" else 0.1):
            return OVERLOAD if volts > 0 else -OVERLOAD
        if self.function == "voltage":
            return volts
        junction_c = TERMINAL_BLOCK_C if self.junction == "INT" else self.fixed_junction_c
        return self._in_unit(junction_c + volts / _SEEBECK_V_K[self.thermocouple_type])

    def _read_resistance(self, terminal: WiredSensor | None, time_s: float) -> float:
        """A straight line and a beta curve, which are enough to make a wrong nominal resistance show."""
        if terminal is None or terminal.signal.function != self.function or self.four_wire > terminal.signal.four_wire:
            return OVERLOAD
        celsius, ratio = terminal.read(time_s), (terminal.signal.ohm or self.ohm) / self.ohm
        if self.function == "rtd":
            ratio += _LEADS_OHM / self.ohm * (terminal.signal.four_wire and not self.four_wire)
            celsius = (ratio * (1 + _RTD_ALPHA_K * celsius) - 1) / _RTD_ALPHA_K
        else:
            celsius = 1 / (1 / (celsius + 273.15) + math.log(ratio) / _THERMISTOR_BETA_K) - 273.15
        return self._in_unit(celsius) if -200 <= celsius <= 600 else OVERLOAD

    def _in_unit(self, celsius: float) -> float:
        return round({"C": celsius, "K": celsius + 273.15, "F": celsius * 1.8 + 32}[self.temperature_unit], 3)


def one_of(*choices: float) -> Callable[[str], float]:
    """A number between two choices picks the next one up."""
    return lambda text: min(choice for choice in choices if choice >= number(text, 0, choices[-1]))


_NPLC = one_of(0.02, 0.2, 1, 2, 10, 20, 100, 200)
_THERMOCOUPLE = "[SENSe:]TEMPerature:TRANsducer:TCouple"
# Header: the function that a channel must have, the setting, and how its value is read.
CHANNEL_SETTINGS: dict[str, tuple[str, str, Callable[[str], object]]] = {
    f"{_THERMOCOUPLE}:RJUNction:TYPE": (
        "thermocouple",
        "junction",
        lambda t: keyword(t, "INTernal", "FIXed"),
    ),
    f"{_THERMOCOUPLE}:RJUNction": ("thermocouple", "fixed_junction_c", lambda text: number(text, -20, 80)),
    f"{_THERMOCOUPLE}:CHECk": ("thermocouple", "open_check", switch),
    "UNIT:TEMPerature": ("temperature", "temperature_unit", lambda text: keyword(text, "C", "F", "K")),
    "[SENSe:]TEMPerature:NPLC": ("temperature", "nplc", _NPLC),
    "[SENSe:]TEMPerature:TRANsducer:RTD:RESistance": ("rtd", "ohm", lambda text: number(text, 49, 2100)),
    "[SENSe:]TEMPerature:TRANsducer:FRTD:RESistance": ("rtd", "ohm", lambda text: number(text, 49, 2100)),
    "[SENSe:]CURRent[:DC]:NPLC": ("current", "nplc", _NPLC),
    "[SENSe:]VOLTage[:DC]:NPLC": ("voltage", "nplc", _NPLC),
    "INPut:IMPedance:AUTO": ("voltage", "high_impedance", switch),
    "[SENSe:]FREQuency:RANGe:LOWer": ("frequency", "lowest_hz", one_of(3, 20, 200)),
}
SCAN_SETTINGS: dict[str, tuple[str, Callable[[str], object]]] = {
    "FORMat:READing:UNIT": ("_with_unit", switch),
    "FORMat:READing:TIME": ("_with_time", switch),
    "FORMat:READing:CHANnel": ("_with_channel", switch),
    "FORMat:READing:ALARm": ("_with_alarm", switch),
    "FORMat:READing:TIME:TYPE": ("_time_type", lambda text: keyword(text, "ABSolute", "RELative")),
    "TRIGger:SOURce": ("_source", lambda text: keyword(text, "IMMediate", "TIMer")),
    "TRIGger:TIMer": ("_interval_s", lambda text: number(text, 0, 359_999)),
    "TRIGger:COUNt": ("_count", lambda text: math.inf if text.startswith("INF") else number(text, 1, 50_000)),
}
