"""Comparisons in the app, in Chromium. Each kelvin of rise is an efficiency of 0.08."""

import json
import shlex
from pathlib import Path

import pandas as pd
import pytest
from app_driver import running_app
from builders import RATING, noisy_table, plain_bench, saved, twin_bench, twin_table
from playwright.sync_api import expect
from pypdf import PdfReader

import heliobench


def day(number, rise_k):
    return noisy_table(120, start=f"2025-03-{number} 11:30", seed=number, t_out=30 + rise_k)


def by_command(user, run):
    words = shlex.split(user.page.locator("main code").text_content())
    return json.loads(run(*words[1:], "--json").stdout)


def test_two_ticked_tests_are_compared_and_the_comparison_is_kept(folder, user_of, run):
    bench = plain_bench(extra=RATING.format(0.68))
    for name, table in (("dirty", day(21, 7.2)), ("clean", day(20, 8.0))):
        heliobench.analyze(saved(table, f"{name}.csv"), bench, save=f"{name}.toml")
    with running_app(folder) as link:
        user = user_of(link, "pt")
        user.page.get_by_label("Comparar dirty").check()
        user.press("Compare the ticked ones")
        expect(user.page.get_by_text("Marque pelo menos dois.")).to_be_visible()
        user.page.get_by_label("Comparar clean").check()
        user.press("Compare the ticked ones")
        expect(user.page.locator("#headline")).to_contain_text("“dirty” é menor que a de “clean”, em (10,0 ±")
        assert by_command(user, run)["differences"][0]["relative"]["value"] == pytest.approx(-0.1, abs=0.001)
        assert "Comparação de ensaios" in PdfReader(user.download("PDF")).pages[0].extract_text()
        user.press("Choose another reference")
        user.press("dirty", user.page.locator("#references"))
        expect(user.page.locator("#headline")).to_contain_text("“clean” é maior que a de “dirty”, em (11,1 ±")
    with running_app(folder) as link:
        user = user_of(link)
        user.press("clean-comparação")
        expect(user.page.locator("#headline")).to_contain_text("“clean” is higher than that of “dirty”")


def test_a_test_that_a_comparison_reads_stays_out_of_the_bin(app):
    for number in (20, 21):
        heliobench.analyze(saved(day(number, 8), f"{number}.csv"), plain_bench(), save=f"{number}.toml")
    assert app.goes_to("compare-ticked", file=["21.toml", "20.toml"])[0] == "compare"
    assert "This test is compared in: 20-comparison" in json.dumps(app.do("bin", test="20.toml"))
    assert Path("20.toml").exists()


def test_the_days_of_a_file_are_listed_and_the_ticked_ones_compared(app, user_of, run):
    data = saved(pd.concat([day(20, 8.0), day(21, 7.6), day(22, 6.4)]))
    heliobench.analyze(data, plain_bench(extra=RATING.format(0.68)), save="week.toml")
    user = user_of(app.link)
    user.press("week")
    expect(user.page.locator(".days li")).to_have_count(3)
    user.press("Analyse this day", user.page.locator(".days li").last)
    expect(user.page.locator("#efficiency b")).to_have_text("51.2")
    user.page.get_by_label("2025-03-21").uncheck()
    user.press("Compare the ticked days")
    expect(user.page.locator("#headline")).to_contain_text(
        "“2025-03-22” is lower than that of “2025-03-20”, by (20.0 ±"
    )
    assert [test["name"] for test in by_command(user, run)["tests"]] == ["2025-03-20", "2025-03-22"]


def test_each_collector_of_a_bench_is_analysed_and_both_are_compared(app, user_of):
    heliobench.analyze(saved(twin_table(8.4)), twin_bench(), collector="a", save="pair.toml")
    user = user_of(app.link, size="phone")
    user.press("pair")
    expect(user.page.locator("#efficiency b")).to_have_text("64.0")
    user.fill({"Collector": "b"})
    expect(user.page.locator("#efficiency b")).to_have_text("67.2")
    user.press("Compare the collectors")
    expect(user.page.locator("#headline")).to_contain_text("“b” is higher than that of “a”, by (5.0 ± 2.0) %")


def test_the_form_adds_a_second_collector_and_gives_each_its_channels(app, user_of):
    second = """t_out_2 = { role = "outlet", unit = "C" }\nflow_2 = { role = "flow", unit = "L/min" }\n"""
    table = noisy_table().assign(t_out_2=lambda t: t["t_out"] + 0.8, flow_2=lambda t: t["flow"])
    heliobench.analyze(saved(table), plain_bench(extra=second), save="pair.toml")
    user = user_of(app.link)
    user.press("pair")
    user.press("Edit the bench")
    user.press("Add a second collector, side by side")
    user.press("Save and see the result")
    channels = heliobench.load_bench("bench.toml").channels
    assert [channels[name].collector for name in ("t_in", "t_out", "flow", "t_out_2", "flow_2")] == [None, *"aabb"]
    user.press("Compare the collectors")
    expect(user.page.locator("#headline")).to_contain_text("“b” from “a”: they differ by (10")
