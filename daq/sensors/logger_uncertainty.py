"""The data sheet of the 34970A, which stands for the 34972A and the DAQ970A too.

docs/uncertainty.md gives the figures' sources, and marks those that could not be confirmed.
"""

from dataclasses import replace

from daq.bench import Channel, ErrorTerm
from daq.bench.uncertain_numbers import error_limit
from daq.sensors.signals import signal_of, to_role_unit, transfer_of
from daq.translation.sentences import say

# The 34970A over one year. Volts: (% of the reading, % of the range), by range.
_LOGGER_VOLTS = {0.1: (0.005, 0.004), 1.0: (0.004, 0.0007), 10.0: (0.0035, 0.0005)}
_LOGGER_AMPS = (0.05, 0.005, 0.1)  # the same, and the range
_LOGGER_RESISTANCE_K = {"rtd": 0.06, "thermistor": 0.08}
_LOGGER_FREQUENCY_PCT = 0.1
# In quadrature these two give the logger's 1.0 K for a thermocouple.
_LOGGER_JUNCTION_K, _LOGGER_THERMOCOUPLE_K = 0.8, 0.6


def logger_errors(channel: Channel) -> list[ErrorTerm]:
    signal, transfer = signal_of(channel), transfer_of(channel)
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
    if transfer and signal.function == "current":
        reading_pct, range_pct, full_scale = _LOGGER_AMPS
    elif transfer and signal.range_v:
        (reading_pct, range_pct), full_scale = _LOGGER_VOLTS[min(signal.range_v, 10.0)], signal.range_v
    else:
        return []
    fixed = range_pct / 100 * full_scale * abs(transfer.factor) + reading_pct / 100 * abs(transfer.offset)
    return [error_limit(say("logger"), fixed * to_role_unit(transfer.base), reading_pct)]
