import math
from pathlib import Path

import numpy as np
import pytest
from builders import plain_bench, saved, steady_table

import heliobench
from daq.bench import load_bench

LEVELS_C = np.repeat([20.0, 40.0, 60.0], 120)
WOBBLE_K = np.tile([0.01, -0.01], 180)


def bath(**columns):
    """The outlet probe reads 0.5 K high at 40 °C, and 1 % too steeply."""
    outlet = LEVELS_C + 0.5 + 0.01 * (LEVELS_C - 40) + WOBBLE_K
    return saved(
        steady_table(360, "5s", **{"t_in": LEVELS_C, "t_out": outlet, "g": 0, "flow": 0} | columns), "bath.csv"
    )


def test_pairing_removes_the_mismatch_and_keeps_the_common_error():
    bench = plain_bench(("standard = 0.03", "standard = 1.0"), ("standard = 0.04", "standard = 1.0"))
    result = heliobench.calibrate(bath(), "paired.toml", bench)
    assert [point.reference for point in result.channels["t_out"].points] == [20, 40, 60]
    assert result.difference_u_k == pytest.approx(0.05, abs=0.001)
    assert result.warnings == []
    mean = heliobench.analyze(saved(steady_table(t_out=38.48)), "paired.toml").mean
    assert (mean["temperature_rise_k"].value, mean["temperature_rise_k"].u) == pytest.approx((8, 0.05), abs=0.001)
    assert [mean[key].u for key in ("inlet_c", "outlet_c")] == pytest.approx([math.hypot(1, 0.0354)] * 2, abs=0.001)


def test_pairing_again_starts_from_the_raw_readings():
    first = heliobench.calibrate(bath(), "one.toml", plain_bench(), drift=0.1)
    again = heliobench.calibrate("bath.csv", "two.toml", "one.toml", drift=0.1, import_options={"converted": False})
    assert again.channels["t_out"] == first.channels["t_out"]
    assert first.difference_u_k == pytest.approx(0.1, abs=0.001)


def test_a_correction_warns_outside_its_range():
    heliobench.calibrate(bath(), "paired.toml", plain_bench())
    result = heliobench.analyze(saved(steady_table(t_in=70, t_out=78)), "paired.toml")
    assert any("beyond its correction of 2025-03-20" in warning for warning in result.warnings)


def test_one_level_leaves_the_slope_to_the_wires_tolerance():
    bench = plain_bench(("standard = 0.03", "standard_pct = 0.5"))
    heliobench.calibrate(bath(t_in=40.0, t_out=40.5 + WOBBLE_K), "paired.toml", bench)
    correction = load_bench("paired.toml").channels["t_out"].correction
    assert correction.coefficients == pytest.approx([-0.5, 0], abs=1e-3)
    assert np.linalg.norm(correction.components(np.array([60.5]))) == pytest.approx(20 * 0.005 * 2**0.5, rel=0.001)


def test_sun_and_other_bad_input_are_refused(refused):
    words = ("--bench", plain_bench(), "--out", "new.toml")
    assert "sun on the collector" in refused("calibrate", bath(g=900), *words)
    ramp = np.linspace(20, 60, 360)
    assert "never hold" in refused("calibrate", bath(t_in=ramp, t_out=ramp), *words)
    assert "exists already" in refused("calibrate", bath(), "--bench", "bench.toml", "--out", "bench.toml")
    assert "'t_out'" in refused("calibrate", "bath.csv", *words, "--channel", "t_ot", "--reference", "t_in")


def test_a_shaded_collector_is_warned_of(run):
    heliobench.record("utfpr", "shaded.sqlite", duration="60min", simulate=True, scene="shaded")
    assert "grows with the excess over ambient" in run("calibrate", "shaded.sqlite", "--out", "wrong.toml").stderr
    assert "NOT such a test" in run("calibrate", "--help").stdout


def test_a_pyranometer_beside_a_reference():
    sun = np.linspace(700, 1000, 720) + np.tile([1, -1], 360)
    reference = (
        'ref = { role = "other", unit = "W/m2", uncertainty = [{ source = "certificate", standard_pct = 0.6 }] }\n'
    )
    bench = plain_bench(('source = "scale"', 'source = "calibration"'), extra=reference)
    heliobench.calibrate(
        saved(steady_table(720, "5s", g=1.04 * sun, ref=sun)), "new.toml", bench, channels="g", reference="ref"
    )
    irradiance = heliobench.analyze(saved(steady_table(g=936, ref=0)), "new.toml").mean["irradiance_w_m2"]
    assert (irradiance.value, irradiance.u) == pytest.approx((900, 9 * math.hypot(0.6, 0.3)), rel=1e-3)


def test_a_thermometer_against_the_table_of_gum_h3(run):
    readings = [21.521, 22.012, 22.512, 23.003, 23.507, 23.999, 24.513, 25.002, 25.503, 26.010, 26.511]
    errors = [-0.171, -0.169, -0.166, -0.159, -0.164, -0.165, -0.156, -0.157, -0.159, -0.161, -0.160]
    rows = "".join(f"{t};{t + b:.3f}\n".replace(".", ",") for t, b in zip(readings, errors, strict=True))
    Path("points.csv").write_text("reading;reference\n" + rows)
    options = ("--channel", "t_amb", "--reference-uncertainty", "0,01", "--decimal", "comma", "--out", "new.toml")
    assert run("calibrate", "points.csv", "--bench", plain_bench(), *options).exit_code == 0
    correction, at = load_bench("new.toml").channels["t_amb"].correction, np.array([30.0])
    assert correction.apply(at) - at == pytest.approx(-0.14937681, abs=1e-7)
    assert (np.linalg.norm(correction.components(at)), correction.dof) == pytest.approx((0.00413860, 9), abs=1e-7)


@pytest.mark.parametrize(
    "titles",
    [
        "reading_l_min;seconds;volume_l;temperature_c",
        "Leitura (L/min);Tempo (s);Volume (L);Temperatura (°C)",
        "leitura_l_min;Segundos;volume_l;temperatura_c",
    ],
)
def test_a_bucket_and_stopwatch_in_either_language(titles):
    Path("balde.csv").write_text(f"{titles}\n2,0;300;10,5;20\n4,0;150;10,5;20\n1,0;600;10,5;20\n", encoding="cp1252")
    result = heliobench.calibrate("balde.csv", "new.toml", plain_bench(), channels="flow", reference_uncertainty="1%")
    assert result.channels["flow"].correction["coefficients"] == pytest.approx([0, 0.05])


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("reading,reference\n68 °F,68.2 °F\n70 °F,70.2 °F\n", "no column 'reading' in °C"),
        ("reading,reference\n20.1,20\n\n40.3,?\n", "line 4: 'reference' needs a number"),
        ("reading,leitura,reference\n20.1,20.2,20\n40.3,40.4,40\n", "Rename one"),
    ],
)
def test_a_table_of_points_that_cannot_be_trusted(refused, table, why):
    Path("points.csv").write_text(table, encoding="utf-8")
    options = ("--bench", plain_bench(), "--channel", "t_amb", "--reference-uncertainty", "0.1", "--out", "new.toml")
    assert why in refused("calibrate", "points.csv", *options)


def test_a_certificates_polynomial_is_applied_once():
    typed = "correction = { coefficients = [0.2, 0.01], origin = 30, range = [0, 90], date = 2025-01-31 }"
    bench = plain_bench(('"outlet",', f'"outlet", {typed},'))
    heliobench.export(saved(steady_table()), "converted.csv", bench)
    for data in ("data.csv", "converted.csv"):
        assert heliobench.analyze(data, bench).mean["outlet_c"].value == pytest.approx(38.28)
