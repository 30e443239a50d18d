"""The months' names, as sentences use them."""

from collections.abc import Iterable

from daq.common.sentences import joined, say

MONTH_NAMES = (
    say("January"),
    say("February"),
    say("March"),
    say("April"),
    say("May"),
    say("June"),
    say("July"),
    say("August"),
    say("September"),
    say("October"),
    say("November"),
    say("December"),
)


def named_months(months: Iterable[int]) -> str:
    """January is 1."""
    return joined(", ", (MONTH_NAMES[month - 1] for month in months))
