"""The improvements that a lab can make to its bench and to its way of testing."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from analysis.calibration.uncertainty_entries import pairing_entries
from analysis.collector.assumed_numbers import DIFFUSE_MODIFIER, HEAT_CAPACITY, INCIDENCE_MODIFIER
from analysis.collector.collector import Collector
from analysis.measurement.inputs import DIFFUSE_SHARE, STARTING_STATE
from analysis.measurement.processing_errors import ALIGNMENT
from analysis.planning.changed_budget import FROM_THE_DATA
from analysis.planning.forecast import OperatingPoint
from analysis.results.quantity import significant
from daq.bench import Channel, Number, Role
from daq.bench.key_titles import key_unit
from daq.bench.uncertain_numbers import UncertaintyEntry
from daq.common.sentences import FormattedNumbers, say
from daq.data.flow_unit import FlowUnit, measured_flow_unit

_Setup: TypeAlias = tuple[Collector, OperatingPoint]
_STANDARD_FLOW_KG_S_M2 = 0.02
_LOWEST_PULSE_HZ = 4.0  # the logger reads nothing below 3 Hz
# What a lab can measure a construction value to. Any other is taken to half its present uncertainty.
_MEASURABLE: dict[str, dict[str, float]] = {
    "tau_alpha": {"half_width": 0.01},
    "insulation_conductivity_w_mk": {"half_width_pct": 5.0},
}
# Those that no forecast covers: the words, and what is left of each input's part of the uncertainty.
WAYS_OF_TESTING: dict[str, tuple[str, dict[str, float]]] = {
    "longer": (
        say("Test for four times as long, so that the scatter averages out."),
        {FROM_THE_DATA: 0.5, HEAT_CAPACITY: 0.25},
    ),
    "run_in": (say("Record for ten minutes before the window, with the pump running."), {STARTING_STATE: 0.0}),
    "same_ends": (say("Choose a window that begins and ends at the same fluid temperatures."), {HEAT_CAPACITY: 0.0}),
    "square_on": (
        say("Test while the sun stands square on the collector."),
        dict.fromkeys((INCIDENCE_MODIFIER, "cover_b0", "b0"), 0.0),
    ),
    "diffuse_sensor": (say("Add a pyranometer for the diffuse light, in the collector's plane."), {DIFFUSE_SHARE: 0.1}),
    "one_logger": (say("Record all the channels with one logger."), {ALIGNMENT: 0.0}),
    "diffuse_modifier": (
        say(
            "Find the modifier for diffuse light to a third of its present uncertainty, and give it in the bench file."
        ),
        {DIFFUSE_MODIFIER: 1 / 3},
    ),
}


def changes_of_the_bench(collector: Collector, point: OperatingPoint) -> dict[str, tuple[str, Callable[..., _Setup]]]:
    """List the changes by key: the words, and a function that makes one in a collector and an operating point."""

    def new(roles: tuple[Role, ...], **keys: Any) -> Callable[..., _Setup]:
        return partial(_with_channels, roles, {"uncertainty": None, "correction": None} | keys)

    meter = [UncertaintyEntry(source="calibration", standard_pct=0.5)]
    sensitivity = Number(value=8.5)
    options: dict[str, tuple[str, Callable[..., _Setup]]] = {
        "pt100": (
            say("Change the inlet and outlet probes to 4-wire Pt100 of class A."),
            new(("inlet", "outlet"), sensor="rtd", grade="A", type=None),
        ),
        "pt100_ambient": (
            say("Change the air probe to a Pt100 of class A."),
            new(("ambient",), sensor="rtd", grade="A", type=None),
        ),
        "pair": (say("Calibrate the inlet and outlet probes as a pair, with {COMMAND:calibrate}."), _paired),
        "flowmeter": (
            say("Calibrate the flowmeter to 0.5 % (standard), by bucket, scale and stopwatch."),
            new(("flow",), uncertainty=meter),
        ),
        "pyranometer": (
            say("Use a class A pyranometer."),
            new(("irradiance",), sensor="pyranometer", grade="A", model=None, sensitivity_uv_per_w_m2=sensitivity),
        ),
    }
    area_m2 = collector.area_m2
    flow_kg_s = _STANDARD_FLOW_KG_S_M2 * area_m2
    flow_kg_s /= 1 if point.flow_kg_s > 1.2 * flow_kg_s else 2
    pulses = [
        flow.pulses_per_litre.value for flow in collector.bench.with_role("flow").values() if flow.pulses_per_litre
    ]
    if point.flow_kg_s > 1.2 * flow_kg_s and all(flow_kg_s * count >= _LOWEST_PULSE_HZ for count in pulses):
        unit = FlowUnit.of(measured_flow_unit(collector.bench), collector.bench, point.inlet_c)
        lower = FormattedNumbers(f"{significant(unit.per_kg_s * flow_kg_s)} {unit.name}")
        words = say("Lower the flow to {flow}, so that the fluid warms more.", flow=lower)
        options["flow"] = (words, lambda collector, point: (collector, replace(point, flow_kg_s=flow_kg_s)))
    if any(channel.horizontal for channel in collector.bench.with_role("irradiance").values()):
        words = say("Mount a pyranometer in the collector's plane.")
        options["in_plane"] = (words, partial(_with_channels, ("irradiance", "diffuse"), {"horizontal": False}))
    if collector.bench.site.wind_m_s and not collector.bench.with_role("wind"):
        options["anemometer"] = (say("Add an anemometer, good to 0.3 m/s."), _with_anemometer)
    for key, number in collector.construction or ():
        if isinstance(number, Number) and (size := number.size_key):
            better = Number.model_validate({"value": number.value} | _MEASURABLE.get(key, {}))
            better = better if better.size_key else number.model_copy(update={size: getattr(number, size) / 2})
            term = better.error_term()
            assert term is not None
            u = FormattedNumbers(f"{float(term.standard(number.value)):.2g} {key_unit(key)}".strip())
            words = say("Measure {key}, to a standard uncertainty of {u}.", key=key, u=u)
            options[f"measure_{key}"] = (words, partial(_with_construction, key, better))
    return options


def _with_channels(
    roles: tuple[Role, ...], keys: dict[str, Any], collector: Collector, point: OperatingPoint
) -> _Setup:
    channels = {
        name: c.model_copy(update=keys) if c.role in roles else c for name, c in collector.bench.channels.items()
    }
    return replace(collector, bench=collector.bench.with_channels(channels)), point


def _paired(collector: Collector, point: OperatingPoint) -> _Setup:
    entries = [
        UncertaintyEntry.model_validate(entry)
        for entry in pairing_entries(collector.bench, next(iter(collector.bench.with_role("inlet"))))
    ]
    return _with_channels(("inlet", "outlet"), {"uncertainty": entries, "correction": None}, collector, point)


def _with_anemometer(collector: Collector, point: OperatingPoint) -> _Setup:
    anemometer = Channel.model_validate({"role": "wind", "uncertainty": [{"source": "calibration", "half_width": 0.3}]})
    bench = collector.bench.with_channels(collector.bench.channels | {"new anemometer": anemometer})
    return replace(collector, bench=bench), point


def _with_construction(key: str, number: Number, collector: Collector, point: OperatingPoint) -> _Setup:
    assert collector.construction is not None
    construction = collector.construction.model_copy(update={key: number})
    return collector.changed(construction=construction), point
