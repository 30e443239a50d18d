"""On the plain bench, whose fluid has 1000 kg/m³ and 4000 J/(kg K)."""

import math

import pytest
from builders import analyze_table, plain_bench, steady_table

import heliobench


def with_particles(lines):
    return plain_bench(("[channels]", f"{lines}\n[channels]"))


def test_the_exergy_efficiency_stands_beside_the_thermal_one(run):
    gain_w = 0.04 * 4000 * (8 - 297.15 * math.log(311.15 / 303.15))
    found = analyze_table(steady_table()).exergy_efficiency
    assert found.value == pytest.approx(gain_w / (2000 * (1 - 4 / 3 * 297.15 / 5777)), rel=1e-4)
    assert "Exergy efficiency" in run("analyze", "data.csv", "--bench", "bench.toml", "--no-report").stdout


def test_without_the_air_there_is_no_exergy():
    assert analyze_table(steady_table(), plain_bench(("t_amb = ", "# "))).exergy_efficiency is None


def test_a_meter_of_volume_sees_the_heat_capacity_of_a_litre():
    plain = analyze_table(steady_table()).efficiency["measured"]
    found = analyze_table(steady_table(), with_particles('particles = "al2o3"\nparticles_volume_pct = 4'))
    change = 0.64 * 0.04 * (3970 * 765 / 4e6 - 1)
    assert found.efficiency["measured"].value == pytest.approx(0.64 + change)
    assert found.efficiency["measured"].u == pytest.approx(
        math.hypot(plain.u * (1 + change / 0.64), 0.2 * change), rel=0.005
    )


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ('particles = "CuO"', "needs both"),
        ('particles = "gold dust"\nparticles_volume_pct = 1', "not among the known particles"),
        ('particles = "CuO"\nparticles_volume_pct = 30', "particles_volume_pct"),
    ],
)
def test_a_wrong_nanofluid_gets_its_cause(lines, words):
    with pytest.raises(heliobench.InputError, match=words):
        heliobench.load_bench(with_particles(lines))
