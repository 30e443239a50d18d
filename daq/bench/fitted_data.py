"""What a bench file remembers of the data that some of its numbers were fitted to."""

from collections.abc import Collection
from datetime import datetime
from typing import Self

from pydantic import AwareDatetime, model_validator

from daq.bench.section import Section
from daq.common.arrays import is_covariance
from daq.common.errors import InputError


class FittedData(Section):
    """`--write-bench` writes it. A model gets no verdict on this data while a number keeps its value in `values`.

    Real readings are known by their times, so an export of them is known too. Emulated runs all have the same day, and
    a table of points has none. Those are known by the hashes of their files.
    """

    values: dict[str, float]
    sha256: list[str]
    start: AwareDatetime | None = None
    end: AwareDatetime | None = None
    emulated: bool = False
    correlation: list[list[float]] | None = None  # of several numbers, in the order of `values`

    @model_validator(mode="after")
    def _have_a_true_correlation(self) -> Self:
        rows, count = self.correlation, len(self.values)
        if rows and not ({len(rows), *map(len, rows)} == {count} and is_covariance(rows, 1e-6, 1e-3)):
            raise InputError.of(
                "correlation_invalid",
                "{KEY:correlation} is not that of these numbers.",
                "Remove it, or fit them again.",
            )
        return self

    def holds(self, sha256: Collection[str], span: tuple[datetime, datetime] | None, emulated: bool) -> bool:
        """Whether some of this data was fitted."""
        same_file = not set(self.sha256).isdisjoint(sha256)
        if not (span and self.start and self.end):
            return same_file
        return span[0] <= self.end and self.start <= span[1] and (same_file or not (emulated or self.emulated))
