"""What a tank's readings give. Efficiencies are fractions, and are those of the whole system."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import pandas as pd

from analysis.results.hours import Hour
from analysis.results.json_output import NOT_IN_JSON
from analysis.results.quantity import Quantity
from analysis.selection.window import Window
from analysis.uncertainty.gum import Budget
from daq.common.sentences import say

OF_THE_SYSTEM = say(
    "This is the efficiency of the whole system: the heat stored in the tank, over the sunlight on the collector. The "
    "losses of the pipes and of the tank are in it, so it is lower than the collector's own efficiency."
)
NO_VERDICT = say(
    "The collector's models get no verdict, because they predict the collector alone. That takes a flowmeter, and "
    "probes at its inlet and outlet."
)


@dataclass(frozen=True)
class Disturbance:
    """A change of the tank's temperature that neither the sunlight nor a loss explains. It lies between two readings.

    A "draw" is hot water that was drawn, or a refill. "warming" came with no light, as from an electric heater.
    """

    kind: Literal["draw", "warming"]
    start: datetime
    end: datetime
    change_k: float


@dataclass(frozen=True)
class TankDay:
    """A day's heat and sunlight. Both leave out the same stretches, and then the day is not `whole`."""

    start: datetime
    end: datetime
    start_c: Quantity
    end_c: Quantity
    heat_mj: Quantity
    sunlight_mj: Quantity | None
    efficiency: Quantity | None
    ambient_c: float | None
    whole: bool


@dataclass(frozen=True)
class Night:
    start: datetime
    end: datetime
    fall_k: float
    excess_k: float  # the mean of the tank, above the air
    loss_w_k: Quantity


@dataclass(frozen=True)
class DailyLine:
    """Daily heat = slope · daily sunlight + intercept, both in MJ.

    With enough days, `with_air` has a second fit, with the keys `slope`, `air_mj_k` and `intercept_mj`. Its further
    term is for each kelvin by which the day's air is warmer than the tank was in the morning.
    """

    slope: Quantity
    intercept_mj: Quantity
    dates: list[str]
    scatter_mj: float  # the standard deviation of the days about the line
    with_air: dict[str, Quantity]


@dataclass(frozen=True)
class TankResult:
    """The heat, the sunlight and the efficiency are those of all the `days` together.

    Attributes
    ----------
    loss_w_k
        The heat loss coefficient UA, from the `nights`. Where it is None, `no_loss` says why.
    mass_flow_kg_s
        The thermosiphon's mean flow in good sunlight. It is estimated from the stored heat and the temperature rise.
    probes
        The share of the volume that each probe stands for, from the bottom up.
    table
        The readings of all the data: `tank_c`, `irradiance_w_m2`, `ambient_c`, `inlet_c`, `outlet_c` and each probe.
    """

    window: Window
    samples: int
    efficiency: Quantity | None
    heat_mj: Quantity
    sunlight_mj: Quantity | None
    duration_h: float
    loss_w_k: Quantity | None
    no_loss: str
    mass_flow_kg_s: Quantity | None
    volume_l: float
    probes: dict[str, float]
    days: list[TankDay]
    hours: list[Hour]
    nights: list[Night]
    disturbances: list[Disturbance]
    line: DailyLine | None
    budget: dict[str, Budget]  # of those of `efficiency`, `heat_mj` and `loss_w_k` that there are
    table: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def main_key(self) -> str:
        """The key in `budget` of the figure that leads the result."""
        return "efficiency" if self.efficiency else "heat_mj" if self.days else "loss_w_k"
