"""Joining the rows of several instruments."""

import numpy as np
import pytest
from stage import LOGGER, staging

from daq.data.recording import onto_one_time_base


def test_rows_join_the_nearest_scan_or_stand_alone():
    nan = np.nan
    rows = [(0.0, 0, 1, nan), (0.3, 1, nan, 7), (0.9, 1, nan, 8), (1.0, 0, 2, nan), (2.1, 1, nan, 9), (3.0, 0, 4, nan)]
    table = np.array(rows)
    times_us, readings = onto_one_time_base((table[:, 0] * 1e6).astype(int), table[:, 1], table[:, 2:], 1.0)
    assert times_us.tolist() == [0, 1_000_000, 2_100_000, 3_000_000]
    assert np.array_equal(readings, [[1, 7], [2, 8], [nan, 9], [4, nan]], equal_nan=True)


def test_two_loggers_share_one_time_base():
    second = 'instruments.b = { driver = "daq970a", resource = "COM9" }\n'
    second += 'channels.x = { role = "inlet", instrument = "b", address = 101, sensor = "rtd", uncertainty = [] }'
    with staging(LOGGER + second) as stage:
        run = stage.record()
    assert run.readings[:, 2] == pytest.approx([42] * 120, abs=0.1)


@pytest.mark.parametrize(("late_s", "rows"), [(5.4, 1), (5.6, 2)])
def test_a_row_joins_a_scan_only_within_about_half_an_interval(late_s, rows):
    times_us, readings = np.array([0, int(late_s * 1e6)]), np.array([[1, np.nan], [np.nan, 2]])
    assert len(onto_one_time_base(times_us, np.array([0, 1]), readings, 10.0)[0]) == rows
