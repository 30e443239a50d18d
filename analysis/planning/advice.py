"""Ranks the improvements to a bench by how much they lower the uncertainty."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

from analysis.calibration.uncertainty_entries import pairing_entries
from analysis.planning.forecast import Forecast, Forecaster, OperatingPoint
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import Budget
from daq.bench import Bench, Channel, Number, Role
from daq.bench.uncertain_numbers import UncertaintyEntry
from daq.common.errors import InputError
from daq.translation.sentences import say

_Setup: TypeAlias = tuple[Bench, OperatingPoint]
_WORTHWHILE = 0.995  # an action must leave less than this share of the uncertainty
_STANDARD_FLOW_KG_S_M2 = 0.02
_MOST_FLOW_KG_S_M2 = 0.3
_LOWEST_PULSE_HZ = 4.0  # the logger reads nothing below 3 Hz
# What a lab can measure a construction value to. Any other is taken to half its present uncertainty.
_MEASURABLE: dict[str, dict[str, float]] = {
    "tau_alpha": {"half_width": 0.01},
    "insulation_conductivity_w_mk": {"half_width_pct": 5.0},
}


@dataclass(frozen=True)
class ExpectedUncertainty:
    """95 % uncertainties, as percentages of the efficiency."""

    measured_pct: float
    difference_pct: float | None  # of measured minus model; None with no model
    verdict_possible: bool

    @classmethod
    def of(cls, result: Forecast, tolerance_pct: float) -> "ExpectedUncertainty":
        difference_pct = result.difference_pct
        return cls(result.measured_pct, difference_pct, difference_pct is not None and difference_pct <= tolerance_pct)

    @property
    def score(self) -> float:
        return self.measured_pct + (self.difference_pct or 0)


@dataclass(frozen=True)
class Action:
    key: str
    action: str
    alone: ExpectedUncertainty
    after: ExpectedUncertainty  # with every action above it too


@dataclass(frozen=True)
class BenchBudget:
    """Systematic errors only: a test's scatter comes on top."""

    conditions: OperatingPoint
    temperature_rise_k: float
    efficiency: Quantity
    reach: ExpectedUncertainty
    verdict_possible: bool
    tolerance_pct: float
    actions: list[Action]
    budget: dict[str, Budget]  # of "measured", and of measured minus each model
    assumptions: list[str]
    warnings: list[str]


def plan_test(bench: Bench, given: dict[str, float | None], tolerance_pct: float) -> BenchBudget:
    usual = bench.emulation
    defaults = {
        "irradiance_w_m2": 1000.0,
        "inlet_c": usual.inlet_c,
        "ambient_c": usual.ambient_c,
        "wind_m_s": bench.site.wind_m_s.value if bench.site.wind_m_s else 3.0,
        "flow_kg_s": usual.flow_kg_s_m2 * bench.collector.area_m2.value,
    }
    point = OperatingPoint(**defaults | {key: value for key, value in given.items() if value is not None})
    if min(point.irradiance_w_m2, point.flow_kg_s, tolerance_pct) <= 0 or point.wind_m_s < 0:
        raise InputError("--irradiance, --flow and --tolerance must be above zero, and --wind not below it.")
    if not (bench.liquid.heat_capacity_j_kgk.covers(point.inlet_c) and -60 <= point.ambient_c <= 60):
        raise InputError("--inlet is outside the fluid's range, or --ambient outside the weather's. Give both in °C.")
    if point.flow_kg_s > _MOST_FLOW_KG_S_M2 * bench.collector.area_m2.value:
        raise InputError(
            f"A flow of {point.flow_kg_s:g} kg/s is too much for this collector. If it is L/min, divide by 60."
        )
    result = Forecaster(bench)(bench, point)
    reach = ExpectedUncertainty.of(result, tolerance_pct)
    taken = [f"{key} = {value:g}" for key, value in defaults.items() if given.get(key) is None]
    return BenchBudget(
        conditions=point,
        temperature_rise_k=result.rise_k,
        efficiency=result.measured.quantity,
        reach=reach,
        verdict_possible=reach.verdict_possible,
        tolerance_pct=tolerance_pct,
        actions=rank_actions(bench, point, tolerance_pct),
        budget={"measured": result.measured} | {f"measured_minus_{k}": b for k, b in result.differences.items()},
        assumptions=[f"Not given, so taken as: {', '.join(taken)}."] * bool(taken) + result.assumptions,
        warnings=result.warnings,
    )


def rank_actions(bench: Bench, point: OperatingPoint, tolerance_pct: float) -> list[Action]:
    """Each is the best next step. Those that help only in place of an earlier one come last."""
    options, forecast = _options(bench, point), Forecaster(bench)

    def reach(keys: list[str]) -> ExpectedUncertainty:
        setup = (bench, point)
        for key, (_, change) in options.items():  # in this order, so that new probes are paired too
            setup = change(*setup) if key in keys else setup
        return ExpectedUncertainty.of(forecast(*setup), tolerance_pct)

    now = start = reach([])
    alone = {key: reach([key]) for key in options}
    chosen: list[str] = []
    actions: list[Action] = []
    trials = alone
    while trials:
        best = min(trials, key=lambda key: trials[key].score)
        if trials[best].score > _WORTHWHILE * now.score:
            break
        chosen.append(best)
        now = trials[best]
        actions.append(Action(best, options[best][0], alone[best], now))
        trials = {key: reach([*chosen, key]) for key in options if key not in chosen}
    for key in sorted(trials, key=lambda key: alone[key].score):
        if alone[key].score <= _WORTHWHILE * start.score:
            chosen.append(key)
            actions.append(Action(key, options[key][0], alone[key], reach(chosen)))
    return actions


def _options(bench: Bench, point: OperatingPoint) -> dict[str, tuple[str, Callable[..., _Setup]]]:
    def new(roles: tuple[Role, ...], **keys: Any) -> Callable[..., _Setup]:
        return partial(_with_channels, roles, {"uncertainty": None, "correction": None} | keys)

    meter = [UncertaintyEntry(source="calibration", standard_pct=0.5)]
    sensitivity = Number(value=8.5)
    options: dict[str, tuple[str, Callable[..., _Setup]]] = {
        "pt100": (
            say("Change the inlet and outlet probes to 4-wire Pt100 of class A."),
            new(("inlet", "outlet"), sensor="rtd", grade="A", type=None),
        ),
        "pt100_ambient": (
            say("Change the air probe to a Pt100 of class A."),
            new(("ambient",), sensor="rtd", grade="A", type=None),
        ),
        "pair": (say("Calibrate the inlet and outlet probes as a pair, with 'heliobench calibrate'."), _paired),
        "flowmeter": (
            say("Calibrate the flowmeter to 0.5 % (standard), by bucket, scale and stopwatch."),
            new(("flow",), uncertainty=meter),
        ),
        "pyranometer": (
            say("Use a class A pyranometer."),
            new(("irradiance",), sensor="pyranometer", grade="A", model=None, sensitivity_uv_per_w_m2=sensitivity),
        ),
    }
    area_m2 = bench.collector.area_m2.value
    flow_kg_s = _STANDARD_FLOW_KG_S_M2 * area_m2
    flow_kg_s /= 1 if point.flow_kg_s > 1.2 * flow_kg_s else 2
    pulses = [flow.pulses_per_litre.value for flow in bench.with_role("flow").values() if flow.pulses_per_litre]
    if point.flow_kg_s > 1.2 * flow_kg_s and all(flow_kg_s * count >= _LOWEST_PULSE_HZ for count in pulses):
        words = say("Lower the flow to {flow:.3g} kg/s, so that the fluid warms more.", flow=flow_kg_s)
        options["flow"] = (words, lambda bench, point: (bench, replace(point, flow_kg_s=flow_kg_s)))
    if bench.site.wind_m_s and not bench.with_role("wind"):
        options["anemometer"] = (say("Add an anemometer, good to 0.3 m/s."), _with_anemometer)
    for key, number in bench.collector.construction or ():
        if isinstance(number, Number) and (size := number.size_key):
            better = Number.model_validate({"value": number.value} | _MEASURABLE.get(key, {}))
            better = better if better.size_key else number.model_copy(update={size: getattr(number, size) / 2})
            term = better.error_term()
            assert term is not None
            words = say(
                "Measure {key}, to a standard uncertainty of {u:.2g}.", key=key, u=float(term.standard(number.value))
            )
            options[f"measure_{key}"] = (words, partial(_with_construction, key, better))
    return options


def _with_channels(roles: tuple[Role, ...], keys: dict[str, Any], bench: Bench, point: OperatingPoint) -> _Setup:
    channels = {name: c.model_copy(update=keys) if c.role in roles else c for name, c in bench.channels.items()}
    return bench.with_channels(channels), point


def _paired(bench: Bench, point: OperatingPoint) -> _Setup:
    entries = [
        UncertaintyEntry.model_validate(entry) for entry in pairing_entries(bench, next(iter(bench.with_role("inlet"))))
    ]
    return _with_channels(("inlet", "outlet"), {"uncertainty": entries, "correction": None}, bench, point)


def _with_anemometer(bench: Bench, point: OperatingPoint) -> _Setup:
    anemometer = Channel.model_validate({"role": "wind", "uncertainty": [{"source": "calibration", "half_width": 0.3}]})
    return bench.with_channels(bench.channels | {"new anemometer": anemometer}), point


def _with_construction(key: str, number: Number, bench: Bench, point: OperatingPoint) -> _Setup:
    assert bench.collector.construction is not None
    construction = bench.collector.construction.model_copy(update={key: number})
    return bench.with_collector(construction=construction), point
