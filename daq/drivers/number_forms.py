"""Tells whether a number in text, which has no checksum, may have lost or gained a byte on its way."""

import re

_NEAR = 1.4  # a digit lost or added before the decimal mark changes a number by a factor of 1.9 or more


def form_of(text: str) -> str:
    """The text with 9 for each digit. One byte lost, doubled or added always changes it."""
    return re.sub(r"\d", "9", text)


def is_near(value: float, other: float) -> bool:
    return value == other or (other != 0 and 1 / _NEAR < value / other < _NEAR)


def hides_a_crossing(value: float, before: float) -> bool:
    """Whether a jump may be a small step across a power of ten, in which damage has restored the former length.

    So 999 may be followed by 101 that was 1001, or 1001 by 9998 that was 998.
    """
    size, size_before = abs(value), abs(before)
    if is_near(size, size_before) or size_before < 1:
        return False
    lowest = 10 ** (len(str(int(size_before))) - 1)  # with as many digits as the one before
    if size_before > 10 * lowest / 1.1:
        return size < 2 * lowest
    return 10 <= size_before < 1.1 * lowest and "9" in str(int(size))[:2]
