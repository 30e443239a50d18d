"""The functions `curve` and `time_constant`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from heliobench.api import BenchSource, FilePath, as_paths, optional_bench, optional_path
from heliobench.api.files import ImportOptions, read, stated
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.curve.results import Curve
    from analysis.curve.time_constant import TimeConstant


def curve(
    data: FilePath | Sequence[FilePath],
    bench: BenchSource | None = None,
    *,
    method: Literal["steady", "dynamic", "transient"] = "steady",
    average: str | float = "30min",
    profile: str | None = None,
    limits: Mapping[str, float] | None = None,
    weighted: bool = True,
    area_m2: float | None = None,
    gross_area_m2: float | None = None,
    aperture_area_m2: float | None = None,
    fit: str | Sequence[str] = (),
    flow_readings: FilePath | None = None,
    tolerance_pct: float = 5.0,
    out: FilePath | None = None,
    report: bool = True,
    pdf: bool = False,
    docx: bool = False,
    full: bool = False,
    picture_folder: FilePath | None = None,
    lang: str = "en",
    import_options: ImportOptions = None,
    leave_out: str | datetime | Sequence[str | datetime] = (),
) -> Curve:
    """Fit the efficiency curve, and give a verdict on each model at each inlet level.

    Parameters
    ----------
    data : str, path, or a sequence of them
        Runs and loggers' exports, or else tables of steady test points.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the runs. A
        table of points can do without.
    method : str, default "steady"
        "steady" fits η0, a1 and a2 to steady periods. "dynamic" fits the quasi-dynamic equation to averages.
        "transient" fits the same parameters to every sample, through a model of the heat that the collector stores.
    average : str or float, default "30min"
        The length of one point of the dynamic method: text such as "10min", or a number. [s]
    profile : str, default None
        The limits of a steady period: "iso9806", "en12975", "nbr15747" or "ashrae93". None takes the bench file's.
    limits : mapping, default None
        Limits that replace the profile's, such as ``{"inlet_deviation_k": 0.2}``. Each key names its unit.
    weighted : bool, default True
        Whether each steady point is weighted by its uncertainty. The other methods use no weights.
    area_m2 : float, default None
        The collector's area, for a table of points with no bench file. [m²]
    gross_area_m2 : float, default None
        A gross area to give the parameters on too. [m²]
    aperture_area_m2 : float, default None
        An aperture area to give the parameters on too. [m²]
    fit : str or sequence of str, default ()
        Inputs of the construction to fit to the points, such as "tau_alpha,back_loss".
    flow_readings : str or path, default None
        A table of the readings of a flowmeter that was read by eye. None takes those typed during the run.
    tolerance_pct : float, default 5.0
        How far a model may be from the measurement, as a share of the model's value. [%]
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
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].
    leave_out : str, datetime or a sequence of them, default ()
        Samples to leave out, which are then counted: a time, a span such as "12:20..12:25", a day, or "wild" for every
        lone wild reading. For a table of points, a row's number, such as "15".

    Returns
    -------
    Curve
        The parameters with their covariance. Its `table` is a DataFrame with a row for each point.

    Raises
    ------
    InputError
        If a file or a setting is wrong, the data has no steady period, or the points cannot determine the parameters.
    """
    from analysis.curve.efficiency_curve import fit_curve
    from analysis.curve.input_files import read_curve_data
    from analysis.curve.results import CurveSettings
    from analysis.report.curve.files import write_curve
    from analysis.report.output_folder import ReportOptions
    from daq.bench.loading import import_settings
    from daq.parsing.text import parse_duration_s

    paths = as_paths(data)
    others = {"gross": gross_area_m2, "aperture": aperture_area_m2}
    settings = CurveSettings(
        method=method,
        average_s=parse_duration_s(average),
        profile=profile,
        limits=dict(limits or {}),
        weighted=weighted,
        area_m2=area_m2,
        other_areas_m2={basis: area for basis, area in others.items() if area is not None},
        fit=list(filter(None, fit.split(",") if isinstance(fit, str) else fit)),
        flow_readings=optional_path(flow_readings),
        tolerance_pct=tolerance_pct,
        import_options=stated(import_options),
        leave_out=(leave_out,) if isinstance(leave_out, str | datetime) else tuple(leave_out),
    )
    output, loaded = ReportOptions(out, report, pdf, lang, full, docx, picture_folder), optional_bench(bench)
    importing = import_settings(loaded, import_options)
    recordings = cache(lambda path: read(path, loaded, import_options))  # another method may be tried on them
    result = fit_curve(partial(read_curve_data, paths, recordings, loaded, importing), settings, __version__)
    if out is not None:
        result = write_curve(result, Path(out), [*paths, *filter(None, [settings.flow_readings])], output)
    return result


def time_constant(
    data: FilePath, bench: BenchSource | None = None, *, import_options: ImportOptions = None
) -> TimeConstant:
    """Find the collector's time constant at each clean step between shade and sun.

    Parameters
    ----------
    data : str or path
        A run file, a logger's export, or a USB stick's folder of them.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the run.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].

    Returns
    -------
    TimeConstant
        A time constant for each step, with its uncertainty. [s]

    Raises
    ------
    InputError
        If a file is wrong, there is no bench file, or the data has no clean step.
    """
    from analysis.curve.time_constant import measure_time_constant

    return measure_time_constant(*read(data, bench, import_options))
