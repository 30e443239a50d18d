"""Ranks the improvements to a bench by how much they lower the uncertainty."""

from dataclasses import dataclass, field
from functools import cache

from analysis.checks.checklist import warnings_about
from analysis.collector.collector import Collector, collector_of
from analysis.differences.verdict import chance_of_agreeing, decide
from analysis.options.designing import BudgetSettings
from analysis.planning.changed_budget import changed
from analysis.planning.forecast import Forecast, Forecaster, OperatingPoint
from analysis.planning.improvements import WAYS_OF_TESTING, changes_of_the_bench
from analysis.planning.smallest_gain import SmallestGain, smallest_gains
from analysis.results.json_output import IF_PRESENT
from analysis.results.quantity import Quantity
from analysis.uncertainty.gum import Budget, probability_within
from daq.bench import Bench
from daq.bench.rehearsals import rehearsed_channels
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import say

_WORTHWHILE = 0.995  # an action must leave less than this share of the uncertainty
_WORTHWHILE_AFTER_A_TEST = 0.98
_MOST_FLOW_KG_S_M2 = 0.3


@dataclass(frozen=True)
class ExpectedUncertainty:
    """95 % uncertainties, as percentages of the efficiency."""

    measured_pct: float
    difference_pct: float | None  # of measured minus model; None with no model
    verdict_possible: bool

    @classmethod
    def of(cls, result: Forecast, tolerance_pct: float, as_measured: bool = False) -> "ExpectedUncertainty":
        """Sum up a forecast. A verdict is possible if a model that the measurement matched exactly would agree.

        With `as_measured`, it is possible only if the differences that `result` has would get one.
        """
        passes = [decide(*each) != "inconclusive" for each in result.against(tolerance_pct, as_measured)]
        return cls(result.measured_pct, result.difference_pct, bool(passes) and all(passes))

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
class BenchBudget(HasMessages):
    """The forecast for a test. It has systematic errors only: a test's scatter comes on top."""

    conditions: OperatingPoint
    temperature_rise_k: float
    efficiency: Quantity
    reach: ExpectedUncertainty
    verdict_possible: bool
    tolerance_pct: float
    actions: list[Action]
    budget: dict[str, Budget]  # of "measured", and of measured minus each model
    assumptions: list[str]
    warnings: list[Message]
    # Both are for the least certain model, and None with no model.
    probability: float | None = None  # that a verdict would give if the measurement matched the model exactly
    chance_of_agreeing: float | None = None  # how often a model that is right would get `agrees`
    smallest_gain: dict[str, SmallestGain] = field(default_factory=dict)  # for each way of comparing
    collector_key: str = field(default="", metadata=IF_PRESENT)  # on a bench with several collectors


def plan_test(bench: Bench, settings: BudgetSettings) -> BenchBudget:
    collector = collector_of(bench, name=settings.collector or next(iter(bench.collectors), None))
    usual, wind, tolerance_pct = collector.bench.emulation, collector.bench.site.wind_m_s, settings.tolerance_pct
    defaults = {
        "irradiance_w_m2": settings.taken("irradiance_w_m2"),
        "inlet_c": usual.inlet_c,
        "ambient_c": usual.ambient_c,
        "wind_m_s": wind.value if wind else settings.taken("wind_m_s"),
        "flow_kg_s": usual.flow_kg_s_m2 * collector.area_m2,
    }
    given = {key: value for key in defaults if (value := getattr(settings, key)) is not None}
    point = OperatingPoint(**defaults | given)
    if not (collector.liquid.heat_capacity_j_kgk.covers(point.inlet_c) and -60 <= point.ambient_c <= 60):
        raise InputError.of(
            "budget_temperatures_out_of_range",
            "{OPTION:inlet} is outside the fluid's range, or {OPTION:ambient} outside the weather's.",
            "Give both in °C.",
        )
    if point.flow_kg_s > _MOST_FLOW_KG_S_M2 * collector.area_m2:
        raise InputError.of(
            "budget_flow_too_large",
            "A flow of {flow_kg_s:g} kg/s is too much for this collector.",
            "If it is L/min, divide by 60.",
            flow_kg_s=point.flow_kg_s,
        )
    result = Forecaster(collector)(collector, point)
    reach = ExpectedUncertainty.of(result, tolerance_pct)
    taken = [f"{key} = {value:g}" for key, value in defaults.items() if key not in given]
    return BenchBudget(
        conditions=point,
        temperature_rise_k=result.rise_k,
        efficiency=result.measured.quantity,
        reach=reach,
        verdict_possible=reach.verdict_possible,
        tolerance_pct=tolerance_pct,
        actions=rank_actions(collector, point, tolerance_pct),
        budget={"measured": result.measured} | {f"measured_minus_{k}": b for k, b in result.differences.items()},
        assumptions=([say("Not given, so taken as: {taken}.", taken=", ".join(taken))] if taken else [])
        + result.assumptions,
        warnings=[*warnings_about(collector), *_rehearsed(collector.bench), *result.warnings],
        probability=min((probability_within(*each) for each in result.against(tolerance_pct)), default=None),
        chance_of_agreeing=min((chance_of_agreeing(*each) for each in result.against(tolerance_pct)), default=None),
        smallest_gain=smallest_gains(collector, point, result.rise_k),
        collector_key=collector.key,
    )


def rank_actions(
    collector: Collector, point: OperatingPoint, tolerance_pct: float, test: Forecast | None = None
) -> list[Action]:
    """Rank the improvements, each as the best next step. Those that only replace an earlier one come last.

    After a `test` they follow its own budget. The list then ends once a verdict is possible.
    """
    changes, forecast = changes_of_the_bench(collector, point), Forecaster(collector)
    words = {key: option[0] for key, option in (changes | WAYS_OF_TESTING).items()}
    before, worthwhile = forecast(collector, point), _WORTHWHILE_AFTER_A_TEST if test else _WORTHWHILE

    # Where the uncertainty was narrow enough already, it is the size of the difference that left the test undecided.
    as_measured = bool(test and ExpectedUncertainty.of(test, tolerance_pct).verdict_possible)

    @cache
    def after(keys: frozenset[str]) -> Forecast:
        setup = (collector, point)
        for key, (_, change) in changes.items():  # in this order, so that new probes are paired too
            setup = change(*setup) if key in keys else setup
        return forecast(*setup)

    def reach(keys: list[str]) -> ExpectedUncertainty:
        factors: dict[str, float] = {}
        for key in WAYS_OF_TESTING.keys() & keys:
            factors |= {name: factors.get(name, 1) * left for name, left in WAYS_OF_TESTING[key][1].items()}
        result = changed(test or before, before, after(frozenset(changes.keys() & keys)), factors)
        return ExpectedUncertainty.of(result, tolerance_pct, as_measured)

    now = start = reach([])
    alone = {key: reach([key]) for key in words}
    chosen: list[str] = []
    actions: list[Action] = []
    trials = alone
    while trials:
        best = min(trials, key=lambda key: trials[key].score)
        if trials[best].score > worthwhile * now.score:
            break
        chosen.append(best)
        now = trials[best]
        actions.append(Action(best, words[best], alone[best], now))
        if test and now.verdict_possible:
            return actions
        trials = {key: reach([*chosen, key]) for key in words if key not in chosen}
    for key in sorted(trials, key=lambda key: alone[key].score):
        if alone[key].score <= worthwhile * start.score:
            chosen.append(key)
            actions.append(Action(key, words[key], alone[key], reach(chosen)))
    return actions


def _rehearsed(bench: Bench) -> list[Message]:
    if not (names := rehearsed_channels(bench)):
        return []
    return [
        warn(
            "forecast_with_rehearsal",
            "This forecast counts a calibration of {names} that was made on the emulator. A real test reaches it only "
            "after the real sensors have been calibrated.",
            weight="doubt",
            names=", ".join(names),
        )
    ]
