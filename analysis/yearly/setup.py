"""Gathers what a year needs, for `annual` and for `size`: the site, the collector and the conditions."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.design.variables import AZIMUTH, GROUND, VARIABLES, facing_warnings
from analysis.measurement.inputs import InputSet
from analysis.yearly import collectors, site_weather
from analysis.yearly.collectors import YearlyCollector
from analysis.yearly.curve_file import MeasuredCurve
from analysis.yearly.results import YearSettings
from analysis.yearly.site_weather import YearlySite
from daq.bench import Bench
from daq.bench.contradictions import bench_contradictions
from daq.common.errors import InputError, suggest
from daq.common.sentences import say
from daq.importers.weather_file import WeatherFile
from model.sky import GROUND_REFLECTANCE
from model.sky_models import SKY_MODELS, SkyModel

DEFAULT_INLET_C = 40.0
DEFAULT_FLOW_KG_S_M2 = 0.02
SKY_TITLES = {"hay-davies": say("the anisotropic sky of Hay and Davies"), "isotropic": say("an isotropic sky")}
_TRACKS = say(
    "The mount tracks the sun, and the heat is that of the tracker. The best tilts, and every comparison of tilts, are "
    "for the same collector on a fixed mount."
)


@dataclass(frozen=True)
class YearSetup:
    bench: Bench
    inputs: InputSet
    site: YearlySite
    collector: YearlyCollector
    sky_model: SkyModel
    defaults: list[str]  # a sentence for each that stands in for an absent setting

    @property
    def weather_method(self) -> str:
        return say("{weather}, under {sky}", weather=self.site.description, sky=SKY_TITLES[self.sky_model])

    @property
    def warnings(self) -> list[str]:
        return [
            *self.site.warnings,
            *(each.text for each in bench_contradictions(self.bench)),
            *facing_warnings(self.site.latitude_deg, float(self.inputs.values["azimuth_deg"])),
            *self.collector.warnings,
            *[_TRACKS] * (self.bench.collector.tracking != "fixed"),
        ]


def set_up(bench: Bench, settings: YearSettings, file: WeatherFile | None, curve: MeasuredCurve | None) -> YearSetup:
    if curve and settings.model:
        raise InputError(say("The collector is given twice. Keep either --curve or --model."))
    sky_model = _sky_model(settings.sky or bench.site.sky_model)
    bench = collectors.for_a_curve(bench, curve) if curve else bench
    inputs = InputSet(bench)
    defaults = _set_conditions(inputs, settings)
    site = site_weather.from_file(bench, inputs, file) if file else site_weather.from_monthly_means(bench, inputs)
    weather = site.weather(inputs.values)
    if curve:
        collector = collectors.from_curve(bench, inputs, curve)
    else:
        has_wind = bool(np.isfinite(weather.wind_m_s).all())
        collector = collectors.from_bench(bench, inputs, settings.model, has_wind)
    collectors.require_weather_for(collector, inputs.values, weather)
    return YearSetup(bench, inputs, site, collector, sky_model, defaults)


def _sky_model(name: str) -> SkyModel:
    for model in SKY_MODELS:
        if model == name:
            return model
    raise InputError(say("There is no sky model '{name}'. {hint}", name=name, hint=suggest(name, SKY_MODELS)))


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
    return notes
