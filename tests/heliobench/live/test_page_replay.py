"""A replay on the page, in Chromium."""

import re

from builders import plain_bench, saved, steady_table
from playwright.sync_api import expect

import heliobench

MARKUP = "<img src=x onerror=alert(1)>"
COUNT_BEEPS = """
window.beeps = 0;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function () { window.beeps++; start.call(this); };
"""


def test_seeking_zooming_an_alarm_and_the_end(page, player_of, served):
    data = saved(steady_table(flow=[2.4] * 40 + [0.0] * 5 + [2.4] * 15))
    bench = plain_bench(("t_amb = {", f'"{MARKUP}" = {{ column = "t_amb",'))
    player = player_of(data, bench)
    player.result = heliobench.analyze(data, bench)
    link = served(player, host="127.0.0.1")

    assert page.goto(link.partition("?")[0]).status == 403
    expect(page.locator("body")).to_contain_text("needs its token")

    page.add_init_script(COUNT_BEEPS)
    page.goto(link)
    expect(page.locator("#progress")).to_have_text("Replay paused: 1 of 60 scans")
    expect(page.locator("#broken")).to_contain_text("an unbroken record of 30 min")
    expect(page.locator("#entries")).to_be_hidden()

    page.locator("#seek").fill("40")
    expect(page.locator("#steady-headline")).to_have_text("Steady for 25 min")
    expect(page.locator("#efficiency .tile")).to_have_text("Measured64.0± 1.6 %")
    expect(page.locator("#points tr")).to_have_text("11:4430.0 °C(64.0 ± 1.6) %")
    expect(page.locator("#plots")).to_have_attribute("data-revision", "40 0 0")
    expect(page.locator("figcaption").first).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0

    plot = page.locator(".plot").first
    plot.scroll_into_view_if_needed()
    box = plot.bounding_box()
    page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 50)
    expect(page.locator("#values")).to_contain_text("t_in 30 · t_out 38")
    page.mouse.down()
    page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 50)
    page.mouse.up()
    expect(page.locator("[data-name=flow]")).to_have_attribute("d", re.compile(r"^M[^L]*(L[^L]*){8,12}$"))

    page.click("#sound")
    page.locator("#seek").fill("43")
    expect(page.get_by_role("alert")).to_contain_text("No flow under the sun")
    expect(page.get_by_role("alert")).to_be_in_viewport()
    while page.evaluate("beeps") < 2:  # the first was the button's
        page.wait_for_timeout(100)
    page.click("#silence")
    expect(page.get_by_role("alert")).not_to_have_class("ringing")

    page.select_option("#speed", "1800")
    page.click("#pause")
    expect(page.locator("#result .tile")).to_have_text("Measured64.0± 1.6 %")
    expect(page.get_by_role("alert")).to_be_hidden()
    expect(page.locator("#log")).to_contain_text("Over at 12:15:00")
