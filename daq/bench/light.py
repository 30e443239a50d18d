"""The bench file's [light] section, for a test under lamps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from daq.bench.section import Section, described
from daq.bench.uncertain_numbers import Number, between
from daq.common.errors import InputError
from daq.common.sentences import say

# The limits that hold where the bench file gives none. They are our own allowances.
USUAL_UNIFORMITY_PCT, USUAL_LONGWAVE_PCT = 15.0, 15.0
USUAL_DIFFUSE_PCT = 15.0

_Percent = Annotated[float, Field(ge=0, le=100)]


def needs_lamps(key: str) -> InputError:
    return InputError.of(
        "key_needs_lamps",
        "{KEY:{key}} describes lamps, and the light comes from the sun.",
        'Set {KEY:source} = "lamps", or remove the key.',
        key=key,
    )


class LightSection(Section):
    source: Literal["sun", "lamps"] = described(
        say("Source of the light"), say("Under lamps, nothing is worked out from the sun or the clock."), default="sun"
    )
    incidence_deg: Annotated[Number, between(0, 80)] | None = described(
        say("Angle of the lamps"),
        say("Between their light and the collector's normal. If empty, the light falls square on."),
        "°",
        default=None,
    )
    uniformity_pct: _Percent | None = described(
        say("Unevenness of the light"),
        say(
            "How far the light at any place on the collector can be from its mean. If empty, {usual:g} % is assumed. "
            "A map of the light takes its place.",
            usual=USUAL_UNIFORMITY_PCT,
        ),
        "%",
        default=None,
    )
    longwave_pct: _Percent | None = described(
        say("Long-wave radiation of the lamps"),
        say(
            "The most that the hot lamps add to the room's own long-wave radiation, as a share of the irradiance. If "
            "empty, {usual:g} % is assumed.",
            usual=USUAL_LONGWAVE_PCT,
        ),
        "%",
        default=None,
    )
    diffuse_pct: Annotated[Number, between(0, 100)] | None = described(
        say("Diffuse share of the light"),
        say("The light that comes from the walls. If empty, {usual:g} % is assumed.", usual=USUAL_DIFFUSE_PCT),
        "%",
        default=None,
    )

    @model_validator(mode="after")
    def _describe_only_lamps(self) -> Self:
        if self.source == "sun" and (keys := sorted(self.model_fields_set - {"source"})):
            raise needs_lamps(keys[0])
        return self

    @property
    def angle_deg(self) -> float:
        return self.incidence_deg.value if self.incidence_deg else 0.0

    @property
    def diffuse_share(self) -> float:
        return (self.diffuse_pct.value if self.diffuse_pct else USUAL_DIFFUSE_PCT) / 100
