"""Checks a verdict's tolerance."""

from analysis.differences.verdict import Verdict
from daq.common.errors import InputError
from daq.common.sentences import say

__all__ = ["Verdict", "require_tolerance"]


def require_tolerance(tolerance_pct: float) -> None:
    if not 0 < tolerance_pct <= 100:
        raise InputError(say("The tolerance is a percentage of the model's value. Give one above 0, up to 100."))
