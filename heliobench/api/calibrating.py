"""The functions `calibrate` and `budget`."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

from daq.common.sentences import say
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
    """Derive sensor corrections, and write a new bench file that uses them.

    With no `channels`, `data` is a recording of the inlet and outlet probes together in one stirred bath or an
    insulated bypass. Water that runs through a shaded collector is not such a test.

    Parameters
    ----------
    data : str or path
        A run or a logger's export; or, with `reference_uncertainty`, a table of calibration points.
    out : str or path
        The new bench file. It must not exist.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the run.
    channels : str or sequence of str, default ()
        The channels to calibrate against a reference. With none, the inlet and outlet probes are paired.
    reference : str, default None
        The channel of `data` that is the reference.
    reference_uncertainty : str or float, default None
        For a table of points: the standard uncertainty of its reference. Give it in the channel's unit, such as 0.05,
        or as a share of the reading, such as "0.3%".
    degree : int, default None
        The degree of the correction, from 0 to 4. None fits a line to a thermometer, or an offset at one level, and a
        factor to any other sensor.
    drift : float, default None
        The standard uncertainty allowed for drift. None takes 0.05 K for a thermometer, and 0.3 % for any other sensor.
        [K or %]
    start : str or datetime, default None
        The first moment of the recording to use, such as "12:30", in the site's time. None takes its start.
    end : str or datetime, default None
        The last moment to use, which is included. None takes its end.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].

    Returns
    -------
    Calibration
        Each channel's points, correction and new uncertainty.

    Raises
    ------
    InputError
        If `out` exists, the options do not go together, the readings never hold still, or the sun shone on probes that
        are being paired.
    """
    from analysis.calibration.methods import CalibrationRequest, from_recording, from_table
    from daq.bench import load_bench
    from daq.bench.loading import import_settings
    from daq.common.errors import InputError
    from daq.common.files import require_new, write_new
    from daq.importers.small_tables import read_table

    names = [channels] if isinstance(channels, str) else list(channels)
    reference_u = None if reference_uncertainty is None else str(reference_uncertainty)
    request, path = CalibrationRequest(names, reference, reference_u, degree, drift, start, end), Path(out)
    require_new(path)
    no_bench = InputError(say("{data} does not hold the bench file to correct. Add --bench FILE.", data=data))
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
    """Forecast the uncertainty of a test, say whether a verdict is possible, and rank what to improve.

    Each condition that is not given is listed among the result's assumptions.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    irradiance_w_m2 : float, default None
        The irradiance in the collector's plane. None takes 1000. [W/m²]
    inlet_c : float, default None
        The inlet temperature. None takes that of the bench file's [emulation]. [°C]
    ambient_c : float, default None
        The air temperature. None takes that of [emulation]. [°C]
    wind_m_s : float, default None
        The wind speed. None takes that of [site], or else 3. [m/s]
    flow_kg_s : float, default None
        The whole collector's mass flow. None takes that of [emulation]. [kg/s]
    tolerance_pct : float, default 5.0
        How far a model may be from the measurement, as a share of the model's value. [%]

    Returns
    -------
    BenchBudget
        It counts systematic errors only. A test's own scatter comes on top.

    Raises
    ------
    InputError
        If the bench file is wrong or lacks a channel of the heat balance, a condition is impossible, or the collector
        gains no heat.
    """
    from analysis.planning.advice import plan_test
    from daq.bench import load_bench

    given = {"irradiance_w_m2": irradiance_w_m2, "inlet_c": inlet_c, "ambient_c": ambient_c}
    return plan_test(load_bench(bench), given | {"wind_m_s": wind_m_s, "flow_kg_s": flow_kg_s}, tolerance_pct)
