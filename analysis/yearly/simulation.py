"""Simulates a collector hour by hour through a year, at its own tilt and at every other."""

from collections import ChainMap
from dataclasses import replace
from typing import cast

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector, Heat
from analysis.collector_models.valid_range import limit_text
from analysis.measurement.longwave import TYPICAL_HUMIDITY_PCT
from analysis.uncertainty.measurement_function import Inputs
from analysis.yearly.results import AbsorberSurface, BestTilts, ByTilt, Month, YieldAlternative
from analysis.yearly.setup import YearSetup
from model import annual
from model.annual import GJ_PER_WH, SEASONS, TILTS_DEG, Totals
from model.base import Array, Values
from model.climate import MONTH_OF_DAY, Weather
from model.defaults import Criterion
from model.optics import Sunlight

SURFACE_EMITTANCES = {"normal": 0.95, "selective": 0.10}  # those of Neumann and others
NOTABLE_SHARE = 0.05  # of the heat
_TILTS_AT_ONCE = 4  # so that the arrays stay in the processor's cache
_MANY_HOURS = 10_000  # of daylight: over two years
_COARSE_STEP = 5  # tilts; a spline through these moves a year's heat by under 0.1 %
_SCAN_TOLERANCE_K = 0.05  # on the plate; it moves the heat by under 0.01 %


def overlaid(x: Inputs, changes: dict[str, Values]) -> Inputs:
    """Lay these changes over `x`. A merged copy would read every input, and each would then be differentiated."""
    return ChainMap(changes, cast("dict[str, Values]", x))


def shares_outside_range(collector: Collector, hours: Heat, weight: Values = 1.0) -> dict[str, float]:
    """The share of the heat that comes from outside the valid range, by the reason in words, where it is notable."""
    heat_wh_m2 = weight * hours.useful_w_m2
    shares = {key: float((heat_wh_m2 * outside).sum() / heat_wh_m2.sum()) for key, outside in hours.limits.items()}
    return {limit_text(collector, key): share for key, share in shares.items() if share > NOTABLE_SHARE}


class YearSimulation:
    """Runs a collector through a year. `daylight` is the weather of the hours with any light."""

    def __init__(self, setup: YearSetup, daylight: Weather) -> None:
        self._site, self._collector, self._sky_model = setup.site, setup.collector, setup.sky_model
        self._daylight = daylight
        self._gj_per_wh_m2 = GJ_PER_WH * float(setup.inputs.values["area_m2"])

    def run(self, x: Inputs, weather: Weather) -> tuple[Sunlight, Heat]:
        """Find each hour's light and heat on the collector's own mount, which may track the sun."""
        mount, sun_deg = self._collector.section, (weather.zenith_deg, weather.sun_azimuth_deg)
        tilt_deg, azimuth_deg = mount.orientation_deg(*sun_deg, rest_deg=(x["tilt_deg"], x["azimuth_deg"]))
        turned = overlaid(x, {"tilt_deg": tilt_deg, "azimuth_deg": azimuth_deg})
        return self._run_facing(turned, weather, 1e-7)

    def _run_facing(self, x: Inputs, weather: Weather, tolerance_k: float) -> tuple[Sunlight, Heat]:
        light = weather.on_plane(x["tilt_deg"], x["azimuth_deg"], x["ground_reflectance"], self._sky_model)
        hourly = {
            "irradiance": light.total_w_m2,
            "incidence_deg": light.incidence_deg,
            "ambient": weather.ambient_c,
            "wind": weather.wind_m_s,
            "cloudiness": np.clip(weather.diffuse_w_m2 / np.maximum(weather.horizontal_w_m2, 1.0), 0, 1),
        }
        if np.isfinite(weather.humidity_pct).any():
            hourly["humidity"] = np.nan_to_num(weather.humidity_pct, nan=TYPICAL_HUMIDITY_PCT)
        heat = self._collector.heat(overlaid(x, hourly), light, tolerance_k)
        return light, replace(heat, useful_w_m2=annual.pumped_w_m2(heat.useful_w_m2, hourly["irradiance"]))

    def totals(self, x: Inputs) -> dict[str, Values]:
        weather = self._site.weather(x)
        daylight = weather.during(weather.sunlit)
        light, hours = self.run(x, daylight)
        heat_wh_m2, irradiation_wh_m2 = hours.useful_w_m2 @ daylight.weight, light.total_w_m2 @ daylight.weight
        totals: dict[str, Values] = {
            "heat_gj": heat_wh_m2 * x["area_m2"] * GJ_PER_WH,
            "heat_kwh": heat_wh_m2 * x["area_m2"] / 1e3,
            "efficiency": heat_wh_m2 / (irradiation_wh_m2 or np.nan),
            "irradiation_kwh_m2": irradiation_wh_m2 / 1e3,
        }
        if hours.absorbed_w_m2 is not None:
            totals["absorbed_gj"] = hours.absorbed_w_m2 @ daylight.weight * x["area_m2"] * GJ_PER_WH
        return totals

    def at_every_tilt(self, x: Inputs) -> dict[str, Totals]:
        """The totals of the year, of its seasons and of its months, on a fixed mount."""
        daylight, heat, irradiation = self._daylight, [], []
        many = daylight.day.size > _MANY_HOURS
        tilts_deg = TILTS_DEG[:: _COARSE_STEP if many else 1]
        for some_deg in np.array_split(tilts_deg[:, None], tilts_deg.size // (1 if many else _TILTS_AT_ONCE)):
            light, hours = self._run_facing({**x, "tilt_deg": some_deg}, daylight, _SCAN_TOLERANCE_K)
            heat.append(hours.useful_w_m2)
            irradiation.append(light.total_w_m2)
        hourly = Totals(np.concatenate(heat), np.concatenate(irradiation))
        periods = {
            "fixed": daylight.sunlit[None],
            "seasonal": annual.seasons(daylight.day, self._site.latitude_deg),
            "monthly": annual.months(daylight),
        }
        scan = {name: hourly.over(hours * daylight.weight) for name, hours in periods.items()}
        return {name: totals.between(tilts_deg) for name, totals in scan.items()} if many else scan

    def without_incomplete_periods(self, scan: dict[str, Totals]) -> dict[str, Totals]:
        """Set the totals to NaN for the year, and for each season or month that the weather does not cover."""
        lacking = ~np.isin(MONTH_OF_DAY, self._site.months)
        incomplete = {
            "fixed": np.array([True]),
            "seasonal": (annual.seasons(np.arange(1, 366), self._site.latitude_deg) & lacking).any(axis=1),
            "monthly": ~np.isin(np.arange(1, 13), self._site.months),
        }
        return {name: totals.without(np.asarray(incomplete[name])) for name, totals in scan.items()}

    def best_tilts(self, scan: dict[str, Totals], criterion: Criterion) -> BestTilts:
        (year,), seasonal, monthly = (totals.best_tilts_deg(criterion) for totals in scan.values())
        return BestTilts(year, dict(zip(SEASONS, seasonal, strict=True)), monthly)

    def adjusting(self, scan: dict[str, Totals], criterion: Criterion) -> dict[str, YieldAlternative]:
        sums = {name: totals.at_best(criterion) for name, totals in scan.items()}
        return {name: self._alternative(*pair, sums["fixed"][0]) for name, pair in sums.items()}

    def surfaces(self, x: Inputs, own: dict[str, Totals], criterion: Criterion) -> dict[str, AbsorberSurface]:
        """The same collector with another emittance alone, each at its own best fixed tilt."""
        scans = {
            name: own if emittance == x["plate_emittance"] else self.at_every_tilt({**x, "plate_emittance": emittance})
            for name, emittance in SURFACE_EMITTANCES.items()
        }
        normal_wh_m2, _ = scans["normal"]["fixed"].at_best(criterion)
        surfaces = {}
        for name, scan in scans.items():
            (tilt_deg,) = scan["fixed"].best_tilts_deg(criterion)
            surfaces[name] = AbsorberSurface(
                **vars(self._alternative(*scan["fixed"].at_best(criterion), normal_wh_m2)),
                plate_emittance=SURFACE_EMITTANCES[name],
                best_tilt_deg=tilt_deg,
                monthly_heat_gj=scan["monthly"].heat[tilt_deg or 0] * self._gj_per_wh_m2,
            )
        return surfaces

    def by_tilt(self, scan: dict[str, Totals]) -> ByTilt:
        def columns(key: str, scale: float) -> dict[str, Array]:
            table = np.hstack([getattr(scan[name], key) for name in ("fixed", "seasonal")])
            return dict(zip(("year", *SEASONS), scale * table.T, strict=True))

        heat = columns("heat", self._gj_per_wh_m2)
        return ByTilt(TILTS_DEG, heat, columns("efficiency", 1), columns("irradiation", 1e-3))

    def months(self, hourly: pd.DataFrame) -> list[Month]:
        months = []
        for month, hours in hourly.groupby("month"):
            sums = hours.assign(pumped=hours["useful_w_m2"] > 0).mul(hours["weight"], axis=0).sum()
            heat = self._alternative(sums["useful_w_m2"], sums["irradiance_w_m2"], 0)
            absorbed_gj = float(sums["absorbed_w_m2"] * self._gj_per_wh_m2) if "absorbed_w_m2" in sums else None
            irradiation, pumped = float(sums["irradiance_w_m2"] / 1e3), round(sums["pumped"])
            months.append(Month(int(month), irradiation, absorbed_gj, heat.useful_heat_gj, heat.efficiency, pumped))
        return months

    def _alternative(self, heat_wh_m2: float, irradiation_wh_m2: float, against_wh_m2: float) -> YieldAlternative:
        return YieldAlternative(
            float(heat_wh_m2 * self._gj_per_wh_m2),
            float(heat_wh_m2 / irradiation_wh_m2) if irradiation_wh_m2 else None,
            heat_wh_m2 / against_wh_m2 - 1 if against_wh_m2 else None,
        )
