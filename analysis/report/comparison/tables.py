"""The tables of a comparison, as text. The terminal, the app and the report print the same ones."""

from analysis.comparison.results import ComparedTest, ComparisonOfTests, Series
from analysis.report.first_page import mount_text
from analysis.report.labels import PARAMETERS, QUANTITIES, fluid_text, word
from analysis.report.sections import Table, cell, date_and_time, table_of, titled
from daq.common.sentences import FormattedNumbers, joined, say

_CONDITIONS = (
    "irradiance_w_m2",
    "inlet_c",
    "ambient_c",
    "wind_m_s",
    "mass_flow_kg_s",
    "temperature_rise_k",
    "tank_start_c",
    "tank_end_c",
)


def efficiencies(result: ComparisonOfTests) -> Table:
    tests = result.tests
    columns = {
        say("Test"): [test.name for test in tests],
        say("Points") if result.kind == "curves" else say("Samples"): [str(test.samples) for test in tests],
        say("Efficiency (%)"): [cell(test.efficiency, 100) for test in tests],
        titled(*QUANTITIES["exergy_efficiency"]): [cell(test.exergy_efficiency, 100) for test in tests],
    }
    for key, title in (("heat_mj", say("Heat (MJ)")), ("loss_w_k", say("Loss coefficient (W/K)"))):
        columns[title] = [cell(test.tank.get(key)) for test in tests]
    for key in ("eta0", "eta0_b", "a1", "a2"):
        columns[titled(*PARAMETERS[key])] = [cell(test.parameters.get(key)) for test in tests]
    return table_of(columns)


def differences(result: ComparisonOfTests) -> Table:
    found, adjusts = result.differences, result.kind != "curves"
    # A step that nothing bridges gives no figure to stand by.
    unbridged = {each.test for each in found for cause in each.withheld if cause.code == "conditions_not_bridged"}
    columns = {
        say("Test"): [each.test for each in found],
        say("Reference"): [each.reference for each in found],
        say("Measured (points)"): [cell(each.difference, 100) if adjusts else "" for each in found],
        say("Adjusted (points)") if adjusts else say("Difference (points)"): [
            "" if each.test in unbridged else cell(each.adjusted, 100) for each in found
        ],
        say("Relative (%)"): ["" if each.test in unbridged else cell(each.adjusted_relative, 100) for each in found],
        say("Result"): [word(each.outcome) for each in found],
    }
    return table_of(columns, 2)


def conditions(result: ComparisonOfTests) -> Table:
    columns = {say("Test"): [test.name for test in result.tests]}
    for key in _CONDITIONS:
        columns[titled(*QUANTITIES[key])] = [
            test.mean[key].rounded()[0] if key in test.mean else "" for test in result.tests
        ]
    return table_of(columns)


def of_each_test(result: ComparisonOfTests) -> list[Table]:
    """A curve spans many conditions, so it has no table of them."""
    return [efficiencies(result), *([] if result.kind == "curves" else [conditions(result)])]


def descriptions(result: ComparisonOfTests) -> Table:
    """What each test was made on, and when."""
    tests = result.tests
    columns: dict[str, list[str]] = {
        say("Test"): [test.name for test in tests],
        say("Collector"): [test.collector.section.name if test.collector else "" for test in tests],
        say("Area"): [_area(test) for test in tests],
        say("Mount"): [mount_text(test.collector) if test.collector else "" for test in tests],
        say("Fluid"): [fluid_text(test.collector.bench.fluid) if test.collector else "" for test in tests],
        say("Window"): [_windows(test) for test in tests],
        say("Data"): [joined(", ", (file.name for file in test.files)) for test in tests],
    }
    return table_of(columns, len(columns))


def _area(test: ComparedTest) -> str:
    basis = say(" ({basis})", basis=word(test.area_basis)) if test.area_basis else ""
    return say("{area:g} m²{basis}", area=test.area_m2, basis=basis) if test.area_m2 else ""


def _windows(test: ComparedTest) -> str:
    def span(index: int) -> str:
        start, end = test.windows[index].start, test.windows[index].end
        last = f"{end:%H:%M}" if end.date() == start.date() else date_and_time(end)
        return say("{low} to {high}", low=date_and_time(start), high=last)

    if len(test.windows) > 2:
        return say("{first} and {count} more", first=span(0), count=len(test.windows) - 1)
    return joined("; ", map(span, range(len(test.windows))))


def series_title(series: Series) -> str:
    return titled(series.title, series.unit)


def series_table(series: Series) -> Table:
    columns: dict[str, list[str]] = {
        say("Test"): [point.test for point in series.points],
        series_title(series): [FormattedNumbers(f"{point.value:.4g}") for point in series.points],
        say("Efficiency (%)"): [cell(point.efficiency, 100) for point in series.points],
        say("In the reference's conditions (%)"): [cell(point.adjusted, 100) for point in series.points],
    }
    return table_of(columns)
