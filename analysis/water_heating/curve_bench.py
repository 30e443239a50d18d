"""Makes the bench for a curve that is sized with no bench file."""

from analysis.yearly.curve_file import MeasuredCurve
from analysis.yearly.results import YearSettings
from daq.bench import Bench, Number, parse_bench
from daq.bench.site import SiteSection
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.importers.weather_file import WeatherFile

_LEAST_TILT_DEG = 10  # so that rain washes the cover
_BARE = """format = 1
site = { latitude_deg = 0, longitude_deg = 0, timezone = "UTC" }
collector = { area_m2 = 1, tilt_deg = 0, azimuth_deg = 0 }
"""


def bench_for(
    curve: MeasuredCurve, file: WeatherFile | None, settings: YearSettings, panel_area_m2: float | None
) -> tuple[Bench, list[str]]:
    """The test's own bench. A weather file moves it to that place, where it faces the equator."""
    bench, area_m2 = curve.bench, curve.area_m2 or panel_area_m2
    if not area_m2:
        raise InputError(say("The curve does not give the collector's area. Add --panel-area, or name a bench file."))
    if file is None:
        if bench is None or bench.site.climate is None:
            raise InputError(say("There is no weather. Add --weather FILE, or name a bench file with [site.climate]."))
        note = say("The site, the climate and the orientation are those of the curve's test.")
        return bench.with_collector(area_m2=Number(value=area_m2)), [note]
    tilt_deg, azimuth_deg = max(round(abs(file.latitude_deg)), _LEAST_TILT_DEG), 180 * (file.latitude_deg > 0)
    site = SiteSection(
        latitude_deg=Number(value=file.latitude_deg), longitude_deg=Number(value=file.longitude_deg), timezone="UTC"
    )
    bench = (bench or parse_bench(_BARE, say("the curve"))).model_copy(update={"site": site})
    numbers = {"area_m2": area_m2, "tilt_deg": tilt_deg, "azimuth_deg": azimuth_deg}
    changes = {key: Number(value=value) for key, value in numbers.items()}
    notes = [say("The tilt is {tilt}°, from the latitude (--tilt).", tilt=tilt_deg)] * (settings.tilt_deg is None)
    notes += [say("The collector faces the equator (--azimuth).")] * (settings.azimuth_deg is None)
    return bench.with_collector(**changes, tracking="fixed", max_rotation_deg=None, glazed=curve.glazed), notes
