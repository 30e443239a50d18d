"""What the alignment of two loggers and a horizontal pyranometer do to a result and to its budget."""

import math
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import plain_bench, saved, shipped_bench, steady_table

import heliobench
from analysis.collector.collector import collector_of
from analysis.measurement.inputs import inputs_of_samples
from analysis.measurement.processing_errors import ALIGNMENT, TO_THE_PLANE
from analysis.selection.samples import screen
from daq.data.converted import convert_readings
from heliobench.api.files import read

LEVEL = ('role = "irradiance"', 'role = "irradiance", horizontal = true')
DIFFUSE = ("[channels]\n", '[channels]\nd = { role = "diffuse", horizontal = true }\n')
WINTER = "2025-06-20 10:00"


def analyzed(data, bench=None, **options):
    return heliobench.analyze(data, bench, monte_carlo=False, **options)


def parts(result, subject):
    """Each line's share of the efficiency."""
    measured = result.budget["measured"]
    return {line.source: abs(line.contribution) / measured.value for line in measured.lines if line.input == subject}


def with_station(sun_w_m2, step="1min"):
    """An hour's test from noon. The station begins 20 readings before it."""
    times = pd.date_range(pd.Timestamp("2025-03-20 12:00") - 20 * pd.Timedelta(step), periods=len(sun_w_m2), freq=step)
    station = saved(pd.DataFrame({"g": sun_w_m2}, times.rename("time")), "station.csv")
    rig = saved(steady_table(120, "30s", "2025-03-20 12:00:00").drop(columns="g"), "rig.csv")
    heliobench.import_files([rig, station], "run.sqlite", plain_bench())
    return "run.sqlite"


@pytest.mark.parametrize(("step_min", "limit_min"), [(1, 1), (10, 5)])
def test_a_clock_costs_its_uncertainty_times_the_slope_of_the_sun(step_min, limit_min):
    result = analyzed(with_station(800 + 0.5 * step_min * np.arange(-20, 80), f"{step_min}min"))
    expected = 0.5 * limit_min / math.sqrt(3) / result.mean["irradiance_w_m2"].value
    assert parts(result, ALIGNMENT) == {"g: the difference of the clocks": pytest.approx(expected, rel=1e-3)}


def test_what_passes_between_readings_falls_with_the_root_of_their_number():
    result = analyzed(with_station(np.random.default_rng(1).normal(900, 30, 100)))
    assert parts(result, ALIGNMENT)["g: the change between readings"] == pytest.approx(30 / 900 / 60**0.5, rel=0.25)


def test_one_logger_with_its_sensor_in_the_plane_has_neither():
    result = analyzed(saved(steady_table()), plain_bench())
    assert parts(result, ALIGNMENT) == parts(result, TO_THE_PLANE) == {}


def by_pvlib(table, bench, shift="0s"):
    site, collector = bench.site, bench.collector
    times = table.index.tz_localize(bench.zone) + pd.Timedelta(shift)
    sun = pvlib.solarposition.get_solarposition(times, site.latitude_deg.value, site.longitude_deg.value)
    zenith, ghi = sun["apparent_zenith"], table["g"].to_numpy()
    dhi = table["d"].to_numpy() if "d" in table else pvlib.irradiance.erbs(ghi, zenith, times)["dhi"]
    facing = collector.tilt_deg.value, collector.azimuth_deg.value
    light = (ghi - dhi) / np.cos(np.radians(zenith)), ghi, dhi, pvlib.irradiance.get_extra_radiation(times)
    return pvlib.irradiance.get_total_irradiance(*facing, zenith, sun["azimuth"], *light, albedo=0.2, model="perez")


@pytest.mark.parametrize(("stamps", "shift"), [("instant", "0s"), ("end", "-30min"), ("start", "30min")])
def test_a_horizontal_channel_is_transposed_with_the_sun_in_the_middle_of_its_interval(stamps, shift):
    table, bench = steady_table(3, "1h", WINTER, g=550.0), heliobench.load_bench(plain_bench(LEVEL))
    converted = convert_readings(*read(saved(table), plain_bench(LEVEL), {"stamps": stamps}))
    np.testing.assert_allclose(converted.values["g"], by_pvlib(table, bench, shift)["poa_global"], rtol=1e-6)
    everywhere = np.ones(3, bool)
    x = inputs_of_samples(converted, screen(converted, everywhere), everywhere, collector_of(converted.bench)).values
    np.testing.assert_allclose(x["sun_zenith_deg"], bench.sun_deg(converted.times + pd.Timedelta(shift))[0])


def test_a_measured_diffuse_part_is_used_and_transposed_too():
    table, bench = steady_table(5, start=WINTER, g=550.0).assign(d=300.0), plain_bench(LEVEL, DIFFUSE)
    values, plane = convert_readings(*read(saved(table), bench)).values, by_pvlib(table, heliobench.load_bench(bench))
    np.testing.assert_allclose([values["g"], values["d"]], [plane["poa_global"], plane["poa_diffuse"]], rtol=1e-6)


def test_a_horizontal_diffuse_channel_needs_the_whole_irradiance_beside_it(refused):
    data = saved(steady_table().assign(d=100.0))
    assert "only with the whole irradiance" in refused("analyze", data, "--bench", plain_bench(DIFFUSE))


def test_the_step_is_in_the_budget_and_the_assumptions_and_an_export_keeps_the_reading():
    data, bench = saved(steady_table(start=WINTER, g=600.0, t_out=35.0)), plain_bench(LEVEL)
    result = analyzed(data, bench)
    assert 0.02 < sum(parts(result, TO_THE_PLANE).values()) < 0.06
    assert any("transposed to the collector's plane" in each for each in result.assumptions)
    exported = heliobench.export(data, "export.csv", bench)
    assert set(pd.read_csv(exported)["g"]) == {600}
    assert analyzed(exported, bench).efficiency["measured"] == pytest.approx(result.efficiency["measured"])


def test_a_horizontal_sensors_own_error_is_transposed_with_its_reading():
    bench = Path(plain_bench())
    lines = [line for line in bench.read_text(encoding="utf-8").splitlines() if not line.startswith("g = ")]
    channel = 'g = { role = "irradiance", horizontal = true, uncertainty = [{ source = "zero", standard = 10 }] }'
    bench.write_text("\n".join(lines).replace("[channels]", f"[channels]\n{channel}"), encoding="utf-8")
    low, middle, high = (analyzed(saved(steady_table(start=WINTER, g=g, t_out=33.0)), bench) for g in (390, 400, 410))
    moved = (low.efficiency["measured"].value - high.efficiency["measured"].value) / 2
    (line,) = (line for line in middle.budget["measured"].lines if line.source == "zero")
    assert abs(line.contribution) == pytest.approx(moved, rel=0.02)


def test_a_forecast_counts_the_step_and_advises_a_sensor_in_the_plane():
    forecast = heliobench.budget(plain_bench(LEVEL))
    assert TO_THE_PLANE in {line.input for line in forecast.budget["measured"].lines}
    assert "in_plane" in [action.key for action in forecast.actions]


def test_an_emulated_horizontal_pyranometer_gives_the_irradiance_of_a_tilted_one():
    found = []
    for changes in ([], [('role = "irradiance"', 'horizontal = true\nrole = "irradiance"')]):
        bench = shipped_bench("calibrated", *changes)
        heliobench.record(bench, f"{len(changes)}.sqlite", duration="3min", simulate=True)
        found.append(analyzed(f"{len(changes)}.sqlite").mean["irradiance_w_m2"].value)
    assert found[1] == pytest.approx(found[0], rel=0.035)


def test_a_curve_counts_the_transposition():
    levels = [
        steady_table(40, start=f"2025-03-{day} 11:40", t_in=t, t_out=t + 8.0 - t / 25, g=900.0)
        for day, t in zip((17, 18, 19, 20), (24.0, 40.0, 55.0, 70.0), strict=True)
    ]
    data = saved(pd.concat(levels))
    tilted, level = (heliobench.curve(data, plain_bench(*changes)).parameters["eta0"] for changes in ([], [LEVEL]))
    assert 0.02 < math.sqrt((level.u / level.value) ** 2 - (tilted.u / tilted.value) ** 2) < 0.04


def test_a_horizontal_pyranometer_at_graz_gives_what_the_tilted_one_read(shared):
    text = (shared / "benches/graz.toml").read_text(encoding="utf-8")
    Path("level.toml").write_text(text.replace('"rd_gti"', '"rd_ghi", horizontal = true'), encoding="utf-8")
    hour = {"start": "2017-05-02T09:01Z", "end": "2017-05-02T10:00Z"}
    found = analyzed(shared / "data/graz/2017-05-01_02.csv", "level.toml", **hour).mean["irradiance_w_m2"]
    assert abs(found.value - 975.6) < found.U < 70
