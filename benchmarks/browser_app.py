"""The app's speed in Chromium. Run: python benchmarks/browser_app.py

A new window is timed from the end of the drag, a new setting from its key, and opening from the request for the page,
until the result and every plot are painted. The app has been running for some seconds, as it has when a user comes
from its first page.
"""

import shutil
import statistics
import sys
import tempfile
import time
from pathlib import Path

from live_page import write_long_run
from targets import Targets

import heliobench

sys.path.append(str(Path(__file__).resolve().parents[1] / "scripts"))
from app_driver import User, chromium, running_app

REPEATS, OPENING_S, CHANGE_S, START_PAGE_S, TESTS = 5, 2, 0.5, 1, 200
PAINTED = """async () => {
  while (!(typeof controls === "object" && controls.isIdle())) await new Promise(requestAnimationFrame);
  await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
  if (!document.querySelector("#efficiency") || !document.querySelector(".plot .line")) throw new Error("no result");
  return (performance.now() - (window.released ?? 0)) / 1000;
}"""


def opening_s(user, link, name):
    user.page.goto(link.replace("/?", f"/analyse?file={name}&"), wait_until="commit")
    return user.page.evaluate(PAINTED)


def new_window_s(user, number):
    user.page.evaluate("addEventListener('pointerup', () => (window.released = performance.now()), true)")
    box = user.page.locator(".plot").first.bounding_box()
    user.page.mouse.move(box["x"] + (0.12 + 0.01 * number) * box["width"], box["y"] + 40)
    user.page.mouse.down()
    user.page.mouse.move(box["x"] + 0.97 * box["width"], box["y"] + 40)
    user.page.mouse.up()
    return user.page.evaluate(PAINTED)


def new_tolerance_s(user, number):
    user.page.evaluate("addEventListener('keydown', () => (window.released = performance.now()), true)")
    field = user.page.locator("#tolerance")
    field.fill(str(6 + number))
    field.press("Tab")
    return user.page.evaluate(PAINTED)


def start_page_s(user, link):
    user.page.goto(link)
    if user.page.locator("a[href*='test=']").count() < TESTS:
        raise RuntimeError("the start page does not list every test")
    return user.page.evaluate("new Promise((done) => requestAnimationFrame(() => done(performance.now() / 1000)))")


def write_study(folder):
    """Each test has a run of its own. The runs are newer than the tests, as after a copy, so all are hashed."""
    heliobench.record("calibrated", folder / "run.sqlite", duration="3h", simulate=True)
    heliobench.analyze(folder / "run.sqlite", save=folder / "run.test.toml")
    text = (folder / "run.test.toml").read_text(encoding="utf-8")
    for number in range(1, TESTS):
        (folder / f"{number}.test.toml").write_text(text.replace("run.sqlite", f"{number}.sqlite"), encoding="utf-8")
        shutil.copyfile(folder / "run.sqlite", folder / f"{number}.sqlite")


def start_page_timings(browser):
    with tempfile.TemporaryDirectory() as name:
        write_study(Path(name))
        user, times_s = User(browser), []
        for _ in range(REPEATS):
            with running_app(Path(name)) as link:
                time.sleep(5)
                times_s.append(start_page_s(user, link))
        yield f"The start page with {TESTS} tests, for the first time after a start", times_s, START_PAGE_S


def timings():
    """Each action, its times, and its target."""
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        for hours in (3, 12):
            heliobench.record("calibrated", folder / f"{hours}h-5s.sqlite", duration=f"{hours}h", simulate=True)
        heliobench.record("calibrated", folder / "3h-1s.sqlite", duration="3h", interval="1s", simulate=True)
        write_long_run(folder).rename(folder / "12h-1s.sqlite")
        with running_app(folder) as link:
            user = User(browser)
            user.page.goto(link)
            time.sleep(5)
            for interval in ("5s", "1s"):
                times_s = [opening_s(user, link, f"12h-{interval}.sqlite") for _ in range(REPEATS)]
                yield f"Opening 12 hours, with a scan every {interval}", times_s, OPENING_S
                opening_s(user, link, f"3h-{interval}.sqlite")
                times_s = [new_window_s(user, number) for number in range(REPEATS)]
                yield f"A new window over nearly all of 3 hours, with a scan every {interval}", times_s, CHANGE_S
                times_s = [new_tolerance_s(user, number) for number in range(REPEATS)]
                yield f"A new tolerance for that window, with a scan every {interval}", times_s, CHANGE_S
        yield from start_page_timings(browser)


def main():
    with Targets() as targets:
        for what, times_s, target_s in timings():
            targets.check(f"{what} (at worst {max(times_s):.2f} s)", statistics.median(times_s), "s", under=target_s)


if __name__ == "__main__":
    main()
