"""Runs the list of checks on a run in progress."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.checks.checklist import run_checks
from analysis.checks.evidence import BenchInUse, Finding, Readings, Samples
from analysis.measurement.inputs import inputs_of_samples
from analysis.monitoring.live_run import LiveRun
from analysis.selection.samples import HEAT_BALANCE_ROLES, part_of, screen
from analysis.selection.wild_readings import find_wild_readings
from daq.common.messages import findings_among

_SEEN, _LATELY = pd.Timedelta(hours=12), pd.Timedelta(minutes=30)
_HAS_ITS_OWN_ALARM = ("channel_overloaded_in_window",)


def live_findings(live_run: LiveRun) -> list[Finding]:
    """What is wrong with the bench file, or with the readings of the last half hour."""
    found = {name: _findings(side) for name, side in live_run.sides.items()}
    common = [each for each in next(iter(found.values())) if all(each in own for own in found.values())]
    return common + [
        replace(each, message=each.message.under(name))
        for name, own in found.items()
        for each in own
        if each not in common
    ]


def _findings(live_run: LiveRun) -> list[Finding]:
    converted, collector, emulated = (
        live_run.metered or live_run.converted,
        live_run.collector,
        live_run.recording.emulated,
    )
    if converted is None or collector is None:
        return []
    in_use = BenchInUse(collector.bench, emulated, converted.times[-1].date())
    collector, readings, samples = collector.for_readings(emulated), None, None
    in_the_tank = converted.bench.has_only_a_tank
    if all(map(converted.names, ["tank"] if in_the_tank else HEAT_BALANCE_ROLES)) and not live_run.recording.is_pairing:
        seen = part_of(converted, slice(converted.times.searchsorted(converted.times[-1] - _SEEN), None))
        screening = screen(seen, np.ones(len(seen.times), dtype=bool), in_the_tank=in_the_tank)
        if (used := screening.usable & np.asarray(seen.times > seen.times[-1] - _LATELY)).any():
            readings = Readings(collector, seen, screening, used, find_wild_readings(seen), emulated)
            samples = None if in_the_tank else Samples(inputs_of_samples(seen, screening, used, collector).values)
    found = run_checks(collector, in_use, readings, samples)
    return [each for each in found if findings_among([each.message]) and each.message.code not in _HAS_ITS_OWN_ALARM]
