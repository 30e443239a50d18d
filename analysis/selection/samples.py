"""Decides which samples can be used, and counts the others by cause."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from daq.bench import Role
from daq.bench.roles import measured_roles
from daq.common.messages import warn
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData
from model.base import Array, Mask

HEAT_BALANCE_ROLES: tuple[Role, ...] = ("inlet", "outlet", "irradiance", "flow")
CAUSES = {
    "gap": say("never recorded"),
    "excluded": say("marked by an exclude channel"),
    "by_request": say("left out on request"),
    "overload": say("overload or open sensor"),
    "missing": say("no reading"),
    "fluid_range": say("beyond the fluid's known properties"),
    "flow_readings": say("outside the span of the flow readings"),
}


@dataclass(frozen=True)
class SampleScreening:
    channels: dict[Role, list[str]]  # those that work
    means: dict[Role, Array]
    faults: dict[str, Mask]  # by cause; a sample counts under its first
    warnings: list[str]

    @property
    def usable(self) -> Mask:
        return ~np.any(list(self.faults.values()), axis=0)


def screen(converted: ConvertedData, where: Mask, unwanted: Mask | None = None) -> SampleScreening:
    """Judge each channel over `where`, and each sample by the channels of the heat balance.

    A fault in any other channel costs only the models that need it.
    """
    bench = converted.bench
    channels: dict[Role, list[str]] = {}
    warnings: list[str] = []
    for role in measured_roles():
        names = converted.names(role)
        working = converted.working(role, where) or (names if role in HEAT_BALANCE_ROLES else [])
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
    needed = [name for role in HEAT_BALANCE_ROLES for name in channels[role]]
    marks = [converted.values[name] for name in converted.names("exclude")]
    readings = {name: converted.volume_flows_m3_s.get(name, converted.values[name]) for name in needed}
    by_eye = readings.pop(bench.manual_flow or "", np.zeros(where.size))
    fluid_c = (means["inlet"] + means["outlet"]) / 2
    found = {
        "excluded": [np.nan_to_num(mark) != 0 for mark in marks],
        "by_request": [] if unwanted is None else [unwanted],
        "overload": [converted.overloads[name] for name in needed],
        "missing": [np.isnan(values) for values in (*readings.values(), *marks)],
        "flow_readings": [np.isnan(by_eye)],
        "fluid_range": [~bench.liquid.heat_capacity_j_kgk.covers(fluid_c), np.isnan(means["flow"])],
    }
    faults, counted = {}, np.zeros(where.size, dtype=bool)
    for cause, masks in found.items():
        faults[cause] = np.any([counted, *masks], axis=0) & ~counted
        counted = counted | faults[cause]
    return SampleScreening(channels, means, faults, warnings)


def part_of(converted: ConvertedData, where: Mask) -> ConvertedData:
    def cut(columns: dict[Any, Any]) -> dict[Any, Any]:
        return {name: values[where] for name, values in columns.items()}

    return replace(
        converted,
        times=converted.times[where],
        values=cut(converted.values),
        overloads=cut(converted.overloads),
        volume_flows_m3_s=cut(converted.volume_flows_m3_s),
        processing=cut(converted.processing),
    )


def describe_dropped(dropped: dict[str, int]) -> str:
    return joined("; ", (joined(" ", (count, CAUSES[cause])) for cause, count in dropped.items() if count))
