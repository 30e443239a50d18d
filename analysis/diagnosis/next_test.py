"""Chooses the cheapest thing that would settle a diagnosis, and gives its steps."""

from collections.abc import Sequence

import numpy as np

from analysis.diagnosis.causes import FAULTS
from analysis.diagnosis.residuals import Residuals
from analysis.diagnosis.results import Cause, Outcome
from daq.bench.plan import COVERED_W_M2, FAULT_FINDING_MIN, TWO_LEVELS_K
from daq.common.sentences import joined, say


def next_test(result: Outcome, causes: Sequence[Cause], residuals: Residuals) -> tuple[str, list[str]]:
    """A sentence that says what the steps are for, and the steps."""
    if result == "no_fault":
        return "", []
    left = sorted((FAULTS[each.key] for each in causes if each.status != "ruled_out"), key=lambda each: each.minutes)
    if result == "unexplained":
        return say("Look for something that changed during the test."), [
            say(
                "See in the figure when the residuals move. Check what happened then: air in the tubes, a valve, a "
                "probe out of its place, dew, or a shadow."
            ),
            say("Check that the bench file describes this collector, and the unit of each channel."),
            *([] if _has_the_plans_steps(residuals) else _plan(residuals)),
        ]
    # The last cause needs no check of its own, once the others have passed theirs.
    minutes = sum(each.minutes for each in left[:-1] or left)
    if minutes > FAULT_FINDING_MIN and not _has_the_plans_steps(residuals):
        return say("The fault-finding plan tells these causes apart in about two hours."), _plan(residuals)
    steps = [each.cure if each.was_checked(residuals) else joined(" ", (each.check, each.cure)) for each in left]
    if result == "found":
        return say("To confirm it and to mend it:"), steps
    return say("Make these checks, the quickest first, until you find the fault."), steps


def _has_the_plans_steps(residuals: Residuals) -> bool:
    x = residuals.x
    return bool(np.min(x["irradiance"]) < COVERED_W_M2 and np.ptp(x["inlet"]) > TWO_LEVELS_K)


def _plan(residuals: Residuals) -> list[str]:
    probe = say("Fix a probe to the back of the plate, near its middle, and give it the role “plate”.")
    return [
        *([probe] if "plate" not in residuals.x and residuals.model.plate_solver else []),
        say(
            "On a sunny day, start recording an hour before noon, with the inlet near the air's temperature. The "
            "fault-finding plan{SET_BY:plan --find-faults} tells you when to take each step."
        ),
        say("After 25 minutes, cover the collector and the pyranometer for 15 minutes. Keep the pump running."),
        say(
            "Uncover both, and raise the inlet by 30 K or more. Record 25 minutes of sun there, and then 15 minutes "
            "with both covered."
        ),
        say("Analyse the whole recording, and choose no window."),
    ]
