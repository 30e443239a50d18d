"""Reads a table of test points, as test reports print them."""

from functools import reduce
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector.assumed_numbers import typical_b0
from analysis.collector.collector import Collector
from analysis.curve.angle_correction import TYPICAL_B0
from analysis.curve.point_columns import meanings_of, names_an_efficiency, unit_of, values_of
from analysis.curve.point_names import own_numbers
from analysis.curve.points import Points, from_means
from analysis.measurement.inputs import InputSet
from analysis.measurement.mean_readings import CHANNEL
from daq.bench.fluid import FluidSection
from daq.bench.importing import ImportSection
from daq.bench.roles import ROLES, measured_roles
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.column_titles import names_a_time
from daq.importers.small_tables import read_table
from daq.importers.time_parts import parts_named
from daq.parsing.text import fold
from daq.run.file import is_database
from model.base import Array, Mask

_LARGEST_BYTES = 200_000
_MOST_POINTS = 100  # A longer table is of readings, unless it has results and no times.
_IMPLIED = "implied_irradiance_w_m2"  # the column with the median irradiance of a table that gives none
_LEVELS_APART_K = 8.0
_AGREE_K, _AGREE_EFFICIENCY = 0.3, 0.015
# What a table must have: for each need, the sets of columns that meet it.
_NEEDS = {
    say("the air temperature (ambient_c)"): [{"ambient"}],
    say("the inlet and outlet temperatures (inlet_c and outlet_c), or their mean"): [{"mean"}, {"inlet", "rise"}],
    say("the irradiance (irradiance_w_m2)"): [{"irradiance"}, {"reduced"}],
    say("a result: efficiency, power_w, or the flow (flow_kg_s) with both temperatures"): [
        {"efficiency"},
        {"power"},
        {"flow", "rise"},
    ],
}
_NAMES = {
    "incidence": say("angle of incidence"),
    "reduced": say("reduced temperature"),
    "efficiency": say("efficiency"),
    "power": say("power"),
    "rise": say("temperature rise"),
    "mean": say("mean temperature"),
}


def points_table(path: Path, settings: ImportSection, area_given: bool = False) -> pd.DataFrame | None:
    """The table, if the file holds test points and not readings against time. `area_given` is by `--area`."""
    if path.is_dir() or is_database(path) or settings.table_of == "readings":
        return None
    if settings.table_of == "points":
        return read_table(path, settings)
    if path.stat().st_size > _LARGEST_BYTES:
        return None
    try:
        table = read_table(path, settings)
    except InputError:
        # Only a table of points can have such titles; any other file gets the importers' own message.
        if names_an_efficiency(decode(read_bytes(path, 2000)).partition("\n")[0]):
            raise
        return None
    meanings = meanings_of(table).keys()
    timed = _has_times(table)
    if meanings & {"efficiency", "power"} and "ambient" in meanings:
        return None if timed and len(table) > _MOST_POINTS else table
    # A recording has these columns too, but it needs its times, and a bench file in place of --area.
    recording = len(table) > _MOST_POINTS or ((timed or settings.start) and not area_given)
    return None if recording or len(meanings) < 3 else table


def could_be_either(path: Path, settings: ImportSection) -> bool:
    """Whether a short table with times could hold test points as well as the readings of one test.

    It could if it has a column of results, or if its inlet goes through levels that are far apart.
    """
    table = None if settings.table_of else points_table(path, settings, area_given=True)
    if table is None or not _has_times(table):
        return False
    meanings = meanings_of(table)
    inlet_c = pd.to_numeric(table[meanings["inlet"][0]], errors="coerce") if "inlet" in meanings else pd.Series()
    return bool(meanings.keys() & {"efficiency", "power"} or (inlet_c.diff().abs() > _LEVELS_APART_K).sum() > 1)


def _has_times(table: pd.DataFrame) -> bool:
    return any(names_a_time(title) or "year" in parts_named(title) for title in table.columns)


def read_rows(
    table: pd.DataFrame, path: Path, area_m2: float | None, collector: Collector | None = None
) -> tuple[pd.DataFrame, list[Message], list[str]]:
    """A row for each point with what is inconsistent in it flagged; the warnings; and the assumptions."""
    numbers, numbered_by = own_numbers(table)
    c, notes = _columns(table.drop(columns=[numbered_by] if numbered_by else []), path, collector)
    has_irradiance = "irradiance" in c
    flags: list[list[str]] = [[] for _ in range(len(table))]

    def flag(wrong: Mask, why: str) -> None:
        for row in np.flatnonzero(wrong):
            flags[row].append(why)

    if {"mean", "inlet", "rise"} <= c.keys():
        mismatch_k = c["inlet"] + c["rise"] / 2 - c["mean"]
        flag(
            np.abs(mismatch_k) > _AGREE_K, say("its inlet and its rise do not give its mean temperature, which is used")
        )
    mean_c = c["mean"] if "mean" in c else c["inlet"] + c["rise"] / 2
    if "irradiance" not in c:
        c["irradiance"] = _implied_irradiance_w_m2(mean_c - c["ambient"], c["reduced"])
    if not ((c["irradiance"] > 100) & (c["irradiance"] < 2000)).all() or (np.abs(c["ambient"]) > 70).any():
        raise InputError.of(
            "points_weather_implausible",
            "{path} has an irradiance or an air temperature that cannot be right.",
            "Use W/m² and °C, or write the unit in the column's title.",
            path=path,
        )
    if "reduced" in c:
        expected_k = c["reduced"] * c["irradiance"]
        wrong = np.abs(mean_c - c["ambient"] - expected_k) > _AGREE_K + 0.1 * np.abs(expected_k)
        flag(wrong, say("its temperatures do not give its reduced temperature"))
        if not has_irradiance:
            c["ambient"] = mean_c - expected_k  # so that the fit sees the reduced temperature as printed
    if "power" in c and area_m2:
        c["useful_w_m2"] = c["power"] / area_m2
    if "useful_w_m2" in c:
        efficiency = c["useful_w_m2"] / c["irradiance"]
        if "efficiency" in c:
            flag(
                np.abs(efficiency - c["efficiency"]) > _AGREE_EFFICIENCY, say("its power does not give its efficiency")
            )
    elif "efficiency" in c:
        efficiency = c["efficiency"]
        if "power" in c:
            notes.append(
                warn(
                    "printed_efficiency_used",
                    "The printed efficiency is used.",
                    "With {OPTION:area}, the power would be.",
                )
            )
    else:
        raise InputError.of(
            "points_need_area",
            "{path} gives a power or a flow, and the collector's area is not known.",
            "Add {OPTION:area} or {OPTION:bench}.",
            path=path,
        )
    if (np.abs(efficiency) > 1.2).any():
        raise InputError.of(
            "efficiency_above_one",
            "{path} gives an efficiency above 1.",
            "Check the area, and the unit of the power or the flow.",
            path=path,
        )
    half_k = c.get("rise", 0.0) / 2
    rows = pd.DataFrame(
        {
            "inlet": mean_c - half_k,
            "outlet": mean_c + half_k,
            "file": path.name,
            "row": table.index + 1,
            "point": numbers,
        }
    )
    rows = rows.assign(**{key: c[key] for key in ("ambient", "irradiance", "wind", "longwave") if key in c})
    if "incidence" in c:
        if (np.abs(c["incidence"]) >= 90).any():
            raise InputError.of(
                "incidence_too_large",
                "{path} has an angle of incidence of 90° or more.",
                "Give it in degrees from the normal.",
                path=path,
            )
        rows["incidence_deg"] = np.abs(c["incidence"])
    if not has_irradiance:
        rows[_IMPLIED] = np.median(c["irradiance"])
    notes += irradiance_notes(rows)
    rows["useful_w_m2"] = efficiency * c["irradiance"]
    warnings = [
        warn(
            "row_looks_mistyped",
            "{which} of {file} looks mistyped: {why}.",
            which=say("Point {number}", number=numbers[row]) if numbered_by else say("Row {row}", row=row + 1),
            row=row + 1,
            file=path.name,
            why=why,
        )
        for row, reasons in enumerate(flags)
        for why in reasons
    ]
    rows = rows.assign(flagged=[bool(reasons) for reasons in flags], numbered=bool(numbered_by))
    return rows, table.attrs["warnings"] + warnings, notes


def irradiance_notes(rows: pd.DataFrame) -> list[str]:
    """A sentence for each table whose irradiance was worked out from its reduced temperatures."""
    return [
        say("The table gives no irradiance. Its reduced temperatures imply {g:.0f} W/m².", g=typical_w_m2)
        for typical_w_m2 in (rows[_IMPLIED].dropna().unique() if _IMPLIED in rows else ())
    ]


def table_points(rows: pd.DataFrame, collector: Collector | None) -> Points:
    """Make the points of a table's rows.

    With a bench file, its channels' errors apply, and the flow follows from each point's heat balance.
    """
    rise_k = (rows["outlet"] - rows["inlet"]).to_numpy()
    if collector is None or not (rise_k * rows["useful_w_m2"] > 0).all():
        keys = ("inlet", "outlet", "ambient", "irradiance", "wind", "longwave", "incidence_deg", "useful_w_m2")
        x = InputSet(collector).values if collector else {}
        x |= {key: rows[key].to_numpy() for key in keys if key in rows}
        return Points(rows, x | {TYPICAL_B0: typical_b0(collector.section if collector else None)}, None, collector)
    heat_capacity_j_kgk = collector.liquid.heat_capacity_j_kgk((rows["inlet"] + rise_k / 2).to_numpy())
    rows = rows.assign(flow=rows["useful_w_m2"] * collector.area_m2 / (heat_capacity_j_kgk * rise_k))
    channels = {
        CHANNEL + name: rows[role]
        for role in measured_roles()
        if role in rows
        for name in collector.bench.with_role(role)
    }
    return from_means(collector, rows.assign(**channels))


def _implied_irradiance_w_m2(excess_k: Array, reduced: Array) -> Array:
    """Each point's own, but for those so near ambient that the printed digits cannot give it, or far from the rest."""
    far = np.abs(reduced) > 0.1 * np.abs(reduced).max()
    own_w_m2 = excess_k / np.where(far, reduced, np.nan)
    typical_w_m2 = np.nanmedian(own_w_m2) if far.any() else np.nan
    return np.where(np.abs(own_w_m2 / typical_w_m2 - 1) < 0.25, own_w_m2, typical_w_m2)


def _columns(table: pd.DataFrame, path: Path, collector: Collector | None) -> tuple[dict[str, Array], list[str]]:
    """Read the columns by their meaning, and add the rise and the power where they follow.

    It gives the assumptions too.
    """
    meanings = meanings_of(table)
    if meanings.keys() & {"efficiency", "power"}:
        meanings.pop("flow", None)
    elif "flow" in meanings:  # A table may give it both by mass and by volume.
        meanings["flow"] = [max(meanings["flow"], key=lambda title: bool(unit_of(table, title)))]
    c, units = {}, {}
    for meaning, (title, *others) in meanings.items():
        if others:
            raise InputError.of(
                "points_columns_alike",
                "{path}: both '{title}' and '{other}' look like the {meaning}.",
                "Rename one.",
                path=path,
                title=title,
                other=others[0],
                meaning=_name_of(meaning),
            )
        c[meaning], units[meaning] = values_of(table, path, title, meaning)
    if {"inlet", "outlet"} <= c.keys():
        rise_k = c["outlet"] - c["inlet"]
        # Many reports give the name ΔT to the fluid's excess over the air.
        if "rise" not in c or np.median(np.abs(c["rise"] - rise_k)) > 1 + _AGREE_K:
            c["rise"] = rise_k
            meanings.pop("rise", None)
    if "power" in c and "rise" in c and not meanings_of(table).keys() & {"efficiency", "flow"}:
        _require_a_power(table, path, meanings["power"][0], c["power"], c["rise"])
    if lacking := [need for need, ways in _NEEDS.items() if not any(way <= c.keys() for way in ways)]:
        raise InputError.of(
            "points_column_missing",
            "{path} is a table of test points, and has no column for {lacking}. The table has: {titles}.",
            "Add it, or give its column that title.",
            path=path,
            lacking=reduce(lambda first, second: say("{first}; nor for {second}", first=first, second=second), lacking),
            titles=", ".join(table.columns),
        )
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
        c["power"] = _power_w(c, units["flow"] == "m3/s", collector)
        if collector is None:
            notes.append(
                warn(
                    "water_assumed",
                    "The power is computed from the flow, for water.",
                    "{OPTION:bench} gives another fluid.",
                )
            )
    return c, notes


def _require_a_power(table: pd.DataFrame, path: Path, title: str, values: Array, rise_k: Array) -> None:
    """A bare Q is a flow as often as a power. A power follows the rise, where a flow stays about the same."""
    follows = np.std(values * rise_k.mean() - rise_k * values.mean()) <= 0.5 * abs(values.mean()) * np.std(rise_k)
    if unit_of(table, title) is None and fold(title) == "q" and not follows:
        raise InputError.of(
            "power_or_flow_ambiguous",
            "{path}: '{title}' can be a power or a flow.",
            "Write its unit in its title, as in Q (W) or Q (L/min).",
            path=path,
            title=title,
        )


def _name_of(meaning: str) -> str:
    return _NAMES.get(meaning) or ROLES[meaning].title


def _power_w(c: dict[str, Array], by_volume: bool, collector: Collector | None) -> Array:
    """ṁ·cp·ΔT, with the density at the flowmeter and cp at the mean temperature, as in the heat balance."""
    liquid = collector.liquid if collector else FluidSection().properties()
    mean_c = c["mean"] if "mean" in c else c["inlet"] + c["rise"] / 2
    meter_c = mean_c + c["rise"] / (2 if collector and collector.bench.meter_at == "outlet" else -2)
    if not liquid.heat_capacity_j_kgk.covers(mean_c).all():
        raise InputError.of(
            "point_outside_fluid_range",
            "A point's temperature is beyond the fluid's known properties.",
            "Check its unit and the fluid.",
        )
    return (
        c["flow"] * (liquid.density_kg_m3(meter_c) if by_volume else 1) * liquid.heat_capacity_j_kgk(mean_c) * c["rise"]
    )
