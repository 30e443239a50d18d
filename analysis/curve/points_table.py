"""Reads a table of test points, as test reports print them."""

from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector.assumed_numbers import typical_b0
from analysis.collector.collector import Collector
from analysis.collector_models.rated_power import USUAL_TEST_FLOW
from analysis.curve.angle_correction import TYPICAL_B0
from analysis.curve.point_columns import (
    FROM_THE_AIR,
    meanings_of,
    names_an_efficiency,
    require_columns,
    with_given_columns,
)
from analysis.curve.point_names import leave_out_flags, numbered_rows, own_numbers
from analysis.curve.point_values import (
    AGREE_EFFICIENCY,
    AGREE_K,
    STAND_IN_VALUES,
    complete_temperatures,
    implied_irradiance_w_m2,
    values_by_meaning,
)
from analysis.curve.points import ASSUMED_RISE, STAND_INS, Points, from_means, stands_in
from analysis.measurement.inputs import InputSet
from analysis.measurement.mean_readings import CHANNEL
from daq.bench.importing import ImportSection
from daq.bench.rating import TEST_WATER_J_KGK
from daq.bench.roles import measured_roles
from daq.common.errors import InputError, QuestionError
from daq.common.files import decode, read_bytes
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.column_titles import names_a_time
from daq.importers.cell_kinds import TIMES, kind_of
from daq.importers.small_tables import read_table
from daq.importers.time_parts import parts_named
from daq.run.file import is_database
from model.base import Mask

_LARGEST_BYTES = 200_000
_MOST_POINTS = 100  # A longer table is of readings, unless it has results and no times.
_IMPLIED = "implied_irradiance_w_m2"  # the column with the median irradiance of a table that gives none
_LEVELS_APART_K, _MOST_EXCESS_K = 8.0, 250.0


def points_table(path: Path, settings: ImportSection, area_given: bool = False) -> pd.DataFrame | None:
    """The table, if the file holds test points and not readings against time. `area_given` is by `--area`."""
    if path.is_dir() or is_database(path) or settings.table_of == "readings":
        return None
    if settings.table_of == "points":
        return with_given_columns(read_table(path, settings), settings.column)
    if path.stat().st_size > _LARGEST_BYTES:
        return None
    try:
        table = with_given_columns(read_table(path, settings), settings.column)
    except InputError as error:
        if error.message.code == "sheet_ambiguous":  # It is asked once, whatever the sheets hold.
            return None
        # Only a table of points can have such titles; any other file gets the importers' own message.
        if names_an_efficiency(decode(read_bytes(path, 2000)).partition("\n")[0]):
            raise
        return None
    meanings = meanings_of(table).keys()
    timed = _has_times(table)
    if meanings & {"efficiency", "power"} and meanings & {"ambient", *FROM_THE_AIR}:
        return None if timed and len(table) > _MOST_POINTS else table
    # A recording has these columns too, but it needs its times, and a bench file in place of --area.
    recording = len(table) > _MOST_POINTS or (bool(timed or settings.start) and not area_given)
    if len(meanings) < 3:  # With no times either, it can only be points whose titles say too little.
        recording |= (
            timed or bool(settings.start or settings.time_column) or len(table.select_dtypes(float).columns) < 2
        )
    return None if recording else table


def could_be_either(path: Path, settings: ImportSection) -> bool:
    """Whether a short table could hold test points as well as the readings of one test.

    One with times could if it has a column of results, or if its inlet goes through levels that are far apart. One
    with none could if its titles say too little.
    """
    table = None if settings.table_of else points_table(path, settings, area_given=True)
    if table is None:
        return False
    meanings = meanings_of(table)
    if not _has_times(table):
        return len(meanings) < 3 and "efficiency" not in meanings
    inlet_c = pd.to_numeric(table[meanings["inlet"][0]], errors="coerce") if "inlet" in meanings else pd.Series()
    return bool(meanings.keys() & {"efficiency", "power"} or (inlet_c.diff().abs() > _LEVELS_APART_K).sum() > 1)


def _has_times(table: pd.DataFrame) -> bool:
    first_cells = (cell for row in table.head(1).to_numpy(dtype=object) for cell in row if isinstance(cell, str))
    titled = any(names_a_time(title) or "year" in parts_named(title) for title in table.columns)
    return titled or any(kind_of(cell) in TIMES for cell in first_cells)


def without_rows(table: pd.DataFrame, unwanted: Mask) -> pd.DataFrame:
    """The other rows keep their numbers."""
    kept = table[~unwanted].copy()
    kept.attrs = table.attrs | {"lines": np.array(table.attrs["lines"])[~unwanted].tolist()}
    return kept


def require_readable_columns(table: pd.DataFrame, path: Path) -> None:
    """Ask what `read_rows` would ask about the columns. What is wrong in a cell is left for that to say."""
    require_columns(table, path, table.attrs["asked"])
    try:
        values_by_meaning(table, path, None)
    except InputError as error:
        if isinstance(error, QuestionError):
            raise


def read_rows(
    table: pd.DataFrame, path: Path, area_m2: float | None, collector: Collector | None = None
) -> tuple[pd.DataFrame, list[Message], list[str]]:
    """A row for each point with what is inconsistent in it flagged; the warnings; and the assumptions."""
    require_columns(table, path, collector.bench.channels if collector else ())
    rows, numbered_by = numbered_rows(table, path.name), own_numbers(table)[1]
    c, notes = values_by_meaning(table.drop(columns=[numbered_by] if numbered_by else []), path, collector)
    flags: list[list[str]] = [[] for _ in range(len(table))]

    def flag(wrong: Mask, why: str) -> None:
        for row in np.flatnonzero(wrong):
            flags[row].append(why)

    def which(row: int) -> str:
        own = rows.iloc[row]
        return say("Point {number}", number=own["point"]) if numbered_by else say("Row {row}", row=own["row"])

    def require(possible: Mask, what: str, for_all: InputError) -> None:
        """A few impossible cells were mistyped. Where there are many, their column has another unit."""
        if 0 < 2 * (~possible).sum() < len(possible):
            row = int(possible.argmin())
            raise InputError.of(
                "point_impossible",
                "{which} of {path}, on line {line}, has {what} that cannot be right.",
                "Correct it, or leave it out with {flags}.",
                which=which(row),
                path=path,
                line=table.attrs["lines"][row],
                what=what,
                flags=leave_out_flags(rows[~possible]),
            )
        if not possible.all():
            raise for_all

    if {"mean", "inlet", "rise"} <= c.keys():
        mismatch_k = c["inlet"] + c["rise"] / 2 - c["mean"]
        flag(
            np.abs(mismatch_k) > AGREE_K, say("its inlet and its rise do not give its mean temperature, which is used")
        )
    has_irradiance, stand_ins = "irradiance" in c, complete_temperatures(c)
    if "mean" not in c and ("rise" in c or ("outlet" in c and not stand_ins)):
        c["mean"] = c["inlet"] + c.setdefault("rise", c.get("outlet", 0) - c["inlet"]) / 2
    on_the_inlet = "mean" not in c
    fluid_c, reduced = (c["inlet"], c.get("inlet_reduced")) if on_the_inlet else (c["mean"], c.get("reduced"))
    if "irradiance" not in c:
        assert reduced is not None, "`require_columns` asks for one of the two"
        c["irradiance"] = implied_irradiance_w_m2(fluid_c - c["ambient"], reduced)
        rows[_IMPLIED] = np.median(c["irradiance"])
    implausible = InputError.of(
        "points_weather_implausible",
        "{path} has an irradiance or an air temperature that cannot be right.",
        "Use W/m² and °C, or write the unit in the column's title.",
        path=path,
    )
    require((c["irradiance"] > 100) & (c["irradiance"] < 2000), say("an irradiance"), implausible)
    require(np.abs(c["ambient"]) <= 70, say("an air temperature"), implausible)
    too_hot = InputError.of(
        "points_fluid_implausible",
        "{path} has fluid temperatures, or reduced temperatures, that no flat plate is tested at.",
        "Use °C and m² K/W, or write the unit in the column's title.",
        path=path,
    )
    require(np.abs(fluid_c - c["ambient"]) < _MOST_EXCESS_K, say("a fluid temperature"), too_hot)
    if reduced is not None:
        expected_k = reduced * c["irradiance"]
        wrong = np.abs(fluid_c - c["ambient"] - expected_k) > AGREE_K + 0.1 * np.abs(expected_k)
        flag(wrong, say("its temperatures do not give its reduced temperature"))
        if not has_irradiance:
            c["ambient"] = fluid_c - expected_k  # so that the fit sees the reduced temperature as printed
    if "irradiance" in stand_ins and "efficiency" in c:
        c = {key: values for key, values in c.items() if key not in ("power", "useful_w_m2")}
    if "power" in c and area_m2:
        c["useful_w_m2"] = c["power"] / area_m2
    if "useful_w_m2" in c and "irradiance" not in stand_ins:
        efficiency = c["useful_w_m2"] / c["irradiance"]
        if "efficiency" in c:
            flag(np.abs(efficiency - c["efficiency"]) > AGREE_EFFICIENCY, say("its power does not give its efficiency"))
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
    elif "irradiance" in stand_ins:
        raise InputError.of(
            "points_need_irradiance",
            "{path} gives a power, and no irradiance to divide it by.",
            "Add a column of irradiance, or one of efficiency.",
            path=path,
        )
    else:
        raise InputError.of(
            "points_need_area",
            "{path} gives a power or a flow, and the collector's area is not known.",
            "Add {OPTION:area} or {OPTION:bench}.",
            path=path,
        )
    above_one = InputError.of(
        "efficiency_above_one",
        "{path} gives an efficiency above 1.",
        "Check the area, and the unit of the power or the flow.",
        path=path,
    )
    require(np.abs(efficiency) <= 1.2, say("an efficiency"), above_one)
    rows["useful_w_m2"] = efficiency * c["irradiance"]
    warnings = []
    if on_the_inlet and not ("flow" in c and area_m2 and not stand_ins):
        flow_kg_s_m2 = USUAL_TEST_FLOW[collector is None or collector.glazed]
        c["rise"] = rows[ASSUMED_RISE] = rows["useful_w_m2"].to_numpy() / (flow_kg_s_m2 * TEST_WATER_J_KGK)
        stand_ins.add("outlet")
        warnings.append(
            warn(
                "points_on_the_inlet",
                "{file} gives the inlet's temperature and not the outlet's. The line on the inlet, f_r_tau_alpha and "
                "f_r_u_loss, follows from the points alone. eta0 and a1 are converted to the mean temperature for a "
                "usual flow of {flow:g} kg/(s m²), whose uncertainty is counted.",
                "To do without that, add a column with the outlet's temperature; or one with the flow, and "
                "{OPTION:area}.",
                file=path.name,
                flow=flow_kg_s_m2,
            )
        )
    elif on_the_inlet:
        c["rise"] = rows["useful_w_m2"].to_numpy() * area_m2 / c["capacity_rate_w_k"]
    half_k = c.get("rise", 0.0) / 2
    mean_c = fluid_c + half_k * on_the_inlet
    rows = rows.assign(inlet=mean_c - half_k, outlet=mean_c + half_k, **{STAND_INS: " ".join(sorted(stand_ins))})
    rows = rows.assign(**{key: c[key] for key in ("ambient", "irradiance", "wind", "longwave") if key in c})
    if "incidence" in c:
        too_large = InputError.of(
            "incidence_too_large",
            "{path} has an angle of incidence of 90° or more.",
            "Give it in degrees from the normal.",
            path=path,
        )
        require(np.abs(c["incidence"]) < 90, say("an angle of incidence"), too_large)
        rows["incidence_deg"] = np.abs(c["incidence"])
    warnings += [
        warn(
            "row_looks_mistyped",
            "{which} of {file} looks mistyped: {why}.",
            which=which(row),
            row=int(rows["row"].iloc[row]),
            file=path.name,
            why=why,
        )
        for row, reasons in enumerate(flags)
        for why in reasons
    ]
    rows["flagged"] = [bool(reasons) for reasons in flags]
    return rows, table.attrs["warnings"] + warnings, notes + irradiance_notes(rows)


def irradiance_notes(rows: pd.DataFrame) -> list[str]:
    """A sentence for each table that gives no irradiance."""
    implied = [
        say("The table gives no irradiance. Its reduced temperatures imply {g:.0f} W/m².", g=typical_w_m2)
        for typical_w_m2 in (rows[_IMPLIED].dropna().unique() if _IMPLIED in rows else ())
    ]
    nominal = say(
        "The table gives reduced temperatures and no irradiance, so the curve is a straight line. Its differences of "
        "temperature are those at {g:.0f} W/m².",
        g=STAND_IN_VALUES["irradiance"],
    )
    return implied + ([nominal] if stands_in(rows, "irradiance").any() else [])


def table_points(rows: pd.DataFrame, collector: Collector | None) -> Points:
    """Make the points of a table's rows.

    With a bench file, its channels' errors apply, and the flow follows from each point's heat balance.
    """
    rise_k = (rows["outlet"] - rows["inlet"]).to_numpy()
    if collector is None or (rows[STAND_INS] != "").any() or not (rise_k * rows["useful_w_m2"] > 0).all():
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
