"""What a collector should deliver, with no test."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliobench.api import BenchSource, FilePath

if TYPE_CHECKING:
    from analysis.design.prediction import Comparison, Prediction
    from analysis.design.sizing import Sizing
    from analysis.yearly.results import AnnualYield


def model(
    bench: BenchSource,
    *,
    irradiance_w_m2: float | None = None,
    inlet_c: float | None = None,
    ambient_c: float | None = None,
    wind_m_s: float | None = None,
    flow_kg_s: float | None = None,
    flow_kg_s_m2: float | None = None,
    plate_c: float | None = None,
    tilt_deg: float | None = None,
    incidence_deg: float | None = None,
    sky_below_air_k: float | None = None,
    sweep: str | None = None,
    out: FilePath | None = None,
) -> Prediction:
    """Both theoretical models at an operating point, with their efficiency curves, and along a `sweep`.

    The irradiance, inlet, air, wind and one of the two flows are required, but for one that is swept. `plate_c`
    holds the plate at that temperature. A sweep, such as "plate=30:120:19" or "gap_mm=10:50:9", varies a condition
    or a number of the construction. The folder `out`, if given, gets results.json, the figures and a table.
    """
    from analysis.design.prediction import predict
    from daq.bench import load_bench

    point = {"irradiance": irradiance_w_m2, "inlet": inlet_c, "ambient": ambient_c, "wind": wind_m_s}
    point |= {"flow": flow_kg_s, "plate": plate_c, "tilt": tilt_deg}
    point |= {"incidence": incidence_deg, "sky_below_air": sky_below_air_k}
    result = predict(load_bench(bench), point, sweep, flow_kg_s_m2)
    if out is not None:
        from analysis.report.prediction import write_prediction

        write_prediction(result, Path(out))
    return result


def compare(benches: Sequence[BenchSource], *, out: FilePath | None = None, **conditions: Any) -> Comparison:
    """Several designs under the `conditions` that `model` takes. The folder `out` gets them on one plot."""
    from analysis.design import prediction
    from daq.bench import load_bench

    loaded = [load_bench(bench) for bench in ([benches] if isinstance(benches, str | PathLike) else benches)]
    result = prediction.compare(loaded, [model(bench, **conditions) for bench in loaded])
    if out is not None:
        from analysis.report.prediction import write_comparison

        write_comparison(result, Path(out))
    return result


def annual(
    bench: BenchSource,
    *,
    weather: FilePath | None = None,
    curve: FilePath | None = None,
    model: str | None = None,
    inlet_c: float | None = None,
    flow_kg_s: float | None = None,
    tilt_deg: float | None = None,
    azimuth_deg: float | None = None,
    ground_reflectance: float | None = None,
    best_by: str | None = None,
    out: FilePath | None = None,
    report: bool = True,
    pdf: bool = False,
    lang: str = "en",
) -> AnnualYield:
    """A year's useful heat, and the best tilt for the year, each season and each month.

    The weather is an EPW, TMY3 or PVGIS file, or else the bench file's monthly means. The collector is the
    results.json of a measured `curve`, or else the `model` "resistance", "empirical" or "rated". `best_by` is
    "heat", "efficiency" or "irradiation". `out`, `report`, `pdf` and `lang` are as for `analyze`.
    """
    from analysis.report.folder import Output
    from analysis.report.yearly.files import write_yield
    from analysis.yearly.assemble import annual_yield
    from analysis.yearly.curve_file import curve_path, read_curve
    from analysis.yearly.results import YearSettings
    from daq.bench import load_bench
    from daq.weather_file import read_weather

    output, loaded = Output(out, report, pdf, lang), load_bench(bench)
    file = None if weather is None else read_weather(Path(weather))
    measured = None if curve is None else curve_path(Path(curve))
    settings = YearSettings(inlet_c, flow_kg_s, tilt_deg, azimuth_deg, ground_reflectance, model, best_by)
    result = annual_yield(loaded, settings, file, read_curve(measured) if measured else None)
    if out is not None:
        write_yield(result, Path(out), [path for path in (file.path if file else None, measured) if path], output)
    return result


def size(
    *,
    latitude_deg: float,
    volume_l: float,
    clearness: float | None = None,
    sunshine_h: float | None = None,
    angstrom_a: float | None = None,
    angstrom_b: float | None = None,
    tilt_deg: float | None = None,
    azimuth_deg: float | None = None,
    ground_reflectance: float | None = None,
    rise_k: float | None = None,
    losses_pct: float | None = None,
    efficiency: float | None = None,
    panel_area_m2: float | None = None,
    round_down_below: float | None = None,
) -> Sizing:
    """The area and the panels for `volume_l` of hot water a day, after Ríspoli, Montaute and Cassuci (2015).

    Give the year's `clearness`, or its mean hours of sunshine a day. What is left out takes their value: 17°
    towards the equator, 35 K, 15 % losses, an efficiency of 0.60, panels of 1.22 m², and a part under 0.30 dropped.
    """
    given = dict(locals())
    from analysis.design import sizing

    return sizing.size(given)
