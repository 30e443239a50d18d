"""The functions `analyze` and `demo`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from heliobench.api import BenchSource, FilePath, optional_path
from heliobench.api.files import ImportOptions, read, stated
from heliobench.api.recording import record
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.validation.results import Analysis
    from daq.recorder.loop import Progress


def analyze(
    data: FilePath,
    bench: BenchSource | None = None,
    *,
    start: str | datetime | None = None,
    end: str | datetime | None = None,
    flow_readings: FilePath | None = None,
    irradiance_degree: int = 6,
    flow_degree: int = 3,
    plate_degree: int = 6,
    tolerance_pct: float = 5.0,
    monte_carlo: bool = False,
    draws: int = 50_000,
    seed: int = 1,
    out: FilePath | None = None,
    report: bool = True,
    pdf: bool = False,
    docx: bool = False,
    full: bool = False,
    picture_folder: FilePath | None = None,
    lang: str = "en",
    import_options: ImportOptions = None,
    leave_out: str | datetime | Sequence[str | datetime] = (),
) -> Analysis:
    """Find the measured efficiency and its uncertainty, and give a verdict on each model.

    With neither `start` nor `end`, the window is the one marked during the run, or else the longest stretch of sun and
    flow without a large disturbance.

    Parameters
    ----------
    data : str or path
        A run file, a logger's export, or a USB stick's folder of them.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the run.
    start : str or datetime, default None
        The window's first moment, such as "12:30" or "2025-03-20T12:30", in the site's time unless it has an offset.
    end : str or datetime, default None
        The window's last moment, which is included.
    flow_readings : str or path, default None
        A table of the readings of a flowmeter that was read by eye. None takes those typed during the run.
    irradiance_degree : int, default 6
        The degree of the polynomial of irradiance against time, from 0 to 12.
    flow_degree : int, default 3
        The degree of the polynomial of flow against time, from 0 to 12.
    plate_degree : int, default 6
        The degree of the polynomial of efficiency against plate temperature, from 0 to 12.
    tolerance_pct : float, default 5.0
        How far a model may be from the measurement, as a share of the model's value. [%]
    monte_carlo : bool, default False
        Whether to propagate the distributions too (JCGM 101), and test the linear result against them.
    draws : int, default 50000
        The number of Monte Carlo draws, from 10000 to 10000000.
    seed : int, default 1
        The seed of those draws. The same seed gives the same result.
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
        Samples to leave out, which are then counted: a time, a span such as "12:20..12:25", or "wild" for every lone
        wild reading.

    Returns
    -------
    Analysis
        Its efficiencies are fractions. Its `table` is a DataFrame with a row for each sample used.

    Raises
    ------
    InputError
        If a file or a setting is wrong, there is no bench file, or the window has too few samples with sun and flow.
    """
    from analysis.report.output_folder import ReportOptions
    from analysis.report.validation.files import write_analysis
    from analysis.validation.analyze import analyze_recording
    from analysis.validation.results import Settings
    from daq.common.errors import no_bench_for

    degrees = (irradiance_degree, flow_degree, plate_degree)
    unwanted = (leave_out,) if isinstance(leave_out, str | datetime) else tuple(leave_out)
    settings = Settings(start, end, *degrees, tolerance_pct, monte_carlo, draws, seed, stated(import_options), unwanted)
    output = ReportOptions(out, report, pdf, lang, full, docx, picture_folder)
    recording, loaded = read(data, bench, import_options)
    if loaded is None:
        raise no_bench_for(data)
    readings = optional_path(flow_readings)
    result = analyze_recording(recording, loaded, readings, settings, __version__)
    if out is not None:
        result = write_analysis(result, Path(out), [path for path in (recording.path, readings) if path], output)
    return result


def demo(
    out: FilePath = "heliobench-demo", *, on_progress: Callable[[Progress], None] | None = None, lang: str = "en"
) -> Analysis:
    """Record 90 emulated minutes on the `calibrated` bench, analyse them, and write the report.

    Parameters
    ----------
    out : str or path, default "heliobench-demo"
        The folder for the run and its report. An earlier run in it is kept.
    on_progress : callable, default None
        Called with a `Progress` whenever scans have reached the disk, or the run's state has changed.
    lang : str, default "en"
        The report's language: "en" or "pt".

    Returns
    -------
    Analysis
        As `analyze` gives it.

    Raises
    ------
    InputError
        If `out` is a file, or cannot be created.
    HeliobenchError
        If the run cannot be written, as on a full disk.
    """
    names = (f"run-{number}.sqlite" if number > 1 else "run.sqlite" for number in count(1))
    run = next(Path(out, name) for name in names if not Path(out, name).exists())
    record("calibrated", run, simulate=True, on_progress=on_progress)
    return analyze(run, out=out, lang=lang)
