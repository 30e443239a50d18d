"""The bench file's [alarms] section."""

from typing import Annotated

from pydantic import Field

from daq.bench.section import Section, described
from daq.common.sentences import say


class AlarmSection(Section):
    """When to call the operator. The defaults suit a glazed collector on an open water loop."""

    max_plate_c: Annotated[float, Field(ge=0, le=500)] = described(
        say("Hottest plate"), say("An alarm rings above this."), "°C", default=120.0
    )
    max_outlet_c: Annotated[float, Field(ge=0, le=500)] = described(
        say("Hottest outlet"), say("An alarm rings above this."), "°C", default=90.0
    )
    sun_w_m2: Annotated[float, Field(ge=0, le=2000)] = described(
        say("Sun that needs a flow"),
        say("From this irradiance up, a stopped pump rings an alarm."),
        "W/m²",
        default=300.0,
    )
    min_free_disk_mb: Annotated[float, Field(ge=0)] = described(
        say("Least free disk space"), say("An alarm rings below this."), "MB", default=200.0
    )
