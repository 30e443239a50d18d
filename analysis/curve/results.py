"""The result of fitting a curve. The terminal, the JSON and the reports are views of it."""

from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Literal

import pandas as pd

from analysis.curve.construction_fit import FittedModel
from analysis.curve.derived import Band, ParametersOnArea, PowerRow
from analysis.curve.levels import Level
from analysis.curve.periods import RejectedPeriod
from analysis.curve.time_constant import ShadingStep
from analysis.fitting.regression import GoodnessOfFit
from analysis.results.json_output import NOT_IN_JSON
from analysis.results.provenance import InputFile
from analysis.results.quantity import Quantity
from analysis.selection.profile_check import ProfileCheck
from analysis.uncertainty.gum import Budget
from analysis.validation.verdict import require_tolerance
from daq.bench import Bench
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.data.recording import Event
from model.base import Array


@dataclass(frozen=True)
class CurveSettings:
    method: Literal["steady", "dynamic", "transient"] = "steady"
    average_s: float = 1800.0
    profile: str | None = None
    limits: dict[str, float] = field(default_factory=dict)
    weighted: bool = True
    area_m2: float | None = None
    other_areas_m2: dict[str, float] = field(default_factory=dict)  # by basis
    fit: list[str] = field(default_factory=list)
    flow_readings: Path | None = field(default=None, metadata=NOT_IN_JSON)
    tolerance_pct: float = 5.0
    import_options: dict[str, object] = field(default_factory=dict)  # those given besides the bench file's
    leave_out: tuple[str | datetime, ...] = ()

    def __post_init__(self) -> None:
        require_tolerance(self.tolerance_pct)
        if self.method not in ("steady", "dynamic", "transient"):
            raise InputError(
                say("There is no method '{method}'. Choose steady, dynamic or transient.", method=self.method)
            )
        if any(area is not None and area <= 0 for area in (self.area_m2, *self.other_areas_m2.values())):
            raise InputError(say("An area must be above zero. Give it in m²."))


@dataclass(frozen=True)
class CurveProvenance:
    version: str
    data: list[InputFile]
    flow_readings: InputFile | None
    bench_file: str
    settings: CurveSettings
    instruments: dict[str, str]


@dataclass(frozen=True)
class Curve:
    """`covariance` is in the order of `parameters`, and includes the errors that all points share.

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
    warnings: list[str]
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
