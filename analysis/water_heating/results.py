"""The result of `size` with a collector. The terminal, the JSON and the report are views of it."""

from dataclasses import dataclass, field
from typing import Any

from analysis.results.json_output import ADDED_LATER, IF_PRESENT, NOT_IN_JSON
from analysis.yearly.setup import SkyMethod
from daq.bench import Bench
from daq.common.messages import HasMessages, Message
from daq.common.sentences import say

THERMOSIPHON = say(
    "f-chart was made for pumped systems with a mixed tank. Most Brazilian systems are thermosiphons, whose flow is "
    "lower and whose tank is layered, so for them it is only a guide."
)


@dataclass(frozen=True)
class PanelCount:
    """The system with so many panels. Fractions are of the heat that the hot water takes."""

    panels: int
    area_m2: float
    tank_l: float
    solar_fraction: float
    energy_saved_kwh: float  # a year, of a backup heater that wastes nothing
    monthly_fraction: list[float]
    months_outside_range: list[int]  # of the correlation, with January as 1


@dataclass(frozen=True)
class SizingMonth:
    month: int
    irradiation_kwh_m2_day: float  # in the collector's plane
    ambient_c: float
    mains_c: float
    demand_kwh: float


@dataclass(frozen=True)
class SystemSizing(HasMessages):
    """A system with the fewest `panels` that reach the target. If none do, that and what follows from it are None.

    `solar_fraction_U` (95 %) comes from the collector's stated uncertainties, without f-chart's own error.
    """

    collector: str
    site: str
    model: str
    model_title: str = field(metadata=NOT_IN_JSON)
    weather: str
    emulated: bool
    conditions: dict[str, float]
    panels: int | None
    area_m2: float | None
    tank_l: float | None
    solar_fraction: float | None
    solar_fraction_U: float | None
    energy_saved_kwh: float | None
    demand_kwh_year: float
    irradiation_kwh_m2_day: float  # the year's mean, in the collector's plane
    mean_f_r_tau_alpha: float  # over the year's angles of incidence
    f_r_u_loss_w_m2k: float
    monthly: list[SizingMonth]
    by_panels: list[PanelCount]  # from one panel upwards
    warnings: list[Message]
    assumptions: list[str]
    exact: list[str]
    bench: Bench = field(metadata=NOT_IN_JSON, repr=False)
    sky_method: SkyMethod = field(default=ADDED_LATER, metadata=NOT_IN_JSON, repr=False, kw_only=True)
    curve: str = field(default="", metadata=IF_PRESENT)  # which measured curve was used, in words

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        reached = {"area_m2": self.area_m2, "solar_fraction": self.solar_fraction} if self.panels else {}
        figures = {key: float(value or 0) for key, value in reached.items()}
        return {"panels": int(self.panels or 0), **figures, "emulated": self.emulated}
