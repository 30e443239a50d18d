"""Times in the forms of people's own rigs."""

import numpy as np
import pandas as pd
import pytest

import heliobench
from daq.common.errors import InputError
from daq.data.recording import find_gaps

# Through midnight, and through the end of a month.
TIMES = pd.date_range("2025-03-31 22:30", periods=12, freq="15min")
DAY = {"start": "2025-03-31"}


def table(header, form, times=TIMES):
    rows = (f"{form(time) if callable(form) else time.strftime(form)},{20.5 + row}\n" for row, time in enumerate(times))
    return f"{header},a\n" * bool(header) + "".join(rows)


def hours(time):
    return f"{time.hour + time.minute / 60:.2f}"


def ending_at_24(form):
    return lambda time: (time - pd.Timedelta("1s")).strftime(form) if time == time.normalize() else None


@pytest.mark.parametrize(
    ("header", "form", "options"),
    [
        ("Year,Month,Day,Hour,Minute", "%Y,%m,%d,%H,%M", {}),
        ("Second,Minute,Hour,Day,Month,Year", "%S,%M,%H,%d,%m,%Y", {}),
        ("YY,MM,DD,hh,mm,ss", "%y,%m,%d,%H,%M,%S", {}),
        ("Dia,Mês,Ano,Hora,Minuto,Segundo", "%d,%m,%Y,%H,%M,%S", {}),
        ("Año,Mes,Día,Hora,Min", "%Y,%m,%d,%H,%M", {}),
        ("Tag,Monat,Jahr,Stunde,Minute,Sekunde", "%d,%m,%Y,%H,%M,%S", {}),
        ("Day,Month,Year,Time", "%d,%b,%Y,%H:%M:%S", {}),
        ("Month,Day,Hour,Minute", "%m,%d,%H,%M", DAY),
        ("Year,DOY,hhmm", "%Y,%j,%H%M", {}),
        ("Year_RTM,Day_RTM,Hour_Minute_RTM", lambda t: f"{t.year},{t.day_of_year},{100 * t.hour + t.minute}", {}),
        ("Ano,Dia juliano,Hora", lambda t: f"{t.year},{t.day_of_year},{100 * t.hour + t.minute}", {}),
        ("Jahr,Tag des Jahres,Stunde", lambda t: f"{t.year},{t.day_of_year},{hours(t)}", {}),
        ("Year,DOY", lambda t: f"{t.year},{t.day_of_year + (t.hour + t.minute / 60) / 24:.5f}", {}),
        ("YEAR,MO,DY,HR,MN", "%Y.0,%m.0,%d.0,%H.0,%M.0", {}),
        ("year,day,min", lambda t: f"{t.year},{t.day_of_year},{60 * t.hour + t.minute}", {}),
        ("date,time", "%y%m%d,%H%M%S", {}),
        ("Data,Hora", "%d%m%y,%H:%M", {}),
        ("MESS_DATUM", "%Y%m%d%H%M", {}),
        ("YYYYMMDD,HHMM", "%Y%m%d,%H%M", {}),
        ("Data,Hora", lambda t: f"{t.year}/{t.month}/{t.day},{t.hour}:{t.minute}:{t.second}", {}),
        ("Date,Time", lambda t: f"{t:%m/%d/%Y,%I:%M} {'p' if t.hour > 11 else 'a'}", {}),
        ("time", "%a %b %d %H:%M:%S %Y", {}),
        ("time", "%d/%m/%Y %H.%M.%S", {}),
        ("Date,Hour,Minute", "%Y-%m-%d,%H,%M", {}),
        ("Date,Time", "%Y%m%d,%H%M%S", {}),
        ("Date,Time", "%Y%m%d,%H:%M", {}),
        ("Date,Time,AM/PM", "%Y-%m-%d,%I:%M,%p", {}),
        ("Fecha,Hora", lambda t: f"{t:%d/%m/%Y},{hours(t)}", {}),
        ("Datum,Zeit (h)", lambda t: f"{t:%d.%m.%Y},{hours(t)}", {}),
        ("Hora", hours, DAY),
        ("Hora", hours, {"start": "2025-03-31T00:00"}),
        ("Hora", "%H.%M", DAY),
        ("Stunde", hours, {"start": "2025-03-31T22:30"}),
        ("time", hours, {"time_unit": "h", **DAY}),
        ("Time in hours", lambda t: (t - TIMES[0]) / pd.Timedelta("1h"), {"start": "2025-03-31T22:30"}),
        ("millis", lambda t: (t - TIMES[0]) // pd.Timedelta("1ms"), {"start": "2025-03-31T22:30"}),
        ("time", "%Y%m%d:%H%M", {}),
        ("TIMESTAMP", "%Y%m%d%H%M", {}),
        ("time", "%Y-%m-%d %H%M", {}),
        ("time", "%y/%m/%d %H:%M", {}),
        ("time", "%y.%m.%d %H:%M", {}),
        ("time", "%d/%m/%y %H:%M", {}),
        ("time", lambda t: f"{t:%m/%d/%y} {t.hour}h{t.minute}min0s", {}),
        ("", "%Y,%m,%d,%H,%M", {}),
        ("", "%d,%m,%Y,%H,%M,%S", {}),
        ("", "%Y,%j,%H%M", {}),
        ("", "%Y,%j,%m,%d,%H,%M", {}),
    ],
)
def test_each_form_gives_the_same_times(opened, header, form, options):
    recording = opened(table(header, form), **options)
    assert list(recording.times) == list(TIMES)
    assert recording.readings.tolist() == [[20.5 + row] for row in range(12)]


@pytest.mark.parametrize(
    "text",
    [
        "Data;Hora;a\n2025/03/31;2300 UTC;1\n2025/04/01;0000 UTC;2\n",
        "time;a\n2025-03-31 2300Z;1\n2025-03-31 2400Z;2\n",
        "Year;Month;Day;Hour (UTC);a\n2025;3;31;23;1\n2025;3;31;24;2\n",
        "Data;Hora (UTC);a\n31/03/2025;2300;1\n31/03/2025;2400;2\n",
    ],
)
def test_utc_and_the_end_of_the_day(opened, text):
    assert opened(text, timezone="UTC").times[-1] == pd.Timestamp("2025-04-01 00:00Z")


def test_a_short_year_in_first_place_is_told_from_a_day(opened):
    daytime = TIMES[:4].append(TIMES[:4] - pd.Timedelta(days=1)).sort_values() - pd.Timedelta(days=16, hours=10)
    for form in ("%y/%m/%d %H:%M", "%d/%m/%y %H:%M", "%y-%b-%d %H:%M"):
        assert list(opened(table("time", form, daytime)).times) == list(daytime)
    one_day = table("time", "%y/%m/%d %H:%M", daytime[:4])
    with pytest.raises(InputError, match=r"25 March 2014 or 14 March 2025.*--date-order year-first"):
        opened(one_day)
    assert opened(one_day, date_order="year-first").times[0] == daytime[0]
    assert opened(one_day.replace("time", "Data (aa/mm/dd)")).times[0] == daytime[0]


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("time,a\n6.0,1\n6.5,2\n7.0,3\n", {"start": "2025-03-14T00:00"}, "--time-unit h"),
        ("Tempo,a\n8,1\n9,2\n10,3\n", {"start": "2025-03-14"}, "--time-unit h"),
        ("Day,Month,Year,Time,a\n14,III,2025,10:00,1.5\n", {}, "cannot read 'III' in column 'Month'"),
        ("Day,Year,Time,a\n14,2025,10:00,1.5\n", {}, "has no date"),
        ("".join(f"10{n % 2},2025,73,115{n},1.5\n" for n in range(9)), {}, "several tables"),
        ("date,time,a\n050325,101500,1.5\n", {"start": "2025-03-05T10:15"}, "cannot read '050325' in column 'date'"),
        ("Month,Day,Hour,a\n3,14,1,1.5\n", {}, "gives no year"),
        ("Year,Month,Day,Hour,a\n2025,2,28,1,1.5\n2025,2,29,1,2.5\n", {}, "line 3: the row has no valid date"),
        ("Date,Time,a\n2025-03-14,about 9,1.5\n", {}, "cannot read 'about 9' in column 'Time'"),
        ("Date,Time,a\n14 III 25,09:00,1.5\n", {}, "cannot read '14 III 25' in column 'Date'"),
        ("3,4,2025,10,0,1.5\n3,4,2025,10,1,1.5\n", {}, "--date-order"),
        (table("time", "%H:%M", TIMES[6:].append(TIMES[6:8])), DAY, "another day"),
        (
            "Date,a\n" + "2025-03-14,1\n" * 3 + "2025-03-15,1\n",
            {"start": "2025-03-14T09:00", "interval": "1h"},
            "line 5",
        ),
    ],
)
def test_a_refusal_names_the_true_cause(opened, text, options, cause):
    with pytest.raises(InputError, match=cause):
        opened(text, **options)


@pytest.mark.parametrize("empty", ["x;;", "2;;", ";;", "2;NaN;NaN", "2;erro;erro", "erro;erro;erro"])
def test_a_row_with_no_readings_keeps_its_place(opened, empty):
    first = "x" if empty[0] == "x" else "1"
    text = f"n;a;b\n{first};1;1\n{empty}\n{first};3;3\n{first};4;4\n;;\n"
    recording = opened(text, start="2025-03-14T12:00", interval="1min")
    assert list(recording.times.minute) == [0, 1, 2, 3]
    np.testing.assert_array_equal(recording.readings[:, -1], [1, np.nan, 3, 4])


def test_show_tells_of_rows_that_have_only_a_time(opened, run):
    opened("Y,M,D,h,a,b\n" + "".join(f"2025,3,14,{h},{'1.5,2' if h % 3 else ','}\n" for h in range(7)))
    assert (heliobench.show("data.txt").samples, heliobench.show("data.txt").empty_samples) == (7, 3)
    assert "Gaps: 3 samples have a time and no reading" in run("show", "data.txt").stdout


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%M:%S.0", "%H:%M", lambda time: time.value // 10**10 % 1000])
def test_counting_the_rows_keeps_the_gaps_that_their_own_times_show(opened, form):
    times = pd.date_range("2025-03-14 12:00", periods=60, freq="10s").delete(slice(18, 30))
    assert list(opened(table("time", form, times), start="2025-03-14T12:00", interval="10s").times) == list(times)


def test_rows_that_share_a_minute_are_spread_over_it(opened):
    times = pd.date_range("2025-03-14 12:00:40", periods=20, freq="20s")
    assert list(opened(table("time", "%Y-%m-%d %H:%M", times)).times) == list(times)
    doubled = "".join(f"2025-03-14 12:0{minute},{minute}.5\n" * 2 for minute in range(9))
    assert len(opened("time,a\n" + doubled).times) == 9
    two_sensors = "".join(f"2025-03-14 12:0{m},{t + m / 10}\n" for m in range(9) for t in (30, 40))
    with pytest.raises(InputError, match="each sensor a column"):
        opened("time,a\n" + two_sensors)


@pytest.mark.parametrize("loop_s", [1.02, 1.15, 1.5, 1.8, 2.3, 0.8])
def test_a_loop_that_is_out_of_step_with_its_stamps_has_only_its_real_gaps(opened, loop_s):
    times = pd.Timestamp("2025-03-14 12:00") + pd.to_timedelta(loop_s * np.arange(400), unit="s")
    for kept, gaps in ((times, 0), (times.delete(slice(300, 310)), 1)):
        recording = opened(table("time", "%Y-%m-%d %H:%M:%S", kept))
        assert len(find_gaps(recording.times, recording.interval_s)) == gaps
        assert loop_s < 1 or recording.interval_s == pytest.approx(loop_s, rel=0.01)


def test_single_rows_that_are_lost_from_a_whole_second_loop_are_gaps(opened):
    times = pd.date_range("2025-03-14 12:00", periods=200, freq="1s").delete([7, 20, 90, 101, 160])
    recording = opened(table("time", "%Y-%m-%d %H:%M:%S", times))
    assert [gap.missing for gap in find_gaps(recording.times, recording.interval_s)] == [1] * 5


def test_a_real_gap_does_not_make_false_ones_in_a_loop_that_seldom_slips(opened):
    times = pd.Timestamp("2025-03-14 12:00") + pd.to_timedelta(1.02 * np.arange(300), unit="s")
    recording = opened(table("time", "%Y-%m-%d %H:%M:%S", times.delete(slice(201, 215))))
    assert len(find_gaps(recording.times, recording.interval_s)) == 1


@pytest.mark.parametrize(("date", "year", "told"), [("23.08.17", 2017, True), ("17.08.23", 2023, False)])
def test_a_date_between_dots_is_queried_if_its_first_number_would_be_the_later_year(opened, date, year, told):
    recording = opened(table("time", f"{date} %H:%M", TIMES[:4]))
    assert (recording.times[0].year, "--date-order year-first" in " ".join(recording.warnings)) == (year, told)
