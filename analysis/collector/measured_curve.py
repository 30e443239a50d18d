"""A measured efficiency curve: from a `Curve` or its results.json, with its covariance and its tested range."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analysis.results.quantity import significant
from analysis.uncertainty.gum import coverage_factor
from analysis.uncertainty.linearisation import Source
from daq.bench import Bench, Number, parse_bench
from daq.bench.uncertain_numbers import Pair
from daq.common.arrays import covariance_root, is_covariance
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.messages import Message
from daq.common.sentences import joined, say
from daq.common.stored_sentences import warning_from_json
from model.base import Values
from model.rating import heat_loss_w_m2

_NEEDED = {"steady": {"eta0", "a1", "a2"}, "dynamic": {"eta0_b", "b0", "kd", "a1", "a2"}}
_NEEDED["transient"] = _NEEDED["dynamic"]
_MOST_NAMED = 4  # of a curve's files
_CURE = say("Give the results.json that {COMMAND:curve} wrote.")
_BARE_BENCH = """format = 1
site = { latitude_deg = 0, longitude_deg = 0, timezone = "UTC" }
collector = { area_m2 = 1, tilt_deg = 0, azimuth_deg = 0 }
"""

EXTRAPOLATION = "extrapolation"  # among the inputs: the error in standard deviations, so 0
# The losses are no true parabola, as radiation goes with the fourth power. This share is our own allowance.
_EXTRAPOLATION_SHARE = 0.1

EXTRAPOLATION_SOURCE = Source(
    say("the losses beyond the tested temperatures"),
    say("a tenth of their change from the nearest one tested"),
    {EXTRAPOLATION: np.ones((1, 1))},
    1.0,
    origin="assumed",
)


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False, defer_build=True)


class _Parameter(_Part):
    value: float
    k: float | None = None


class _OtherArea(_Part):
    area_m2: Annotated[float, Field(gt=0)]


class _File(_Part):
    name: str


class _Provenance(_Part):
    bench_file: str = ""
    data: list[_File] = Field(default_factory=list)


class MeasuredCurve(_Part):
    """The fields of a `Curve` that describe the collector."""

    method: Literal["steady", "dynamic", "transient"]
    parameters: dict[str, _Parameter]
    covariance: list[list[float]]
    area_m2: Annotated[float, Field(gt=0)] | None = None
    area_basis: str | None = None
    emulated: bool = False
    range: dict[str, Pair] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)
    messages: list[Any] = Field(default_factory=list)  # a `Curve`'s own, or what its JSON has of them
    glazed: bool = True
    undetermined: list[str] = Field(default_factory=list)
    areas: dict[str, _OtherArea] = Field(default_factory=dict)  # by basis
    provenance: _Provenance | None = None
    collector_key: str = ""
    _origin: Any = None

    @property
    def origin(self) -> Any:
        """The `Curve`, or the path of the results.json, that it was read from."""
        return self._origin

    @property
    def description(self) -> str:
        """Which curve it is, by its parameters and its data."""
        names = [file.name for file in self.provenance.data] if self.provenance else []
        files = ", ".join(names[:_MOST_NAMED] + ["…"] * (len(names) > _MOST_NAMED))
        figures = {key: significant(self.values[key], 3) for key in ("a1", "a2")}
        figures["eta0"] = significant(self.values["eta0" if self.method == "steady" else "eta0_b"], 3)
        curve = say("The curve has η0 = {eta0}, a1 = {a1} W/(m² K) and a2 = {a2} W/(m² K²).", **figures)
        return joined(" ", (curve, say("It was fitted to {files}.", files=files))) if files else curve

    def test_bench(self) -> Bench:
        """The bench of its test, with the tested area. A table of points with none gets one that says nothing else."""
        text = self.provenance.bench_file if self.provenance else ""
        label = say("the bench file of the curve's test") if text else say("the curve")
        bench = getattr(self._origin, "bench", None) or parse_bench(text or _BARE_BENCH, label)
        bench = bench.of_collector(self.collector_key) if bench.collectors else bench
        area = {"area_m2": Number(value=self.area_m2)} if self.area_m2 else {}
        return bench.with_collector(**area, area_basis=self.area_basis)

    @property
    def warnings_of_the_test(self) -> list[Message]:
        return [each.reworded(say("The curve's test: {warning}", warning=each.cause)) for each in self._messages()]

    def _messages(self) -> list[Message]:
        """Where a file has no sound `messages`, its `warnings` serve, as plain text that cannot be translated."""
        with suppress(ValueError, LookupError, TypeError, AttributeError):
            found = [
                each if isinstance(each, Message) else warning_from_json(each["wording"]) for each in self.messages
            ]
            if len(found) == len(self.warnings):
                return found
        return [warning_from_json(each) for each in self.warnings]

    @property
    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    @property
    def deviations(self) -> dict[str, float]:
        """Each parameter's standard uncertainty."""
        return dict(zip(self.parameters, np.sqrt(np.abs(np.diag(self.covariance))).tolist(), strict=True))

    @property
    def tested_k(self) -> list[float] | None:
        """The lowest and the highest mean fluid temperature of its points, less the air's."""
        return self.range.get("excess_k")

    def source(self) -> Source:
        """The covariance as independent components, with the degrees of freedom of its widest coverage factor."""
        components = covariance_root(self.covariance)
        shifts = {name: row[:, None] for name, row in zip(self.parameters, components, strict=True)}
        k = max((p.k or 0 for p, row in zip(self.parameters.values(), components, strict=True) if row.any()), default=0)
        dof = next((dof for dof in range(1, 300) if coverage_factor(dof) <= k + 1e-3), math.inf)
        return Source("measured curve", "its covariance", shifts, 1.0, dof=dof, origin="data")


def extrapolation_u_w_m2(a1: Values, a2: Values, excess_k: Values, tested_k: Sequence[float]) -> Values:
    """The standard uncertainty that the curve's form adds to its power. It is zero within `tested_k`."""
    nearest_k = np.clip(excess_k, tested_k[0], tested_k[1])
    return _EXTRAPOLATION_SHARE * np.abs(heat_loss_w_m2(a1, a2, 0.0, excess_k) - heat_loss_w_m2(a1, a2, 0.0, nearest_k))


def open_curve(source: Any) -> MeasuredCurve:
    """Take a `Curve`, its results.json, or that file's folder."""
    if not isinstance(source, str | PathLike):
        curve = _checked(partial(MeasuredCurve.model_validate, source, from_attributes=True), "curve")
        curve._origin = source
        return curve
    path = Path(source, "results.json") if Path(source).is_dir() else Path(source)
    curve = _checked(partial(MeasuredCurve.model_validate_json, decode(read_bytes(path, 200 << 20))), str(path))
    curve._origin = path
    return curve


def _checked(read: Callable[[], MeasuredCurve], label: str) -> MeasuredCurve:
    def refusal(why: str) -> InputError:
        return InputError.of("not_a_curve", "{path} is not a curve: {why}.", _CURE, path=label, why=why)

    try:
        curve = read()
    except ValidationError as error:
        key_path = ".".join(map(str, error.errors()[0]["loc"]))
        raise refusal(say("it has no valid {key}", key=key_path) if key_path else say("it is not JSON")) from error
    if lacking := sorted(_NEEDED[curve.method] - curve.parameters.keys()):
        raise refusal(say("it has no valid {key}", key=", ".join(lacking)))
    size = len(curve.parameters)
    square = [len(row) for row in curve.covariance] == [size] * size
    if not (square and is_covariance(curve.covariance, asymmetry=1e-3, negativity=1e-2)):
        raise refusal(say("it has no valid {key}", key="covariance"))
    peak = "eta0" if curve.method == "steady" else "eta0_b"
    if not 0 < curve.values[peak] < 1.1:
        raise InputError.of(
            "curve_parameter_impossible",
            "{path} gives {KEY:{key}} = {value:g}, which no collector has.",
            "Check that test.",
            path=label,
            key=peak,
            value=curve.values[peak],
        )
    return curve
