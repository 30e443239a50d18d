"""Reads a measured efficiency curve from the results.json that `curve` writes."""

import math
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from analysis.uncertainty.gum import Source, coverage_factor
from daq.bench.uncertain_numbers import Pair
from daq.common.arrays import covariance_root, is_covariance
from daq.common.errors import InputError
from daq.common.files import decode, read_bytes

_NEEDED = {"steady": {"eta0", "a1", "a2"}, "dynamic": {"eta0_b", "b0", "kd", "a1", "a2"}}
_CURE = "Give the results.json that 'heliobench curve' wrote."


class _Parameter(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    value: float
    k: float | None = None


class MeasuredCurve(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)

    method: Literal["steady", "dynamic"]
    parameters: dict[str, _Parameter]
    covariance: list[list[float]]
    area_m2: Annotated[float, Field(gt=0)] | None = None
    area_basis: str | None = None
    emulated: bool = False
    range: dict[str, Pair] = Field(default_factory=dict)
    warnings: list[str] = Field(default_factory=list)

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


def curve_path(path: Path) -> Path:
    """The folder that `curve` wrote stands for its results."""
    return path / "results.json" if path.is_dir() else path


def read_curve(path: Path) -> MeasuredCurve:
    try:
        curve = MeasuredCurve.model_validate_json(decode(read_bytes(path, 200 << 20)))
    except ValidationError as error:
        key_path = ".".join(map(str, error.errors()[0]["loc"]))
        raise InputError(
            f"{path} is not a curve: {f'it has no valid {key_path}' if key_path else 'it is not JSON'}. {_CURE}"
        ) from error
    if lacking := sorted(_NEEDED[curve.method] - curve.parameters.keys()):
        raise InputError(f"{path} lacks {', '.join(lacking)}, which a {curve.method} curve has. {_CURE}")
    size = len(curve.parameters)
    square = [len(row) for row in curve.covariance] == [size] * size
    if not (square and is_covariance(curve.covariance, asymmetry=1e-3, negativity=1e-2)):
        raise InputError(f"{path} has no valid covariance for its {size} parameters. {_CURE}")
    peak = "eta0" if curve.method == "steady" else "eta0_b"
    if not 0 < curve.values[peak] < 1.1:
        raise InputError(f"{path} gives {peak} = {curve.values[peak]:g}, which no collector has. Check that test.")
    return curve
