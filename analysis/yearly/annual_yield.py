"""Runs the steps of `annual` on a collector and its weather, and builds the `AnnualYield`."""

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector, Heat
from analysis.options.designing import YearSettings
from analysis.uncertainty.gum import quantities_of
from analysis.yearly.results import AnnualYield, OneYear, PartOfYear, Spread
from analysis.yearly.setup import YearSetup, set_up
from analysis.yearly.simulation import NOTABLE_SHARE, YearSimulation, shares_outside_range
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.importers.weather_file import WeatherFile
from model.annual import CRITERIA, GJ_PER_WH
from model.base import Array, Mask
from model.climate import MONTH_OF_DAY, Weather
from model.optics import Sunlight


def annual_yield(collector: Collector, settings: YearSettings, file: WeatherFile | None) -> AnnualYield:
    criterion = settings.taken("best_by")
    setup = set_up(collector, settings, file)
    inputs, site, read = setup.inputs, setup.site, set[str]()
    x = inputs.values
    weather, whole = site.weather(x), not (file and file.missing_months)
    year = YearSimulation(setup, weather.during(weather.sunlit))
    totals = quantities_of(year.totals, x, inputs.sources, read)
    heat, heat_kwh, irradiation = totals["heat_gj"], totals["heat_kwh"], totals["irradiation_kwh_m2"]
    assert heat and heat_kwh and irradiation, "only an efficiency can be undefined"
    light, hours = year.run(x, weather)
    hourly = _hourly_table(weather, light, hours)
    monthly, years = year.months(hourly), _whole_years(hourly, float(x["area_m2"]))
    scan = year.at_every_tilt(x)
    part = None
    if not whole:
        (tilt_deg,) = scan["fixed"].best_tilts_deg(criterion)
        part = PartOfYear(site.months, heat, heat_kwh, totals["efficiency"], irradiation, tilt_deg)
        scan = year.without_incomplete_periods(scan)
    of_the_year = totals if whole else {}
    best = {name: year.best_tilts(scan, name) for name in CRITERIA}
    conditions = {"area_m2": "area_m2", "tilt_deg": "tilt_deg", "azimuth_deg": "azimuth_deg", "inlet_c": "inlet"}
    conditions |= {"flow_kg_s": "flow", "ground_reflectance": "ground_reflectance"}
    return AnnualYield(
        collector=collector.name,
        site=site.name,
        model=setup.model.key,
        curve=collector.curve.description if collector.curve else "",
        model_title=setup.model.title_in_text,
        weather=setup.weather_method,
        sky_method=setup.sky_method,
        sky_model=setup.sky_model,
        gaps=file.gaps if file else None,
        emulated=collector.emulated,
        conditions={"latitude_deg": site.latitude_deg} | {key: float(x[name]) for key, name in conditions.items()},
        whole_year=whole,
        useful_heat_gj=of_the_year.get("heat_gj"),
        useful_heat_kwh=of_the_year.get("heat_kwh"),
        absorbed_gj=of_the_year.get("absorbed_gj"),
        efficiency=of_the_year.get("efficiency"),
        irradiation_kwh_m2=of_the_year.get("irradiation_kwh_m2"),
        pump_hours=sum(month.pump_hours for month in monthly) if whole else None,
        part_of_year=part,
        years=years,
        spread=_spread_of(years),
        monthly=monthly,
        best_by=criterion,
        best_tilt_deg=best[criterion],
        best_tilt_deg_by={str(name): tilts for name, tilts in best.items()},
        adjusting=year.adjusting(scan, criterion) if whole else {},
        surfaces=year.surfaces(x, scan, criterion) if setup.model.plate_solver and whole else {},
        by_tilt=year.by_tilt(scan),
        warnings=[
            *setup.warnings,
            *site.warnings_at(totals["efficiency"]),
            *_range_warnings(setup, hours, weather.weight, x["inlet"] < weather.ambient_c),
        ],
        assumptions=[
            *setup.defaults,
            *([] if settings.best_by else [say("The best tilt is chosen by useful heat{SET_BY:best-by}.")]),
            say(
                "The inlet is the same all year, all the heat is used, and the pump runs only in daylight, while the "
                "collector gains heat. Nothing shades or soils the collector."
            ),
            *site.assumptions,
            *_repeated_months(hourly),
            *setup.model_assumptions,
        ],
        exact=[
            *setup.exact(read),
            say("the inlet and the flow"),
            say("the models' own correlations"),
        ],
        hourly=hourly,
        efficiency_by_tilt_and_month=scan["monthly"].efficiency,
    )


def _repeated_months(hourly: pd.DataFrame) -> list[str]:
    if "year" in hourly and hourly.groupby("month")["year"].nunique().max() > 1:
        return [say("Each month is the mean of that month in all the years that have it.")]
    return []


def _hourly_table(weather: Weather, light: Sunlight, hours: Heat) -> pd.DataFrame:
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
        "year": weather.year if weather.year.any() else None,
        "solar_hour": weather.solar_hour,
        "weight": weather.weight,
    }
    return pd.DataFrame({key: column for key, column in columns.items() if column is not None})


def _range_warnings(setup: YearSetup, hours: Heat, weight: Array, below_air: Mask) -> list[Message]:
    """Warn where a notable share of the heat comes from hours outside the model's range."""
    heat_wh_m2 = weight * hours.useful_w_m2
    if not (total := heat_wh_m2.sum()):
        return [
            warn(
                "never_gains_heat",
                "At this tilt the collector never gains heat, so the pump never runs.",
                "Check {OPTION:inlet}, and the weather.",
            )
        ]
    warnings = [
        warn(
            "heat_outside_model_range",
            "For {share:.0f} % of the heat, {model} is outside its range: {why}.",
            share=100 * share,
            model=setup.model.title_in_text,
            why=why,
        )
        for why, share in shares_outside_range(setup.collector, hours, weight).items()
    ]
    if (share := heat_wh_m2[below_air].sum() / total) > NOTABLE_SHARE:
        warnings.append(
            warn(
                "inlet_colder_than_air",
                "The inlet is colder than the air for {share:.0f} % of the heat. The air's warmth then counts as "
                "gain, so the best tilt by efficiency may be one that catches little sun.",
                share=100 * share,
            )
        )
    return warnings


def _whole_years(hourly: pd.DataFrame, area_m2: float) -> list[OneYear]:
    """Sum each calendar year, or each twelve months from another month if that gives more. One alone gives none."""
    if "year" not in hourly:
        return []
    weighted = hourly[["useful_w_m2", "irradiance_w_m2"]].mul(hourly["weight"], axis=0)
    months = weighted.groupby(12 * hourly["year"] + hourly["month"] - 1).sum()
    # The weights share each month of the mean year among the years that have it.
    months = months.mul(months.groupby(months.index % 12).transform("size"), axis=0)

    def starting_in(month: int) -> list[OneYear]:
        return [
            OneYear(
                f"{year}/{(year + 1) % 100:02}" if month else str(year),
                float(run["useful_w_m2"].sum() * area_m2 * GJ_PER_WH),
                float(run["irradiance_w_m2"].sum() / 1e3),
            )
            for year, run in months.groupby((months.index - month) // 12)
            if len(run) == 12
        ]

    years = max(map(starting_in, range(12)), key=len)
    return years if len(years) > 1 else []


def _spread_of(years: list[OneYear]) -> Spread | None:
    heat_gj = [year.useful_heat_gj for year in years]
    return Spread(float(np.std(heat_gj, ddof=1)), min(heat_gj), max(heat_gj)) if years else None
