"""Makes outdoor tests whose truth is known, in five kinds of weather.

The true collector follows Klein's model, with every uncertain number drawn afresh, those that heliobench assumes too.
It stores heat in 4 to 16 cells, stepped each second by code that the product does not share. Each sensor has errors
drawn from its budget, and autocorrelated noise.
"""

import random
from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

import heliobench
from analysis.collector.assumed_numbers import CAPACITY
from analysis.collector.collector import collector_of
from analysis.options.testing import AnalysisSettings
from analysis.validation.analyze import analyze_recording
from daq.bench import Number
from daq.data.converted import physical_unit
from daq.data.recording import Column, Recording
from daq.emulation.rig import draw_error
from daq.sensors.default_uncertainty import channel_errors
from model import collector
from model.optics import Sunlight

# The local time at which each kind of test starts, at the equinox.
WEATHERS = {"clear noon": "11:50", "morning": "08:00", "overcast": "11:50", "broken cloud": "11:50", "warming": "11:50"}
SCAN_S, WINDOW_S, BEFORE_S, MEMORY = 10, 3600, 900, 0.6
NOISE = {"inlet": 0.02, "outlet": 0.02, "ambient": 0.1, "irradiance": 2.0, "diffuse": 1.0, "flow": 1e-4, "wind": 0.1}
CELLS, PLATE_NOISE_K = (4, 6, 12, 16), 0.05


@dataclass(frozen=True)
class SyntheticTest:
    recording: Recording
    start: pd.Timestamp  # of the window; every other test has ten minutes of data before it
    efficiency: float  # the true one

    def analyze(self, bench, **settings):
        return analyze_recording(
            self.recording, collector_of(bench), None, AnalysisSettings(start=self.start, **settings), "", advise=False
        )


def prepared(source, diffuse_sensor=False, plate_probe=False):
    """A bench, less what only the resistance model and the plate channels need, which is slow."""
    bench = heliobench.load_bench(source)
    channels = {name: channel for name, channel in bench.channels.items() if channel.role in NOISE}
    channels |= dict(list(bench.with_role("plate").items())[:1]) if plate_probe else {}
    if diffuse_sensor:
        channels["g_d"] = channels["g_t"].model_copy(update={"role": "diffuse", "address": 110})
    construction = bench.collector.construction.model_copy(update={"gap_mm": None})
    return bench.with_channels(channels).with_collector(construction=construction)


def synthetic_tests(bench, weather, count, model_errors=(1.0,), seed=0):
    """The model overstates the truth by each factor of `model_errors` in turn."""
    seconds = np.arange(-BEFORE_S, WINDOW_S)
    start = pd.Timestamp(f"2025-03-20 {WEATHERS[weather]}", tz=bench.zone)
    times = start + pd.to_timedelta(seconds, unit="s")
    incidence_deg = bench.incidence_deg(times)
    # Each sample stands for the scan interval around it.
    window = (seconds >= -SCAN_S // 2) & (seconds < WINDOW_S - SCAN_S // 2)
    for number in range(count):
        draws = Draws([seed, list(WEATHERS).index(weather), number])
        truth = conditions(bench, weather, seconds, incidence_deg, draws)
        useful_w_m2, rate_w_m2k = true_heat(bench, true_collector(bench, draws), truth, incidence_deg)
        useful_w_m2 /= model_errors[number // 2 % len(model_errors)]
        truth["outlet"] = truth["inlet"] + useful_w_m2 / rate_w_m2k
        scans = (seconds % SCAN_S == 0) & (seconds >= -600 * (number % 2))
        recording = recorded(bench, times, truth, scans, draws)
        yield SyntheticTest(recording, start, useful_w_m2[window].sum() / truth["irradiance"][window].sum())


class Draws:
    def __init__(self, seed):
        self.rng, self._chance, self._shared = np.random.default_rng(seed), random.Random(str(seed)), {}

    def error(self, terms, value):
        total = 0.0
        for term in filter(None, terms):
            size = draw_error(term, self._chance)
            total += (self._shared.setdefault(term.shared, size) if term.shared else size) * term.standard(value)
        return total

    def true(self, number):
        return number.value + self.error([number.error_term()], number.value)

    def wander(self, deviation, memory, count):
        kicks = self.rng.normal(0, deviation * np.sqrt(1 - memory**2), count)
        return lfilter([1], [1, -memory], kicks, zi=[self.rng.normal(0, deviation * memory)])[0]


def conditions(bench, weather, seconds, incidence_deg, draws):
    rng, usual, count = draws.rng, bench.emulation, seconds.size
    normal_w_m2 = rng.uniform(700, 850) if weather == "morning" else rng.uniform(830, 950)
    beam = normal_w_m2 * np.cos(np.radians(incidence_deg)) * (1 + draws.wander(0.004, 0.99, count))
    diffuse = np.full(count, rng.uniform(90, 220))
    if weather == "overcast":
        beam, diffuse = 0 * beam, rng.uniform(350, 600) * (1 + draws.wander(0.1, 0.998, count))
    if weather == "broken cloud":
        # Sun for 2 to 10 minutes, then a cloud for 1 to 4 that hides 50 to 95 % of the beam.
        edges = np.cumsum(rng.uniform([120, 60], [600, 240], (40, 2))) - rng.uniform(0, 800)
        depths = (rng.uniform(0.5, 0.95, (41, 2)) * [0, 1]).ravel()
        hidden = uniform_filter1d(depths[np.searchsorted(edges, np.arange(count))], 20)
        beam, diffuse = beam * (1 - hidden), diffuse + 0.15 * hidden * beam
    wind_m_s = draws.true(bench.site.wind_m_s) if bench.site.wind_m_s else 2.4
    return {
        "irradiance": beam + diffuse,
        "diffuse": diffuse,
        "inlet": usual.inlet_c + 25 * (seconds / 3600 - 0.5) * (weather == "warming"),
        "ambient": usual.ambient_c + draws.wander(0.2, 0.998, count),
        "wind": wind_m_s * (1 + draws.wander(0.1, 0.975, count)),
        "flow": np.full(count, usual.flow_kg_s_m2 * bench.collector.area_m2.value),
    }


def true_collector(bench, draws):
    """Its construction, its heat capacity and its number of cells."""
    built = {key: draws.true(n) if isinstance(n, Number) else n for key, n in bench.collector.construction if n}
    built |= {
        each.name: each.value + draws.error(each.terms, each.value) for each in collector_of(bench).assumed_numbers()
    }
    area_m2, capacity_j_m2k = draws.true(bench.collector.area_m2), max(built[CAPACITY], 1500)
    known = {field.name: built[field.name] for field in fields(collector.Construction) if field.name in built}
    construction = collector.Construction(area_m2=area_m2, tilt_deg=bench.collector.tilt_deg.value, **known)
    return construction, capacity_j_m2k, draws.rng.choice(CELLS)


def true_heat(bench, tested, truth, incidence_deg, loss_factor=1.0, sky_w_m2=0.0):
    """The heat delivered in each second in W/m², and ṁ·cp/A. The last two arguments depart from Klein's model."""
    outlet_c, _, _, rate_w_m2k = true_course(bench, tested, truth, incidence_deg, loss_factor, sky_w_m2)
    return rate_w_m2k * (outlet_c - truth["inlet"]), rate_w_m2k


def true_course(bench, tested, truth, incidence_deg, loss_factor=1.0, sky_w_m2=0.0):
    """In each second: the outlet, the mean of the cells, and the steady state. The last result is ṁ·cp/A."""
    (construction, capacity_j_m2k, cells), area_m2 = tested, tested[0].area_m2
    light = Sunlight(truth["irradiance"] - truth["diffuse"], truth["diffuse"], 0.0, incidence_deg)
    names = {"irradiance_w_m2": "irradiance", "inlet_c": "inlet", "ambient_c": "ambient", "wind_m_s": "wind"}
    at = collector.Conditions(**{key: truth[role] for key, role in names.items()}, flow_kg_s=truth["flow"], light=light)
    state = collector.solve(collector.klein, construction, bench.liquid, at, tolerance_k=1e-2)
    rate_w_m2k = float(np.mean(truth["flow"] * bench.liquid.heat_capacity_j_kgk(state.fluid_c) / area_m2))
    # A cell gains F′·[S − U_L·(T − T_a)] at the mean of its own temperature and the one upstream. Backward Euler.
    u_loss = loss_factor * state.u_loss
    loss = float(np.mean(state.f_prime * u_loss)) / cells
    gain = state.f_prime * (state.absorbed_w_m2 + sky_w_m2 - u_loss * (state.fluid_c - truth["ambient"])) / cells
    gain = gain + loss * state.fluid_c
    held, fluid_c, mean_c = capacity_j_m2k / cells, truth["inlet"], 0.0
    for _ in range(cells):
        pushes, divisor = (rate_w_m2k - loss / 2) * fluid_c + gain, held + rate_w_m2k + loss / 2
        upstream_c = fluid_c
        fluid_c = lfilter([1], [divisor, -held], pushes, zi=[held / divisor * pushes[0] / (divisor - held)])[0]
        mean_c = mean_c + (upstream_c + fluid_c) / (2 * cells)
    return fluid_c, mean_c, state, rate_w_m2k


def recorded(bench, times, truth, scans, draws):
    """What the bench's sensors read of the truth, at the chosen seconds."""
    readings = [_read(bench, name, truth[channel.role][scans], draws) for name, channel in bench.channels.items()]
    columns = [Column(name, physical_unit(channel)) for name, channel in bench.channels.items()]
    return replace(Recording(times[scans], columns, np.transpose(readings), SCAN_S), corrected=True)


def _read(bench, name, true, draws):
    channel = bench.channels[name]
    reading = true + draws.wander(NOISE.get(channel.role, PLATE_NOISE_K), MEMORY, true.size)
    reading += draws.error(channel_errors(bench, name).terms, true)
    if channel.correction:
        components = channel.correction.components(true)
        reading += draws.rng.standard_normal(len(components)) @ components
    return reading
