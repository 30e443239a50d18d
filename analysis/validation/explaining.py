"""Gives a window's readings to the diagnosis and to the fit. Neither is imported until a test needs it."""

from dataclasses import dataclass, field

import numpy as np

from analysis.checks.evidence import NEAR_S, Readings
from analysis.diagnosis.results import Diagnosis, FittedNumbers, doubts_about, nothing_to_diagnose, to_diagnose
from analysis.selection.samples import screen
from analysis.selection.wild_readings import samples_to_leave_out
from analysis.validation.predictions import Predictions
from analysis.validation.results import Settings
from analysis.validation.window_data import WindowData
from daq.common.messages import Message


@dataclass
class Explained:
    diagnosis: dict[str, Diagnosis] = field(default_factory=dict)
    fitted: dict[str, FittedNumbers] = field(default_factory=dict)
    warnings: list[Message] = field(default_factory=list)


def explain(data: WindowData, predictions: Predictions, settings: Settings, asked: bool, unasked: bool) -> Explained:
    """Diagnose every model if that is `asked`, or else those that disagree if it may be done `unasked`. Then fit.

    A window that was chosen automatically is the calmest stretch, which tells least. So the hours around it count too.
    """
    doubted = to_diagnose(predictions.verdicts, asked) if asked or unasked else {}
    found = Explained(warnings=nothing_to_diagnose(asked and not doubted))
    if not (doubted or settings.fit):
        return found
    from analysis.diagnosis.diagnose import diagnose
    from analysis.diagnosis.observations import observations_of

    converted, collector = data.converted, data.inputs.collector
    used = np.zeros(len(converted.times), dtype=bool)
    used[converted.times.searchsorted(data.times)] = True
    screening = screen(converted, used, samples_to_leave_out(converted, settings.leave_out, data.all_wild))
    readings = Readings(collector, converted, screening, used, data.all_wild)
    observed = observations_of([readings], NEAR_S if data.window.automatic else 0.0)
    if settings.fit:
        from analysis.diagnosis.number_fit import KeysToFit, fit_to_readings

        request = KeysToFit.of(collector, settings.fit)
        starts = request.by_model(list(predictions.verdicts), predictions.left_out)
        found.fitted, warnings = fit_to_readings(observed, request, starts)
        found.warnings += warnings
    if doubted:
        found.diagnosis, warnings = diagnose(observed, doubted)
        found.warnings += warnings + doubts_about(found.fitted, found.diagnosis)
    return found
