import os
import uuid
from pathlib import Path

import pytest
from click.testing import CliRunner

import heliobench
from heliobench.cli import cli


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def shared():
    """Other people's data, read in place."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    require(folder.is_dir(), "the reference data is not in ../shared")
    return folder


@pytest.fixture
def browser():
    from app_driver import chromium, chromium_program

    require(chromium_program(), "Chromium is not on the PATH")
    with chromium() as launched:
        yield launched


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("HELIOBENCH_LANG", raising=False)


@pytest.fixture
def run():
    """Run a command line in this process."""
    return lambda *words: CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


@pytest.fixture
def refused(run, tmp_path):
    """Run a command line that is bad input, and return its message."""

    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*")}

    def check(*words):
        before = files()
        result = run(*words)
        assert result.exit_code == 2, result.output
        assert result.stdout == ""
        assert files() == before
        return result.stderr

    return check


@pytest.fixture(scope="session")
def calibrated_run(tmp_path_factory):
    """Twenty emulated minutes. Do not change the file."""
    path = tmp_path_factory.mktemp("runs") / "calibrated.sqlite"
    heliobench.record("calibrated", path, duration="20min", simulate=True)
    return path


@pytest.fixture(autouse=True)
def safe_place(tmp_path_factory, monkeypatch):
    """Scans that are set aside must not reach the real home folder."""
    folder = tmp_path_factory.getbasetemp() / "rescued" / uuid.uuid4().hex
    monkeypatch.setenv("HELIOBENCH_RESCUE_FOLDER", str(folder))
    return folder
