"""Central differences of a function of many samples."""

import math
from collections.abc import Iterator, Mapping

import numpy as np

from analysis.uncertainty.measurement_function import Function, Inputs, broadcasts
from daq.common.progress import counted
from model.base import Array, Values

_BLOCK = 12_000  # numbers in an array, so that it stays in the cache


def central_differences(
    function: Function, inputs: Inputs, steps: Mapping[str, float], centre: Mapping[str, Array]
) -> Iterator[tuple[str, str, Array]]:
    """A result's key, an input's name and the slope, for each input in `steps`. `centre` is the function's value."""
    shapes = {values.shape for values in centre.values()}
    if steps and len(shapes) == 1 and broadcasts(function):
        for key, slopes in _all_at_once(function, inputs, steps, centre).items():
            yield from ((key, name, slope) for name, slope in zip(steps, slopes, strict=True))
        return
    for name, step in steps.items():
        above, below = (function({**inputs, name: inputs[name] + sign * step}) for sign in (1, -1))
        yield from ((key, name, _slope(above[key], below[key], step)) for key in centre)


def _all_at_once(
    function: Function, inputs: Inputs, steps: Mapping[str, float], centre: Mapping[str, Array]
) -> dict[str, list[Array]]:
    """Two new axes hold the step's sign and the input that takes it. The samples go through a block at a time."""
    *others, samples = shape = next(iter(centre.values())).shape
    sizes = np.reshape(list(steps.values()), (-1, *[1] * len(shape)))
    slopes = {key: [np.empty(shape) for _ in steps] for key in centre}
    width = max(_BLOCK // (2 * len(steps) * math.prod(others)), 1)
    moves = {name: np.zeros((2, *sizes.shape)) for name in steps}
    for row, (name, step) in enumerate(steps.items()):
        moves[name][0, row], moves[name][1, row] = step, -step
    for first in counted(range(0, samples, width)):
        part = np.s_[..., first : first + width]
        block = {name: np.asarray(x)[part] if np.shape(x)[-1:] == (samples,) else x for name, x in inputs.items()}
        results = function(block | {name: block[name] + move for name, move in moves.items()})
        for key, values in centre.items():
            above, below = np.broadcast_to(results[key], (2, len(steps), *values[part].shape))
            for whole, slope in zip(slopes[key], _slope(above, below, sizes), strict=True):
                whole[part] = slope
    return slopes


def _slope(above: Values, below: Values, step: Values) -> Array:
    return np.subtract(above, below) / (2 * step)
