"""A year's yield hour by hour, and the same year at every tilt."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.design import traits
from analysis.design.variables import AZIMUTH, GROUND, VARIABLES
from analysis.inputs import InputSet
from analysis.uncertainty.gum import Inputs
from analysis.yearly import collectors, sites
from analysis.yearly.collectors import Built, Hours, YearlyCollector
from analysis.yearly.curve_file import MeasuredCurve
from analysis.yearly.results import Alternative, AnnualYield, BestTilts, ByTilt, Month, Surface, YearSettings
from analysis.yearly.sites import YearlySite
from daq.bench import Bench
from daq.errors import InputError, suggest
from daq.weather_file import WeatherFile
from model import annual
from model.annual import CRITERIA, SEASONS, TILTS_DEG, Criterion, Totals
from model.base import Array, Mask, Values
from model.climate import MONTH_OF_DAY, Weather
from model.optics import Sunlight
from model.sky import GROUND_REFLECTANCE

DEFAULT_INLET_C = 40.0
DEFAULT_FLOW_KG_S_M2 = 0.02
SURFACE_EMITTANCES = {"normal": 0.95, "selective": 0.10}  # those of Neumann and others
_GJ_PER_WH = 3.6e-6
_TILTS_AT_ONCE = 4  # so that the arrays stay in the processor's cache
_SCAN_TOLERANCE_K = 0.05  # on the plate; it moves the heat by under 0.01 %
_NOTABLE_SHARE = 0.05


def annual_yield(
    bench: Bench, settings: YearSettings, file: WeatherFile | None, curve: MeasuredCurve | None
) -> AnnualYield:
    criterion = _criterion(settings.best_by)
    if curve and settings.model:
        raise InputError("The collector is given twice. Keep either --curve or --model.")
    bench = collectors.for_a_curve(bench, curve) if curve else bench
    inputs, read = InputSet(bench), set[str]()
    defaults = _set_conditions(inputs, settings)
    site = sites.from_file(bench, file) if file else sites.from_monthly_means(bench, inputs)
    x = inputs.values
    weather = site.weather(x)
    if curve:
        collector = collectors.from_curve(bench, inputs, curve)
    else:
        has_wind = bool(np.isfinite(weather.wind_m_s).all())
        collector = collectors.from_bench(bench, inputs, settings.model, has_wind)

    year = _Year(site, collector, weather.during(weather.sunlit), float(x["area_m2"]))
    totals = traits.quantities(year.totals, x, inputs.sources, read)
    heat, heat_kwh, irradiation = totals["heat_gj"], totals["heat_kwh"], totals["irradiation_kwh_m2"]
    assert heat and heat_kwh and irradiation, "only an efficiency can be undefined"
    light, hours = year.run(x, weather)
    hourly = _hourly_table(weather, light, hours)
    scan = year.at_every_tilt(x)
    best = {name: year.best_tilts(scan, name) for name in CRITERIA}
    conditions = {"area_m2": "area_m2", "tilt_deg": "tilt_deg", "azimuth_deg": "azimuth_deg", "inlet_c": "inlet"}
    conditions |= {"flow_kg_s": "flow", "ground_reflectance": "ground_reflectance"}
    replaced = curve.parameters.keys() | {"area_m2"} if curve else set()
    return AnnualYield(
        collector=bench.collector.name,
        site=bench.site.name,
        model=collector.name,
        model_title=collector.title,
        weather=site.description,
        emulated=bool(curve and curve.emulated),
        conditions={"latitude_deg": site.latitude_deg} | {key: float(x[name]) for key, name in conditions.items()},
        useful_heat_gj=heat,
        useful_heat_kwh=heat_kwh,
        absorbed_gj=totals.get("absorbed_gj"),
        efficiency=totals["efficiency"],
        irradiation_kwh_m2=irradiation,
        pump_hours=int(np.count_nonzero(hours.useful_w_m2)),
        monthly=year.months(hourly),
        best_by=criterion,
        best_tilt_deg=best[criterion],
        best_tilt_deg_by={str(name): tilts for name, tilts in best.items()},
        adjusting=year.adjusting(scan, criterion),
        surfaces=year.surfaces(x, scan, criterion) if isinstance(collector, Built) else {},
        by_tilt=year.by_tilt(scan),
        warnings=[
            *site.warnings,
            *sites.facing_warnings(site.latitude_deg, float(x["azimuth_deg"])),
            *site.cautions_at(totals["efficiency"]),
            *collector.warnings,
            *_range_warnings(collector, hours, x["inlet"] < weather.ambient_c),
        ],
        assumptions=[
            *defaults,
            "The inlet is the same all year, all the heat is used, and the pump runs only in daylight, while the "
            "collector gains heat. The sky is isotropic, and nothing shades or soils the collector.",
            *site.assumptions,
            *collector.assumptions,
        ],
        exact=[
            *dict.fromkeys(inputs.exact(read - replaced)),
            *(["the weather file"] if file else []),
            "the inlet and the flow",
            "the models' own correlations",
        ],
        hourly=hourly,
        efficiency_by_tilt_and_month=scan["monthly"].efficiency,
    )


class _Year:
    """One collector in one place. `daylight` is the weather of the hours with any light."""

    def __init__(self, site: YearlySite, collector: YearlyCollector, daylight: Weather, area_m2: float) -> None:
        self._site, self._collector, self._daylight = site, collector, daylight
        self._gj_per_wh_m2 = _GJ_PER_WH * area_m2

    def run(self, x: Inputs, weather: Weather, tolerance_k: float = 1e-7) -> tuple[Sunlight, Hours]:
        light = weather.on_plane(x["tilt_deg"], x["azimuth_deg"], x["ground_reflectance"])
        return light, self._collector.run(x, weather, light, tolerance_k)

    def totals(self, x: Inputs) -> dict[str, Values]:
        weather = self._site.weather(x)
        light, hours = self.run(x, weather.during(weather.sunlit))
        heat_wh_m2, irradiation_wh_m2 = float(hours.useful_w_m2.sum()), float(np.sum(light.total_w_m2))
        totals = {
            "heat_gj": heat_wh_m2 * x["area_m2"] * _GJ_PER_WH,
            "heat_kwh": heat_wh_m2 * x["area_m2"] / 1e3,
            "efficiency": heat_wh_m2 / (irradiation_wh_m2 or np.nan),
            "irradiation_kwh_m2": irradiation_wh_m2 / 1e3,
        }
        if hours.absorbed_w_m2 is not None:
            totals["absorbed_gj"] = hours.absorbed_w_m2.sum() * x["area_m2"] * _GJ_PER_WH
        return totals

    def at_every_tilt(self, x: Inputs) -> dict[str, Totals]:
        """The totals of the year, of its seasons and of its months."""
        heat, irradiation = [], []
        for tilts_deg in np.array_split(TILTS_DEG[:, None], TILTS_DEG.size // _TILTS_AT_ONCE):
            light, hours = self.run({**x, "tilt_deg": tilts_deg}, self._daylight, _SCAN_TOLERANCE_K)
            heat.append(hours.useful_w_m2)
            irradiation.append(light.total_w_m2)
        hourly = Totals(np.concatenate(heat), np.concatenate(irradiation))
        return {
            "fixed": hourly.over(self._daylight.sunlit[None]),
            "seasonal": hourly.over(annual.seasons(self._daylight, self._site.latitude_deg)),
            "monthly": hourly.over(annual.months(self._daylight)),
        }

    def best_tilts(self, scan: dict[str, Totals], criterion: Criterion) -> BestTilts:
        (year,), seasonal, monthly = (totals.best_tilts_deg(criterion) for totals in scan.values())
        return BestTilts(year, dict(zip(SEASONS, seasonal, strict=True)), monthly)

    def adjusting(self, scan: dict[str, Totals], criterion: Criterion) -> dict[str, Alternative]:
        sums = {name: totals.at_best(criterion) for name, totals in scan.items()}
        return {name: self._alternative(*pair, sums["fixed"][0]) for name, pair in sums.items()}

    def surfaces(self, x: Inputs, own: dict[str, Totals], criterion: Criterion) -> dict[str, Surface]:
        """The same collector with another emittance alone, each at its own best fixed tilt."""
        scans = {
            name: own if emittance == x["plate_emittance"] else self.at_every_tilt({**x, "plate_emittance": emittance})
            for name, emittance in SURFACE_EMITTANCES.items()
        }
        normal_wh_m2, _ = scans["normal"]["fixed"].at_best(criterion)
        surfaces = {}
        for name, scan in scans.items():
            (tilt_deg,) = scan["fixed"].best_tilts_deg(criterion)
            surfaces[name] = Surface(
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
            sums = hours.sum()
            heat = self._alternative(sums["useful_w_m2"], sums["irradiance_w_m2"], 0)
            absorbed_gj = float(sums["absorbed_w_m2"] * self._gj_per_wh_m2) if "absorbed_w_m2" in sums else None
            irradiation, pumped = float(sums["irradiance_w_m2"] / 1e3), int((hours["useful_w_m2"] > 0).sum())
            months.append(Month(int(month), irradiation, absorbed_gj, heat.useful_heat_gj, heat.efficiency, pumped))
        return months

    def _alternative(self, heat_wh_m2: float, irradiation_wh_m2: float, against_wh_m2: float) -> Alternative:
        return Alternative(
            float(heat_wh_m2 * self._gj_per_wh_m2),
            float(heat_wh_m2 / irradiation_wh_m2) if irradiation_wh_m2 else None,
            heat_wh_m2 / against_wh_m2 - 1 if against_wh_m2 else None,
        )


def _criterion(name: str | None) -> Criterion:
    for criterion in CRITERIA:
        if criterion == (name or "heat"):
            return criterion
    raise InputError(f"The best tilt cannot be chosen by '{name}'. {suggest(str(name), CRITERIA)}")


def _set_conditions(inputs: InputSet, settings: YearSettings) -> list[str]:
    """Put the settings among the inputs, and say which defaults stand in for absent ones."""
    x, notes = inputs.values, []
    for variable in (VARIABLES["inlet"], replace(VARIABLES["flow"], low=1e-6), VARIABLES["tilt"], AZIMUTH, GROUND):
        if (value := getattr(settings, variable.key)) is not None:
            x[variable.input] = variable.checked(value)
    for name, value, words in (
        ("inlet", DEFAULT_INLET_C, f"The inlet is at {DEFAULT_INLET_C:g} °C (--inlet)."),
        ("flow", DEFAULT_FLOW_KG_S_M2 * x["area_m2"], f"The flow is {DEFAULT_FLOW_KG_S_M2:g} kg/(s m²) (--flow)."),
        (
            "ground_reflectance",
            GROUND_REFLECTANCE,
            f"The ground reflects {GROUND_REFLECTANCE:g} (--ground-reflectance).",
        ),
    ):
        if name not in x:
            x[name] = value
            notes.append(words)
    return notes + ([] if settings.best_by else ["The best tilt is chosen by useful heat (--best-by)."])


def _hourly_table(weather: Weather, light: Sunlight, hours: Hours) -> pd.DataFrame:
    irradiance_w_m2 = light.total_w_m2
    columns = {
        "month": weather.month,
        "day": weather.day - np.searchsorted(MONTH_OF_DAY, weather.month),
        "hour": weather.hour,
        "ambient_c": weather.ambient_c,
        "wind_m_s": weather.wind_m_s,
        "horizontal_w_m2": weather.horizontal_w_m2,
        "incidence_deg": light.incidence_deg,
        "beam_w_m2": light.beam_w_m2,
        "irradiance_w_m2": irradiance_w_m2,
        "absorbed_w_m2": hours.absorbed_w_m2,
        "useful_w_m2": hours.useful_w_m2,
        "efficiency": hours.useful_w_m2 / np.where(np.greater(irradiance_w_m2, 0), irradiance_w_m2, np.nan),
    }
    return pd.DataFrame({key: column for key, column in columns.items() if column is not None})


def _range_warnings(collector: YearlyCollector, hours: Hours, below_air: Mask) -> list[str]:
    """An hour outside the model's range matters as far as it gives heat."""
    if not (total := hours.useful_w_m2.sum()):
        return ["At this tilt the collector never gains heat, so the pump never runs. Check --inlet, and the weather."]
    shares = {why: (hours.useful_w_m2 * outside).sum() / total for why, outside in hours.limits.items()}
    warnings = [
        f"The {collector.title} is outside its range for {100 * share:.0f} % of the heat: {why}."
        for why, share in shares.items()
        if share > _NOTABLE_SHARE
    ]
    if (share := hours.useful_w_m2[below_air].sum() / total) > _NOTABLE_SHARE:
        warnings.append(
            f"The inlet is colder than the air for {100 * share:.0f} % of the heat. The air's warmth then counts as "
            "gain, so the best tilt by efficiency may be one that catches little sun."
        )
    return warnings
