"""Finds a window with no flow or no sun. A prediction shrinks to nothing there, so there is nothing to judge."""

from collections.abc import Iterator

import numpy as np

from analysis.checks.evidence import Finding, JudgedWindow
from analysis.measurement.sunlight import DIM_W_M2
from daq.bench.schema import LEAST_FLOW_KG_S_M2
from daq.common.messages import warn

IDLE_CODES = ("window_pump_off", "window_too_dark")
_NOTABLE, _MOST = 0.05, 0.5  # shares of the window's sunlight


def nothing_to_judge(window: JudgedWindow) -> Iterator[Finding]:
    readings = window.readings
    converted, screening = readings.converted, readings.screening
    stopped = readings.used & (screening.means["flow"] < converted.bench.least_flow_kg_s)
    if (share := readings.share_of(stopped)) > _NOTABLE:
        lit = np.flatnonzero(stopped & (readings.light_w_m2 > 0))
        message = warn(
            "window_pump_off",
            "The pump was probably off: the flowmeter ({channel}) reads under {least:g} kg/(s m²) for {share:.0f} % "
            "of the window's sunlight, between {time:%Y-%m-%d %H:%M} and {last:%Y-%m-%d %H:%M}. Without flow, the "
            "probes do not measure the collector's heat.",
            "Choose a window with flow, with {OPTION:from} and {OPTION:to}.",
            "If the pump was running, check the flowmeter and its unit.",
            weight="contradiction" if share > _MOST else "doubt",
            channel=", ".join(screening.channels["flow"]),
            least=LEAST_FLOW_KG_S_M2,
            share=100 * share,
            time=converted.times[lit[0]],
            last=converted.times[lit[-1]],
        )
        yield Finding(message)
    if readings.share_of(readings.light_w_m2 < DIM_W_M2) > _MOST:
        first, last = converted.times[np.flatnonzero(readings.used)[[0, -1]]]
        message = warn(
            "window_too_dark",
            "There is too little sun for a test: the pyranometer ({channel}) reads a mean of {mean:.0f} W/m² from "
            "{time:%Y-%m-%d %H:%M} to {last:%H:%M}. Under {least:g} W/m², an efficiency is mostly noise.",
            "Choose a window with sun, with {OPTION:from} and {OPTION:to}.",
            weight="contradiction",
            channel=", ".join(screening.channels["irradiance"]),
            mean=float(readings.light_w_m2[readings.used].mean()),
            time=first,
            last=last,
            least=DIM_W_M2,
        )
        yield Finding(message)
