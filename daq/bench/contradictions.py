"""Finds entries of a bench file that cannot all be true, or are far from plausible. It loads, but gets no verdict."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from daq.bench.absorber import absorber_of
from daq.bench.implausible_numbers import implausible_numbers
from daq.bench.schema import Bench
from daq.common.messages import Message, warn

# Hours between a zone's winter clock and the sun. Western China has three.
_FURTHEST_H = 3.5
# A longitude this far off, whose opposite would be this near, has the wrong sign. Iceland is 1.6 h off.
_FAR_H, _NEAR_H = 1.75, 0.75


@dataclass(frozen=True)
class Contradiction:
    message: Message
    of_the_construction: bool = False  # it then bears only on the models that predict from [collector.construction]


def bench_contradictions(bench: Bench) -> list[Contradiction]:
    found = [Contradiction(text) for text in _longitude_against_zone(bench)]
    elsewhere = implausible_numbers(bench.with_collector(construction=None))
    found += [Contradiction(text, text not in elsewhere) for text in implausible_numbers(bench)]
    if text := absorber_of(bench.collector).contradiction:
        found.append(Contradiction(text, of_the_construction=True))
    return found


def _longitude_against_zone(bench: Bench) -> list[Message]:
    offsets = (datetime(2025, month, 15, tzinfo=bench.zone).utcoffset() or timedelta() for month in (1, 7))
    clock_h, longitude_deg = min(offsets) / timedelta(hours=1), bench.site.longitude_deg.value
    off_h, mirrored_h = (abs((clock_h - sign * longitude_deg / 15 + 12) % 24 - 12) for sign in (1, -1))
    # Labs all over the world keep their clocks in UTC.
    universal = bench.zone.tzname(None) in ("UTC", "GMT")
    if universal or not (off_h > _FURTHEST_H or (off_h > _FAR_H and mirrored_h < _NEAR_H)):
        return []
    return [
        warn(
            "longitude_against_zone",
            "The longitude, {longitude:g}°, is {hours:.1f} hours from the time zone {zone}. West of Greenwich, as in "
            "Brazil, a longitude is negative.",
            "Correct {KEY:longitude_deg} or timezone under {SECTION:site}.",
            weight="contradiction",
            longitude=longitude_deg,
            hours=off_h,
            zone=bench.site.timezone,
        )
    ]
