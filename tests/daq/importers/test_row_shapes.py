"""Tables whose rows are not one sample each, or do not fit under their titles."""

import re

import numpy as np
import pandas as pd
import pytest

from daq.common.errors import InputError, QuestionError

TIMES = pd.date_range("2025-03-14 11:30", periods=30, freq="1min")
A, B, G = np.random.default_rng(1).normal([30, 37, 900], [0.2, 0.2, 9], (30, 3)).round(2).T
COUNTED = {"start": "2025-03-14T11:30", "interval": "1min"}


def lines(form, header="", **changed):
    """A line for each sample. `changed` gives some rows, such as row7, another form."""
    rows = (
        changed.get(f"row{n}", form).format(t=t, later=t + pd.Timedelta(seconds=20), a=a, b=b, g=g, f=1.8 * b + 32)
        for n, (t, a, b, g) in enumerate(zip(TIMES, A, B, G, strict=True))
    )
    return header + "".join(f"{row}\n" for row in rows)


def assert_whole(recording, names, columns=(A, B)):
    assert list(recording.times.tz_localize(None)) == list(TIMES)
    assert [column.name for column in recording.columns] == names
    np.testing.assert_allclose(recording.readings.T, columns)


def codes(recording):
    return [each.code for each in recording.warnings]


@pytest.mark.parametrize(
    "text",
    [
        lines("{t},a,{a}\n{t},b,{b}", "time,name,value\n"),
        lines("a,{a},{t}", "entity_id,state,last_changed\n") + lines("b,{b},{later}"),
        lines("a,{a},{t}\nb,{b},{t}", "sensor,value,time\n") + "Total,2010,\n",
        lines("{t},a,{a}", "time,place,T\n") + lines("{later},b,{b}"),
        lines("{t},a,{a}\n{later},b,{b}"),
        lines("{t},{a},\n{later},,{b}", "time,a,b\n"),
        lines("{t} a={a} b={b}"),
        lines("{t:%d/%m/%Y;%H:%M:%S};a: {a};b: {b}").replace(".", ","),
        lines("time={t:%Y-%m-%dT%H:%M:%S},a:{a},b:{b},pump=ON"),
        lines("[{t}] a = {a}\n[{later}] b = {b}"),
        lines("{t}\t{a} ; {b}", "time; a ; b\n"),
        lines("{t} {a},{b}", "time,a,b\n"),
        lines("{t},{a};{b}", "time;a;b\n"),
        lines("[{t:%a %b %d %H:%M:%S %Y}] {a},{b}", "[Fri Mar 14 11:29:00 2025] a,b\n"),
        lines("{t},{a:.2f},{b:.2f}", "time,a,b\n").replace(".", ","),
        lines("{t},{a:.2f},{b:.2f}", "time,a,b,,\n").replace(".", ","),
        lines("{t},{a},{b},,,", "time,a,b,,,\n", row0="{t},{a},{b},,Área,2", row1="{t},{a},{b},,cp,4180"),
        lines("{t},{a},{b}", "time,a,b\n", row0="{t},{a},{b},Área,2"),
        lines(",,,{t},{a},{b}", "Constante,Valor,,time,a,b\n", row0="cp,4180,,{t},{a},{b}"),
    ],
    ids=lambda text: text[:50],
)
def test_each_shape_gives_a_column_for_each_sensor(opened, text):
    assert_whole(opened(text), ["a", "b"])


@pytest.mark.parametrize(
    "text",
    [
        lines("a={a} b={b}"),
        lines("a: {a}\nb: {b}\n-----", "Booting\nVersion: 1.2\n"),
        lines("{a},{b}", "a,b\n") + f"Média,{B.mean()}\n",
        lines("{t:%H:%M},{a},{b}", "time,a,b\n") + f"Mean,{A.mean()},{B.mean()}\n",
    ],
    ids=lambda text: text[:50],
)
def test_counted_rows_are_only_the_readings(opened, text):
    assert_whole(opened(text, **COUNTED), ["a", "b"])


def test_a_last_row_of_means_with_no_label(opened):
    text = lines("{a},{b},{g}", "a,b,g\n") + f"{A.mean():.3f},{B.mean():.3f},{G.mean():.1f}\n"
    assert_whole(opened(text, **COUNTED), ["a", "b", "g"], [A, B, G])


@pytest.mark.parametrize(("header", "name"), [("70001,2025,3\n", "column 1"), ("101,102,103\n", "101")])
def test_a_header_of_numbers_is_no_reading(opened, header, name):
    recording = opened(lines("{a},{b},{g}", header), **COUNTED)
    np.testing.assert_allclose(recording.readings.T, [A, B, G])
    assert recording.columns[0].name == name
    assert "header_of_numbers" in codes(recording)


def test_a_last_row_that_is_like_the_others_is_no_mean(opened):
    assert len(opened("a,b,c\n" + "30.1,37.2,900\n" * 9, **COUNTED).times) == 9


def test_one_row_out_of_place_with_another_word_makes_no_long_table(opened):
    recording = opened(lines("{t},{a},{b},roof", "time,a,b,place\n") + f"{TIMES[3]},{A[3]},{B[3]},Roof\n")
    assert_whole(recording, ["a", "b"])


def test_a_cold_start_is_no_header(opened):
    text = "0,0,0\n" + "".join(f"{10 * n},{A[n]},{B[n]}\n" for n in range(1, 30))
    assert len(opened(text, **COUNTED).times) == 30


@pytest.mark.parametrize(
    "text",
    [
        lines("{t},a,{a},°C\n{t},b,{f},°F", "time,sensor,value,unit\n"),
        lines("{t},a,{a} °C\n{t},b,{f} °F", "time,sensor,value\n"),
        lines("{t} a: {a} *C b: {f} °F"),
        lines("{t},{a},{f},OK,OK,OK", "time,a,b,x,y,z\nlocal,C,F,state,state,state\n"),
        lines("{t},{a},{f}", "time,a,b\nlocal,°C avg,Temp (°F)\n"),
        lines("{t},{a},{f}", "Unit,C,F\nSerial,123,456\ntime,a,b\n"),
        lines("{t},{a},{f}", "# a: the inlet (°C)\n# 2. b. The outlet (°F)\ntime,a,b\n"),
        lines("{t},{a},{f}", "name,unit,note\na,C,inlet\nb,F,outlet\n\ntime,a,b\n"),
        lines("{t},{a} °C,{f} °F", "time,a,b\n", row7="{t},{a} °C,{b} °C"),
    ],
    ids=lambda text: text[:50],
)
def test_a_unit_is_found_wherever_the_file_states_it(opened, text):
    assert_whole(recording := opened(text), ["a", "b"], [A, 1.8 * B + 32])
    assert [column.unit for column in recording.columns] == ["C", "F"]


@pytest.mark.parametrize("above", ["a,30,°F\n", "x,y\nprobe,F\n"])
def test_a_setting_above_the_table_is_no_unit_of_its_column(opened, above):
    assert opened(lines("{t},{a},{b}", above + "time,a,b\n")).columns[0].unit is None


def test_a_bare_number_among_several_units_is_refused(opened):
    with pytest.raises(InputError, match="mixes"):
        opened(lines("{t},{g} W/m2", "time,g\n", row3="{t},1.02 kW/m2", row4="{t},1.01"))


def test_a_heading_tells_titles_that_come_twice_apart(opened):
    text = lines("{t},{a},{b},{g},{f}", ",Black,,White,\nVolts,12.1,11.4,,\ntime,Water,Air,Water,Air\n")
    assert [column.name for column in opened(text).columns] == ["Black Water", "Black Air", "White Water", "White Air"]


@pytest.mark.parametrize(
    "text",
    [
        lines("{t},{a},OFF,{b}", "time,a,pump,state\n", **{f"row{n}": "{t},{a},ON,{b}" for n in range(9, 20)}),
        lines("{t},{a},{b},roof", "time,a,b,place\n", row0="{t},{a},{b},Roof"),
        lines("{t},{a},{b},Good", "time,value,b,quality\n", row7="{t},{a},{b},Bad"),
        lines("{t},{a},{b},old", "time,a,b,device\n", **{f"row{n}": "{t},{a},{b},new" for n in range(15, 30)}),
        lines("{t},{a},{b},N", "time,a,b,dir\n", **{f"row{n}": "{t},{a},{b},NE" for n in (2, 3, 5, 9, 10, 20, 22)}),
    ],
    ids=lambda text: text[:30],
)
def test_a_column_of_states_does_not_make_a_long_table(opened, text):
    np.testing.assert_allclose(opened(text).readings.T, [A, B])


def test_a_long_table_whose_second_sensor_begins_after_the_first_thousand_lines(opened):
    times = pd.date_range("2025-03-14", periods=1200, freq="10s")
    text = "entity_id,state,time\n" + "".join(f"{name},{value},{t}\n" for name, value in ("a1", "b2") for t in times)
    assert opened(text).readings.tolist() == [[1, 2]] * 1200


def test_a_round_begins_after_the_long_pause_even_if_a_board_misses_its_turn(opened):
    recording = opened(lines("{t},{a},\n{later},,{b}", "time,a,b\n", row0="{later},,{b}", row9="{later},,{b}"))
    np.testing.assert_allclose(recording.readings.T, [np.where(np.isin(range(30), (0, 9)), np.nan, A), B])


def test_a_slower_sensor_is_aligned_as_a_second_logger_is(opened):
    both = {f"row{n}": f"{{t}},t_out,{{b}}\n{{t}},g,{900 + n}" for n in range(0, 30, 5)}
    recording = opened(lines("{t},t_out,{b}", "time,sensor,value\n", **both))
    np.testing.assert_allclose(recording.readings[:26].T, [B[:26], 900 + np.arange(26)])


def test_sensors_that_each_write_when_they_like_are_all_in_every_sample(opened):
    """Each reads the seconds since the start, so a straight line between its readings is exact."""
    rng, text = np.random.default_rng(5), "entity_id,state,time\n"
    for name in ("t_out", "t_in", "g"):
        for n, at_s in enumerate([0, *np.sort(rng.choice(range(1, 3600), 60, replace=False)), 3600]):
            text += f"{name},{'unavailable' if n == 9 else at_s},{TIMES[0] + pd.Timedelta(seconds=at_s)}\n"
    recording = opened(text)
    np.testing.assert_allclose(recording.readings[:, 1:], recording.readings[:, [0, 0]])
    assert (len(recording.times), "rows_sorted" in codes(recording)) == (61, False)


def test_two_columns_that_are_noted_now_and_then_are_no_boards(opened):
    noted = {f"row{n}": "{t},{a},{b}," + ("2,", ",3")[n % 2] for n in range(30)}
    assert len(opened(lines("", "time,a,b,flow,wind\n", **noted)).times) == 30


@pytest.mark.parametrize(
    ("row", "delimiter"), [("{t};{a};3{later};{a};{b}", ";"), ("{t}\t3{later}\t{a}\t{b}", "\t"), ("{t},30,1,{b},", ",")]
)
def test_a_row_with_too_many_cells_is_left_out_and_named(opened, row, delimiter):
    empty = delimiter * (delimiter == ",")
    form, header = (
        text.replace(";", delimiter) for text in ("{t};{a};{b}" + empty, "time;a;b" + empty + "x" * len(empty))
    )
    recording = opened(lines(form, header + "\n", row12=row))
    np.testing.assert_allclose(recording.readings[:, :2].T, [np.delete(A, 12), np.delete(B, 12)])
    assert "too many cells, as when a power cut joins two: 1, the first on line 14." in recording.warnings[0]


def test_a_torn_row_is_refused_where_the_rows_are_counted(opened):
    with pytest.raises(InputError, match="line 14: 3 cells under 2 titles"):
        opened(lines("{a};{b}", "a;b\n", row12="{a};3{a};{b}"), **COUNTED)


def test_a_number_that_was_cut_in_the_middle_of_the_file_is_left_out(opened):
    recording = opened(
        lines("{t},{a:.2f},{b:.2f},{g}", "time,a,b,g\n", row5="{t},{a:.2f},3", row9="{t},{a:.2f},{b:.2f}")
    )
    np.testing.assert_allclose(recording.readings[:, 1], np.where(np.arange(30) == 5, np.nan, B))
    assert "the first on line 7" in recording.warnings[0]


def test_a_last_labelled_line_that_was_cut_is_left_out(opened):
    assert_whole(opened(lines("{t} a={a} b={b}") + "2025-03-14 12:00:00 a=3"), ["a", "b"])


def test_decimal_commas_that_the_numbers_do_not_prove_are_asked_about(opened):
    text = "time,a,x,y\n" + "".join(f"{t},30,{1 + n % 3},,\n" for n, t in enumerate(TIMES))
    with pytest.raises(QuestionError, match="as in 30,1"):
        opened(text)
    assert opened(text, decimal="comma").readings[:3, 0].tolist() == [30.1, 30.2, 30.3]
    assert opened(text, decimal="point").readings[0, :2].tolist() == [30, 1]


def test_decimal_commas_are_refused_where_one_number_has_none(opened):
    with pytest.raises(InputError, match=r"line 9: .* which comma is which"):
        opened(lines("{t},{a:.2f},{b:.2f},,", "time,a,b,x,y\n", row7="{t},30,{b:.2f},,").replace(".", ","))


@pytest.mark.parametrize("whole", ["nan", "", "30.0"])
def test_decimal_commas_are_refused_where_one_number_is_garbled(opened, whole):
    text = lines("{t},{a:.2f},{b:.2f},,", "time,a,b,x,y\n", row7="{t},WHOLE,07,{b:.2f},,").replace(".", ",")
    with pytest.raises(InputError, match=f"line 9: .* as in {whole},07. Nothing shows"):
        opened(text.replace("WHOLE", whole))


@pytest.mark.parametrize(("delimiter", "header"), [(";", "time,a,b,x,y\n"), (",", "time,a,b,,\n")])
def test_numbers_that_a_spreadsheet_has_split_at_their_commas_are_refused(opened, delimiter, header):
    """It has also dropped the zero of 30,07."""
    text = re.sub(r"\.0?", ",", lines("{t},{a:.2f},{b:.2f}", header)).replace(",", delimiter)
    with pytest.raises(InputError, match="two halves of one number"):
        opened(text)


def test_a_comma_at_the_end_of_each_row_is_no_decimal_comma(opened):
    assert_whole(opened(lines("{t},{a:.0f},{g:.0f},", "time,a,g\n")), ["a", "g"], [A.round(), G.round()])


@pytest.mark.parametrize("line", ["a note\n", "gain,12\n"])
def test_a_table_that_begins_too_late_is_told_the_limit(opened, line):
    with pytest.raises(InputError, match="first 1000 lines"):
        opened(line * 1200 + lines("{t},{a},{b}", "time,a,b\n"))


def test_too_many_cells_are_refused_before_any_is_parsed(opened, monkeypatch):
    monkeypatch.setattr("daq.importers.text_source.MAX_CELLS", 1_000_000)
    monkeypatch.setattr("daq.importers.text_source._BLOCK_BYTES", 50_000)
    monkeypatch.setattr("pandas.read_csv", None)
    with pytest.raises(InputError, match="400001 lines of 3 columns, and the limit is 1 million cells"):
        opened("a,b,c\n" + "1.5,2,3\n" * 400_000, **COUNTED)
