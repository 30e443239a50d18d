"""Titles that are wrong, repeated, or not those of the bench file. The plain bench gives the steady table 0.64."""

import json
from pathlib import Path

import numpy as np
import pytest
from builders import analyze_table, plain_bench, saved, steady_table

import heliobench

MISSTATED = ('unit = "L/min",', 'unit = "L/min", misstated_unit = "L/h",')


@pytest.mark.parametrize(("title", "value"), [("flow (L/h)", 2.4), ("flow (L/min)", 2.4), ("flow (kg/s)", 0.04)])
def test_only_the_unit_that_is_said_to_be_wrong_is_passed_over(title, value):
    table = steady_table(flow=value).rename(columns={"flow": title})
    assert analyze_table(table, plain_bench(MISSTATED)).efficiency["measured"].value == pytest.approx(0.64)


def test_columns_with_one_title_are_numbered():
    data = saved(steady_table().set_axis(["T (C)", "T (C)", "T (C)", "g", "flow"], axis=1))
    bench = plain_bench(
        *((f"{name} = {{", f'{name} = {{ column = "T #{n}",') for n, name in enumerate(("t_in", "t_out", "t_amb"), 1))
    )
    assert heliobench.analyze(data, bench).mean["temperature_rise_k"].value == pytest.approx(8)


TWO_ROWS = (
    "time,Temps (°C),,Sun,Flow\n,in,out,(W/m²),(L/min)\n2025-03-20 11:00,30,38,900,2\n2025-03-20 11:01,30,38,900,2\n"
)


def test_both_rows_of_a_header_make_the_titles():
    Path("data.csv").write_text(TWO_ROWS, encoding="utf-8")
    assert [each.title for each in heliobench.preview("data.csv").columns] == [
        "in (C)",
        "out (C)",
        "Sun (W/m2)",
        "Flow (L/min)",
    ]


def test_a_bench_that_names_the_upper_title_still_reads_it():
    Path("data.csv").write_text(TWO_ROWS, encoding="utf-8")
    columns = {"t_in": "Temps", "t_out": "out", "g": "Sun"}
    bench = plain_bench(
        *((f"{name} = {{", f'{name} = {{ column = "{title}",') for name, title in columns.items()), ("t_amb =", "#")
    )
    assert heliobench.show("data.csv", bench).channels[0].mean == 30


def test_a_file_with_other_titles_is_read_with_the_same_bench(run, refused):
    # The bench's own title for the inlet stands over the air here, and the file has no column for the air's channel.
    data = saved(steady_table().rename(columns={"t_in": "A", "t_out": "B = hot", "t_amb": "t_in"}))
    words = [
        "analyze",
        data,
        "--bench",
        plain_bench(),
        "--no-report",
        "--column",
        "t_out=B = hot",
        "--column",
        "t_amb=",
    ]
    result = json.loads(
        run(
            *words,
            "--column",
            f"{data}=t_in=A",
            "--column",
            f"{data}=t_out=B = hot",
            "--column",
            f"{data}=t_amb=",
            "--json",
        ).stdout
    )
    assert (result["efficiency"]["measured"]["value"], "ambient_c" in result["mean"]) == (pytest.approx(0.64), False)
    assert "no column 'Z'" in refused(*words, "--column", "t_in=Z")
    assert "no channel 'tin'" in refused(*words, "--column", "tin=A")


@pytest.mark.parametrize(("others", "samples"), [(np.nan, 45), (0, 44)])
def test_a_row_with_no_mark_counts_unless_the_others_have_their_zeros(others, samples):
    marks = np.full(60, float(others))
    marks[20:35], marks[50] = 1, np.nan
    table = steady_table(skip=marks, t_out=np.where(marks == 1, 33.0, 38.0))
    result = analyze_table(table, plain_bench(extra='skip = { role = "exclude" }'))
    assert (result.samples, result.efficiency["measured"].value) == (samples, pytest.approx(0.64))


@pytest.mark.parametrize(
    ("columns", "asks"), [({}, False), ({"efficiency": 0.64}, True), ({"t_in": np.repeat([20.0, 40, 60], 4)}, True)]
)
def test_a_table_that_could_be_points_or_readings_is_asked_about(columns, asks):
    data = saved(steady_table(12, "30min", **columns))
    question = heliobench.preview(data).question
    assert (question and question.options) == ({"table_of": ["readings", "points"]} if asks else None)
    assert [heliobench.preview(data, import_options={"table_of": kind}).kind for kind in ("readings", "points")] == [
        "readings",
        "points",
    ]
