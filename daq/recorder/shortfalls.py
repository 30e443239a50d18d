"""Finds the instruments and channels that give nothing: at once for the display, and at the end for the run."""

from collections.abc import Iterator
from datetime import datetime, tzinfo

from daq.common.messages import warn
from daq.common.sentences import say
from daq.recorder.readers.base import InstrumentReader

_SCANS_TO_BEGIN = 3
_SCANS_TO_BE_DEAD = 10


def nothing_so_far(reader: InstrumentReader, now_s: float) -> list[str]:
    """Alerts about channels that have not had one valid reading yet."""
    schedule, dead = reader.schedule, [name for name in reader.channels if name not in reader.last_valid_s]
    if reader.problem or not dead:
        return []
    if reader.buffer.count(reader.source):
        return [warn("no_valid_reading_yet", "{channel}: no valid reading so far.", channel=name) for name in dead]
    waited_s = now_s - schedule.start_s - reader.clock.look_s(schedule.interval_s) - reader.settings.timeout_s
    return [warn("no_reading_yet", "{instrument}: it has given no reading so far.", instrument=reader.name)] * (
        waited_s > _SCANS_TO_BEGIN * schedule.interval_s
    )


def shortfalls(readers: list[InstrumentReader], end_s: float, zone: tzinfo) -> Iterator[str]:
    """What gave nothing at all, or nothing more from some time to the end."""

    def sentence(name: str, last_s: float | None) -> str:
        if last_s is None:
            return say("{name} gave no valid reading in the whole run.", name=name)
        time = f"{datetime.fromtimestamp(last_s, zone):%H:%M:%S}"
        return say("{name} gave no valid reading after {time}.", name=name, time=time)

    for reader in readers:
        patience_s = max(_SCANS_TO_BE_DEAD * reader.schedule.interval_s, 2 * reader.settings.timeout_s)
        last_s = {name: reader.last_valid_s.get(name) for name in reader.channels}
        dead = {name: time_s for name, time_s in last_s.items() if time_s is None or time_s < end_s - patience_s}
        if len(dead) == len(last_s) > 1 and len(set(dead.values())) == 1:
            yield sentence(reader.name, next(iter(dead.values())))
        else:
            for name, time_s in dead.items():
                yield sentence(f"{name} ({reader.name})", time_s)
