"""The functions `size` and `size_system`, which find how many panels a household needs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from heliobench.api import BenchSource, FilePath, as_paths, optional_bench

if TYPE_CHECKING:
    from analysis.curve.results import Curve
    from analysis.design.sizing import Sizing
    from analysis.water_heating.results import SystemSizing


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


def size_system(
    bench: BenchSource | None = None,
    *,
    curve: FilePath | Curve | None = None,
    weather: FilePath | Sequence[FilePath] | None = None,
    volume_l: float | None = None,
    people: float | None = None,
    per_person_l: float | None = None,
    hot_c: float | None = None,
    mains_c: float | None = None,
    tank_l: float | None = None,
    losses_pct: float | None = None,
    target_fraction: float | None = None,
    panel_area_m2: float | None = None,
    model: str | None = None,
    flow_kg_s: float | None = None,
    tilt_deg: float | None = None,
    azimuth_deg: float | None = None,
    ground_reflectance: float | None = None,
    sky: str | None = None,
    out: FilePath | None = None,
    report: bool = True,
    pdf: bool = False,
    docx: bool = False,
    full: bool = False,
    picture_folder: FilePath | None = None,
    lang: str = "en",
) -> SystemSizing:
    """Find a water heater's solar fraction against its number of panels, by f-chart, and recommend a number.

    Give `bench`, `curve` or both; and either `volume_l` or `people`.

    Parameters
    ----------
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes that of the curve's test; a
        weather file then moves the collector to its own place, facing the equator.
    curve : str, path or Curve, default None
        A measured curve to use in place of a model: what `curve` returned, its results.json, or that file's folder.
    weather : str, path or a sequence of them, default None
        A whole year or more of hourly weather, as `annual` takes it. None takes the bench file's [site.climate].
    volume_l : float, default None
        The hot water used in a day. [L]
    people : float, default None
        The number of people, in place of `volume_l`. [number]
    per_person_l : float, default None
        One person's hot water in a day. None takes 50. [L]
    hot_c : float, default None
        The hot water's temperature. None takes 45. [°C]
    mains_c : float, default None
        The cold water's temperature. None takes each month's mean air temperature, and at least 5. [°C]
    tank_l : float, default None
        The tank's volume. None takes 75 for each m² of collector. [L]
    losses_pct : float, default None
        What the tank and the pipes add to the demand. None takes 0. [%]
    target_fraction : float, default None
        The share of the year's demand that the sun should give. None takes 0.7. [fraction]
    panel_area_m2 : float, default None
        The area of one panel. None takes the collector's, divided by the construction's `panels`. [m²]
    model : str, default None
        A model's key, such as "resistance", "empirical" or "rated". None takes the first of these that can run.
    flow_kg_s : float, default None
        The mass flow through the bench file's area of collector. None takes 0.02 for each m². [kg/s]
    tilt_deg : float, default None
        The tilt from the horizontal. None takes the bench file's, or else the latitude, and at least 10. [°]
    azimuth_deg : float, default None
        The compass bearing that the collector faces: 0 north, 180 south. None takes the bench file's. [°]
    ground_reflectance : float, default None
        The share of light that the ground reflects. None takes the bench file's, or else 0.2. [fraction]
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
        Whether the report has its appendices.
    picture_folder : str or path, default None
        The only folder from which the bench file's logo and photographs are read. None starts from the bench file's.
    lang : str, default "en"
        The report's language: "en" or "pt".

    Returns
    -------
    SystemSizing
        The fewest `panels` that reach the target, or None if no number does; and `by_panels`, with each month's
        solar fraction and the energy saved for every number.

    Raises
    ------
    InputError
        If a file or a setting is wrong, the weather is not a whole year, or nothing describes the collector.
    """
    from analysis.report.output_folder import ReportOptions
    from analysis.report.water_heating.files import write_sizing
    from analysis.water_heating import system_sizing
    from analysis.water_heating.demand import demand_of
    from analysis.yearly.curve_file import open_curve
    from analysis.yearly.results import YearSettings
    from daq.importers.weather_file import read_weather

    output = ReportOptions(out, report, pdf, lang, full, docx, picture_folder)
    given = {"volume_l": volume_l, "people": people, "per_person_l": per_person_l, "hot_c": hot_c, "mains_c": mains_c}
    demand = demand_of(given | {"tank_l": tank_l, "losses_pct": losses_pct, "target_fraction": target_fraction})
    loaded = optional_bench(bench)
    measured, curve_paths = open_curve(curve) if curve is not None else (None, [])
    file = read_weather(as_paths(weather), loaded.site if loaded else None) if weather else None
    settings = YearSettings(None, flow_kg_s, tilt_deg, azimuth_deg, ground_reflectance, model, None, sky)
    result = system_sizing.size_system(loaded, measured, file, settings, demand, panel_area_m2)
    if out is not None:
        result = write_sizing(result, Path(out), [*(file.paths if file else ()), *curve_paths], output)
    return result
