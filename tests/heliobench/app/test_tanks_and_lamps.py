"""A tank and lamps, from a table to a result in the app."""

import re
import tomllib

import pytest
from builders import noisy_table, plain_bench, saved, shipped_bench, tank_day

SITE = {"site.latitude_deg": "-25", "site.longitude_deg": "-45", "site.timezone": "America/Sao_Paulo"}
SITE |= {"collector.area_m2": "2", "collector.tilt_deg": "25", "collector.azimuth_deg": "0"}


def described(page, **more):
    assert page.path == "bench"
    return page.press("save", **{f"bench.{key}": text for key, text in (SITE | more).items()})


def field_of(page, key):
    return next(name for name in re.findall(r'name="bench\.([^"]*)"', page.text) if name.endswith(f".{key}"))


def bench_in(folder):
    return tomllib.loads(next(path for path in folder.glob("*.toml") if ".test" not in path.name).read_text("utf-8"))


def test_a_table_with_no_flow_becomes_a_tank(app):
    saved(tank_day("1h", hours=24).rename(columns=lambda name: name if name in ("g", "t_amb") else f"tank {name}"))
    page = app.open("/open?file=data.csv")
    assert page.fields["meter"] == ["tank"]
    page = described(page.press("confirm"), **{"tank.volume_l": "200"})
    assert page.efficiency == pytest.approx(50 * 4.155 / 4, abs=0.6)  # Water holds more heat than the ideal fluid.
    assert all(words in page.text for words in ("whole system", "Loss coefficient (W/K)", "12:00–13:00"))
    assert "download" in page.press("report", format="html").reply
    assert page.follow("Check the columns").press("confirm").efficiency == page.efficiency


@pytest.mark.parametrize(
    ("light", "key", "typed"), [("lamps", "value", "800"), ("map", "map_w_m2", "780 820\n790 810")]
)
def test_a_table_with_no_irradiance_can_be_under_lamps(app, folder, light, key, typed):
    saved(noisy_table(start="2025-03-20 21:00").drop(columns="g").rename(columns={"flow": "flow (L/min)"}))
    page = app.open("/open?file=data.csv")
    assert "under lamps" in page.press("confirm").reply["errors"]["roles"]
    page = page.press("confirm", light=light)
    page = described(page, **{field_of(page, key): typed})
    assert page.efficiency == pytest.approx(80 * 4.16 / 4, abs=0.6)
    assert bench_in(folder)["light"] == {"source": "lamps"}
    assert "Check this first" not in page.text


def test_light_at_night_is_asked_about_and_the_answer_can_be_taken_back(app, folder):
    page = app.open(f"/open?file={saved(noisy_table(start='2025-03-20 21:00'))}&rig={plain_bench()}")
    page = page.follow("Yes, it was under lamps").press("confirm")
    assert (page.efficiency, bench_in(folder)["light"]) == (64, {"source": "lamps"})
    assert "Check this first" not in page.text
    assert "under lamps?" in page.follow("Check the columns").press("confirm", light="sun").text
    assert "light" not in bench_in(folder)


def test_a_tank_is_recorded_with_no_plan_and_no_promise_of_a_verdict(app):
    tank, pumped = (app.open(f"/record?bench={shipped_bench(name)}").text for name in ("thermosiphon", "lamps"))
    for words in ("a verdict on the models", "The fault-finding plan", "Record the pairing"):
        assert (words in tank, words in pumped) == (False, True)
    assert "draw none" in tank
    assert app.open("/record?bench=" + shipped_bench("thermosiphon")).fields["kind"] == ["timed"]


def test_a_new_bench_offers_a_tanks_channels(app):
    page = app.open("/bench").press("reshape", **{"@do": "usual tank"})
    roles = [values[0] for name, values in page.fields.items() if name.endswith(".role")]
    assert roles == ["tank", "tank", "tank", "ambient", "irradiance"]
