"""The quick way to differentiate a model gives the slopes of the plain way."""

import numpy as np
import pytest

from analysis.collector.collector import collector_of
from analysis.collector_models.declarations import MODELS
from analysis.measurement.inputs import InputSet
from analysis.uncertainty.linearisation import linearise
from daq.bench import load_bench


@pytest.mark.parametrize("samples", [1, 7])
@pytest.mark.parametrize("name", ["empirical", "resistance"])
def test_steps_taken_at_once_give_the_slopes_of_steps_taken_singly(name, samples, monkeypatch):
    monkeypatch.setattr("analysis.uncertainty.finite_differences._BLOCK", 100)
    bench = load_bench("calibrated")
    inputs = InputSet(collector_of(bench))
    readings = {"t_in": (30, 70), "t_amb": (20, 28), "g_t": (900, 200), "flow": (0.04, 0.02), "wind": (1, 4)}
    for channel, ends in readings.items():
        inputs.add_channels(bench.channels[channel].role, {channel: np.linspace(*ends, samples)})
    function = MODELS[name].for_collector(collector_of(bench))
    at_once, singly = (linearise(f, inputs.values, inputs.sources) for f in (function, lambda x: function(x)))
    assert len(singly["useful_w_m2"].slopes) > 10
    for key, expected in singly.items():
        for source in inputs.sources:
            error = at_once[key].effect_of(source) - expected.effect_of(source)
            assert np.abs(error).max() < 1e-6 * np.abs(expected.values).max(), (key, source.subject)
