"""Times, numbers and durations as people type them."""

import pandas as pd
import pytest

from daq.common.errors import InputError
from daq.parsing.text import parse_duration_s, parse_number
from daq.parsing.user_times import parse_user_time

DAY = pd.date_range("2025-04-03 11:00", periods=120, freq="1min", tz="America/Sao_Paulo")


def test_values_as_people_type_them():
    for text in ("11h30", "11:30 am", "03/04/2025 11:30", "4/3/25 11:30", "2025-04-03T14:30Z", "14:30+00:00"):
        assert parse_user_time(text, DAY) == DAY[30]
    with pytest.raises(InputError, match="which is the day"):
        parse_user_time("05/06/2025 11:30", DAY)
    assert [parse_number(text) for text in ("1.234,5", "1,234.5", "1 234,5", "−0,5")] == [1234.5] * 3 + [-0.5]
    assert [parse_duration_s(text) for text in ("1h30", "1,5 h", "90 minutos")] == [5400] * 3
