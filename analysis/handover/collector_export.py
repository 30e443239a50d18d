"""Converts a measured curve for a bench file, for EnergyPlus and for SAM, and says what each conversion loses."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from analysis.collector.collector import Collector
from analysis.collector.measured_curve import MeasuredCurve
from analysis.handover import file_texts
from analysis.handover.inlet_form import IRRADIANCE_RANGE_W_M2, InletForm, inlet_form
from analysis.measurement.inputs import InputSet
from analysis.options.designing import DEFAULT_FLOW_KG_S_M2, HandoverSettings
from daq.bench.rating import TEST_WATER_J_KGK, RatingSection
from daq.common.errors import InputError
from daq.common.files import require_new, require_usable_as_folder
from daq.common.messages import HasMessages, Message, warn
from daq.common.sentences import joined, say
from daq.options.kinds import NUMBER
from daq.options.option import Limits, Option
from daq.translation.language import Language
from model import optics, rating

_FLOW = Option("--flow", NUMBER, say("The flow for each m²"), "", "kg/(s m²)", Limits(0.002, 0.5))
_B0_ANGLE_DEG, _DIFFUSE_AS_BEAM_DEG = 50.0, 57.0
_SMALLEST_APERTURE = 0.5  # of the gross area
_NOTABLE_ERROR = 0.02
_NOTABLE_KD_GAP = 0.03
_FILES = {"rating": "rating.toml", "energyplus": "energyplus.idf", "sam": "sam.csv"}


@dataclass(frozen=True)
class CollectorExport(HasMessages):
    """A curve in three forms. `energyplus` and `sam` refer to `gross_area_m2`, and to the inlet at `flow_kg_s`.

    `notes` has the range and the losses of each conversion, under "rating", "energyplus" and "sam".
    """

    name: str
    emulated: bool
    gross_area_m2: float
    flow_kg_s: float
    b0: float
    rating: dict[str, float]
    energyplus: InletForm
    sam: InletForm
    rating_toml: str
    energyplus_idf: str
    sam_csv: str
    notes: dict[str, list[str]]
    warnings: list[Message]


def export_curve(collector: Collector, settings: HandoverSettings, language: Language) -> CollectorExport:
    curve = collector.curve
    assert curve is not None, "only a measured curve is exported"
    p, name = curve.values, settings.name
    tested_m2, gross_m2, area_warnings = _areas_m2(collector, curve, settings.gross_area_m2)
    flow_kg_s, flow_note = _flow_kg_s(curve, settings.flow_kg_s, gross_m2)
    b0, b0_note = _incidence_b0(collector, settings.b0)
    values = p | ({"b0": b0} if b0 or "b0" in p else {})
    _require_a_rating(values)
    # Both programs apply their modifier to diffuse light too, so their intercept is that of a beam.
    diffuse = float(rating.b0_modifier(_DIFFUSE_AS_BEAM_DEG, b0))
    eta0_b = p["eta0_b"] if "eta0_b" in p else float(rating.beam_efficiency(p["eta0"], diffuse))
    on_gross = [tested_m2 / gross_m2 * value for value in (eta0_b, p["a1"], p["a2"])]
    low_k, high_k = curve.tested_k or (0, 50)
    quadratic, line = (
        inlet_form(
            on_gross[0], on_gross[1], on_gross[2], flow_kg_s * TEST_WATER_J_KGK / gross_m2, (low_k, high_k), terms
        )
        for terms in (3, 2)
    )
    title = file_texts.plain_name(("EMULATED " if curve.emulated else "") + (name or collector.name))
    title = title or "Tested collector"
    common = [
        say(
            "The curve is referred from {tested:.4g} m² to a gross area of {gross:.4g} m², and from the mean fluid "
            "temperature to the inlet's, for water at {flow:.3g} kg/s.",
            tested=tested_m2,
            gross=gross_m2,
            flow=flow_kg_s,
        ),
        flow_note,
        b0_note,
        _lost(curve, diffuse),
    ]
    notes = {
        "rating": _rating_notes(curve, tested_m2, (low_k, high_k)) + ([b0_note] if b0 and "b0" not in p else []),
        "energyplus": [*common, _range_note(quadratic), *_ENERGYPLUS_NOTES],
        "sam": [*common, _range_note(line), *_SAM_NOTES],
    }
    warnings = [*area_warnings, *_warnings(curve, b0, diffuse, line)]
    heading = {key: list(map(language, [title, *each, *warnings])) for key, each in notes.items()}
    return CollectorExport(
        title,
        curve.emulated,
        gross_m2,
        flow_kg_s,
        b0,
        values,
        quadratic,
        line,
        file_texts.rating_text(curve, values, heading["rating"]),
        file_texts.energyplus_text(title, gross_m2, flow_kg_s, quadratic, b0, heading["energyplus"]),
        file_texts.sam_text(title, curve.glazed, gross_m2, flow_kg_s, line, b0),
        notes,
        warnings,
    )


def write_export(result: CollectorExport, folder: Path, language: Language) -> None:
    """Write the files, with SAM's notes beside its table. Users edit them, so none is replaced."""
    texts = dict(zip(_FILES.values(), (result.rating_toml, result.energyplus_idf, result.sam_csv), strict=True))
    texts["sam-notes.txt"] = "\n\n".join(map(language, [*result.notes["sam"], *result.warnings])) + "\n"
    require_usable_as_folder(folder)
    for name in texts:
        require_new(folder / name)
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in texts.items():
        (folder / name).write_text(text, encoding="utf-8")


def _areas_m2(collector: Collector, curve: MeasuredCurve, gross_m2: float | None) -> tuple[float, float, list[Message]]:
    """The area that the curve refers to, the gross one, and a warning if one stands in for the other."""
    if not curve.area_m2:
        if gross_m2 is None:
            raise InputError.of(
                "export_needs_area", "The curve does not give the collector's area.", "Add {OPTION:gross-area}."
            )
        warning = warn(
            "curve_area_taken_as_gross", "The curve does not give its area, so it is taken to refer to the gross area."
        )
        return gross_m2, gross_m2, [warning]
    gross_m2 = gross_m2 or collector.gross_area_m2
    if gross_m2 is None:
        warning = warn(
            "gross_area_unknown",
            "The gross area is not known, so the tested {area:.4g} m² stands for it. One panel's heat is right, but "
            "its efficiency cannot be compared with others in those programs.",
            "Add {OPTION:gross-area}.",
            area=curve.area_m2,
        )
        return curve.area_m2, curve.area_m2, [warning]
    if not (0.99 if curve.area_basis == "gross" else _SMALLEST_APERTURE) <= curve.area_m2 / gross_m2 <= 1.01:
        raise InputError.of(
            "gross_area_impossible",
            "A collector that was tested on {tested:.4g} m² cannot have a gross area of {gross:.4g} m².",
            "Give the outer area of all that was tested, in m².",
            tested=curve.area_m2,
            gross=gross_m2,
        )
    return curve.area_m2, gross_m2, []


def _flow_kg_s(curve: MeasuredCurve, given_kg_s: float | None, gross_m2: float) -> tuple[float, str]:
    if given_kg_s is not None:
        return _FLOW.checked(given_kg_s / gross_m2) * gross_m2, say("That flow is the one given{SET_BY:flow}.")
    if (tested := curve.range.get("flow_kg_s")) and min(tested) > 0:
        return float(np.mean(tested)), say("That flow is the middle of the test's flows{SET_BY:flow}.")
    note = say("The curve does not give its flow, so it is {flow:g} kg/(s m²){SET_BY:flow}.", flow=DEFAULT_FLOW_KG_S_M2)
    return DEFAULT_FLOW_KG_S_M2 * gross_m2, note


def _incidence_b0(collector: Collector, given: float | None) -> tuple[float, str]:
    """Express the collector's incidence modifier as b0, and say where it comes from."""
    modifier = collector.modifier
    if given is not None:
        if modifier and modifier.origin == "curve":
            raise InputError.of("b0_given_twice", "The curve has its own b0.", "Leave out {OPTION:b0}.")
        return given, say("The incidence modifier b0 is the one given{SET_BY:b0}.")
    if modifier is None:
        return 0.0, say("A steady test does not measure the incidence modifier, so b0 is 0.")
    if modifier.b0 is None:
        kb = float(modifier.at(InputSet(collector).values, _B0_ANGLE_DEG))
        note = say("The incidence modifier b0 is not measured. It matches the bench file's modifier at 50°.")
        return max(optics.b0_through(_B0_ANGLE_DEG, kb), 0.0), note
    if modifier.b0 < 0:
        return 0.0, warn(
            "b0_implausible", "The curve's b0 is {b0:.2g}, which no flat plate has. It is written as 0.", b0=modifier.b0
        )
    return modifier.b0, modifier.note


def _require_a_rating(values: dict[str, float]) -> None:
    try:
        RatingSection.model_validate(values)
    except ValidationError as error:
        key = str(next(iter(error.errors()[0]["loc"]), "a1"))
        raise InputError.of(
            "curve_not_exportable",
            "The curve has {KEY:{key}} = {value:.3g}, which no collector has, so it is not handed on.",
            "Test over a wider range, and fit it again.",
            key=key,
            value=values[key],
        ) from error


def _rating_notes(curve: MeasuredCurve, area_m2: float, tested_k: tuple[float, float]) -> list[str]:
    keys = [f"area_m2 = {area_m2:.5g}"]
    keys += [f'area_basis = "{curve.area_basis}"'] if curve.area_basis else []
    keys += [] if curve.glazed else ["glazed = false"]
    notes = [
        say("The rating goes with these keys under {SECTION:collector}: {KEY:{keys}}.", keys=", ".join(keys)),
        say(
            "It refers to the mean fluid temperature, and was tested from {low:.0f} to {high:.0f} K above the air. It "
            "keeps each parameter's uncertainty, but not their correlation, so a yield's interval is wider than with "
            "{OPTION:curve}.",
            low=tested_k[0],
            high=tested_k[1],
        ),
    ]
    if curve.method == "transient":
        notes.append(say("Its a5 is the transient method's, and is not that of a standard's test."))
    return notes


def _lost(curve: MeasuredCurve, diffuse_modifier: float) -> str:
    p, parts = curve.values, [say("the uncertainties")]
    if "kd" in p:
        parts.append(say("Kd = {kd:.2f}, for which b0 gives about {instead:.2f}", kd=p["kd"], instead=diffuse_modifier))
    parts += [say("the heat capacity a5")] if "a5" in p else []
    parts += [] if curve.glazed else [say("the terms for the wind and the sky")]
    return say("The conversion loses: {parts}.", parts=joined("; ", parts))


def _range_note(form: InletForm) -> str:
    return say(
        "It holds with the inlet from {low:.0f} to {high:.0f} K above the air, and from {dim:.0f} to {bright:.0f} "
        "W/m². There, its efficiency is within {error:.4f} of the curve's.",
        low=round(form.inlet_excess_k[0]),
        high=form.inlet_excess_k[1],
        dim=IRRADIANCE_RANGE_W_M2[0],
        bright=IRRADIANCE_RANGE_W_M2[1],
        error=max(form.largest_error, 1e-4),
    )


_ENERGYPLUS_NOTES = (
    say("EnergyPlus counts no light from beyond 60° of incidence, which lowers a year's heat by several percent."),
    say("It takes the area from the surface that you draw for the collector. Give that surface the gross area."),
)
_SAM_NOTES = (
    say("SAM takes only a straight line, so a2 is folded into its slope."),
    say("Like EnergyPlus, SAM drops the beam beyond 60° of incidence, which lowers a year's heat by several percent."),
)


def _warnings(curve: MeasuredCurve, b0: float, diffuse_modifier: float, line: InletForm) -> list[Message]:
    warnings = curve.warnings_of_the_test
    if curve.undetermined:
        warnings.append(
            warn(
                "typical_values_exported",
                "The test did not determine {names}. Typical values stand in, and EnergyPlus and SAM take them as "
                "exact.",
                names=", ".join(curve.undetermined),
            )
        )
    if not b0:
        warnings.append(
            warn(
                "export_without_modifier",
                "With b0 = 0 the optics are the same at every angle, which overstates a year's heat by several "
                "percent or more.",
                "For a steady curve give {OPTION:b0}: one glass cover has about 0.1.",
            )
        )
    if (kd := curve.values.get("kd")) and abs(kd - diffuse_modifier) > _NOTABLE_KD_GAP:
        warnings.append(
            warn(
                "export_loses_kd",
                "EnergyPlus and SAM have no Kd. They change the gain from diffuse light by {change:+.0f} %, and a "
                "year's heat by about half of that.",
                change=100 * (diffuse_modifier / kd - 1),
            )
        )
    if not curve.glazed:
        warnings.append(
            warn(
                "export_loses_unglazed_terms",
                "EnergyPlus and SAM have no terms for an unglazed collector. Their files hold only in a wind of "
                "{wind:g} m/s, under a sky at the air's temperature. A clear sky is colder, and gives less heat.",
                wind=rating.REFERENCE_WIND_M_S,
            )
        )
    if line.largest_error > _NOTABLE_ERROR:
        warnings.append(
            warn(
                "sam_line_misfits",
                "SAM's straight line misses this curve by up to {error:.3f} in efficiency.",
                error=line.largest_error,
            )
        )
    return warnings
