"""Whether the checks name a planted fault, and leave a sound test alone. Run: python benchmarks/faults.py planted|graz

planted: each fault, at a random size and time, in TESTS (200) synthetic tests across the five weathers. The model is
         true. A wrong clock is planted in whole days too, since one hour cannot show it.
graz:    every hour of 2017 at Fernheizwerk Graz that has sun and flow, and no shade. `year.py` says where it is from.
"""

import argparse
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from planted_faults import FAULTS, UNSEEN
from synthetic_campaigns import BENCH, campaign
from synthetic_tests import WEATHERS, prepared, synthetic_tests
from targets import Targets
from year import fetch_graz, graz_bench

import heliobench
from analysis.collector.collector import collector_of
from analysis.options.testing import AnalysisSettings
from analysis.validation.analyze import analyze_recording
from daq.bench import parse_bench
from daq.data.converted import convert_readings
from daq.data.recording import Column, Recording
from heliobench.api.files import read

SOUND_TIMES = 5  # as many sound tests, to measure a rate of 1 %


def outcome(test, bench, codes=()):
    """`results` has the measured efficiency and its difference from the model. A refusal counts as naming nothing."""
    try:
        result = test.analyze(bench)
    except heliobench.InputError:
        return {"results": np.inf, "named": False, "disagrees": False, "withheld": True}
    verdict = result.verdicts.get("empirical")
    return {
        "results": np.array([result.efficiency["measured"].value, verdict.difference.value if verdict else np.inf]),
        "tolerance": verdict.tolerance if verdict else 0.0,
        "named": any(each.code in codes for each in result.findings),
        "doubted": bool(result.findings),
        "disagrees": bool(verdict and verdict.result == "disagrees"),
        "withheld": bool(verdict and verdict.withheld),
    }


def sound_tests(bench, count):
    return [(weather, test) for weather in WEATHERS for test in synthetic_tests(bench, weather, count // len(WEATHERS))]


def planted(bench, tests, before, name):
    """A row for each test with the fault. A dead probe's mark is left out, so it counts as moving the result."""
    plant, codes = FAULTS[name]
    rows = []
    for number, ((weather, test), sound) in enumerate(zip(tests, before, strict=True)):
        recording, spoiled_bench = plant(test.recording, bench, np.random.default_rng([1, number]))
        row = outcome(replace(test, recording=recording), spoiled_bench, codes)
        moved = np.abs(row["results"] - sound["results"]).max() > sound["tolerance"] or "mark" in name
        rows.append(row | {"weather": weather, "moved": moved, "silent": row["disagrees"] and not row["named"]})
    return pd.DataFrame(rows)


def clock_in_a_day(count):
    """The shares of clear and broken days in which a clock error of 1 to 3 hours is named, and a right clock blamed."""
    bench, rng, found = parse_bench(BENCH, "bench"), np.random.default_rng(2), {True: [], False: []}
    for number in range(count):
        table = campaign("steady" if number % 2 else "dynamic", 1 if number % 2 else 4, number)
        for error_min in (0, rng.choice([-1, 1]) * rng.uniform(60, 180)):
            times = (table.index + pd.Timedelta(minutes=round(error_min))).tz_localize(bench.zone)
            recording = Recording(times, [Column(name) for name in table], table.to_numpy(), 60.0)
            settings = AnalysisSettings(start=times[0], end=times[-1])
            result = analyze_recording(recording, collector_of(bench), None, settings, "", advise=False)
            told = [each.given["error_min"] for each in result.findings if each.code == "clock_against_sun"]
            found[bool(error_min)].append(bool(told) and (not error_min or abs(told[0] - error_min) <= 20))
    return {"a clear day": np.mean(found[True][1::2]), "four broken days": np.mean(found[True][::2])}, np.mean(
        found[False]
    )


def judge_planted(targets, count, names=FAULTS):
    bench = prepared("calibrated")
    many = sound_tests(bench, SOUND_TIMES * count)
    sound = [outcome(test, bench) for _, test in many]
    targets.check("sound tests, withheld", 100 * np.mean([each["withheld"] for each in sound]), "%", at_most=1)
    print(f"sound tests with any finding: {100 * np.mean([each['doubted'] for each in sound]):.1f} %")
    for name in names:
        table = planted(bench, many[::SOUND_TIMES], sound[::SOUND_TIMES], name)
        moved = table[table["moved"]]
        by_weather = (100 * moved.groupby("weather", sort=False)["named"].mean()).round().to_dict()
        print(f"\n{name}: moves {len(moved)} of {len(table)} results. Named, by weather: {by_weather}")
        named, silent = 100 * moved["named"].mean(), 100 * moved["silent"].mean()
        if name in UNSEEN or moved.empty:
            print(f"{name}, not always seen in an hour: named in {named:.0f} %, disagrees unnamed in {silent:.0f} %")
            continue
        targets.check(f"{name}, named", named, "%", at_least=90)
        targets.check(f"{name}, disagrees unnamed", silent, "%", at_most=5)
    named, blamed = clock_in_a_day(count)
    targets.check("\na wrong clock, named on a clear day", 100 * named["a clear day"], "%", at_least=90)
    print(f"a wrong clock, named in four broken days: {100 * named['four broken days']:.0f} %")
    targets.check("a right clock, blamed", 100 * blamed, "%", at_most=1)


def graz_hours(file, bench):
    """A row for each unshaded hour with sun and flow. Each is analysed within its day, as a user's file would be."""
    recording, bench = read(file, bench, checked=False)
    converted = convert_readings(recording, bench)
    columns = {role: converted.mean_of(converted.names(role)) for role in ("irradiance", "flow", "exclude")}
    table = pd.DataFrame(columns, recording.times)
    hours = (
        table.assign(flowing=table["flow"] >= bench.least_flow_kg_s, known=table.notna().all(axis=1))
        .resample("1h")
        .mean()
    )
    hours = hours[
        (hours["irradiance"] >= 150) & (hours["flowing"] > 0.9) & (hours["exclude"] == 0) & (hours["known"] > 0.9)
    ]
    rows = []
    for start in hours.index:
        day = slice(*recording.times.searchsorted([start.floor("D"), start.floor("D") + pd.Timedelta(days=1)]))
        part = replace(recording, times=recording.times[day], readings=recording.readings[day])
        settings = AnalysisSettings(start=start, end=start + pd.Timedelta(minutes=59))
        result = analyze_recording(part, collector_of(bench), None, settings, "", advise=False)
        codes = " ".join(each.code for each in result.findings)
        rows.append({"start": start, "outcome": result.verdicts["rated"].outcome, "findings": codes})
    return pd.DataFrame(rows)


def judge_graz(targets, options):
    with tempfile.TemporaryDirectory() as name:
        hours = graz_hours(options.file or fetch_graz(Path(name)), options.bench or graz_bench(Path(name)))
    print(f"{len(hours)} hours\n{pd.crosstab(hours['findings'], hours['outcome']).to_string()}")
    targets.check("hours at Graz, withheld", 100 * (hours["outcome"] == "withheld").mean(), "%", at_most=1)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("part", choices=["planted", "graz"])
    parser.add_argument("--tests", type=int, default=200)
    parser.add_argument("--fault", action="append", choices=list(FAULTS), help="plant only this one")
    parser.add_argument("--file", type=Path, help="the year's CSV, if it is at hand")
    parser.add_argument("--bench", type=Path, help="a bench file for it, in place of the one in year.py")
    options = parser.parse_args(arguments)
    with Targets() as targets:
        if options.part == "planted":
            judge_planted(targets, options.tests, options.fault or FAULTS)
        else:
            judge_graz(targets, options)


if __name__ == "__main__":
    main()
