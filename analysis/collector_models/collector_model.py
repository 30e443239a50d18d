"""The class that declares a model: its key, titles, required inputs, function and line style."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.collector.collector import Collector, Heat
from analysis.collector_models.hottel_whillier import (
    HottelWhillierBliss,
    construction_assumptions,
    missing_for_construction,
)
from analysis.collector_models.model_requirements import is_known_input, missing_inputs
from analysis.results.line_styles import LineStyle
from analysis.selection.samples import HEAT_BALANCE_ROLES
from analysis.uncertainty.measurement_function import Function, Inputs
from daq.bench.rating import LONGWAVE_KEYS
from daq.bench.roles import ROLES, Role
from daq.common.messages import Message
from daq.common.sentences import say
from model.base import Values
from model.optics import Sunlight

_KNOWN_WITHOUT_A_TEST = ("irradiance", "inlet", "flow", "ambient", "wind")


@dataclass(frozen=True, kw_only=True)
class CollectorModel:
    """A way to predict a collector's heat.

    Attributes
    ----------
    key
        Its name in the JSON, in the tables and in `annual --model`.
    title, title_in_text
        Its name as a heading, and inside a sentence, with its article.
    required_inputs
        Channel roles, and keys of [collector.construction] and [collector.rating]. Without one of them the model is
        left out, and the result says which. `irradiance`, `inlet`, `flow`, `area_m2` and `tilt_deg` are always there.
        A model that requires any other role than `ambient` and `wind` can only be compared with a test.
    function
        Given the collector and the inputs by name, it returns `useful_w_m2` and any other results. Any input may be an
        array, and each sample's results must depend on that sample alone. It is the steady state: in a test, the heat
        that the collector stores is added to it.
    line
        How the figures draw it.
    method
        A paragraph for the report's section on the method.
    assumptions
        Given the collector and the names of the inputs, it returns a sentence for each default that the model uses.
    requirements
        Given the collector, it returns the required inputs, for a model that needs other ones for some collectors.
    warnings
        Given the collector and the inputs, it returns a sentence for each reason to doubt the prediction.
    from_inlet
        For a function that requires the outlet: the same heat, solved from the inlet. It lets the model run in a year.
    from_plate_title
        For a `HottelWhillierBliss` function: the heading of its result at the measured plate temperature.
    preferred
        Where only one model can be used, this one comes before the others.
    """

    key: str
    title: str
    title_in_text: str
    required_inputs: tuple[str, ...]
    function: Callable[[Collector, Inputs], Mapping[str, Values]]
    line: LineStyle
    method: str = ""
    assumptions: Callable[[Collector, Container[str]], list[str]] | None = None
    requirements: Callable[[Collector], tuple[str, ...]] | None = None
    warnings: Callable[[Collector, Inputs], list[Message]] = lambda collector, x: []
    from_inlet: Callable[[Collector, Inputs, Sunlight | None], Heat] | None = None
    from_plate_title: str = ""
    preferred: bool = False

    def __post_init__(self) -> None:
        if unknown := [name for name in self.required_inputs if not is_known_input(name)]:
            raise ValueError(
                say(
                    "The model '{key}' requires {unknown}, which is no role and no bench-file key.",
                    key=self.key,
                    unknown=unknown[0],
                )
            )
        if self.plate_solver and not {"ambient", "wind"} <= set(self.required_inputs):
            raise ValueError(
                say("The function of the model '{key}' reads ambient and wind. Add both to its inputs.", key=self.key)
            )

    @property
    def plate_solver(self) -> HottelWhillierBliss | None:
        """The function, if it also gives the plate's temperature, the stagnation and its own range of validity."""
        return self.function if isinstance(self.function, HottelWhillierBliss) else None

    @property
    def predicts_outlet(self) -> bool:
        """Whether it needs no measured outlet temperature."""
        return "outlet" not in self.required_inputs

    @property
    def roles_from_a_test(self) -> list[Role]:
        """The required roles that neither an operating point nor a year's weather gives."""
        return [name for name in self.required_inputs if name in ROLES and name not in _KNOWN_WITHOUT_A_TEST]

    def reads(self, collector: Collector, role: Role) -> bool:
        """Whether its verdict rests on the channels of this role."""
        if role in ("longwave", "humidity") and (not collector.glazed or collector.has_terms(LONGWAVE_KEYS)):
            return True
        required = self.requirements(collector) if self.requirements else self.required_inputs
        return role in (*HEAT_BALANCE_ROLES, "beam", "diffuse", *required)

    def for_collector(self, collector: Collector) -> Function:
        return partial(self.function, collector)

    def heat(self, collector: Collector, x: Inputs, light: Sunlight | None, tolerance_k: float) -> Heat:
        """Answer `Collector.heat`."""
        if solver := self.plate_solver:
            state = solver.solve(collector, x, light=light, tolerance_k=tolerance_k)
            return Heat(state.useful_w_m2, state.absorbed_w_m2, state.limits)
        if self.from_inlet:
            return self.from_inlet(collector, x, light)
        return Heat(np.asarray(self.function(collector, x)["useful_w_m2"]))

    def missing_inputs(self, collector: Collector, available: Container[str]) -> list[str]:
        """What the bench file or the data must still give, in words. `available` has the roles that were measured."""
        find = missing_for_construction if self.plate_solver else missing_inputs
        return find(collector, self.requirements(collector) if self.requirements else self.required_inputs, available)

    def assumptions_for(self, collector: Collector, available: Container[str]) -> list[str]:
        notes = construction_assumptions(collector, available) if self.plate_solver else []
        return notes + (self.assumptions(collector, available) if self.assumptions else [])
