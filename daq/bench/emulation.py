"""The bench file's [emulation] section."""

from typing import Annotated, Literal, NamedTuple, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.section import Section, described, key_of
from daq.bench.uncertain_numbers import Pair
from daq.common.errors import InputError
from daq.common.sentences import say

Scene: TypeAlias = Literal["sun", "paired", "shaded"]


class FaultSizes(NamedTuple):
    usual: float
    lowest: float
    highest: float


# The faults that can be planted, with the keys and the sizes of a diagnosis: K, minutes, a share or a factor.
FAULT_SIZES = {
    "probe_offset": FaultSizes(-1.0, -20, 20),
    "flow_scale": FaultSizes(0.8, 0.1, 10),
    "irradiance_scale": FaultSizes(1.15, 0.1, 10),
    "optics": FaultSizes(0.85, 0.1, 1.2),
    "losses": FaultSizes(1.5, 0.1, 10),
    "plate_to_fluid": FaultSizes(0.8, 0.1, 1),
    "clock": FaultSizes(90.0, -720, 720),
    "shading": FaultSizes(0.3, 0, 1),
}


class EmulationSection(Section):
    """The test that `--simulate` plays. The defaults are those of Carvalho and Sionek's."""

    inlet_c: Annotated[float, Field(ge=1, le=150)] = described(
        say("Inlet temperature"), say("At the start of the test. A tank starts at it too."), "°C", default=42.0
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
    draw_min: Annotated[float, Field(ge=0)] | None = described(
        say("Hot water is drawn at"),
        say("In minutes since the start. A third of the tank is then replaced by cold water."),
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
    fault: Annotated[str, key_of(FAULT_SIZES)] | None = described(
        say("Planted fault"), say("A fault of the emulated bench, to practise finding it."), default=None, seldom=True
    )
    fault_size: float | None = described(
        say("Size of the fault"),
        say("A factor; or K for the probes, minutes for the clock, and a share for a shadow. If empty, a usual one."),
        default=None,
        seldom=True,
    )

    @model_validator(mode="after")
    def _plant_a_possible_fault(self) -> Self:
        self.require_a_possible_fault()
        return self

    def require_a_possible_fault(self) -> None:
        if self.fault_size is None:
            return
        if self.fault is None:
            raise InputError.of("fault_size_alone", "{KEY:fault_size} needs a fault.", "Add {KEY:fault}, or remove it.")
        sizes = FAULT_SIZES[self.fault]
        if not sizes.lowest <= self.fault_size <= sizes.highest:
            raise InputError.of(
                "fault_size_impossible",
                "The size of the fault {fault} must be from {low:g} to {high:g}.",
                "A usual one is {usual:g}.",
                fault=self.fault,
                low=sizes.lowest,
                high=sizes.highest,
                usual=sizes.usual,
            )

    @model_validator(mode="after")
    def _shade_forwards(self) -> Self:
        if self.shade_min and self.shade_min[0] >= self.shade_min[1]:
            raise InputError.of(
                "shade_reversed", "{KEY:shade_min} must be [from, to], in minutes into the run.", "Swap its ends."
            )
        return self
