"""A unit in a title is used, or refused by name."""

from pathlib import Path

import pytest
from builders import plain_bench, saved, steady_table

import heliobench
from daq.data.column_titles import column_titled

# NIST Special Publication 811: a US gallon is 3.785412 L, a mile an hour 0.44704 m/s, and a knot 0.5144444 m/s.
GPM = 2.4 / 3.785412


def shown(channel, title, value, **others):
    table = (
        steady_table(rows=3, step="10min", wind=3.0, **others).rename(columns={channel: title}).assign(**{title: value})
    )
    extra = 'wind = { role = "wind", unit = "m/s" }\n'
    text = (
        Path(plain_bench(extra=extra)).read_text().replace(f"\n{channel} = {{", f'\n{channel} = {{ column = "{title}",')
    )
    Path("bench.toml").write_text(text, encoding="utf-8")
    return heliobench.show(saved(table), "bench.toml")


@pytest.mark.parametrize(
    ("channel", "title", "value"),
    [
        *(("flow", title, GPM) for title in ("flow (gpm)", "flow [gal/min]", "flow_gpm", "Flow GPM", "q, gal per min")),
        *(("flow", title, 144) for title in ("Vazão em litros por hora", "Vpkt in l pro h", "flow_l_h", "V (l h-1)")),
        ("flow", "m (kg h⁻¹) mean", 144),
        *(("g", title, 1) for title in ("G (kW/m²)", "G_kW_m2", "G [kW m-2]", "G kW/m^2")),
        *(("g", title, 600) for title in ("Radiação (kJ/m²)", "H (Kj/m2 per interval)", "rad_kJ_m2")),
        ("g", "G (Wh/m^2)", 1000 / 6),
        ("g", "G (Btu/(h·ft²))", 316.9983),
        *(
            ("wind", title, 3 / 0.44704)
            for title in ("wind (mph)", "windMph", "Wind Speed, mph (LGR S/N: 1, SEN S/N: 2)")
        ),
        *(("wind", title, 10.8) for title in ("Vento (km/h)", "wind km/h", "wind_kmh")),
        ("wind", "wind (knots)", 3 / 0.5144444),
        *(("t_in", title, 86) for title in ("T (°F)", "Tin °F", "T_in_F", "temp_degF", "(ºF) inlet", "Tin°F", "T *F")),
        ("wind", "windspeedmph", 3 / 0.44704),
        *(("t_in", title, 86) for title in ("watertempf", "T (?F)", "T (\ufffdF)")),
        *(("wind", title, 3 / 0.44704) for title in ("WS_mph_Avg", "mph wind", "wind (mph, 10 m)", "WS_mph_roof")),
        *(("wind", title, 10.8) for title in ("wind_km_h_10m", "wind (kilometers per hour)")),
        *(("flow", title, GPM) for title in ("flow gal/min avg", "gpm_pump_2")),
        *(("flow", title, 2400) for title in ("flow (cc/min)", "flow <mL/min>")),
        *(("t_in", title, 86) for title in ("T °F probe 2", "T_degF_Avg", "Temp_F_Avg")),
        *(("t_in", title, 30) for title in ("T of inlet", "T_in_f_mean")),
        ("t_in", "T_in_K", 303.15),
        *(("t_in", title, 30) for title in ("T_in_K", "T_f", "T_in_f", "T (TT140.6)", "T in/out", "probe (A) inlet")),
    ],
)
def test_the_unit_of_the_title_counts_before_the_bench_files(channel, title, value):
    means = {each.name: each.mean for each in shown(channel, title, value).channels}
    assert means == pytest.approx({"t_in": 30, "t_out": 38, "t_amb": 24, "g": 1000, "flow": 0.04, "wind": 3}, rel=1e-6)


@pytest.mark.parametrize(
    ("channel", "title", "unit"),
    [
        ("flow", "flow (bbl/day)", "bbl/day"),
        ("flow", "flow (cfs)", "cfs"),
        ("flow", "flow [buckets]", "buckets"),
        ("g", "G (klux)", "klux"),
        ("g", "G (kWh/m2/day)", "kWh/m2/day"),
        ("g", "PAR umol/m2/s", "umol/m2/s"),
        ("wind", "wind (Bft)", "Bft"),
        ("wind", "FH (0.1 m/s)", "0.1 m/s"),
        ("flow", "flow (imperial gpm)", "imperial gpm"),
        ("flow", "flow (10-5 m3/s)", "10-5 m3/s"),
        ("t_in", "T (°R)", "°R"),
        ("t_in", "101 (OHM)", "ohm"),
    ],
)
def test_a_unit_that_cannot_be_converted_is_refused_by_name(channel, title, unit):
    with pytest.raises(heliobench.InputError, match=f"is in '{unit}', which cannot be converted for channel {channel}"):
        shown(channel, title, 2.0)


def test_a_word_in_brackets_that_may_be_a_unit_is_named():
    assert "If 'pints' in its title" in " ".join(shown("flow", "flow (pints)", 2.4).warnings)
    assert not shown("flow", "flow (avg)", 2.4).warnings


def test_a_running_total_of_energy_is_refused():
    with pytest.raises(heliobench.InputError, match="running total"):
        shown("g", "G (kJ/m2)", [600, 1200, 1800])


def test_an_export_is_not_converted_by_the_unit_in_a_channels_name():
    bench = plain_bench(extra='wind_mph = { role = "wind" }\n')
    heliobench.export(saved(steady_table(wind_mph=10.0)), "out.csv", bench)
    assert heliobench.show("out.csv", bench).channels[-1].mean == pytest.approx(4.4704)


@pytest.mark.parametrize("title", ["T_in_SF (TT140.6)", "G(i)", "Temp (type K)", "in/out", "Sensor-1", "pump on/off"])
def test_what_is_no_unit_stays_in_the_name(title):
    assert (column_titled(title).name, column_titled(title).unit) == (title, None)


def test_a_draft_has_the_roles_and_units_of_such_titles():
    titles = ["Ti_F", "To_F", "Ta (°F)", "E_Dach in kW pro m2", "flow_gpm", "WS10M (mph)", "Wind Gust (mph)"]
    table = steady_table(t_in=86.0, t_out=100.4, t_amb=75.2, g=1.0, flow=GPM, wind=3 / 0.44704, gust=20.0)
    draft = heliobench.init(data=saved(table.set_axis(titles, axis=1))).read_text(encoding="utf-8")
    for value in ("-25", "-45", '"UTC-3"', "2.0", "25", "0"):
        draft = draft.replace('= "?"', f"= {value}", 1)
    Path("bench.toml").write_text(draft, encoding="utf-8")
    summary = heliobench.show("data.csv", "bench.toml")
    expected = {"inlet": 30, "outlet": 38, "ambient": 24, "irradiance": 1000, "flow": 0.04 * 0.99565, "wind": 3}
    assert {c.role: c.mean for c in summary.channels if c.role != "other"} == pytest.approx(expected, rel=1e-4)
    assert summary.start.isoformat() == "2025-03-20T11:30:00-03:00"


@pytest.mark.parametrize("title", ["T of outlet", "T_out_f_mean"])
def test_a_word_is_not_taken_for_fahrenheit_where_the_readings_would_suit_it(title):
    assert {each.name: each.mean for each in shown("t_out", title, 60).channels}["t_out"] == 60
