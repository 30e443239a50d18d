"""Says how much of a sensor's error changes from one test to the next. Only the rest cancels between two days.

The shares are our own allowances. They divide a stated uncertainty, and never add to it.
"""

import re

from analysis.options.testing import DRIFT_K, DRIFT_PCT
from daq.bench import Bench, ErrorTerm
from daq.bench.roles import is_temperature

_USUAL_SHARE = 1 / 3
# A bench file's entry has only its name to tell what kind of error it is.
_DRIFT = re.compile(r"drift|deriva", re.IGNORECASE)
_RESPONSE = re.compile(r"respons|respost|dire[cç]|angle|ângulo|cos+[ie]n|temperatur|zero|spectr", re.IGNORECASE)


def varying_share(term: ErrorTerm, bench: Bench, name: str) -> float:
    """The share of the term's standard uncertainty that is new in each test."""
    channel, stated = bench.channels[name], term.origin == "bench file"
    if channel.value and bench.lamps and channel.role == "irradiance":  # One meter read the same lamps.
        return _USUAL_SHARE
    if channel.value or (stated and _DRIFT.search(term.source)):
        return 1.0
    if is_temperature(channel.role) and term.fixed:
        return min(_USUAL_SHARE, DRIFT_K / term.fixed)
    if stated and term.relative and not _RESPONSE.search(term.source):
        return min(_USUAL_SHARE, DRIFT_PCT / 100 / abs(term.relative))
    return _USUAL_SHARE
