"""Starts the app, and works it in Chromium by the words on its screens, as a user would.

The tests, the benchmark and the manual's pictures share it.
"""

import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from daq.common.sentences import Sentence
from daq.translation.language import Language

PATIENCE_MS = 120_000
SIZES: dict[str, dict[str, Any]] = {
    "laptop": {"viewport": {"width": 1366, "height": 768}},
    "phone": {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True},
}


def chromium_program() -> str | None:
    return next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        yield playwright.chromium.launch(executable_path=chromium_program(), args=quiet)


@contextmanager
def running_app(folder: Path, **process_options: Any) -> Iterator[str]:
    """Yields the link. The app is killed at the end, with no chance to tidy up."""
    words = [sys.executable, "-m", "heliobench", "app", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, **process_options) as process:
        try:
            assert process.stdout
            yield process.stdout.readline().strip()
        finally:
            process.kill()


class User:
    """Words are given in English, and looked for in the browser's language. `faults` are those of the page."""

    def __init__(self, browser: Browser, lang: str = "en", size: str = "laptop") -> None:
        self.language = Language(lang)
        context = browser.new_context(locale=self.language.tag, timezone_id="America/Sao_Paulo", **SIZES[size])
        context.set_default_timeout(PATIENCE_MS)
        expect.set_options(timeout=PATIENCE_MS)
        self.page: Page = context.new_page()
        self.faults: list[str] = []
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: self._note("Content Security Policy" in line.text, line.text))
        self.page.on("request", lambda asked: self._note("//127.0.0.1:" not in asked.url, asked.url))
        self.page.on("dialog", lambda dialog: dialog.accept())

    def _note(self, is_a_fault: bool, text: str) -> None:
        if is_a_fault:
            self.faults.append(text)

    def words(self, english: str) -> str:
        return self.language(Sentence(english, {}))

    def settle(self) -> None:
        """Wait until nothing is being worked out. No screen may be wider than the window."""
        self.page.wait_for_function("() => typeof controls === 'object' && controls.isIdle()")
        overflow = self.page.evaluate("document.documentElement.scrollWidth - document.documentElement.clientWidth")
        self._note(overflow > 0, f"{self.page.url} is too wide")

    def press(self, english: str, within: Locator | None = None) -> None:
        controls = (within or self.page).locator("button:visible, a:visible, summary:visible, label:visible")
        controls.filter(has_text=self.words(english)).first.click()
        self.settle()

    def field(self, english: str, within: Locator | None = None) -> Locator:
        title = self.words(english)
        for label in (within or self.page).locator("label[for]:visible").filter(has_text=title).all():
            if label.evaluate("(label, title) => [...label.childNodes].some((n) => n.data?.trim() === title)", title):
                return self.page.locator(f'[id="{label.get_attribute("for")}"]')
        raise LookupError(f"There is no field '{title}'.")

    def fill(self, answers: Mapping[str, str], within: Locator | None = None) -> None:
        for title, answer in answers.items():
            field = self.field(title, within)
            if field.evaluate("(field) => field.tagName") == "SELECT":
                field.select_option(label=self.words(answer))
            else:
                field.fill(answer)
                field.press("Tab")
            if field.get_attribute("data-reshapes") is not None:
                self.settle()
        self.settle()

    def choose_files(self, english: str, *files: Path) -> None:
        with self.page.expect_file_chooser() as asked:
            self.page.locator("label:visible").filter(has_text=self.words(english)).first.click()
        asked.value.set_files(files)
        self.settle()

    def drag(self, start: float, end: float) -> None:
        """Across the first plot, between these shares of its width."""
        plot = self.page.locator(".plot").first
        plot.scroll_into_view_if_needed()
        box = plot.bounding_box()
        assert box
        self.page.mouse.move(box["x"] + start * box["width"], box["y"] + 40)
        self.page.mouse.down()
        self.page.mouse.move(box["x"] + end * box["width"], box["y"] + 40)
        self.page.mouse.up()
        self.settle()

    def download(self, name: str) -> Path:
        with self.page.expect_download() as started:
            self.page.get_by_role("button", name=name, exact=True).last.click()
        self.settle()
        return started.value.path()
