"""Decides which samples can be used, and counts the others by cause."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from daq.bench import Role
from daq.bench.roles import measured_roles
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData
from model.base import Array, Mask

HEAT_BALANCE_ROLES: tuple[Role, ...] = ("inlet", "outlet", "irradiance", "flow")
TANK_ROLES: tuple[Role, ...] = ("tank", "irradiance", "ambient")  # that a tank's balance rests on

# Why a sample is left out, by its key in the JSON. The words follow a count.
CAUSES = {
    "gap": say("never recorded"),
    "excluded": say("marked by an exclude channel"),
    "by_request": say("on request"),
    "overload": say("with an overloaded or open sensor"),
    "missing": say("with no reading"),
    "fluid_range": say("beyond the fluid's known properties"),
    "flow_readings": say("outside the span of the flow readings"),
}
# The further causes of the dynamic and the transient method of a curve.
INCOMPLETE, PUMP_OFF, OBLIQUE = "incomplete or excluded", "pump off", "incidence over 70°"
UNDER_300_W_M2, UNDER_100_W_M2 = "irradiance under 300 W/m²", "irradiance under 100 W/m²"
AFTER_PUMP_START, AFTER_A_GAP = "soon after the pump started", "soon after the start of the data or a gap"
NOT_IN_COMMON = "not in common"  # of collectors side by side
_WORDS = CAUSES | {
    NOT_IN_COMMON: say("that another collector lacks"),
    INCOMPLETE: say("incomplete or excluded"),
    PUMP_OFF: say("with the pump off"),
    OBLIQUE: say("with an incidence over 70°"),
    UNDER_300_W_M2: say("with an irradiance under 300 W/m²"),
    UNDER_100_W_M2: say("with an irradiance under 100 W/m²"),
    AFTER_PUMP_START: say("soon after the pump started"),
    AFTER_A_GAP: say("soon after the start of the data or a gap"),
}


@dataclass(frozen=True)
class SampleScreening:
    channels: dict[Role, list[str]]  # those that work
    means: dict[Role, Array]
    faults: dict[str, Mask]  # by cause; a sample counts under its first
    warnings: list[Message]

    @property
    def usable(self) -> Mask:
        return ~np.any(list(self.faults.values()), axis=0)


def screen(
    converted: ConvertedData, where: Mask, unwanted: Mask | None = None, in_the_tank: bool = False
) -> SampleScreening:
    """Judge each channel over `where`, and each sample by the channels of the heat balance.

    A fault in any other channel costs only the models that need it. For the heat `in_the_tank`, a sample needs
    only the tank's probes.
    """
    bench = converted.bench
    channels: dict[Role, list[str]] = {}
    warnings: list[Message] = []
    for role in (role for role in measured_roles() if in_the_tank or role != "tank"):
        names = converted.names(role)
        working = converted.working(role, where) or (names if role in HEAT_BALANCE_ROLES or in_the_tank else [])
        warnings += [
            warn(
                "channel_mostly_invalid",
                "{channel} has a valid reading in only {valid} of {count} samples, and is left out.",
                channel=name,
                valid=converted.valid(name)[where].sum(),
                count=where.sum(),
            )
            for name in names
            if name not in working
        ]
        if working:
            channels[role] = working
    means = {role: converted.mean_of(names) for role, names in channels.items()}
    needed = [name for role in (["tank"] if in_the_tank else HEAT_BALANCE_ROLES) for name in channels[role]]
    marks = [converted.values[name] for name in converted.names("exclude")]
    readings = {name: converted.volume_flows_m3_s.get(name, converted.values[name]) for name in needed}
    by_eye = readings.pop(bench.manual_flow or "", np.zeros(where.size))
    if in_the_tank:
        beyond_range = [~bench.liquid.heat_capacity_j_kgk.covers(means["tank"])]
    else:
        beyond_range = [
            ~bench.liquid.heat_capacity_j_kgk.covers((means["inlet"] + means["outlet"]) / 2),
            ~bench.liquid.density_kg_m3.covers(means[bench.meter_at]),
            np.isnan(means["flow"]),
        ]
    found = {
        "excluded": [np.nan_to_num(mark) != 0 for mark in marks],
        "by_request": [] if unwanted is None else [unwanted],
        "overload": [converted.overloads[name] for name in needed],
        "missing": [np.isnan(values) for values in (*readings.values(), *marks)],
        "flow_readings": [np.isnan(by_eye)],
        "fluid_range": beyond_range,
    }
    faults = {cause: np.any([np.zeros_like(where), *masks], axis=0) for cause, masks in found.items()}
    return SampleScreening(channels, means, by_first_cause(faults), warnings)


def by_first_cause(faults: Mapping[str, Mask]) -> dict[str, Mask]:
    """Keep each sample only under the first cause that it has, so that it is counted once."""
    first: dict[str, Mask] = {}
    counted: Mask | np.bool_ = np.False_
    for cause, mask in faults.items():
        first[cause], counted = mask & ~counted, mask | counted
    return first


def count_by_cause(faults: Mapping[str, Mask], where: Mask | slice = np.s_[:]) -> dict[str, int]:
    return {cause: int(mask[where].sum()) for cause, mask in by_first_cause(faults).items()}


def part_of(converted: ConvertedData, where: Mask | slice) -> ConvertedData:
    def cut(columns: dict[Any, Any]) -> dict[Any, Any]:
        return {name: values[where] for name, values in columns.items()}

    return replace(
        converted,
        times=converted.times[where],
        values=cut(converted.values),
        overloads=cut(converted.overloads),
        volume_flows_m3_s=cut(converted.volume_flows_m3_s),
        processing=cut(converted.processing),
        raw={name: (values[where], unit) for name, (values, unit) in converted.raw.items()},
    )


def describe_dropped(dropped: Mapping[str, int]) -> str:
    """The counts with their causes, such as "5 on request; 3 with no reading"."""
    return joined("; ", (joined(" ", (count, _WORDS[cause])) for cause, count in dropped.items() if count))


def dropped_notes(samples: Mapping[str, int], intervals: Mapping[str, int] | None = None) -> list[Message]:
    """A sentence on the samples that were left out, and one on the intervals, if there are any."""
    notes = []
    if causes := describe_dropped(samples):
        notes.append(warn("samples_left_out", "Samples left out: {causes}.", causes=causes))
    if causes := describe_dropped(intervals or {}):
        notes.append(warn("intervals_left_out", "Intervals left out: {causes}.", causes=causes))
    return notes
