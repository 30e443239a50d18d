"""Reads a table of test points, as test reports print them."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from analysis.curve.points import CHANNEL, Points, from_means
from daq.bench import Bench
from daq.bench.importing import ImportSection
from daq.bench.roles import measured_roles
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.units import pretty
from daq.importers.small_tables import numbers_in, read_table
from daq.parsing.text import words
from daq.run.file import is_database
from daq.translation.sentences import say
from model.base import Array, Mask

_LARGEST_BYTES = 200_000
# What a title must hold, in English or Portuguese. The first meaning that fits is taken.
_MEANINGS = {
    "reduced": r"reduc|reduzid",
    "efficiency": r"^eta\b|^η|efficiency|eficiencia|rendimento",
    "power": r"power|potencia|^q\b",
    "rise": r"gain|rise|elevacao|delta t",
    "ambient": r"ambient|\bair\b|^t ?a(mb)?\b",
    "mean": r"mean|average|media|^t ?m\b",
    "inlet": r"inlet|input|entrada|^t ?in\b",
    "outlet": r"outlet|output|saida|^t ?out\b",
    "irradiance": r"irradian|^g( t)?\b",
    "wind": r"wind|vento",
}
_AGREE_K, _AGREE_EFFICIENCY = 0.3, 0.015


def points_table(path: Path, settings: ImportSection) -> pd.DataFrame | None:
    """The table, if the file holds test points and not readings against time."""
    if path.is_dir() or is_database(path) or path.stat().st_size > _LARGEST_BYTES:
        return None
    try:
        table = read_table(path, settings)
    except InputError:
        # Only a table of points can have such titles; any other file gets the importers' own message.
        if re.search(_MEANINGS["efficiency"], _plain(decode(read_bytes(path, 2000)).partition("\n")[0])):
            raise
        return None
    meanings = set(map(_meaning, table.columns))
    timed = any(re.search(r"time|date|data|hora", _plain(title)) for title in table.columns)
    has_result = bool(meanings & {"efficiency", "power"}) and "ambient" in meanings
    return table if has_result and not (timed and len(table) > 100) else None


def read_rows(table: pd.DataFrame, path: Path, area_m2: float | None) -> tuple[pd.DataFrame, list[str], list[str]]:
    """A row for each point with what is inconsistent in it flagged; the warnings; and the assumptions."""
    c, unused = _columns(table, path)
    notes = [say("These columns of {file} are not used: {titles}.", file=path.name, titles=", ".join(unused))]
    notes = notes if unused else []
    if "rise" not in c and {"inlet", "outlet"} <= c.keys():
        c["rise"] = c["outlet"] - c["inlet"]
    if not ("mean" in c or {"inlet", "rise"} <= c.keys()) or not ("irradiance" in c or "reduced" in c):
        raise InputError(
            f"{path} needs the columns inlet_c, outlet_c, ambient_c, irradiance_w_m2, and efficiency or power_w. "
            f"It has: {', '.join(table.columns)}."
        )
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
        typical_w_m2 = np.median(c["irradiance"])
        notes.append(say("The table gives no irradiance. Its reduced temperatures imply {g:.0f} W/m².", g=typical_w_m2))
    if not ((c["irradiance"] > 100) & (c["irradiance"] < 2000)).all() or (c["ambient"] > 70).any():
        raise InputError(f"{path} has an irradiance or an air temperature that cannot be right. Use W/m² and °C.")
    if "reduced" in c:
        expected_k = c["reduced"] * c["irradiance"]
        wrong = np.abs(mean_c - c["ambient"] - expected_k) > _AGREE_K + 0.1 * np.abs(expected_k)
        flag(wrong, say("its temperatures do not give its reduced temperature"))
        if "irradiance" not in set(map(_meaning, table.columns)):
            c["ambient"] = mean_c - expected_k  # so that the fit sees the reduced temperature as printed
    if "power" in c and area_m2:
        efficiency = c["power"] / (area_m2 * c["irradiance"])
        if "efficiency" in c:
            flag(
                np.abs(efficiency - c["efficiency"]) > _AGREE_EFFICIENCY, say("its power does not give its efficiency")
            )
    elif "efficiency" in c:
        efficiency = c["efficiency"]
        notes += [say("The printed efficiency is used. With --area, the power would be.")] * ("power" in c)
    else:
        raise InputError(f"{path} gives power, and the collector's area is not known. Add --area or --bench.")
    if (np.abs(efficiency) > 1.2).any():
        raise InputError(f"{path} gives an efficiency above 1. Check the area, and that the power is in W.")
    half_k = c.get("rise", 0.0) / 2
    rows = pd.DataFrame(
        {"inlet": mean_c - half_k, "outlet": mean_c + half_k, "file": path.name, "row": table.index + 1}
    )
    rows = rows.assign(**{key: c[key] for key in ("ambient", "irradiance", "wind") if key in c})
    rows["useful_w_m2"] = efficiency * c["irradiance"]
    warnings = [
        say("Row {row} of {file} looks mistyped: {why}.", row=row + 1, file=path.name, why=why)
        for row, reasons in enumerate(flags)
        for why in reasons
    ]
    return rows.assign(flagged=[bool(reasons) for reasons in flags]), table.attrs["warnings"] + warnings, notes


def table_points(rows: pd.DataFrame, bench: Bench | None) -> Points:
    """With a bench file, its channels' errors apply, and the flow follows from each point's heat balance."""
    rise_k = (rows["outlet"] - rows["inlet"]).to_numpy()
    if bench is None or not (rise_k * rows["useful_w_m2"] > 0).all():
        x = {key: rows[key].to_numpy() for key in ("inlet", "outlet", "ambient", "irradiance", "wind") if key in rows}
        return Points(rows, {**x, "useful_w_m2": rows["useful_w_m2"].to_numpy()}, None)
    heat_capacity_j_kgk = bench.liquid.heat_capacity_j_kgk((rows["inlet"] + rise_k / 2).to_numpy())
    rows = rows.assign(flow=rows["useful_w_m2"] * bench.collector.area_m2.value / (heat_capacity_j_kgk * rise_k))
    channels = {
        CHANNEL + name: rows[role] for role in measured_roles() if role in rows for name in bench.with_role(role)
    }
    return from_means(bench, rows.assign(**channels))


def _implied_irradiance_w_m2(excess_k: Array, reduced: Array) -> Array:
    """Each point's own, but for those so near ambient that the printed digits cannot give it, or far from the rest."""
    far = np.abs(reduced) > 0.1 * np.abs(reduced).max()
    own_w_m2 = excess_k / np.where(far, reduced, np.nan)
    typical_w_m2 = np.nanmedian(own_w_m2) if far.any() else np.nan
    return np.where(np.abs(own_w_m2 / typical_w_m2 - 1) < 0.25, own_w_m2, typical_w_m2)


def _columns(table: pd.DataFrame, path: Path) -> tuple[dict[str, Array], list[str]]:
    columns: dict[str, Array] = {}
    titles: dict[str, str] = {}
    for title in table.columns:
        meaning = _meaning(title)
        if meaning in titles:
            raise InputError(f"{path}: both '{titles[meaning]}' and '{title}' look like the {meaning}. Rename one.")
        if meaning:
            values, unit = numbers_in(table, title, path), table.attrs["units"].get(title)
            if unit == "F" or (unit == "K" and meaning in ("ambient", "mean", "inlet", "outlet")):
                raise InputError(f"{path}: '{title}' is in {pretty(unit)}. Give the temperatures in °C.")
            in_percent = meaning == "efficiency" and (values > 1.5).any()
            in_kilowatts = meaning == "power" and "kw" in words(f"{title} {unit}")
            columns[meaning], titles[meaning] = values * (0.01 if in_percent else 1e3 if in_kilowatts else 1), title
    return columns, [title for title in table.columns if title not in titles.values()]


def _plain(title: str) -> str:
    return " ".join(words(title))


def _meaning(title: str) -> str | None:
    return next((meaning for meaning, pattern in _MEANINGS.items() if re.search(pattern, _plain(title))), None)
