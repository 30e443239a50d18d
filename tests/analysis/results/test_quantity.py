"""How a value and its uncertainty are printed."""

import pytest

from analysis.results.quantity import Quantity


@pytest.mark.parametrize(
    ("value", "expanded", "text"),
    [
        (100.02147, 0.00079, "100.02147 ± 0.00079"),
        (0.51049, 0.0996, "0.51 ± 0.10"),
        (256_781, 5_512, "256800 ± 5500"),
        (-0.0004, 0.21, "0.00 ± 0.21"),
        (1.23456, 0, "1.235"),
    ],
)
def test_rounding(value, expanded, text):
    assert Quantity(value, expanded / 2, expanded, 2).text() == text
