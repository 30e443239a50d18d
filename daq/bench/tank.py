"""The bench file's [tank] section, and the places of its probes."""

from collections.abc import Mapping
from typing import Annotated, Literal

from daq.bench.section import Section, described
from daq.bench.uncertain_numbers import Number, between
from daq.common.errors import InputError
from daq.common.sentences import say
from model.tank import Shape


class TankSection(Section):
    volume_l: Annotated[Number, between(0.05, 1e7)] = described(
        say("Volume of the tank"), say("What it really holds. The label's figure is often a few percent off."), "L"
    )
    stirring: Literal["none", "ends", "always"] = described(
        say("Stirring"),
        say("A stirred tank has one temperature, so the result is much less uncertain."),
        default="none",
    )
    inner_height_m: Annotated[Number, between(0.01, 50)] | None = described(
        say("Depth of the water"),
        say("From the tank's bottom to the surface. It is needed if the probes give their heights."),
        "m",
        default=None,
    )
    shape: Shape = described(
        say("Shape of the tank"), say("It matters only if the probes give their heights."), default="upright"
    )
    indirect: bool = described(
        say("Heated through a coil"),
        say(
            "Choose yes if the tank holds water, and the collector's own fluid only passes through a coil or a jacket."
        ),
        default=False,
        seldom=True,
    )

    def check_probes(self, heights_m: Mapping[str, float | None]) -> None:
        """Refuse heights that do not place every probe in the water."""
        given = {name: height_m for name, height_m in heights_m.items() if height_m is not None}
        if not given:
            return
        if lacking := [name for name in heights_m if name not in given]:
            raise InputError.of(
                "probe_height_missing",
                "channel {channel} has no {KEY:height_m}, and other probes of the tank have one.",
                "Give the height of every probe, or of none.",
                channel=lacking[0],
            )
        if self.inner_height_m is None:
            raise InputError.of(
                "tank_height_missing",
                "the probes give their heights, and the tank does not.",
                "Add {KEY:inner_height_m} under {SECTION:tank}.",
            )
        for name, height_m in given.items():
            if height_m > self.inner_height_m.value:
                raise InputError.of(
                    "probe_above_the_water",
                    "channel {channel} is {height:g} m high, and the water is only {depth:g} m deep.",
                    "Give both in metres, from the tank's bottom.",
                    channel=name,
                    height=height_m,
                    depth=self.inner_height_m.value,
                )
