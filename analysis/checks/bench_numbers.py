"""Checks the bench file's own entries. A file with such faults loads, but its results carry the findings."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from analysis.checks.evidence import Finding, Readings
from analysis.collector.collector import Collector
from daq.bench.implausible_numbers import CM2_PER_M2, LARGEST_USUAL_M2, implausible_numbers
from daq.bench.schema import Bench
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.sensors.plausible_range import Plausibility, plausibility, typical_size

# Hours between a zone's winter clock and the sun. Western China has three.
_FURTHEST_H = 3.5
# A longitude this far off, whose opposite would be this near, has the wrong sign. Iceland is 1.6 h off.
_FAR_H, _NEAR_H = 1.75, 0.75
_FLATTEST_DEG = 5  # A collector that lies flatter than this faces nowhere.
_FOLLOW_FROM_THE_AREA = ("area_implausible", "areas_contradict", "reading_implausible", "window_pump_off")


def area_against_flow(readings: Readings) -> Iterator[Finding]:
    """An area that is itself implausible is blamed before a flow that does not suit it."""
    area_m2, flow_kg_s = readings.collector.area_m2, readings.screening.means.get("flow")
    if area_m2 < LARGEST_USUAL_M2 or flow_kg_s is None:
        return
    if plausibility("flow", flow_kg_s, area_m2) == Plausibility.TYPICAL:
        # It is a real field, so the size is no cause for doubt.
        note = warn("area_of_a_field", "The flow suits a field of {area:g} m².", weight="note", area=area_m2)
        yield Finding(note, explains=("area_implausible",))
    elif plausibility("flow", flow_kg_s, area_m2 / CM2_PER_M2) == Plausibility.TYPICAL:
        proof = say(" The flow, of {flow:.2g} kg/s, suits that.", flow=typical_size("flow", flow_kg_s))
        yield Finding(_area_in_cm2(area_m2, proof).with_weight("contradiction"), explains=_FOLLOW_FROM_THE_AREA)


def area_in_another_unit(collector: Collector) -> Iterator[Finding]:
    area_m2, contradiction = collector.area_m2, collector.absorber.contradiction
    absorber_m2 = contradiction.given["absorber"] if contradiction else 0.0
    if 0.5 < absorber_m2 * CM2_PER_M2 / area_m2 < 2:
        proof = say(" The construction's absorber, of {absorber:.4g} m², suits that.", absorber=absorber_m2)
        yield Finding(_area_in_cm2(area_m2, proof).with_weight("contradiction"), explains=_FOLLOW_FROM_THE_AREA)
    elif area_m2 >= LARGEST_USUAL_M2 and (contradiction or not collector.construction):
        yield Finding(_area_in_cm2(area_m2, ""))


def _area_in_cm2(area_m2: float, proof: str) -> Message:
    return warn(
        "area_implausible",
        "In the bench file, {KEY:area_m2} is {area:g}, which is the size of a whole field of collectors. It was "
        "probably typed in cm², and should be {right:.4g}.{proof}",
        "Give the area in m².",
        weight="doubt",
        area=area_m2,
        right=area_m2 / CM2_PER_M2,
        proof=proof,
    )


def implausible_entries(collector: Collector) -> Iterator[Finding]:
    elsewhere = implausible_numbers(collector.bench.with_collector(construction=None))
    yield from (
        Finding(each, of_the_construction=each not in elsewhere) for each in implausible_numbers(collector.bench)
    )
    if collector.absorber.contradiction:
        yield Finding(collector.absorber.contradiction, of_the_construction=True)


def common_sensors(collector: Collector) -> Iterator[Finding]:
    """A channel that serves several collectors must read the same for each of them."""
    whole = collector.bench.whole
    mounts = {(each.tilt_deg.value, each.azimuth_deg.value, each.tracking) for each in whole.collectors.values()}
    for name, channel in collector.bench.channels.items():
        if channel.collector or channel.value or len(whole.collectors) < 2:
            continue
        own = say("Give the channel its {KEY:collector}.")
        if channel.role in ("outlet", "plate", "cover") or (channel.role == "tank" and collector.bench.has_only_a_tank):
            cause = say("The channel {channel} serves all the collectors, but it can be on only one.", channel=name)
            yield Finding(warn("own_sensor_shared", cause, own, weight="contradiction"), channel.role)
        elif channel.role == "flow":
            message = warn(
                "flowmeter_shared",
                "The flowmeter {channel} serves all the collectors, so its whole flow is taken to pass through each. "
                "That is right only if they are in series.",
                "If they are in parallel, give each collector a flow channel of its own.",
                weight="doubt",
                channel=name,
            )
            yield Finding(message)
        elif channel.role == "irradiance" and not channel.horizontal and len(mounts) > 1:
            message = warn(
                "pyranometer_in_another_plane",
                "The collectors face different ways, and the pyranometer {channel} can be in the plane of only one.",
                "Give each collector a pyranometer of its own, or use one that lies level.",
                weight="contradiction",
                channel=name,
            )
            yield Finding(message)


def position_and_mount(collector: Collector) -> Iterator[Finding]:
    bench, mount = collector.bench, collector.section
    if bench.lamps:
        return
    yield from map(Finding, _longitude_against_zone(bench))
    if mount.tracking == "fixed" and mount.tilt_deg.value >= _FLATTEST_DEG:
        yield from map(Finding, facing_warnings(bench.site.latitude_deg.value, mount.azimuth_deg.value))


def facing_warnings(latitude_deg: float, azimuth_deg: float) -> list[Message]:
    """Warn of a collector that faces the pole. It is most often a slip, as many books count from the south."""
    if abs(latitude_deg) < 10 or off_equator_deg(latitude_deg, azimuth_deg) <= 135:
        return []
    return [
        warn(
            "faces_away_from_equator",
            "At azimuth {azimuth:g}° and latitude {latitude:g}° the collector faces away from the equator. One of the "
            "two is probably wrong.",
            "South of the equator, as in Brazil, {KEY:latitude_deg} is negative.",
            "The azimuth is a compass bearing: 0 north, 180 south.",
            weight="doubt",
            azimuth=azimuth_deg,
            latitude=latitude_deg,
        )
    ]


def off_equator_deg(latitude_deg: float, azimuth_deg: float) -> float:
    off_south_deg = abs(azimuth_deg - 180)
    return off_south_deg if latitude_deg > 0 else 180 - off_south_deg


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
