"""Whether a diagnosis finds a planted fault, and spares a sound bench. Run: python benchmarks/diagnoses.py [TESTS]

It plants each fault TESTS (200) times in each kind of test, on the bench `calibrated`. The true collector has its own
construction, cells and capacity. Its plate lags, and its probe is somewhere on it. A fault of the collector is made in
the construction, and not with the factors that a diagnosis uses. Every sensor's fault has either sign.

With the word `speed`, it measures what a diagnosis adds to a test of three hours. With `graz FILE BENCH`, it adds
offsets to the outlet on the cloudy middays of a summer at Graz. FILE is the year 2017 of sunpeek-exampledata.
"""

import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.signal import lfilter
from synthetic_tests import SCAN_S, Draws, conditions, prepared, recorded, true_collector, true_course
from targets import Targets

import heliobench
from analysis.collector.collector import collector_of
from analysis.options.testing import AnalysisSettings
from analysis.validation.analyze import analyze_recording

SOUND = "none"
FAULTS = ("probe_offset", "flow_scale", "irradiance_scale", "optics", "losses", "plate_to_fluid", "clock", "shading")
FIRST_WITH_A_PLAN = ("probe_offset", "flow_scale", "losses", "plate_to_fluid")
# Each kind's weather and minutes; the minutes at which it is covered; and its inlet in °C by the minute.
KINDS = {
    "a clear hour": ("clear noon", 60, [], {0: 35}),
    "three hours of broken cloud": ("broken cloud", 180, [], {0: 35}),
    "covered, then hot": ("clear noon", 120, [(30, 45)], {60: 30, 75: 60}),
    "the fault-finding plan": ("clear noon", 110, [(25, 40), (95, 110)], {50: 25, 70: 60}),
}
PLANS = list(KINDS)[2:]


def planted_test(bench, kind, fault, number):
    """A recording with this fault, and the fault's true size."""
    weather, minutes, covered, inlet_c = KINDS[kind]
    draws, seconds = Draws([list(KINDS).index(kind), [SOUND, *FAULTS].index(fault), number]), np.arange(60 * minutes)
    sign = draws.rng.choice([-1, 1])
    size = {"probe_offset": sign, "flow_scale": 1 + 0.2 * sign, "irradiance_scale": 1 + 0.15 * sign, "optics": 0.85}
    size = (size | {"losses": 1.5, "plate_to_fluid": 0.8, "clock": 90 * sign, "shading": 0.3}).get(fault)

    def of(key, sound):
        return size if fault == key else sound

    times = pd.Timestamp("2025-03-20 12:20", tz=bench.zone) + pd.to_timedelta(seconds - 30 * minutes, unit="s")
    incidence_deg = bench.incidence_deg(times[::60] - pd.Timedelta(minutes=of("clock", 0)))
    incidence_deg = np.interp(seconds, seconds[::60], incidence_deg)
    truth = conditions(bench, weather, seconds, incidence_deg, draws)
    truth["inlet"] = np.interp(seconds / 60, list(inlet_c), list(inlet_c.values()))
    lit = ~np.any([(seconds >= 60 * start) & (seconds < 60 * end) for start, end in [(0, 0), *covered]], axis=0)
    truth |= {key: truth[key] * lit for key in ("irradiance", "diffuse")}
    start = draws.rng.uniform(0.4, 0.55)
    share = 1 - of("shading", 0) * (np.abs(seconds / seconds.size - start - 0.125) < 0.125)
    on_it = truth | {key: truth[key] * share for key in ("irradiance", "diffuse")}
    built, *storage = true_collector(bench, draws)
    built = with_fault(bench, built, storage, fault, size, on_it, incidence_deg)
    truth["outlet"], fluid_c, state, _ = true_course(bench, (built, *storage), on_it, incidence_deg)
    # The plate has a heat capacity of its own, so a poor bond slows it.
    resistance_m2k_w = np.mean((1 / state.f_prime - 1) / state.u_loss)
    kept = np.exp(-1 / (draws.rng.uniform(1200, 3500) * resistance_m2k_w))
    excess_k = state.plate_c - state.fluid_c
    excess_k = lfilter([1 - kept], [1, -kept], excess_k, zi=[kept * excess_k[0]])[0]
    # The probe is up to a quarter of the length from the middle, and anywhere from near a tube to between two.
    fin_k = excess_k * np.mean((1 / state.fin_efficiency - 1) / (1 / state.f_prime - 1))
    along_k = draws.rng.uniform(-0.25, 0.25) * (truth["outlet"] - truth["inlet"])
    truth["plate"] = fluid_c + excess_k + along_k + draws.rng.uniform(-0.8, 0.5) * fin_k
    truth["outlet"] = truth["outlet"] + of("probe_offset", 0)
    truth |= {role: truth[role] * of(f"{role}_scale", 1) for role in ("flow", "irradiance")}
    return recorded(bench, times, truth, seconds % SCAN_S == 0, draws), size


def with_fault(bench, built, storage, fault, size, truth, incidence_deg):
    """The construction with wet insulation, a poor bond or a dirty cover, of such a size."""
    if fault == "optics":
        return replace(built, tau_alpha=size * built.tau_alpha)
    if fault not in ("losses", "plate_to_fluid"):
        return built
    few = {role: values[::300] for role, values in truth.items()}
    key, result = (
        ("insulation_conductivity_w_mk", "u_loss") if fault == "losses" else ("bond_conductance_w_mk", "f_prime")
    )

    def mean(value):
        state = true_course(bench, (replace(built, **{key: value}), *storage), few, incidence_deg[::300])[2]
        return np.average(getattr(state, result), weights=few["irradiance"] + 1)

    wanted = size * mean(getattr(built, key))
    return replace(built, **{key: brentq(lambda value: mean(value) - wanted, 0.01, 100, rtol=1e-3)})


def outcome(kind, fault, number):
    bench = prepared("calibrated", plate_probe=kind in PLANS)
    recording, size = planted_test(bench, kind, fault, number)
    result = analyze_recording(recording, collector_of(bench), None, AnalysisSettings(diagnose=True), "", advise=False)
    diagnosis = result.diagnosis["empirical"]
    found = {"accused": diagnosis.result != "no_fault", "found": diagnosis.result == "found"}
    if fault == SOUND:
        return found
    cause = next(each for each in diagnosis.causes if each.key == fault)
    return found | {
        "first": diagnosis.causes[0] is cause,
        "ruled out": cause.status == "ruled_out",
        "covers": abs(cause.size.value - size) <= cause.size.U,
        "unexplained": diagnosis.result == "unexplained",
    }


def rates(kind, fault, count, each=map):
    """Shares of the tests, in percent."""
    return 100 * pd.DataFrame(each(partial(outcome, kind, fault), range(count))).mean()


def judge(targets, kind, count):
    with ProcessPoolExecutor() as pool:
        table = pd.DataFrame({fault: rates(kind, fault, count, pool.map) for fault in (SOUND, *FAULTS)}).T
    print(f"\n{kind}\n{table.round(1).to_string()}")
    targets.check(f"{kind}, a sound bench is accused", table["accused"][SOUND], "%", at_most=5)
    for fault in FAULTS:
        targets.check(f"{kind}, {fault} is ruled out", table["ruled out"][fault], "%", at_most=5)
        targets.check(f"{kind}, the size of {fault} is covered", table["covers"][fault], "%", at_least=90)
    for fault in FIRST_WITH_A_PLAN if kind in PLANS else ():
        targets.check(f"{kind}, {fault} comes first", table["first"][fault], "%", at_least=90)


def added_s():
    """The time that --diagnose adds to the command, for three hours at 5 s with a plate probe and both models."""
    with tempfile.TemporaryDirectory() as folder:
        run = Path(folder, "run.sqlite")
        heliobench.record("calibrated", run, simulate=True, duration="3h")

        def seconds(*flags):
            start_s = time.perf_counter()
            command = [sys.executable, "-m", "heliobench", "analyze", run, "--no-report", *flags]
            subprocess.run(command, check=True, capture_output=True)
            return time.perf_counter() - start_s

        return statistics.median(seconds("--diagnose") - seconds() for _ in range(7))


def graz_middays(file, bench):
    """For each offset, the shares of the cloudy middays with each result, and with the offset among the causes."""
    table, found = pd.read_csv(file, sep=";", index_col=0, parse_dates=True)["2017-03-15":"2017-09-30"], []
    with tempfile.TemporaryDirectory() as folder:
        for _, day in table.groupby(table.index.date):
            hours = day.between_time("09:30", "12:30")
            light = hours["rd_gti"]
            runs = hours["vf"].min() > 5e-4 and not hours["is shadowed"].any()
            if not (runs and light.mean() > 400 and light.diff().abs().mean() > 25):
                continue
            for offset_k in (-4, -2, 0, 2, 4):
                day.assign(te_out=day["te_out"] + offset_k).to_csv(path := Path(folder, "day.csv"))
                window = {"start": hours.index[0].tz_localize("UTC"), "end": hours.index[-1].tz_localize("UTC")}
                diagnosis = heliobench.analyze(path, bench, diagnose=True, **window).diagnosis["rated"]
                among = any(each.key == "probe_offset" and each.status != "ruled_out" for each in diagnosis.causes)
                found.append({"offset_k": offset_k, "among": among, diagnosis.result: 1})
    print(len(found) // 5, "middays")
    return 100 * pd.DataFrame(found).fillna(0).groupby("offset_k").mean()


def main(count=200, *files):
    with Targets() as targets:
        if count == "graz":
            print((table := graz_middays(*files)).round().to_string())
            targets.check("an offset is among the causes", table["among"].drop(0).min(), "%", at_least=50)
            return
        if count == "speed":
            targets.check("a diagnosis adds", added_s(), "s", at_most=1)
            return
        for kind in KINDS:
            judge(targets, kind, int(count))


if __name__ == "__main__":
    main(*sys.argv[1:])
