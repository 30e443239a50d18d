"""Finds the inputs that a model requires, and that the bench file or the data does not give."""

from collections.abc import Container, Sequence

from analysis.collector.collector import Collector
from daq.bench.collector import ConstructionSection
from daq.bench.rating import RatingSection
from daq.bench.roles import ROLES
from daq.common.sentences import say

_WEATHER = {"ambient": say("an ambient channel"), "wind": say("a wind channel, or {KEY:wind_m_s} under {SECTION:site}")}


def missing_inputs(collector: Collector, required: Sequence[str], available: Container[str]) -> list[str]:
    """Name what is `required` and not given: channel roles, and keys of the construction and the rating."""
    construction, rating = collector.construction, collector.section.rating
    construction_keys, rating_keys = (
        [key for key in dict.fromkeys(required) if key in kind.model_fields and getattr(section, key, None) is None]
        for kind, section in ((ConstructionSection, construction), (RatingSection, rating))
    )
    missing = []
    if construction_keys:
        keys = say("{KEY:{keys}} under {SECTION:collector.construction}", keys=", ".join(construction_keys))
        missing.append(keys if construction else say("the section {SECTION:collector.construction} of the bench file"))
    if rating_keys:
        keys = say("{KEY:{keys}} under {SECTION:collector.rating}", keys=", ".join(rating_keys))
        missing.append(keys if rating else say("the section {SECTION:collector.rating} of the bench file"))
    roles = [role for role in required if role in ROLES and role not in available]
    return missing + [_WEATHER.get(role) or say("a channel with the role {role}", role=role) for role in roles]


def is_known_input(name: str) -> bool:
    return name in ROLES or name in ConstructionSection.model_fields or name in RatingSection.model_fields
