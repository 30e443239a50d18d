"""Random walks in Chromium. After each step, the screen shows what the command gives on the saved test."""

import json
import os
import random
import re
import shlex
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import pytest
from app_journeys import table_of_points
from builders import RATING, noisy_table, plain_bench, saved

from heliobench.app.server import serve_app

STEPS = int(os.environ.get("HELIOBENCH_WALK_STEPS", 22))
SEEDS = range(int(os.environ.get("HELIOBENCH_WALK_SEEDS", 1)))


class Walk:
    """`wanted` is what the user has chosen. The walk keeps it itself, so a choice that the app loses is noticed."""

    def __init__(self, folder, user_of, run, seed):
        self.folder, self.run, self.random, self.server = folder, run, random.Random(seed), ExitStack()
        self.user = user_of(self.server.enter_context(serve_app(folder, 0)))
        self.page, self.wanted, self.left_out = self.user.page, {}, 0

    def settle(self):
        self.user.settle()

    def type(self, field, text):
        self.page.locator(f"#{field}").fill(text)
        self.page.locator(f"#{field}").press("Tab")

    def reload(self):
        self.page.reload()

    def home_and_back(self):
        self.page.locator(".brand").click()
        self.page.wait_for_selector(".hero")
        self.page.go_back()

    def switch_language(self):
        with self.page.expect_navigation():
            self.page.locator("[data-language][aria-pressed=false]").click()

    def restart(self):
        title = self.page.locator(".origin b").first.inner_text()
        self.server.close()
        self.page.goto(self.server.enter_context(serve_app(self.folder, 0)))
        self.page.locator(".named a").get_by_text(title, exact=True).click()

    def tolerance(self):
        self.wanted["tolerance_pct"] = self.random.choice([2.5, 4, 8])
        self.type("tolerance", str(self.wanted["tolerance_pct"]))

    def bring_back(self):
        if self.left_out:
            self.page.locator("[data-bring-back]").first.click()
            self.left_out -= 1

    def check(self):
        self.settle()
        words = shlex.split(self.page.locator("main code").text_content())
        result = json.loads(self.run(*words[1:], "--json", "--no-report").stdout)
        settings = result["provenance"]["settings"]
        assert {key: settings[key] for key in self.wanted} == self.wanted
        assert len(settings["leave_out"]) == self.left_out == self.page.locator("[data-bring-back]").count()
        assert not [each for each in result["messages"] if each["code"].startswith("saved_test")]
        assert self.page.locator("#tolerance").input_value().replace(",", ".") == f"{settings['tolerance_pct']:g}"
        shown = re.findall(r"(\d+)[.,](\d+)", self.page.locator(self.NUMBERS).first.inner_text())
        assert [pytest.approx(float(f"{a}.{b}"), abs=0.5001 / 10 ** len(b)) for a, b in shown] == self.numbers(result)
        badges = self.page.locator(".explained .badge").evaluate_all("(all) => all.map((each) => each.classList[1])")
        assert badges == [each["result"] for each in result["verdicts"].values()]

    def go(self, edits, steps):
        moves = [self.reload, self.home_and_back, self.switch_language, self.restart]
        order = [each for _ in range(steps) for each in self.random.sample(edits + moves, len(edits + moves))]
        with self.server:
            self.check()
            for step in order[:steps]:
                print(step.__name__)  # for a failure's report
                step()
                # A user does not wait for the result before leaving the page.
                if step in edits and self.random.random() < 0.3:
                    self.random.choice([self.home_and_back, self.switch_language])()
                self.check()


class OfATest(Walk):
    NUMBERS = "#efficiency"

    def numbers(self, result):
        assert result["efficiency"]["measured"]["value"] * self.area_m2 > 2 * 0.55
        assert f"area_m2 = {self.area_m2}" in result["provenance"]["bench_file"]
        return [100 * result["efficiency"]["measured"][key] for key in ("value", "U")]

    area_m2 = 2

    def typed_window(self):
        self.wanted |= {"start": f"11:{self.random.randrange(31, 50)}", "end": f"12:{self.random.randrange(35, 59)}"}
        self.type("start", self.wanted["start"])
        self.type("end", self.wanted["end"])

    def dragged_window(self):
        self.page.locator("[name=dragging][value=window]").check()
        self.user.drag(self.random.uniform(0.15, 0.3), self.random.uniform(0.7, 0.95))
        self.wanted |= {end: self.page.locator(f"#{end}").input_value() for end in ("start", "end")}

    def automatic_window(self):
        self.page.locator("#automatic").click()
        self.wanted |= {"start": None, "end": None}

    def leave_out(self):
        self.page.locator("[name=dragging][value=left-out]").check()
        self.user.drag(start := self.random.uniform(0.35, 0.6), start + 0.03)
        self.left_out += 1

    def mistake(self):
        """A wrong value is refused, and the test stays as it was."""
        self.type("tolerance", "-3")
        self.settle()
        assert self.page.locator("#verdict.outdated").count() == 1
        self.reload()

    def area(self):
        self.page.locator("#verdict a").first.click()
        self.page.wait_for_function("() => document.querySelector('[data-guarded]') && typeof actions === 'object'")
        self.area_m2 = self.random.choice([1.9, 2.1, 2.2])
        self.page.locator("[id='bench.collector.area_m2']").fill(str(self.area_m2))
        self.switch_language()
        self.settle()
        self.page.locator("[data-action=save].primary").click()
        self.page.wait_for_selector("#verdict #efficiency")
        self.page.go_back()
        self.page.go_back()


class OfACurve(Walk):
    NUMBERS = "#parameters dd"

    def numbers(self, result):
        assert result["points"] == 8 - self.left_out
        return [result["parameters"]["eta0"][key] for key in ("value", "U")]

    def click_a_point(self):
        if self.left_out < 2:
            self.random.choice(self.page.locator("circle[data-leave-out]").all()).dispatch_event("click")
            self.left_out += 1

    def leave_out_in_the_table(self):
        if self.left_out < 2:
            self.page.locator("#points").evaluate("(fold) => (fold.open = true)")
            self.random.choice(self.page.locator("button[data-leave-out]").all()).click()
            self.left_out += 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_walk_through_a_test(folder, user_of, run, seed):
    saved(noisy_table(t_out=np.linspace(37.3, 38.7, 180))), plain_bench(extra=RATING.format(0.68))
    walk = OfATest(folder, user_of, run, seed)
    walk.user.press("data.csv")
    walk.user.press("bench.toml")
    edits = [walk.typed_window, walk.dragged_window, walk.automatic_window, walk.leave_out, walk.bring_back]
    walk.go([*edits, walk.tolerance, walk.mistake, walk.area], STEPS)
    assert len(list(folder.glob("*.test.toml"))) == 1


@pytest.mark.parametrize("seed", SEEDS)
def test_a_walk_through_a_curve(folder, user_of, run, seed):
    table_of_points(Path("points.csv"))
    walk = OfACurve(folder, user_of, run, seed)
    walk.user.press("points.csv")
    walk.go([walk.click_a_point, walk.leave_out_in_the_table, walk.bring_back, walk.tolerance], STEPS // 2)
    assert urlsplit(walk.page.url).path == "/curve"


def test_what_is_typed_before_the_scripts_arrive_is_kept(folder, user_of, run):
    saved(noisy_table()), plain_bench(extra=RATING.format(0.68))
    walk, held = OfATest(folder, user_of, run, 0), []
    with walk.server:
        walk.user.press("data.csv")
        walk.user.press("bench.toml")
        walk.page.route("**/controls.js*", lambda route: held.append(route), times=1)
        walk.page.locator("#verdict a").first.click()
        area = walk.page.locator("[id='bench.collector.area_m2']")
        area.fill("2.2")
        walk.page.wait_for_function("() => typeof actions === 'object'")
        with walk.page.expect_navigation():
            walk.page.locator("[data-language][aria-pressed=false]").click()
            held[0].continue_()
        walk.settle()
        assert area.input_value().replace(",", ".") == "2.2"
