"""A year of an unglazed collector, of a tracker, and of a curve beyond its test. The weather is pvlib's TMY3 file."""

from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import plain_bench

import heliobench

TMY3 = Path(pvlib.__file__).parent / "data" / "723170TYA.CSV"
GREENSBORO = (("= -25", "= 36.1"), ("= -45", "= -79.95"), ("America/Sao_Paulo", "America/New_York"))


def year(rating, mount="", **options):
    facing = ("azimuth_deg = 0", f"azimuth_deg = 180\n{mount}")
    bench = plain_bench(*GREENSBORO, facing, extra="[collector.rating]\n" + rating.replace("; ", "\n"))
    return heliobench.annual(bench, weather=TMY3, sky="isotropic", **options)


def test_each_hour_of_an_unglazed_year_follows_the_wind_and_the_sky():
    rating = "eta0_b = 0.85; kd = 1; b0 = 0; a1 = 18; a3 = 2.5; a4 = 0.7; a6 = 0.03"
    result = year(rating, "glazed = false", inlet_c=28)
    hours, file = result.hourly, pvlib.iotools.read_tmy3(TMY3)[0]
    dew, view = file["temp_dew"].to_numpy() / 100, (1 + np.cos(np.radians(25))) / 2
    emittance = (0.711 + 0.56 * dew + 0.73 * dew**2) * view + 0.95 * (1 - view)
    sky_w_m2, wind = 5.67e-8 * (hours["ambient_c"] + 273.15) ** 4 * (emittance - 1), hours["wind_m_s"] - 3
    loss, sun = 18 + 2.5 * wind, hours["irradiance_w_m2"]
    power = ((0.85 - 0.03 * wind) * sun + 0.7 * sky_w_m2 - loss * (28 - hours["ambient_c"])) / (1 + loss / 160)
    assert result.useful_heat_kwh.value == pytest.approx(2 * power.clip(0)[sun > 0].sum() / 1e3, rel=2e-3)
    assert "temperature and humidity" in " ".join(result.assumptions)


def test_an_inlet_line_gives_each_hour_as_it_stands_at_its_own_flow():
    rating = "f_r_tau_alpha = 0.7; f_r_u_loss = 6; test_flow_kg_s_m2 = 0.02; b0 = 0"
    hours = year(rating, flow_kg_s=0.04 * 4180 / 4000).hourly.query("irradiance_w_m2 > 0")
    expected = (0.7 * hours["irradiance_w_m2"] - 6 * (40 - hours["ambient_c"])).clip(0)
    assert hours["useful_w_m2"].to_numpy() == pytest.approx(expected.to_numpy(), abs=1e-6)


@pytest.mark.parametrize("kind", ["one-axis", "two-axis"])
def test_a_trackers_sunlight_is_pvlibs(kind):
    file = pvlib.iotools.read_tmy3(TMY3)[0]
    sun = pvlib.solarposition.get_solarposition(file.index - pd.Timedelta("30min"), 36.1, -79.95).set_index(file.index)
    zenith, azimuth = sun["apparent_zenith"], sun["azimuth"]
    rolled = pvlib.tracking.singleaxis(zenith, azimuth, 25, 180, 90, backtrack=False)
    facing = (
        (zenith.clip(0, 90), azimuth) if kind == "two-axis" else (rolled["surface_tilt"], rolled["surface_azimuth"])
    )
    light = pvlib.irradiance.get_total_irradiance(*facing, zenith, azimuth, file.dni, file.ghi, file.dhi, albedo=0.2)
    result = year("eta0 = 0.7; a1 = 4; a2 = 0; b0 = 0.1", f'tracking = "{kind}"')
    assert result.irradiation_kwh_m2.value == pytest.approx(light["poa_global"].sum() / 1e3, rel=5e-3)
    assert any("tracks the sun" in warning for warning in result.warnings)


def test_a_yield_beyond_the_tested_range_holds_that_of_the_whole_test(shared):
    points = pd.read_csv(shared / "data/points/s-class.csv")
    heat = {}
    for rows in (6, 12):
        points[:rows].to_csv("points.csv", index=False)
        heliobench.curve("points.csv", out=f"curve-{rows}", report=False)
        heat[rows] = year("eta0 = 0.7; a1 = 4; b0 = 0.1", curve=f"curve-{rows}", inlet_c=80).useful_heat_gj
    assert 0.1 * heat[12].value < heat[6].value - heat[12].value < heat[6].U
    assert heat[12].U / heat[12].value < 0.05
