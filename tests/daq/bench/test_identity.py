from datetime import date

import pytest
from builders import plain_bench

import heliobench


def with_keys(keys):
    return heliobench.load_bench(plain_bench(("g = {", f"g = {{ {keys},"))).channels["g"]


@pytest.mark.parametrize("quote", ["", '"'])
def test_a_number_or_a_date_may_be_in_quotes_or_not(quote):
    channel = with_keys(f"serial_number = {quote}140233{quote}, calibration_date = {quote}2025-01-31{quote}")
    assert (channel.serial_number, channel.calibration_date) == ("140233", date(2025, 1, 31))


def test_a_date_with_the_day_first_is_not_guessed():
    with pytest.raises(heliobench.InputError, match=r"channels.g.calibration_date: .*year-month-day"):
        with_keys('calibration_date = "03/04/2025"')
