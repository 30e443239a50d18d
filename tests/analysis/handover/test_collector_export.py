import csv
import json
import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from builders import POINTS, plain_bench
from scipy.optimize import brentq

import heliobench
from heliobench import export_collector

CLIMATE = f"[site.climate]\nclearness = {[0.5] * 12}\nambient_c = {[20] * 12}\n"
STRAIGHT = {"eta0": 0.8, "a1": 4.0, "a2": 0.0}
DYNAMIC = {"eta0_b": 0.75, "b0": 0.18, "kd": 0.93, "a1": 3.5, "a2": 0.015, "a5": 7000}


def curve_file(values, **changes):
    curve = {
        "method": "steady" if "eta0" in values else "dynamic",
        "parameters": {name: {"value": value} for name, value in values.items()},
        "covariance": np.diag([(value / 100) ** 2 for value in values.values()]).tolist(),
        "area_m2": 2.0,
        "range": {"excess_k": [0, 60], "flow_kg_s": [0.039, 0.041]},
    }
    Path("results.json").write_text(json.dumps(curve | changes))
    return "results.json"


def idf_fields(text):
    return [field.strip() for field in re.sub(r"!.*", "", text).strip().removesuffix(";").split(",")]


def test_a_straight_curve_converts_by_duffie_and_beckmans_closed_form():
    result = export_collector(curve_file(STRAIGHT), gross_area_m2=2.5, name="One")
    factor = 2 / 2.5 / (1 + 2 * 4 / (2 * 0.04 * 4180))
    kind, name, area, fluid, flow, reference, *numbers = idf_fields(result.energyplus_idf)
    assert (kind, name, fluid, reference) == ("SolarCollectorPerformance:FlatPlate", "One", "Water", "Inlet")
    assert list(map(float, [area, flow, *numbers])) == pytest.approx(
        [2.5, 4e-5, 0.8 * factor, -4 * factor, 0, 0, 0], rel=1e-4
    )
    row = list(csv.DictReader(result.sam_csv.splitlines()))[-1]
    assert [float(row[key]) for key in ("Area", "Test Flow Rate", "FRta", "FRUL")] == pytest.approx(
        [2.5, 0.04, 0.8 * factor, 4 * factor], rel=1e-4
    )
    assert "b0 = 0" in result.warnings[0]


def test_a_bent_curve_stays_within_the_stated_error():
    result = export_collector(curve_file(DYNAMIC), gross_area_m2=2.2)
    c0, c1, c2, minus_b0, b1 = map(float, idf_fields(result.energyplus_idf)[6:])
    assert (minus_b0, b1, result.sam_csv.strip().split(",")[-1]) == (-0.18, 0, "0.18")

    def balance_w(heat_w, irradiance, inlet_k):
        mean_k = inlet_k + heat_w / (2 * 0.04 * 4180)
        return 2 * (0.75 * irradiance - 3.5 * mean_k - 0.015 * mean_k**2) - heat_w

    errors = [
        (c0 * g + c1 * k + c2 * k**2 - brentq(balance_w, 0, 2000, (g, k)) / 2.2) / g
        for g in (400, 700, 1000)
        for k in (0, 30, 60)
    ]
    assert np.abs(errors).max() == pytest.approx(result.energyplus.largest_error, abs=1e-4)
    assert result.energyplus.largest_error < 0.005
    assert "Kd = 0.93" in " ".join(result.notes["energyplus"])
    assert any("have no Kd" in warning and "-9 %" in warning for warning in result.warnings)


def test_a_steady_curves_intercept_becomes_a_beams():
    plain, with_b0 = (export_collector(curve_file(STRAIGHT), b0=b0).sam.c0 for b0 in (0, 0.2))
    diffuse = 1 - 0.2 * (1 / np.cos(np.radians(57)) - 1)
    assert with_b0 * (0.85 + 0.15 * diffuse) == pytest.approx(plain)


@pytest.mark.parametrize("values", [STRAIGHT | {"a2": 0.01}, DYNAMIC])
def test_the_rating_gives_the_curves_year(values):
    text = export_collector(curve_file(values)).rating_toml
    assert tomllib.loads(text)["collector"]["rating"]["a1"]["standard"] == pytest.approx(values["a1"] / 100)
    from_curve = heliobench.annual(plain_bench(extra=CLIMATE), curve="results.json")
    from_rating = heliobench.annual(plain_bench(extra=CLIMATE + text))
    assert from_rating.useful_heat_gj.value == pytest.approx(from_curve.useful_heat_gj.value, rel=1e-4)


def test_a_name_cannot_end_a_field_or_start_a_formula():
    result = export_collector(curve_file(STRAIGHT, emulated=True), name="=Solução, 2; !x\nZone")
    assert idf_fields(result.energyplus_idf)[1] == "EMULATED Solucao 2 x Zone"
    assert result.sam_csv.splitlines()[3].startswith("EMULATED Solucao 2 x Zone,none,")


def test_the_command_writes_four_files_and_replaces_none(run, refused):
    Path("points.csv").write_text(POINTS)
    heliobench.curve("points.csv", plain_bench(), out="day-curve", report=False)
    assert "[collector.rating]" in run("export-collector", "day-curve", "--lang", "pt").stdout
    names = {path.name for path in Path("collector-export").iterdir()}
    assert names == {"rating.toml", "energyplus.idf", "sam.csv", "sam-notes.txt"}
    assert "A conversão perde" in Path("collector-export/energyplus.idf").read_text(encoding="utf-8")
    assert "exists" in refused("export-collector", "day-curve")


@pytest.mark.parametrize(
    ("values", "words", "message"),
    [
        (STRAIGHT, "--gross-area 1.5", "cannot have a gross area of 1.5"),
        (STRAIGHT, "--flow 144", "flow for each m² cannot be 72"),
        (STRAIGHT, "--b0 -0.1", "b0 cannot be -0.1"),
        (DYNAMIC, "--b0 0.1", "its own b0"),
        (STRAIGHT | {"a1": -1}, "", "a1 = -1"),
    ],
)
def test_bad_input(refused, values, words, message):
    assert message in refused("export-collector", curve_file(values), *words.split())
