"""Opening the live page on 12 hours of one-second scans, in Chromium. Run: python benchmarks/live_page.py

The time runs from the request for the page until every plot is painted, with an empty browser cache.
"""

import re
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright
from targets import Targets

import heliobench
from daq.data.recording import Scan
from daq.run.reader import read_run
from daq.run.writer import RunWriter

SCANS, REPEATS, TARGET_S = 12 * 3600, 5, 2.0
SPIKES_C = {7_001: 88.0, 20_011: 3.0, 39_999: 77.0}  # in the outlet, for one scan each
PAINTED = """async () => {
  while (!document.querySelector("#plots").dataset.revision) await new Promise(requestAnimationFrame);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  return performance.now() / 1000;
}"""


def write_long_run(folder):
    """Ten emulated minutes over and over, with fresh noise."""
    heliobench.record("calibrated", folder / "short.sqlite", duration="10min", simulate=True)
    short = read_run(folder / "short.sqlite")
    readings = short.readings[np.arange(SCANS) // 5 % len(short.times)]
    readings = readings * np.random.default_rng(1).normal(1, 1e-3, readings.shape)
    readings[list(SPIKES_C), [column.name for column in short.columns].index("t_out")] = list(SPIKES_C.values())
    first_us = round(short.times[0].timestamp() - SCANS / 2) * 10**6
    details = {"bench_text": short.bench_text, "interval_s": 1.0, "instruments": {}, "emulated": True, "details": {}}
    with closing(RunWriter(folder / "long.sqlite", short.columns, **details)) as run:
        run.add_scans([Scan(first_us + 10**6 * n, tuple(row)) for n, row in enumerate(readings.tolist())])
    return folder / "long.sqlite"


def open_page(browser, link):
    with browser.new_context(viewport={"width": 1280, "height": 900}) as context:
        page = context.new_page()
        page.goto(link, wait_until="commit")
        page.wait_for_selector("#plots", state="attached")
        seconds = page.evaluate(PAINTED)
        outlet = page.request.get(f"{link}plots").json()["plots"][0]["lines"][-1]["y"]
        assert set(SPIKES_C.values()) <= set(outlet), "a spike was lost"
        assert len(re.findall("[ML]", page.get_attribute("[data-name=t_out]", "d"))) == len(outlet)
        return seconds, len(outlet)


def timings():
    """The seconds until the command prints its link, those of each opening of the page, and a line's points."""
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))))
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        path = write_long_run(Path(folder))
        browser = playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])
        # A minute short of the end, as the page of a run that is still going on.
        start = read_run(path).times[-60].isoformat()
        words = [
            "-c",
            "from heliobench.cli.replaying import replay; replay()",
            path,
            "--live",
            "--port",
            "0",
            "--at",
            start,
            "--paused",
        ]
        started = time.perf_counter()
        with subprocess.Popen([sys.executable, *words], stderr=subprocess.PIPE) as server:
            try:
                link = re.search(r"http\S+", server.stderr.readline().decode())[0]
                ready_s = time.perf_counter() - started
                times_s, points = zip(*(open_page(browser, link) for _ in range(REPEATS)), strict=True)
            finally:
                server.terminate()
    return ready_s, times_s, points[0]


def main():
    with Targets() as targets:
        ready_s, times_s, points = timings()
        print(f"The command reads the run and prints its link in {ready_s:.2f} s.")
        print(f"All {len(SPIKES_C)} one-scan spikes are among a line's {points} points.")
        what = f"The page opens, median of {REPEATS} (at worst {max(times_s):.2f} s)"
        targets.check(what, statistics.median(times_s), "s", under=TARGET_S)


if __name__ == "__main__":
    main()
