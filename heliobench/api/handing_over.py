"""The function `export_collector`, which hands a measured curve to other programs."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from heliobench.api import FilePath

if TYPE_CHECKING:
    from analysis.curve.results import Curve
    from analysis.handover.collector_export import CollectorExport


def export_collector(
    curve: FilePath | Curve,
    *,
    name: str | None = None,
    gross_area_m2: float | None = None,
    flow_kg_s: float | None = None,
    b0: float | None = None,
    out: FilePath | None = None,
    lang: str = "en",
) -> CollectorExport:
    """Write a measured curve as a bench file's rating, as an EnergyPlus object, and as a row of SAM's library.

    Parameters
    ----------
    curve : str, path or Curve
        What `curve` returned, the results.json that it wrote, or that file's folder.
    name : str, default None
        The collector's name in the two programs. None takes that of the test's bench file.
    gross_area_m2 : float, default None
        The outer area of what was tested. None takes the curve's, or else the tested area with a warning. [m²]
    flow_kg_s : float, default None
        The flow for which the curve is referred to the inlet. None takes the test's, or else 0.02 for each m². [kg/s]
    b0 : float, default None
        The incidence coefficient, for a steady curve. None takes it from the test's bench file, or else 0. [number]
    out : str or path, default None
        The folder for rating.toml, energyplus.idf, sam.csv and sam-notes.txt. None writes nothing.
    lang : str, default "en"
        The language of the notes in those files: "en" or "pt".

    Returns
    -------
    CollectorExport
        The three texts, their coefficients, and notes on the range and the losses of each conversion.

    Raises
    ------
    InputError
        If the file is no curve, a parameter or an area is impossible, or one of the files exists already.
    """
    from analysis.handover.collector_export import export_curve, write_export
    from analysis.yearly.curve_file import open_curve
    from daq.translation.language import Language

    language = Language(lang)
    measured, _ = open_curve(curve)
    result = export_curve(measured, name, gross_area_m2, flow_kg_s, b0, language)
    if out is not None:
        write_export(result, Path(out), language)
    return result
