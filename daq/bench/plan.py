"""The bench file's [plan] section."""

from typing import Annotated

from pydantic import Field

from daq.bench.instruments import Celsius
from daq.bench.section import Section, described
from daq.common.sentences import say

FAULT_FINDING_MIN = 120.0  # about how long that plan takes
TWO_LEVELS_K = 15.0  # Inlets that are this far apart can serve as its cold and its hot level.
COVERED_W_M2 = 50.0  # A pyranometer that reads less is covered.


class PlanSection(Section):
    """What `record --plan` does. [profile] says what is steady."""

    inlet_c: Annotated[list[Celsius], Field(min_length=1, max_length=50)] = described(
        say("Inlet levels"), say("In their order, such as 25; 45; 65; 85."), "°C"
    )
    points: Annotated[int, Field(ge=1)] | None = described(
        say("Points at each level"), say("If empty, as many as the profile asks for."), default=None
    )
    max_days: Annotated[int, Field(ge=1, le=60)] | None = described(
        say("Most days"),
        say("The run goes on through the nights, for up to so many days. If empty, it ends with today's sun."),
        default=None,
    )
    bath: str | None = described(
        say("Bath that feeds the collector"),
        say("Needed only where there are several baths."),
        default=None,
        seldom=True,
    )
    tolerance_k: Annotated[float, Field(gt=0)] = described(
        say("Distance from a level"),
        say("How far the inlet may be from a level, and still count for it."),
        "K",
        default=3.0,
        seldom=True,
    )
    no_sun_min: Annotated[float, Field(gt=0)] = described(
        say("Longest wait for the sun"),
        say("After this long with too little sun, the day's work ends."),
        "min",
        default=90.0,
        seldom=True,
    )
