import pytest
from builders import LAMPS, PLAIN_BENCH, saved, steady_table, tank_day

import heliobench
from daq.bench import parse_bench

TANK = "[tank]\nvolume_l = 100\n"
HIGH = 'a = { role = "tank", height_m = 0.9 }\n'
MAPPED = 'm = {{ role = "irradiance", map_w_m2 = {}, {} }}\n'
FOUR, FIXED = [900, 950, 1000, 950], 'sensor = "fixed"'


@pytest.mark.parametrize(
    ("extra", "code"),
    [
        (HIGH + TANK, "tank_height_missing"),
        (HIGH + TANK + "inner_height_m = 0.5", "probe_above_the_water"),
        (HIGH + 'b = { role = "tank" }\n' + TANK + "inner_height_m = 1", "probe_height_missing"),
        ('a = { role = "plate", height_m = 0.9 }', "key_of_another_role"),
        ('a = { role = "tank", sensor = "fixed", value = 30, unit = "C" }', "sensor_unfit_for_role"),
        ("[light]\nuniformity_pct = 5", "key_needs_lamps"),
        (MAPPED.format(FOUR, FIXED), "key_needs_lamps"),
        (MAPPED.format(FOUR, FIXED) + LAMPS + "uniformity_pct = 5", "map_and_uniformity"),
        (MAPPED.format(FOUR, FIXED + ", value = 900") + LAMPS, "map_and_value"),
        (MAPPED.format(FOUR, 'unit = "W/m2"') + LAMPS, "keys_missing"),
        (MAPPED.format([900, 950], FIXED) + LAMPS, "map_unusable"),
        (MAPPED.format("[900,5, 950,2, 940,1]", FIXED) + LAMPS, "map_unusable"),
        ('h = { role = "irradiance", horizontal = true }\n' + LAMPS, "horizontal_under_lamps"),
    ],
)
def test_a_key_that_cannot_hold_is_refused(extra, code):
    with pytest.raises(heliobench.InputError) as refusal:
        parse_bench(PLAIN_BENCH + extra, "bench")
    assert refusal.value.message.code == code


def test_lamps_have_no_sun_to_track():
    with pytest.raises(heliobench.InputError, match="no sun to follow"):
        parse_bench(PLAIN_BENCH.replace("tilt_deg", 'tracking = "two-axis"\ntilt_deg') + LAMPS, "bench")


def test_a_draft_asks_for_a_tank_only_where_there_is_no_flow():
    titles = {"top": "Reservatório topo", "middle": "T_tank_mid", "bottom": "Tanque 3"}
    draft = heliobench.init(data=saved(tank_day().rename(columns=titles)), out="a.toml").read_text(encoding="utf-8")
    assert draft.count('{ role = "tank"') == 3
    assert '\n[tank]\nvolume_l = "?"' in draft
    pumped = heliobench.init(data=saved(steady_table(tank=30.0)), out="b.toml").read_text(encoding="utf-8")
    assert "\n[tank]" not in pumped
    assert '{ role = "tank"' not in pumped
