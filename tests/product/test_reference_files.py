"""The reference files of controllers, cloud services and spreadsheets give the answers that come with them."""

import json

import pytest

NOON = ("--start", "2025-03-14T12:00")


@pytest.fixture
def result(run, shared):
    def of(command, *words):
        done = run(command, *(shared / "cases" / word if "/" in str(word) else word for word in words), "--json")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    return of


@pytest.mark.parametrize(
    ("words", "samples", "span", "means", "said"),
    [
        (["loggers/dots-month-first.csv"], 72, "2024-07-02T00 2024-07-04T23", {}, "month-first"),
        (["loggers/dots-month-first-13.csv"], 72, "2024-07-11T00 2024-07-13T23", {}, ""),
        (["loggers/controller-torn-row.csv"], 28, "2025-03-18T11:30 2025-03-18T11:59", {}, "line 14"),
        (["loggers/controller-fault-mark.csv"], 30, "2025 2025", {"Luft": 24.03}, ""),
        (
            ["loggers/unit-row-three-alarms.csv", "--bench", "loggers/unit-row.toml"],
            30,
            "2025 2025",
            {"inlet": 18.29},
            "",
        ),
        (["loggers/long-format-sensors.csv"], 20, "2025 2025", {0: 30.185, 1: 38.195, 2: 900.35, 3: 143.85}, ""),
        (
            ["loggers/tab-then-semicolons.txt", "--start", "2025-05-03"],
            60,
            "2025-05-03T10:00:00 2025-05-03T10:09:50",
            {"T-in": 20.885, "T-out": 21.885, "T-tank": 20.385, "flow": 2.02},
            "",
        ),
        (["loggers/date-and-hhmm-apart.csv"], 48, "2024-05-06T00 2024-05-07T23", {"RAD_GLO": 822.875}, ""),
        (["loggers/minutes-in-cells.csv", *NOON], 13, "2025 2025-03-14T13:00", {"Tank A": 79}, ""),
        (["loggers/group-row-above-titles.csv", *NOON], 13, "2025 2025-03-14T13:00", {0: 79, 2: 74}, ""),
        (["spoiled/decimal-commas-in-comma-file.csv"], 40, "2025 2025", {"field1": 30.003, "field2": 37.029}, "commas"),
        (["spoiled/millis-restart.csv", *NOON], 40, "2025 2025-03-14T12:39", {}, "line 27"),
        (["spoiled/half-swapped-dates.xlsx"], 60, "2025-03-11 2025-03-14", {}, "exchanged"),
        (["spoiled/numeric-header-line.txt", *NOON, "--interval", "1min"], 40, "2025 2025", {"column 5": 25}, "Line 1"),
        (["spoiled/air-minus-127.csv"], 40, "2025 2025", {"t_amb": 24.98}, ""),
        (["spoiled/thingspeak-sparse.csv"], 40, "2025 2025", {}, "in turn"),
        (["spoiled/period-stamps.csv"], 40, "2025-03-14T14:30:00+00:00 2025", {"GHI": 900.4 / 60}, ""),
        (["spoiled/unit-changes-in-cells.csv"], 40, "2025 2025", {"g": 989.7}, ""),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_what_a_file_holds(result, words, samples, span, means, said):
    shown = result("show", *words)
    assert shown["samples"] == samples
    assert all(map(str.startswith, (shown["start"], shown["end"]), span.split()))
    found = {key: each["mean"] for place, each in enumerate(shown["channels"]) for key in (place, each["name"])}
    assert {key: found[key] for key in means} == pytest.approx(means, rel=3e-4)
    assert said in " ".join(shown["warnings"])
    assert not shown["gaps"] or "torn" in words[0] or "swapped" in words[0]


@pytest.mark.parametrize(
    ("data", "bench", "efficiency"),
    [
        ("loggers/unit-row-three-alarms.csv", "loggers/unit-row.toml", 0.371),
        ("loggers/controller-fault-mark.csv", "loggers/rig.toml", 0.740),
        ("spoiled/thingspeak-sparse.csv", "spoiled/rig.toml", 0.650),
        ("spoiled/point-taken-as-thousands.xlsx", "spoiled/rig.toml", 0.650),
        ("spoiled/unit-changes-in-cells.csv", "spoiled/rig.toml", 0.650),
    ],
)
def test_the_efficiency_of_a_file(result, data, bench, efficiency):
    found = result("analyze", data, "--bench", bench, "--no-report")["efficiency"]
    assert found["measured"]["value"] == pytest.approx(efficiency, abs=1e-3)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("analyze spoiled/reading-became-date.xlsx --bench spoiled/rig.toml", "into dates: line 2 probably had 25.1"),
        ("analyze spoiled/formulas-uncached.xlsx --bench spoiled/rig.toml", "formulas with no stored values"),
        ("curve loggers/one-day-collinear.csv --bench loggers/rig.toml --method dynamic", "one day cannot separate"),
        ("annual loggers/negative-b0.toml", "print b0 with the other sign"),
        ("curve sheets/points-mistyped-cell.csv", "Point 10 of"),
        ("curve sheets/points-unknown-titles.xlsx", "Say what its columns are"),
    ],
)
def test_a_refusal_has_the_true_cause(refused, shared, line, cause):
    assert cause in refused(*(shared / "cases" / word if "/" in word else word for word in line.split()))


@pytest.mark.parametrize(
    ("words", "points", "key", "values"),
    [
        ("percent-cells.xlsx", 15, "parameters", [0.758]),
        ("units-row.csv", 16, "parameters", []),
        ("reduced-temperature.csv", 15, "line", [0.764, 4.72]),
        ("inlet-only.csv", 15, "inlet_line", [0.743, 4.59]),
        ("with-times.csv", 15, "parameters", [0.758]),
        ("with-flow-pt.csv", 15, "parameters", [0.758]),
        ("with-mean-row.xlsx", 16, "parameters", [0.758, 3.96]),
        ("with-constants-beside.xlsx", 16, "parameters", [0.758, 3.96]),
        ("on-two-sheets.xlsx --sheet coletor_a", 16, "parameters", [0.758, 3.96, 0.01512]),
        ("on-two-sheets.xlsx --sheet coletor_b", 16, "parameters", [0.682]),
        ("one-bad.xlsx --leave-out 10", 15, "parameters", [0.7579, 3.90, 0.0162]),
        ("mistyped-cell.csv --leave-out 10", 15, "parameters", [0.7579, 3.90, 0.0162]),
    ],
)
def test_a_table_of_points(result, words, points, key, values):
    curve = result("curve", *f"sheets/points-{words} --area 2 --no-report".split())
    assert curve["points"] == points
    assert [each["value"] for each in curve[key].values()][: len(values)] == pytest.approx(values, rel=3e-3)


def test_a_year(result):
    days = result("annual", "loggers/trickle-flow.toml", "--weather", "spoiled/plain-hourly-weather.csv", "--tilt", 0)
    assert days["part_of_year"]["irradiation_kwh_m2"]["value"] == pytest.approx(25.45, abs=0.005)
    assert "4 % of that" in " ".join(result("annual", "loggers/trickle-flow.toml", "--flow", 0.002)["warnings"])
