"""Steps between the sunlight and the heat. The plain collector gives 8 K for each 1000 W/m², a minute or two later."""

import numpy as np
import pytest
from builders import RATING, analyze_table, codes_of, noisy_table, plain_bench
from scipy.signal import lfilter

ROWS = np.arange(180)
LATE, MIDDLE = 1.0 * (ROWS >= 60), 1.0 * ((ROWS >= 60) & (ROWS < 100))  # from 12:00; to 12:20


def lagged(values, rows=3):
    kept = np.exp(-1 / rows)
    return lfilter([1 - kept], [1, -kept], values, zi=[kept * values[0]])[0]


def analysed(eta0=0.68, start="11:30", options=None, **columns):
    return analyze_table(noisy_table(**columns), plain_bench(extra=RATING.format(eta0)), start=start, **options or {})


@pytest.mark.parametrize(
    ("columns", "code", "channel", "likeliest"),
    [
        ({"g": 1000 - 100 * LATE}, "sun_step_not_followed", "g", "on the pyranometer"),
        ({"g": 700 + 300 * LATE}, "sun_step_not_followed", "g", "on the pyranometer"),
        ({"g": 1000 - 400 * MIDDLE}, "sun_step_not_followed", "g", "on the pyranometer"),
        ({"t_out": 38 - 2 * lagged(LATE)}, "heat_step_not_explained", "t_out", "on the collector"),
        ({"t_in": 30 + 1.5 * MIDDLE}, "heat_step_not_explained", "t_in", "that sensor"),
        ({"flow": 2.4 + 0.4 * LATE}, "heat_step_not_explained", "flow", "that sensor"),
    ],
)
def test_a_step_is_named_with_its_channel_and_time(columns, code, channel, likeliest):
    result = analysed(**columns)
    (finding,) = result.findings
    assert (finding.code, finding.about["channel"], f"{finding.given['time']:%H:%M}") == (code, channel, "12:00")
    assert likeliest in finding.cause
    assert result.verdicts["rated"].withheld == [finding]


def test_the_cure_that_it_names_gives_the_verdict_back():
    shadow = {"g": 1000 - 400 * np.convolve(MIDDLE, np.full(5, 0.2), "same")}
    cure = analysed(**shadow).findings[0].cures[-1]
    mended = analysed(options={"leave_out": cure.options[0].removeprefix("leave-out ")}, **shadow)
    assert (mended.findings, mended.verdicts["rated"].result) == ([], "agrees")
    assert mended.efficiency["measured"].value == pytest.approx(0.64, abs=0.002)


@pytest.mark.parametrize(("start", "outcome"), [("12:10", "withheld"), ("12:25", "agrees"), (None, "agrees")])
def test_only_a_window_in_the_shadow_loses_its_verdict(start, outcome):
    result = analysed(start=start, g=1000 - 400 * MIDDLE)
    assert (codes_of(result), result.verdicts["rated"].outcome) == (["sun_step_not_followed"], outcome)


@pytest.mark.parametrize(
    "columns",
    [
        {"g": 1000 - 600 * MIDDLE, "t_out": 38 - 5.1 * lagged(MIDDLE)},
        {"g": 1000 - 600 * MIDDLE, "t_out": 38 - 5.1 * lagged(MIDDLE, 8)},
        {"flow": 2.4 - 1.2 * LATE, "t_out": 38 + 7.6 * lagged(LATE, 6)},
        {"t_in": 30 + 20 * MIDDLE, "t_out": 38 + 19 * lagged(MIDDLE)},
        {"t_in": 30 + 30 * np.clip(ROWS / 30 - 2, 0, 1), "t_out": 38 + 28 * lagged(np.clip(ROWS / 30 - 2, 0, 1), 8)},
    ],
    ids=["a cloud", "a cloud on a heavy collector", "less flow", "a warmer bath", "a bath that ramps"],
)
def test_a_real_change_is_no_fault(columns):
    assert analysed(**columns).findings == []


@pytest.mark.parametrize("rows", [1, 6, 10])
def test_the_heat_capacity_need_not_be_known(rows):
    """Clouds pass and the bath ramps. The assumed collector lags by about two samples."""
    clouds, ramp = 1.0 * (ROWS % 25 > 17), np.clip(ROWS / 20 - 3, 0, 1)
    outlet_c = 38 - 5.6 * lagged(clouds, rows) + 28 * lagged(ramp, rows)
    assert analysed(g=1000 - 700 * clouds, t_in=30 + 30 * ramp, t_out=outlet_c).findings == []


def test_a_shadow_is_found_among_clouds_on_a_heavy_collector():
    clouds = np.convolve(ROWS % 25 > 17, np.full(3, 1 / 3), "same")
    result = analysed(g=(1000 - 500 * clouds) * (1 - 0.25 * LATE), t_out=38 - 4.3 * lagged(clouds, 6))
    assert result.verdicts["rated"].withheld


def test_a_model_cannot_disagree_beside_a_step_until_the_user_has_chosen_a_side():
    """The pyranometer may have left a shadow, or have begun to read high."""
    step = {"start": "12:10", "g": 800 + 200 * LATE, "t_out": 36.4}
    assert analysed(**step).verdicts["rated"].outcome == "withheld"
    assert analysed(options={"leave_out": "11:30..12:00"}, **step).verdicts["rated"].outcome == "disagrees"


def test_a_cover_that_comes_off_before_the_window_is_no_fault():
    result = analysed(start="12:15", t_out=29.7 + 8.3 * lagged(LATE))
    assert (result.findings, result.verdicts["rated"].result) == ([], "agrees")


def test_a_poor_collector_is_convicted_under_a_cloud():
    result = analysed(g=1000 - 600 * MIDDLE, t_out=34 - 2.6 * lagged(MIDDLE))
    assert (result.findings, result.verdicts["rated"].result) == ([], "disagrees")
