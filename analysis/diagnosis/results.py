"""The results of a diagnosis and of a fit. Every analysis imports this, so it holds no calculation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from analysis.differences.verdict import Verdict
from analysis.results.json_output import IF_PRESENT, NOT_IN_JSON
from analysis.results.quantity import Quantity
from daq.common.sentences import say
from model.base import Array

Outcome: TypeAlias = Literal["no_fault", "found", "ambiguous", "unexplained"]
Status: TypeAlias = Literal["likely", "possible", "ruled_out"]

OUTCOMES = {
    "no_fault": say("no fault found"),
    "found": say("cause found"),
    "ambiguous": say("ambiguous"),
    "unexplained": say("unexplained"),
}


@dataclass(frozen=True)
class Cause:
    """A fault that may be why a test disagrees with a model.

    One that is `likely` is a part of every explanation that is left. One that is `ruled_out` cannot explain the
    readings, though a small fault of its kind may be there too. Its `size` is then the one that comes nearest.
    """

    key: str
    size: Quantity
    unit: str  # "K" or "min"; it is empty for a factor or a share
    status: Status
    text: str  # the fault and its size, as a clause
    bond_conductance_w_mk: Quantity | None = field(default=None, metadata=IF_PRESENT)  # that would give this F′


@dataclass(frozen=True)
class Diagnosis:
    """Why a test disagrees with one model, and what to do next. No reading is corrected.

    Attributes
    ----------
    result : str
        "no_fault", "found", "ambiguous" or "unexplained".
    causes : list of Cause
        Every cause, the best first.
    explanation : str
        The result, in a paragraph.
    next_test : str
        The cheapest thing that would settle it, with its steps. It is empty if no fault was found.
    next_title, next_steps : str, list of str
        The same, in its parts.
    start, end : datetime or None
        The first and the last moment that it rests on. A table of points has none.
    table : DataFrame
        A row for each minute or point. `outlet_k` and `plate_k` are measured less predicted temperatures.
        `outlet_k_cause` and `plate_k_cause` are what the best cause would leave there, and `outlet_k_U` and `plate_k_U`
        what a sound bench could.
    """

    result: Outcome
    causes: list[Cause]
    explanation: str
    next_test: str
    next_title: str
    next_steps: list[str]
    start: datetime | None
    end: datetime | None
    best: str = field(metadata=NOT_IN_JSON)  # the name of what `table` draws over the residuals
    axis: str = field(metadata=NOT_IN_JSON)  # the title of the table's column `place`
    table: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)


def to_diagnose(verdicts: Mapping[str, Verdict], every: bool) -> dict[str, Verdict]:
    """The verdicts whose causes are looked for: those that disagree, or else `every` one."""
    return {key: verdict for key, verdict in verdicts.items() if every or verdict.result == "disagrees"}


@dataclass(frozen=True)
class FittedNumbers:
    """Numbers of the bench file, fitted to a test through one model.

    Attributes
    ----------
    inputs : dict of Quantity
        The fitted numbers, by their keys.
    stated : dict of float
        What the bench file gives for each. It lacks those that the file leaves out.
    covariance : array
        In the order of `inputs`. It includes the sensors' errors.
    undetermined : list of str
        The keys that the data does not determine. Their values mean nothing.
    """

    inputs: dict[str, Quantity]
    stated: dict[str, float]
    covariance: Array = field(default_factory=lambda: np.zeros((0, 0)), kw_only=True)
    undetermined: list[str] = field(default_factory=list, kw_only=True)

    def text(self, key: str) -> str:
        """Write a fitted number with its uncertainty, or say that it is not determined.

        Parameters
        ----------
        key : str
            One of `inputs`.

        Returns
        -------
        str
            Such as "0.781 ± 0.024".
        """
        return say("not determined") if key in self.undetermined else self.inputs[key].text()
