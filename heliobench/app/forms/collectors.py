"""Turns the table of a bench with one collector into that of a bench with two, and back."""

from copy import deepcopy

from daq.bench.rewriting import Table

_FIRST, _SECOND = "a", "b"
_ON_A_COLLECTOR = ("outlet", "flow", "plate", "cover", "tank")


def with_a_second_collector(table: Table) -> Table:
    """Name the collector, and add one like it. The form then shows which channel is whose, for the user to correct.

    Of two channels of one role, each collector gets one. Any other channel that sits on a collector stays the first's.
    """
    table = deepcopy(table)
    first = table.pop("collector", {})
    second = {key: deepcopy(each) for key, each in first.items() if key not in ("name", "serial_number")}
    channels = table.get("channels", {}).values()
    for role in ("inlet", *_ON_A_COLLECTOR):
        own = [channel for channel in channels if channel.get("role") == role]
        names = (_FIRST, _SECOND) if len(own) == 2 else (_FIRST,) * len(own) * (role in _ON_A_COLLECTOR)
        for channel, name in zip(own, names, strict=False):
            channel["collector"] = name
    # One flow that is only stated, and not measured, is stated for each.
    flows = {name: each for name, each in table.get("channels", {}).items() if each.get("role") == "flow"}
    for name, flow in flows.items() if len(flows) == 1 else ():
        if flow.get("sensor") == "fixed":
            table["channels"].setdefault(f"{name}_{_SECOND}", deepcopy(flow) | {"collector": _SECOND})
    return table | {"collectors": {_FIRST: first, _SECOND: second}}


def with_one_collector(table: Table, name: str) -> Table:
    """The site and the lab of a bench, with one of its collectors and that one's fluid."""
    if not (own := dict(table.get("collectors", {}).get(name, {}))):
        return table
    fluid = {"fluid": own.pop("fluid")} if "fluid" in own else {}
    return (
        {key: each for key, each in table.items() if key not in ("collectors", "channels")} | {"collector": own} | fluid
    )
