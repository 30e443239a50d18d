"""The errors that a channel gains after it is read: by its alignment with another logger, and by its transposition."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from analysis.uncertainty.linearisation import Source
from daq.bench.uncertain_numbers import Distribution, Origin
from daq.common.sentences import say
from daq.data.converted import BETWEEN_READINGS, CLOCK, READINGS_EACH, TRANSPOSITION, ConvertedData
from model.base import Array, Mask

ALIGNMENT, TO_THE_PLANE = say("the alignment of two loggers"), say("the transposition from the horizontal")
_TYPICAL_TRANSPOSITION = 0.035  # of the irradiance, at Graz with the sun over 30° high
_SOURCES: dict[str, tuple[str, str, Distribution, Origin]] = {
    CLOCK: (ALIGNMENT, say("the difference of the clocks"), "rectangular", "assumed"),
    BETWEEN_READINGS: (ALIGNMENT, say("the change between readings"), "normal", "data"),
    TRANSPOSITION: (TO_THE_PLANE, say("the sky model and the diffuse share"), "normal", "assumed"),
}


def processing_of(converted: ConvertedData, name: str, used: Mask) -> dict[str, Array]:
    """Give one channel's `ConvertedData.processing` at the samples used, as shifts that move all of them together."""
    found = {key: values[used] for (key, channel), values in converted.processing.items() if channel == name}
    if BETWEEN_READINGS in found:
        # The errors of different steps are independent, so that of the mean falls with the root of their number.
        count = max(found.pop(READINGS_EACH).sum(), 1)
        squares = np.nan_to_num(found[BETWEEN_READINGS]) ** 2
        found[BETWEEN_READINGS] = np.full(squares.size, np.sqrt(squares.sum() / max(squares.size, 1) / count))
    return found


def processing_sources(
    name: str, role: str, processing: Mapping[str, Array], unit: str, weight: float
) -> Iterator[Source]:
    """Make the sources of error of a channel's processing. `weight` is its share in its role's mean."""
    for key, (subject, cause, distribution, origin) in _SOURCES.items():
        shifts = np.atleast_2d(np.nan_to_num(processing.get(key, 0.0)))
        if shifts.any():
            words, size = say("{name}: {cause}", name=name, cause=cause), float(np.abs(shifts).mean())
            source = Source(subject, words, {role: weight * shifts}, size, unit, "B", distribution, origin=origin)
            yield replace(source, key=("plane" if key == TRANSPOSITION else "channel", name, key), varies=1.0)


def typical_transposition(values_w_m2: Array) -> dict[str, Array]:
    """Assume a typical error of transposition, for a forecast or a table of points, which have no times."""
    return {TRANSPOSITION: _TYPICAL_TRANSPOSITION * values_w_m2}
