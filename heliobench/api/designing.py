"""The functions `model`, `compare` and `annual`, which need no test."""

from __future__ import annotations

from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from heliobench.api import BenchSource, FilePath, as_paths

if TYPE_CHECKING:
    from analysis.curve.results import Curve
    from analysis.design.prediction import Comparison, Prediction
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
    """Run the models at an operating point, with their efficiency curves, and along a sweep.

    The irradiance, the inlet, the air, the wind and one of the two flows are required, except for one that is swept.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    irradiance_w_m2 : float, default None
        The irradiance in the collector's plane. [W/m²]
    inlet_c : float, default None
        The fluid's inlet temperature. [°C]
    ambient_c : float, default None
        The air temperature. [°C]
    wind_m_s : float, default None
        The wind speed. [m/s]
    flow_kg_s : float, default None
        The whole collector's mass flow. [kg/s]
    flow_kg_s_m2 : float, default None
        The mass flow for each m² of collector, in place of `flow_kg_s`. [kg/(s m²)]
    plate_c : float, default None
        A mean plate temperature at which to take the losses. None iterates it. [°C]
    tilt_deg : float, default None
        The tilt from the horizontal. None takes the bench file's. [°]
    incidence_deg : float, default None
        The beam's angle from the collector's normal. None takes 0. [°]
    sky_below_air_k : float, default None
        How much colder the sky is than the air. None takes the bench file's, or else 0. [K]
    sweep : str, default None
        A condition or a number of the construction to vary, as "KEY=FIRST:LAST:STEPS". Examples are "plate=30:120:19"
        and "gap_mm=10:50:9".
    out : str or path, default None
        The folder for results.json, the figures and a table. None writes nothing.

    Returns
    -------
    Prediction
        Each model's results, with the uncertainty that the bench file's numbers give them.

    Raises
    ------
    InputError
        If a condition is missing or out of range, the sweep is wrong, or the bench file lets no model run.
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
    """Run `model` on several designs in the same conditions.

    Parameters
    ----------
    benches : sequence of str, path or Bench
        Two or more different bench files.
    out : str or path, default None
        The folder for results.json, and for figures that show the designs together. None writes nothing.
    **conditions : float or str
        The operating point and the sweep, with the names and units that `model` takes.

    Returns
    -------
    Comparison
        A `Prediction` for each design, by its name.

    Raises
    ------
    InputError
        If there are fewer than two different designs, or as `model` does.
    """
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
    weather: FilePath | Sequence[FilePath] | None = None,
    curve: FilePath | Curve | None = None,
    model: str | None = None,
    inlet_c: float | None = None,
    flow_kg_s: float | None = None,
    tilt_deg: float | None = None,
    azimuth_deg: float | None = None,
    ground_reflectance: float | None = None,
    best_by: str | None = None,
    sky: str | None = None,
    out: FilePath | None = None,
    report: bool = True,
    pdf: bool = False,
    docx: bool = False,
    full: bool = False,
    picture_folder: FilePath | None = None,
    lang: str = "en",
) -> AnnualYield:
    """Compute a year's useful heat, and the best tilt for the year, each season and each month.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    weather : str, path or a sequence of them, default None
        Hourly weather: EPW, TMY3, INMET, NASA POWER, NSRDB, PVGIS or SolarAnywhere. Several files, or a folder of them,
        are the years of one place. None takes the monthly means of the bench file's [site.climate].
    curve : str, path or Curve, default None
        A measured curve to use in place of a model: what `curve` returned, its results.json, or that file's folder.
    model : str, default None
        A model's key, such as "resistance", "empirical" or "rated". None takes the first of these that can run.
    inlet_c : float, default None
        The inlet temperature, all year. None takes 40. [°C]
    flow_kg_s : float, default None
        The whole collector's mass flow. None takes 0.02 for each m². [kg/s]
    tilt_deg : float, default None
        The tilt from the horizontal. None takes the bench file's. [°]
    azimuth_deg : float, default None
        The compass bearing that the collector faces: 0 north, 180 south. None takes the bench file's. [°]
    ground_reflectance : float, default None
        The share of light that the ground reflects. None takes the bench file's, or else 0.2. [fraction]
    best_by : str, default None
        What the best tilt makes largest: "heat", "efficiency" or "irradiation". None takes "heat".
    sky : str, default None
        The sky model: "hay-davies" or "isotropic". None takes the bench file's sky_model, or else "hay-davies".
    out : str or path, default None
        The folder for results.json and the report. None writes nothing.
    report : bool, default True
        Whether `out` also gets report.html, the figures and the tables.
    pdf : bool, default False
        Whether `out` also gets report.pdf.
    docx : bool, default False
        Whether `out` also gets report.docx, for Word.
    full : bool, default False
        Whether the report has its appendices. Without them, it takes at most six pages.
    picture_folder : str or path, default None
        The only folder from which the bench file's logo and photographs are read. None starts from the bench file's.
    lang : str, default "en"
        The report's language: "en" or "pt".

    Returns
    -------
    AnnualYield
        The year and its months at the collector's tilt, and the best tilts. If the weather is not a whole year,
        the year's figures are None, and `part_of_year` has those of its months.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there is no weather, or the bench file does not describe the collector.
    """
    from analysis.report.output_folder import ReportOptions
    from analysis.report.yearly.files import write_yield
    from analysis.yearly.annual_yield import annual_yield
    from analysis.yearly.curve_file import open_curve
    from analysis.yearly.results import YearSettings
    from daq.bench import load_bench
    from daq.importers.weather_file import read_weather

    output, loaded = ReportOptions(out, report, pdf, lang, full, docx, picture_folder), load_bench(bench)
    file = read_weather(as_paths(weather), loaded.site) if weather else None
    measured, curve_paths = open_curve(curve) if curve is not None else (None, [])
    settings = YearSettings(inlet_c, flow_kg_s, tilt_deg, azimuth_deg, ground_reflectance, model, best_by, sky)
    result = annual_yield(loaded, settings, file, measured)
    if out is not None:
        result = write_yield(result, loaded, Path(out), [*(file.paths if file else ()), *curve_paths], output)
    return result
