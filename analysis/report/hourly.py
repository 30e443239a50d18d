"""The table and the figure of a test hour by hour."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.figure import Figure

from analysis.report.document import Document
from analysis.report.labels import IRRADIANCE_LABEL
from analysis.report.plotting import SHADE, drawing
from analysis.report.totals import hour_labels, hours_table
from analysis.report.typesetting.runs import figure_ref, table_ref
from analysis.results.hours import Hour
from analysis.results.line_styles import BLACK
from analysis.tank.results import TankDay
from daq.common.sentences import joined, say
from daq.translation.language import Language

_MOST_TICKS = 14


def add_hours(document: Document, hours: list[Hour], of_a_tank: bool) -> None:
    if not hours:
        return
    name = "tank-hours" if of_a_tank else "hours"
    how = (
        say("An hour's heat is a small change of the tank's temperature, so it is less certain than the day's.")
        if of_a_tank
        else say("Each reading stands for one interval between readings.")
    )
    has_efficiency = any(hour.efficiency for hour in hours)
    lead = say("{table} gives the test hour by hour, with the times of the readings.", table=table_ref(name))
    shown = [say("{figure} shows its efficiency.", figure=figure_ref(name))] if has_efficiency else []
    document.paragraph(joined(" ", [lead, *shown, how]))
    table = hours_table(hours, of_a_tank)
    caption = say("The whole system, hour by hour.") if of_a_tank else say("The collector, hour by hour.")
    document.table(name, caption, table.titles, table.rows, most_rows=2 * document.space.rows)
    if has_efficiency:
        caption = say("The efficiency of each hour, with its 95 % interval, and its irradiance.")
        document.figure(name, caption, _figure(hours, document.language))


@drawing(2.9, least_height_in=2.1)
def _figure(figure: Figure, hours: list[Hour], t: Language) -> None:
    axes, light = figure.subplots(2, sharex=True, height_ratios=(2.3, 1))
    known = {place: hour.efficiency for place, hour in enumerate(hours) if hour.efficiency}
    values, bars = ([100 * getattr(each, key) for each in known.values()] for key in ("value", "U"))
    axes.errorbar(list(known), values, bars, fmt="o", ms=4.5, capsize=2.5, elinewidth=1, color=BLACK)
    # The bar of one dim hour would flatten the rest, so it may leave the plot.
    low, high = axes.get_ylim()
    axes.set_ylim(max(min(low, 0), min(*values, 0) - 15), min(high, max(*values, 85) + 15))
    axes.set_ylabel(t(say("Efficiency (%)")))
    light.bar(range(len(hours)), [hour.irradiance_w_m2 or 0.0 for hour in hours], 0.7, color=SHADE)
    light.set_ylabel(t(IRRADIANCE_LABEL).replace(" (", "\n("))
    figure.align_ylabels()
    labels, ticks = hour_labels(hours), range(0, len(hours), -(-len(hours) // _MOST_TICKS))
    light.set_xticks(ticks, [t(labels[place]).replace(" ", "\n").replace("–", "–\n") for place in ticks])


def hours_frame(hours: list[Hour]) -> pd.DataFrame:
    return spans_frame(hours, ("irradiance_w_m2", "temperature_c"), ("heat_mj", "efficiency", "mass_flow_kg_s"))


def spans_frame(spans: Sequence[Hour | TankDay], plain: Sequence[str], uncertain: Sequence[str]) -> pd.DataFrame:
    """Hours or days, unrounded, for a CSV file. Each `uncertain` column is followed by its U."""
    return pd.DataFrame(
        {"start": span.start.isoformat(), "end": span.end.isoformat()}
        | {key: getattr(span, key) for key in plain}
        | {
            key + ending: getattr(getattr(span, key), part, None)
            for key in uncertain
            for ending, part in (("", "value"), ("_U", "U"))
        }
        for span in spans
    )
