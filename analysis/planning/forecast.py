"""Forecasts the uncertainty that a bench will reach at an operating point."""

from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.declarations import runnable_models
from analysis.differences.verdict import tolerance_of
from analysis.measurement.heat_balance import heat_balance
from analysis.measurement.inputs import InputSet
from analysis.selection.samples import HEAT_BALANCE_ROLES
from analysis.uncertainty.gum import Budget, budget_of_mean
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from daq.bench import Role
from daq.bench.roles import measured_roles
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.sensors.signals import measures_volume
from model.rating import BLUE_SKY_DIFFUSE_SHARE

_TYPICAL_EFFICIENCY = 0.6


@dataclass(frozen=True)
class OperatingPoint:
    irradiance_w_m2: float
    inlet_c: float
    ambient_c: float
    wind_m_s: float
    flow_kg_s: float


@dataclass(frozen=True)
class Forecast:
    """The budgets of a test. Those of one that is yet to be made have no scatter."""

    rise_k: float
    measured: Budget
    differences: dict[str, Budget]  # measured minus each model that can run
    predicted: dict[str, float]  # each of those models' efficiency
    assumptions: list[str] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)

    @property
    def measured_pct(self) -> float:
        """U of the measured efficiency, as a percentage of it."""
        return 100 * self.measured.U / abs(self.measured.value)

    @property
    def difference_pct(self) -> float | None:
        """U of the least certain difference, as a percentage of that model's efficiency."""
        return max((100 * each.U / abs(self.predicted[key]) for key, each in self.differences.items()), default=None)

    def against(self, tolerance_pct: float, as_measured: bool = False) -> list[tuple[Budget, float]]:
        """Each difference and its tolerance. Unless `as_measured`, the measurement matches the model exactly."""
        return [
            (budget if as_measured else replace(budget, value=0.0), tolerance_of(self.predicted[key], tolerance_pct))
            for key, budget in self.differences.items()
        ]


class Forecaster:
    """Forecasts for a collector on its bench, and for variants with other sensors.

    Sensors change the errors and not the slopes, so the slow part is done once for each operating point.
    """

    def __init__(self, collector: Collector) -> None:
        if collector.bench.has_only_a_tank:
            raise InputError.of(
                "no_forecast_for_a_tank",
                "This bench measures the heat in its tank, and the forecast is only for a test with a flowmeter. An "
                "emulated run of a whole day shows the uncertainty that it will reach.",
            )
        collector.bench.require_roles(*HEAT_BALANCE_ROLES)
        self._collector = collector
        self._solved: dict[OperatingPoint, tuple[float, Linearised, dict[str, Linearised]]] = {}

    def __call__(self, collector: Collector, point: OperatingPoint) -> Forecast:
        if point not in self._solved:
            self._solved[point] = _solve(self._collector, point)
        outlet_c, efficiency, differences = self._solved[point]
        inputs = inputs_at(collector, point, outlet_c)
        typical = (
            []
            if differences
            else [warn("forecast_without_model", "No model can run, so the efficiency is taken as 60 %.")]
        )
        in_the_test = {*inputs.values, *(channel.role for channel in collector.bench.channels.values())}
        left_out = [
            warn(
                "forecast_leaves_out_model",
                "The forecast leaves out {title_in_text}, which needs readings that only the test will give.",
                title_in_text=model.title_in_text,
            )
            for model in runnable_models(self._collector, in_the_test)
            if model.missing_inputs(self._collector, inputs.values)
        ]
        measured = budget_of_mean(efficiency, inputs.sources)
        return Forecast(
            rise_k=outlet_c - point.inlet_c,
            measured=measured,
            differences={name: budget_of_mean(each, inputs.sources) for name, each in differences.items()},
            predicted={name: measured.value - float(each.values[0]) for name, each in differences.items()},
            assumptions=inputs.assumptions + typical + left_out,
            warnings=inputs.warnings,
        )


def _solve(collector: Collector, point: OperatingPoint) -> tuple[float, Linearised, dict[str, Linearised]]:
    """The outlet, by the first model that can run; the measured efficiency; and its difference from each model."""
    outlet_c = point.inlet_c
    available = inputs_at(collector, point, outlet_c).values
    functions = {model.key: model.for_collector(collector) for model in runnable_models(collector, available)}
    for _ in range(4):
        x = inputs_at(collector, point, outlet_c).values
        expected = [function(x)["useful_w_m2"] for function in list(functions.values())[:1]]
        useful_w_m2 = float(np.squeeze(expected[0])) if expected else _TYPICAL_EFFICIENCY * point.irradiance_w_m2
        heat_capacity_j_kgk = float(collector.liquid.heat_capacity_j_kgk((point.inlet_c + outlet_c) / 2))
        outlet_c = point.inlet_c + useful_w_m2 * collector.area_m2 / (point.flow_kg_s * heat_capacity_j_kgk)
    if useful_w_m2 <= 0:
        raise InputError.of(
            "no_heat_at_point",
            "The collector gains no heat at that operating point.",
            "Lower {OPTION:inlet}, or raise {OPTION:irradiance}.",
        )
    inputs = inputs_at(collector, point, outlet_c)
    # A reading that is exact on this bench may not be on a variant, so each gets its slope.
    x = inputs.values
    sources = [
        *inputs.sources,
        *(Source(r, "", {r: np.atleast_2d(1e-3 * x[r])}, 1.0) for r in measured_roles() if r in x),
    ]
    balance = linearise(partial(heat_balance, collector), x, sources)
    useful, irradiance = balance["useful_w_m2"], balance["irradiance_w_m2"]
    predicted = {name: linearise(function, x, sources)["useful_w_m2"] for name, function in functions.items()}
    return outlet_c, useful / irradiance, {name: (useful - each) / irradiance for name, each in predicted.items()}


def inputs_at(collector: Collector, point: OperatingPoint, outlet_c: float) -> InputSet:
    readings: dict[Role, float] = {
        "inlet": point.inlet_c,
        "outlet": outlet_c,
        "ambient": point.ambient_c,
        "irradiance": point.irradiance_w_m2,
        "beam": point.irradiance_w_m2 * (1 - BLUE_SKY_DIFFUSE_SHARE),
        "diffuse": point.irradiance_w_m2 * BLUE_SKY_DIFFUSE_SHARE,
        "flow": point.flow_kg_s,
        "wind": point.wind_m_s,
    }
    inputs = InputSet(collector, point.ambient_c)
    for role, value in readings.items():
        if names := collector.bench.with_role(role):
            inputs.add_channels(role, {name: np.array([value]) for name in names})
    if "wind" not in inputs.values and collector.bench.site.wind_m_s:
        inputs.add_number(
            "wind", "wind_m_s", collector.bench.site.wind_m_s.model_copy(update={"value": point.wind_m_s})
        )
    if any(map(measures_volume, collector.bench.with_role("flow").values())):
        inputs.values["meter_density"] = collector.liquid.density_kg_m3(readings[collector.bench.meter_at])
    inputs.face_the_sun()
    inputs.settle_light()
    return inputs
