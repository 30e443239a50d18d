"""Decides whether a test is higher or lower than its reference, or the same."""

from typing import Literal, TypeAlias

from analysis.uncertainty.gum import Budget

Rank: TypeAlias = Literal["higher", "lower", "same", "inconclusive"]


def coverage_for(differences: int) -> float:
    """The coverage that each of several differences needs, for all to hold together in 95 % (Bonferroni)."""
    return 1 - 0.05 / differences


def rank(difference: Budget, tolerance: float) -> Rank:
    if abs(difference.value) > difference.U:
        return "higher" if difference.value > 0 else "lower"
    return "same" if abs(difference.value) + difference.U <= tolerance else "inconclusive"
