"""Writes corrections into a bench file's text, and keeps its comments."""

from typing import Any

import tomlkit

from analysis.calibration.fit import ChannelCalibration
from analysis.calibration.uncertainty_entries import TomlTable
from daq.bench import Bench, parse_bench
from daq.common.sentences import say


def rewrite_bench(bench: Bench, channels: dict[str, ChannelCalibration], emulated: bool) -> str:
    document: Any = tomlkit.parse(bench.text)
    for name, calibration in channels.items():
        channel = document["channels"][name]
        for constant in ("sensitivity_uv_per_w_m2", "pulses_per_litre"):
            # The calibration replaces the uncertainty that was written on the sensor's constant.
            if isinstance(channel.get(constant), dict):
                channel[constant] = channel[constant]["value"]
        entries = tomlkit.array()
        entries.extend(map(_inline, calibration.uncertainty))
        channel["uncertainty"] = entries.multiline(True)
        if calibration.correction:
            mark = " (emulated)" if emulated and calibration.points else ""
            channel["correction"] = _inline(
                calibration.correction | {"source": calibration.correction["source"] + mark}
            )
    text = tomlkit.dumps(document)
    parse_bench(text, say("the new bench file"))
    return text


def _inline(values: TomlTable) -> Any:
    table = tomlkit.inline_table()
    table.update(values)
    return table
