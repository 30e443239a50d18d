"""A calibration's origin, its sensors and its date."""

import re
from pathlib import Path

import numpy as np
import pytest
from builders import POINTS, RATING, analyze_table, codes_of, noisy_table, plain_bench, saved, shipped_bench

import heliobench


@pytest.fixture(scope="module")
def rehearsal(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rehearsal")
    heliobench.record("utfpr", folder / "bath.sqlite", duration="45min", simulate=True, scene="paired")
    heliobench.calibrate(folder / "bath.sqlite", folder / "paired.toml")
    return (folder / "paired.toml").read_text(encoding="utf-8")


def written(text, name="paired.toml"):
    Path(name).write_text(text, encoding="utf-8")
    return name


def real_data(bench, rows=180, **columns):
    """A table with every channel of the bench, in physical units."""
    table = noisy_table(rows, **{"t_out": 33.0} | columns)
    roles = {"inlet": "t_in", "outlet": "t_out", "irradiance": "g", "flow": "flow"}
    units = {"irradiance": "W/m2", "flow": "L/min", "wind": "m/s"}
    channels = heliobench.load_bench(bench).channels.items()
    own = {f"{name} ({units.get(c.role, 'C')})": table[roles.get(c.role, "t_amb")] for name, c in channels}
    return saved(table[[]].assign(**own))


def as_released(text):
    """A pairing as the first releases wrote it."""
    text = text.replace(" before_rehearsal = {},", "")
    return re.sub(r", made_with = \{.*?\}\}", "", text)


@pytest.mark.parametrize("form", [str, as_released])
def test_a_rehearsed_pairing_neither_moves_nor_narrows_a_real_result(rehearsal, form):
    assert ("made_with" in form(rehearsal)) == (form is str)
    before, after = (heliobench.analyze(real_data("utfpr"), each) for each in ("utfpr", written(form(rehearsal))))
    assert after.efficiency["measured"] == before.efficiency["measured"]
    assert after.findings[0].code == "emulated_calibration_set_aside"
    heliobench.export("data.csv", "converted.csv", "paired.toml")
    assert heliobench.analyze("converted.csv", "utfpr").mean["temperature_rise_k"].value == pytest.approx(3, abs=0.01)


def test_it_still_corrects_an_emulated_test_and_the_forecast_says_so(rehearsal):
    heliobench.record("utfpr", "test.sqlite", duration="15min", simulate=True)
    raw, paired = (heliobench.analyze("test.sqlite", each) for each in (None, written(rehearsal)))
    assert paired.efficiency["measured"].U < raw.efficiency["measured"].U / 5
    assert "emulated_calibration_set_aside" not in codes_of(paired)
    assert "forecast_with_rehearsal" in codes_of(heliobench.budget("paired.toml"))


def test_a_rehearsal_gives_back_the_stated_errors_and_a_real_correction():
    certificate = "correction = { coefficients = [0.5], range = [0, 90], date = 2025-01-31 }\n"
    bench = shipped_bench("calibrated", ('role = "outlet"\n', f'role = "outlet"\n{certificate}'))
    for number in (1, 2):
        heliobench.record(bench, f"{number}.sqlite", duration="25min", simulate=True, scene="paired")
        heliobench.calibrate(f"{number}.sqlite", bench := f"{number}.toml")
    before, after = (heliobench.analyze(real_data(bench), each).mean for each in ("bench.toml", bench))
    assert after["temperature_rise_k"] == before["temperature_rise_k"]
    assert after["temperature_rise_k"].value == pytest.approx(3.5, abs=0.01)


@pytest.fixture
def real_pairing(rehearsal):
    """It replaces the rehearsal."""
    bath = real_data("utfpr", t_in=32.0, t_out=32.4, g=0, flow=0)
    heliobench.calibrate(bath, "real.toml", written(rehearsal))
    return Path("real.toml").read_text(encoding="utf-8")


def test_a_real_pairing_replaces_the_rehearsal(real_pairing):
    result = heliobench.analyze(real_data("utfpr"), "real.toml")
    assert not {"emulated_calibration_set_aside", "calibrated_sensor_changed"} & set(codes_of(result))
    assert result.mean["temperature_rise_k"].value == pytest.approx(2.6, abs=0.01)
    assert result.mean["temperature_rise_k"].u < 0.1


def changed_probe(text, name, old, new):
    head, title, rest = text.partition(f"\n{name} = {{")
    assert old in rest.partition("\n")[0]
    return written(head + title + rest.replace(old, new, 1))


@pytest.mark.parametrize(("name", "form"), [("t_in", str), ("t_out", str), ("t_in", as_released)])
def test_a_pairing_is_queried_when_a_probe_is_of_another_type(real_pairing, name, form):
    result = heliobench.analyze(real_data("utfpr"), changed_probe(form(real_pairing), name, 'type = "K"', 'type = "T"'))
    assert f"{name} had type = K, and now has T" in result.verdicts["empirical"].withheld[0]


def test_a_fuller_description_is_no_other_sensor(real_pairing):
    bench = changed_probe(real_pairing, "t_in", 'type = "K"', 'type = "K", serial_number = "7"')
    assert "calibrated_sensor_changed" not in codes_of(heliobench.analyze(real_data("utfpr"), bench))


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ('calibration_date = "2025-03-20"', []),
        ('calibration_date = "2023-03-20"', []),
        ('calibration_date = "2021-03-20"', [("calibration_old", "doubt")]),
        ('calibration_date = "2025-03-21"', [("calibration_after_test", "warning")]),
        (
            "correction = { coefficients = [0], range = [0, 90], date = 2026-01-01 }",
            [("calibration_after_test", "doubt")],
        ),
        (
            'correction = { coefficients = [0], range = [0, 90], date = 2023-03-20, source = "paired with t_in" }',
            [("calibration_old", "doubt")],
        ),
    ],
)
def test_a_calibration_after_the_test_or_long_before_it(keys, told):
    result = analyze_table(noisy_table(), plain_bench(("t_out = {", f"t_out = {{ {keys},"), extra=RATING.format(0.68)))
    assert [(each.code, each.weight) for each in result.warnings if each.code.startswith("calibration_")] == told
    assert result.verdicts["rated"].result == "agrees"


@pytest.mark.parametrize("kind", ["recording", "points"])
def test_a_rehearsed_pairing_does_not_narrow_a_real_curve(rehearsal, kind):
    inlet_c = np.repeat([25.0, 40, 55], 120)
    data = (
        real_data("utfpr", 360, t_in=inlet_c, t_out=inlet_c + 5 - inlet_c / 25)
        if kind == "recording"
        else written(POINTS, "points.csv")
    )
    method = "transient" if kind == "recording" else "steady"
    before, after = (heliobench.curve(data, each, method=method) for each in ("utfpr", written(rehearsal)))
    assert (after.parameters, after.findings[0].code) == (before.parameters, "emulated_calibration_set_aside")
