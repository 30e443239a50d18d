"""The result of `annual`. The terminal, the JSON and the report are views of it."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.results.json_output import ADDED_LATER, IF_PRESENT, NOT_IN_JSON
from analysis.results.quantity import Quantity
from analysis.yearly.setup import SkyMethod
from daq.common.messages import HasMessages, Message
from daq.importers.weather.hours import GapCounts
from model.base import Array


@dataclass(frozen=True)
class BestTilts:
    """The best tilt of each period, in whole degrees. None where no tilt gives anything, as in the polar night."""

    year: int | None
    seasonal: dict[str, int | None]
    monthly: list[int | None]


@dataclass(frozen=True)
class Month:
    month: int
    irradiation_kwh_m2: float
    absorbed_gj: float | None
    useful_heat_gj: float
    efficiency: float | None
    pump_hours: int


@dataclass(frozen=True)
class PartOfYear:
    """The totals of weather that lacks some months. `months` are those that it has, with January as 1."""

    months: list[int]
    useful_heat_gj: Quantity
    useful_heat_kwh: Quantity
    efficiency: Quantity | None
    irradiation_kwh_m2: Quantity
    best_tilt_deg: int | None


@dataclass(frozen=True)
class OneYear:
    year: str  # such as "2024"; or "2024/25", for twelve months that do not start in January
    useful_heat_gj: float
    irradiation_kwh_m2: float


@dataclass(frozen=True)
class Spread:
    """How the useful heat differs between whole years."""

    standard_deviation_gj: float
    lowest_gj: float
    highest_gj: float


@dataclass(frozen=True)
class YieldAlternative:
    """A year under another choice. `gain` is its heat over that of the first alternative, less 1."""

    useful_heat_gj: float
    efficiency: float | None
    gain: float | None


@dataclass(frozen=True)
class AbsorberSurface(YieldAlternative):
    plate_emittance: float
    best_tilt_deg: int | None
    monthly_heat_gj: Array


@dataclass(frozen=True)
class ByTilt:
    """The year, and each season, at every tilt."""

    tilt_deg: Array
    useful_heat_gj: dict[str, Array]
    efficiency: dict[str, Array]
    irradiation_kwh_m2: dict[str, Array]


@dataclass(frozen=True)
class AnnualYield(HasMessages):
    """A year's yield at the tilt in `conditions`, with the uncertainties of the bench file's numbers or the curve.

    They hold neither the model's own error nor the weather's change from year to year. With several years of weather,
    each figure is the mean year's, and `spread` has that change. With less than a year, whatever is a year's is None or
    empty, and `part_of_year` has the totals.
    """

    collector: str
    site: str
    model: str
    model_title: str = field(metadata=NOT_IN_JSON)
    weather: str  # its source, and how it was brought to the collector's plane
    sky_model: str
    gaps: GapCounts | None  # of a weather file
    emulated: bool
    conditions: dict[str, float]
    whole_year: bool
    useful_heat_gj: Quantity | None
    useful_heat_kwh: Quantity | None
    absorbed_gj: Quantity | None
    efficiency: Quantity | None
    irradiation_kwh_m2: Quantity | None
    pump_hours: int | None
    part_of_year: PartOfYear | None
    years: list[OneYear]  # the whole ones, if there are several
    spread: Spread | None
    monthly: list[Month]
    best_by: str
    best_tilt_deg: BestTilts
    best_tilt_deg_by: dict[str, BestTilts]
    adjusting: dict[str, YieldAlternative]
    surfaces: dict[str, AbsorberSurface] = field(metadata=IF_PRESENT)
    by_tilt: ByTilt
    warnings: list[Message]
    assumptions: list[str]
    exact: list[str]
    hourly: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)
    efficiency_by_tilt_and_month: Array = field(metadata=NOT_IN_JSON, repr=False)
    sky_method: SkyMethod = field(default=ADDED_LATER, metadata=NOT_IN_JSON, repr=False, kw_only=True)
    curve: str = field(default="", metadata=IF_PRESENT)  # which measured curve was used, in words

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        heat_gj = (self.part_of_year or self).useful_heat_gj
        assert heat_gj
        return {"useful_heat_gj" if self.whole_year else "part_of_year_gj": heat_gj.kept, "emulated": self.emulated}
