"""Every cause of a disagreement, declared once: what it does to the inputs, how it is told, and how to check it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.diagnosis.residuals import DELAY, LIGHT, LOSS, RESISTANCE, Change, Residuals, scaled
from analysis.measurement.sunlight import sun_incidence_deg
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.plan import COVERED_W_M2
from daq.common.sentences import say
from model import sky
from model.base import Values

PROBES, FLOW, SUN, OPTICS = "probe_offset", "flow_scale", "irradiance_scale", "optics"
LOSSES, BOND, CLOCK, SHADING = "losses", "plate_to_fluid", "clock", "shading"
_HOT_K = 20.0  # of the inlet, above the air


@dataclass(frozen=True)
class Fault:
    """A cause, as a change of the inputs by one number. That is a logarithm, unless the size has a `unit`.

    Attributes
    ----------
    title
        Its name inside a sentence.
    spread, limit
        How large the number usually is where there is such a fault, and how large it can be.
    change
        Given the residuals, the inputs so far and the number, it returns the inputs that undo or include the fault.
    check, minutes
        What would show the fault directly, and about how long that takes.
    cure
        What to do once it is confirmed.
    roughness
        The share of the number that is uncertain because a real fault has not quite this shape.
    was_checked
        Whether the readings already hold that check.
    """

    key: str
    title: str
    unit: str
    spread: float
    limit: float
    change: Callable[[Residuals, Inputs, Values], Change]
    minutes: float
    check: str
    cure: str
    roughness: float = 0.03
    was_checked: Callable[[Residuals], bool] = lambda residuals: False


def _with_the_clock_right(residuals: Residuals, x: Inputs, minutes: Values) -> Change:
    times = residuals.observed.times[residuals.steps] - pd.Timedelta(minutes=float(minutes))
    zenith_deg, azimuth_deg = residuals.collector.bench.sun_deg(times, rough=True)
    tilt_deg, facing_deg = residuals.collector.section.orientation_deg(zenith_deg, azimuth_deg)
    sun = {
        "sun_zenith_deg": zenith_deg,
        "sun_azimuth_deg": azimuth_deg,
        "tilt_deg": tilt_deg,
        "azimuth_deg": facing_deg,
    }
    if "diffuse_share" not in x:
        return sun
    # The diffuse share was estimated from the brightness at the wrong angle.
    seconds = (times - times[0]).total_seconds().to_numpy()
    wrong, right = (sky.estimated_diffuse_share(x["irradiance"], sun_incidence_deg(each), seconds) for each in (x, sun))
    return sun | {"diffuse_share": np.clip(x["diffuse_share"] + right - wrong, 0, 1)}


def _was_covered_while_hot(residuals: Residuals) -> bool:
    x = residuals.x
    return bool(np.any((x["irradiance"] < COVERED_W_M2) & (x["inlet"] - x.get("ambient", np.inf) > _HOT_K)))


_FAULTS = (
    Fault(
        PROBES,
        say("the probes"),
        "K",
        spread=1.0,
        limit=30.0,
        change=lambda _, x, offset_k: {"outlet": x["outlet"] - offset_k},
        minutes=15,
        check=say(
            "Tie the inlet and outlet probes together in one stirred bath or vacuum flask, and record for ten "
            "minutes. They should read the same."
        ),
        cure=say("If they differ, {COMMAND:calibrate} writes the correction from that recording."),
    ),
    Fault(
        FLOW,
        say("the flowmeter"),
        "",
        spread=0.2,
        limit=2.0,
        # The delay is that which the readings show, whatever the flow is.
        change=lambda _, x, size: scaled(x, ("flow", DELAY), np.exp(-size)),
        minutes=10,
        check=say(
            "With the flow as in the test, let the outlet run into a bucket for two minutes, and weigh the "
            "fluid. Compare that with what the flowmeter gives for the same time."
        ),
        cure=say("If they differ, check the meter's constant and its unit in the bench file, or calibrate the meter."),
    ),
    Fault(
        SUN,
        say("the pyranometer"),
        "",
        spread=0.15,
        limit=2.0,
        change=lambda _, x, size: scaled(x, LIGHT, np.exp(-size)),
        minutes=30,
        check=say(
            "Clean the pyranometer's dome, and check its sensitivity against its certificate. Then put a second "
            "pyranometer beside it, in the same plane, and compare the two for ten minutes of clear sun."
        ),
        cure=say("If they differ, calibrate the pyranometer against the better one."),
    ),
    Fault(
        OPTICS,
        say("the optics"),
        "",
        spread=0.15,
        limit=2.0,
        change=lambda _, x, size: scaled(x, LIGHT, np.exp(size)),
        minutes=40,
        check=say(
            "Look for dirt on the cover and for dew under it, and measure the collector's area again. Clean the "
            "cover, and repeat half an hour of the test."
        ),
        cure=say("If nothing changes, the bench file has the wrong optics. Fit them to the test{SET_BY:fit}."),
    ),
    Fault(
        LOSSES,
        say("the heat losses"),
        "",
        spread=0.4,
        limit=2.0,
        change=lambda _, x, size: scaled(x, (LOSS,), np.exp(size)),
        minutes=45,
        check=say(
            "Cover the collector and the pyranometer, and record for 20 minutes with the inlet 30 K or more above "
            "the air. The fall from inlet to outlet then shows the losses alone."
        ),
        cure=say(
            "Look for wet insulation, for gaps in the case, and for bare pipe between the probes and the collector. "
            "Check the insulation and the plate's emittance in the bench file."
        ),
        was_checked=_was_covered_while_hot,
    ),
    Fault(
        BOND,
        say("the heat transfer to the fluid"),
        "",
        spread=1.0,
        limit=4.0,
        change=lambda _, x, size: scaled(x, (RESISTANCE,), np.exp(size)),
        minutes=50,
        check=say(
            "Fix a probe to the back of the plate, near its middle, give it the role “plate”, and record for 20 "
            "minutes of sun. A plate far hotter than predicted passes its heat on badly."
        ),
        cure=say(
            "Bleed the air from the collector. Look for a blocked riser, and for tubes that have come loose from the "
            "plate. Check the tubes' sizes in the bench file."
        ),
        was_checked=lambda residuals: bool(residuals.plate_rows.any()),
    ),
    Fault(
        CLOCK,
        say("the clock"),
        "min",
        spread=60.0,
        limit=240.0,
        change=_with_the_clock_right,
        minutes=3,
        check=say(
            "Compare the logger's clock with the right time, and check its time zone. Check the collector's "
            "azimuth with a compass, and that the pyranometer lies in the collector's plane."
        ),
        cure=say("Correct whichever is wrong, and analyse the test again."),
        roughness=0.2,
    ),
    Fault(
        SHADING,
        say("a shadow"),
        "",
        spread=0.3,
        limit=3.0,
        change=lambda _, x, size: scaled(x, LIGHT, np.exp(size)),  # The search gives a size to each step.
        minutes=5,
        check=say("At that time of day, look for a shadow on the collector or on the pyranometer."),
        cure=say("If there is one, choose a window without it, or move what casts it."),
        roughness=0.06,
    ),
)
FAULTS = {fault.key: fault for fault in _FAULTS}
