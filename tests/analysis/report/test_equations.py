"""A printed equation gives the number that is printed beside it, and each of its symbols is explained."""

import math
import re
from functools import partial
from html import unescape
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pvlib
import pytest
from builders import RATING, plain_bench, rated_day, saved, shipped_bench, tank_bench, tank_day

import heliobench
from analysis.report.equations.appendix import Equations
from analysis.report.equations.collector import add_models
from analysis.report.equations.sunlight import add_light_of_a_test, add_light_of_a_year
from analysis.report.literature import WORKS
from analysis.report.typesetting.equations import notation_of, parse, symbols_in
from analysis.results.symbols import SYMBOL_MEANINGS
from analysis.yearly.setup import SkyMethod
from model import climate, optics, rating

ROOT = Path(__file__).parents[3]
POINT = {"irradiance_w_m2": 900, "inlet_c": 42, "ambient_c": 20, "wind_m_s": 2, "flow_kg_s": 0.03}
FUNCTIONS = {name: lambda deg, name=name: getattr(math, name)(math.radians(deg)) for name in ("sin", "cos", "tan")}
FUNCTIONS |= {"tanh": math.tanh, "exp": math.exp, "ln": math.log, "log_10": math.log10}


def value_of(nodes, known):
    """Work a formula out as a reader would, from what is printed."""
    words, nodes = [], list(nodes)
    while nodes:
        node = nodes.pop(0)
        if node.kind == "operator":
            words.append(node.text.replace("−", "-"))
            continue
        function = FUNCTIONS.get(notation_of(node))
        value = function(one_value(nodes.pop(0), known)) if function else one_value(node, known)
        words += ["*"] * bool(words and words[-1][-1] == ")") + [f"({value!r})"]
    return eval(" ".join(words))


def one_value(node, known):
    if node.kind == "superscript":
        base, power = node.parts
        is_positive_part = [each.text for each in power] == ["+"]
        return max(value_of(base, known), 0) if is_positive_part else value_of(base, known) ** value_of(power, known)
    if node.kind == "frac":
        return value_of(node.parts[0], known) / value_of(node.parts[1], known)
    if node.kind == "brackets":
        return value_of(node.parts[0], known)
    return float(node.text) if node.kind == "number" else float((known | {"π": math.pi})[notation_of(node)])


def printed(add):
    """The right sides of the equations that `add` prints, by their left sides."""
    found = {}

    def note(_, formula):
        left, right = map(parse, formula.split(" = "))
        found.setdefault("".join(map(notation_of, left)), []).append(right)

    add(Equations(SimpleNamespace(equation=note, paragraph=lambda *_: None, heading=lambda *_: None)))
    return found


TWO_COVERS = ("covers = 1", "covers = 2")
PLASTIC = ("cover_emittance = 0.88", "cover_emittance = 0.5\ncover_infrared_transmittance = 0.4")
THREE_PANELS = [
    ("value = 1.0, half_width = 0.005 }\narea_b", "value = 3.3 }\narea_b"),
    ("tubes = 10", "tubes = 10\npanels = 3"),
]
CASES = {
    "the thesis": ("utfpr", [], {}),
    "a cold sky and a slanting sun": ("utfpr", [], {"sky_below_air_k": 12, "incidence_deg": 40}),
    "two covers": ("utfpr", [TWO_COVERS, ('"mcadams"  #', '"watmuff"  #')], {"sky_below_air_k": 8}),
    "a plastic cover": ("utfpr", [PLASTIC], {"sky_below_air_k": 10}),
    "three panels": ("utfpr", THREE_PANELS, {}),
    "turbulent tubes": ("utfpr", [], {"flow_kg_s": 0.6}),
    "optics": ("s-class", [], {"incidence_deg": 30}),
}


@pytest.mark.parametrize("key", ["empirical", "resistance"])
@pytest.mark.parametrize(("shipped", "changes", "conditions"), CASES.values(), ids=CASES)
def test_each_line_follows_from_its_equation(key, shipped, changes, conditions):
    result = heliobench.model(shipped_bench(shipped, *changes), **POINT | conditions, steps=True)
    lines = getattr(result, key)
    known = {step.symbol: step.value for step in lines["steps"]}
    equations = printed(partial(add_models, collector=result.described, keys=[key]))
    known["ξ"] = value_of(equations["ξ"][0], known)
    checked = {symbol for symbol in equations.keys() & known.keys() if symbol != "(τα)_b"}
    for symbol in checked:
        assert pytest.approx(known[symbol], rel=1e-6, abs=1e-6) in [
            value_of(each, known) for each in equations[symbol]
        ], symbol
    own = {"f_K", "U_tc", "U_tr"} if key == "empirical" else {"Ra", "Nu", "h_c", "h_r", "T_c", "q_s"}
    assert own | {"S", "h_w", "Re", "U_t", "U_b", "U_e", "F", "F′", "F_R", "T_p", "η"} <= checked
    assert (known["η"], known["U_t"]) == pytest.approx((lines["efficiency"].value, lines["u_top"].value))


def test_the_textbooks_examples_line_by_line():
    """Duffie and Beckman's examples 6.4.1 and 6.4.2. Their air's properties differ a little from ours."""
    changes = [("gap_mm = 29", "gap_mm = 25"), ("= 0.87", "= 0.95"), ("elevation_m = 920", "")]
    at = POINT | {"ambient_c": 10, "wind_m_s": 4.3 / 3.8, "plate_c": 100, "tilt_deg": 45}
    result = heliobench.model(shipped_bench("utfpr", *changes), **at, steps=True)
    klein, network = (
        {step.symbol: step.value for step in each["steps"]} for each in (result.empirical, result.resistance)
    )
    assert [klein[each] for each in ("h_w", "f_K", "C_K", "e_K")] == pytest.approx([10, 0.844, 466, 0.315], rel=2e-3)
    assert [network[each] for each in ("h_c", "h_r", "h_s", "U_t")] == pytest.approx([3.5, 8.04, 5.54, 6.62], rel=0.01)
    assert result.empirical["iteration"] == []


def test_each_pass_begins_where_the_last_one_ended():
    lines = heliobench.model("utfpr", **POINT, steps=True).resistance
    passes = lines["iteration"]
    assert [each.assumed_plate_c for each in passes] == [52, *(each.plate_c for each in passes[:-1])]
    for each in passes:
        assert each.plate_c == pytest.approx(42 + each.useful_w_m2 * (1 - each.f_r) / (each.f_r * each.u_loss))
    assert passes[-1].plate_c == pytest.approx(lines["plate_c"].value, abs=0.001)


def test_the_printed_optics_give_the_textbooks_transmittance():
    """Example 5.3.1: one cover of 2.3 mm at 60°."""
    equations = printed(
        partial(add_models, collector=heliobench.model("s-class", **POINT).described, keys=["empirical"])
    )
    known = {"θ": 60, "n_c": 1.526, "K_c": 32, "δ_c": 0.0023}
    known["θ_r"] = math.degrees(math.asin(value_of(equations["sinθ_r"][0], known)))
    known["τ_a"] = value_of(equations["τ_a"][0], known)
    both = [value_of(equations["τ_1"][0], known | {"r": value_of(each, known)}) for each in equations["r"]]
    assert (known["τ_a"], np.mean(both)) == pytest.approx((0.915, 0.768), abs=0.001)
    known = {"α_n": 1, "θ": 70}
    for symbol in ("z", "z_4", "α"):
        known[symbol] = value_of(equations[symbol][0], known)
    assert known["α"] == pytest.approx(optics.absorptance_ratio(70))


def test_the_printed_collector_equation_is_the_one_in_use():
    sheet = {"a1": 4, "a2": 0.02, "a3": 1.5, "a4": 0.4, "a6": 0.03, "a7": 0.05}
    with_all_terms = SimpleNamespace(has_terms=lambda _: True)
    (right,) = printed(partial(add_models, collector=with_all_terms, keys=["rated"]))["q"]
    known = {f"a_{key[1]}": value for key, value in sheet.items()} | {"Δ": 1, "T": 30, "w": -2, "L": -80}
    known |= {"η_0,b": 0.75, "K_b": 0.95, "K_d": 0.9, "G_b": 700, "G_d": 200, "G_T": 900}
    used = rating.power_w_m2(sheet | {"eta0_b": 0.75, "kd": 0.9}, 0.95, rating.Conditions(700, 200, 30, 1, -80))
    assert value_of(right, known) == pytest.approx(used)


def test_the_printed_sunlight_is_pvlibs():
    known = {"β": 30, "γ": 10, "θ_z": 40, "γ_s": 60, "G_bn": 700, "G_dh": 150, "G_on": 1367, "ρ_g": 0.2, "k_T": 0.6}
    known |= {"θ": pvlib.irradiance.aoi(30, 10, 40, 60), "G_h": 150 + 700 * math.cos(math.radians(40))}
    for sky in ("hay-davies", "isotropic"):
        equations = printed(partial(add_light_of_a_year, sky=SkyMethod(sky, False, None)))
        theirs = pvlib.irradiance.get_total_irradiance(
            30, 10, 40, 60, 700, known["G_h"], 150, 1367, albedo=0.2, model=sky.replace("-", "")
        )
        assert sum(value_of(equations[each][0], known) for each in ("G_b", "G_s", "G_g")) == pytest.approx(
            theirs["poa_global"]
        )
    equations = printed(partial(add_light_of_a_test, collector=heliobench.model("utfpr", **POINT).described))
    assert value_of(equations["cosθ"][0], known) == pytest.approx(math.cos(math.radians(known["θ"])))
    global_w_m2 = 0.6 * pvlib.irradiance.get_extra_radiation(93)
    assert value_of(equations["f_d"][0], known) == pytest.approx(
        pvlib.irradiance.erbs(global_w_m2, 0, 93)["dhi"] / global_w_m2
    )


@pytest.mark.parametrize("name", climate.DIFFUSE_CORRELATIONS)
def test_the_printed_diffuse_share_is_the_one_in_use(name):
    equations = printed(partial(add_light_of_a_year, sky=SkyMethod("isotropic", True, name)))["f_d"]
    for right, sunset_deg in ((equations[0], 75.0), (equations[-1], 100.0)):
        used = climate.DIFFUSE_CORRELATIONS[name](np.array(0.55), np.array(sunset_deg))
        assert value_of(right, {"K_T": 0.55, "ω_s": sunset_deg}) == pytest.approx(used)


def test_the_symbols_of_a_formula():
    formula = r"F′ = \frac{\dot{m} ΔT^2}{(τ α)_n cos θ} + log_10(Re) Δ_tol − Δ + \frac{d T_c2}{d t}"
    assert list(symbols_in(parse(formula))) == ["F′", "ṁ", "ΔT", "(τα)_n", "θ", "Re", "Δ_tol", "Δ", "T_c2", "t"]
    assert SYMBOL_MEANINGS["t"].meaning == "Elapsed time"


def test_each_source_that_a_sentence_cites_is_listed_and_the_reverse():
    files = [path for package in ("analysis", "daq") for path in (ROOT / package).rglob("*.py")]
    text = " ".join(path.read_text(encoding="utf-8") for path in files)
    assert {key for keys in re.findall(r"\{SOURCE:([^}]*)\}", text) for key in keys.split()} == WORKS.keys()


def two_tanks():
    return heliobench.compare_tests(
        saved(pd.concat([tank_day("1h"), tank_day("1h", 21)])), tank_bench(), out="out", full=True
    )


REPORTS = {
    "test": (lambda run: heliobench.analyze(run, out="out", full=True), ["Klein, S.", "Erbs, D.", "Gnielinski, V."]),
    "sizing": (lambda _: heliobench.size_system("belo-horizonte", people=4, out="out", full=True), ["Collares-P"]),
    "days": (
        lambda _: heliobench.compare_tests(
            saved(pd.concat([rated_day(20), rated_day(21)])),
            plain_bench(extra=RATING.format(0.72)),
            out="out",
            full=True,
        ),
        ["ISO 9806:2017"],
    ),
    "tanks": (lambda _: two_tanks(), ["Duffie, J."]),
}


@pytest.mark.parametrize("kind", REPORTS)
def test_a_full_report_explains_its_symbols_and_lists_its_sources(kind, calibrated_run):
    write, authors = REPORTS[kind]
    write(calibrated_run)
    page = unescape(Path("out/report.html").read_text(encoding="utf-8"))
    listed = "".join(pd.read_csv("out/tables/table-symbols.csv")["Symbol"])
    letters = set(re.findall(r"<mi>(\w)</mi>", page)) - {*"mijπ"}
    assert len(letters) > 8
    assert letters <= set(listed)
    sources = re.search(r'(?s)<ol class="sources">(.*?)</ol>', page)[1]
    assert all(author in sources for author in authors)
    cited = {
        int(number)
        for found in re.findall(r" \[(\d+(?:, \d+)*)\]", re.sub(r"(?s)<pre>.*?</pre>", "", page))
        for number in found.split(", ")
    }
    assert cited == set(range(1, sources.count("<li>") + 1))
