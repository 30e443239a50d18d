"""Computes what a window measured: its efficiency and its means, with their budgets. No model enters it."""

import math
from functools import partial

import numpy as np

from analysis.collector.collector import Collector
from analysis.differences.difference import Efficiency
from analysis.measurement.heat_balance import exergy_balance, heat_balance
from analysis.measurement.sunlight import DIM_W_M2
from analysis.results.quantity import Quantity
from analysis.selection.window import least_light_w_m2
from analysis.uncertainty.gum import Budget, budget_of_mean, expanded_by_sample
from analysis.uncertainty.linearisation import Linearised, linearise
from analysis.uncertainty.measurement_function import Inputs
from analysis.validation.totals import hours_of, sunlight_mj
from analysis.validation.window_data import WindowData
from daq.bench.roles import ROLES
from daq.common.messages import Message, warn
from daq.data.converted import LEAST_COVERAGE
from model.base import Array

_FIT_SLACK = 0.005


class MeasuredBalance:
    """The heat balance of a window's samples.

    `x` has their inputs, and `read` the names of those that a result has used.
    """

    def __init__(self, data: WindowData) -> None:
        self.data, self.collector, self.x = data, data.inputs.collector, data.inputs.values
        sources, conditions = data.inputs.sources, {role.mean_key: role.key for role in ROLES.values() if role.mean_key}
        self.read = set[str](conditions.values())
        results = linearise(partial(heat_balance, self.collector), self.x, sources, self.read)
        results |= {key: Linearised.of_input(self.x, role) for key, role in conditions.items() if role in self.x}
        self.results = results
        self.efficiency = Efficiency(results["useful_w_m2"], results["irradiance_w_m2"], sources)
        self.budget = self.efficiency.budget()
        rise = budget_of_mean(results["temperature_rise_k"], sources, drifting=True)
        self.warnings = _measurement_warnings(
            self.collector, self.x, rise, self.budget, any(each.withholds for each in data.findings)
        )

    def exergy_efficiency(self) -> Efficiency | None:
        """The exergy that the fluid gains over that of the sunlight. It needs the air's temperature, and the sun."""
        if (
            self.collector.bench.lamps
            or "ambient" not in self.x
            or np.isfinite(self.x["ambient"]).mean() < LEAST_COVERAGE
        ):
            return None
        balance = linearise(partial(exergy_balance, self.collector), self.x, self.efficiency.sources)
        return Efficiency(balance["gained"], balance["received"], self.efficiency.sources)


class Measurement:
    """The figures of a `MeasuredBalance`, and the table of samples in `columns`.

    The slopes behind them are let go, since a year of them fills the memory.
    """

    def __init__(self, data: WindowData) -> None:
        balance = MeasuredBalance(data)
        self.data, self.x, self.collector, self.read = data, balance.x, balance.collector, balance.read
        self.efficiency, self.budget, results = balance.efficiency, balance.budget, balance.results
        self.fitted_budget, self.mean = _from_the_polynomials(data).budget(), self.means_of(results)
        self.columns = {
            "minutes": data.minutes,
            **{key: result.values for key, result in results.items() if result.values.size > 1},
            "useful_power_w_U": expanded_by_sample(results["useful_power_w"], self.efficiency.sources),
            **sample_columns("measured", self.efficiency),
            "density_kg_m3": data.density_kg_m3,
        }
        self.duration_s = len(data.times) * data.converted.interval_s
        self.heat_mj = self.mean["useful_power_w"].times(self.duration_s / 1e6)
        self.sunlight_mj, self.hours = sunlight_mj(data), hours_of(data, results)
        exergy = balance.exergy_efficiency()
        self.exergy_efficiency = exergy.budget().quantity if exergy else None
        self.warnings = balance.warnings + _polynomial_warnings(self.budget, self.fitted_budget)

    def means_of(self, results: dict[str, Linearised]) -> dict[str, Quantity]:
        sources = self.efficiency.sources
        return {key: budget_of_mean(result, sources, drifting=True).quantity for key, result in results.items()}


def sample_columns(key: str, efficiency: Efficiency) -> dict[str, Array]:
    """The efficiency of each sample and its expanded uncertainty, where there is light enough for one."""
    by_sample = efficiency.useful_w_m2 / efficiency.irradiance_w_m2
    bright = efficiency.irradiance_w_m2.values >= DIM_W_M2
    return {
        f"efficiency_{key}": np.where(bright, by_sample.values, np.nan),
        f"efficiency_{key}_U": np.where(bright, expanded_by_sample(by_sample, efficiency.sources), np.nan),
    }


def _from_the_polynomials(data: WindowData) -> Efficiency:
    """The efficiency with the polynomials of the irradiance and the flow in place of their readings."""
    curves = {
        "irradiance": data.fits["irradiance"](data.minutes),
        "flow": data.fits["flow"](data.minutes) * data.density_kg_m3,
    }
    smooth = linearise(
        lambda x: {"useful": heat_balance(data.inputs.collector, x)["useful_w_m2"], "sun": x["irradiance"]},
        data.inputs.values | curves,
        data.inputs.sources,
    )
    return Efficiency(smooth["useful"], smooth["sun"], data.inputs.sources)


def _measurement_warnings(
    collector: Collector, x: Inputs, rise: Budget, efficiency: Budget, blamed: bool
) -> list[Message]:
    """Why numbers that can be computed should not be taken at face value. `blamed` says that a check found why."""
    warnings: list[Message] = []
    # Only the thermometers' own errors count: calibrating them does nothing about scatter.
    if abs(rise.value) < 10 * math.hypot(*(line.contribution for line in rise.lines if line.type == "B")):
        warnings.append(
            warn(
                "rise_too_small",
                "The fluid warms by {rise}, too little for these thermometers.",
                "Calibrate the inlet and outlet probes as a pair, and lower the flow so that the rise is larger.",
                rise=rise.quantity.text("K"),
            )
        )
    if not 0 <= efficiency.value <= 1:
        warnings.append(
            warn(
                "efficiency_implausible",
                "The measured efficiency is not between 0 and 100 %.",
                "Unless the collector was losing heat, check the thermometers' offsets, that inlet and outlet are not "
                "swapped, the flow's unit, and the area.",
                # A hot collector can lose heat. No collector gives more than it gets.
                weight="doubt" if efficiency.value > 1 and not blamed else "warning",
            )
        )
    idle = (np.asarray(x["irradiance"]) < least_light_w_m2(collector.bench)) | (np.asarray(x["flowing"]) == 0)
    if idle.any():
        warnings.append(
            warn(
                "samples_without_sun_or_flow",
                "{count} of the {total} samples have little sun or no flow. They count like the rest.",
                count=idle.sum(),
                total=idle.size,
            )
        )
    liquid = collector.liquid
    fluid_c = (x["inlet"] + x["outlet"]) / 2
    continued = ~liquid.heat_capacity_j_kgk.tabulates(fluid_c) | ~liquid.density_kg_m3.tabulates(
        x[collector.bench.meter_at]
    )
    if continued.any():
        warnings.append(
            warn(
                "fluid_table_extrapolated",
                "The fluid's table is continued in a straight line for {count} samples.",
                count=continued.sum(),
            )
        )
    return warnings


def _polynomial_warnings(measured: Budget, fitted: Budget) -> list[Message]:
    """A warning if the polynomials miss the readings. The two efficiencies share their errors, so any gap is misfit."""
    if abs(fitted.value - measured.value) <= max(measured.u, _FIT_SLACK):
        return []
    return [
        warn(
            "polynomials_misfit",
            "The polynomials do not follow the readings over this window: the efficiency from the fitted curves is "
            "{points:.1f} points from the measured one.",
            "Do not quote it, or choose a steadier window.",
            weight="note",
            points=100 * abs(fitted.value - measured.value),
        )
    ]
