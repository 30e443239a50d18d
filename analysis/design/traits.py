"""What a construction implies beyond one operating point: its curve, its optics, and whether it survives."""

from dataclasses import dataclass

import numpy as np

from analysis import measurement
from analysis.measurement import DIM_W_M2
from analysis.quantity import Quantity
from analysis.uncertainty.gum import Function, Inputs, Source, budget_of_mean, expanded_by_sample, linearise
from daq.bench import Bench
from daq.wording import say
from model import optics, rating
from model.base import Array, Values
from model.collector import ModelName

_CURVE_POINTS = 9
_CURVE_SPAN_K = 70.0
# The usual reference for stagnation, in still air.
_HOT_DAY = {"irradiance": 1000.0, "ambient": 30.0, "wind": 0.0, "incidence_deg": 0.0, "sky_below_air_k": 0.0}
_PARTS = {
    "cover": say("the cover"),
    "plate": say("the plate"),
    "tube": say("the tube"),
    "insulation": say("the insulation"),
}


@dataclass(frozen=True)
class EfficiencyCurve:
    """Against (T_m − T_a)/G, with T_m the mean of inlet and outlet; and η0, a1 and a2 fitted to those points."""

    parameters: dict[str, Quantity]
    reduced_temperature_m2k_w: Array
    efficiency: Array
    U: Array


@dataclass(frozen=True)
class TauAlpha:
    """(τα) for a beam at each incidence, and for the sky and the ground at the collector's tilt."""

    incidence_deg: Array
    beam: Array
    sky: float
    ground: float


def quantities(function: Function, x: Inputs, sources: list[Source], read: set[str]) -> dict[str, Quantity | None]:
    """Each result of a function of single values, with its uncertainty; None where it is undefined."""
    return {
        key: budget_of_mean(result, sources).quantity if np.isfinite(result.values).all() else None
        for key, result in linearise(function, x, sources, read).items()
    }


def efficiency_curve(bench: Bench, name: ModelName, x: Inputs, sources: list[Source]) -> EfficiencyCurve | None:
    """What a steady test would find in this weather and at this flow. There is none without sun or flow."""
    reach_k = float(measurement.solve_model(bench, name, x, stagnant=True).plate_c - x["ambient"])
    if x["irradiance"] < DIM_W_M2 or x["flow"] <= 0 or reach_k < 5:
        return None
    excess_k = np.linspace(0, min(_CURVE_SPAN_K, 0.9 * reach_k), _CURVE_POINTS)

    def points(x: Inputs) -> dict[str, Values]:
        x = {**x, "inlet": x["ambient"] + excess_k}
        state = measurement.solve_model(bench, name, x)
        mean_excess_k = (x["inlet"] + state.outlet_c) / 2 - x["ambient"]
        return {"excess_k": mean_excess_k, "efficiency": state.useful_w_m2 / x["irradiance"]}

    def fitted(x: Inputs) -> dict[str, Values]:
        curve = points(x)
        losses = [-rating.heat_loss_w_m2(a1, a2, 0, curve["excess_k"]) / x["irradiance"] for a1, a2 in np.eye(2)]
        terms = np.column_stack([np.ones(_CURVE_POINTS), *losses])
        return dict(zip(("eta0", "a1", "a2"), np.linalg.lstsq(terms, curve["efficiency"])[0], strict=True))

    along = linearise(points, x, sources)
    return EfficiencyCurve(
        {key: budget_of_mean(result, sources).quantity for key, result in linearise(fitted, x, sources).items()},
        along["excess_k"].values / x["irradiance"],
        along["efficiency"].values,
        expanded_by_sample(along["efficiency"], sources),
    )


def tau_alpha(bench: Bench, x: Inputs) -> TauAlpha | None:
    built = measurement.optics(bench, x)
    if built is None:
        return None
    angles_deg = np.arange(0.0, 91, 2)
    diffuse_deg = (optics.sky_incidence_deg(x["tilt_deg"]), optics.ground_incidence_deg(x["tilt_deg"]))
    return TauAlpha(angles_deg, built.tau_alpha(angles_deg), *(float(built.tau_alpha(a)) for a in diffuse_deg))


def service_warnings(bench: Bench, name: ModelName, x: Inputs, on_a_hot_day_only: bool = False) -> list[str]:
    """Where stagnation passes a material's limit: in the weather of `x`, or else on a hot and still day.

    The tubes and the insulation's inner face are taken at the plate's temperature.
    """
    section = bench.collector.construction
    limits_c = {part: limit for part in _PARTS if (limit := getattr(section, f"{part}_service_limit_c")) is not None}
    warnings: dict[str, str] = {}
    cases = [(say("in these conditions"), {}), (say("at 1000 W/m², in still air at 30 °C,"), _HOT_DAY)]
    for where, weather in cases[on_a_hot_day_only:]:
        state = measurement.solve_model(bench, name, {**x, **weather}, stagnant=True)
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
