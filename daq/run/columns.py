"""The columns that a run of a bench has."""

from daq.bench import Bench
from daq.data.recording import Column
from daq.sensors.signals import raw_unit


def recorded_columns(bench: Bench) -> list[Column]:
    return [
        Column(name, raw_unit(channel) or None, channel.instrument, channel.address)
        for name, channel in bench.channels.items()
        if channel.instrument
    ]
