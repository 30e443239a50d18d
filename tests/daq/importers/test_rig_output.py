"""Tables as small programs and loggers print them."""

import numpy as np
import pandas as pd
import pytest

from daq.parsing.timestamp_parsing import zone_in


@pytest.mark.parametrize("mark", [",", ";", "\t", " ", ", "])
def test_the_serial_monitors_clock_is_the_time(opened, mark):
    lines = [f"t_in{mark}t_out", *(f"3{n}.25{mark}-4{n}.50" for n in range(4))]
    recording = opened("".join(f"12:00:0{n}.250 -> {line}\n" for n, line in enumerate(lines)), start="2025-03-14")
    assert list(recording.times) == list(pd.date_range("2025-03-14 12:00:01.25", periods=4, freq="s"))
    assert [column.name for column in recording.columns] == ["t_in", "t_out"]
    assert recording.readings.tolist() == [[30.25 + n, -40.5 - n] for n in range(4)]


def test_a_loop_just_under_a_second_loses_no_row(opened):
    times = pd.Timestamp("2025-03-14 12:00") + pd.to_timedelta(0.98 * np.arange(120) + 0.5, unit="s")
    recording = opened("time,a\n" + "".join(f"{time:%Y-%m-%d %H:%M:%S},{n}.5\n" for n, time in enumerate(times)))
    assert recording.readings[:, 0].tolist() == [n + 0.5 for n in range(120)]
    assert abs(recording.times - times).max() < pd.Timedelta("1s")


def test_two_commented_lines_are_titles_and_units(opened):
    rows = "".join(f"2025 03 14 12 {n}0 120 5.0 70.5\n" for n in range(4))
    recording = opened(f"#YY  MM DD hh mm WDIR WSPD ATMP\n#yr  mo dy hr mn degT mph degF\n{rows}")
    assert [(column.name, column.unit) for column in recording.columns[1:]] == [("WSPD", "mph"), ("ATMP", "F")]


def test_metadata_that_begins_with_numbers_is_no_row(opened):
    rows = "".join(f" 2025 73 3 14 12 {n} 12.0 800.5 20.5\n" for n in range(9))
    assert len(opened(f" Roof\n 37.70 105.92 2317 m version 1\n{rows}").times) == 9


def test_a_sign_apart_from_its_digits(opened):
    recording = opened("time,a\n2025-03-14 12:00,+ 20.5\n2025-03-14 12:01,-  0.5\n")
    assert recording.readings[:, 0].tolist() == [20.5, -0.5]


def test_a_clock_whose_title_is_its_zone(opened):
    recording = opened("Year,DOY,MST,a\n2025,73,955,1.5\n2025,73,1000,2.5\n", "utfpr")
    assert list(recording.times) == list(pd.date_range("2025-03-14 16:55Z", periods=2, freq="5min"))


@pytest.mark.parametrize(("title", "zone"), [("Hora (BRT)", "UTC-3"), ("Time EST/EDT", None), ("Time (est.)", None)])
def test_a_zone_by_its_name(title, zone):
    assert zone_in(title) == zone


@pytest.mark.parametrize("cells", [" T1=20.5 G=800", ", Temp: 20.5 C, Rad: 800 W/m2"])
def test_a_label_beside_each_reading_gives_its_column(opened, cells):
    recording = opened("".join(f"14/03/2025 12:00:0{n}{cells}\n" for n in range(5)))
    assert recording.readings.tolist() == [[20.5, 800]] * 5
