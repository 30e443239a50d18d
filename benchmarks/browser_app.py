"""The app's speed in Chromium. Run: python benchmarks/browser_app.py

A new window is timed from the end of the drag, and opening from the request for the page, until the result and every
plot are painted. The app has been running for some seconds, as it has when a user comes from its first page.
"""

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

REPEATS, OPENING_S, NEW_WINDOW_S = 5, 2, 1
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
                yield f"A new window over nearly all of 3 hours, with a scan every {interval}", times_s, NEW_WINDOW_S


def main():
    with Targets() as targets:
        for what, times_s, target_s in timings():
            targets.check(f"{what} (at worst {max(times_s):.2f} s)", statistics.median(times_s), "s", under=target_s)


if __name__ == "__main__":
    main()
