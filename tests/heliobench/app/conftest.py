import time
from pathlib import Path

import pytest
from app_client import Client
from app_driver import User

from daq.run.lock import is_being_recorded
from heliobench.app.server import serve_app


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The app's folder, which is also the current one. No recorder outlives the test."""
    root = tmp_path / "lab"
    root.mkdir()
    monkeypatch.chdir(root)
    yield root
    for state in root.glob(".heliobench/*.json"):
        state.with_suffix(".stop").touch()
    deadline = time.monotonic() + 60
    while any(map(is_being_recorded, root.glob("*.sqlite"))) and time.monotonic() < deadline:
        time.sleep(0.1)


@pytest.fixture
def app(folder):
    with serve_app(folder, 0) as link:
        yield Client(link)


@pytest.fixture
def user_of(browser):
    """No page may meet a script error, be wider than its window, or ask for anything beyond loopback."""
    users = []

    def make(link, lang="en", size="laptop"):
        users.append(User(browser, lang, size))
        users[-1].page.goto(link)
        users[-1].settle()
        return users[-1]

    yield make
    assert [fault for user in users for fault in user.faults] == []


@pytest.fixture
def files_of():
    return lambda root: {path: path.read_bytes() for path in Path(root).rglob("*") if path.is_file()}
