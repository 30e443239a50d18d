"""The functions `model`, `compare`, `annual` and `size`, which need no test."""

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
    """Compute a year's useful heat, and the best tilt for the year, each season and each month.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    weather : str or path, default None
        An EPW, TMY3 or PVGIS file. None takes the monthly means of the bench file's [site.climate].
    curve : str or path, default None
        A measured curve to use in place of a model: the results.json that `curve` wrote, or its folder.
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
    out : str or path, default None
        The folder for results.json and the report. None writes nothing.
    report : bool, default True
        Whether `out` also gets report.html, the figures and the tables.
    pdf : bool, default False
        Whether `out` also gets report.pdf.
    lang : str, default "en"
        The report's language: "en" or "pt".

    Returns
    -------
    AnnualYield
        The year and its months at the collector's tilt, and the best tilts.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there is no weather, or the bench file does not describe the collector.
    """
    from analysis.report.output_folder import ReportOptions
    from analysis.report.yearly.files import write_yield
    from analysis.yearly.annual_yield import annual_yield
    from analysis.yearly.curve_file import curve_path, read_curve
    from analysis.yearly.results import YearSettings
    from daq.bench import load_bench
    from daq.importers.weather_file import read_weather

    output, loaded = ReportOptions(out, report, pdf, lang), load_bench(bench)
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
    """Find the collector area and the number of panels for a day's hot water.

    The method and the defaults are those of Ríspoli, Montaute and Cassuci (2015). Give either `clearness` or
    `sunshine_h`.

    Parameters
    ----------
    latitude_deg : float
        The site's latitude, negative in the south. [°]
    volume_l : float
        The hot water used in a day. [L]
    clearness : float, default None
        The year's mean clearness index, such as 0.5. [fraction]
    sunshine_h : float, default None
        The year's mean hours of sunshine a day. [h]
    angstrom_a : float, default None
        Ångström's a, for `sunshine_h`. None takes 0.29·cos(latitude). [fraction]
    angstrom_b : float, default None
        Ångström's b, given together with a. None takes 0.52. [fraction]
    tilt_deg : float, default None
        The tilt, for the full model. None takes 17. [°]
    azimuth_deg : float, default None
        The compass bearing, for the full model: 0 north, 180 south. None faces the equator. [°]
    ground_reflectance : float, default None
        The share of light that the ground reflects, for the full model. None takes 0.2. [fraction]
    rise_k : float, default None
        How much the water is warmed. None takes 35. [K]
    losses_pct : float, default None
        The losses of the tank and the pipes. None takes 15. [%]
    efficiency : float, default None
        The collector's mean efficiency. None takes 0.60. [fraction]
    panel_area_m2 : float, default None
        The area of one panel. None takes 1.22. [m²]
    round_down_below : float, default None
        A part of a panel that is smaller than this is dropped. None takes 0.30. [fraction]

    Returns
    -------
    Sizing
        By their short formula. Its `full_model` has the same by the isotropic sky, hour by hour.

    Raises
    ------
    InputError
        If a value is out of range, or both or neither of `clearness` and `sunshine_h` are given.
    """
    given = dict(locals())
    from analysis.design import sizing

    return sizing.size(given)
