"""Every instrument, declared once. The bench file, recorder, emulated bench and budgets use `INSTRUMENT_TYPES`.

docs/architecture.md says how to add one.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pkgutil import resolve_name
from typing import Annotated, Any, TypeAlias

from daq.bench import instruments
from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.instruments import InstrumentSection
from daq.bench.section import key_of
from daq.common.errors import InputError
from daq.common.sentences import say

# A class or a function, or its name as "module:name". A name is imported only when it is needed, so that reading a
# bench file loads no driver and none of their libraries.
Importable: TypeAlias = str | Callable[..., Any]


def load(item: Importable) -> Callable[..., Any]:
    return resolve_name(item) if isinstance(item, str) else item


@dataclass(frozen=True)
class DataSheet:
    """The errors of an instrument, for a channel that has no `uncertainty` list."""

    title: str  # with its article, as in "the uncertainty comes from ..."
    errors: Importable  # given a `Channel`, it returns a list of `ErrorTerm` in the role's unit
    includes_sensor: bool = False  # whether these are all of the channel's errors


@dataclass(frozen=True, kw_only=True)
class InstrumentType:
    """One value of the bench file's `driver`.

    Attributes
    ----------
    key
        That value.
    keys
        Its bench-file keys. With a `LoggerSection` the recorder treats it as a logger, with a `BathSection` as a
        bath, and with a `BoardSection` it listens. Any other instrument is asked for each reading.
    sensors
        The values of a channel's `sensor` that it can read.
    driver
        Given its section and a `DriverContext`, this connects to it. See `daq.drivers.interface`.
    emulator
        Given its section and an `EmulatorContext`, this returns an `Emulator`. See `daq.emulation.interface`.
    data_sheet
        None if it adds no known error to its sensor's.
    factory_settings
        The keys whose default differs from that of `keys`.
    """

    key: str
    keys: type[InstrumentSection]
    sensors: tuple[str, ...]
    driver: Importable
    emulator: Importable
    data_sheet: DataSheet | None = None
    factory_settings: Mapping[str, object] = field(default_factory=dict)


INSTRUMENT_TYPES: dict[str, InstrumentType] = {}


def declare(instrument: InstrumentType) -> None:
    if INSTRUMENT_TYPES.setdefault(instrument.key, instrument) is not instrument:
        raise ValueError(
            say("The instrument '{key}' is declared twice. Give one of them another key.", key=instrument.key)
        )


class _UnknownInstrument(InstrumentSection):
    """Words the errors of a section whose `driver` is missing or wrong."""

    driver: Annotated[str, key_of(INSTRUMENT_TYPES)]


def parse_instrument(table: Any) -> InstrumentSection:
    """One instrument's table of the bench file, as the section that its `driver` declares."""
    if not isinstance(table, dict):
        return InstrumentSection.model_validate(table)
    declared = INSTRUMENT_TYPES.get(str(table.get("driver")))
    section = declared.keys if declared else _UnknownInstrument
    of_others = {key for each in INSTRUMENT_TYPES.values() for key in each.keys.model_fields} - {*section.model_fields}
    own = {key: value for key, value in table.items() if key not in of_others}
    if declared and (misplaced := sorted(table.keys() - own.keys())):
        raise InputError.of(
            "key_of_another_driver",
            '{KEY:{misplaced}} means nothing to driver = "{driver}".',
            "Remove it.",
            misplaced=misplaced[0],
            driver=declared.key,
        )
    return section.model_validate({**declared.factory_settings, **own} if declared else own)


for _logger in ("34970a", "34972a", "daq970a"):
    declare(
        InstrumentType(
            key=_logger,
            keys=instruments.LoggerSection,
            sensors=(
                "thermocouple",
                "rtd",
                "thermistor",
                "pyranometer",
                "frequency",
                "totalizer",
                "voltage",
                "current",
            ),
            driver="daq.drivers.agilent34970a:connect",
            emulator="daq.emulation.agilent34970a:emulate",
            data_sheet=DataSheet(say("the logger's data sheet"), "daq.sensors.logger_uncertainty:logger_errors"),
            factory_settings={"baud": 57600, "flow_control": "xon/xoff", "timeout_s": 5.0},
        )
    )
declare(
    InstrumentType(
        key="modbus",
        keys=instruments.ModbusSection,
        sensors=("register",),
        driver="daq.drivers.modbus:ModbusMeter",
        emulator="daq.emulation.modbus:emulate_meter",
    )
)
declare(
    InstrumentType(
        key="smp",
        keys=instruments.ModbusSection,
        sensors=("pyranometer",),
        driver="daq.drivers.modbus:SmpPyranometer",
        emulator="daq.emulation.modbus:emulate_smp",
        factory_settings={"baud": 19200, "parity": "even"},
    )
)
declare(
    InstrumentType(
        key="serial",
        keys=instruments.SerialMeterSection,
        sensors=("serial",),
        driver="daq.drivers.serial_meter:SerialMeter",
        emulator="daq.emulation.serial_meter:emulate",
    )
)
declare(
    InstrumentType(
        key="julabo",
        keys=instruments.BathSection,
        sensors=("bath",),
        driver="daq.drivers.baths:Julabo",
        emulator="daq.emulation.baths:emulate",
        factory_settings={"baud": 4800, "parity": "even", "data_bits": 7, "flow_control": "rts/cts"},
    )
)
declare(
    InstrumentType(
        key="lauda",
        keys=instruments.BathSection,
        sensors=("bath",),
        driver="daq.drivers.baths:Lauda",
        emulator="daq.emulation.baths:emulate",
    )
)
declare(
    InstrumentType(
        key="huber",
        keys=instruments.BathSection,
        sensors=("bath",),
        driver="daq.drivers.baths:Huber",
        emulator="daq.emulation.baths:emulate",
    )
)
declare(
    InstrumentType(
        key="arduino",
        keys=instruments.BoardSection,
        sensors=(*BOARD_SENSORS, "serial", "pyranometer", "frequency", "voltage"),
        driver="daq.drivers.board:Board",
        emulator="daq.emulation.board:emulate",
    )
)
