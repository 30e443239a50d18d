"""The result of fitting a curve. The terminal, the JSON and the reports are views of it."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from analysis.collector.collector import Collector
from analysis.collector_models.calculation import WorkedSample
from analysis.curve.construction_fit import FittedModel
from analysis.curve.derived import Band, ParametersOnArea, PowerRow
from analysis.curve.levels import CurveVerdict, Level
from analysis.curve.periods import RejectedPeriod
from analysis.curve.time_constant import ShadingStep
from analysis.diagnosis.results import Diagnosis
from analysis.fitting.regression import GoodnessOfFit, Parameters
from analysis.options.testing import CurveSettings as CurveSettings
from analysis.results.json_output import IF_PRESENT, NOT_IN_JSON
from analysis.results.provenance import InputFile
from analysis.results.quantity import Quantity
from analysis.selection.profile_check import ProfileCheck
from analysis.selection.samples import dropped_notes
from analysis.uncertainty.gum import Budget
from daq.bench import Bench
from daq.common.messages import HasMessages, Message
from daq.data.recording import Event
from daq.data.typed_readings import MeterReading
from model.base import Array


@dataclass(frozen=True)
class CurveProvenance:
    version: str
    data: list[InputFile]
    flow_readings: InputFile | None
    bench_file: str
    settings: CurveSettings
    instruments: dict[str, str]


@dataclass(frozen=True)
class Curve(HasMessages):
    """A fitted efficiency curve, with the verdicts on the models.

    `covariance` is in the order of `parameters`, and includes the errors that all points share.

    A parameter that is `undetermined` was not fitted. Its value is a typical one, and its uncertainty says so.
    """

    method: str
    emulated: bool
    points: int
    area_m2: float | None
    area_basis: str | None
    parameters: dict[str, Quantity]
    covariance: Array
    t_ratios: dict[str, float]
    goodness: GoodnessOfFit
    range: dict[str, tuple[float, float]]  # of the points
    band: Band
    budget: Budget  # of the efficiency in the middle of the range
    line: dict[str, Quantity]
    inlet_line: dict[str, Quantity]
    areas: dict[str, ParametersOnArea]
    power_table: list[PowerRow]
    stagnation_c: Quantity | None
    steps: list[ShadingStep]
    levels: list[Level]
    model_bands: dict[str, Band]
    fitted_models: dict[str, FittedModel]
    left_out: dict[str, str]
    profile: ProfileCheck | None
    lacks: list[str]
    rejected: list[RejectedPeriod]
    dropped: dict[str, int]  # intervals of the dynamic method, or samples of the transient one, by cause
    flagged_rows: list[int]  # of a table, from 1
    warnings: list[Message]
    assumptions: list[str]
    exact: list[str]
    events: list[Event]
    provenance: CurveProvenance
    bench: Bench | None = field(metadata=NOT_IN_JSON, repr=False)
    table: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)  # a row for each point
    timelines: dict[str, pd.DataFrame] = field(metadata=NOT_IN_JSON, repr=False)  # of each recording
    glazed: bool = True
    undetermined: list[str] = field(default_factory=list)
    influential: list[int] = field(default_factory=list)  # points, from 1
    days: int = 0  # that gave points; none for a table
    samples: int = 0  # in the points of the dynamic or the transient method
    rms_w_m2: float = 0.0  # of the points' residuals; for the transient method, of the samples'
    stagnation_note: str = ""  # why there is no stagnation temperature
    method_notes: list[str] = field(default_factory=list)
    verdicts: dict[str, CurveVerdict] = field(default_factory=dict)  # on the whole curve, by model
    dropped_samples: dict[str, int] = field(default_factory=dict)  # by cause, with the keys of an `Analysis`
    collector: Collector | None = field(default=None, metadata=NOT_IN_JSON, repr=False)
    condition_notes: list[str] = field(default_factory=list, metadata=NOT_IN_JSON)  # the assumptions about the weather
    collector_key: str = field(default="", metadata=IF_PRESENT)  # on a bench with several collectors
    meter_readings: dict[str, list[MeterReading]] = field(default_factory=dict, metadata=NOT_IN_JSON, kw_only=True)
    fitted: Parameters | None = field(default=None, metadata=NOT_IN_JSON, repr=False)  # with each source of error
    diagnosis: dict[str, Diagnosis] = field(default_factory=dict)  # by model, the preferred one first
    worked_point: WorkedSample | None = field(default=None, metadata=NOT_IN_JSON, repr=False)

    @property
    def dropped_notes(self) -> list[Message]:
        """The samples and the intervals that were left out, in words."""
        return dropped_notes(self.dropped_samples, self.dropped if self.method == "dynamic" else None)

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it."""
        timed = "start" in self.table
        dates = {"date": self.table["start"].min().date(), "last_date": self.table["end"].max().date()} if timed else {}
        keys = [key for key in ("eta0", "eta0_b", "a1", "a2") if key in self.parameters.keys() - self.undetermined]
        return {
            **dates,
            **{key: self.parameters[key].kept for key in keys},
            "emulated": self.emulated,
            "findings": sum(not each.code.startswith("saved_test_") for each in self.findings),
            "verdicts": {key: verdict.outcome for key, verdict in self.verdicts.items()},
        }
