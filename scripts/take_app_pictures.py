"""Takes the walk-through's pictures from the real app, in each language. Run: python scripts/take_app_pictures.py"""

import io
import tempfile
from functools import partial
from pathlib import Path

import app_journeys as journeys
from app_driver import User, chromium, running_app
from PIL import Image

IMAGES = Path(__file__).resolve().parents[1] / "docs/images"
# What is scrolled to the top of each picture, and the picture's height.
SCREENS = {
    "start": ("body", 490),
    "columns": ("body", 800),
    "verdict": ("body", 600),
    "construction": ("body", 860),
    "live": ("body", 860),
    "curve": ("body", 800),
    "year": ("#size", 640),
    "compare": ("body", 800),
    "tests": (".rule", 400),
}


def take(user: User, screen: str) -> None:
    if screen not in SCREENS:
        return
    page, (top, height) = user.page, SCREENS[screen]
    page.set_viewport_size({"width": 1280, "height": height})
    page.mouse.move(0, 0)
    page.locator(top).first.evaluate(
        "(part) => (document.activeElement.blur(), scrollBy(0, part.getBoundingClientRect().top - 16))"
    )
    page.wait_for_timeout(1000)
    picture = Image.open(io.BytesIO(page.screenshot())).convert("RGB")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(
        IMAGES / f"app-{user.language.code}-{screen}.png", optimize=True
    )


def walk_through(user: User, work: Path) -> None:
    seen, name = partial(take, user), user.words("test")
    with running_app(work / "lab") as link:
        user.page.goto(link)
        journeys.spreadsheet_to_verdict(user, journeys.brazilian_spreadsheet(work / f"{name}.csv"), seen)
        user.press("Home")
        dusty = journeys.brazilian_spreadsheet(work / f"{name}-2.csv", "19/03/2025", rise_k=7.3)
        journeys.another_day_to_a_comparison(user, dusty, seen)
        user.press("Home")
        journeys.points_to_panels(user, journeys.table_of_points(work / f"{user.words('points')}.csv"), seen)
        user.press("Home")
        seen("tests")
    with running_app(work / "bench") as link:
        user.page.goto(link)
        journeys.describe_a_bench(user, seen)
        journeys.pair_the_probes(user, seen)
        journeys.start_recording(user)
        user.page.wait_for_timeout(70_000)
        seen("live")
        user.press("End the run")


if __name__ == "__main__":
    with chromium() as browser:
        for lang in ("en", "pt"):
            with tempfile.TemporaryDirectory() as folder:
                walk_through(User(browser, lang), Path(folder))
