"""Making a bench sharper."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from heliobench.api import BenchSource, FilePath
from heliobench.api.files import ImportOptions, read

if TYPE_CHECKING:
    from analysis.calibration.fit import Calibration
    from analysis.planning.advice import BenchBudget


def calibrate(
    data: FilePath,
    out: FilePath,
    bench: BenchSource | None = None,
    *,
    channels: str | Sequence[str] = (),
    reference: str | None = None,
    reference_uncertainty: str | float | None = None,
    degree: int | None = None,
    drift: float | None = None,
    start: str | datetime | None = None,
    end: str | datetime | None = None,
    import_options: ImportOptions = None,
) -> Calibration:
    """Derive sensor corrections, and write the new bench file `out` that uses them.

    With no `channels`, `data` is a recording of the inlet and outlet probes together in one stirred bath
    or an insulated bypass; water run through a shaded collector is not that. Otherwise the channels are
    calibrated against the channel `reference`; or `data` is a table of points, whose reference has the
    standard uncertainty `reference_uncertainty`, such as 0.05 or "0.3%".
    """
    from analysis.calibration.methods import Request, from_recording, from_table
    from daq.bench import load_bench
    from daq.bench.loading import import_settings
    from daq.errors import InputError
    from daq.files import require_new, write_new
    from daq.importers import read_table

    names = [channels] if isinstance(channels, str) else list(channels)
    reference_u = None if reference_uncertainty is None else str(reference_uncertainty)
    request, path = Request(names, reference, reference_u, degree, drift, start, end), Path(out)
    require_new(path)
    no_bench = InputError(f"{data} does not hold the bench file to correct. Add --bench FILE.")
    if reference_u:
        if bench is None:
            raise no_bench
        own = load_bench(bench)
        result = from_table(read_table(Path(data), import_settings(own, import_options)), Path(data), own, request)
    else:
        recording, loaded = read(data, bench, import_options)
        if loaded is None:
            raise no_bench
        result = from_recording(recording, loaded, request)
    write_new(path, result.bench_text)
    return result


def budget(
    bench: BenchSource,
    *,
    irradiance_w_m2: float | None = None,
    inlet_c: float | None = None,
    ambient_c: float | None = None,
    wind_m_s: float | None = None,
    flow_kg_s: float | None = None,
    tolerance_pct: float = 5.0,
) -> BenchBudget:
    """Before a test: the uncertainty that it will reach, whether a verdict is possible, and what to improve.

    A condition that is not given comes from the bench file's [emulation], and is listed as an assumption.
    """
    from analysis.planning.advice import plan_test
    from daq.bench import load_bench

    given = {"irradiance_w_m2": irradiance_w_m2, "inlet_c": inlet_c, "ambient_c": ambient_c}
    return plan_test(load_bench(bench), given | {"wind_m_s": wind_m_s, "flow_kg_s": flow_kg_s}, tolerance_pct)
