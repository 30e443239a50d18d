"""The words that a form shows for the values that a key can take."""

from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.profile import TITLES
from daq.bench.roles import ROLES
from daq.common.sentences import Excerpt, say
from daq.common.units import UNITS, pretty
from daq.data.role_guessing import takes_unit

_CONDUCTORS = {
    "copper": say("Copper"),
    "aluminium": say("Aluminium"),
    "stainless steel": say("Stainless steel"),
    "filled polyethylene": say("Filled polyethylene"),
    "hdpe": say("High-density polyethylene"),
    "ldpe": say("Low-density polyethylene"),
    "polypropylene": say("Polypropylene"),
    "pvc": "PVC",
}
_PLACES = {"first": say("The first"), "last": say("The last"), "second": say("The second")}
_NONE = {"none": say("None")}
_WORDS: dict[str, dict[str, str]] = {
    "": {"true": say("Yes"), "false": say("No")},
    "name": {
        "water": say("Water"),
        "propylene glycol": say("Propylene glycol"),
        "ethylene glycol": say("Ethylene glycol"),
        "other": say("Another, with its own tables"),
        **TITLES,
    },
    "particles": {"carbon nanotubes": say("carbon nanotubes"), "graphene": say("graphene")},
    "area_basis": {"gross": say("Gross area"), "aperture": say("Aperture area"), "absorber": say("Absorber area")},
    "tracking": {
        "fixed": say("Fixed"),
        "vertical-axis": say("Turns about the vertical"),
        "one-axis": say("Rolls about one axis"),
        "two-axis": say("Faces the sun, on two axes"),
    },
    "wind_correlation": {"mcadams": "McAdams", "watmuff": "Watmuff"},
    "diffuse_correlation": {
        "erbs-daily": say("Erbs, daily"),
        "erbs-monthly": say("Erbs, monthly"),
        "collares-pereira": "Collares-Pereira",
    },
    "cover_material": {
        "low-iron glass": say("Low-iron glass"),
        "window glass": say("Window glass"),
        "acrylic": say("Acrylic"),
        "polycarbonate": say("Polycarbonate"),
        "fep film": say("FEP film"),
        "polyester film": say("Polyester film"),
        "polyethylene film": say("Polyethylene film"),
    },
    "coating": {
        "black paint": say("Black paint"),
        "selective": say("Selective"),
        "highly selective": say("Highly selective"),
    },
    "plate_material": _CONDUCTORS,
    "tube_material": _CONDUCTORS,
    "insulation_material": {
        "glass wool": say("Glass wool"),
        "rock wool": say("Rock wool"),
        "polyurethane": say("Polyurethane"),
        "polystyrene": say("Polystyrene"),
    },
    "driver": {
        "34970a": say("Logger: {model}", model="Agilent 34970A"),
        "34972a": say("Logger: {model}", model="Keysight 34972A"),
        "daq970a": say("Logger: {model}", model="Keysight DAQ970A"),
        "arduino": say("Arduino or ESP32"),
        "modbus": say("Modbus meter"),
        "smp": say("SMP pyranometer"),
        "serial": say("Meter that answers in text"),
        "julabo": say("Bath: {maker}", maker="Julabo"),
        "lauda": say("Bath: {maker}", maker="Lauda"),
        "huber": say("Bath: {maker}", maker="Huber"),
    },
    "sensor": {
        "thermocouple": say("Thermocouple"),
        "rtd": say("Pt100 or Pt1000"),
        "thermistor": say("Thermistor"),
        "pyranometer": say("Pyranometer"),
        "frequency": say("Pulses, read as a frequency"),
        "totalizer": say("Slow pulses, counted"),
        "voltage": say("Voltage signal"),
        "current": say("Current signal"),
        "register": say("Modbus register"),
        "serial": say("A number that the instrument sends"),
        "bath": say("The bath's own thermometer"),
        "fixed": say("Not measured: a fixed value"),
        "manual": say("A meter that is read by eye"),
    },
    "class": {"special": say("Special"), "standard": say("Standard")},
    "parity": _NONE | {"even": say("Even"), "odd": say("Odd")},
    "flow_control": _NONE | {"xon/xoff": "XON/XOFF", "rts/cts": "RTS/CTS", "dtr/dsr": "DTR/DSR"},
    "framing": {"rtu": "RTU", "tcp": "TCP"},
    "word_order": {"high first": say("High word first"), "low first": say("Low word first")},
    "meter_at": {"inlet": say("Inlet"), "outlet": say("Outlet")},
    "stamps": {
        "instant": say("The moment of the reading"),
        "start": say("The interval's start"),
        "middle": say("The interval's middle"),
        "end": say("The interval's end"),
    },
    "time_unit": {
        "ms": say("Milliseconds"),
        "s": say("Seconds"),
        "min": say("Minutes"),
        "h": say("Hours"),
        "d": say("Days"),
    },
    "date_order": {
        "day-first": say("Day first"),
        "month-first": say("Month first"),
        "year-first": say("Year first"),
        "swapped": say("A spreadsheet exchanged them"),
    },
    "repeated_hour": _PLACES,
    "same_time": _PLACES,
    "table_of": {"readings": say("A timed test"), "points": say("A table of test points")},
    "decimal": {"point": say("Decimal point"), "comma": say("Decimal comma")},
    "clouds": {"none": say("Clear sky"), "rare": say("Rare"), "few": say("Few"), "many": say("Many")},
    "fault": {
        "probe_offset": say("The outlet probe has an offset"),
        "flow_scale": say("The flow reads high or low"),
        "irradiance_scale": say("The pyranometer reads high or low"),
        "optics": say("The cover is dirty"),
        "losses": say("The insulation is wet"),
        "plate_to_fluid": say("The tubes are loose"),
        "clock": say("The clock is wrong"),
        "shading": say("A shadow crosses the collector"),
    },
    "source": {"sun": say("The sun"), "lamps": say("Lamps")},
    "shape": {"upright": say("Upright, or a box"), "lying": say("A cylinder on its side")},
    "stirring": {
        "none": say("Not stirred"),
        "ends": say("Before the first and the last reading"),
        "always": say("Before every reading"),
    },
    "scene": {"sun": say("In the sun"), "paired": say("Probes in one bath"), "shaded": say("Shaded")},
}


def role_title(role: str) -> str:
    own = {"exclude": say("Flag: leave the sample out"), "other": say("Not used")}
    return own.get(role) or capitalised(ROLES[role].title)


def capitalised(text: str) -> str:
    return Excerpt(text, lambda words: words[:1].upper() + words[1:])


def choice_word(key: str, value: str) -> str:
    if key == "role" and value in ROLES:
        return role_title(value)
    if key == "sensor" and value in BOARD_SENSORS:
        return capitalised(BOARD_SENSORS[value].title)
    if key == "collector":
        return value
    if key in ("unit", "span_unit"):
        return pretty(value)
    return _WORDS.get(key, {}).get(value) or _WORDS[""].get(value, value)


def units_for(role: str) -> list[str]:
    """The units that a column of this role can be in: the quantity's own first, and then those of raw signals."""
    if role not in ROLES or not ROLES[role].unit:
        return []
    units = list(dict.fromkeys(UNITS.values()))
    signals = [unit for unit in units if unit.base in ("V", "A", "Hz")]
    return [unit.name for unit in (*(u for u in units if takes_unit(role, u) and u not in signals), *signals)]
