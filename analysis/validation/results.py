"""The result of analysing a test. The terminal, the JSON and the report are views of it."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.collector.collector import Collector
from analysis.collector_models.calculation import WorkedSample
from analysis.diagnosis.results import Diagnosis, FittedNumbers
from analysis.differences.verdict import Verdict
from analysis.fitting.polynomial import Fit
from analysis.options.testing import AnalysisSettings
from analysis.planning.advice import Action
from analysis.results.hours import KWH_PER_MJ, Hour
from analysis.results.json_output import ADDED_LATER, IF_PRESENT, NOT_IN_JSON
from analysis.results.provenance import InputFile
from analysis.results.quantity import Quantity
from analysis.selection.profile_check import ProfileCheck
from analysis.selection.wild_readings import WildReading
from analysis.selection.window import Window
from analysis.tank.results import TankResult
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.montecarlo import MonteCarloResult
from analysis.validation.wind_range import FromPlateAtWind
from daq.bench import Bench
from daq.common.messages import HasMessages, Message
from daq.data.days import Day
from daq.data.recording import Event

Settings = AnalysisSettings


@dataclass(frozen=True)
class MonteCarlo:
    draws: int
    seed: int
    linear_valid: bool  # for the measured efficiency and for every difference
    conclusion: Message
    efficiency: dict[str, MonteCarloResult]
    difference: dict[str, MonteCarloResult]  # measured minus each model


@dataclass(frozen=True)
class Provenance:
    """What it takes to get the same numbers again."""

    version: str
    data: InputFile
    flow_readings: InputFile | None
    bench_file: str
    settings: AnalysisSettings
    instruments: dict[str, str]


@dataclass(frozen=True)
class WithoutWildReadings:
    """What `--leave-out wild` gives for the same window."""

    efficiency: Quantity  # the measured one
    verdicts: dict[str, str]  # each model's result; none for a very long window


@dataclass(frozen=True)
class Analysis(HasMessages):
    """Efficiencies are fractions. A model that could not run is absent, and `left_out` says what it lacks."""

    emulated: bool
    samples: int
    interval_s: float
    window: Window
    dropped: dict[str, int]  # samples of the window, by cause
    mean: dict[str, Quantity]
    efficiency: dict[str, Quantity]
    from_plate: dict[str, Quantity]
    models: dict[str, dict[str, Quantity]]  # each model's coefficients and temperatures, as means
    verdicts: dict[str, Verdict]
    left_out: dict[str, str]
    fits: dict[str, Fit]
    budget: dict[str, Budget]
    monte_carlo: MonteCarlo | None = field(metadata=IF_PRESENT)
    advice: list[Action]  # when a verdict is inconclusive
    profile: ProfileCheck | None
    warnings: list[Message]
    assumptions: list[str]
    exact: list[str]
    events: list[Event]
    provenance: Provenance
    bench: Bench = field(metadata=NOT_IN_JSON, repr=False)
    table: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)  # a row for each sample used
    overview: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)  # irradiance and flow of all the data
    collector: Collector = field(default=ADDED_LATER, metadata=NOT_IN_JSON, repr=False, kw_only=True)
    flow_unit: str = field(default="kg/s", metadata=NOT_IN_JSON, kw_only=True)  # that the user measures in
    wild_readings: list[WildReading] = field(default_factory=list)  # they count in the results
    without_wild_readings: WithoutWildReadings | None = field(default=None, metadata=IF_PRESENT)
    exergy_efficiency: Quantity | None = None  # it needs the air's temperature
    days: list[Day] = field(default_factory=list)  # of all the data, with the span of each one's sun and flow
    collector_key: str = field(default="", metadata=IF_PRESENT)  # on a bench with several collectors
    diagnosis: dict[str, Diagnosis] = field(default_factory=dict)  # by model, the preferred one first
    fitted_models: dict[str, FittedNumbers] = field(default_factory=dict)  # likewise; they get no verdict
    # The heat and the sunlight of the window, on the whole area. Gaps and dropped samples are not in `duration_h`.
    heat_mj: Quantity | None = None
    sunlight_mj: Quantity | None = None
    heat_kwh: Quantity | None = field(init=False)
    sunlight_kwh: Quantity | None = field(init=False)
    duration_h: float = 0.0
    hours: list[Hour] = field(default_factory=list)  # of a test of two hours or more
    tank: TankResult | None = field(default=None, metadata=IF_PRESENT)
    from_plate_by_wind: list[FromPlateAtWind] = field(default_factory=list, metadata=IF_PRESENT)
    worked_sample: WorkedSample | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    def __post_init__(self) -> None:
        for name, total_mj in (("heat_kwh", self.heat_mj), ("sunlight_kwh", self.sunlight_mj)):
            object.__setattr__(self, name, total_mj and total_mj.times(KWH_PER_MJ))

    @property
    def only_the_tank(self) -> TankResult | None:
        """The tank's result, if no flow was measured. `efficiency` then has only "system", or nothing at night."""
        return None if "measured" in self.efficiency else self.tank

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        figures = {"efficiency": self.efficiency.get("measured")}
        if tank := self.only_the_tank:
            figures = {"system_efficiency": tank.efficiency, "loss_w_k": tank.loss_w_k}
            figures |= {"heat_mj": tank.heat_mj} if tank.days else {}
        return {
            "date": self.window.start.date(),
            "last_date": self.window.end.date(),
            **{key: quantity.kept for key, quantity in figures.items() if quantity},
            "emulated": self.emulated,
            "findings": sum(not each.code.startswith("saved_test_") for each in self.findings),
            "verdicts": {key: verdict.outcome for key, verdict in self.verdicts.items()},
        }
