"""Where one method finds too little usable data, tries the others, and names one that works."""

from collections.abc import Callable
from dataclasses import replace
from itertools import starmap
from typing import Any

from analysis.curve.fit import fit_points
from analysis.curve.input_files import CurveData
from analysis.curve.levels import levels_of
from analysis.curve.points import TooLittleDataError
from analysis.options.testing import CurveSettings
from daq.common.errors import InputError
from daq.common.sentences import flag, joined, say

# In the order in which they are tried.
_CHOICES: tuple[dict[str, Any], ...] = (
    {"method": "transient"},
    {"method": "dynamic", "average": "10min"},
    {"method": "dynamic", "average": "60min"},
    {"method": "steady"},
)


def with_a_method_that_works(
    error: TooLittleDataError, settings: CurveSettings, read: Callable[[CurveSettings], CurveData]
) -> InputError:
    return InputError(error.message.with_cures(*_advice(settings, read)))


def _advice(settings: CurveSettings, read: Callable[[CurveSettings], CurveData]) -> list[str]:
    for choice in _CHOICES:
        if (other := replace(settings, **choice)) == settings:
            continue
        try:
            curve_data = read(other)
            points = curve_data.points()
            levels = levels_of(points, other.method)
            fit = fit_points(other.method, points, curve_data.samples(), len(levels), other.weighted)
        except TooLittleDataError:
            continue
        except InputError:  # a table of points has only one method, and a fault in the data stops them all
            return []
        if (a1 := fit.parameters.quantities()["a1"]).value > a1.U:
            return [say("The same data gives a curve with {flags}.", flags=joined(" ", starmap(flag, choice.items())))]
    return [say("No other method finds a curve in this data either.")]
