import http.client
import json
import time
from contextlib import ExitStack
from functools import partial
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect

import heliobench
from heliobench.api.files import read
from heliobench.live.player import Player
from heliobench.live.server import serve
from heliobench.live.stream import Monitor


@pytest.fixture
def player_of():
    """A paused player, at the first scan."""

    def make(data, bench=None, **options):
        player = Player(*read(data, bench), None, partial(heliobench.analyze, data, bench), **options)
        player.pause(True)
        player.seek(1)
        return player

    return make


@pytest.fixture
def served():
    """Serve a source on loopback until the test ends, and return its link."""
    with ExitStack() as stack:

        def start(source, host=None, store=None):
            monitor = Monitor(source)
            monitor.refresh()
            return stack.enter_context(serve(monitor, host, 0, store)).links[0]

        yield start


@pytest.fixture
def ask():
    """One request to the server at a link, with the link's token. Returns the status and the text."""

    def request(link, path="", body=None, **headers):
        parts = urlsplit(link)
        headers = {"Content-Type": "application/json"} | {key.replace("_", "-"): v for key, v in headers.items()}
        connection = http.client.HTTPConnection(parts.netloc, timeout=60)
        try:
            target = f"/{path}{'&' if '?' in path else '?'}{parts.query}"
            sent = json.dumps(body) if isinstance(body, dict) else body
            connection.request("GET" if body is None else "POST", target, sent, headers)
            response = connection.getresponse()
            return response.status, response.read().decode()
        finally:
            connection.close()

    return request


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 60
        while not (found := condition()):
            assert time.monotonic() < deadline, "it never happened"
            time.sleep(0.02)
        return found

    return wait


@pytest.fixture(params=["desktop", "phone"])
def page(request, browser):
    """A tab at either size. It must meet no script error, and ask for nothing beyond loopback."""
    desktop = {"viewport": {"width": 1280, "height": 900}}
    phone = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}
    context = browser.new_context(**(phone if request.param == "phone" else desktop))
    tab, faults = context.new_page(), []
    tab.on("pageerror", lambda error: faults.append(error))
    tab.on("console", lambda line: "Content Security Policy" in line.text and faults.append(line.text))
    tab.on("request", lambda asked: "//127.0.0.1:" not in asked.url and faults.append(asked.url))
    expect.set_options(timeout=30_000)
    yield tab
    assert faults == []
    assert tab.evaluate("document.documentElement.scrollWidth") <= tab.viewport_size["width"]
