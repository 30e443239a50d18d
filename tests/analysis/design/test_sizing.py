"""Against Ríspoli, Montaute and Cassuci (2015)."""

import json

import pytest

from heliobench import size

# Latitude, clearness; eq. 19's irradiation; its areas for 500 and 5000 litres, and their panels (Tables 3 and 11);
# Radiasol's irradiation at 0, 45 and 90° from north (Tables 2 to 4).
CITIES = [
    (-1.47, 0.506, 5.31, (7.35, 73.46), (6, 60), (4.99, 4.97, 4.93)),
    (-5.77, 0.566, 5.91, (6.60, 65.98), (6, 54), (5.55, 5.54, 5.52)),
    (-16.68, 0.530, 5.33, (7.32, 73.19), (6, 60), (5.15, 5.07, 4.87)),
    (-23.5, 0.433, 4.17, (9.36, 93.61), (8, 77), (4.01, 3.97, 3.87)),
    (-30, 0.503, 4.57, (8.53, 85.30), (7, 70), (4.57, 4.51, 4.34)),
    (-33.05, 0.553, 4.87, (8.02, 80.17), (7, 66), (5.05, 4.95, 4.73)),
]
HOUSE = {"latitude_deg": -23.5, "clearness": 0.5, "volume_l": 500}


@pytest.mark.parametrize(("latitude", "clearness", "irradiation", "areas", "panels", "radiasol"), CITIES)
def test_their_tables(latitude, clearness, irradiation, areas, panels, radiasol):
    city = {"latitude_deg": latitude, "clearness": clearness}
    results = [size(**city, volume_l=litres) for litres in (500, 5000)]
    assert round(results[0].irradiation_kwh_m2_day, 2) == irradiation
    assert round(results[0].area_m2, 2) == areas[0]
    # Four digits of area show that the printed latitudes are rounded: 0.05° is 0.04 % at São Paulo.
    assert results[1].area_m2 == pytest.approx(areas[1], rel=4e-4)
    assert tuple(result.panels for result in results) == panels
    assert not results[1].warnings
    full = [size(**city, volume_l=500, azimuth_deg=off).full_model.irradiation_kwh_m2_day for off in (0, 45, 90)]
    assert full == pytest.approx(radiasol, rel=0.025)


def test_every_default_can_be_set(run):
    flags = ["--rise", 43, "--losses", 0, "--efficiency", "0,5", "--panel-area", 2, "--round-down-below", 0.9]
    result = json.loads(run("size", "--latitude", 0, "--clearness", 0.5, "--volume", 500, *flags, "--json").stdout)
    assert result["area_m2"] == pytest.approx(25 / (0.5 * 5.248))
    assert result["panels"] == 4
    assert size(**HOUSE | {"volume_l": 5}).panels == 1


def test_clearness_from_sunshine():
    sunny = HOUSE | {"latitude_deg": -60, "clearness": None, "sunshine_h": 6.05}
    assert size(**sunny).conditions["clearness"] == pytest.approx(0.29 / 2 + 0.52 / 2, abs=1e-4)
    assert size(**sunny, angstrom_a=0.25, angstrom_b=0.5).conditions["clearness"] == pytest.approx(0.5, abs=1e-4)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"tilt_deg": 40}, "17°"),
        ({"azimuth_deg": 270}, "45°"),
        ({"azimuth_deg": 180}, "compass"),
        ({"latitude_deg": 48}, "Brazil"),
        ({"latitude_deg": 85}, "less irradiation"),
        ({"volume_l": 8000}, "5000"),
        ({"clearness": 0.95}, "unusual"),
    ],
)
def test_where_the_short_formula_does_not_apply(change, words):
    assert any(words in warning for warning in size(**HOUSE | change).warnings)


def test_bad_input(refused):
    house = ["size", "--latitude", -23.5, "--volume", 500]
    assert "from 0.01 to 1" in refused(*house, "--clearness", 1.2)
    assert "fraction" in refused(*house, "--clearness", 0.5, "--efficiency", 60)
    assert "either" in refused(*house)
    assert "12.1 h" in refused(*house, "--sunshine-hours", 14)
    assert "together" in refused(*house, "--sunshine-hours", 6, "--angstrom-a", 0.25)
