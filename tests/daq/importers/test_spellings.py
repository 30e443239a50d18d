"""One table in many spellings, and files that are damaged at random."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from fuzz_parsers import FUZZERS, run_case
from random_tables import BENCH, write_reshaped_table, write_table

from daq.bench import parse_bench
from daq.common.errors import InputError
from daq.data.converted import convert_readings
from daq.importers.open_data import open_data


def assert_read_back(seed, write=write_table):
    """Returns whether a question was asked. A refusal must name the option that settles it."""
    bench, written = parse_bench(BENCH, "bench"), write(seed, Path("data"))
    options = dict(written.options)
    while True:
        try:
            converted = convert_readings(open_data(Path("data"), bench, options)[0], bench)
            break
        except InputError as error:
            asked = [
                key for key in written.answers.keys() - options.keys() if f"--{key.replace('_', '-')}" in str(error)
            ]
            assert asked, f"seed {seed}: {error}"
            options[asked[0]] = written.answers[asked[0]]
    assert list(converted.times.tz_localize(None)) == list(written.expected.index), f"seed {seed}"
    found = pd.DataFrame(converted.values)[written.expected.columns]
    np.testing.assert_allclose(found, written.expected, rtol=1e-9, atol=1e-9, err_msg=f"seed {seed}")
    return options != written.options


@pytest.mark.parametrize("batch", range(4))
def test_every_spelling_gives_the_same_numbers_or_a_question(batch):
    assert sum(map(assert_read_back, range(50 * batch, 50 * batch + 50))) < 15


@pytest.mark.parametrize("batch", range(2))
def test_every_shape_gives_the_same_numbers(batch):
    assert not any(assert_read_back(seed, write_reshaped_table) for seed in range(60 * batch, 60 * batch + 60))


def test_the_size_of_a_block_changes_nothing(monkeypatch):
    times = pd.date_range("2025-03-20", periods=3000, freq="10s", name="time")
    table = pd.DataFrame({"ação": np.arange(3000) / 8}, times)
    monkeypatch.setattr("daq.importers.text_source._BLOCK_BYTES", 4001)
    for encoding, line_end in (("utf-8", "\n"), ("utf-16", "\r\n"), ("cp1252", "\r")):
        table.to_csv("data.csv", sep=";", decimal=",", encoding=encoding, lineterminator=line_end)
        recording, _ = open_data(Path("data.csv"), None)
        assert (list(recording.times), recording.columns[0].name, recording.warnings) == (list(times), "ação", [])
        np.testing.assert_array_equal(recording.readings, table)


@pytest.mark.parametrize("kind", FUZZERS)
def test_damaged_input_ends_in_a_result_or_a_refusal(kind):
    """A short run of scripts/fuzz_parsers.py."""
    assert 0 < sum(run_case(kind, seed, Path("case")) for seed in range(40)) < 40
