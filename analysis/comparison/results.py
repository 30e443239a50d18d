"""The result of comparing tests. The terminal, the JSON, the app and the report are views of it."""

from dataclasses import dataclass, field
from datetime import date
from typing import TYPE_CHECKING, Any, Literal

import pandas as pd

from analysis.collector.collector import Collector
from analysis.differences.ranking import Rank
from analysis.options.comparing import ComparisonSettings
from analysis.results.json_output import IF_PRESENT, NOT_IN_JSON
from analysis.results.provenance import InputFile
from analysis.results.quantity import Quantity
from analysis.selection.window import Window
from analysis.uncertainty.gum import Budget
from daq.common.messages import HasMessages, Message

if TYPE_CHECKING:
    from analysis.curve.derived import Band  # It loads scipy, which only curves need.

_MOST_KEPT = 6  # of the results, in a saved test


@dataclass(frozen=True)
class ComparedTest:
    """One collector, file, day or curve. A curve's `efficiency` is that in the middle of the range that all cover."""

    name: str
    efficiency: Quantity
    area_m2: float | None
    area_basis: str | None
    files: list[InputFile]
    collector: Collector | None = field(metadata=NOT_IN_JSON, repr=False)
    exergy_efficiency: Quantity | None = None
    windows: list[Window] = field(default_factory=list)  # a crossover has several
    samples: int = 0  # or the points of a curve
    mean: dict[str, Quantity] = field(default_factory=dict)
    parameters: dict[str, Quantity] = field(default_factory=dict, metadata=IF_PRESENT)  # of a curve
    band: "Band | None" = field(default=None, metadata=IF_PRESENT)
    # Of a system with no flowmeter: `efficiency`, `heat_mj`, `sunlight_mj`, and `loss_w_k` if it had a night.
    tank: dict[str, Quantity] = field(default_factory=dict, metadata=IF_PRESENT, kw_only=True)
    points: pd.DataFrame | None = field(default=None, metadata=NOT_IN_JSON, repr=False)


@dataclass(frozen=True)
class Crossing:
    """Where two curves cross. It is `certain` if each is the higher one, beyond doubt, on its own side."""

    reduced_m2k_w: Quantity
    certain: bool
    test_is_higher_below: bool


@dataclass(frozen=True)
class Difference:
    """A test less its reference. Efficiencies are fractions.

    Attributes
    ----------
    difference, relative
        As measured, and as a share of the reference's efficiency. A share is None if that efficiency is near zero.
    adjusted, adjusted_relative
        The same, once the test is brought to the reference's conditions. Their U allows for the number of differences.
    adjusted_by
        The key of the model that made that step. It is "typical" if nothing describes the collector.
    withheld
        The findings that make the result inconclusive, whatever the figures say.
    sensors
        For a crossover: the share by which the sensors alone raised the test's efficiency in the first file.
    excess_k, along, crossings
        For curves: how far the fluid is above the air in the figures above, and the difference over the whole range
        that both cover.
    """

    test: str
    reference: str
    difference: Quantity
    relative: Quantity | None
    adjusted: Quantity
    adjusted_relative: Quantity | None
    result: Rank
    tolerance: float
    adjusted_by: str
    explanation: str
    withheld: list[Message]
    budget: Budget  # of `adjusted`
    sensors: Quantity | None = field(default=None, metadata=IF_PRESENT)
    excess_k: float | None = field(default=None, metadata=IF_PRESENT)
    along: "Band | None" = field(default=None, metadata=IF_PRESENT)
    crossings: list[Crossing] = field(default_factory=list)

    @property
    def outcome(self) -> str:
        """The word that a report prints: the `result`, "withheld", or "crosses" for a curve that does."""
        if self.withheld:
            return "withheld"
        return "crosses" if any(each.certain for each in self.crossings) else self.result


@dataclass(frozen=True)
class SeriesPoint:
    test: str
    value: float
    efficiency: Quantity  # as measured
    adjusted: Quantity  # in the reference's conditions, but for the number that was varied


@dataclass(frozen=True)
class Series:
    key: str
    title: str
    unit: str
    points: list[SeriesPoint]  # by rising value
    change: Quantity  # of the adjusted efficiency, from the first point to the last


@dataclass(frozen=True)
class ComparisonOfTests(HasMessages):
    """Tests against their reference, which is the first of them. `headline` answers in one sentence."""

    kind: Literal["side_by_side", "crossover", "separate", "curves"]
    emulated: bool
    headline: str
    tests: list[ComparedTest]
    differences: list[Difference]
    series: Series | None = field(metadata=IF_PRESENT)
    warnings: list[Message]
    assumptions: list[str]
    settings: ComparisonSettings
    version: str
    dates: list[date] = field(metadata=NOT_IN_JSON)

    @property
    def of_tanks(self) -> bool:
        """Whether whole systems are compared, by the heat in their tanks."""
        return bool(self.tests[0].tank)

    @property
    def headline_figures(self) -> dict[str, Any]:
        """What a saved test keeps of it. Of several differences, that is the largest that is not withheld."""
        judged = [each.adjusted for each in self.differences if not each.withheld]
        key = "adjusted" if len(self.differences) == 1 else "largest_adjusted"
        return {
            **({"date": min(self.dates), "last_date": max(self.dates)} if self.dates else {}),
            **({key: max(judged, key=lambda each: abs(each.value)).kept} if judged else {}),
            "emulated": self.emulated,
            "findings": sum(not each.code.startswith("saved_test_") for each in self.findings),
            "verdicts": {str(each.test): each.outcome for each in self.differences[:_MOST_KEPT]},
        }
