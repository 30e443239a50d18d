"""The known units of readings, and their conversion to the units that heliobench computes in."""

from dataclasses import dataclass

from daq.common.sentences import say
from model.base import ZERO_CELSIUS_K, Array

# The unit that each ending of a bench file's key stands for; the longer endings first.
_KEY_UNITS = {
    "_j_m2k": "J/(m² K)",
    "_kg_s_m2": "kg/(s m²)",
    "_w_m2k": "W/(m² K)",
    "_w_mk": "W/(m K)",
    "_m_s": "m/s",
    "_deg": "°",
    "_m2": "m²",
    "_mm": "mm",
    "_per_m": "1/m",
    "_m": "m",
    "_k": "K",
    "_l": "L",
    "a1": "W/(m² K)",
    "a2": "W/(m² K²)",
    "a3": "J/(m³ K)",
    "a5": "J/(m² K)",
    "a6": "s/m",
}


@dataclass(frozen=True)
class Unit:
    name: str
    base: str  # the unit that it converts to
    factor: float = 1.0
    offset: float = 0.0

    def to_base(self, values: Array) -> Array:
        return values * self.factor + self.offset


VOLUMES_M3 = {"L": 1e-3, "mL": 1e-6, "m3": 1.0}
# How a meter that is read by eye names its readings: the dial's running total, or the flow.
METER_UNITS = {"volume_l": "L", "volume_m3": "m3", "flow_l_min": "L/min"}
ENERGY_PER_AREA = "J/m2"  # a station's total over one interval; divided by that interval, it is an irradiance
# The US gallon, the foot, the pound and the International Table Btu: NIST Special Publication 811, appendix B.
_FLOW_VOLUMES_M3 = VOLUMES_M3 | {"dm3": 1e-3, "cm3": 1e-6, "gal": 3.785411784e-3, "ft3": 0.3048**3}
_MASSES_KG = {"kg": 1.0, "g": 1e-3, "lb": 0.45359237}
_ENERGIES_J = {"J": 1.0, "kJ": 1e3, "MJ": 1e6, "Wh": 3600.0, "kWh": 3.6e6}
_TIMES_S = {"s": 1, "min": 60, "h": 3600}
_BUILT_IN = (
    Unit("C", "C"),
    Unit("K", "C", offset=-ZERO_CELSIUS_K),
    Unit("F", "C", 5 / 9, -32 * 5 / 9),
    Unit("W/m2", "W/m2"),
    Unit("kW/m2", "W/m2", 1e3),
    Unit("mW/cm2", "W/m2", 10),
    Unit("Btu/h/ft2", "W/m2", 3.154591),
    *(Unit(f"{energy}/m2", ENERGY_PER_AREA, joules) for energy, joules in _ENERGIES_J.items()),
    Unit("J/cm2", ENERGY_PER_AREA, 1e4),
    Unit("m/s", "m/s"),
    Unit("mph", "m/s", 0.44704),
    Unit("knots", "m/s", 1852 / 3600),
    Unit("ft/s", "m/s", 0.3048),
    Unit("ft/min", "m/s", 0.3048 / 60),
    Unit("km/h", "m/s", 1 / 3.6),
    Unit("V", "V"),
    Unit("mV", "V", 1e-3),
    Unit("uV", "V", 1e-6),
    Unit("A", "A"),
    Unit("mA", "A", 1e-3),
    Unit("Hz", "Hz"),
    Unit("count", "count"),  # a totalizer's
    Unit("register", "register"),  # a Modbus value that the channel's `scale` has yet to multiply
    *(Unit(f"{v}/{t}", "m3/s", m3 / s) for v, m3 in _FLOW_VOLUMES_M3.items() for t, s in _TIMES_S.items()),
    *(Unit(f"{m}/{t}", "kg/s", kg / s) for m, kg in _MASSES_KG.items() for t, s in _TIMES_S.items()),
)
# By spelling, in lower case.
UNITS = {unit.name.casefold(): unit for unit in _BUILT_IN}
UNITS |= {"vdc": UNITS["v"], "degc": UNITS["c"], "degf": UNITS["f"], "adc": UNITS["a"], "gpm": UNITS["gal/min"]}
_PLAIN = str.maketrans({"²": "2", "³": "3", "µ": "u", "μ": "u", "°": "", "º": "", "^": "", " ": ""})


def find_unit(spelling: str) -> Unit | None:
    return UNITS.get(spelling.translate(_PLAIN).casefold())


def add_unit(name: str) -> None:
    """Make the unit of a role known. Readings are kept in it, so no other unit may be its base."""
    unit = UNITS.setdefault(name.translate(_PLAIN).casefold(), Unit(name, name))
    if unit.base != name:
        raise ValueError(
            say("Readings in {name} are converted to {base}. Declare the role in that unit.", name=name, base=unit.base)
        )


def pretty(unit: str) -> str:
    """A unit's name as print shows it."""
    return {"C": "°C", "F": "°F"}.get(unit, unit.replace("m2", "m²").replace("m3", "m³"))


def split_key(key: str) -> tuple[str, str]:
    """A bench file's key without its unit, and that unit as print shows it."""
    ending = next((ending for ending in _KEY_UNITS if key.endswith(ending)), "")
    return key.removesuffix(ending), _KEY_UNITS.get(ending, "")
