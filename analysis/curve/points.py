"""The test points of a curve: the mean readings of each, and their sources of uncertainty."""

from dataclasses import dataclass, field
from functools import cached_property, partial

import numpy as np
import pandas as pd

from analysis.measurement.heat_balance import excess_k, heat_balance
from analysis.measurement.inputs import InputSet
from analysis.uncertainty.gum import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.bench import Bench
from daq.bench.roles import measured_roles
from daq.translation.sentences import say
from model.base import Array, Values

CHANNEL = "channel "  # before a channel's name, in a table of means
_TYPICAL_ETA0, _TYPICAL_B0 = 0.75, 0.1


@dataclass(frozen=True)
class Points:
    """`rows` says where each came from. Without a bench file there are no `inputs`, and no sources."""

    rows: pd.DataFrame
    x: dict[str, Values]
    inputs: InputSet | None
    read: set[str] = field(default_factory=set)

    @property
    def sources(self) -> list[Source]:
        return self.inputs.sources if self.inputs else []

    @property
    def noise(self) -> Array:
        """The type A uncertainty of each point's efficiency."""
        return self.column("noise")

    def column(self, name: str) -> Array:
        return self.rows[name].to_numpy(dtype=float) if name in self.rows else np.zeros(len(self.rows))

    def useful_w_m2(self, x: Inputs) -> Values:
        if self.inputs and "useful_w_m2" not in x:
            return heat_balance(self.inputs.bench, x)["useful_w_m2"]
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


def from_means(bench: Bench, rows: pd.DataFrame) -> Points:
    """`rows` has each channel's mean under CHANNEL and its name, and the other inputs under their own."""
    inputs = InputSet(bench)
    for role in measured_roles():
        readings = {n: rows[CHANNEL + n].to_numpy() for n in bench.with_role(role) if CHANNEL + n in rows}
        # A channel that failed in one run is left out of all, where another can stand for it.
        readings = {name: values for name, values in readings.items() if np.isfinite(values).all()} or readings
        if readings:
            inputs.add_channels(role, readings)
        elif role in rows:
            inputs.values[role] = rows[role].to_numpy()
    inputs.settle_wind()
    inputs.face_the_sun()
    others = ("meter_density", "warming_k_s", "sun_zenith_deg", "sun_azimuth_deg", "obliquity", "diffuse_share")
    inputs.values |= {name: rows[name].to_numpy() for name in (*others, "excess_variance_k2") if name in rows}
    if "obliquity" in rows:
        # The steady method takes no account of incidence, so what it costs a point is an error of the curve.
        loss = _TYPICAL_ETA0 * _TYPICAL_B0 * (rows["obliquity"] * (1 - rows["diffuse_share"])).to_numpy()
        inputs.values["oblique_loss"] = np.zeros(len(rows))
        shifts, name = {"oblique_loss": loss[None]}, say("not corrected for; b0 = 0.1")
        inputs.add_source(Source(say("incidence"), name, shifts, float(loss.mean()), origin="assumed"))
    return Points(rows, inputs.values, inputs)


def levels_of(inlet_c: Array, width_k: float) -> list[np.ndarray]:
    """The points of each inlet level, coldest first."""
    levels: list[list[int]] = []
    for index in np.argsort(inlet_c):
        if not levels or inlet_c[index] > inlet_c[levels[-1][0]] + width_k:
            levels.append([])
        levels[-1].append(int(index))
    return [np.sort(level) for level in levels]
