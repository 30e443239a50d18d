"""The efficiency curve."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from heliobench.api import BenchSource, FilePath, as_paths, optional_bench, optional_path
from heliobench.api.files import ImportOptions, read, stated
from heliobench.version import __version__

if TYPE_CHECKING:
    from analysis.curve.results import Curve
    from analysis.curve.timeconstant import TimeConstant


def curve(
    data: FilePath | Sequence[FilePath],
    bench: BenchSource | None = None,
    *,
    method: Literal["steady", "dynamic"] = "steady",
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
    lang: str = "en",
    import_options: ImportOptions = None,
) -> Curve:
    """Fit the efficiency curve to runs, exports or tables of points, and judge the models at each level.

    `profile` and `limits` override the bench file's [profile]. `area_m2` is for a table with no bench file;
    the other two areas ask for the parameters on them too. `fit` names construction inputs to fit, such as
    "tau_alpha,back_loss". `out`, `report`, `pdf` and `lang` are as for `analyze`.
    """
    from analysis.curve.assemble import fit_curve
    from analysis.curve.gathering import gather
    from analysis.curve.results import CurveSettings
    from analysis.report.curve.files import write_curve
    from analysis.report.folder import Output
    from daq.bench.loading import import_settings
    from daq.text import parse_duration_s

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
    )
    output, loaded = Output(out, report, pdf, lang), optional_bench(bench)
    importing = import_settings(loaded, import_options)
    gathered = gather(paths, lambda path: read(path, loaded, import_options), loaded, importing, settings)
    result = fit_curve(gathered, __version__)
    if out is not None:
        write_curve(result, Path(out), [*paths, *filter(None, [settings.flow_readings])], output)
    return result


def time_constant(
    data: FilePath, bench: BenchSource | None = None, *, import_options: ImportOptions = None
) -> TimeConstant:
    """The collector's time constant, from each clean step between shade and sun in a recording."""
    from analysis.curve.timeconstant import measure_time_constant

    return measure_time_constant(*read(data, bench, import_options))
