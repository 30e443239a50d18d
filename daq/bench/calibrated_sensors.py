"""Notes which sensors a calibration was made with, and finds those that have changed since."""

import re
from typing import Any

from daq.bench.channels import SENSORS, Channel
from daq.bench.correction import Correction
from daq.bench.schema import Bench
from daq.bench.uncertain_numbers import Number
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say

_ANY_SENSORS_KEYS = ("sensor", "address", "field", "serial_number")
# A class is what is known of a sensor, and these others say how its register is read.
_NO_PART_OF_IT = ("class", "function", "data_type", "word_order")
# A pairing with no `made_with` still names the first probe's kind, among the errors that the pair has in common.
_IN_A_SOURCE = {r"type (\w) wire, class .*": ("thermocouple", "type"), r"Pt(\d+), class .*": ("rtd", "r0_ohm")}


def sensor_keys(channel: Channel) -> dict[str, Any]:
    """The keys that say which sensor a channel has, and how it is wired."""
    own = SENSORS.get(channel.sensor or "", (None, ()))[1]
    given = {key: getattr(channel, key) for key in (*_ANY_SENSORS_KEYS, *own) if key not in _NO_PART_OF_IT}
    return {key: v.value if isinstance(v, Number) else v for key, v in given.items() if v not in (None, "")}


def changed_sensors(bench: Bench) -> list[Message]:
    """Query each correction whose sensors the bench file now describes otherwise."""
    found = []
    for name, channel in bench.channels.items():
        if channel.correction and (changes := _changes(bench, name, channel.correction)):
            found.append(
                warn(
                    "calibrated_sensor_changed",
                    "The correction of {channel}, from {date:%Y-%m-%d}, was made with other sensors: {changes}. It "
                    "probably does not hold for these, and neither does their small uncertainty.",
                    "Calibrate again with {COMMAND:calibrate}.",
                    "If only the description was wrong, correct the correction's made_with too.",
                    weight="contradiction",
                    channel=name,
                    date=channel.correction.date,
                    changes=joined("; ", changes),
                )
            )
    return found


def _changes(bench: Bench, own: str, correction: Correction) -> list[str]:
    changes: list[str] = []
    made_with = correction.made_with or _from_sources(bench, correction.paired_with)
    for name, before in made_with.items():
        # A channel may have been renamed, and its correction with it.
        channel = bench.channels.get(name if name == correction.paired_with else own)
        if channel is None:
            if not any(before.items() <= sensor_keys(each).items() for each in bench.with_role("inlet").values()):
                changes.append(say("{name} is no longer in the bench file", name=name))
            continue
        now = sensor_keys(channel)
        changes += [
            say(
                "{name} had {key} = {before}, and now has {now}",
                name=name,
                key=key,
                before=str(value),
                now=str(now[key]),
            )
            for key, value in before.items()
            if now.get(key, value) != value
        ]
    return changes


def _from_sources(bench: Bench, name: str | None) -> dict[str, dict[str, Any]]:
    for entry in (name in bench.channels and bench.channels[name or ""].uncertainty) or ():
        for pattern, (sensor, key) in _IN_A_SOURCE.items():
            if name and (found := re.fullmatch(pattern, entry.source or "")):
                return {name: {"sensor": sensor, key: float(found[1]) if found[1].isdigit() else found[1]}}
    return {}
