"""Efficiencies, models and reports."""

from __future__ import annotations

from collections.abc import Callable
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
    lang: str = "en",
    import_options: ImportOptions = None,
) -> Analysis:
    """Measured efficiency, its uncertainty, the models, and a verdict on each.

    A run is read with its own bench file unless `bench` is given. With neither `start` nor `end`, the
    window is chosen. The folder `out`, if given, gets results.json and, with `report`, the report,
    its figures and its tables; `pdf` adds report.pdf, and `lang` is "en" or "pt".
    """
    from analysis.report.folder import Output
    from analysis.report.validation.files import write_analysis
    from analysis.validation.assemble import analyze_recording
    from analysis.validation.results import Settings
    from daq.errors import no_bench_for

    degrees = (irradiance_degree, flow_degree, plate_degree)
    settings = Settings(start, end, *degrees, tolerance_pct, monte_carlo, draws, seed, stated(import_options))
    output = Output(out, report, pdf, lang)
    recording, loaded = read(data, bench, import_options)
    if loaded is None:
        raise no_bench_for(data)
    readings = optional_path(flow_readings)
    result = analyze_recording(recording, loaded, readings, settings, __version__)
    if out is not None:
        write_analysis(result, Path(out), [path for path in (recording.path, readings) if path], output)
    return result


def demo(out: FilePath = "heliobench-demo", *, on_progress: Callable[[Progress], None] | None = None) -> Analysis:
    """Record 90 emulated minutes on the `calibrated` bench, and write the run and its report into `out`."""
    names = (f"run-{number}.sqlite" if number > 1 else "run.sqlite" for number in count(1))
    run = next(Path(out, name) for name in names if not Path(out, name).exists())
    record("calibrated", run, simulate=True, on_progress=on_progress)
    return analyze(run, out=out)
