"""Compares efficiency curves: their difference along the reduced temperature, and where they cross."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analysis.comparison.judging import OTHER_FLOW, Pair, headline, judge, require_one_area_basis
from analysis.comparison.results import ComparedTest, ComparisonOfTests, Crossing, Difference
from analysis.comparison.series import CONDITIONS, series_of, varied_number
from analysis.comparison.sharing_notes import sharing_notes
from analysis.curve import derived
from analysis.curve.results import Curve
from analysis.differences.estimate import ErrorPart, Estimate
from analysis.differences.ranking import coverage_for
from analysis.differences.shared_errors import SharedErrors
from analysis.fitting.regression import Parameters
from analysis.options.comparing import ComparisonSettings
from analysis.results.quantity import Quantity
from analysis.uncertainty.linearisation import linearise
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from model.base import Array

_POINTS = 41


@dataclass(frozen=True)
class _Fitted:
    name: str
    curve: Curve
    parameters: Parameters
    parts: list[list[ErrorPart]]
    irradiance_w_m2: float  # the reference's

    def at(self, excess_k: float) -> Estimate:
        values, sources = self.parameters.values, self.parameters.sources
        result = linearise(lambda p: {"": derived.efficiency(p, self.irradiance_w_m2, excess_k)}, values, sources)[""]
        return Estimate.of_mean(result, sources, self.parts)


def compare_curves(curves: list[tuple[str, Curve]], settings: ComparisonSettings, version: str) -> ComparisonOfTests:
    """Compare curves at the irradiance of the first, in the middle of the temperatures that all of them cover."""
    _require_different_curves(curves)
    warnings = require_one_area_basis({name: curve.area_basis for name, curve in curves})
    shared, varied = SharedErrors(settings.separate_sensors), varied_number(settings)
    irradiance_w_m2 = curves[0][1].band.irradiance_w_m2
    # The curves of collectors that stood side by side come from the same files.
    occasions = [frozenset(curve.provenance.data) for _, curve in curves]
    fitted = [
        _fitted(*each, shared, occasion, irradiance_w_m2) for each, occasion in zip(curves, occasions, strict=True)
    ]
    reference, *others = fitted
    middle_k = float(np.mean(_common_range_k(*fitted)))
    middles = [each.at(middle_k) for each in fitted]
    differences = []
    for other, efficiency in zip(others, middles[1:], strict=True):
        both = efficiency, middles[0]
        pair = Pair(
            other.name, reference.name, both, both, "curve", _withholding(other, reference, middle_k), excess_k=middle_k
        )
        found = judge(pair, "curves", len(others), settings.tolerance_pct)
        differences.append(_with_the_range(found, other, reference, coverage_for(len(others))))
    tests = [_compared(each, efficiency) for each, efficiency in zip(fitted, middles, strict=True)]
    if varied and varied.key in CONDITIONS.keys() - {"flow"}:
        raise InputError.of(
            "series_of_curves",
            "A curve spans many conditions, so it has no single value of “{title}”.",
            "Leave out {OPTION:against}.",
            title=varied.title,
        )
    series = series_of(varied, tests, middles, settings.values) if varied else None
    warnings += [cause for each in differences for cause in each.withheld if cause.code == "curves_share_no_range"]
    warnings += [*_of_the_curves(curves), *([] if varied and varied.key == "flow" else _other_flows(tests))]
    sensors = [
        (curve.collector.bench, shared.sensors_of(curve.collector.bench, occasion), occasion)
        for (_, curve), occasion in zip(curves, occasions, strict=True)
        if curve.collector
    ]
    where = say(
        "The curves are compared at {irradiance:g} W/m², with the sun square on. The single figures are for a fluid "
        "{excess_k:.1f} K above the air, the middle of the range that all curves cover.",
        irradiance=irradiance_w_m2,
        excess_k=middle_k,
    )
    figures = [curve.headline_figures for _, curve in curves]
    return ComparisonOfTests(
        kind="curves",
        emulated=any(curve.emulated for _, curve in curves),
        headline=headline(differences, series),
        tests=tests,
        differences=differences,
        series=series,
        warnings=list(dict.fromkeys(warnings)),
        assumptions=list(
            dict.fromkeys(
                [
                    where,
                    *(sharing_notes(sensors) if sensors else ()),
                    *(note for _, c in curves for note in c.assumptions if note != c.stagnation_note),
                ]
            )
        ),
        settings=settings,
        version=version,
        dates=[each[key] for each in figures for key in ("date", "last_date") if key in each],
    )


def _require_different_curves(curves: list[tuple[str, Curve]]) -> None:
    if len(curves) < 2:
        raise InputError.of(
            "one_curve_to_compare", "A comparison takes two curves, and there is one.", "Give a second file."
        )
    seen: dict[object, str] = {}
    for name, curve in curves:
        options: dict[str, Any] = dict(curve.provenance.settings.import_options or {})
        sheets = frozenset(own.get("sheet") for own in (options, *options.get("files", {}).values())) - {None}
        if (key := (frozenset(curve.provenance.data), sheets, curve.collector_key)) in seen:
            raise InputError.of(
                "same_readings_compared",
                "{first} and {second} rest on the same readings, so they are not two tests.",
                "Name each file once.",
                first=seen[key],
                second=name,
            )
        seen[key] = name


def _fitted(name: str, curve: Curve, shared: SharedErrors, occasion: object, irradiance_w_m2: float) -> _Fitted:
    assert curve.fitted
    sources = curve.fitted.sources
    if curve.collector:
        parts = shared.parts_of(curve.collector, sources, occasion)
    else:
        parts = [[ErrorPart((id(source), name), source)] for source in sources]
    return _Fitted(name, curve, curve.fitted, parts, irradiance_w_m2)


def _common_range_k(*fitted: _Fitted) -> tuple[float, float]:
    """The ends are in the wrong order if the curves have no temperature in common."""
    lows, highs = zip(*(each.curve.range["excess_k"] for each in fitted), strict=True)
    return max(lows), min(highs)


def _withholding(test: _Fitted, reference: _Fitted, middle_k: float) -> list[Message]:
    found = []
    for each, other in ((reference, test), (test, reference)):
        own = (w for w in each.curve.warnings if w.weight == "contradiction" and w.code != "areas_contradict")
        found += [warning if warning in other.curve.warnings else warning.under(each.name) for warning in own]
    low_k, high_k = _common_range_k(test, reference)
    if not low_k <= middle_k <= high_k:
        spans = (
            say("{name} from {low:.0f} to {high:.0f} K", name=each.name, low=span[0], high=span[1])
            for each in (reference, test)
            for span in [each.curve.range["excess_k"]]
        )
        found.append(
            warn(
                "curves_share_no_range",
                "The curves have no temperature above the air in common: {spans}.",
                "Measure points of each at the same inlet temperatures.",
                weight="contradiction",
                spans=joined("; ", spans),
            )
        )
    return list(dict.fromkeys(found))


def _with_the_range(found: Difference, test: _Fitted, reference: _Fitted, coverage: float) -> Difference:
    low_k, high_k = _common_range_k(test, reference)
    if low_k >= high_k:
        return found

    def at(excess_k: float) -> Quantity:
        return (test.at(excess_k) - reference.at(excess_k)).budget(coverage).quantity

    grid_k, irradiance_w_m2 = np.linspace(low_k, high_k, _POINTS), reference.irradiance_w_m2
    along = [at(each) for each in grid_k]
    values, expanded = (np.array([getattr(each, key) for each in along]) for key in ("value", "U"))
    crossings = _crossings(grid_k, values, expanded, at, irradiance_w_m2)
    band = derived.Band(irradiance_w_m2, grid_k / irradiance_w_m2, values, expanded)
    words = [found.explanation]
    if not found.withheld:
        ends = {"low": grid_k[0] / irradiance_w_m2, "high": grid_k[-1] / irradiance_w_m2}
        words.append(
            say(
                "From a reduced temperature of {low:.3f} to {high:.3f} m² K/W, the difference goes from {first} to "
                "{last} percentage points.",
                **ends,
                first=along[0].text(scale=100),
                last=along[-1].text(scale=100),
            )
        )
        words += [
            say("The curves cross at {place}.", place=each.reduced_m2k_w.text("m² K/W"))
            if each.certain
            else say(
                "The curves may cross near {place:.3f} m² K/W, but that is within the uncertainty.",
                place=each.reduced_m2k_w.value,
            )
            for each in crossings
        ] or [say("The curves do not cross in that range.")]
    return replace(found, along=band, crossings=crossings, explanation=joined(" ", words))


def _crossings(
    grid_k: Array, values: Array, expanded: Array, at: Callable[[float], Quantity], irradiance_w_m2: float
) -> list[Crossing]:
    """The roots of the difference. Each is as uncertain as the difference there, divided by its slope."""
    befores = np.flatnonzero(np.diff(values > 0))
    is_clear = [side.any() for side in np.split(np.abs(values) > expanded, befores + 1)]
    found = []
    for number, before in enumerate(befores):
        slope = (values[before + 1] - values[before]) / (grid_k[before + 1] - grid_k[before])
        root_k = grid_k[before] - values[before] / slope
        there, scale = at(root_k), 1 / abs(slope) / irradiance_w_m2
        place = Quantity(float(root_k / irradiance_w_m2), there.u * scale, there.U * scale, there.k)
        found.append(Crossing(place, bool(is_clear[number] and is_clear[number + 1]), bool(slope < 0)))
    return found


def _compared(fitted: _Fitted, efficiency: Estimate) -> ComparedTest:
    curve, flows = fitted.curve, fitted.curve.table.get("flow_kg_s")
    band = derived.band(fitted.parameters, fitted.irradiance_w_m2, np.linspace(*curve.range["excess_k"], _POINTS))
    excess_k = curve.table["excess_k"].to_numpy()
    on_the_band = derived.efficiency(fitted.parameters.values, fitted.irradiance_w_m2, excess_k)
    spread = 0.0 if flows is None else float(flows.sem())
    return ComparedTest(
        name=fitted.name,
        efficiency=efficiency.quantity,
        area_m2=curve.area_m2,
        area_basis=curve.area_basis,
        files=curve.provenance.data,
        collector=curve.collector,
        samples=curve.points,
        mean={} if flows is None else {"mass_flow_kg_s": Quantity(float(flows.mean()), spread, 2 * spread, 2.0)},
        parameters={key: each for key, each in curve.parameters.items() if key not in curve.undetermined},
        band=band,
        points=curve.table.assign(
            reduced_m2k_w=excess_k / fitted.irradiance_w_m2, on_the_band=on_the_band + curve.table["residual_curve"]
        ),
    )


def _of_the_curves(curves: list[tuple[str, Curve]]) -> list[Message]:
    found = []
    for name, curve in curves:
        for each in curve.warnings:
            if each.code == "instrument_errors_unknown":
                found.append(
                    warn(
                        "instrument_errors_unknown",
                        "The instruments' errors are not known, so the intervals show only the scatter. The result "
                        "holds only if the same instruments measured every curve, and did not drift.",
                        "Give a bench file with the channels' uncertainties.",
                        weight="doubt",
                    )
                )
            else:
                # A curve's own options are not those of a comparison.
                cures = (cure.text for cure in each.cures if not cure.options)
                told = Message(each.code, each.weight, each.cause, cures)
                found.append(told if all(each in other.warnings for _, other in curves) else told.under(name))
    return found


def _other_flows(tests: list[ComparedTest]) -> list[Message]:
    flows = {t.name: t.mean["mass_flow_kg_s"].value / t.area_m2 for t in tests if t.mean and t.area_m2}
    if not flows or max(flows.values()) < OTHER_FLOW * min(flows.values()):
        return []
    return [
        warn(
            "curves_at_other_flows",
            "{one} was measured at a lower flow than {other}. A curve is not adjusted for that, so the flow's effect "
            "is part of the difference.",
            "If the flow is what you are studying, add {OPTION:against flow}.",
            weight="doubt",
            one=min(flows, key=flows.__getitem__),
            other=max(flows, key=flows.__getitem__),
        )
    ]
