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
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.bench.roles import measured_roles
from daq.common.errors import InputError
from daq.data.converted import AS_MEASURED, BETWEEN_READINGS, CLOCK, SLOPE, TRANSPOSITION
from model.base import Array, Mask, Values
from model.rating import BLUE_SKY_DIFFUSE_SHARE

CHANNEL = "channel "  # before a channel's name, in a table of means
STEADY = "steady_w_m2"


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
        return [*(self.inputs.sources if self.inputs else ()), TYPICAL_B0_SOURCE]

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


def prediction_column(model_key: str, name: str) -> str:
    """Name the column of means that has a model's `STEADY` heat, or one of its inputs of stored heat."""
    return f"model {model_key} {name}"


def processing_column(name: str, key: str) -> str:
    """Name the column of means that has what the alignment or the transposition of a channel adds."""
    return f"{key} of {name}"


def from_means(collector: Collector, rows: pd.DataFrame) -> Points:
    """Build points from a table with each channel's mean under CHANNEL and its name, and the other inputs by name."""
    bench = collector.bench
    inputs = InputSet(collector, rows.filter([CHANNEL + name for name in bench.with_role("ambient")]).to_numpy(float))
    for role in measured_roles():
        readings = {n: rows[CHANNEL + n].to_numpy() for n in bench.with_role(role) if CHANNEL + n in rows}
        # A channel that failed in one run is left out of all, where another can stand for it.
        readings = {name: values for name, values in readings.items() if np.isfinite(values).all()} or readings
        if readings:
            inputs.add_channels(role, readings, {name: _processing(rows, name) for name in readings})
        elif role in rows:
            inputs.values[role] = rows[role].to_numpy()
    inputs.settle_wind()
    inputs.face_the_sun()
    if "sun_zenith_deg" in rows:
        inputs.place_the_sun(rows["sun_zenith_deg"].to_numpy(), rows["sun_azimuth_deg"].to_numpy())
        inputs.allow_for_the_start()
    elif "incidence_deg" in rows:  # a table's; the sun is placed that far up from the normal
        inputs.values["sun_zenith_deg"] = collector.section.tilt_deg.value - rows["incidence_deg"].to_numpy()
    inputs.values |= {"meter_density": rows["meter_density"].to_numpy()} if "meter_density" in rows else {}
    inputs.settle_diffuse_share(rows["diffuse_share"].to_numpy() if "diffuse_share" in rows else BLUE_SKY_DIFFUSE_SHARE)
    return Points(rows, inputs.values | {TYPICAL_B0: collector.typical_b0}, inputs, collector)


def _processing(rows: pd.DataFrame, name: str) -> dict[str, Array]:
    columns = {
        key: processing_column(name, key) for key in (CLOCK, BETWEEN_READINGS, TRANSPOSITION, AS_MEASURED, SLOPE)
    }
    return {key: rows[column].to_numpy() for key, column in columns.items() if column in rows}
