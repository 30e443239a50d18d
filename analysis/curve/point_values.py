"""Reads the columns of a table of test points by their meaning, and works out those that follow from the others."""

from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.curve.point_columns import (
    FROM_THE_AIR,
    TITLES,
    meanings_of,
    unit_of,
    values_of,
)
from daq.bench.fluid import FluidSection
from daq.common.errors import InputError, QuestionError
from daq.common.messages import warn
from daq.common.sentences import say
from daq.parsing.text import fold
from model.base import Array

AGREE_K, AGREE_EFFICIENCY = 0.3, 0.015
# For a table that gives only differences. They are never shown as a point's readings.
STAND_IN_VALUES = {"irradiance": 900.0, "ambient": 25.0}


def complete_temperatures(c: dict[str, Array]) -> set[str]:
    """Give the columns an `ambient`, and a `mean` or else an `inlet`. It returns those that only stand in.

    A straight line needs only the reduced temperature, so any air and any irradiance will do for it.
    """
    if "mean" not in c and {"inlet", "rise"} <= c.keys():
        c["mean"] = c["inlet"] + c["rise"] / 2
    key = next((key for key in FROM_THE_AIR if key in c), None)
    fluid = "inlet" if key and key.startswith("inlet") else "mean"
    if key is None or ({fluid, "ambient"} <= c.keys() and ("irradiance" in c or fluid == "mean" or "mean" not in c)):
        return set()
    stand_ins = set() if "irradiance" in c else {"irradiance"}
    irradiance_w_m2 = c.setdefault("irradiance", np.full(len(c[key]), STAND_IN_VALUES["irradiance"]))
    excess_k = c[key] * (irradiance_w_m2 if "reduced" in key else 1)
    if fluid in c:
        c["ambient"] = c[fluid] - excess_k
        return stand_ins and {"irradiance", "ambient"}
    lacks_air = "ambient" not in c
    c.pop("mean", None)  # Nothing ties it to an inlet that is known only by its difference from the air.
    c[fluid] = c.setdefault("ambient", np.full(len(excess_k), STAND_IN_VALUES["ambient"])) + excess_k
    return (
        stand_ins | ({"inlet", "outlet"} if stand_ins or lacks_air else set()) | ({"ambient"} if lacks_air else set())
    )


def implied_irradiance_w_m2(excess_k: Array, reduced: Array) -> Array:
    """Each point's own, but for those so near ambient that the printed digits cannot give it, or far from the rest."""
    far = np.abs(reduced) > 0.1 * np.abs(reduced).max()
    own_w_m2 = excess_k / np.where(far, reduced, np.nan)
    typical_w_m2 = np.nanmedian(own_w_m2) if far.any() else np.nan
    return np.where(np.abs(own_w_m2 / typical_w_m2 - 1) < 0.25, own_w_m2, typical_w_m2)


def values_by_meaning(
    table: pd.DataFrame, path: Path, collector: Collector | None
) -> tuple[dict[str, Array], list[str]]:
    """Read the columns by their meaning, and add the rise and the power where they follow.

    It gives the assumptions too.
    """
    meanings = meanings_of(table)
    has_result, has_mean = bool(meanings.keys() & {"efficiency", "power"}), meanings.keys() & {"outlet", "rise", "mean"}
    if has_result and (
        has_mean or "inlet" not in meanings or not any(unit_of(table, each) for each in meanings.get("flow", ()))
    ):
        meanings.pop("flow", None)
    elif "flow" in meanings:  # A table may give it both by mass and by volume.
        meanings["flow"] = [max(meanings["flow"], key=lambda title: bool(unit_of(table, title)))]
    c, units = {}, {}
    for meaning, (title, *others) in meanings.items():
        if others:
            raise QuestionError.of(
                "points_columns_alike",
                "{path}: both '{title}' and '{other}' look like the {meaning}.",
                "Rename one, or choose with {OPTION:column {pair}}.",
                pair=f'"{meaning}={title}"',
                path=path,
                title=title,
                other=others[0],
                meaning=TITLES[meaning],
            )
        c[meaning], units[meaning] = values_of(table, path, title, meaning)
    if {"inlet", "outlet"} <= c.keys():
        rise_k = c["outlet"] - c["inlet"]
        # Many reports give the name ΔT to the fluid's excess over the air.
        if "rise" not in c or np.median(np.abs(c["rise"] - rise_k)) > 1 + AGREE_K:
            c["rise"] = rise_k
            meanings.pop("rise", None)
    if "power" in c and "rise" in c and not meanings_of(table).keys() & {"efficiency", "flow"}:
        _require_a_power(table, path, meanings["power"][0], c["power"], c["rise"])
    unused = [title for title in table.columns if [title] not in meanings.values()]
    notes: list[str] = []
    if unused:
        titles = ", ".join(unused)
        notes.append(
            warn(
                "points_columns_unused",
                "These columns of {file} are not used: {titles}.",
                file=path.name,
                titles=titles,
            )
        )
    if units.get("power") == "W/m2":
        c["useful_w_m2"] = c.pop("power")
    if "flow" in c:
        c["capacity_rate_w_k"] = _capacity_rate_w_k(c, units["flow"] == "m3/s", collector)
        c |= {} if has_result else {"power": c["capacity_rate_w_k"] * c["rise"]}
        if collector is None:
            notes.append(
                warn(
                    "water_assumed",
                    say("The temperature rise is computed from the flow, for water.")
                    if has_result
                    else say("The power is computed from the flow, for water."),
                    "{OPTION:bench} gives another fluid.",
                )
            )
    return c, notes


def _require_a_power(table: pd.DataFrame, path: Path, title: str, values: Array, rise_k: Array) -> None:
    """A bare Q is a flow as often as a power. A power follows the rise, where a flow stays about the same."""
    follows = np.std(values * rise_k.mean() - rise_k * values.mean()) <= 0.5 * abs(values.mean()) * np.std(rise_k)
    if unit_of(table, title) is None and fold(title) == "q" and not follows:
        raise QuestionError.of(
            "power_or_flow_ambiguous",
            "{path}: '{title}' can be a power or a flow.",
            "Write its unit in its title, as in Q (W) or Q (L/min).",
            "Or say which, as in {OPTION:column {pair}}.",
            pair=f'"power={title} (W)"',
            path=path,
            title=title,
        )


def _capacity_rate_w_k(c: dict[str, Array], by_volume: bool, collector: Collector | None) -> Array:
    """ṁ·cp, with the density at the flowmeter and cp at the mean temperature, as in the heat balance."""
    liquid = collector.liquid if collector else FluidSection().properties()
    rise_k = c.get("rise", 0.0)
    mean_c = (
        c["mean"] if "mean" in c else c.get("inlet", np.full(len(c["flow"]), STAND_IN_VALUES["ambient"])) + rise_k / 2
    )
    meter_c = mean_c + rise_k / (2 if collector and collector.bench.meter_at == "outlet" else -2)
    if not liquid.heat_capacity_j_kgk.covers(mean_c).all():
        raise InputError.of(
            "point_outside_fluid_range",
            "A point's temperature is beyond the fluid's known properties.",
            "Check its unit and the fluid.",
        )
    return c["flow"] * (liquid.density_kg_m3(meter_c) if by_volume else 1) * liquid.heat_capacity_j_kgk(mean_c)
