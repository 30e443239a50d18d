"""Typical materials, as values for the bench file's keys. docs/reference/materials.md gives the source of each value.

A maker's data sheet is better than any of these.
"""

from typing import TypeAlias

Properties: TypeAlias = dict[str, float]


def _cover(index: float, extinction: float, infrared: float, limit_c: float | None = None) -> Properties:
    return {
        "cover_refractive_index": index,
        "cover_extinction_per_m": extinction,
        "cover_infrared_transmittance": infrared,
        # Each is taken to reflect as much infrared as glass does.
        "cover_emittance": round(0.88 - infrared, 2),
        **_limit("cover", limit_c),
    }


def _limit(part: str, limit_c: float | None) -> Properties:
    return {} if limit_c is None else {f"{part}_service_limit_c": limit_c}


def _conductors(part: str, table: dict[str, tuple[float, float | None]]) -> dict[str, Properties]:
    return {name: {f"{part}_conductivity_w_mk": k, **_limit(part, limit_c)} for name, (k, limit_c) in table.items()}


# Conductivity in W/(m K), and the temperature in °C that it bears for long.
_ABSORBERS: dict[str, tuple[float, float | None]] = {
    "copper": (385, None),
    "aluminium": (237, None),
    "stainless steel": (15, None),
    "filled polyethylene": (1.6, 75),
    "hdpe": (0.52, 75),
    "ldpe": (0.33, 70),
    "polypropylene": (0.22, 100),
    "pvc": (0.17, 60),
}
_INSULATION: dict[str, tuple[float, float | None]] = {
    "glass wool": (0.040, 250),
    "rock wool": (0.040, 760),
    "polyurethane": (0.025, 120),
    "polystyrene": (0.036, 75),
}

# By the key that names the material.
MATERIALS: dict[str, dict[str, Properties]] = {
    "cover_material": {
        "low-iron glass": _cover(1.526, 4, 0),
        "window glass": _cover(1.526, 32, 0),
        "acrylic": _cover(1.49, 8, 0.02, 90),
        "polycarbonate": _cover(1.59, 15, 0.10, 135),
        "fep film": _cover(1.34, 200, 0.25, 200),
        "polyester film": _cover(1.64, 200, 0.20, 105),
        "polyethylene film": _cover(1.51, 400, 0.80, 70),
    },
    "coating": {
        "black paint": {"plate_absorptance": 0.95, "plate_emittance": 0.86},
        "selective": {"plate_absorptance": 0.95, "plate_emittance": 0.16},
        "highly selective": {"plate_absorptance": 0.95, "plate_emittance": 0.04},
    },
    "plate_material": _conductors("plate", _ABSORBERS),
    "tube_material": _conductors("tube", _ABSORBERS),
    "insulation_material": _conductors("insulation", _INSULATION),
}
