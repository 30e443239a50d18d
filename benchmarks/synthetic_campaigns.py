"""Tests of several days on a collector of known parameters, with errors that differ from day to day.

Each day has its own dirt (1.5 % of the gain), wind (4 % of a1) and offset (6 W/m²), as standard deviations. The bench
file knows of none of them. The noise is autocorrelated. Nothing here calls heliobench's own equations.
"""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd
import pvlib
from scipy.signal import lfilter

TRUE = {"eta0_b": 0.75, "b0": 0.15, "kd": 0.9, "a1": 3.6, "a2": 0.015, "a5": 8000.0}
TRUE["eta0"] = TRUE["eta0_b"]  # for the steady method, whose days are all beam
RATE_W_M2K, STEP_S, ROWS = 80.0, 60, 360
BENCH = """format = 1
site = { latitude_deg = -25, longitude_deg = -45, timezone = "America/Sao_Paulo" }
fluid = { name = "ideal", density_kg_m3 = [[0, 1000], [100, 1000]], heat_capacity_j_kgk = [[0, 4000], [100, 4000]] }
profile = { name = "en12975", max_diffuse_pct = 100, max_incidence_deg = 25 }
[collector]
area_m2 = 2
tilt_deg = 25
azimuth_deg = 0
rating = { eta0_b = 0.75, kd = 0.9, b0 = 0.15, a1 = 3.6, a2 = 0.015, a5 = 8000 }
[channels]
inlet = { role = "inlet", unit = "C", uncertainty = [] }
outlet = { role = "outlet", unit = "C", uncertainty = [] }
air = { role = "ambient", unit = "C", uncertainty = [] }
sun = { role = "irradiance", unit = "W/m2", uncertainty = [] }
sky = { role = "diffuse", unit = "W/m2", uncertainty = [] }
flow = { role = "flow", unit = "kg/s", uncertainty = [] }
"""


@cache
def sun_on(days):
    first = pd.date_range("2025-03-10 09:00", periods=ROWS, freq=f"{STEP_S}s")
    times = first.append([first + pd.Timedelta(days=day) for day in range(1, days)])
    sun = pvlib.solarposition.get_solarposition(times.tz_localize("America/Sao_Paulo"), -25, -45)
    return times, pvlib.irradiance.aoi(25, 0, sun["apparent_zenith"], sun["azimuth"]).to_numpy().reshape(days, ROWS)


def campaign(method, days, seed, errors=1.0):
    """A table of readings. The collector stores heat as the method assumes: in one node, or in a row of eight cells."""
    rng, (times, incidence_deg) = np.random.default_rng(seed), sun_on(days)

    def wander(memory_rows):
        keep = np.exp(-1 / memory_rows)
        return lfilter([np.sqrt(1 - keep**2)], [1, -keep], rng.normal(size=(days, ROWS + 200)))[:, 200:]

    def daily(deviation):
        return errors * rng.normal(0, deviation, (days, 1))

    moving = method != "steady"
    cloud = moving * 0.75 / (1 + np.exp(-3 * wander(25) + rng.normal(0, 2, (days, 1))))
    beam = 950 * np.cos(np.radians(incidence_deg)) * (1 - cloud)
    diffuse = moving * (130 + 330 * cloud)
    inlet = np.resize([22.0, 58, 40, 76], days)[:, None] + moving * 3 * np.sin(np.arange(ROWS) / 20 + daily(2))
    air = 24 + rng.normal(0, 2, (days, 1)) + 0.2 * wander(60)
    gain = TRUE["eta0_b"] * (pvlib.iam.ashrae(incidence_deg, TRUE["b0"]) * beam + TRUE["kd"] * diffuse)
    gain, a1 = gain * (1 + daily(0.015)) + daily(6), TRUE["a1"] * (1 + daily(0.04))

    def steady(excess_k, gain, a1=a1):
        return gain - a1 * excess_k - TRUE["a2"] * excess_k**2

    if method == "transient":
        outlet = _through_cells(inlet, air, gain, a1[:, 0], steady)
    else:
        outlet = _through_one_node(inlet, air, gain, steady, TRUE["a5"] * moving)
    outlet = outlet + errors * 0.04 * wander(8)
    columns = {"inlet": inlet, "outlet": outlet, "air": air, "sun": beam + diffuse, "sky": diffuse, "flow": 0.04}
    return pd.DataFrame({k: np.broadcast_to(v, air.shape).ravel() for k, v in columns.items()}, times.rename("time"))


def _through_one_node(inlet, air, gain, steady, capacity_j_m2k):
    """The mean temperature is set first, since the one-node equation leaves the inlet free."""
    fluid = inlet + 3
    power = steady(fluid - air, gain) - capacity_j_m2k * np.gradient(fluid, STEP_S, axis=1)
    if not capacity_j_m2k:  # a steady test holds the inlet instead
        for _ in range(8):
            power = steady(inlet + power / RATE_W_M2K / 2 - air, gain)
        return inlet + power / RATE_W_M2K
    inlet[:] = fluid - power / RATE_W_M2K / 2
    return fluid + power / RATE_W_M2K / 2


def _through_cells(inlet, air, gain, a1, steady, substeps=12):
    """Heun's method, with the inputs in straight lines between the rows. All days go at once."""
    drives = np.stack([inlet, air, gain])

    def slopes(cells, inlet_c, air_c, gain_w_m2):
        heat = steady((inlet_c + cells[-1]) / 2 - air_c, gain_w_m2, a1)
        return (8 * RATE_W_M2K * (np.vstack([inlet_c, cells[:-1]]) - cells) + heat) / TRUE["a5"]

    cells, outlet, step_s = np.tile(inlet[:, 0], (8, 1)), inlet.copy(), STEP_S / substeps
    for row in range(1, ROWS):
        between = np.linspace(drives[..., row - 1], drives[..., row], substeps + 1)
        for before, after in pairwise(between):
            first = slopes(cells, *before)
            cells = cells + step_s * (first + slopes(cells + step_s * first, *after)) / 2
        outlet[:, row] = cells[-1]
    return outlet
