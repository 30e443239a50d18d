"""The section on a curve's points: where they came from, and what they are."""

from analysis.curve.results import Curve
from analysis.report import last_pages
from analysis.report.curve import figures
from analysis.report.curve.summary import flow_unit, reduced_temperatures
from analysis.report.document import Document
from analysis.report.sections import date_and_time, number
from analysis.report.typesetting.runs import figure_ref, symbol, table_ref
from analysis.results.quantity import Quantity, significant
from daq.common.sentences import joined, say

MOST_ROWS = 60
_MOST_TIMELINES = 8
_ROUNDING = 1e-9  # equal points scatter by this much in floating point
_COLUMNS = {
    "irradiance_w_m2": ("G", "W/m²", ".0f"),
    "inlet_c": ("T_in", "°C", ".2f"),
    "outlet_c": ("T_out", "°C", ".2f"),
    "ambient_c": ("T_a", "°C", ".1f"),
    "wind_m_s": ("v", "m/s", ".1f"),
    "incidence_deg": ("θ", "°", ".0f"),
}


def add_points(document: Document, result: Curve) -> None:
    document.heading(say("The test points"))
    words: list[str] = [*result.dropped_notes]
    if result.rejected:
        words.append(say("Stretches that were not steady enough for a point: {count}.", count=len(result.rejected)))
    # The first few of hundreds of points would tell a reader nothing.
    is_listed = document.full or len(result.table) <= MOST_ROWS
    lead = say("{table} lists the points.", table=table_ref("points"))
    if not is_listed:
        lead = say("The {count} points are listed in tables/points.csv.", count=len(result.table))
    document.paragraph(joined(" ", [lead, *words]))
    with document.extra(0 if is_listed else 3):
        _point_table(document, result)
    for index, name in enumerate(list(result.timelines)[:_MOST_TIMELINES], start=1):
        with document.extra(0 if index == 1 else 2 if index == 2 else 3):
            document.paragraph(
                say("{figure} shows where they lie in {file}.", figure=figure_ref(f"periods-{index}"), file=name)
            )
            caption = say("{file}. The stretches that gave points are shaded.", file=name)
            document.figure(f"periods-{index}", caption, figures.timeline(result, document.language, name))
    last_pages.add_meter_readings(document, result.meter_readings, result.provenance)
    last_pages.add_notable_events(document, result.events)
    if result.profile:
        document.heading(say("Comparison with the criteria of {title}", title=result.profile.title), 2)
        lacks = [say("The test still needs {what}.", what=joined("; ", result.lacks))] if result.lacks else []
        document.bullets([*lacks, *result.profile.findings] or [say("No deviation was found.")], small=True)


def efficiency_text(efficiency: Quantity) -> str:
    """Write an efficiency in percent.

    With no uncertainty to round to, it has the one decimal that test reports print.
    """
    return efficiency.text(scale=100) if efficiency.U > _ROUNDING else number(100 * efficiency.value, ".1f")


def _point_table(document: Document, result: Curve) -> None:
    table, flow = result.table, flow_unit(result)
    columns = {key: column for key, column in _COLUMNS.items() if key in table and table[key].notna().any()}
    if "inlet_c" not in columns:
        table = table.assign(reduced=reduced_temperatures(result))
        columns["reduced"] = ("ΔT/G", "m² K/W", ".4f")
    timed, has_flow = "start" in table, "flow_kg_s" in table
    rows = (
        (
            f"{row.get('point', index)}{' †' if row['influential'] else ''}",
            *([date_and_time(row["start"])] if timed else []),
            *(number(row[key], spec) for key, (_, _, spec) in columns.items()),
            *([significant(flow.per_kg_s * row["flow_kg_s"], 3)] if has_flow else []),
            efficiency_text(Quantity(row["efficiency"], 0, row["efficiency_U"], 0)),
        )
        for index, row in enumerate(table[:MOST_ROWS].to_dict("records"), start=1)
    )
    units = [(symbol(notation), unit) for notation, unit, _ in columns.values()]
    units += [*([(say("Flow"), flow.name)] if has_flow else []), (symbol("η"), "%")]
    titles = [say("Point"), *([say("Start")] if timed else [])]
    titles += [say("{title} ({unit})", title=title, unit=unit) for title, unit in units]
    shown = min(len(table), MOST_ROWS, document.space.rows)
    note = ""
    if shown < len(table):
        note = say("The first {shown} of {count} points. All are in tables/points.csv.", shown=shown, count=len(table))
    if table["influential"][:shown].any():
        note = joined(" ", (say("† This point has great influence on the fit."), note))
    document.table("points", say("The test points."), titles, list(rows)[:shown], text_columns=1 + timed, note=note)
