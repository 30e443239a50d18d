"""Numbers and uncertainty entries, as every section of the bench file writes them."""

import math
from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self, TypeAlias

import numpy as np
from pydantic import AfterValidator, Field, model_validator

from daq.bench.section import Section
from daq.common.errors import InputError
from daq.common.sentences import say
from model.base import Values

Distribution: TypeAlias = Literal["normal", "rectangular", "triangular", "arcsine"]
Origin: TypeAlias = Literal["bench file", "data sheet", "assumed", "data"]

# Half-width over standard deviation: JCGM 100, 4.3.7, 4.3.9 and H.1.3.4.
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}
_SIZES = ("standard", "standard_pct", "half_width", "half_width_pct", "expanded", "expanded_pct")

Size: TypeAlias = Annotated[float, Field(ge=0)] | None
Pair: TypeAlias = Annotated[list[float], Field(min_length=2, max_length=2)]


@dataclass(frozen=True)
class ErrorTerm:
    """One systematic error of a channel or a number, as a standard uncertainty."""

    source: str
    distribution: Distribution
    origin: Origin
    fixed: float = 0.0
    relative: float = 0.0
    larger_only: bool = False  # a tolerance of the kind "1.5 K or 0.4 %, whichever is larger"
    dof: float = math.inf
    shared: str | None = None

    def standard(self, reading: Values) -> Values:
        """How far one standard deviation of this error moves a reading. A scale error keeps its sign."""
        if self.larger_only:
            return np.maximum(self.fixed, self.relative * np.abs(reading))
        return self.fixed + self.relative * reading if self.relative else self.fixed


def error_limit(source: str, fixed: float = 0, percent: float = 0, origin: Origin = "data sheet") -> ErrorTerm:
    """A rectangular error of so much in the role's unit, plus a percentage of the reading."""
    divisor = DIVISORS["rectangular"]
    return ErrorTerm(source, "rectangular", origin, fixed / divisor, percent / 100 / divisor)


class UncertaintyKeys(Section):
    source: str | None = None
    standard: Size = None
    standard_pct: Size = None
    half_width: Size = None
    half_width_pct: Size = None
    expanded: Size = None
    expanded_pct: Size = None
    k: Annotated[float, Field(gt=0)] | None = None
    distribution: Distribution | None = None
    dof: Annotated[float, Field(ge=1)] | None = None
    shared: str | None = None

    @property
    def size_key(self) -> str | None:
        return next((key for key in _SIZES if getattr(self, key) is not None), None)

    @model_validator(mode="after")
    def _give_one_size(self) -> Self:
        given = [key for key in _SIZES if getattr(self, key) is not None]
        if len(given) > 1:
            raise InputError.of(
                "uncertainty_given_twice",
                "has both {KEY:{given}} and {KEY:{other}}.",
                "Keep one; two errors are two entries.",
                given=given[0],
                other=given[1],
            )
        key = self.size_key or ""
        if key.startswith("expanded") != (self.k is not None):
            raise InputError.of(
                "coverage_factor_missing",
                "'expanded' and 'k' go together.",
                "Give both, as the certificate does, or neither.",
            )
        if key.startswith("half_width") and self.distribution == "normal":
            raise InputError.of(
                "normal_with_half_width",
                "a normal distribution has no half-width.",
                "Use 'standard', or 'expanded' with 'k'.",
            )
        if not key and (self.distribution or self.dof or self.shared):
            raise InputError.of(
                "uncertainty_without_size", "gives no size.", "Add one of standard, {KEY:half_width} or expanded."
            )
        return self

    def error_term(self) -> ErrorTerm | None:
        key = self.size_key
        if key is None:
            return None
        bounded = key.startswith("half_width")
        distribution = self.distribution or ("rectangular" if bounded else "normal")
        size = getattr(self, key) / (DIVISORS[distribution] if bounded else self.k or 1)
        fixed, relative = (0.0, size / 100) if key.endswith("_pct") else (size, 0.0)
        return ErrorTerm(
            self.source or say("stated uncertainty"),
            distribution,
            "bench file",
            fixed,
            relative,
            dof=self.dof or math.inf,
            shared=self.shared,
        )


class UncertaintyEntry(UncertaintyKeys):
    """An item of an `uncertainty` list."""

    source: str

    @model_validator(mode="after")
    def _have_a_size(self) -> Self:
        if self.size_key is None:
            raise InputError.of(
                "uncertainty_without_size", "gives no size.", "Add one of standard, {KEY:half_width} or expanded."
            )
        return self


class Number(UncertaintyKeys):
    """A physical number: `0.8`, or `{ value = 0.8, half_width = 0.02 }`."""

    value: float

    @model_validator(mode="before")
    @classmethod
    def _accept_a_plain_number(cls, given: Any) -> Any:
        return given if isinstance(given, dict | Number) else {"value": given}


def error_terms(spreads: list[UncertaintyEntry]) -> list[ErrorTerm]:
    return [term for spread in spreads if (term := spread.error_term())]


def between(low: float, high: float) -> AfterValidator:
    def check(number: Number) -> Number:
        if not low <= number.value <= high:
            raise InputError.of(
                "number_out_of_range",
                "is {value:g}, and must be from {low:g} to {high:g}.",
                "Check its unit.",
                value=number.value,
                low=low,
                high=high,
            )
        return number

    return AfterValidator(check)


def _b0_with_our_sign(number: Number) -> Number:
    if -1 <= number.value < 0:
        raise InputError.of(
            "b0_negative",
            "is {value:g}, and must be from 0 to 1. Some data sheets print b0 with the other sign, for "
            "K = 1 + b0·(1/cos θ − 1).",
            "If yours does, write {positive:g}.",
            value=number.value,
            positive=-number.value,
        )
    return number


B0: TypeAlias = Annotated[Number, AfterValidator(_b0_with_our_sign), between(0, 1)]


def _positive(number: Number) -> Number:
    if number.value <= 0:
        raise InputError.of("number_not_positive", "is {value:g}, and must be above zero.", value=number.value)
    return number


Positive: TypeAlias = Annotated[Number, AfterValidator(_positive)]
Fraction: TypeAlias = Annotated[Number, between(0.01, 1)]
