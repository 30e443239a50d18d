"""The heat and the sunlight of a window, as a whole and hour by hour."""

import re
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import analyze_table, steady_table

import heliobench


def test_each_sample_counts_for_one_interval_and_a_gap_for_nothing():
    table = steady_table(rows=200, start="2025-03-20 10:30")
    result = analyze_table(table.drop(table.index[50:70]), start="10:30")
    assert (result.heat_mj.value, result.sunlight_mj.value) == pytest.approx((1280 * 0.0108, 2000 * 0.0108))
    assert (result.heat_kwh.value, result.sunlight_kwh.value, result.duration_h) == pytest.approx((3.84, 6, 3))
    assert result.sunlight_kwh.u == pytest.approx(0.06)
    assert [f"{hour.start:%H:%M} {hour.end:%H:%M}" for hour in result.hours][::3] == ["10:30 10:59", "13:00 13:49"]
    assert [hour.heat_mj.value / 1280e-6 / 60 for hour in result.hours] == pytest.approx([30, 40, 60, 50])


def test_each_hour_has_its_own_efficiency_and_a_short_test_has_no_hours():
    table = steady_table(rows=180, start="2025-03-20 10:00", t_out=np.repeat([38.0, 37.5, 37.0], 60))
    assert [hour.efficiency.value for hour in analyze_table(table).hours] == pytest.approx([0.64, 0.6, 0.56])
    assert analyze_table(steady_table(rows=90)).hours == []


def test_equal_readings_an_hour_apart_are_not_exact_between_them():
    hourly = analyze_table(steady_table(rows=4, step="1h", start="2025-03-20 10:00"))
    logged = analyze_table(steady_table(rows=240, start="2025-03-20 10:00"))
    for key in ("heat_mj", "sunlight_mj"):
        slow, quick = (getattr(each, key) for each in (hourly, logged))
        assert np.sqrt(slow.u**2 - quick.u**2) == pytest.approx(0.06 / 2 * quick.value)
    assert next(iter(hourly.budget["measured"].shares())) == "the time between the readings"
    assert hourly.hours[0].heat_mj.u > 0.06 * hourly.hours[0].heat_mj.value


def test_hourly_readings_cover_the_minutes_of_real_days(shared):
    table = pd.read_csv(shared / "data/graz/2017-05.csv", sep=";")
    bench = heliobench.load_bench(shared / "benches/graz.toml")
    covered = []
    for day in range(1, 31, 2):
        own = table[table["timestamps_UTC"].between(f"2017-05-{day:02} 08:30", f"2017-05-{day:02} 13:30")]
        if own["rd_gti"].mean() > 300 and own["vf"].min() > 1e-4:
            own.assign(**{"is shadowed": 0}).to_csv("minutes.csv", sep=";", index=False)
            own.assign(**{"is shadowed": 0}).iloc[30::60].to_csv("hours.csv", sep=";", index=False)
            true, found = (heliobench.analyze(name, bench, start="00:00") for name in ("minutes.csv", "hours.csv"))
            covered += [abs(found.heat_mj.value - true.heat_mj.value) <= found.heat_mj.U]
    assert len(covered) >= 6
    assert np.mean(covered) > 0.85


@pytest.mark.parametrize("lang", ["en", "pt"])
def test_the_day_that_was_read_by_hand(shared, lang):
    cases = shared / "cases/studies"
    result = heliobench.analyze(cases / "hourly-by-hand.csv", cases / "hourly-by-hand.toml", out="out", lang=lang)
    assert result.efficiency["measured"].value == pytest.approx(0.585, abs=5e-4)
    assert (result.heat_mj.value, result.duration_h, len(result.hours)) == (pytest.approx(24.7, abs=0.05), 9, 9)
    page = re.sub(
        r"(?s)<svg.*?</svg>|<[^>]*>", " ", Path("out/report.html").read_text(encoding="utf-8").partition("<main>")[2]
    )
    times = re.findall(r"(?<![\d:+−-])(\d\d:\d\d)\b", unescape(page))
    assert set(times) == {f"{hour:02}:00" for hour in range(8, 17)}
    assert Path("out/figures/hours.png").exists()
    assert len(pd.read_csv("out/tables/hours.csv")) == 9


def test_collectors_side_by_side_miss_the_same_clouds():
    heliobench.record("twin", "run.sqlite", duration="3h", interval="30min", simulate=True)
    (found,) = heliobench.compare_tests(["run.sqlite"]).differences
    assert found.budget.shares().get("the time between the readings", 0) < 0.1  # It only scales the difference.
