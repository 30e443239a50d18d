"""Gathers what a year needs, for `annual` and for `size`: the site, the collector and the conditions."""

from dataclasses import dataclass

from analysis.checks.bench_numbers import facing_warnings
from analysis.checks.checklist import warnings_about
from analysis.collector.collector import Collector
from analysis.collector_models.collector_model import CollectorModel
from analysis.measurement.inputs import InputSet
from analysis.options.designing import DEFAULT_FLOW_KG_S_M2, YearSettings
from analysis.yearly import model_choice, site_weather
from analysis.yearly.site_weather import YearlySite
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.importers.weather_file import WeatherFile
from model.defaults import SkyModel

SKY_TITLES = {
    "hay-davies": say("the anisotropic sky of Hay and Davies{SOURCE:hay}"),
    "isotropic": say("an isotropic sky"),
}
_TRACKS = warn(
    "mount_tracks",
    "The mount tracks the sun, and the heat is that of the tracker. The best tilts, and every comparison of tilts, are "
    "for the same collector on a fixed mount.",
)


@dataclass(frozen=True)
class SkyMethod:
    """How the year's sunlight was found. A report prints its equations."""

    model: SkyModel
    from_monthly_means: bool
    correlation: str | None  # of monthly means whose days are all alike


@dataclass(frozen=True)
class YearSetup:
    collector: Collector
    model: CollectorModel  # which predicts its heat
    inputs: InputSet
    site: YearlySite
    sky_model: SkyModel
    defaults: list[str]  # a sentence for each that stands in for an absent setting
    model_assumptions: list[str]

    @property
    def weather_method(self) -> str:
        return say("{weather}, under {sky}", weather=self.site.description, sky=SKY_TITLES[self.sky_model])

    @property
    def sky_method(self) -> SkyMethod:
        return SkyMethod(self.sky_model, self.site.hours is None, self.site.correlation)

    @property
    def warnings(self) -> list[Message]:
        return [
            *self.site.warnings,
            # The year may be for another site and azimuth than the bench file's.
            *(each for each in warnings_about(self.collector) if each.code != "faces_away_from_equator"),
            *facing_warnings(self.site.latitude_deg, float(self.inputs.values["azimuth_deg"])),
            *model_choice.model_warnings(self.collector, self.model, self.inputs.values),
            *([] if self.collector.section.tracking == "fixed" else [_TRACKS]),
        ]

    def exact(self, read: set[str]) -> list[str]:
        """Name what has no uncertainty, among the inputs that were `read`."""
        return [*dict.fromkeys(self.inputs.exact(read)), *([say("the weather file")] if self.site.hours else [])]


def set_up(collector: Collector, settings: YearSettings, file: WeatherFile | None) -> YearSetup:
    bench, inputs = collector.bench, InputSet(collector)
    sky_model = settings.sky or bench.site.sky_model
    defaults = _set_conditions(inputs, settings)
    site = site_weather.from_file(bench, inputs, file) if file else site_weather.from_monthly_means(bench, inputs)
    weather = site.weather(inputs.values)
    model = model_choice.choose_model(collector, settings.model, weather)
    notes = model_choice.model_assumptions(collector, model, inputs.values, weather, bool(settings.model))
    return YearSetup(collector.predicted_by(model), model, inputs, site, sky_model, defaults, notes)


def _set_conditions(inputs: InputSet, settings: YearSettings) -> list[str]:
    """Put the settings among the inputs, and say which defaults stand in for absent ones."""
    given = {
        "inlet": settings.inlet_c,
        "flow": settings.flow_kg_s,
        "tilt_deg": settings.tilt_deg,
        "azimuth_deg": settings.azimuth_deg,
        "ground_reflectance": settings.ground_reflectance,
    }
    x, notes = inputs.values, []
    x |= {name: float(value) for name, value in given.items() if value is not None}
    if "inlet" not in x:
        x["inlet"] = settings.taken("inlet_c")
        notes.append(say("The inlet is at {inlet_c:g} °C{SET_BY:inlet}.", inlet_c=x["inlet"]))
    if "flow" not in x:
        x["flow"] = DEFAULT_FLOW_KG_S_M2 * x["area_m2"]
        notes.append(say("The flow is {flow:g} kg/(s m²){SET_BY:flow}.", flow=DEFAULT_FLOW_KG_S_M2))
    if "ground_reflectance" not in x:
        x["ground_reflectance"] = settings.taken("ground_reflectance")
        notes.append(say("The ground reflects {share:g}{SET_BY:ground-reflectance}.", share=x["ground_reflectance"]))
    return notes
