"""Says how a curve was fitted, and what its intervals rest on."""

from analysis.curve.angle_correction import correction_notes
from analysis.curve.equations import FEWEST_DAYS
from analysis.curve.input_files import CurveData
from analysis.curve.points import Points
from analysis.curve.unsteady_samples import PUMP_START_S, TRANSIENT_POINT_S
from analysis.measurement.longwave import longwave_assumptions
from analysis.selection.samples import AFTER_PUMP_START
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.flow_through import CELLS

NO_STANDARD = warn(
    "method_not_standard",
    "The transient method is no standard's method. Its a5 is the heat capacity of a row of cells, and not the one-node "
    "a5 of ISO 9806 or of a data sheet.",
)


def equation_notes(method: str, points: Points, average_s: float) -> list[str]:
    """The fitted equation, in words."""
    notes = [
        {
            "steady": say(
                "The curve is η = η0·K − a1·ΔT/G − a2·ΔT²/G, with ΔT the mean fluid temperature less the air's. K "
                "corrects for the sun's angle, and is 1 with the sun square on."
            ),
            "dynamic": say(
                "The equation is Q/A = η0,b·(Kb·Gb + Kd·Gd) − a1·ΔT − a2·ΔT² − a5·dT_m/dt, with ΔT the mean fluid "
                "temperature less the air's and Kb = 1 − b0·(1/cos θ − 1). Each point is a mean over {minutes:g} min.",
                minutes=average_s / 60,
            ),
            "transient": say(
                "The steady heat is Q/A = η0,b·(Kb·Gb + Kd·Gd) − a1·ΔT − a2·ΔT², with ΔT the mean fluid temperature "
                "less the air's and Kb = 1 − b0·(1/cos θ − 1). It reaches the outlet through {cells} cells in a row, "
                "whose heat capacity is a5. The fit uses the samples one by one. The points in the figures and the "
                "tables are their means over {minutes:g} min.",
                cells=CELLS,
                minutes=TRANSIENT_POINT_S / 60,
            ),
        }[method]
    ]
    if not points.glazed:
        notes.append(
            say(
                "The collector is unglazed, so Q/A also has the terms − a3·u′·ΔT + a4·L − a6·u′·G. Here u′ is the wind "
                "less 3 m/s, and L is the long-wave irradiance less that of a black body at the air's temperature. The "
                "curve and the power table are for a wind of 3 m/s and L = −100 W/m²."
            )
        )
    return notes


def interval_notes(days: int) -> list[str]:
    """What the intervals rest on."""
    notes = []
    if days >= FEWEST_DAYS:
        notes.append(
            say(
                "The points of one day share their errors. So the intervals rest on how the {days} days differ from "
                "each other, and not on the number of points.",
                days=days,
            )
        )
    notes.append(
        say(
            "Beyond the temperatures tested, the change of the losses is given a standard uncertainty of 10 %, since "
            "the curve's form is not known there."
        )
    )
    return notes


def fit_assumptions(curve_data: CurveData, points: Points, days: int) -> list[str]:
    method = curve_data.settings.method
    notes = correction_notes(points.collector, points.x) if method == "steady" else []
    notes += [] if points.glazed else longwave_assumptions(points.x)
    if count := curve_data.dropped[AFTER_PUMP_START]:
        notes.append(
            say(
                "At least {minutes:g} min after each start of the pump are left out, while the collector and its pipes "
                "settle. That is {count} {what}.",
                minutes=PUMP_START_S / 60,
                count=count,
                what=say("samples") if method == "transient" else say("intervals"),
            )
        )
    return notes + (few_days(days) if method == "steady" else [])


def few_days(days: int) -> list[Message]:
    if not 0 < days < FEWEST_DAYS:
        return []
    return [
        warn(
            "few_days",
            "The data has fewer than {fewest} days. Errors that change from day to day, such as dirt or dew, cannot "
            "be seen in it, and are not in the intervals.",
            fewest=FEWEST_DAYS,
        )
    ]
