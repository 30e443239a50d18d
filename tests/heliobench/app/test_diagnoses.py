"""A diagnosis and a fit in the app, in Chromium."""

from app_driver import running_app
from builders import RATING, plain_bench, rated_course, saved
from playwright.sync_api import expect

import heliobench


def test_a_diagnosis_stands_under_the_verdict_and_a_fit_is_kept(folder, user_of):
    bench = plain_bench(extra=RATING.format(0.72) + "kd = 1\n")
    heliobench.analyze(saved(rated_course(a1=7.2)), bench, save="wet.toml")
    with running_app(folder) as link:
        user = user_of(link, "pt")
        user.press("wet")
        expect(user.page.locator("#verdict")).to_contain_text("A causa provável é que o coletor perde (")
        expect(user.page.locator(".diagnosis")).to_contain_text("Procure isolamento molhado")
        assert user.page.locator(".diagnosis circle").count() > 100
        expect(user.page.locator(".diagnosis .cause")).to_be_visible()
        user.page.get_by_label("Valores a ajustar").fill("a11")
        user.page.keyboard.press("Tab")
        expect(user.page.locator("#verdict")).to_contain_text("Não é possível ajustar 'a11'")
        user.page.get_by_label("Valores a ajustar").fill("a1, eta0")
        user.page.keyboard.press("Tab")
        user.press("Save a bench with these numbers")
        expect(user.page.locator("#fitted-bench")).to_contain_text("bench-ajustada.toml")
    assert abs(heliobench.load_bench(folder / "bench-ajustada.toml").collector.rating.a1.value - 7.2) < 0.2
    with running_app(folder) as link:
        user = user_of(link)
        user.press("wet")
        expect(user.page.get_by_label("Numbers to fit")).to_have_value("a1,eta0")
