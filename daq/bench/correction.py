"""A channel's `correction`: a polynomial in its reading, from a calibration."""

from datetime import date as Date
from typing import Annotated, Self

import numpy as np
from numpy.polynomial.polynomial import polyval, polyvander
from pydantic import Field, model_validator

from daq.bench.section import Section
from daq.bench.uncertain_numbers import Pair
from daq.common.arrays import covariance_root, is_covariance
from daq.common.errors import InputError
from model.base import Array, Mask

# What `calibrate` writes before and after a correction's `source`.
PAIRED_WITH, EMULATED_MARK = "paired with ", " (emulated)"


class Correction(Section):
    """Σ cₙ·(reading − origin)ⁿ is added to the reading, in the role's unit."""

    coefficients: Annotated[list[float], Field(min_length=1, max_length=8)]
    origin: float = 0.0
    covariance: list[list[float]] | None = None
    dof: Annotated[float, Field(ge=1)] | None = None
    range: Pair
    date: Date
    source: str = "calibration"
    # By channel: the keys that described each sensor when the calibration was made.
    made_with: dict[str, dict[str, str | int | float | list[float]]] = Field(default_factory=dict)

    @property
    def emulated(self) -> bool:
        return self.source.endswith(EMULATED_MARK)

    @property
    def paired_with(self) -> str | None:
        """The name of the other probe, if this comes from a pairing."""
        source = self.source.removesuffix(EMULATED_MARK)
        return source.removeprefix(PAIRED_WITH) if source.startswith(PAIRED_WITH) else None

    @model_validator(mode="after")
    def _be_consistent(self) -> Self:
        size = len(self.coefficients)
        if self.range[0] > self.range[1]:
            raise InputError.of("range_reversed", "range must be [lowest, highest].", "Swap its ends.")
        if self.covariance is not None:
            if [len(row) for row in self.covariance] != [size] * size:
                raise InputError.of(
                    "covariance_wrong_size",
                    "covariance must have {size} rows of {size} numbers, one for each coefficient.",
                    size=size,
                )
            if not is_covariance(self.covariance, asymmetry=1e-8, negativity=1e-6):
                raise InputError.of(
                    "covariance_not_positive",
                    "covariance must be symmetric and positive.",
                    "Copy it again, with all its digits.",
                )
        return self

    def apply(self, readings: Array) -> Array:
        return readings + polyval(readings - self.origin, self.coefficients)

    def outside(self, corrected: Array) -> Mask:
        return (corrected < self.range[0]) | (corrected > self.range[1])

    def components(self, readings: Array) -> Array:
        """How far each independent error of the coefficients moves each reading; a row for each."""
        size = len(self.coefficients)
        root = covariance_root(self.covariance or np.zeros((size, size)))
        return (polyvander(readings - self.origin, size - 1) @ root).T
