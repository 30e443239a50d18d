"""Reads a measured efficiency curve from the results.json that `curve` writes."""

import math
from os import PathLike
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analysis.results.json_output import to_json
from analysis.uncertainty.gum import coverage_factor
from analysis.uncertainty.linearisation import Source
from daq.bench import Bench, parse_bench
from daq.bench.uncertain_numbers import Pair
from daq.common.arrays import covariance_root, is_covariance
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes
from daq.common.sentences import say
from daq.translation.recognition import recognised

_NEEDED = {"steady": {"eta0", "a1", "a2"}, "dynamic": {"eta0_b", "b0", "kd", "a1", "a2"}}
_NEEDED["transient"] = _NEEDED["dynamic"]
_CURE = say("Give the results.json that 'heliobench curve' wrote.")


class _Parameter(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    value: float
    k: float | None = None


class _OtherArea(BaseModel):
    area_m2: Annotated[float, Field(gt=0, allow_inf_nan=False)]


class _Provenance(BaseModel):
    bench_file: str = ""


class MeasuredCurve(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    method: Literal["steady", "dynamic", "transient"]
    parameters: dict[str, _Parameter]
    covariance: list[list[float]]
    area_m2: Annotated[float, Field(gt=0)] | None = None
    area_basis: str | None = None
    emulated: bool = False
    range: dict[str, Pair] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)
    glazed: bool = True
    undetermined: list[str] = Field(default_factory=list)
    areas: dict[str, _OtherArea] = Field(default_factory=dict)  # by basis
    provenance: _Provenance = _Provenance()

    @property
    def bench(self) -> Bench | None:
        """That of the test, if it had one."""
        text = self.provenance.bench_file
        return parse_bench(text, say("the bench file of the curve's test")) if text else None

    @property
    def warnings_of_the_test(self) -> list[str]:
        return [say("The curve's test: {warning}", warning=recognised(warning)) for warning in self.warnings]

    @property
    def values(self) -> dict[str, float]:
        return {name: parameter.value for name, parameter in self.parameters.items()}

    def source(self) -> Source:
        """The covariance as independent components, with the degrees of freedom of its widest coverage factor."""
        components = covariance_root(self.covariance)
        shifts = {name: row[:, None] for name, row in zip(self.parameters, components, strict=True)}
        k = max((p.k or 0 for p, row in zip(self.parameters.values(), components, strict=True) if row.any()), default=0)
        dof = next((dof for dof in range(1, 300) if coverage_factor(dof) <= k + 1e-3), math.inf)
        return Source("measured curve", "its covariance", shifts, 1.0, dof=dof, origin="data")


def open_curve(source: object) -> tuple[MeasuredCurve, list[Path]]:
    """From what `curve` returned, its results.json, or that file's folder; with the file that was read, if any."""
    if not isinstance(source, str | PathLike):
        return parse_curve(to_json(source), "curve"), []
    path = Path(source, "results.json") if Path(source).is_dir() else Path(source)
    return parse_curve(decode(read_bytes(path, 200 << 20)), str(path)), [path]


def parse_curve(text: str, label: str) -> MeasuredCurve:
    def refusal(why: str) -> InputError:
        return InputError(say("{path} is not a curve: {why}. {cure}", path=label, why=why, cure=_CURE))

    try:
        curve = MeasuredCurve.model_validate_json(text)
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
        raise InputError(
            say(
                "{path} gives {key} = {value:g}, which no collector has. Check that test.",
                path=label,
                key=peak,
                value=curve.values[peak],
            )
        )
    return curve
