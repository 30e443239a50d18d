"""Gives each channel's type B errors: from the bench file, or else from classes and data sheets.

docs/reference/uncertainty.md gives the figures' sources, and marks those that could not be confirmed.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from daq.bench import Bench, Channel, ErrorTerm
from daq.bench.board_sensors import BOARD_SENSORS
from daq.bench.instrument_types import INSTRUMENT_TYPES, DataSheet, load
from daq.bench.instruments import LoggerSection
from daq.bench.roles import ROLES, ErrorLimit, is_irradiance, is_temperature
from daq.bench.uncertain_numbers import Origin, error_limit, error_terms
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from daq.common.units import find_unit, pretty
from daq.sensors.logger_uncertainty import at_temperature
from daq.sensors.signals import to_role_unit, transfer_of

# Tolerance as (K, % of the reading in °C), the larger applying. Classes 1 and 2 are IEC 60584's;
# special and standard are ASTM E230's.
_BASE_METAL = {"1": (1.5, 0.4), "2": (2.5, 0.75), "special": (1.1, 0.4), "standard": (2.2, 0.75)}
_PLATINUM = {"1": (1.0, 0.0), "2": (1.5, 0.25), "special": (0.6, 0.1), "standard": (1.5, 0.25)}
_THERMOCOUPLES: dict[str, dict[str, tuple[float, float]]] = {
    **dict.fromkeys("JKN", _BASE_METAL),
    **dict.fromkeys("RS", _PLATINUM),
    "E": _BASE_METAL | {"special": (1.0, 0.4), "standard": (1.7, 0.5)},
    "T": {"1": (0.5, 0.4), "2": (1.0, 0.75), "special": (0.5, 0.4), "standard": (1.0, 0.75)},
}
_ASSUMED_THERMOCOUPLE_CLASS = "2"
# IEC 60751, as (K, % of the reading in °C), which add.
_RTDS: dict[str, tuple[float, float]] = {"AA": (0.1, 0.17), "A": (0.15, 0.2), "B": (0.3, 0.5), "C": (0.6, 1.0)}
_ASSUMED_RTD_CLASS = "B"
_RTD_ALPHA_K = 0.00385
_TWO_WIRE_OHM = 4.0  # the logger's own path, which a 2-wire reading includes
# Guesses for sensors that have no class. Any other sensor takes its role's.
_TYPICAL = {"thermistor": ErrorLimit(0.2), "bath": ErrorLimit(1.0), "fixed": ErrorLimit(percent=10)}

_SMP_CLASSES = {"SMP3": "C", "SMP6": "B", **dict.fromkeys(("SMP10", "SMP11", "SMP12", "SMP21", "SMP22"), "A")}

_PYRANOMETER_ERRORS = (
    (say("zero offset A"), "W/m2"),
    (say("zero offset B"), "W/m2"),
    (say("directional response"), "W/m2"),
    (say("a year's drift"), "%"),
    (say("non-linearity"), "%"),
    (say("temperature response"), "%"),
    (say("spectral response"), "%"),
    (say("tilt response"), "%"),
)
# The limits in the order above, and the calibration uncertainty [%, k = 2] to assume.
_PYRANOMETERS = {
    "class A": ((7, 2, 10, 0.8, 0.5, 2, 2, 0.5), 1.4),
    "class B": ((15, 4, 20, 1.5, 1, 4, 5, 2), 2.0),
    "class C": ((30, 8, 30, 3, 3, 8, 10, 5), 3.0),
    "CM11": ((7, 2, 10, 0.5, 0.5, 1, 2, 0.2), 1.4),
    "CMP11": ((7, 2, 10, 0.5, 0.2, 1, 3, 0.2), 1.4),
    "CMP3": ((15, 5, 20, 1, 1.5, 5, 3, 1), 3.0),
}


@dataclass(frozen=True)
class ChannelErrors:
    terms: list[ErrorTerm]  # in the role's unit
    assumption: str | None = None  # where the terms came from, if not from the bench file
    warning: Message | None = None


def channel_errors(bench: Bench, name: str, outdoor_c: Sequence[float] = ()) -> ChannelErrors:
    """Find a channel's errors, from the bench file or else from the data sheets.

    `outdoor_c` is the air's range during the test. A logger stands in it, unless its `air_c` says otherwise.
    """
    channel = bench.channels[name]
    scale = _scale_error(channel)
    if channel.uncertainty is not None:
        return ChannelErrors(error_terms(channel.uncertainty) + scale + _shunt_error(channel))
    sensor, sheet = _sensor_errors(channel, calibrated=bool(scale))
    data_sheet = _data_sheet(bench, channel)
    instrument = load(data_sheet.errors)(channel) if data_sheet else []
    logger = bench.instruments.get(channel.instrument or "")
    if isinstance(logger, LoggerSection) and (air_c := logger.air_c or outdoor_c):
        instrument = at_temperature(instrument, channel, air_c)
    if data_sheet and data_sheet.includes_sensor:
        sensor, sheet, instrument = instrument, data_sheet.title, []
    instrument = instrument + _shunt_error(channel)
    warning = None
    if not sensor and not scale:
        sensor, sheet = _uncalibrated(channel)
        warning = warn(
            "sensor_uncalibrated",
            "{channel} has no known uncertainty, so it counts as an uncalibrated sensor.",
            "Give the channel an 'uncertainty' list, or its sensor's class.",
            channel=name,
        )
        if not sensor:
            warning = warn(
                "sensor_taken_as_exact",
                "The sensor of {channel} has no known uncertainty and is taken as exact, so the intervals are too "
                "narrow.",
                "Give the channel an 'uncertainty' list.",
                channel=name,
            )
    elif channel.sensor == "rtd" and channel.wires == 2:
        warning = warn(
            "two_wire_probe",
            "{channel} has two wires, so it reads high by {error_k:.2g} K for each ohm of lead.",
            "Use four, or calibrate.",
            channel=name,
            error_k=1 / (channel.r0_ohm * _RTD_ALPHA_K),
        )
    sheets = ([sheet] if sensor else []) + ([data_sheet.title] if data_sheet and instrument else [])
    assumption = None
    if len(sheets) == 2:
        assumption = say("the uncertainty comes from {sensor} and {logger}", sensor=sheets[0], logger=sheets[1])
    elif sheets:
        assumption = say("the uncertainty comes from {sheet}", sheet=sheets[0])
    return ChannelErrors(scale + sensor + instrument, assumption, warning)


def _uncalibrated(channel: Channel) -> tuple[list[ErrorTerm], str]:
    """The errors of a sensor of which only the kind is known, and what was assumed."""
    kind = None if channel.value and is_temperature(channel.role) else channel.sensor  # a share of °C means nothing
    typical = _TYPICAL.get(kind or "") or ROLES[channel.role].default_uncertainty
    if typical:
        unit = "K" if is_temperature(channel.role) else pretty(ROLES[channel.role].unit)
        sizes = ((typical.fixed, unit), (typical.percent, "%"))
        limit = joined(" + ", (say("{size:g} {unit}", size=size, unit=unit) for size, unit in sizes if size))
        term = error_limit(say("uncalibrated sensor"), typical.fixed, typical.percent, origin="assumed")
        return [term], say("the limit of an uncalibrated sensor, assumed to be ±{limit}", limit=limit)
    if not is_irradiance(channel.role):
        return [], ""
    terms, sheet = _pyranometer_errors(say("class {grade}", grade="C"), calibrated=False)
    return [replace(term, origin="assumed") for term in terms], joined(" ", (sheet, say("(class assumed)")))


def _data_sheet(bench: Bench, channel: Channel) -> DataSheet | None:
    """Find the data sheet of a channel's instrument.

    A forecast's sensor that needs another gets the first that suits.
    """
    own = bench.instruments.get(channel.instrument or "")
    candidates = [*([INSTRUMENT_TYPES[own.driver]] if own else []), *INSTRUMENT_TYPES.values()]
    return next((each.data_sheet for each in candidates if channel.sensor in each.sensors), None)


def _scale_error(channel: Channel) -> list[ErrorTerm]:
    """The uncertainty written on the sensor's constant, as a share of the reading."""
    divisor = channel.sensitivity_uv_per_w_m2 or channel.pulses_per_litre
    constant = divisor or channel.m_s_per_hz or channel.value
    if constant is None or (term := constant.error_term()) is None:
        return []
    if is_temperature(channel.role) and (unit := find_unit(channel.unit or "")):
        fixed_k = float(term.standard(constant.value)) * unit.factor
        return [replace(term, source=constant.source or say("calibration"), fixed=fixed_k, relative=0.0)]
    # Where the signal is divided by the constant, the reading moves the other way.
    share = float(term.standard(constant.value)) / constant.value * (-1 if divisor else 1)
    fixed = -share * channel.offset_m_s
    return [replace(term, source=constant.source or say("calibration"), fixed=fixed, relative=share)]


def _shunt_error(channel: Channel) -> list[ErrorTerm]:
    """A shunt's error scales the whole loop current, its live zero included."""
    shunt, transfer = channel.shunt_ohm, transfer_of(channel)
    if shunt is None or transfer is None or (term := shunt.error_term()) is None:
        return []
    share = float(term.standard(shunt.value)) / shunt.value
    fixed = share * transfer.offset * to_role_unit(transfer.base)
    return [replace(term, source=shunt.source or say("shunt"), fixed=fixed, relative=-share)]


def _sensor_errors(channel: Channel, calibrated: bool) -> tuple[list[ErrorTerm], str]:
    if usual := BOARD_SENSORS.get(channel.sensor or ""):
        term = error_limit(usual.title, usual.limit.fixed, usual.limit.percent)
        if usual.is_guess:
            return [replace(term, origin="assumed")], say("an assumed limit for the {sensor}", sensor=usual.title)
        return [term], say("the data sheet of the {sensor}", sensor=usual.title)
    origin: Origin = "data sheet" if channel.grade else "assumed"
    assumed = [] if channel.grade else [say("(class assumed)")]
    if channel.sensor == "thermocouple" and channel.type in _THERMOCOUPLES:
        grade = channel.grade or _ASSUMED_THERMOCOUPLE_CLASS
        sheet = say("the class {grade} tolerance of type {type} wire", grade=grade, type=channel.type)
        term = error_limit(
            say("type {type} wire, class {grade}", type=channel.type, grade=grade),
            *_THERMOCOUPLES[channel.type][grade],
            origin,
        )
        return [replace(term, larger_only=True)], joined(" ", [sheet, *assumed])
    if channel.sensor == "rtd":
        grade = channel.grade or _ASSUMED_RTD_CLASS
        terms = [error_limit(say("Pt{ohm:g}, class {grade}", ohm=channel.r0_ohm, grade=grade), *_RTDS[grade], origin)]
        if channel.wires == 2:
            terms.append(error_limit(say("2-wire connection"), _TWO_WIRE_OHM / (channel.r0_ohm * _RTD_ALPHA_K)))
        sheet = say("the class {grade} tolerance of a Pt{ohm:g}", grade=grade, ohm=channel.r0_ohm)
        return terms, joined(" ", [sheet, *assumed])
    model = (channel.model or "").upper().replace(" ", "")
    kind = model if model in _PYRANOMETERS else say("class {grade}", grade=channel.grade or _SMP_CLASSES.get(model))
    if channel.sensor != "pyranometer" or kind not in _PYRANOMETERS:
        return [], ""
    return _pyranometer_errors(kind, calibrated)


def _pyranometer_errors(kind: str, calibrated: bool) -> tuple[list[ErrorTerm], str]:
    limits, calibration_pct = _PYRANOMETERS[kind]
    terms = [
        error_limit(source, percent=limit) if unit == "%" else error_limit(source, limit)
        for (source, unit), limit in zip(_PYRANOMETER_ERRORS, limits, strict=True)
    ]
    sheet = say("the limits of a {kind} pyranometer", kind=kind)
    if calibrated:
        return terms, sheet
    calibration = ErrorTerm(say("calibration"), "normal", "assumed", relative=calibration_pct / 200)
    return [calibration, *terms], say(
        "{sheet}, an assumed calibration to {percent:g} % (k = 2)", sheet=sheet, percent=calibration_pct
    )
