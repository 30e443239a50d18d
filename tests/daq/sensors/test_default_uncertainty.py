"""The errors of a channel that states none.

docs/evidence/papers.md sets those of `utfpr` beside the thesis's Annex C.
"""

import math
from pathlib import Path

import pytest
from builders import analyze_table, edited, plain_bench, steady_table
from stage import LOGGER, METER, with_channel

import heliobench
from daq.bench import load_bench, parse_bench
from daq.sensors.default_uncertainty import channel_errors


def standard(name, reading):
    return math.hypot(*(term.standard(reading) for term in channel_errors(load_bench("utfpr"), name).terms))


def test_type_k_wire_of_class_2_on_the_logger():
    assert standard("t_in", 42.0) == pytest.approx(math.hypot(2.5, 1.0) / math.sqrt(3))


def test_a_cmp3_with_its_class_errors():
    limits_w_m2 = math.hypot(15, 5, 20, 10, 15, 50, 30, 10, 4e-6 / 13.58e-6 + 0.05)
    assert standard("g_t", 1000.0) == pytest.approx(math.hypot(limits_w_m2 / math.sqrt(3), 15))


def test_a_thermocouple_can_be_asked_about_as_a_pt100():
    """IEC 60751 class A at 50 °C is 0.25 K."""
    bench = load_bench("calibrated")
    swap = {"sensor": "rtd", "grade": "A", "type": None, "uncertainty": None}
    bench = bench.model_copy(update={"channels": {"t": bench.channels["t_in"].model_copy(update=swap)}})
    limits = [term.standard(50.0) * math.sqrt(3) for term in channel_errors(bench, "t").terms]
    assert limits == pytest.approx([0.25, 0.06])


def test_data_sheets_give_annex_c_of_the_thesis():
    """Its entries for a type T thermocouple and the logger, 1 K each, add up to 0.816 K."""
    errors = channel_errors(load_bench("utfpr"), "t_p1")
    assert math.hypot(*(term.standard(50.0) for term in errors.terms)) == pytest.approx(0.816, abs=0.001)
    assert "class assumed" in errors.assumption


def test_a_channel_with_no_uncertainty_gets_a_warning(run):
    bench = plain_bench((", uncertainty = []", ""))
    assert "t_amb has no known uncertainty" in run("check", bench).stderr


@pytest.mark.parametrize(
    ("grade", "limits_k"), [("AA", (0.1, 0.27)), ("A", (0.15, 0.35)), ("B", (0.3, 0.8)), ("C", (0.6, 1.6))]
)
def test_the_classes_of_iec_60751_at_0_and_100_c(grade, limits_k):
    bench = parse_bench(with_channel(f'address = 103, sensor = "rtd", class = "{grade}"'), "bench")
    term = channel_errors(bench, "x").terms[0]
    assert [math.sqrt(3) * term.standard(celsius) for celsius in (0, 100)] == pytest.approx(limits_k)


@pytest.mark.parametrize(("outlet", "junctions"), [(102, 0), (202, 2)])
def test_the_reference_junction_cancels_in_the_rise_only_on_one_card(outlet, junctions):
    """Each type T probe has 1 K from its wire and 0.6 K from the logger. A card's junction has 0.8 K."""
    bench = edited(LOGGER + METER, ("102", str(outlet))) + 'channels.g = { role = "irradiance", unit = "W/m2" }'
    Path("bench.toml").write_text(bench)
    rise = analyze_table(steady_table(), "bench.toml").mean["temperature_rise_k"]
    assert rise.u == pytest.approx(math.sqrt((2 * (1 + 0.6**2) + junctions * 0.8**2) / 3))


def test_a_sensitivity_that_is_too_high_makes_the_reading_too_low():
    keys = 'address = 105, sensor = "pyranometer", sensitivity_uv_per_w_m2 = { value = 10, standard = 0.1 }'
    term = channel_errors(parse_bench(with_channel(keys, "irradiance"), "bench"), "x").terms[0]
    assert term.standard(1000.0) == pytest.approx(10_000 / 10.1 - 1000, rel=0.02)


@pytest.mark.parametrize(("air_c", "limit_uv"), [(25, 365), (35, 750), (11, 750)])
def test_a_logger_outside_its_rated_temperatures(air_c, limit_uv):
    """The data sheet's examples 1 and 2: 9 V on the 10 V range, at up to 28 °C and at 7 K beyond."""
    keys = 'sensor = "voltage", address = 105, signal_v = [0, 10], span = [0, 10]'
    bench = parse_bench(with_channel(keys, "wind"), "bench")
    (term,) = channel_errors(bench, "x", [air_c]).terms[-1:]
    assert 1e6 * term.standard(9.0) * math.sqrt(3) == pytest.approx(limit_uv)


@pytest.mark.parametrize(("place", "limit_k"), [("", 0.6 + 7 * 0.03), ("air_c = [20, 25]\n", 0.6)], ids=["out", "in"])
def test_a_hot_day_reaches_the_budget_unless_the_logger_is_indoors(place, limit_k):
    heliobench.init("utfpr", out="bench.toml")
    text = edited(Path("bench.toml").read_text(), ('driver = "34970a"', place + 'driver = "34970a"'))
    Path("bench.toml").write_text(text)
    rows = heliobench.budget("bench.toml", ambient_c=35).budget["measured"].lines
    (row,) = (row for row in rows if "t_in" in row.input and row.source.startswith("logger"))
    assert row.standard == pytest.approx(limit_k / math.sqrt(3))
