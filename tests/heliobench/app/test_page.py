"""The pages by keyboard, in either language, and when the app has gone."""

import shutil
from pathlib import Path

import pytest
from app_driver import running_app
from builders import saved, shipped_bench, steady_table
from playwright.sync_api import expect

UNNAMED = """() => [...document.querySelectorAll("input:not([type=hidden]), select, textarea, button, a, iframe")]
  .filter((e) => !(e.labels?.length || e.ariaLabel || e.title || (e.matches("button, a") && e.textContent.trim())))
  .map((e) => e.outerHTML)"""


def tab_to(user, selector):
    for _ in range(150):
        user.page.keyboard.press("Tab")
        if user.page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
            return
    raise AssertionError(f"{selector} cannot be reached")


def keys(user, *steps):
    """Each step is a selector to reach with Tab, a text to type, and a key to press."""
    for selector, text, key in steps:
        tab_to(user, selector)
        user.page.keyboard.type(text)
        user.page.keyboard.press(key)
        user.settle()


def efficiency_shown(user):
    return float(user.page.locator("#efficiency").inner_text().partition("±")[0])


def test_a_window_is_chosen_and_a_bench_is_edited_by_keyboard(app, user_of, calibrated_run):
    shutil.copy(calibrated_run, "run.sqlite")
    user = user_of(app.link)
    keys(user, (".files a", "", "Enter"), ("#correction a", "", "Enter"))
    keys(user, ("#start", "12:20", "Enter"), ("#end", "12:30", "Enter"))
    expect(user.page.locator("#verdict")).to_contain_text("From 12:20:00 to 12:30:00, 121 samples")
    before = efficiency_shown(user)

    user.page.locator(".skip").focus()
    keys(user, ("#verdict a", "", "Enter"), ("[role=tab]", "", "ArrowRight"))
    keys(user, ("[name$='.area_m2']", "-2,5", "Shift"))
    expect(user.page.locator("[data-key=area_m2] .error")).not_to_be_empty()
    user.page.keyboard.press("Home")
    user.page.keyboard.press("Delete")
    user.settle()
    expect(user.page.locator("[data-key=area_m2] .error")).to_be_empty()
    keys(user, ("[data-action=save].primary", "", "Enter"))
    assert "area_m2 = {value = 2.5," in Path("bench.toml").read_text(encoding="utf-8")
    expect(user.page.locator("#verdict")).to_contain_text("121 samples")
    assert efficiency_shown(user) == pytest.approx(before * 2.0 / 2.5, abs=0.1)


def test_every_control_has_a_name_and_fits_a_phone(app, user_of, calibrated_run):
    shutil.copy(calibrated_run, "run.sqlite")
    data, bench = saved(steady_table()), shipped_bench("outdoor")
    user = user_of(app.link, "pt", "phone")
    pages = ["", "record", "curve", "year", f"bench?file={bench}", f"open?file={data}"]
    for page in [*pages, "run?file=run.sqlite", "analyse?file=run.sqlite"]:
        user.page.goto(app.link.replace("?", f"{page}{'&' if '?' in page else '?'}"))
        user.settle()
        assert user.page.evaluate(UNNAMED) == [], page


def test_the_switch_overrides_the_browsers_language(app, user_of):
    user = user_of(app.link, "pt")
    expect(user.page.locator("h1")).to_have_text("Ensaie um coletor solar")
    user.page.get_by_role("button", name="English").click()
    expect(user.page.locator("h1")).to_have_text("Test a solar collector")
    user.page.get_by_role("link", name="Curve").click()
    expect(user.page.locator("h1")).to_have_text("Efficiency curve")


def test_a_page_says_so_when_the_app_has_gone(folder, user_of):
    with running_app(folder) as link:
        user = user_of(link)
    user.press("Run the demo")
    expect(user.page.get_by_role("alert")).to_contain_text("No contact with heliobench")
