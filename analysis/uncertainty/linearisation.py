"""Evaluates a function of many samples, and its slopes against each uncertain input."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, Self

import numpy as np

from analysis.uncertainty.finite_differences import central_differences
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.bench.uncertain_numbers import Distribution, Origin
from daq.common.progress import counted
from daq.common.sentences import Sentence
from model.base import Array, Mask, Values

_STEP = 2e-3  # of an input's uncertainty
_MANY = 600  # samples
# The least number of strata, for a few hours and for a long record. The tree makes up to about three times as many.
_FEW_STRATA, _STRATA = 50, 200
_FULL_STRATUM = 200  # samples; beyond this, strata grow in number before they grow in size
_BLOCK = 12_000  # samples, so that the arrays stay in the cache


class Subject(Sentence):
    """An input's name in a budget, where a report prints another one."""

    in_report: str

    @classmethod
    def of(cls, name: str, in_report: str) -> Self:
        subject = cls("{name}", {"name": name})
        subject.in_report = in_report
        return subject


@dataclass(frozen=True)
class Source:
    """One error, independent of every other source.

    `shifts` says how far one standard deviation of it moves each input: a row for each independent
    component (a fit has several), and a column for each sample or one for all. An error that several
    inputs share shifts them all.

    `key` finds the same error in another test. Its first word says what the error belongs to: a "label" that is
    `shared`, a "channel", the "collector", the "fluid", the "site", the "lamps", or the sunlight in a "plane". An error
    that belongs to one test alone has none. `varies` is the share of it that changes from one test to the next.
    """

    subject: str
    name: str
    shifts: Mapping[str, Array]
    standard: float  # its typical size, in `unit`, for the budget's table
    unit: str = ""
    kind: Literal["A", "B"] = "B"
    distribution: Distribution = "normal"
    dof: float = math.inf
    origin: Origin = "bench file"
    key: tuple[str, ...] = ()
    varies: float = 0.0


class _Slopes(Mapping[str, Array]):
    """Slopes that are worked out when they are asked for. Those of a year's samples would not all fit in memory."""

    def __init__(self, names: Iterable[str], find: Callable[[str], Array]) -> None:
        self._names, self._find = dict.fromkeys(names), find

    def __getitem__(self, name: str) -> Array:
        if name not in self._names:
            raise KeyError(name)
        return self._find(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)


@dataclass(frozen=True)
class Linearised:
    """A result for each sample (NaN where there is none), and its slope against each uncertain input."""

    values: Array
    slopes: Mapping[str, Array]

    @classmethod
    def of_input(cls, inputs: Inputs, name: str) -> "Linearised":
        values = np.atleast_1d(inputs[name])
        return cls(values, {name: np.broadcast_to(1.0, values.shape)})

    def __add__(self, other: "Linearised") -> "Linearised":
        return self._combine(other, self.values + other.values, 1.0, 1.0)

    def __sub__(self, other: "Linearised") -> "Linearised":
        return self._combine(other, self.values - other.values, 1.0, -1.0)

    def __truediv__(self, other: "Linearised") -> "Linearised":
        divisor = np.where(other.values == 0, np.nan, other.values)
        ratio = self.values / divisor
        return self._combine(other, ratio, 1 / divisor, -ratio / divisor)

    def summed_over(self, other: "Linearised") -> "Linearised":
        """Σself/Σother, as a series whose mean is that ratio and whose scatter is the ratio's.

        This is the linearised ratio estimator: Cochran (1977), Sampling Techniques, chapter 6.
        """
        both = np.isfinite(self.values + other.values)
        mean = other.values[both].mean()
        ratio = self.values[both].mean() / mean
        return self._combine(other, ratio + (self.values - ratio * other.values) / mean, 1 / mean, -ratio / mean)

    def only(self, chosen: Mask) -> "Linearised":
        """Keep the chosen samples. The others get no result."""
        return self if chosen.all() else Linearised(np.where(chosen, self.values, np.nan), self.slopes)

    def effect_of(self, source: Source) -> Array:
        """How far the source moves each sample: a row for each of its components."""
        effects = [self.slopes[name] * shift for name, shift in source.shifts.items() if name in self.slopes]
        return sum(effects[1:], effects[0]) if effects else np.zeros((1, 1))

    def _combine(self, other: "Linearised", values: Array, ours: Values, theirs: Values) -> "Linearised":
        def slope(name: str) -> Array:
            parts = [
                factor * each.slopes[name] for each, factor in ((self, ours), (other, theirs)) if name in each.slopes
            ]
            return np.broadcast_to(sum(parts[1:], parts[0]), values.shape)

        return Linearised(values, _Slopes([*self.slopes, *other.slopes], slope))


class _TrackedInputs(Mapping[str, Values]):
    """Inputs that remember which of them were read."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.read: dict[str, None] = {}

    def __getitem__(self, name: str) -> Values:
        value = self._inputs[name]
        self.read[name] = None
        return value

    def __contains__(self, name: object) -> bool:
        return name in self._inputs

    def __iter__(self) -> Iterator[str]:
        return iter(self._inputs)

    def __len__(self) -> int:
        return len(self._inputs)


def linearise(
    function: Function, inputs: Inputs, sources: Sequence[Source], read: set[str] | None = None
) -> dict[str, Linearised]:
    """Evaluate `function`, and its central differences. Each sample's results must depend on that sample alone.

    The names of the inputs that it uses are added to `read`.
    """
    watched = _TrackedInputs(inputs)
    centre = {key: np.atleast_1d(np.asarray(value, dtype=float)) for key, value in function(watched).items()}
    steps = {}
    for name in watched.read:
        sizes = [np.nanmax(np.abs(source.shifts[name]), initial=0) for source in sources if name in source.shifts]
        if step := _STEP * max(sizes, default=0):
            steps[name] = step
    slopes: dict[str, dict[str, Array]] = {key: {} for key in centre}
    for key, name, slope in central_differences(function, inputs, steps, centre):
        if np.any(np.abs(slope) > 0):
            slopes[key][name] = np.broadcast_to(slope, centre[key].shape)
    if read is not None:
        read.update(watched.read)
    return {key: Linearised(values, slopes[key]) for key, values in centre.items()}


def linearise_by_strata(
    function: Function, inputs: Inputs, sources: Sequence[Source], read: set[str] | None = None
) -> dict[str, Linearised]:
    """Linearise a slow function. Of many samples, each has its own values but takes the slopes of one like it."""
    count = max(np.size(values) for values in inputs.values())
    if count <= _MANY:
        return linearise(function, inputs, sources, read)
    names: set[str] = set()
    centre = evaluate(function, inputs)
    linearise(function, samples_of(inputs, slice(1)), [], names)
    defined = np.logical_and.reduce([np.isfinite(values) for values in centre.values()])
    columns = [np.asarray(inputs[name]) for name in sorted(names) if np.ndim(inputs[name])]
    if not (defined.any() and columns):
        return {key: Linearised(values, {}) for key, values in centre.items()}
    chosen, strata = _representatives(columns, defined)

    def spread(slopes: Mapping[str, Array], name: str) -> Array:
        return np.broadcast_to(slopes[name], chosen.shape)[strata]

    few = linearise(function, samples_of(inputs, chosen), sources, read)
    return {
        key: Linearised(centre[key], _Slopes(each.slopes, partial(spread, each.slopes))) for key, each in few.items()
    }


def _representatives(columns: Sequence[Array], defined: Mask) -> tuple[np.ndarray, np.ndarray]:
    """The sample at the centre of each stratum, and each sample's stratum. One that is not `defined` gets the first.

    The strata are the leaves of a k-d tree that halves the widest input each time. That keeps a few odd samples, such
    as those with the pump off, apart from the rest. It is scipy's `cKDTree`, which is slow to import.
    """
    rows = np.flatnonzero(defined)
    points = np.empty((len(columns), rows.size))
    for index, column in enumerate(columns):
        values = np.nan_to_num(column[rows])
        # A slope follows an input's relative change, so noise on a steady input must not count as variety.
        points[index] = values / (np.sqrt(np.mean(values**2)) or 1)
    centres, strata, nodes = list[int](), np.zeros(defined.size, dtype=np.intp), [(rows, points)]
    largest = max(rows.size // _STRATA, min(rows.size // _FEW_STRATA, _FULL_STRATUM))
    while nodes:
        members, own = nodes.pop()
        lowest, highest = own.min(axis=1), own.max(axis=1)
        widest = np.argmax(highest - lowest)
        lesser = own[widest] < (lowest[widest] + highest[widest]) / 2
        if members.size > largest and lesser.any():
            order, count = np.argsort(~lesser, kind="stable"), lesser.sum()
            for row in (members, *own):  # in place, since a year's samples take much memory
                row[:] = row[order]
            nodes += [(members[:count], own[:, :count]), (members[count:], own[:, count:])]
            continue
        strata[members] = len(centres)
        centres.append(members[np.argmin(np.square(own - own.mean(axis=1, keepdims=True)).sum(axis=0))])
    return np.array(centres), strata


def evaluate(function: Function, inputs: Inputs) -> dict[str, Array]:
    """The function's results for every sample, worked out a block at a time."""
    count = max(np.size(values) for values in inputs.values())
    results: dict[str, Array] = {}
    for first in counted(range(0, count, _BLOCK)):
        block = slice(first, first + _BLOCK)
        for key, values in function(samples_of(inputs, block)).items():
            if key not in results:
                results[key] = np.empty(count)
            results[key][block] = values
    return results


def samples_of(inputs: Inputs, chosen: int | slice | np.ndarray) -> dict[str, Values]:
    return {name: np.asarray(values)[chosen] if np.ndim(values) else values for name, values in inputs.items()}
