"""Where one method finds too little usable data, tries the others, and names one that works."""

from collections.abc import Callable
from dataclasses import replace

from analysis.curve.fit import fit_points
from analysis.curve.input_files import CurveData
from analysis.curve.levels import levels_of
from analysis.curve.points import TooLittleDataError
from analysis.options.testing import CurveSettings
from daq.common.errors import InputError
from daq.common.sentences import joined, say

_MOST_WARNINGS = 5
# By their flags, in the order in which they are tried.
_CHOICES: dict[str, Callable[[CurveSettings], CurveSettings]] = {
    "--method transient": lambda settings: replace(settings, method="transient"),
    "--method dynamic --average 10min": lambda settings: replace(settings, method="dynamic", average="10min"),
    "--method dynamic --average 60min": lambda settings: replace(settings, method="dynamic", average="60min"),
    "--method steady": lambda settings: replace(settings, method="steady"),
}


def with_a_method_that_works(
    error: TooLittleDataError, settings: CurveSettings, read: Callable[[CurveSettings], CurveData], warnings: list[str]
) -> InputError:
    """`warnings` are those about the data, which may hold the cause."""
    doubts = [say("Warning: {warning}", warning=warning) for warning in dict.fromkeys(warnings)][:_MOST_WARNINGS]
    return InputError(joined("\n", [joined(" ", [str(error), *_advice(settings, read)]), *doubts]))


def _advice(settings: CurveSettings, read: Callable[[CurveSettings], CurveData]) -> list[str]:
    for flags, change in _CHOICES.items():
        if (other := change(settings)) == settings:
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
            return [say("The same data gives a curve with {flags}.", flags=flags)]
    return [say("No other method finds a curve in this data either.")]
