"""Refuses a bench file whose sections contradict each other. Each section has checked its own keys by then."""

from collections.abc import Collection, Mapping

from daq.bench.channels import Channel
from daq.bench.collector import CollectorSection
from daq.bench.instrument_types import INSTRUMENT_TYPES
from daq.bench.instruments import BathSection, BoardSection, InstrumentSection
from daq.bench.light import LightSection, needs_lamps
from daq.bench.plan import PlanSection
from daq.common.errors import InputError, suggest
from daq.common.sentences import say

RESERVED_NAMES = ("time", "emulated")  # columns of an export


def check_owners(channels: Mapping[str, Channel], collectors: Collection[str]) -> None:
    if not all(name.strip() for name in collectors):
        raise InputError.of("collectors_without_names", "each of the {SECTION:collectors} needs a name.")
    for name, channel in channels.items():
        if channel.collector is not None and channel.collector not in collectors:
            raise InputError.of(
                "channel_of_unknown_collector",
                "channel {channel} is given to the collector '{name}', which the bench does not have.",
                suggest(channel.collector, collectors)
                if collectors
                else say("Name each collector, as in [collectors.a], or remove the channel's {KEY:collector}."),
                channel=name,
                name=channel.collector,
            )


def check_flows(flows: list[Channel]) -> None:
    if len(flows) > 1 and any(each.sensor == "manual" or each.meter_at != flows[0].meter_at for each in flows):
        raise InputError.of(
            "flow_channels_differ",
            "flow channels are averaged, so they must share {KEY:meter_at} and none may be manual.",
            "Keep one of them.",
        )


def check_wiring(channels: Mapping[str, Channel], instruments: Mapping[str, InstrumentSection]) -> None:
    taken: dict[object, str] = {}
    for name, channel in channels.items():
        if name.casefold() in RESERVED_NAMES or not name.strip():
            raise InputError.of(
                "channel_name_reserved", "a channel cannot be named '{channel}'.", "Rename it.", channel=name
            )
        if channel.instrument and channel.instrument not in instruments:
            hint = suggest(channel.instrument, instruments) if instruments else say("Add that section.")
            raise InputError.of(
                "unknown_instrument",
                "channel {channel} names [instruments.{instrument}], which is absent.",
                hint,
                channel=name,
                instrument=channel.instrument,
            )
        identifiers: dict[str, object] = {"name": name.casefold(), "column": channel.column}
        if channel.address is not None:
            identifiers["address"] = (channel.instrument, channel.address, channel.function)
        if channel.instrument:
            _suit_the_instrument(name, channel, instruments[channel.instrument])
            if channel.field:
                identifiers["field"] = (channel.instrument, channel.field.casefold())
            elif channel.address is None:
                identifiers["instrument"] = channel.instrument
        for key, identifier in identifiers.items():
            if identifier and taken.setdefault((key, identifier), name) != name:
                raise InputError.of(
                    "channels_share_an_input",
                    "channels {taken} and {channel} have the same {KEY:{key}}.",
                    "Change one.",
                    taken=taken[key, identifier],
                    channel=name,
                    key=key,
                )


def _suit_the_instrument(name: str, channel: Channel, instrument: InstrumentSection) -> None:
    sensors = INSTRUMENT_TYPES[instrument.driver].sensors
    if channel.sensor not in sensors:
        raise InputError.of(
            "sensor_unfit_for_driver",
            'channel {channel}: driver = "{driver}" cannot read sensor = "{sensor}".',
            "Choose from: {sensors}.",
            channel=name,
            driver=instrument.driver,
            sensor=channel.sensor,
            sensors=", ".join(sensors),
        )
    if channel.field is not None and not isinstance(instrument, BoardSection):
        raise InputError.of(
            "field_of_another_driver",
            'channel {channel}: field means nothing to driver = "{driver}".',
            "Remove it.",
            channel=name,
            driver=instrument.driver,
        )
    instrument.check_channel(name, channel)


def check_mount(collector: CollectorSection, light: LightSection) -> None:
    if light.source == "lamps" and collector.tracking != "fixed":
        raise InputError.of("tracking_under_lamps", "under lamps, there is no sun to follow.", "Remove {KEY:tracking}.")


def check_light(channels: Mapping[str, Channel], light: LightSection) -> None:
    lamps = light.source == "lamps"
    for name, channel in channels.items():
        if lamps and channel.horizontal:
            raise InputError.of(
                "horizontal_under_lamps",
                "channel {channel} lies level. Under lamps, the irradiance must be read in the collector's plane.",
                "If the collector lies level too, remove {KEY:horizontal}.",
                channel=name,
            )
        if channel.map_w_m2 and not lamps:
            raise needs_lamps("map_w_m2")
        if channel.map_w_m2 and light.uniformity_pct is not None:
            raise InputError.of(
                "map_and_uniformity",
                "channel {channel} has a map, which takes the place of {KEY:uniformity_pct}.",
                "Remove one of the two.",
                channel=name,
            )


def check_plan(plan: PlanSection, baths: Mapping[str, BathSection], plan_bath: str | None) -> None:
    if plan.bath not in baths and (plan.bath is not None or len(baths) > 1):
        cure = (
            say("Choose from: {baths}.", baths=", ".join(baths))
            if baths
            else say("Add one under {SECTION:instruments}, or remove the key.")
        )
        raise InputError.of("plan_bath_unknown", "plan.bath must name the bath that feeds the collector.", cure)
    bath = baths[plan_bath] if plan_bath else None
    for level_c in plan.inlet_c:
        if bath and not bath.min_c <= level_c <= bath.max_c:
            raise InputError.of(
                "plan_outside_bath_limits",
                "plan.inlet_c has {level_c:g} °C, outside the limits of '{plan_bath}', {min_c:g} to {max_c:g} °C.",
                "Change the level; or {KEY:min_c} and {KEY:max_c}, if the bath and its fluid allow.",
                level_c=level_c,
                plan_bath=plan_bath,
                min_c=bath.min_c,
                max_c=bath.max_c,
            )
