"""Runs f-chart for every number of panels, and recommends the fewest that reach the target."""

import math
from dataclasses import replace

import numpy as np

from analysis.collector.collector import Collector
from analysis.design.sizing import losses_warnings
from analysis.options.designing import YearSettings
from analysis.uncertainty.gum import quantities_of
from analysis.uncertainty.measurement_function import Inputs
from analysis.water_heating.collector_line import CollectorLine, collector_line
from analysis.water_heating.demand import Demand
from analysis.water_heating.results import THERMOSIPHON, PanelCount, SizingMonth, SystemSizing
from analysis.yearly.setup import YearSetup, set_up
from analysis.yearly.simulation import shares_outside_range
from daq.bench import Number
from daq.bench.site import SiteSection
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.importers.weather_file import WeatherFile
from daq.translation.month_names import named_months
from model import f_chart
from model.base import Array, Mask, Values
from model.climate import DAYS_IN_MONTH

_LARGEST_PANEL_M2 = 15.0
_FEWEST_ROWS, _MOST_PANELS = 6, 20_000
_LEAST_TILT_DEG = 10  # so that rain washes the cover


def size_system(
    collector: Collector, file: WeatherFile | None, settings: YearSettings, demand: Demand, panel_m2: float | None
) -> SystemSizing:
    notes: list[str] = []
    if collector.on_its_test_bench:
        collector, notes = _installed(collector, file, settings, panel_m2)
    if file:
        _require_a_year(file)
    setup = set_up(collector, replace(settings, inlet_c=demand.hot_c), file)
    x, panel_m2 = setup.inputs.values, panel_m2 or collector.panel_area_m2
    line = collector_line(setup, x, demand.hot_c)
    mains_c = demand.mains_by_month_c(line.ambient_c)
    demand_kwh = demand.load_wh_day(mains_c) * DAYS_IN_MONTH / 1e3
    rows = _by_panels(line, demand, panel_m2, demand_kwh)
    chosen = next((row for row in rows if row.solar_fraction >= demand.target_fraction), None)

    def fraction(x: Inputs) -> dict[str, Values]:
        monthly, _ = _fractions(collector_line(setup, x, demand.hot_c), demand, (chosen or rows[0]).area_m2)
        return {"": np.average(monthly, weights=demand_kwh)}

    read = set[str]()
    uncertain = quantities_of(fraction, x, setup.inputs.sources, read)[""]
    conditions = {"latitude_deg": setup.site.latitude_deg, "panel_area_m2": panel_m2}
    conditions |= {key: float(x[key]) for key in ("tilt_deg", "azimuth_deg", "ground_reflectance")}
    conditions |= {key: getattr(demand, key) for key in ("volume_l", "hot_c", "losses_pct", "target_fraction")}
    columns = zip(line.irradiation_wh_m2 / 1e3, line.ambient_c, mains_c, demand_kwh, strict=True)
    return SystemSizing(
        collector=collector.name,
        site=setup.site.name,
        model=setup.model.key,
        curve=collector.curve.description if collector.curve else "",
        model_title=setup.model.title_in_text,
        weather=setup.weather_method,
        sky_method=setup.sky_method,
        emulated=collector.emulated,
        conditions=conditions,
        panels=chosen.panels if chosen else None,
        area_m2=chosen.area_m2 if chosen else None,
        tank_l=chosen.tank_l if chosen else None,
        solar_fraction=chosen.solar_fraction if chosen else None,
        solar_fraction_U=uncertain.U if chosen and uncertain else None,
        energy_saved_kwh=chosen.energy_saved_kwh if chosen else None,
        demand_kwh_year=float(demand_kwh.sum()),
        irradiation_kwh_m2_day=float(line.irradiation_wh_m2 @ DAYS_IN_MONTH / 365e3),
        mean_f_r_tau_alpha=float(line.absorbed_wh_m2 @ DAYS_IN_MONTH / (line.irradiation_wh_m2 @ DAYS_IN_MONTH)),
        f_r_u_loss_w_m2k=line.f_r_u_loss_w_m2k,
        monthly=[SizingMonth(month, *map(float, values)) for month, values in enumerate(columns, 1)],
        by_panels=rows,
        warnings=[
            *setup.warnings,
            *_collector_warnings(setup, line, panel_m2),
            *_system_warnings(chosen or rows[-1], demand),
        ],
        assumptions=[
            THERMOSIPHON,
            *demand.defaults,
            *notes,
            *setup.defaults,
            say(
                "f-chart takes a straight efficiency line. The line passes through the collector's efficiency at two "
                "inlet temperatures: that of the air, and {span:.0f} K above it.",
                span=line.span_k,
            ),
            say("The panels are in parallel, with no heat exchanger, and nothing shades or soils them."),
            *setup.site.assumptions,
            *setup.model_assumptions,
        ],
        exact=[*setup.exact(read), say("the models' own correlations")],
        bench=collector.bench,
    )


def _installed(
    collector: Collector, file: WeatherFile | None, settings: YearSettings, panel_area_m2: float | None
) -> tuple[Collector, list[str]]:
    """Leave a curve's collector where it was tested, or move it to the weather file's place, facing the equator."""
    if not (area_m2 := (collector.curve and collector.curve.area_m2) or panel_area_m2):
        raise InputError.of(
            "sizing_needs_area",
            "The curve does not give the collector's area.",
            "Add {OPTION:panel-area}, or name a bench file.",
        )
    collector = collector.changed(area_m2=Number(value=area_m2))
    if file is None:
        if collector.bench.site.climate is None:
            raise InputError.of(
                "sizing_needs_weather",
                "There is no weather.",
                "Add {OPTION:weather FILE}, or name a bench file with {SECTION:site.climate}.",
            )
        return collector, [say("The site, the climate and the orientation are those of the curve's test.")]
    site = SiteSection(
        latitude_deg=Number(value=file.latitude_deg), longitude_deg=Number(value=file.longitude_deg), timezone="UTC"
    )
    tilt_deg, azimuth_deg = max(round(abs(file.latitude_deg)), _LEAST_TILT_DEG), 180 if file.latitude_deg > 0 else 0
    moved = replace(collector, bench=collector.bench.model_copy(update={"site": site})).changed(
        tilt_deg=Number(value=tilt_deg), azimuth_deg=Number(value=azimuth_deg), tracking="fixed", max_rotation_deg=None
    )
    notes = (
        [say("The tilt is {tilt}°, from the latitude{SET_BY:tilt}.", tilt=tilt_deg)]
        if settings.tilt_deg is None
        else []
    )
    if settings.azimuth_deg is None:
        notes.append(say("The collector faces the equator{SET_BY:azimuth}."))
    return moved, notes


def _require_a_year(file: WeatherFile) -> None:
    if missing := file.missing_months:
        raise InputError.of(
            "sizing_needs_whole_year",
            "A system is sized for a whole year, and the weather lacks {months}.",
            "Add the other months' files with more {OPTION:weather} options, or use twelve monthly means.",
            months=named_months(missing),
        )


def _fractions(line: CollectorLine, demand: Demand, area_m2: Values) -> tuple[Array, Mask]:
    """Find each month's solar fraction, and whether it is outside the correlation's range."""
    mains_c = demand.mains_by_month_c(line.ambient_c)
    load_wh, tank_l_m2 = demand.load_wh_day(mains_c), demand.tank_for_l(area_m2) / area_m2
    x = f_chart.loss_ratio(area_m2, line.f_r_u_loss_w_m2k, load_wh, tank_l_m2, demand.hot_c, mains_c, line.ambient_c)
    y = f_chart.gain_ratio(area_m2, line.absorbed_wh_m2, load_wh)
    return f_chart.solar_fraction(x, y), f_chart.excess(x, y) > 1


def _by_panels(line: CollectorLine, demand: Demand, panel_m2: float, demand_kwh: Array) -> list[PanelCount]:
    """List the systems up to 1.5 times the panels that reach the target, or else until more panels add nothing."""
    area_m2 = panel_m2 * np.arange(1.0, _MOST_PANELS + 1)
    monthly, outside = _fractions(line, demand, area_m2[:, None])
    # Outside its range the correlation can fall as panels are added, which no system does.
    monthly = np.where(outside, np.maximum.accumulate(monthly), monthly)
    yearly = np.average(monthly, axis=1, weights=demand_kwh)
    if (reached := yearly >= demand.target_fraction).any():
        count = math.ceil(1.5 * (reached.argmax() + 1))
    elif not outside[-1].any():
        raise InputError.of(
            "too_many_panels",
            "This takes more than {most} panels.",
            "Check the volume and the area.",
            most=_MOST_PANELS,
        )
    else:
        count = int(np.argmax(yearly >= yearly.max() - 1e-3)) + 1
    return [
        PanelCount(
            row + 1,
            float(area_m2[row]),
            float(demand.tank_for_l(area_m2[row])),
            float(yearly[row]),
            float(monthly[row] @ demand_kwh),
            monthly[row].tolist(),
            (np.flatnonzero(outside[row]) + 1).tolist(),
        )
        for row in range(min(max(count, _FEWEST_ROWS), _MOST_PANELS))
    ]


def _collector_warnings(setup: YearSetup, line: CollectorLine, panel_m2: float) -> list[Message]:
    warnings = []
    if not setup.collector.glazed:
        warnings.append(
            warn(
                "f_chart_unglazed",
                "f-chart was made for glazed collectors. An unglazed one depends on the wind and the sky, so these "
                "fractions are rough.",
                "For a pool, use {COMMAND:annual} with {OPTION:inlet}.",
            )
        )
    if line.f_r_u_loss_w_m2k > f_chart.LARGEST_U_LOSS_W_M2K:
        warnings.append(
            warn(
                "f_chart_slope_too_steep",
                "The collector's slope is {slope:.1f} W/(m² K), and f-chart was made for up to {most:g}.",
                slope=line.f_r_u_loss_w_m2k,
                most=f_chart.LARGEST_U_LOSS_W_M2K,
            )
        )
    warnings += [
        warn(
            "model_outside_range_when_hot",
            "At the hot water's temperature, {model} is outside its range: {why}.",
            model=setup.model.title_in_text,
            why=why,
        )
        for why in shares_outside_range(setup.collector, line.hot_hours)
    ]
    if panel_m2 > _LARGEST_PANEL_M2:
        warnings.append(
            warn(
                "panel_may_be_array",
                "One panel is taken as {area:g} m².",
                "If that is an array, give {OPTION:panel-area}.",
                area=panel_m2,
            )
        )
    return warnings


def _system_warnings(row: PanelCount, demand: Demand) -> list[Message]:
    warnings, (least, most) = [], f_chart.TANK_RANGE_L_M2
    if row.months_outside_range:
        warnings.append(
            warn(
                "f_chart_array_too_large",
                "With {area:.3g} m², the array is too large for f-chart's range in {months}. Those months take the "
                "fraction at the edge of the range, and the true one is likely higher.",
                area=row.area_m2,
                months=named_months(row.months_outside_range),
            )
        )
    if not least <= row.tank_l / row.area_m2 <= most:
        warnings.append(
            warn(
                "f_chart_tank_outside_range",
                "With {area:.3g} m², the tank holds {ratio:.0f} litres for each m², and f-chart was made for "
                "{least:g} to {most:g}.",
                "Check {OPTION:tank}.",
                area=row.area_m2,
                ratio=row.tank_l / row.area_m2,
                least=least,
                most=most,
            )
        )
    return warnings + losses_warnings(demand.losses_pct)
