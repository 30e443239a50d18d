"""Checks the linear budgets of the measured efficiency, the predictions and their differences by Monte Carlo."""

from functools import partial

from analysis.collector_models.stored_heat import released_w_m2
from analysis.measurement.heat_balance import heat_balance
from analysis.tank.system import System
from analysis.uncertainty.gum import Budget
from analysis.uncertainty.measurement_function import Function, Inputs
from analysis.uncertainty.montecarlo import MonteCarloResult, describe, simulate, simulate_efficiencies
from analysis.validation.measurement import Measurement
from analysis.validation.predictions import Predictions
from analysis.validation.results import MonteCarlo
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Mask, Values


def check_by_monte_carlo(measurement: Measurement, predictions: Predictions, draws: int, seed: int) -> MonteCarlo:
    def powers(model: Function | None, x: Inputs) -> dict[str, Values]:
        measured = heat_balance(measurement.collector, x)["useful_w_m2"]
        predicted = model(x)["useful_w_m2"] + released_w_m2(x) if model else 0.0
        return {"measured": measured, "model": predicted, "difference": measured - predicted}

    def simulated(
        function: Function | None, storage: Inputs, used: Mask, **linear: Budget
    ) -> dict[str, MonteCarloResult]:
        x, sources = {**measurement.x, **storage}, measurement.efficiency.sources
        return simulate_efficiencies(partial(powers, function), x, sources, used, linear, draws, seed)

    efficiency = simulated(None, {}, measurement.efficiency.defined, measured=measurement.budget)
    difference = {}
    for key, run in predictions.runs.items():
        linear = {"model": predictions.budgets[key], "difference": predictions.verdicts[key].budget}
        both = simulated(run.function, run.storage, run.used, **linear)
        efficiency[key], difference[key] = both["model"], both["difference"]
    return _concluded(efficiency, difference, draws, seed)


def check_tank_by_monte_carlo(system: System, draws: int, seed: int) -> tuple[MonteCarlo | None, list[Message]]:
    """Check the system's efficiency, and warn if the linear budget fails or cannot be checked."""
    if len(system.days) != 1 or not system.efficiency:
        return None, [
            warn(
                "monte_carlo_needs_one_day",
                "For a tank, the Monte Carlo method checks the efficiency of one day.",
                "Choose one with {OPTION:day}.",
            )
        ]
    day = system.days[0]
    drawn = simulate(day.function, day.x, day.sources, draws, seed)
    heat_j, sunlight_j = (drawn[key][:, day.counted].sum(axis=1) for key in ("heat_j", "sunlight_j"))
    found = _concluded({"system": describe(heat_j / sunlight_j, system.efficiency.budget())}, {}, draws, seed)
    return found, [] if found.linear_valid else [found.conclusion]


def _concluded(
    efficiency: dict[str, MonteCarloResult], difference: dict[str, MonteCarloResult], draws: int, seed: int
) -> MonteCarlo:
    measured = next(iter(efficiency.values()))
    valid = all(each.linear_valid for each in (measured, *difference.values()))
    finding = say("Linear propagation is valid for this run.")
    if not measured.linear_valid:
        finding = say("Linear propagation is not valid for this run: quote the Monte Carlo intervals.")
    elif not valid:
        finding = say("Linear propagation is valid for it, but not for every difference from a model.")
    conclusion = warn(
        "monte_carlo_interval",
        "By Monte Carlo ({draws} draws), the measured efficiency lies from {interval} % with a probability of 95 %. "
        "{finding}",
        draws=draws,
        interval=measured.text(measured.interval),
        finding=finding,
    )
    return MonteCarlo(draws, seed, valid, conclusion, efficiency, difference)
