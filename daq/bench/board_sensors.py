"""The sensors that are usual on an Arduino, each declared once, with the limits of its errors.

docs/reference/wiring.md gives the figures' sources.
"""

from collections.abc import Callable
from dataclasses import dataclass

from daq.bench.roles import ErrorLimit, Role, is_irradiance, is_temperature
from daq.common.sentences import say


@dataclass(frozen=True)
class BoardSensor:
    """The board prints its finished value, in `unit` unless the channel gives another."""

    title: str
    can_fill: Callable[[Role], bool]
    unit: str | None  # None where sketches differ, so that the channel must say
    limit: ErrorLimit
    is_guess: bool = False  # no data sheet gives this limit
    ceiling: tuple[float, float] | None = None  # its highest reading lies between these


def _thermometer(title: str, limit_k: float, is_guess: bool = False) -> BoardSensor:
    return BoardSensor(title, is_temperature, "C", ErrorLimit(limit_k), is_guess)


BOARD_SENSORS = {
    "ds18b20": _thermometer("DS18B20", 0.5),
    "dht22": _thermometer("DHT22", 0.5),
    "dht11": _thermometer("DHT11", 2.0),
    "bme280": _thermometer("BME280", 1.0),
    "lm35": _thermometer("LM35", 2.0, is_guess=True),
    "ntc": _thermometer("NTC", 2.0, is_guess=True),
    "max31865": _thermometer("MAX31865 + Pt100", 1.0),
    "max31855": _thermometer("MAX31855", 4.0),
    "max6675": _thermometer("MAX6675", 4.5),
    "yf-s201": BoardSensor("YF-S201", lambda role: role == "flow", None, ErrorLimit(percent=10)),
    "solar cell": BoardSensor(say("solar cell"), is_irradiance, "W/m2", ErrorLimit(10, 10), is_guess=True),
    # It stops at 54,612 lx in its default mode, and sketches take 100 to 130 lx for 1 W/m².
    "bh1750": BoardSensor("BH1750", is_irradiance, "W/m2", ErrorLimit(10, 30), is_guess=True, ceiling=(420, 547)),
}
