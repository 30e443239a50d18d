"""What a form knows beyond the declarations: which keys go with which sensor, and which values they can then take."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias

from pydantic import BaseModel

from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.channels import CLASSES, SENSORS, Channel
from daq.bench.fluid import FluidSection
from daq.bench.instrument_types import INSTRUMENT_TYPES, InstrumentType
from daq.bench.instruments import BoardSection, InstrumentSection, LoggerSection
from daq.bench.light import LightSection
from daq.bench.roles import ROLES
from daq.common.sentences import say
from daq.common.units import pretty
from heliobench.app.choices import units_for
from model.fluids import PARTICLES
from model.materials import MATERIALS

Current: TypeAlias = Callable[[str], str]  # the text that another field of the same section has now

NAME_HELP = {
    "channels": say("Your own short name for it."),
    "instruments": say("Your own short name for it."),
    "collectors": say("Your own short name for it."),
    "files": say("The file's name, with its ending."),
}
_FIRST = ("covers", *MATERIALS)
_LAST = ("uncertainty", "class", "correction", "manufacturer", "serial_number")
_ON_NO_INSTRUMENT = ("manual", "fixed")
_ROLES_OF_KEYS = {
    "meter_at": ("flow",),
    "pulses_per_litre": ("flow",),
    "m_s_per_hz": ("wind",),
    "offset_m_s": ("wind",),
    "horizontal": ("irradiance", "diffuse"),
    "height_m": ("tank",),
    "map_w_m2": ("irradiance",),
    "own_place_w_m2": ("irradiance",),
}


def reshapes(section: type[BaseModel], key: str) -> bool:
    """Whether other fields come and go with this one."""
    return key in ("driver", "role", "instrument", "sensor") or (section, key) in (
        (FluidSection, "name"),
        (LightSection, "source"),
    )


def in_order(keys: Iterable[str]) -> list[str]:
    return sorted(keys, key=lambda key: -1 if key in _FIRST else _LAST.index(key) + 1 if key in _LAST else 0)


def applies(section: type[BaseModel], key: str, current: Current, bench: Mapping[str, Any]) -> bool:
    """Whether the form shows this key. `bench` is the table so far, which has the instruments before the channels."""
    if (section, key) == (FluidSection, "mass_fraction"):
        return "glycol" in current("name")
    if section is LightSection:
        return key == "source" or current("source") == "lamps"
    if section is not Channel:
        return key != "fitted_to"
    role, sensor, instrument = current("role"), current("sensor"), _instrument(current, bench)
    keys = instrument.keys if instrument else InstrumentSection
    if role not in _ROLES_OF_KEYS.get(key, (role,)):
        return False
    if any(key in own for _, own in SENSORS.values()) and key not in SENSORS.get(sensor, (None, ()))[1]:
        return False
    says_its_unit = sensor in ("register", "serial", "fixed") or (sensor in BOARD_SENSORS and role == "flow")
    has_lamps = bench.get("light", {}).get("source") == "lamps"
    return {
        "horizontal": not has_lamps,
        "map_w_m2": has_lamps,
        "own_place_w_m2": has_lamps and sensor != "fixed",
        "collector": bool(bench.get("collectors")),
        "instrument": bool(bench.get("instruments")) and sensor not in _ON_NO_INSTRUMENT,
        "address": issubclass(keys, LoggerSection | BoardSection) or sensor == "register",
        "field": issubclass(keys, BoardSection),
        "unit": says_its_unit or issubclass(keys, BoardSection) or not (instrument or sensor == "manual"),
        "class": current("uncertainty") == "class",
        "uncertainty": role in ROLES and bool(ROLES[role].unit),
        "correction": False,
        "before_rehearsal": False,
    }.get(key, True)


def values_of(section: type[BaseModel], key: str, current: Current, bench: Mapping[str, Any]) -> list[str] | None:
    """The values that a key can have, or None where its declaration gives them."""
    if key in MATERIALS:
        return list(MATERIALS[key])
    if key == "driver":
        return list(INSTRUMENT_TYPES)
    if (section, key) == (FluidSection, "name"):
        return ["water", "propylene glycol", "ethylene glycol", "other"]
    if key == "particles":
        return list(PARTICLES)
    if section is not Channel:
        return None
    role, instrument = current("role"), _instrument(current, bench)
    readable = (*instrument.sensors, *_ON_NO_INSTRUMENT) if instrument else SENSORS
    return {
        "collector": list(bench.get("collectors", {})),
        "instrument": list(bench.get("instruments", {})),
        "sensor": [each for each in readable if role in ("", "other") or role not in ROLES or SENSORS[each][0](role)],
        "class": list(CLASSES.get(current("sensor"), ())),
        "unit": units_for(role),
        "span_unit": units_for(role),
    }.get(key)


def usual_value(section: type[BaseModel], key: str, current: Current, default: Any) -> Any:
    if issubclass(section, InstrumentSection) and current("driver") in INSTRUMENT_TYPES:
        return INSTRUMENT_TYPES[current("driver")].factory_settings.get(key, default)
    return default


def accuracy_choices(current: Current, in_the_file: str) -> dict[str, str]:
    choices = {"": say("I don't know")}
    choices |= {"class": say("I know its class")} if current("sensor") in CLASSES else {}
    choices |= {"certificate": say("I have a certificate"), "limit": say("The maker gives a limit")}
    return choices | ({"kept": say("As the bench file lists it")} if in_the_file == "kept" else {})


def own_unit(current: Current) -> str:
    """The unit of a channel's uncertainty, where that is no percentage of the reading."""
    unit = ROLES[current("role")].unit if current("role") in ROLES else ""
    return {"C": "K", "%": say("points")}.get(unit, pretty(unit))


def _instrument(current: Current, bench: Mapping[str, Any]) -> InstrumentType | None:
    if current("sensor") in _ON_NO_INSTRUMENT:
        return None
    return INSTRUMENT_TYPES.get(str(bench.get("instruments", {}).get(current("instrument"), {}).get("driver")))
