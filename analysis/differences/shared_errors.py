"""Decides which errors two measurements have in common: those of the same sensor, collector, fluid or weather."""

import math
from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace

from analysis.collector.collector import Collector
from analysis.differences.estimate import Changing, ErrorPart, Estimate
from analysis.uncertainty.linearisation import Source
from daq.bench import Bench, Channel
from daq.bench.roles import ROLES
from daq.common.sentences import say

# The keys that say where a sensor is used and read, and not what it is.
_PLACE = {"role", "collector", "instrument", "address", "field", "column", "unit", "misstated_unit", "meter_at"}
_MOUNT = {"tilt_deg", "azimuth_deg", "tracking", "max_rotation_deg"}
# A sky that is 3 K colder takes about this much from a glazed collector. A test does not measure it.
_SKY_W_M2 = 3.0


@dataclass(frozen=True)
class _Sensor:
    description: Hashable
    serial_number: str
    wire: Hashable
    name: str

    @classmethod
    def of(cls, name: str, channel: Channel, place: Hashable) -> "_Sensor":
        keys = channel.model_dump_json(exclude=_PLACE | {"serial_number"})
        wired = channel.address is not None or channel.field
        wire = (channel.instrument, channel.address, channel.field) if wired else channel.column or name
        return cls((place, ROLES[channel.role].unit, keys), channel.serial_number, wire, name)

    def can_be(self, other: "_Sensor", by: str) -> bool:
        numbers = {self.serial_number, other.serial_number} - {""}
        is_marked = bool(getattr(self, by)) and getattr(self, by) == getattr(other, by)
        return is_marked and len(numbers) < 2 and self.description == other.description


class SharedErrors:
    """Gives each error of several tests an identity, which is equal wherever the error is the same.

    A sensor is the same in two bench files of one site if both describe it alike, and it has the same serial number,
    or else the same wire or column, or else the same name. With `separate`, only tests of one time share anything.
    """

    def __init__(self, separate: bool = False) -> None:
        self._separate = separate
        self._known: list[_Sensor] = []
        self._of_benches: dict[Hashable, tuple[Bench, dict[str, int]]] = {}

    def sensors_of(self, bench: Bench, occasion: Hashable) -> dict[str, int]:
        """The number of each channel's sensor."""
        whole, place = bench.whole, self._place(bench, occasion)
        if (id(whole), place) not in self._of_benches:
            sensors = {name: _Sensor.of(name, channel, place) for name, channel in whole.channels.items()}
            numbers: dict[str, int] = {}
            for mark in ("serial_number", "wire", "name"):
                for name in [name for name in sensors if name not in numbers]:
                    alike = (index for index, each in enumerate(self._known) if each.can_be(sensors[name], mark))
                    if (number := next((each for each in alike if each not in numbers.values()), None)) is not None:
                        numbers[name] = number
            for name in [name for name in sensors if name not in numbers]:
                numbers[name] = len(self._known)
                self._known.append(sensors[name])
            self._of_benches[id(whole), place] = whole, numbers  # The bench is kept, so that its id stays its own.
        return self._of_benches[id(whole), place][1]

    def parts_of(self, collector: Collector, sources: Sequence[Source], occasion: Hashable) -> list[list[ErrorPart]]:
        """Divide each source into the part that lasts, and the part that belongs to this occasion.

        Tests that were made at the same time, on one bench, have the same `occasion`.
        """
        bench, section, sensors = collector.bench, collector.section, self.sensors_of(collector.bench, occasion)
        owners = {
            "collector": self.identity_of(collector, occasion),
            "fluid": bench.fluid.model_dump_json(),
            "plane": section.model_dump_json(include=_MOUNT),
            # Two collectors get the same light only in the same place, with the same size.
            "lamps": (
                bench.light.model_dump_json(),
                section.model_dump_json(include={*_MOUNT, "area_m2"}),
                collector.key,
            ),
        }
        seen, found = Counter[tuple[str, ...]](), []
        for source in sources:
            if not source.key:
                found.append([ErrorPart((id(source), occasion, collector.key), source)])
                continue
            seen[source.key] += 1  # A channel can have two entries of one name, and they are two errors.
            kind, *names = source.key
            owner = sensors[names.pop(0)] if kind == "channel" else owners.get(kind)
            identity = (self._place(bench, occasion), kind, owner, *names, seen[source.key])
            lasting = math.sqrt(1 - source.varies**2)
            changing = say("{label}, its change between tests", label=source.name) if lasting else source.name
            parts = ((identity, source.name, lasting), (Changing(identity, occasion), changing, source.varies))
            found.append(
                [
                    ErrorPart(key, replace(source, name=name, shifts={}, standard=share * source.standard), share)
                    for key, name, share in parts
                    if share
                ]
            )
        return found

    def identity_of(self, collector: Collector, occasion: Hashable) -> Hashable:
        """It is equal for one collector in two tests, whatever its mount and its fluid."""
        keys = collector.section.model_dump_json(exclude=_MOUNT | {"fluid"})
        return self._place(collector.bench, occasion), collector.key, keys

    def _place(self, bench: Bench, occasion: Hashable) -> Hashable:
        return occasion if self._separate else site_of(bench)


def site_of(bench: Bench) -> tuple[float, float]:
    """The position, to about a kilometre."""
    return round(bench.site.latitude_deg.value, 2), round(bench.site.longitude_deg.value, 2)


def unknown_sky(irradiance_w_m2: float, occasion: Hashable) -> Estimate:
    """What the sky of one occasion does to an efficiency, against a usual sky. The size is our own allowance."""
    subject, name = say("the sky's temperature"), say("not measured, and new in each test")
    return Estimate.assumed(0.0, _SKY_W_M2, subject, name, occasion, "W/m²") * (1 / irradiance_w_m2)
