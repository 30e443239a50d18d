"""The bench file's [plan] section."""

from typing import Annotated

from pydantic import Field

from daq.bench.instruments import Celsius
from daq.bench.section import Section


class PlanSection(Section):
    """What `record --plan` does. [profile] says what is steady."""

    inlet_c: Annotated[list[Celsius], Field(min_length=1, max_length=50)]
    points: Annotated[int, Field(ge=1)] | None = None  # at each level; else the profile's points_per_level
    bath: str | None = None
    tolerance_k: Annotated[float, Field(gt=0)] = 3.0  # from a level to the inlet temperature that counts for it
    no_sun_min: Annotated[float, Field(gt=0)] = 90.0
