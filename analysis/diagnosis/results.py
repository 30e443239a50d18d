"""The results of a diagnosis and of a fit. Every analysis imports this, so it holds no calculation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import ClassVar, Literal, TypeAlias

import numpy as np
import pandas as pd

from analysis.collector_models.declarations import MODELS
from analysis.differences.verdict import Verdict
from analysis.results.json_output import IF_PRESENT, NOT_IN_JSON
from analysis.results.quantity import Quantity
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from model.base import Array

Outcome: TypeAlias = Literal["no_fault", "found", "ambiguous", "unexplained"]
Status: TypeAlias = Literal["likely", "possible", "ruled_out"]

_OUTCOMES = {
    "no_fault": say("no fault found"),
    "found": say("cause found"),
    "ambiguous": say("ambiguous"),
    "unexplained": say("unexplained"),
}
_OF_THE_COLLECTOR = ("optics", "losses", "plate_to_fluid")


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
    explanation, headline : str
        The result, in a paragraph and in short.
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
    headline: str
    next_test: str
    next_title: str
    next_steps: list[str]
    start: datetime | None
    end: datetime | None
    best: str = field(metadata=NOT_IN_JSON)  # the name of what `table` draws over the residuals
    axis: str = field(metadata=NOT_IN_JSON)  # the title of the table's column `place`
    table: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False)

    @property
    def panels(self) -> dict[str, str]:
        """The columns of `table` that hold residuals, each with its title."""
        titles = {"outlet_k": say("Outlet (K)"), "plate_k": say("Plate (K)")}
        return {key: title for key, title in titles.items() if key in self.table}

    @property
    def step(self) -> float:
        """The longest step of `place` that is no gap in the readings."""
        return 2 * float(self.table["place"].diff().median()) if self.start else np.inf


def heading_of(diagnosis: Diagnosis) -> str:
    return say("Diagnosis: {result}", result=_OUTCOMES[diagnosis.result])


def paragraph_of(diagnosis: Mapping[str, Diagnosis]) -> str:
    """The first model's explanation, and a sentence for each model that has another result or other likely causes."""

    def likely(each: Diagnosis) -> set[str]:
        return {cause.key for cause in each.causes if cause.status == "likely"}

    first = next(iter(diagnosis.values()))
    others = [
        say("With {model}: {headline}", model=MODELS[key].title_in_text, headline=each.headline)
        for key, each in diagnosis.items()
        if (each.result, likely(each)) != (first.result, likely(first))
    ]
    return joined(" ", [first.explanation, *others])


def to_diagnose(verdicts: Mapping[str, Verdict], every: bool) -> dict[str, Verdict]:
    """The verdicts whose causes are looked for: those that disagree, or else `every` one."""
    return {key: verdict for key, verdict in verdicts.items() if every or verdict.result == "disagrees"}


def nothing_to_diagnose(asked: bool) -> list[Message]:
    """The warning for a diagnosis that was asked for, where no model could run."""
    message = warn(
        "no_model_to_diagnose",
        "No cause was looked for, because no model has the inputs that it needs.",
    )
    return [message] if asked else []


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
    start, end : datetime or None
        The first and the last moment of the data. A table of points has none.
    """

    CAVEAT: ClassVar[str] = say(
        "A fit takes the sensors and the other numbers as right, so a fault of a sensor would pass into it."
    )

    inputs: dict[str, Quantity]
    stated: dict[str, float]
    covariance: Array = field(default_factory=lambda: np.zeros((0, 0)), kw_only=True)
    undetermined: list[str] = field(default_factory=list, kw_only=True)
    start: datetime | None = field(default=None, kw_only=True)
    end: datetime | None = field(default=None, kw_only=True)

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


def not_judged(fitted: Mapping[str, FittedNumbers]) -> str:
    """Say which readings the numbers of an analysis were fitted to. They may reach beyond its window."""
    first = next(iter(fitted.values()))
    return say(
        "The numbers were fitted to the readings from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}, and so get no "
        "verdict on them.",
        start=first.start,
        end=first.end,
    )


def doubts_about(fitted: Mapping[str, FittedNumbers], diagnosis: Mapping[str, Diagnosis]) -> list[Message]:
    """Warn of numbers that were fitted to readings whose likely fault is not in the collector."""
    causes = (cause for key, each in diagnosis.items() if key in fitted for cause in each.causes)
    if not (blamed := [each for each in causes if each.status == "likely" and each.key not in _OF_THE_COLLECTOR]):
        return []
    return [
        warn(
            "fit_to_a_faulty_test",
            "The fitted numbers are probably wrong, because {cause}.",
            "Mend that first, and fit them to a new test.",
            weight="doubt",
            cause=blamed[0].text,
        )
    ]
