"""The faults that the emulator can plant, so that a class can practise finding them."""

import math
from dataclasses import dataclass
from typing import Self

from daq.bench.emulation import FAULT_SIZES, EmulationSection
from daq.bench.roles import Role
from daq.common.errors import InputError, suggest
from daq.parsing.text import parse_number

_SHADED = (0.55, 0.8)  # from and to, as shares of the run


@dataclass(frozen=True)
class PlantedFault:
    """A fault with its size, in the terms of a diagnosis. With no `key`, the bench is sound."""

    key: str | None = None
    size: float = math.nan

    @classmethod
    def of(cls, settings: EmulationSection) -> Self:
        if settings.fault is None:
            return cls()
        return cls(
            settings.fault, FAULT_SIZES[settings.fault].usual if settings.fault_size is None else settings.fault_size
        )

    def amount(self, key: str, sound: float) -> float:
        """The size of this kind of fault, or else what a sound bench has."""
        return self.size if key == self.key else sound

    def misread(self, role: Role, value: float) -> float:
        """What the first sensor of a role reads."""
        scale = {"flow": "flow_scale", "irradiance": "irradiance_scale"}.get(role, "")
        return value * self.amount(scale, 1.0) + (self.amount("probe_offset", 0.0) if role == "outlet" else 0.0)

    def light_share(self, share_of_the_run: float) -> float:
        """The share of the sunlight that reaches the absorber as it should."""
        shadow = self.amount("shading", 0.0) if _SHADED[0] <= share_of_the_run < _SHADED[1] else 0.0
        return self.amount("optics", 1.0) * (1 - shadow)


def with_fault(settings: EmulationSection, request: str) -> EmulationSection:
    """Plant the fault of a request such as "flow_scale" or "flow_scale=0.9"."""
    key, _, size = (part.strip() for part in request.partition("="))
    if key not in FAULT_SIZES:
        raise InputError.of("unknown_fault", "There is no fault '{fault}'.", suggest(key, FAULT_SIZES), fault=key)
    planted = settings.model_copy(update={"fault": key, "fault_size": parse_number(size) if size else None})
    planted.require_a_possible_fault()
    return planted
