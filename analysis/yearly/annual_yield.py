"""Runs the steps of `annual` on a bench file and its weather, and builds the `AnnualYield`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.collector_models.valid_range import RANGE_LIMITS
from analysis.design.variables import AZIMUTH, GROUND, VARIABLES, facing_warnings
from analysis.measurement.inputs import InputSet
from analysis.uncertainty.gum import quantities_of
from analysis.yearly import collectors, site_weather
from analysis.yearly.collectors import HourlyHeat, ModelledCollector, YearlyCollector
from analysis.yearly.curve_file import MeasuredCurve
from analysis.yearly.results import AnnualYield, YearSettings
from analysis.yearly.simulation import YearSimulation
from daq.bench import Bench
from daq.common.errors import InputError, suggest
from daq.importers.weather_file import WeatherFile
from daq.translation.sentences import say
from model.annual import CRITERIA, Criterion
from model.base import Mask
from model.climate import MONTH_OF_DAY, Weather
from model.optics import Sunlight
from model.sky import GROUND_REFLECTANCE

DEFAULT_INLET_C = 40.0
DEFAULT_FLOW_KG_S_M2 = 0.02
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
    site = site_weather.from_file(bench, file) if file else site_weather.from_monthly_means(bench, inputs)
    x = inputs.values
    weather = site.weather(x)
    if curve:
        collector = collectors.from_curve(bench, inputs, curve)
    else:
        has_wind = bool(np.isfinite(weather.wind_m_s).all())
        collector = collectors.from_bench(bench, inputs, settings.model, has_wind)

    year = YearSimulation(site, collector, weather.during(weather.sunlit), float(x["area_m2"]))
    totals = quantities_of(year.totals, x, inputs.sources, read)
    heat, heat_kwh, irradiation = totals["heat_gj"], totals["heat_kwh"], totals["irradiation_kwh_m2"]
    assert heat and heat_kwh and irradiation, "only an efficiency can be undefined"
    light, hours = year.run(x, weather)
    hourly = _hourly_table(weather, light, hours)
    scan = year.at_every_tilt(x)
    best = {name: year.best_tilts(scan, name) for name in CRITERIA}
    conditions = {"area_m2": "area_m2", "tilt_deg": "tilt_deg", "azimuth_deg": "azimuth_deg", "inlet_c": "inlet"}
    conditions |= {"flow_kg_s": "flow", "ground_reflectance": "ground_reflectance"}
    has_plate = isinstance(collector, ModelledCollector) and collector.model.plate_solver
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
        surfaces=year.surfaces(x, scan, criterion) if has_plate else {},
        by_tilt=year.by_tilt(scan),
        warnings=[
            *site.warnings,
            *facing_warnings(site.latitude_deg, float(x["azimuth_deg"])),
            *site.warnings_at(totals["efficiency"]),
            *collector.warnings,
            *_range_warnings(collector, hours, x["inlet"] < weather.ambient_c),
        ],
        assumptions=[
            *defaults,
            say(
                "The inlet is the same all year, all the heat is used, and the pump runs only in daylight, while the "
                "collector gains heat. The sky is isotropic, and nothing shades or soils the collector."
            ),
            *site.assumptions,
            *collector.assumptions,
        ],
        exact=[
            *dict.fromkeys(inputs.exact(read - replaced)),
            *([say("the weather file")] if file else []),
            say("the inlet and the flow"),
            say("the models' own correlations"),
        ],
        hourly=hourly,
        efficiency_by_tilt_and_month=scan["monthly"].efficiency,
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
        ("inlet", DEFAULT_INLET_C, say("The inlet is at {inlet_c:g} °C (--inlet).", inlet_c=DEFAULT_INLET_C)),
        (
            "flow",
            DEFAULT_FLOW_KG_S_M2 * x["area_m2"],
            say("The flow is {flow:g} kg/(s m²) (--flow).", flow=DEFAULT_FLOW_KG_S_M2),
        ),
        (
            "ground_reflectance",
            GROUND_REFLECTANCE,
            say("The ground reflects {share:g} (--ground-reflectance).", share=GROUND_REFLECTANCE),
        ),
    ):
        if name not in x:
            x[name] = value
            notes.append(words)
    return notes + ([] if settings.best_by else [say("The best tilt is chosen by useful heat (--best-by).")])


def _hourly_table(weather: Weather, light: Sunlight, hours: HourlyHeat) -> pd.DataFrame:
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


def _range_warnings(collector: YearlyCollector, hours: HourlyHeat, below_air: Mask) -> list[str]:
    """An hour outside the model's range matters as far as it gives heat."""
    if not (total := hours.useful_w_m2.sum()):
        return [
            say("At this tilt the collector never gains heat, so the pump never runs. Check --inlet, and the weather.")
        ]
    shares = {why: (hours.useful_w_m2 * outside).sum() / total for why, outside in hours.limits.items()}
    warnings = [
        say(
            "For {share:.0f} % of the heat, {model} is outside its range: {why}.",
            share=100 * share,
            model=collector.title,
            why=RANGE_LIMITS.get(why, why),
        )
        for why, share in shares.items()
        if share > _NOTABLE_SHARE
    ]
    if (share := hours.useful_w_m2[below_air].sum() / total) > _NOTABLE_SHARE:
        warnings.append(
            say(
                "The inlet is colder than the air for {share:.0f} % of the heat. The air's warmth then counts as "
                "gain, so the best tilt by efficiency may be one that catches little sun.",
                share=100 * share,
            )
        )
    return warnings
