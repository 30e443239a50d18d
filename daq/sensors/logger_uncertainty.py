"""The data sheet of the 34970A, which stands for the 34972A and the DAQ970A too.

docs/reference/uncertainty.md gives the figures' sources, and marks those that could not be confirmed.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from daq.bench import Channel, ErrorTerm
from daq.bench.uncertain_numbers import error_limit
from daq.common.sentences import say
from daq.sensors.signals import signal_of, to_role_unit, transfer_of

# The 34970A over one year. Volts: (% of the reading, % of the range), by range.
_LOGGER_VOLTS = {0.1: (0.005, 0.004), 1.0: (0.004, 0.0007), 10.0: (0.0035, 0.0005)}
_LOGGER_AMPS, _CURRENT_RANGE_A = (0.05, 0.005), 0.1  # the same
_LOGGER_RESISTANCE_K = {"rtd": 0.06, "thermistor": 0.08}
_LOGGER_FREQUENCY_PCT = 0.1
# In quadrature these two give the logger's 1.0 K for a thermocouple.
_LOGGER_JUNCTION_K, _LOGGER_THERMOCOUPLE_K = 0.8, 0.6
_RATED_C = (18.0, 28.0)
# For each kelvin outside that, in the same forms; and for the other signals, as (K, % of the reading).
_VOLTS_PER_KELVIN = {0.1: (0.0005, 0.0005), 1.0: (0.0005, 0.0001), 10.0: (0.0005, 0.0001)}
_AMPS_PER_KELVIN = (0.002, 0.0005)
_PER_KELVIN = {"thermocouple": (0.03, 0.0), "rtd": (0.003, 0.0), "thermistor": (0.002, 0.0), "frequency": (0.0, 0.005)}


def logger_errors(channel: Channel) -> list[ErrorTerm]:
    signal = signal_of(channel)
    if signal is None or channel.instrument is None or channel.address is None:
        return []
    if signal.function == "thermocouple":
        card = say("reference junction of card {card} in {name}", card=channel.address // 100, name=channel.instrument)
        junction = replace(error_limit(say("reference junction"), _LOGGER_JUNCTION_K), shared=card)
        return [junction, error_limit(say("logger"), _LOGGER_THERMOCOUPLE_K)]
    if signal.function == "frequency":
        return [error_limit(say("logger"), percent=_LOGGER_FREQUENCY_PCT)]
    if signal.function in _LOGGER_RESISTANCE_K:
        return [error_limit(say("logger"), _LOGGER_RESISTANCE_K[signal.function])]
    return _electrical_error(say("logger"), channel, _LOGGER_VOLTS, _LOGGER_AMPS)


def at_temperature(terms: list[ErrorTerm], channel: Channel, air_c: Sequence[float]) -> list[ErrorTerm]:
    """A channel's `logger_errors`, for a logger that stands in air of these temperatures.

    The data sheet widens the logger's limit for each kelvin outside 18 to 28 °C. Its figures hold from 0 to 55 °C.
    """
    signal = signal_of(channel)
    beyond_k = max(_RATED_C[0] - min(air_c), max(air_c) - _RATED_C[1])
    if not terms or signal is None or beyond_k < 0.05:
        return terms
    source = say("logger, {beyond_k:.1f} K outside 18 to 28 °C", beyond_k=beyond_k)
    if signal.function in _PER_KELVIN:
        each = error_limit(source, *_PER_KELVIN[signal.function])
    else:
        (each,) = _electrical_error(source, channel, _VOLTS_PER_KELVIN, _AMPS_PER_KELVIN)
    *others, own = terms
    fixed, relative = own.fixed + beyond_k * each.fixed, own.relative + beyond_k * each.relative
    return [*others, replace(each, fixed=fixed, relative=relative)]


def _electrical_error(
    source: str, channel: Channel, volts: Mapping[float, tuple[float, float]], amps: tuple[float, float]
) -> list[ErrorTerm]:
    signal, transfer = signal_of(channel), transfer_of(channel)
    if signal and transfer and signal.function == "current":
        (reading_pct, range_pct), full_scale = amps, _CURRENT_RANGE_A
    elif signal and transfer and signal.range_v:
        (reading_pct, range_pct), full_scale = volts[min(signal.range_v, 10.0)], signal.range_v
    else:
        return []
    fixed = range_pct / 100 * full_scale * abs(transfer.factor) + reading_pct / 100 * abs(transfer.offset)
    return [error_limit(source, fixed * to_role_unit(transfer.base), reading_pct)]
