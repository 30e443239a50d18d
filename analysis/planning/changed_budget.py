"""Carries what a change of the bench would do over to the budget of a test that was really made."""

import math
from collections.abc import Mapping
from dataclasses import replace

from analysis.planning.forecast import Forecast
from analysis.uncertainty.gum import Budget, BudgetLine, combine
from analysis.uncertainty.linearisation import Source

FROM_THE_DATA = "data"  # stands for every line that the readings themselves gave, where a subject is asked for


def changed(test: Forecast, before: Forecast, after: Forecast, factors: Mapping[str, float]) -> Forecast:
    """The test's budgets, with each input's part changed as it changes from `before` to `after`.

    The scatter, the stored heat and the sun's angle are in no forecast. Their parts stay, unless `factors` scales them.
    """

    def carried(own: Budget, one: Budget | None, other: Budget | None) -> Budget:
        was, now = (_by_input(budget.lines if budget else []) for budget in (one, other))
        parts = [
            (_source(line), line.contribution * factors.get(line.input, 1) * _change(line, was, now, factors))
            for line in own.lines
        ]
        known = {line.input for line in own.lines if line.origin != "data"}
        parts += [
            (_source(line), line.contribution)
            for line in (other.lines if other else [])
            if line.input not in known | set(was)
        ]
        return combine(own.value, parts)

    differences = {
        key: carried(own, before.differences.get(key), after.differences.get(key))
        for key, own in test.differences.items()
    }
    return replace(test, measured=carried(test.measured, before.measured, after.measured), differences=differences)


def _change(line: BudgetLine, was: dict[str, float], now: dict[str, float], factors: Mapping[str, float]) -> float:
    if line.origin == "data":
        return factors.get(FROM_THE_DATA, 1)
    return now.get(line.input, 0) / was[line.input] if line.input in was else 1


def _by_input(lines: list[BudgetLine]) -> dict[str, float]:
    parts: dict[str, float] = {}
    for line in lines:
        parts[line.input] = math.hypot(parts.get(line.input, 0.0), line.contribution)
    return parts


def _source(line: BudgetLine) -> Source:
    return Source(line.input, line.source, {}, line.standard, dof=line.dof)
