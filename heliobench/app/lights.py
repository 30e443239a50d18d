"""Turns the answer to “What lit the collector?” into a rig's [light] section and its irradiance channel."""

from daq.bench.loading import BLANK
from daq.bench.rewriting import Table
from daq.common.sentences import say

LIGHTS = {
    "sun": say("The sun"),
    "lamps": say("Lamps"),
    "map": say("Lamps, and I have a map of their light"),
}
_OF_A_MAP = ("map_w_m2", "own_place_w_m2")


def light_of(table: Table) -> str:
    """The answer that a bench file stands for."""
    if table.get("light", {}).get("source") != "lamps":
        return "sun"
    return "map" if any("map_w_m2" in keys for keys in table.get("channels", {}).values()) else "lamps"


def has_a_stated_irradiance(table: Table) -> bool:
    return any(_is_stated(keys) for keys in table.get("channels", {}).values())


def _is_stated(keys: Table) -> bool:
    return keys["role"] == "irradiance" and keys.get("sensor") == "fixed"


def with_light(table: Table, light: str) -> Table:
    """The bench file after this answer. With no column for it, the lamps' irradiance is asked for on the next page."""
    channels = {name: dict(keys) for name, keys in table["channels"].items()}
    if any(keys["role"] == "irradiance" and not _is_stated(keys) for keys in channels.values()):
        was_asked = light_of(table) != "sun"  # A column takes the place of the number that was asked for.
        channels = {name: keys for name, keys in channels.items() if not (was_asked and _is_stated(keys))}
    elif light != "sun" and not has_a_stated_irradiance(table):
        name = next(each for n in range(len(channels) + 1) if (each := f"lamps{n or ''}") not in channels)
        channels[name] = {"role": "irradiance", "sensor": "fixed", "unit": "W/m2"}
    for keys in (keys for keys in channels.values() if keys["role"] == "irradiance"):
        wanted = ["value"] if _is_stated(keys) else []
        if light == "map":
            wanted = list(_OF_A_MAP[:1] if _is_stated(keys) else _OF_A_MAP)
        for key in {"value", *_OF_A_MAP, *(["horizontal"] if light != "sun" else [])}.difference(wanted):
            keys.pop(key, None)
        keys |= {key: keys.get(key, BLANK) for key in wanted}
    if light == "sun":
        is_the_sun = light_of(table) == "sun"
        return {key: each for key, each in table.items() if key != "light" or is_the_sun} | {"channels": channels}
    own = {key: each for key, each in table.get("light", {}).items() if (key, light) != ("uniformity_pct", "map")}
    return table | {"light": own | {"source": "lamps"}, "channels": channels}
