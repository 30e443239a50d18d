"""Writes the text of a bench file's rating, of an EnergyPlus object and of a row of SAM's library."""

import re
import textwrap
import unicodedata
from collections.abc import Iterable

from analysis.collector.measured_curve import MeasuredCurve
from analysis.handover.inlet_form import InletForm

_LONGEST_NAME = 100  # in EnergyPlus
_WATER_KG_M3 = 1000.0  # EnergyPlus turns the test's volume into mass at 5 °C
_SAM_HEADER = """\
Name,SRCC Number,Type,Test Fluid,Test Flow Rate,Area,FRta,FRUL,IAM
Units,,,,kg/s,m2,,W/m2-C,
[0],srcc_num,srcc_type,srcc_test_fluid,srcc_test_flow,srcc_area,srcc_FRta,srcc_FRUL,srcc_iam
"""
_SAM_WATER = 0


def plain_name(name: str) -> str:
    """Reduce a name to ASCII, without the marks that end a field or start a comment or a formula."""
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return " ".join(re.sub(r"[^\w.()/+-]", " ", letters).split()).lstrip("+- ")[:_LONGEST_NAME]


def rating_text(curve: MeasuredCurve, values: dict[str, float], notes: Iterable[str]) -> str:
    """Write [collector.rating]. A value that the curve fitted has its standard uncertainty."""
    deviations = curve.deviations
    lines = [
        f"{key} = {{ value = {value:.5g}, standard = {deviations[key]:.3g} }}"
        if deviations.get(key)
        else f"{key} = {value:.5g}"
        for key, value in values.items()
    ]
    return "\n".join([*_comments("#", notes), "[collector.rating]", *lines, ""])


def energyplus_text(
    name: str, area_m2: float, flow_kg_s: float, form: InletForm, b0: float, notes: Iterable[str]
) -> str:
    fields = {
        "Name": name,
        "Gross Area {m2}": f"{area_m2:.5g}",
        "Test Fluid": "Water",
        "Test Flow Rate {m3/s}": f"{flow_kg_s / _WATER_KG_M3:.5g}",
        "Test Correlation Type": "Inlet",
        "Coefficient 1 of Efficiency Equation {dimensionless}": f"{form.c0:.5g}",
        "Coefficient 2 of Efficiency Equation {W/m2-K}": f"{form.c1:.5g}",
        "Coefficient 3 of Efficiency Equation {W/m2-K2}": f"{form.c2:.5g}",
        "Coefficient 2 of Incident Angle Modifier": f"{-b0:z.4g}",
        "Coefficient 3 of Incident Angle Modifier": "0",
    }
    ends = "," * (len(fields) - 1) + ";"
    lines = [f"    {value + end:24} !- {title}" for (title, value), end in zip(fields.items(), ends, strict=True)]
    return "\n".join([*_comments("!", notes), "SolarCollectorPerformance:FlatPlate,", *lines, ""])


def sam_text(name: str, glazed: bool, area_m2: float, flow_kg_s: float, form: InletForm, b0: float) -> str:
    """Write a row under the titles of SAM's library. A collector that the SRCC did not test has no number."""
    kind = "Glazed Flat-Plate" if glazed else "Unglazed Flat-Plate"
    numbers = ",".join(f"{number:.5g}" for number in (flow_kg_s, area_m2, form.c0, -form.c1, b0))
    return f"{_SAM_HEADER}{name},none,{kind},{_SAM_WATER},{numbers}\n"


def _comments(mark: str, notes: Iterable[str]) -> list[str]:
    printable = ("".join(letter if letter.isprintable() else " " for letter in note) for note in notes)
    return [f"{mark} {line}" for note in printable for line in textwrap.wrap(note, 110, subsequent_indent="  ")]
