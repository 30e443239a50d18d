"""The settings that an emulated logger keeps, by their SCPI headers."""

import math
from collections.abc import Callable

from daq.emulation.scpi import keyword, number, switch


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
