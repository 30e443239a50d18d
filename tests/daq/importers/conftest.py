from pathlib import Path

import pytest

from heliobench.api.files import read


@pytest.fixture
def opened():
    """Save a text as a file, and read it."""

    def save_and_read(text, bench=None, **options):
        Path("data.txt").write_text(text, encoding="utf-8")
        return read("data.txt", bench, options)[0]

    return save_and_read
