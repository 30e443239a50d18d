"""The test points of a curve: the mean readings of each, and their sources of uncertainty."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from analysis.checks.evidence import Finding
from analysis.collector.collector import Collector
from analysis.curve.angle_correction import TYPICAL_B0, TYPICAL_B0_SOURCE
from analysis.measurement.heat_balance import excess_k, heat_balance
from analysis.measurement.inputs import InputSet
from analysis.measurement.mean_readings import inputs_of_means
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.common.errors import InputError
from daq.common.sentences import say
from model.base import Array, Mask, Values

STEADY = "steady_w_m2"
# Columns of a table's rows: the names of those that the table does not give, and a rise that comes from a usual flow.
STAND_INS, ASSUMED_RISE = "stand_ins", "assumed_rise_k"
_FLOW_DOUBT = 0.4  # Twice this covers the rises at flows from about half of the usual one to five times as much.


class TooLittleDataError(InputError):
    """The method finds too little that it can use. Another may find enough."""


@dataclass(frozen=True)
class Points:
    """Test points, or single samples. `rows` says where each came from.

    Without a bench file there are no `inputs`, and no sensors' errors.
    """

    rows: pd.DataFrame
    x: dict[str, Values]
    inputs: InputSet | None
    collector: Collector | None = None
    read: set[str] = field(default_factory=set)
    findings: list[Finding] = field(default_factory=list)  # known once the curve is fitted

    @property
    def sources(self) -> list[Source]:
        sources = [*(self.inputs.sources if self.inputs else ()), TYPICAL_B0_SOURCE]
        if ASSUMED_RISE in self.rows:
            shifts = {"outlet": _FLOW_DOUBT * np.nan_to_num(self.column(ASSUMED_RISE))[None, :]}
            sources.append(Source(say("flow"), say("typical value"), shifts, 100 * _FLOW_DOUBT, "%", origin="assumed"))
        return sources

    @property
    def has_instrument_errors(self) -> bool:
        return any("irradiance" in source.shifts for source in self.sources)

    @property
    def glazed(self) -> bool:
        return self.collector is None or self.collector.glazed

    @property
    def noise(self) -> Array:
        """The type A uncertainty of each point's efficiency."""
        return self.column("noise")

    def column(self, name: str) -> Array:
        return self.rows[name].to_numpy(dtype=float) if name in self.rows else np.zeros(len(self.rows))

    def mask_of(self, indices: np.ndarray) -> Mask:
        return np.isin(np.arange(len(self.rows)), indices)

    def useful_w_m2(self, x: Inputs) -> Values:
        if self.inputs and "useful_w_m2" not in x:
            return heat_balance(self.inputs.collector, x)["useful_w_m2"]
        return x["useful_w_m2"]

    def linearise(self, function: Function) -> dict[str, Linearised]:
        return linearise(function, self.x, self.sources, self.read)

    @cached_property
    def basics(self) -> dict[str, Linearised]:
        return self.linearise(partial(_basics, self))


def _basics(points: Points, x: Inputs) -> dict[str, Values]:
    useful_w_m2 = points.useful_w_m2(x)
    return {
        "useful_w_m2": useful_w_m2,
        "irradiance_w_m2": x["irradiance"],
        "efficiency": useful_w_m2 / x["irradiance"],
        "excess_k": excess_k(x),
    }


def stands_in(rows: pd.DataFrame, name: str) -> Mask:
    """Mark the points whose value of this name was not measured, and only serves the fit."""
    return rows[STAND_INS].str.contains(name).to_numpy() if STAND_INS in rows else np.zeros(len(rows), dtype=bool)


def prediction_column(model_key: str, name: str) -> str:
    """Name the column of means that has a model's `STEADY` heat, or one of its inputs of stored heat."""
    return f"model {model_key} {name}"


def from_means(collector: Collector, rows: pd.DataFrame) -> Points:
    """Build points from a table, as `inputs_of_means` takes it."""
    inputs = inputs_of_means(collector, rows)
    return Points(rows, inputs.values | {TYPICAL_B0: collector.typical_b0}, inputs, collector)
