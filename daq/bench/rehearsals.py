"""Keeps a calibration that was rehearsed on the emulator away from real readings.

It replaces a channel's `correction` and `uncertainty`, and keeps the earlier ones in `before_rehearsal`.
"""

from typing import Any

from daq.bench.channels import Channel, EarlierCalibration
from daq.bench.schema import Bench
from daq.common.messages import Message, warn


def rehearsed_channels(bench: Bench) -> list[str]:
    """The channels that a calibration on the emulator has changed."""
    return [name for name, channel in bench.channels.items() if _for_real_readings(bench, name) is not channel]


def without_rehearsals(bench: Bench) -> Bench:
    names = rehearsed_channels(bench)
    return bench.with_channels(bench.channels | {n: _for_real_readings(bench, n) for n in names}) if names else bench


def earlier_calibration(bench: Bench, name: str) -> dict[str, Any]:
    """The `before_rehearsal` that a calibration on the emulator writes for this channel."""
    channel = _for_real_readings(bench, name)
    return channel.model_dump(include=set(EarlierCalibration.model_fields), exclude_defaults=True)


def _for_real_readings(bench: Bench, name: str) -> Channel:
    channel = bench.channels[name]
    rehearsed = bool(channel.correction and channel.correction.emulated)
    if earlier := channel.before_rehearsal:
        keys = {"uncertainty": earlier.uncertainty, "before_rehearsal": None}
        for key in ("sensitivity_uv_per_w_m2", "pulses_per_litre"):
            now, then = getattr(channel, key), getattr(earlier, key)
            keys |= {key: then} if now and then and now.value == then.value else {}
        # A correction that was typed since then is the user's own.
        own = channel.correction and not rehearsed and _numbers_of(channel) != _numbers_of(earlier)
        return channel.model_copy(update=keys if own else keys | {"correction": earlier.correction})
    # Without `before_rehearsal`, the earlier errors are lost, so the sensors count as uncalibrated ones of their kind.
    if rehearsed:
        return channel.model_copy(update={"correction": None, "uncertainty": None})
    pairings = (other.correction for other in bench.channels.values() if not other.before_rehearsal)
    if channel.uncertainty is not None and any(c and c.emulated and c.paired_with == name for c in pairings):
        return channel.model_copy(update={"uncertainty": None})
    return channel


def _numbers_of(keys: Channel | EarlierCalibration) -> list[float] | None:
    return keys.correction.coefficients if keys.correction else None


def rehearsal_warnings(bench: Bench) -> list[Message]:
    """Say that real readings are read without the calibrations that were made on the emulator."""
    if not (names := rehearsed_channels(bench)):
        return []
    return [
        warn(
            "emulated_calibration_set_aside",
            "The calibration of {names} was made on the emulator, and these readings are real. It is not used, so "
            "these channels have their earlier, wider uncertainty.",
            "Repeat it with the real sensors, with {COMMAND:calibrate}.",
            weight="doubt",
            names=", ".join(names),
        )
    ]
