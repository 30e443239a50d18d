from builders import analyze_table, plain_bench, shipped_bench, steady_table
from pytest import approx

import heliobench

RATING = "[collector.rating]\neta0_b = 0.7\nkd = 1\nb0 = 0.3\na1 = 4\n"


def test_a_tracker_has_the_sun_square_on_in_the_morning():
    morning, tracking = (
        steady_table(start="2025-03-20 08:00"),
        ("azimuth_deg = 0", 'azimuth_deg = 0\ntracking = "two-axis"'),
    )
    result = analyze_table(morning, plain_bench(tracking, extra=RATING))
    assert result.efficiency["rated"].value == approx(0.66, abs=1e-4)
    assert not any("no sky can give" in warning for warning in result.warnings)
    assert any("no sky can give" in warning for warning in analyze_table(morning, plain_bench(extra=RATING)).warnings)


def test_the_models_follow_an_emulated_tracker():
    bench = shipped_bench("calibrated", ("azimuth_deg = 0", 'tracking = "one-axis"\nazimuth_deg = 0'))
    heliobench.record(bench, "run.sqlite", duration="7h", interval="2min", simulate=True)
    morning, noon = (heliobench.analyze("run.sqlite", start=f"{hour}:00", end=f"{hour}:50") for hour in ("09", "12"))
    assert morning.mean["irradiance_w_m2"].value > 800
    assert morning.verdicts["resistance"].difference.value == approx(
        noon.verdicts["resistance"].difference.value, abs=0.01
    )
