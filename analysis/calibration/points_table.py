"""Reads a typed table of calibration points: sensor readings and their reference values."""

from pathlib import Path

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from daq.common.errors import InputError
from daq.common.units import pretty
from daq.data.column_titles import column_titled
from daq.data.converted import physical_unit
from daq.importers.small_tables import numbers_in
from daq.parsing.text import fold
from model.base import Array

# Each column's titles in English and Portuguese, and its unit where that is not the channel's.
_COLUMNS = {
    "reading": (("reading", "leitura"), None),
    "reference": (("reference", "referencia", "padrao"), None),
    "reading_l_min": (("reading", "leitura"), "L/min"),
    "seconds": (("seconds", "segundos", "time", "tempo"), "s"),
    "mass_kg": (("mass", "massa"), "kg"),
    "volume_l": (("volume",), "L"),
    "temperature_c": (("temperature", "temperatura"), "C"),
}
_ABOVE_ZERO = ("seconds", "mass_kg", "volume_l")


def readings_and_references(table: pd.DataFrame, path: Path, collector: Collector, name: str) -> tuple[Array, Array]:
    """Read both columns, in the channel's own unit."""
    unit = physical_unit(collector.bench.channels[name])
    titles = _titles(table, path, unit)

    def column(key: str) -> Array:
        if key not in titles:
            raise InputError.of(
                "calibration_column_missing",
                "{path} has no column '{wanted}' in {unit}; it has: {titles}.",
                "A table of points has 'reading' and 'reference'; a flowmeter's can have 'seconds' with 'mass_kg' or "
                "'volume_l' in place of 'reference'.",
                "For a recording, add {OPTION:reference}.",
                path=path,
                wanted=key,
                unit=pretty(_COLUMNS[key][1] or unit),
                titles=", ".join(table),
            )
        return numbers_in(table, titles[key], path, positive=key in _ABOVE_ZERO)

    def litres_to_kg(litres: Array) -> Array:
        return litres / 1e3 * collector.liquid.density_kg_m3(column("temperature_c"))

    is_flow = collector.bench.channels[name].role == "flow"
    by_volume = is_flow and "reading_l_min" in titles
    readings = litres_to_kg(column("reading_l_min")) / 60 if by_volume else column("reading")
    if is_flow and "seconds" in titles:
        mass_kg = column("mass_kg") if "mass_kg" in titles else litres_to_kg(column("volume_l"))
        references = mass_kg / column("seconds")
    else:
        references = column("reference")
    far = np.any(np.abs(readings - references) > (20 if unit == "C" else 0.3 * np.abs(references).max()))
    most = {"C": 250, "kg/s": 0.3 * collector.area_m2}.get(unit, np.inf)
    if far or references.max() > most:
        raise InputError.of(
            "calibration_readings_implausible",
            "The readings in {path} are too far from their references, or too large.",
            "Check that both are in {unit}, and the sensor's constant in the bench file.",
            path=path,
            unit=pretty(unit),
        )
    return readings, references


def _titles(table: pd.DataFrame, path: Path, channel_unit: str) -> dict[str, str]:
    """The title of each column that the table has. One that states another unit is not that column."""
    titles: dict[str, str] = {}
    for title in table:
        stated = table.attrs["units"].get(title)
        for key, (names, own_unit) in _COLUMNS.items():
            unit = own_unit or channel_unit
            with_unit = fold(title) in (fold(key), *(fold(f"{name} {unit}") for name in names))
            bare = fold(column_titled(title).name) in names and (
                stated or own_unit is None or fold(title) == "segundos"
            )
            if stated in (None, unit) and (with_unit or bare) and titles.setdefault(key, title) != title:
                raise InputError.of(
                    "calibration_columns_alike",
                    "{path}: both '{first}' and '{second}' look like '{wanted}'.",
                    "Rename one.",
                    path=path,
                    first=titles[key],
                    second=title,
                    wanted=key,
                )
    return titles
