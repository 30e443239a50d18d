"""Builds a channel's `uncertainty` list for the bench file, after a calibration."""

import math
from typing import Any, TypeAlias

import numpy as np

from analysis.options.testing import DRIFT_K
from daq.bench import Bench, ErrorTerm
from daq.bench.roles import is_irradiance
from daq.bench.uncertain_numbers import DIVISORS
from daq.sensors.default_uncertainty import channel_errors

TomlTable: TypeAlias = dict[str, Any]

_PAIR_DRIFT = "drift since pairing"


def pairing_entries(bench: Bench, reference: str, drift_k: float = DRIFT_K) -> list[TomlTable]:
    """List the errors of each probe that is paired with `reference`: that one's, now common to both, and drift.

    A common offset cancels in the rise. A common slope, such as a wire's tolerance in percent, does not.
    """
    terms = [term for term in inherited_terms(bench, reference) if term.source != _PAIR_DRIFT]
    drift = {"source": _PAIR_DRIFT, "standard": rounded(drift_k / math.sqrt(2))}
    return [*shared_entries(terms, "fluid probes"), drift]


def inherited_terms(bench: Bench, reference: str) -> list[ErrorTerm]:
    """The errors that a reference passes on, its own correction's at their largest."""
    terms, correction = channel_errors(bench, reference).terms, bench.channels[reference].correction
    if correction is None or correction.covariance is None:
        return terms
    size = float(
        np.linalg.norm(correction.components(np.linspace(correction.range[0], correction.range[1], 20)), axis=0).max()
    )
    return [*terms, ErrorTerm(correction.source, "normal", "bench file", size, dof=correction.dof or math.inf)]


def surviving_entries(bench: Bench, name: str) -> list[TomlTable]:
    """The errors that change from day to day, which no calibration removes."""
    terms = channel_errors(bench, name).terms
    if is_irradiance(bench.channels[name].role):
        kept = [term for term in terms if not any(word in term.source for word in ("calibration", "reference"))]
    else:
        kept = [term for term in terms if term.source == "reference junction"]
    return [entry for term in kept for entry in _entries(term, term.shared)]


def shared_entries(terms: list[ErrorTerm], owner: str) -> list[TomlTable]:
    labels = [term.shared or f"{owner}, error {number}" for number, term in enumerate(terms, start=1)]
    return [entry for term, label in zip(terms, labels, strict=True) for entry in _entries(term, label)]


def rounded(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _entries(term: ErrorTerm, shared: str | None) -> list[TomlTable]:
    """One entry for a term's fixed part, and one for its part in percent."""
    key, divisor = ("half_width", DIVISORS[term.distribution]) if term.distribution in DIVISORS else ("standard", 1)
    entries = []
    for suffix, size in (("", term.fixed), ("_pct", 100 * term.relative)):
        if size:
            slope = ", slope" if suffix and term.fixed else ""
            entry: TomlTable = {"source": f"{term.source}{slope}", key + suffix: rounded(abs(size) * divisor)}
            entry |= {"distribution": term.distribution} if term.distribution in ("triangular", "arcsine") else {}
            entry |= {"dof": term.dof} if term.dof < math.inf else {}
            entries.append(entry | ({"shared": shared + slope} if shared else {}))
    return entries
