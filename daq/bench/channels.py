"""The bench file's [channels] section."""

from collections.abc import Callable
from datetime import date
from statistics import fmean
from typing import Annotated, Literal, Self, TypeAlias

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.correction import Correction
from daq.bench.roles import ROLES, Role, is_irradiance, is_measured, is_temperature
from daq.bench.section import Identified, Identifier, Section, described, key_of
from daq.bench.uncertain_numbers import Number, Pair, Positive, UncertaintyEntry, between
from daq.common.errors import InputError, suggest
from daq.common.messages import error_message
from daq.common.sentences import all_of, joined, say
from daq.common.units import UNITS, VOLUMES_M3, find_unit


def _is_flow_or_wind(role: Role) -> bool:
    return role in ("flow", "wind")


_FEWEST_PLACES, _DIMMEST_W_M2, _BRIGHTEST_W_M2 = 4, 10.0, 5000.0  # of a map
_PULSES = ("pulses_per_litre", "m_s_per_hz", "offset_m_s")
# For each sensor: whether it can fill a role, and the keys that belong to it.
SENSORS: dict[str, tuple[Callable[[Role], bool], tuple[str, ...]]] = {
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
    "fixed": (lambda role: is_measured(role) and role not in ("outlet", "tank"), ("value",)),
    "manual": (lambda role: role == "flow", ()),
    **{key: (sensor.can_fill, ()) for key, sensor in BOARD_SENSORS.items()},
}
CLASSES = {
    "thermocouple": ("1", "2", "special", "standard"),
    "rtd": ("AA", "A", "B", "C"),
    "pyranometer": ("A", "B", "C"),
}


def _known_unit(spelling: str) -> str:
    unit = find_unit(spelling)
    if unit is None:
        raise InputError.of(
            "unknown_unit",
            "unknown unit '{spelling}'.",
            suggest(spelling, [unit.name for unit in UNITS.values()]),
            spelling=spelling,
        )
    return unit.name


def _unit_or_volume(spelling: str) -> str:
    """A meter's dial counts a volume, which is the unit of no other sensor."""
    volumes = {name.casefold(): name for name in VOLUMES_M3}
    return volumes.get(spelling.replace("³", "3").casefold()) or _known_unit(spelling)


def _read_date(given: object) -> date:
    try:
        return date.fromisoformat(str(given))
    except ValueError:
        raise InputError.of(
            "bad_date", "is '{given}'.", "Write a date as year-month-day, such as 2025-01-31.", given=given
        ) from None


def _in_rows(given: object) -> object:
    return [given] if isinstance(given, list) and not any(isinstance(each, list) for each in given) else given


def _a_map(rows: list[list[float]]) -> list[list[float]]:
    readings_w_m2 = [reading for row in rows for reading in row]
    if (
        len(readings_w_m2) < _FEWEST_PLACES
        or not _DIMMEST_W_M2 <= min(readings_w_m2) <= max(readings_w_m2) <= _BRIGHTEST_W_M2
    ):
        raise InputError.of(
            "map_unusable",
            "a map takes at least {fewest} readings, each from {low:g} to {high:g} W/m².",
            "A decimal comma splits a number in two: write 0.5, not 0,5.",
            fewest=_FEWEST_PLACES,
            low=_DIMMEST_W_M2,
            high=_BRIGHTEST_W_M2,
        )
    return rows


UnitName: TypeAlias = Annotated[str, AfterValidator(_known_unit)]


class EarlierCalibration(Section):
    """The keys of a channel that a calibration replaces, as they were before one was made on the emulator."""

    correction: Correction | None = None
    uncertainty: list[UncertaintyEntry] | None = None
    sensitivity_uv_per_w_m2: Positive | None = None
    pulses_per_litre: Positive | None = None


class Channel(Identified):
    role: Annotated[Role, key_of(ROLES)] = described(say("Role"), say("What this sensor measures."))
    collector: str | None = described(
        say("Collector"), say("The one that it belongs to. If empty, it serves all of them."), default=None
    )
    instrument: str | None = described(say("Instrument"), say("The one that it is wired to."), default=None)
    address: int | None = described(
        say("Channel number"), say("On a logger, 101 is channel 1 of the card in slot 100."), default=None
    )
    field: str | None = described(
        say("Name in the board's lines"), say("For a line such as t_in=31.2, it is t_in."), default=None
    )
    column: str | None = described(say("Column"), say("Its title in a logger's export."), default=None, seldom=True)
    unit: Annotated[str, AfterValidator(_unit_or_volume)] | None = described(
        say("Unit"), say("That of the readings, where the file or the instrument does not say."), default=None
    )
    misstated_unit: str | None = described(
        say("Wrong unit in the title"),
        say("A unit that the column's title states by mistake. The channel's own unit is then used."),
        default=None,
        seldom=True,
    )
    sensor: Annotated[str, key_of(SENSORS)] | None = described(
        say("Kind of sensor"), say("It decides how the signal is converted, and its usual accuracy."), default=None
    )
    type: Literal["B", "E", "J", "K", "N", "R", "S", "T"] | None = described(
        say("Thermocouple type"), say("The letter on its label or its plug."), default=None
    )
    grade: Annotated[str, BeforeValidator(str)] | None = described(
        say("Class"), say("As on its label or its data sheet."), default=None, alias="class"
    )
    r0_ohm: Annotated[float, Field(ge=49, le=2100)] = described(
        say("Resistance at 0 °C"), say("100 for a Pt100, and 1000 for a Pt1000."), "Ω", default=100.0
    )
    wires: Literal[2, 4] = described(say("Wires"), say("Two wires add the resistance of the leads."), default=4)
    r25_ohm: Literal[2252, 5000, 10000] | None = described(
        say("Resistance at 25 °C"), say("From the thermistor's data sheet."), "Ω", default=None
    )
    model: str | None = described(
        say("Pyranometer model"), say("Such as CMP11. A known model gives the class."), default=None, seldom=True
    )
    sensitivity_uv_per_w_m2: Annotated[Number, between(0.5, 10000)] | None = described(
        say("Sensitivity"),
        say("From its label. It is needed where the readings are in volts."),
        "µV/(W/m²)",
        default=None,
    )
    pulses_per_litre: Positive | None = described(
        say("Pulses per litre"), say("From the flowmeter's label."), "1/L", default=None
    )
    m_s_per_hz: Positive | None = described(
        say("Speed for each hertz"), say("From the anemometer's data sheet."), "(m/s)/Hz", default=None
    )
    offset_m_s: float = described(
        say("Starting speed"), say("It is added to the anemometer's reading."), "m/s", default=0.0, seldom=True
    )
    signal_v: Pair | None = described(say("Signal range"), say("Its two ends, such as 0; 5."), "V", default=None)
    signal_ma: Pair = described(
        say("Current range"), say("Its two ends, such as 4; 20."), "mA", default_factory=lambda: [4.0, 20.0]
    )
    shunt_ohm: Positive | None = described(
        say("Shunt resistor"), say("If the current is read as the voltage across one."), "Ω", default=None, seldom=True
    )
    span: Pair | None = described(
        say("Measuring range"), say("What the two ends of the signal stand for, such as 0; 20."), default=None
    )
    span_unit: UnitName | None = described(say("Unit of that range"), say("A flowmeter needs it."), default=None)
    function: Literal[3, 4] = described(
        say("Modbus function"), say("3 reads holding registers, and 4 input registers."), default=3, seldom=True
    )
    data_type: Literal["int16", "uint16", "int32", "uint32", "float32", "float64"] | None = described(
        say("Data type"), say("As in the device's table of registers."), default=None
    )
    word_order: Literal["high first", "low first"] | None = described(
        say("Word order"), say("For a value that takes several registers."), default=None
    )
    scale: Annotated[float, Field(gt=0)] = described(
        say("Scale factor"), say("The register's value is multiplied by it."), default=1.0
    )
    value: Number | None = described(
        say("Fixed value"), say("It is taken for the whole test, in the channel's unit."), default=None
    )
    meter_at: Literal["inlet", "outlet"] | None = described(
        say("Place of the flowmeter"),
        say("The fluid's density is taken there. If empty, at the inlet."),
        default=None,
        seldom=True,
    )
    calibration_certificate: Identifier = described(
        say("Calibration certificate"), say("Its number, for the report."), default="", seldom=True
    )
    calibration_date: Annotated[date, BeforeValidator(_read_date)] | None = described(
        say("Date of calibration"), say("As on the certificate."), default=None, seldom=True
    )
    horizontal: bool = described(
        say("Lies level"),
        say("Choose yes for a pyranometer on the horizontal, as a weather station's is."),
        default=False,
    )
    height_m: Annotated[float, Field(ge=0)] | None = described(
        say("Height in the tank"),
        say("From the tank's bottom. If empty, the probes stand for equal layers."),
        "m",
        default=None,
    )
    map_w_m2: Annotated[list[list[float]], BeforeValidator(_in_rows), AfterValidator(_a_map)] | None = described(
        say("Map of the lamps' light"),
        say("Readings on an even grid over the collector, with a line for each row, such as 950; 1010; 940."),
        "W/m²",
        default=None,
    )
    own_place_w_m2: Annotated[float, Field(gt=0)] | None = described(
        say("Reading at its own place"),
        say("What this sensor read at its usual place, when the map was made."),
        "W/m²",
        default=None,
    )
    correction: Correction | None = described(
        say("Correction"), say("A calibration wrote it. It is added to each reading."), default=None
    )
    uncertainty: list[UncertaintyEntry] | None = described(
        say("How accurate is it?"),
        say("If you do not know, an uncalibrated sensor of its kind is assumed."),
        default=None,
    )
    before_rehearsal: EarlierCalibration | None = described(
        say("Before the rehearsal"),
        say("A calibration on the emulator wrote it. Real readings use what it holds."),
        default=None,
    )

    @model_validator(mode="after")
    def _suit_the_sensor(self) -> Self:
        can_fill, keys = SENSORS.get(self.sensor or "", (lambda _: True, ()))
        only_recorded = self.role == "other" and self.sensor not in ("manual", "fixed")
        if not (only_recorded or can_fill(self.role)):
            raise InputError.of(
                "sensor_unfit_for_role",
                "a {sensor} sensor cannot have the role '{role}'.",
                "Correct one of the two.",
                sensor=self.sensor,
                role=self.role,
            )
        given = {"class" if key == "grade" else key for key in self.model_fields_set}
        for sensor, (_, own_keys) in SENSORS.items():
            for key in sorted(given.intersection(own_keys).difference(keys)):
                raise InputError.of(
                    "key_of_another_sensor",
                    '{KEY:{key}} belongs to sensor = "{sensor}".',
                    "Set that sensor, or remove the key.",
                    key=key,
                    sensor=sensor,
                )
        if self.grade is not None and self.grade not in (classes := CLASSES[self.sensor or ""]):
            raise InputError.of(
                "unknown_sensor_class", "unknown class '{grade}'.", suggest(self.grade, classes), grade=self.grade
            )
        if (self.role, True) in (("wind", "pulses_per_litre" in given), ("flow", "m_s_per_hz" in given)):
            raise InputError.of(
                "two_pulse_constants",
                "a flowmeter takes {KEY:pulses_per_litre}, and an anemometer {KEY:m_s_per_hz}.",
                "Keep the one that fits.",
            )
        if self.horizontal and self.role not in ("irradiance", "diffuse", "other"):
            raise InputError.of(
                "horizontal_misplaced", "horizontal belongs to an irradiance or a diffuse channel.", "Remove it."
            )
        if self.value and self.value.value <= 0 and not is_temperature(self.role):
            raise InputError.of("fixed_value_not_positive", "{KEY:value} must be more than 0.", "Correct it.")
        if self.unit in VOLUMES_M3 and self.sensor != "manual":
            raise InputError.of(
                "volume_for_a_sensor",
                "'{unit}' is a volume, which only the dial of a meter shows.",
                'Give a flow such as L/min, or set sensor = "manual".',
                unit=self.unit,
            )
        if self.meter_at and self.role != "flow":
            raise InputError.of("meter_at_misplaced", "{KEY:meter_at} belongs to a flow channel.", "Remove it.")
        return self

    @model_validator(mode="after")
    def _suit_the_role(self) -> Self:
        for key, role in (("height_m", "tank"), ("map_w_m2", "irradiance")):
            if getattr(self, key) is not None and self.role not in (role, "other"):
                raise InputError.of(
                    "key_of_another_role", "{KEY:{key}} belongs to {ROLE:{role}}.", "Remove it.", key=key, role=role
                )
        return self

    @model_validator(mode="after")
    def _use_the_map(self) -> Self:
        """A map stands for the value of a fixed channel. A sensor's readings are scaled by it."""
        if self.map_w_m2 and self.sensor == "fixed":
            if "value" in self.model_fields_set or self.own_place_w_m2:
                raise InputError.of(
                    "map_and_value",
                    "the mean of {KEY:map_w_m2} is this channel's irradiance, so it takes no {KEY:{key}}.",
                    "Remove one of the two.",
                    key="own_place_w_m2" if self.own_place_w_m2 else "value",
                )
            vars(self).update(value=Number(value=self._map_mean_w_m2), unit="W/m2")
        elif self.map_w_m2 or self.own_place_w_m2:
            self.require("map_w_m2", "own_place_w_m2")
        return self

    @property
    def _map_mean_w_m2(self) -> float:
        return fmean(reading for row in self.map_w_m2 or () for reading in row)

    @property
    def to_the_mean(self) -> float:
        """The mean irradiance over the collector, over that at this sensor's place. It is 1 with no map."""
        return self._map_mean_w_m2 / self.own_place_w_m2 if self.own_place_w_m2 else 1.0

    @model_validator(mode="after")
    def _be_complete(self) -> Self:
        always = {"thermocouple": ["type"], "thermistor": ["r25_ohm"], "fixed": ["value", "unit"]}
        required = always.get(self.sensor or "", []) + (["sensor"] if self.instrument else [])
        required += ["unit"] if self.misstated_unit else []
        if self.sensor in ("frequency", "totalizer"):
            required += {"flow": ["pulses_per_litre"], "wind": ["m_s_per_hz"]}.get(self.role, [])
        if self.sensor in ("voltage", "current") and (self.role != "other" or self.span or self.signal_v):
            required += ["signal_v"] if self.sensor == "voltage" else []
            required += ["span", *(["span_unit"] if self.role == "flow" else [])]
        board_sensor = BOARD_SENSORS.get(self.sensor or "")
        if (self.sensor in ("register", "serial") or (board_sensor and not board_sensor.unit)) and self.role != "other":
            required += ["unit"]
        if self.sensor == "register":
            required += ["address", "data_type", *(["word_order"] if self.registers > 1 else [])]
        self.require(*required)
        if self.sensor in ("manual", "fixed") and self.instrument:
            raise InputError.of(
                "value_on_an_instrument",
                "a {sensor} value is on no instrument.",
                "Remove 'instrument' and 'address'.",
                sensor=self.sensor,
            )
        if self.sensor == "register" and not 0 <= (self.address or 0) <= 65536 - self.registers:
            raise InputError.of(
                "register_out_of_range",
                "a register's address is from 0 to 65535.",
                "Count from zero: 40001 or 'register 1' is 0.",
            )
        if any(ends and ends[0] == ends[1] for ends in (self.signal_v, self.signal_ma, self.span)):
            raise InputError.of(
                "signal_without_span", "a signal and its span each need two different ends, such as [0, 5]."
            )
        return self

    def require(self, *keys: str, name: str = "") -> None:
        """Refuse the channel if it lacks one of these keys.

        `name` is its own, for a check that is made from outside it.
        """
        if missing := [key for key in keys if getattr(self, key) is None]:
            text = error_message(
                "keys_missing", "lacks {KEY:{keys}}.", "Add what is missing.", keys=all_of(missing), missing=missing
            )
            named = joined(" ", (say("channel {name}", name=name), text.cause))
            raise InputError(text.reworded(named, channel=name) if name else text)

    def unit_where(self, stated: str | None) -> str | None:
        """The unit of a column that states this one. What it states counts, unless that is known to be wrong."""
        wrong = self.misstated_unit or ""
        known = find_unit(wrong)
        return self.unit if not stated or stated in (wrong, known and known.name) else stated

    @property
    def registers(self) -> int:
        """How many Modbus registers its value takes."""
        return int((self.data_type or "16")[-2:]) // 16
