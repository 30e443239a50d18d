"""The title and the unit of each key of the bench file, for a text that should not print the key."""

from functools import cache

from daq.bench.collector import CollectorSection, ConstructionSection
from daq.bench.fluid import FluidSection
from daq.bench.light import LightSection
from daq.bench.profile import ProfileSection
from daq.bench.rating import RatingSection
from daq.bench.schema import Bench
from daq.bench.section import Section
from daq.bench.site import ClimateSection, SiteSection
from daq.bench.tank import TankSection

_SECTIONS: tuple[type[Section], ...] = (
    CollectorSection,
    ConstructionSection,
    RatingSection,
    SiteSection,
    ClimateSection,
    FluidSection,
    ProfileSection,
    Bench,
    TankSection,
    LightSection,
)


@cache
def key_titles() -> dict[str, str]:
    """Each key's own title. Where two sections have the same key, the first one's."""
    return {
        key: field.title or key.replace("_", " ")
        for section in reversed(_SECTIONS)
        for key, field in section.model_fields.items()
    }


def key_unit(key: str) -> str:
    extra = next(section.model_fields[key] for section in _SECTIONS if key in section.model_fields).json_schema_extra
    return str(extra.get("unit", "")) if isinstance(extra, dict) else ""
