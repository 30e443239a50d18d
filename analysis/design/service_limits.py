"""Warns where a stagnating collector gets hotter than its materials can bear."""

import numpy as np

from analysis.collector.collector import Collector
from analysis.collector_models.hottel_whillier import HottelWhillierBliss
from analysis.uncertainty.measurement_function import Inputs
from daq.common.sentences import say

# The usual reference for stagnation, in still air.
_HOT_DAY = {"irradiance": 1000.0, "ambient": 30.0, "wind": 0.0, "incidence_deg": 0.0, "sky_below_air_k": 0.0}
_PARTS = {
    "cover": say("the cover"),
    "plate": say("the plate"),
    "tube": say("the tube"),
    "insulation": say("the insulation"),
}


def service_warnings(
    collector: Collector, solver: HottelWhillierBliss, x: Inputs, on_a_hot_day_only: bool = False
) -> list[str]:
    """Where stagnation passes a material's limit: in the weather of `x`, or else on a hot and still day.

    The tubes and the insulation's inner face are taken at the plate's temperature.
    """
    section = collector.construction
    limits_c = {part: limit for part in _PARTS if (limit := getattr(section, f"{part}_service_limit_c")) is not None}
    warnings: dict[str, str] = {}
    cases = [(say("in these conditions"), {}), (say("at 1000 W/m², in still air at 30 °C,"), _HOT_DAY)]
    for where, weather in cases[on_a_hot_day_only:]:
        state = solver.solve(collector, {**x, **weather}, stagnant=True)
        for part, limit_c in limits_c.items():
            if part == "cover" and not state.covers_c:
                warnings[part] = say("The cover's service limit is not checked: only the resistance model has a cover.")
            elif (hottest_c := np.max(state.covers_c[0] if part == "cover" else state.plate_c)) > limit_c:
                material = getattr(section, f"{part}_material")
                warnings.setdefault(
                    part,
                    say(
                        "With no flow {where} {part}{material} reaches {hottest:.0f} °C, past its service limit of "
                        "{limit:g} °C. Choose another material, or keep the collector from stagnating.",
                        where=where,
                        part=_PARTS[part],
                        material=f" ({material})" if material else "",
                        hottest=hottest_c,
                        limit=limit_c,
                    ),
                )
    return list(warnings.values())
