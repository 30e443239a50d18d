"""Small bench files and tables for tests."""

from pathlib import Path

import numpy as np
import pandas as pd

import heliobench
from daq.bench import find_bench

# A fluid of constant properties gives every result a closed form.
PLAIN_BENCH = """\
format = 1
[site]
latitude_deg = -25
longitude_deg = -45
timezone = "America/Sao_Paulo"
[collector]
area_m2 = 2.0
tilt_deg = 25
azimuth_deg = 0
[fluid]
name = "ideal"
density_kg_m3 = [[0, 1000], [100, 1000]]
heat_capacity_j_kgk = [[0, 4000], [100, 4000]]
[channels]
t_in = { role = "inlet", unit = "C", uncertainty = [{ source = "probe", standard = 0.03 }] }
t_out = { role = "outlet", unit = "C", uncertainty = [{ source = "probe", standard = 0.04 }] }
t_amb = { role = "ambient", unit = "C", uncertainty = [] }
g = { role = "irradiance", unit = "W/m2", uncertainty = [{ source = "scale", standard_pct = 1.0 }] }
flow = { role = "flow", unit = "L/min", uncertainty = [{ source = "meter", expanded_pct = 1.0, k = 2 }] }
"""
STEADY = {"t_in": 30.0, "t_out": 38.0, "t_amb": 24.0, "g": 1000.0, "flow": 2.4}  # an efficiency of 0.64
RATING = "[collector.rating]\neta0 = {}\na1 = 4\nb0 = 0\n"  # predicts eta0 − 0.04 for the steady table, at any angle
POINTS = "inlet_c,outlet_c,ambient_c,irradiance_w_m2,wind_m_s,efficiency\n" + "".join(
    f"{t},{t + 9 - t / 15},25,1000,3,{0.8 - t / 200 - (t / 300) ** 2 + t % 2 / 500}\n" for t in (22, 23, 45, 46, 70, 71)
)


def edited(text, *changes, extra=""):
    """`text` with each (old, new) replaced."""
    for old, new in changes:
        assert old in text, old
        text = text.replace(old, new)
    return text + extra


def plain_bench(*changes, extra="", name="bench.toml"):
    Path(name).write_text(edited(PLAIN_BENCH, *changes, extra=extra), encoding="utf-8")
    return name


def shipped_bench(shipped, *changes, extra="", name="bench.toml"):
    text = find_bench(shipped).read_text(encoding="utf-8")
    Path(name).write_text(edited(text, *changes, extra=extra), encoding="utf-8")
    return name


def one_day_bench(*changes):
    """`outdoor`, with its profile relaxed so that its four levels fit into one emulated day."""
    relaxed = 'name = "iso9806"\nmax_incidence_deg = 35\npreconditioning_min = 10\nmeasuring_min = 10'
    return shipped_bench("outdoor", ("max_days = 7", "points = 3"), ('name = "iso9806"', relaxed), *changes)


def steady_table(rows=60, step="1min", start="2025-03-20 11:30", **columns):
    times = pd.date_range(start, periods=rows, freq=step, name="time")
    return pd.DataFrame(STEADY | columns, index=times)


def noisy_table(rows=180, step="30s", start="2025-03-20 11:30", seed=0, **columns):
    """The steady table with the noise of real sensors, so that no channel seems stuck."""
    table, rng = steady_table(rows, step, start, **columns), np.random.default_rng(seed)
    noise = {"t_in": 0.02, "t_out": 0.02, "t_amb": 0.1, "g": 2.0, "flow": 0.005}
    return table.assign(**{name: table[name] + rng.normal(0, size, rows) for name, size in noise.items()})


def step_table():
    """The sun comes out after ten minutes, and the outlet follows with a time constant of 80 s."""
    seconds = np.arange(360) * 5.0 - 602.5
    return steady_table(360, "5s", g=1000.0 * (seconds > 0), t_out=38 - 8 * np.exp(-np.maximum(seconds, 0) / 80))


def codes_of(result):
    return [finding.code for finding in result.findings]


def saved(table, name="data.csv"):
    table.to_csv(name)
    return name


def analyze_table(table, bench=None, **options):
    return heliobench.analyze(saved(table), bench or plain_bench(), **options)


def twin_bench(*changes, extra="", name="twin.toml"):
    """The plain bench with two collectors, "a" and "b". Each has its own outlet probe and flowmeter."""
    collector = "area_m2 = 2.0\ntilt_deg = 25\nazimuth_deg = 0\n"
    text = edited(PLAIN_BENCH, (f"[collector]\n{collector}", f"[collectors.a]\n{collector}[collectors.b]\n{collector}"))
    for line in (line for line in text.splitlines() if line.startswith(("t_out =", "flow ="))):
        text = text.replace(line, "\n".join(line.replace(" = {", f'_{k} = {{ collector = "{k}",', 1) for k in "ab"))
    Path(name).write_text(edited(text, *changes, extra=extra), encoding="utf-8")
    return name


def twin_table(rise_b_k=8.4, rise_a_k=8.0, rows=120, seed=0, **more):
    """Two noisy tables that share their inlet and their weather. Each kelvin of rise is an efficiency of 0.08."""
    a, b = (
        noisy_table(rows, seed=[seed, own], t_out=30 + rise_k, **more)
        for own, rise_k in enumerate((rise_a_k, rise_b_k))
    )
    return a.rename(columns={"t_out": "t_out_a", "flow": "flow_a"}).assign(t_out_b=b["t_out"], flow_b=b["flow"])


def rated_day(day=20, eta0=0.72, t_in=30.0, g=1000.0, flow=2.4, t_amb=24.0):
    """An hour of the collector that RATING describes, on the plain bench: heat = eta0·G − 4·(mean fluid − air)."""
    rise_k = (eta0 * g - 4 * (t_in - t_amb)) / (flow / 60 * 4000 / 2 + 4 / 2)
    columns = {"t_in": t_in, "t_out": t_in + rise_k, "t_amb": t_amb, "g": g, "flow": flow}
    return noisy_table(120, start=f"2025-03-{day} 11:30", seed=day, **columns)


def rated_course(day=20, eta0=0.72, a1=4.0, sun_w_m2=1000.0, shadow=0.0, dimmed=0.0):
    """Two hours from 11:00 for the plain bench: covered twice, and with the inlet raised from 25 to 60 °C.

    The collector is one mixed cell of 8 kJ/(m² K), which loses heat at the mean of its inlet and its outlet. From 12:22
    to 12:40, a `shadow` takes that share of its light, and the pyranometer's is `dimmed`.
    """
    minutes = np.arange(7200) / 60
    light = sun_w_m2 * np.cos(np.radians((minutes - 67) / 4)) * ~(((minutes > 25) & (minutes < 40)) | (minutes > 105))
    inlet, spell = np.interp(minutes, [50, 70], [25, 60]), (minutes > 82) & (minutes < 100)
    gains = eta0 * light * (1 - shadow * spell) + a1 * (24 - inlet / 2) + 80 * inlet
    outlet = [gains[0] / (80 + a1 / 2)]
    for gain in gains[1:]:
        outlet.append(outlet[-1] + (gain - (80 + a1 / 2) * outlet[-1]) / 8000)
    columns = {"t_in": inlet, "t_out": np.array(outlet), "g": light * (1 - dimmed * spell)}
    return noisy_table(
        240, start=f"2025-03-{day} 11:00", seed=day, **{key: each[::30] for key, each in columns.items()}
    )


# 200 L of the ideal fluid hold 0.8 MJ/K.
TANK_BENCH = (
    PLAIN_BENCH.partition("[channels]")[0]
    + """\
[tank]
volume_l = 200
[channels]
t_amb = { role = "ambient", unit = "C", uncertainty = [] }
g = { role = "irradiance", unit = "W/m2", uncertainty = [{ source = "scale", standard_pct = 1.0 }] }
"""
)
TANK_J_K, LAYERS = 0.8e6, {"top": 0.2, "middle": 0.0, "bottom": -0.2}  # each one's lead, as a share of the rise
LAMPS = '[light]\nsource = "lamps"\n'


def tank_bench(*changes, probes=tuple(LAYERS), extra="", name="tank.toml"):
    """Its [channels] come last, so `extra` can add to them."""
    probe = '{} = {{ role = "tank", unit = "C", uncertainty = [{{ source = "probe", standard = 0.1 }}] }}\n'
    text = edited(TANK_BENCH + "".join(map(probe.format, probes)), *changes, extra=extra)
    Path(name).write_text(text, encoding="utf-8")
    return name


def tank_day(step="10min", day=20, efficiency=0.5, peak_w_m2=900.0, start_c=20.0, loss_w_k=4.0, hours=12):
    """From 06:00, a sine of sunlight warms the tank with a constant efficiency. From 18:00 it cools in air of 20 °C.

    The day's sunlight on 2 m² is 2·peak·(2/π)·12 h.
    """
    times = pd.date_range(
        f"2025-03-{day} 06:00", periods=pd.Timedelta(hours=hours) // pd.Timedelta(step) + 1, freq=step
    )
    seconds = (times - times[0]).total_seconds().to_numpy()
    angle = np.pi * np.minimum(seconds / 43_200, 1)
    rise_k = efficiency * 2 * peak_w_m2 * 43_200 / np.pi * (1 - np.cos(angle)) / TANK_J_K
    kept = np.exp(-loss_w_k / TANK_J_K * np.maximum(seconds - 43_200, 0))
    layers = {name: 20 + (start_c - 20 + rise_k * (1 + lead)) * kept for name, lead in LAYERS.items()}
    air_c = 20 + 0.01 * (-1) ** np.arange(times.size)
    return pd.DataFrame(layers | {"t_amb": air_c, "g": (peak_w_m2 * np.sin(angle)).round(9)}, times.rename("time"))


def analyze_tank(table, bench=None, **options):
    return heliobench.analyze(saved(table), bench or tank_bench(), **options)


def all_codes(result):
    return [each.code for each in result.warnings]
