"""The bench file's [alarms] section."""

from typing import Annotated

from pydantic import Field

from daq.bench.section import Section


class AlarmSection(Section):
    """When to call the operator. The defaults suit a glazed collector on an open water loop."""

    max_plate_c: Annotated[float, Field(ge=0, le=500)] = 120.0
    max_outlet_c: Annotated[float, Field(ge=0, le=500)] = 90.0
    sun_w_m2: Annotated[float, Field(ge=0, le=2000)] = 300.0  # from here up, the pump must run
    min_free_disk_mb: Annotated[float, Field(ge=0)] = 200.0
