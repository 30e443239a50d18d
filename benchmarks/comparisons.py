"""How often `compare` is right, and what it costs. Run: python benchmarks/comparisons.py pairs|month

pairs: made pairs of collectors whose truth is known, side by side and on different days. Each is an hour of clear or
       broken sky. Between two days the sun, the hour, the air, the wind, the inlet and the flow all differ. The true
       collector loses more or less heat than its bench file says. The sensors' errors are drawn from that file, and a
       share of each is drawn again for the second day.
month: thirty days of 5-second scans by day, beside a bare pandas.read_csv, each as a whole process.
"""

import argparse
import json
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from synthetic_tests import BEFORE_S, MEMORY, NOISE, SCAN_S, WINDOW_S, Draws, conditions, true_collector, true_heat
from targets import Targets
from year import HELIOBENCH, cost

from analysis.comparison.occasions import RecordedData
from analysis.comparison.timed import compare_recordings
from analysis.options.comparing import ComparisonSettings
from analysis.options.testing import AnalysisSettings
from daq.bench import parse_bench
from daq.data.converted import physical_unit
from daq.data.recording import Column, Recording

GAIN, LOSS_SPREAD, SKY_W_M2 = 1.04, 0.2, 3.0
PROBE = '[{ source = "pair", standard = 0.3, shared = "p" }, { source = "own", standard = 0.03 }]'
# The standard deviation of each entry's change from day to day, as a share of the entry.
DAILY_SHARES = {"pair": 1 / 6, "own": 1 / 3, "meter": 1 / 3, "calibration": 0.1, "air": 1 / 6, "cup": 1 / 3}
COLLECTOR = """area_m2 = 2
tilt_deg = 25
azimuth_deg = 0
[SECTION.construction]
covers = 1
cover_emittance = 0.88
plate_emittance = 0.9
tau_alpha = { value = 0.84, standard = 0.005 }
plate_thickness_mm = 0.5
plate_conductivity_w_mk = 220
tube_spacing_mm = 100
tube_inner_diameter_mm = 8
tube_outer_diameter_mm = 9.5
tube_coefficient_w_m2k = 400
back_insulation_mm = 30
insulation_conductivity_w_mk = 0.04
"""


def bench_text(*names):
    """A bench with these collectors; or with one [collector], for an empty name."""
    text = 'format = 1\nsite = { latitude_deg = -25.4, longitude_deg = -49.3, timezone = "America/Sao_Paulo" }\n'
    text += "emulation = { inlet_c = 36, ambient_c = 24, flow_kg_s_m2 = 0.02 }\n"
    for section in (f"collectors.{name}" if name else "collector" for name in names):
        text += f"[{section}]\n{COLLECTOR.replace('SECTION', section)}"
    text += f"""[channels]
t_in = {{ role = "inlet", unit = "C", uncertainty = {PROBE} }}
t_air = {{ role = "ambient", unit = "C", uncertainty = [{{ source = "air", standard = 0.3 }}] }}
g = {{ role = "irradiance", unit = "W/m2", uncertainty = [{{ source = "calibration", standard_pct = 3 }}] }}
wind = {{ role = "wind", unit = "m/s", uncertainty = [{{ source = "cup", standard = 0.2 }}] }}
"""
    for name in names:
        own, meter = f'collector = "{name}", ' if name else "", '[{ source = "meter", standard_pct = 0.5 }]'
        text += f't_out{name} = {{ {own}role = "outlet", unit = "C", uncertainty = {PROBE} }}\n'
        text += f'flow{name} = {{ {own}role = "flow", unit = "kg/s", uncertainty = {meter} }}\n'
    return text


class Study:
    """One true collector and one set of sensors, on any number of days."""

    def __init__(self, bench, seed):
        self.bench, self.draws, self._lasting = bench, Draws(seed), {}
        self._tested = true_collector(next(iter(bench.by_collector.values())), self.draws)
        self._loss_factor = max(self.draws.rng.normal(1, LOSS_SPREAD), 0.4)

    def day(self, number, gains, like_days=False):
        """The data of a day, and the true efficiency without a gain. `gains` has one for each collector."""
        rng, bench, spread = self.draws.rng, self.bench, 0 if like_days else 1
        start = pd.Timestamp("2025-03-10 11:50", tz=bench.zone) + pd.Timedelta(
            days=number, minutes=spread * rng.integers(-90, 90)
        )
        seconds = np.arange(-BEFORE_S, WINDOW_S)
        times = start + pd.to_timedelta(seconds, unit="s")
        incidence_deg = np.interp(seconds, seconds[::100], bench.incidence_deg(times[::100]))
        sky = "broken cloud" if spread and rng.random() < 0.25 else "clear noon"
        truth, haze = conditions(bench, sky, seconds, incidence_deg, self.draws), 1 - spread * rng.uniform(0, 0.25)
        truth["irradiance"] = truth["diffuse"] + haze * (truth["irradiance"] - truth["diffuse"])
        truth["inlet"] = truth["inlet"] + spread * rng.uniform(-8, 15)
        truth["ambient"] = truth["ambient"] + spread * rng.uniform(-5, 5)
        truth["wind"] = truth["wind"] * (1 + spread * rng.uniform(-0.5, 0.5))
        truth["flow"] = truth["flow"] * (1 + spread * rng.uniform(-0.15, 0.15))
        heat_w_m2, rate_w_m2k = true_heat(
            bench, self._tested, truth, incidence_deg, self._loss_factor, rng.normal(0, SKY_W_M2)
        )
        scans, today, readings = (seconds % SCAN_S == 0) & (seconds >= 0), {}, []
        for name, channel in bench.channels.items():
            gain = gains[channel.collector or ""] if channel.role == "outlet" else 0
            true = (truth["inlet"] + gain * heat_w_m2 / rate_w_m2k if gain else truth[channel.role])[scans]
            readings.append(
                true + self._error(name, true, today) + self.draws.wander(NOISE[channel.role], MEMORY, true.size)
            )
        columns = [Column(name, physical_unit(channel)) for name, channel in bench.channels.items()]
        recording = Recording(times[scans], columns, np.transpose(readings), SCAN_S, corrected=True)
        data = RecordedData(f"day {number}", recording, bench, (), AnalysisSettings(start=start))
        return data, heat_w_m2[scans].sum() / truth["irradiance"][scans].sum()

    def _error(self, name, true, today):
        total, normal = 0.0, self.draws.rng.standard_normal
        for term in (entry.error_term() for entry in self.bench.channels[name].uncertainty):
            key, share = term.shared or (name, term.source), DAILY_SHARES[term.source]
            size = np.sqrt(1 - share**2) * self._lasting.setdefault(key, normal()) + share * today.setdefault(
                key, normal()
            )
            total = total + size * term.standard(true)
        return total


def rates(design, count, gain=1.0, seed=0):
    """In percent: how often the test is called higher, and lower; and how often the interval holds the truth."""
    together = design == "side by side"
    bench, rows = parse_bench(bench_text(*(("a", "b") if together else ("",))), "made"), []
    for number in range(count):
        study, alike = Study(bench, [seed, together, number]), design == "like days"
        first, efficiency = study.day(0, {"a": 1.0, "b": gain, "": 1.0}, alike)
        files = [first] if together else [first, study.day(1, {"": gain}, alike)[0]]
        (found,) = compare_recordings(files, ComparisonSettings(), "").differences
        covers = abs(found.adjusted.value - (gain - 1) * efficiency) <= found.adjusted.U
        rows.append([found.result == "higher", found.result == "lower", covers, bool(found.withheld), found.adjusted.U])
    return 100 * pd.DataFrame(rows, columns=["higher", "lower", "covers", "withheld", "U"]).mean()


def pairs(targets, count):
    for design in ("side by side", "different days"):
        twins = rates(design, count)
        print(f"{design}: the mean U is {twins['U']:.2f} points, and {twins['withheld']:.1f} % are withheld")
        targets.check(f"{design}: twins called higher or lower", twins["higher"] + twins["lower"], "%", at_most=6)
        targets.check(f"{design}: the interval covers", twins["covers"], "%", at_least=93, at_most=98)
    targets.check(
        "side by side: a gain of 4 % is found", rates("side by side", count, GAIN, 1)["higher"], "%", at_least=90
    )
    for design in ("like days", "different days"):
        print(f"{design}: a gain of 4 % is found in {rates(design, count, GAIN, 1)['higher']:.0f} %")


def write_month(folder, days=30):
    """A logger that runs day and night, with a pump that runs in the sun."""
    bench, rng = parse_bench(bench_text(""), "made"), np.random.default_rng(1)
    times = pd.date_range("2025-03-01", periods=days * 17_280, freq="5s", tz=bench.zone)
    sun = np.interp(
        np.arange(times.size), np.arange(times.size)[::60], np.cos(np.radians(bench.incidence_deg(times[::60])))
    )
    g = 1000 * np.maximum(sun, 0) ** 1.2 * np.repeat(rng.uniform(0.85, 1, days), 17_280)
    inlet_c, air_c, flowing = 33 + 3 * sun + np.repeat(rng.uniform(0, 8, days), 17_280), 21 + 4 * sun, g > 150
    outlet_c = inlet_c + flowing * (0.74 * g - 6 * (inlet_c - air_c)) * 2 / (0.04 * 4180)
    true = {"t_in": inlet_c, "t_air": air_c, "g": g, "wind": 2.5, "t_out": outlet_c, "flow": 0.04 * flowing}
    noise = {name: NOISE[channel.role] * (flowing if name == "flow" else 1) for name, channel in bench.channels.items()}
    table = pd.DataFrame({name: true[name] + noise[name] * rng.standard_normal(times.size) for name in true})
    table.index = times.tz_localize(None).rename("time")
    table.round({name: 5 if name == "flow" else 2 for name in table}).to_csv(folder / "month.csv")
    (folder / "month.toml").write_text(bench.text, encoding="utf-8")


def month_costs(folder, repeats=5):
    """The ratio of the seconds on the clock, that of the processor's seconds, and the most memory in MiB."""
    write_month(folder)
    ours = (HELIOBENCH, "compare", "month.csv", "--bench", "month.toml", "--by", "day", "--no-report", "--out", "out")
    clock_s, costs = {}, {}
    for _ in range(repeats):
        for words in (("import pandas; pandas.read_csv('month.csv')",), ours):
            started_s = time.perf_counter()
            costs.setdefault(words == ours, []).append(cost(folder, *words))
            clock_s.setdefault(words == ours, []).append(time.perf_counter() - started_s)
    found = json.loads((folder / "out" / "results.json").read_text(encoding="utf-8"))
    assert len(found["tests"]) == 30
    cpu_s = {is_ours: statistics.median(each.cpu_s for each in own) for is_ours, own in costs.items()}
    print(f"compare takes {statistics.median(clock_s[True]):.2f} s")
    ratio = statistics.median(clock_s[True]) / statistics.median(clock_s[False])
    return ratio, cpu_s[True] / cpu_s[False], max(each.mib for each in costs[True])


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["pairs", "month"])
    parser.add_argument("--pairs", type=int, default=1000)
    given = parser.parse_args(arguments)
    with Targets() as targets, tempfile.TemporaryDirectory() as folder:
        if given.part == "pairs":
            pairs(targets, given.pairs)
        else:
            clock, processor, mib = month_costs(Path(folder))
            targets.check("seconds on the clock, against pandas.read_csv", clock, "times", at_most=5)
            targets.check("the processor's seconds, against it", processor, "times", at_most=5)
            if np.isfinite(mib):
                targets.check("memory", mib, "MiB", at_most=600)


if __name__ == "__main__":
    main()
