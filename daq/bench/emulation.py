"""The bench file's [emulation] section."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.section import Section
from daq.bench.uncertain_numbers import Pair

Scene: TypeAlias = Literal["sun", "paired", "shaded"]


class EmulationSection(Section):
    """The test that `--simulate` plays. The defaults are those of Carvalho and Sionek's."""

    inlet_c: Annotated[float, Field(ge=1, le=150)] = 42.0
    ambient_c: Annotated[float, Field(ge=-30, le=50)] = 24.6
    flow_kg_s_m2: Annotated[float, Field(ge=0, le=1)] = 0.0468
    clouds: Literal["none", "rare", "few", "many"] = "few"
    wind_m_s: Annotated[float, Field(ge=0, le=30)] | None = None  # else the site's
    gusts_pct: Annotated[float, Field(ge=0, le=100)] = 20.0
    scene: Scene = "sun"
    levels_c: Annotated[list[Annotated[float, Field(ge=0, le=150)]], Field(min_length=1)] = Field(
        default=[20.0, 40.0, 60.0]
    )
    shade_min: Pair | None = None
    dial_every_min: Annotated[float, Field(gt=0)] | None = None  # how often an emulated operator reads a manual meter
    served: bool = False  # the instruments' addresses are those of `heliobench emulate`
    seed: Annotated[int, Field(ge=0)] = 1

    @model_validator(mode="after")
    def _shade_forwards(self) -> Self:
        if self.shade_min and self.shade_min[0] >= self.shade_min[1]:
            raise ValueError("shade_min must be [from, to], in minutes into the run. Swap its ends.")
        return self
