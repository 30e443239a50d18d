"""The bench file's [channels] section."""

from collections.abc import Callable
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from daq.bench.correction import Correction
from daq.bench.roles import ROLES, Role, is_irradiance, is_measured, is_temperature
from daq.bench.section import Section, key_of
from daq.bench.uncertain_numbers import Number, Pair, Positive, UncertaintyEntry, between
from daq.common.errors import suggest
from daq.common.units import UNITS, find_unit


def _is_flow_or_wind(role: Role) -> bool:
    return role in ("flow", "wind")


_PULSES = ("pulses_per_litre", "m_s_per_hz", "offset_m_s")
# For each sensor: whether it can fill a role, and the keys that belong to it.
_SENSORS: dict[str, tuple[Callable[[Role], bool], tuple[str, ...]]] = {
    "thermocouple": (is_temperature, ("type", "class")),
    "rtd": (is_temperature, ("r0_ohm", "wires", "class")),
    "thermistor": (is_temperature, ("r25_ohm",)),
    "pyranometer": (is_irradiance, ("sensitivity_uv_per_w_m2", "model", "class")),
    "frequency": (_is_flow_or_wind, _PULSES),
    "totalizer": (_is_flow_or_wind, _PULSES),
    "voltage": (is_measured, ("signal_v", "span", "span_unit")),
    "current": (is_measured, ("signal_ma", "shunt_ohm", "span", "span_unit")),
    "register": (is_measured, ("function", "data_type", "word_order", "scale")),
    "serial": (is_measured, ()),
    "bath": (lambda role: role == "inlet", ()),
    "fixed": (_is_flow_or_wind, ("value",)),
    "manual": (lambda role: role == "flow", ()),
}
_CLASSES = {
    "thermocouple": ("1", "2", "special", "standard"),
    "rtd": ("AA", "A", "B", "C"),
    "pyranometer": ("A", "B", "C"),
}


def _known_unit(spelling: str) -> str:
    unit = find_unit(spelling)
    if unit is None:
        raise ValueError(f"unknown unit '{spelling}'. {suggest(spelling, [unit.name for unit in UNITS.values()])}")
    return unit.name


UnitName: TypeAlias = Annotated[str, AfterValidator(_known_unit)]


class Channel(Section):
    role: Annotated[Role, key_of(ROLES)]
    instrument: str | None = None
    address: int | None = None
    column: str | None = None
    unit: UnitName | None = None
    sensor: Annotated[str, key_of(_SENSORS)] | None = None
    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"] | None = None
    grade: Annotated[str, BeforeValidator(str)] | None = Field(None, alias="class")
    r0_ohm: Annotated[float, Field(ge=49, le=2100)] = 100.0
    wires: Literal[2, 4] = 4
    r25_ohm: Literal[2252, 5000, 10000] | None = None
    model: str | None = None
    sensitivity_uv_per_w_m2: Annotated[Number, between(0.5, 10000)] | None = None
    pulses_per_litre: Positive | None = None
    m_s_per_hz: Positive | None = None
    offset_m_s: float = 0.0
    signal_v: Pair | None = None
    signal_ma: Pair = Field(default_factory=lambda: [4.0, 20.0])
    shunt_ohm: Positive | None = None
    span: Pair | None = None
    span_unit: UnitName | None = None
    function: Literal[3, 4] = 3
    data_type: Literal["int16", "uint16", "int32", "uint32", "float32", "float64"] | None = None
    word_order: Literal["high first", "low first"] | None = None
    scale: Annotated[float, Field(gt=0)] = 1.0
    value: Positive | None = None
    meter_at: Literal["inlet", "outlet"] | None = None
    correction: Correction | None = None
    uncertainty: list[UncertaintyEntry] | None = None

    @model_validator(mode="after")
    def _suit_the_sensor(self) -> Self:
        can_fill, keys = _SENSORS.get(self.sensor or "", (lambda _: True, ()))
        only_recorded = self.role == "other" and self.sensor not in ("manual", "fixed")
        if not (only_recorded or can_fill(self.role)):
            raise ValueError(f"a {self.sensor} sensor cannot have the role '{self.role}'. Correct one of the two.")
        given = {"class" if key == "grade" else key for key in self.model_fields_set}
        for sensor, (_, own_keys) in _SENSORS.items():
            for key in sorted(given.intersection(own_keys).difference(keys)):
                raise ValueError(f'{key} belongs to sensor = "{sensor}". Set that sensor, or remove the key.')
        if self.grade is not None and self.grade not in (classes := _CLASSES[self.sensor or ""]):
            raise ValueError(f"unknown class '{self.grade}'. {suggest(self.grade, classes)}")
        if (self.role, True) in (("wind", "pulses_per_litre" in given), ("flow", "m_s_per_hz" in given)):
            raise ValueError(
                "a flowmeter takes pulses_per_litre, and an anemometer m_s_per_hz. Keep the one that fits."
            )
        if self.meter_at and self.role != "flow":
            raise ValueError("meter_at belongs to a flow channel. Remove it.")
        return self

    @model_validator(mode="after")
    def _be_complete(self) -> Self:
        always = {"thermocouple": ["type"], "thermistor": ["r25_ohm"], "fixed": ["value", "unit"]}
        required = always.get(self.sensor or "", []) + (["sensor"] if self.instrument else [])
        if self.sensor in ("frequency", "totalizer"):
            required += {"flow": ["pulses_per_litre"], "wind": ["m_s_per_hz"]}.get(self.role, [])
        if self.sensor in ("voltage", "current") and (self.role != "other" or self.span or self.signal_v):
            required += ["signal_v"] if self.sensor == "voltage" else []
            required += ["span", *(["span_unit"] if self.role == "flow" else [])]
        if self.sensor in ("register", "serial") and self.role != "other":
            required += ["unit"]
        if self.sensor == "register":
            required += ["address", "data_type", *(["word_order"] if self.registers > 1 else [])]
        self.require(*required)
        if self.sensor in ("manual", "fixed") and self.instrument:
            raise ValueError(f"a {self.sensor} value is on no instrument. Remove 'instrument' and 'address'.")
        if self.sensor == "register" and not 0 <= (self.address or 0) <= 65536 - self.registers:
            raise ValueError("a register's address is from 0 to 65535. Count from zero: 40001 or 'register 1' is 0.")
        if any(ends and ends[0] == ends[1] for ends in (self.signal_v, self.signal_ma, self.span)):
            raise ValueError("a signal and its span each need two different ends, such as [0, 5].")
        return self

    def require(self, *keys: str, subject: str = "") -> None:
        if missing := [key for key in keys if getattr(self, key) is None]:
            raise ValueError(f"{subject} lacks {' and '.join(missing)}. Add what is missing.".strip())

    @property
    def registers(self) -> int:
        """How many Modbus registers its value takes."""
        return int((self.data_type or "16")[-2:]) // 16
