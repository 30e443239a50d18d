"""The bench file's [emulation] section."""

from typing import Annotated, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.section import Section, described
from daq.bench.uncertain_numbers import Pair
from daq.common.errors import InputError
from daq.common.sentences import say

Scene: TypeAlias = Literal["sun", "paired", "shaded"]


class EmulationSection(Section):
    """The test that `--simulate` plays. The defaults are those of Carvalho and Sionek's."""

    inlet_c: Annotated[float, Field(ge=1, le=150)] = described(
        say("Inlet temperature"), say("At the start of the test."), "°C", default=42.0
    )
    ambient_c: Annotated[float, Field(ge=-30, le=50)] = described(
        say("Air temperature"), say("Its mean over the test."), "°C", default=24.6
    )
    flow_kg_s_m2: Annotated[float, Field(ge=0, le=1)] = described(
        say("Test flow"), say("For each m² of collector."), "kg/(s m²)", default=0.0468
    )
    clouds: Literal["none", "rare", "few", "many"] = described(
        say("Clouds"), say("How often a cloud passes."), default="few"
    )
    wind_m_s: Annotated[float, Field(ge=0, le=30)] | None = described(
        say("Wind speed"), say("Its mean over the test."), "m/s", default=None, seldom=True
    )
    gusts_pct: Annotated[float, Field(ge=0, le=100)] = described(
        say("Gusts"), say("The wind's standard deviation, as a share of its mean."), "%", default=20.0, seldom=True
    )
    wind_swing_pct: Annotated[float, Field(ge=0, le=100)] = described(
        say("Slow swing of the wind"),
        say("A slow rise and fall, as of fans that are adjusted."),
        "%",
        default=0.0,
        seldom=True,
    )
    scene: Scene = described(
        say("Scene"),
        say("A test in the sun, a pairing of the probes, or a shaded collector."),
        default="sun",
        seldom=True,
    )
    levels_c: Annotated[list[Annotated[float, Field(ge=0, le=150)]], Field(min_length=1)] = described(
        say("Levels of a calibration"),
        say("The temperatures that a pairing visits, such as 20; 40; 60."),
        "°C",
        default=[20.0, 40.0, 60.0],
        seldom=True,
    )
    shade_min: Pair | None = described(
        say("Shaded from; to"), say("In minutes since the start, such as 30; 45."), "min", default=None, seldom=True
    )
    dial_every_min: Annotated[float, Field(gt=0)] | None = described(
        say("Time between meter readings"),
        say("How often an emulated operator reads a meter by eye."),
        "min",
        default=None,
        seldom=True,
    )
    served: bool = described(
        say("Instruments are emulators"), say("It marks every run as emulated."), default=False, seldom=True
    )
    seed: Annotated[int, Field(ge=0)] = described(
        say("Random seed"), say("Another number gives other weather and other sensor errors."), default=1, seldom=True
    )

    @model_validator(mode="after")
    def _shade_forwards(self) -> Self:
        if self.shade_min and self.shade_min[0] >= self.shade_min[1]:
            raise InputError.of(
                "shade_reversed", "{KEY:shade_min} must be [from, to], in minutes into the run.", "Swap its ends."
            )
        return self
