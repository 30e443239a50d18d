"""Tells, while the probes are being paired, how long the water has held still at each level."""

from dataclasses import dataclass

from analysis.calibration.plateaus import still_stretches
from analysis.monitoring.live_run import LiveRun
from daq.data.recording import elapsed_s

HOLD_S = 600.0  # the advice of docs/reference/calibration.md
_LATELY_S = 30.0
_SAME_LEVEL_K = 1.0


@dataclass(frozen=True)
class PairingLevels:
    level_c: float | None  # None while the temperature moves
    held_s: float
    done_c: list[float]  # the levels that have been held long enough

    @property
    def is_long_enough(self) -> bool:
        return self.held_s >= HOLD_S


def pairing_levels(live_run: LiveRun) -> PairingLevels:
    """The water is still by the rule that `calibrate` uses."""
    inlet_c, outlet_c, seconds = live_run.mean("inlet"), live_run.mean("outlet"), elapsed_s(live_run.times)
    if inlet_c is None or outlet_c is None:
        return PairingLevels(None, 0.0, [])
    level_c, held_s, done_c = None, 0.0, list[float]()
    for stretch in still_stretches(live_run.times, inlet_c, outlet_c, is_temperature=True):
        mean_c, span_s = float(inlet_c[stretch].mean()), float(seconds[stretch[-1]] - seconds[stretch[0]])
        # The start of the next change takes up to two minutes off a stretch, and must not undo a level.
        is_over = seconds[-1] - seconds[stretch[-1]] > _LATELY_S
        if span_s >= HOLD_S - 120 * is_over and all(abs(mean_c - each) > _SAME_LEVEL_K for each in done_c):
            done_c.append(mean_c)
        if not is_over:
            level_c, held_s = mean_c, span_s
    return PairingLevels(level_c, held_s, done_c)
