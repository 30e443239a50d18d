"""How often a tank's intervals hold the truth. Run: python benchmarks/tanks.py [DAYS] [SEED]

Each simulated day is analysed with three probes and with one. Half of the days are logged every two minutes, and half
are read each hour. A third of them are analysed whole, a third from 08:00 to 16:00, and a third from 09:00 to 12:00.
The single probe is anywhere from 30 to 80 % of the height, and the bench file does not say where.
"""

import sys

import numpy as np
import pandas as pd
from synthetic_tanks import DAY_START, synthetic_tanks
from targets import Targets

from analysis.collector.collector import collector_of
from analysis.options.testing import AnalysisSettings
from analysis.validation.analyze import analyze_recording
from daq.bench import parse_bench
from daq.data.recording import Column, Recording

THREE = (1 / 6, 1 / 2, 5 / 6)
WINDOWS = ((None, None), (2, 10), (3, 6))  # in hours since 06:00


def analysed(text, table, **settings):
    columns = [Column(name) for name in table]
    interval_s = (table.index[1] - table.index[0]).total_seconds()
    recording = Recording(table.index, columns, table.to_numpy(), interval_s)
    collector = collector_of(parse_bench(text, "tank"))
    return analyze_recording(recording, collector, None, AnalysisSettings(**settings), "").tank


def trials(tanks, probes, rng):
    """A row for each day: the error and the U of each result, and how many draws were found."""
    rows = []
    for index, tank in enumerate(tanks):
        places = THREE if probes == 3 else [rng.uniform(0.3, 0.8)]
        text, table = tank.measured(places, 60 if index % 2 else 2, rng)
        start, end = (hours and DAY_START + pd.Timedelta(hours=hours) for hours in WINDOWS[index % 3])
        found = analysed(text, table, start=start, end=end)
        hours = [
            (h.efficiency.value - tank.efficiency(h.start, h.end), h.efficiency.U) for h in found.hours if h.efficiency
        ]
        row = {
            "hourly": index % 2,
            "window": index % 3,
            "draws": len(found.disturbances),
            "dead_share": tank.dead_share,
        }
        row |= {"error": found.efficiency.value - tank.efficiency(found.window.start, found.window.end)}
        row |= {"U": found.efficiency.U, "hours": np.mean([abs(error) <= U for error, U in hours])}
        if loss := found.loss_w_k:
            row |= {"loss_error": loss.value / tank.loss_w_k - 1, "loss_U": loss.U / tank.loss_w_k}
        if flow := found.mass_flow_kg_s:
            spans = [tank.weather[hour.start : hour.end] for hour in found.hours if hour.mass_flow_kg_s]
            true = pd.concat(spans or [tank.weather[found.window.start : found.window.end]])
            true_kg_s = np.average(true["flow"], weights=true["outlet"] - true["inlet"])
            row |= {"flow_error": flow.value / true_kg_s - 1, "flow_U": flow.U / true_kg_s}
        rows.append(row)
    return pd.DataFrame(rows)


def covered_pct(found, prefix=""):
    found = found.dropna(subset=f"{prefix}error")
    return 100 * (found[f"{prefix}error"].abs() <= found[f"{prefix}U"]).mean()


def draws_found_pct(days, rng, every_min, hour):
    tanks = synthetic_tanks(days, rng, hour)
    when = DAY_START + pd.Timedelta(hours=hour - 6)
    found = [analysed(*tank.measured(THREE, every_min, rng)).disturbances for tank in tanks]
    return 100 * np.mean([any(each.start <= when <= each.end for each in own) for own in found])


def main(days=500, seed=0):
    rng = np.random.default_rng(seed)
    tanks = synthetic_tanks(days, rng)
    with Targets() as targets:
        for probes in (3, 1):
            found, name = trials(tanks, probes, rng), f"{probes} probe(s)"
            targets.check(f"{name}, efficiency covered", covered_pct(found), "%", at_least=93)
            for (hourly, window), own in found.groupby(["hourly", "window"]):
                error, expanded = 100 * np.sqrt(np.mean(own["error"] ** 2)), 100 * own["U"].median()
                print(
                    f"  {'hourly' if hourly else 'logged'}, window {WINDOWS[window]}: covered {covered_pct(own):.0f} %,"
                    f" rms error {error:.1f} points, median U {expanded:.1f}"
                )
            targets.check(f"{name}, single hours covered", 100 * found["hours"].mean(), "%", at_least=93)
            targets.check(f"{name}, flow covered", covered_pct(found, "flow_"), "%", at_least=93)
            targets.check(f"{name}, loss covered", covered_pct(found, "loss_"), "%", at_least=93)
            errors_pct = 100 * found["loss_error"].dropna().abs()
            print(
                f"  loss: {errors_pct.size} nights, {100 * np.mean(errors_pct <= 5):.0f} % of them within 5 %, "
                f"median U {100 * found['loss_U'].median():.0f} %"
            )
            whole_pct = errors_pct[found["dead_share"] == 0]
            print(f"  where no water lies below the pipe: {100 * np.mean(whole_pct <= 5):.0f} % of {whole_pct.size}")
            print(f"  flow: median U {100 * found['flow_U'].median():.0f} %")
            targets.check(f"{name}, median error of the loss", errors_pct.median(), "%", at_most=5)
            targets.check(f"{name}, days with a false draw", 100 * np.mean(found["draws"] > 0), "%", at_most=1)
        for every_min in (2, 60):
            for hour in (13.4, 21.4):
                share_pct = draws_found_pct(max(days // 10, 1), rng, every_min, hour)
                targets.check(f"draws at {hour} h found, read every {every_min} min", share_pct, "%", at_least=90)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
