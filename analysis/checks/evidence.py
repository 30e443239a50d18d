"""What the checks look at, and what they find."""

from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.results.quantity import Quantity
from analysis.selection.samples import SampleScreening, screen
from analysis.selection.wild_readings import WildReading, samples_at
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench, Role
from daq.common.messages import Message
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from model.base import Array, Mask

NEAR_S = 3 * 3600  # A fault that began this long before the samples that are used can still be seen.


@dataclass(frozen=True)
class Finding:
    """What a check has found. A message with the weight "contradiction" withholds the verdicts that it bears on.

    Attributes
    ----------
    role
        That of the channel at fault. A model that does not read it keeps its verdict.
    of_the_construction
        Whether it bears only on the models that predict from [collector.construction].
    of_the_rating
        Whether it bears only on the other models.
    explains
        The codes of the findings that follow from this one, and would name a false cause.
    may_explain_a_miss
        Whether this doubt withholds a verdict of "disagrees", and leaves the others.
    lasts
        Whether a sensor is still at fault in the last sample. The live view then raises an alarm.
    bounds
        How far the efficiency could move down and up if the fault were mended, where the check can tell.
    """

    message: Message
    role: Role | None = None
    of_the_construction: bool = False
    explains: tuple[str, ...] = ()
    lasts: bool = False
    may_explain_a_miss: bool = False
    bounds: tuple[float, float] | None = None
    of_the_rating: bool = False

    @property
    def withholds(self) -> bool:
        return self.message.weight == "contradiction"


@dataclass(frozen=True)
class BenchInUse:
    """A bench file as the user gave it, and the data that it is used for. A table of points has no `day`."""

    bench: Bench
    emulated: bool
    day: date | None = None


@dataclass(frozen=True)
class Readings:
    """All the readings of a recording. `used` marks the samples that the result rests on."""

    collector: Collector
    converted: ConvertedData
    screening: SampleScreening
    used: Mask
    wild: list[WildReading]
    emulated: bool = False

    @classmethod
    def of_all(
        cls,
        collector: Collector,
        converted: ConvertedData,
        unwanted: Mask | None,
        wild: list[WildReading],
        emulated: bool,
    ) -> Self:
        """The readings before any window is chosen. Every sample counts as used, but for those that are `unwanted`."""
        screening = screen(converted, np.ones(len(converted.times), dtype=bool), unwanted)
        wanted = ~screening.faults["by_request"]
        return cls(collector, converted, screening, wanted if wanted.any() else ~wanted, wild, emulated)

    @cached_property
    def seconds(self) -> Array:
        return elapsed_s(self.converted.times)

    @cached_property
    def sound(self) -> Mask:
        """The usable samples with no wild reading, whether they are used or not."""
        return self.screening.usable & ~samples_at(self.converted.times, self.wild)

    @cached_property
    def near(self) -> slice:
        """The samples that are used, and those of the hours around them."""
        ends_s = self.seconds[[np.argmax(self.used), -1 - np.argmax(self.used[::-1])]] + (-NEAR_S, NEAR_S)
        return slice(*np.searchsorted(self.seconds, ends_s))

    @cached_property
    def light_w_m2(self) -> Array:
        """The irradiance of each sample that is used, and zero for the others. It is a sample's weight in a result."""
        return np.where(self.used, np.fmax(self.screening.means.get("irradiance", 1.0), 0), 0)

    def share_of(self, rows: np.ndarray | slice) -> float:
        """The share of the result's sunlight that falls in these samples."""
        return float(self.light_w_m2[rows].sum() / (self._all_light_w_m2 or 1))

    @cached_property
    def _all_light_w_m2(self) -> float:
        return float(self.light_w_m2.sum())

    def role_of(self, channel: str) -> Role:
        return self.converted.bench.channels[channel].role


@dataclass(frozen=True)
class JudgedWindow:
    """The readings of a window that is to get a verdict, whatever happened in it."""

    readings: Readings


@dataclass(frozen=True)
class JudgedData:
    """The files that the models are to be judged on, and the span of their readings. A table of points has none."""

    collector: Collector
    sha256: list[str]
    span: tuple[datetime, datetime] | None
    emulated: bool


@dataclass(frozen=True)
class Samples:
    """The inputs of the samples or the points of a result, with the sun's position."""

    x: Inputs


@dataclass(frozen=True)
class FittedCurve:
    """`parameters` are those that were fitted. `points` has each one's file, excess_k, irradiance_w_m2 and residual."""

    parameters: dict[str, Quantity]
    glazed: bool
    area_m2: float | None
    points: pd.DataFrame = field(repr=False)
    timed: bool  # whether the points come from recordings, and not from tables
