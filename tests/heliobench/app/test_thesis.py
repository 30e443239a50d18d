"""The pages Models and Time constant, the user's own texts, and the guide."""

import os
import re
import time
from html import unescape
from pathlib import Path

import docx
import pytest
from builders import plain_bench, saved, steady_table, step_table

import heliobench
from analysis.saved.file import SavedTest
from heliobench.app.routes import PAGES
from heliobench.app.server import serve_app

DOCS = Path(__file__).parents[3] / "docs"


def test_a_family_of_curves_with_a_mistake_and_texts_that_outlast_a_restart(folder, user_of):
    with serve_app(folder, 0) as link:
        user = user_of(link, "pt")
        for words in ("Models", "Use the example"):
            user.press(words)
        user.page.select_option("#swept_1", "plate")
        user.page.fill("#values_1", "30:90:7")
        user.page.select_option("#swept_2", "wind")
        user.page.fill("#values_2", "1,3,3,5")
        user.press("Run the models")
        assert "ponto e vírgula" in user.page.locator('[id="values_2.error"]').inner_text()
        user.page.fill("#values_2", "1,3; 3,5")
        user.press("Run the models")
        assert user.page.locator(".picture img").count() == 3
        user.press("Objective and conclusion")
        user.field("Conclusion").press_sequentially("Um <b>.\nDois")
        user.settle()
    with serve_app(folder, 0) as link:
        user = user_of(link, "pt", "phone")
        user.press("utfpr-previsao")
        assert user.page.input_value("#values_2") == "1,3; 3,5"
        assert user.page.input_value("#conclusion-predict") == "Um <b>.\nDois"
        user.press("In ABNT's form")
        texts = [each.text for each in docx.Document(user.download("Word")).paragraphs]
    assert {"Um <b>.", "Dois", "Referências"} <= set(texts)
    assert [each.held for each in heliobench.model("utfpr-previsao.test.toml").family] == [{"wind": 1.3}, {"wind": 3.5}]


def test_editing_the_collector_leads_back_to_its_prediction(app):
    page = app.open("/model").press("model-example").change("predict", steps="yes")
    assert "(53.8 ± 2.8) %" in page.text
    assert "Rayleigh number" in page.text
    page = page.press("model-bench", edit="yes").press(
        "save", **{"bench.collector.construction.back_insulation_mm": "50"}
    )
    assert (page.path, "(53.8 ± 2.8) %" in page.text, "The predicted efficiency is" in page.text) == (
        "model",
        False,
        True,
    )
    assert page.change("predict", wind="").reply["errors"].keys() == {"wind"}


def test_a_time_constant_reads_a_file_as_its_test_does(app):
    heliobench.analyze(saved(step_table()), plain_bench(), save="data.test.toml")
    page = app.open("/time-constant").change("settle", file="data.csv")
    assert "The time constant is (80.0 ± " in page.text
    assert "time constant (80.0" in app.open("/").text


def test_a_text_keeps_the_result_and_hides_no_change(app):
    heliobench.analyze(saved(steady_table()), plain_bench(), save="data.test.toml")
    before, long_ago = SavedTest.read(Path("data.test.toml")), time.time() - 100
    os.utime("data.test.toml", (long_ago, long_ago))
    saved(steady_table(t_out=39.0))
    app.do("texts-analyse", test="data.test.toml", **{"objective-analyse": " Why \r\nnot "})
    after = SavedTest.read(Path("data.test.toml"))
    assert (after.choices["objective"], after.result, after.sha256) == ("Why \nnot", before.result, before.sha256)
    assert "Its files have changed" in app.open("/").text
    shown = app.open("/analyse?test=data.test.toml").text
    assert ("An input has changed" in shown, "no control for that" in shown) == (True, False)


@pytest.mark.parametrize(("lang", "guide"), [("en", "guide"), ("pt", "guia")])
def test_each_screen_links_to_its_page_of_the_guide(app, lang, guide):
    headers = {"Accept-Language": lang}
    for screen in (each for each in PAGES.values() if each.guide_page):
        (page,) = (DOCS / guide).glob(f"{screen.guide_page:02}-*.md")
        shown = unescape(app.ask("guide", headers=headers, number=screen.guide_page).text)
        assert page.read_text(encoding="utf-8").partition("\n")[0].removeprefix("# ") + "</h1>" in shown
    assert "/guide?number=12&" in app.ask("model").text
    contents = app.ask("guide", headers=headers).text
    assert len(set(re.findall(r'href="/guide\?number=(\d+)', contents))) == 14
    assert 'download="clean.csv"' in contents


@pytest.mark.parametrize("name", ["../README.md", "guide/files/clean.csv", "/guide/README.md"])
def test_the_guide_shows_only_the_manuals_pages(app, name):
    assert app.ask("guide", doc=name).status == 400
