"""A collector's effective heat capacity, estimated from the sizes of its parts.

Each part counts by how closely it follows the fluid: the absorber and the fluid itself in full, the insulation
by half, and the covers a little. The weights are those that secondary sources give for ISO 9806's calculated capacity.
"""

import math

import numpy as np

# Conductivity in W/(m K) against ρ·c in J/(m³ K): usual handbook values for polymers, steel, aluminium and copper.
_SOLIDS = {0.3: 1.8e6, 15.0: 3.8e6, 237.0: 2.44e6, 401.0: 3.44e6}
_INSULATION_J_M3K = 40 * 1000  # wool or foam
_COVER_J_M2K = 0.07 * 7500  # 3.5 mm of glass, at a weight of 0.01·a1
_HEADERS_M3_M2 = 3e-4  # two pipes of 20 mm across a collector 2 m long


def solid_j_m3k(conductivity_w_mk: float) -> float:
    """ρ·c of the usual absorber material whose conductivity is nearest."""
    return _SOLIDS[min(_SOLIDS, key=lambda known: abs(np.log(known / conductivity_w_mk)))]


def effective_capacity_j_m2k(
    *,
    plate_thickness_mm: float,
    plate_conductivity_w_mk: float,
    tube_conductivity_w_mk: float,
    tube_spacing_mm: float,
    tube_inner_diameter_mm: float,
    tube_outer_diameter_mm: float,
    back_insulation_mm: float,
    covers: int,
    fluid_j_m3k: float,
) -> float:
    """For each m² of a sheet-and-tube absorber."""
    bore_m3_m2, tube_m3_m2 = (
        math.pi / 4 * diameter_mm**2 / tube_spacing_mm / 1e3
        for diameter_mm in (tube_inner_diameter_mm, tube_outer_diameter_mm)
    )
    return (
        plate_thickness_mm / 1e3 * solid_j_m3k(plate_conductivity_w_mk)
        + (tube_m3_m2 - bore_m3_m2) * solid_j_m3k(tube_conductivity_w_mk)
        + (bore_m3_m2 + _HEADERS_M3_M2) * fluid_j_m3k
        + 0.5 * back_insulation_mm / 1e3 * _INSULATION_J_M3K
        + covers**2 * _COVER_J_M2K
    )
