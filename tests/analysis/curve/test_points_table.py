"""Tables of test points as people type them."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench
from CoolProp.CoolProp import PropsSI

import heliobench

INLET_C, SUN_W_M2 = np.repeat([25.0, 40, 55, 70], 3), np.tile([820.0, 930, 1010], 4)
POWER_W = 0.5 * (0.7 * SUN_W_M2 - 5 * (INLET_C - 27))  # F_R(τα) is 0.7 and F_R·U_L is 5, on 0.5 m²
RISE_K = POWER_W / (0.02 * PropsSI("C", "T", INLET_C + 275, "P", 101325, "Water"))
LITRES_A_MINUTE = 1200 / PropsSI("D", "T", INLET_C + 273.15, "P", 101325, "Water")
COLUMNS = [INLET_C, INLET_C + RISE_K, 27, SUN_W_M2]


def written(titles, columns, above=""):
    table = pd.DataFrame(dict(enumerate(columns)))
    Path("points.csv").write_text(above + titles + "\n" + table.to_csv(index=False, header=False), encoding="utf-8")
    return "points.csv"


def assert_the_line(result):
    assert result.points == 12
    assert [each.value for each in result.inlet_line.values()] == pytest.approx([0.7, 5], rel=2e-3)


@pytest.mark.parametrize(
    ("titles", "columns"),
    [
        ("inlet_c,outlet_c,ambient_c,irradiance_w_m2,flow_kg_s", [*COLUMNS, 0.02]),
        ("Ti,To,Ta,G,m (kg/h)", [*COLUMNS, 72]),
        ("Te,Ts,Tamb,I,Q (L/min)", [*COLUMNS, LITRES_A_MINUTE]),
        ("t_in,t_e,t_a,G,Qu", [*COLUMNS, POWER_W]),
        ("Tfi,ΔT,Ta,Gt,q (W/m²)", [INLET_C, RISE_K, 27, SUN_W_M2, POWER_W / 0.5]),
        ("# Tin\tTout\tTamb\tG\tm\n# °C\t°C\t°C\tW/m2\tkg/min", [*COLUMNS, 1.2]),
        ("T Eintritt,T Austritt,Umgebung,E [W/m²],Leistung [kW]", [*COLUMNS, POWER_W / 1e3]),
        ("Entrada,Salida,Aire,Radiación media,Caudal (gpm)", [*COLUMNS, LITRES_A_MINUTE / 3.785412]),
        (
            "Ti (°F),To (K),Ta_F,G (kW/m2),Efficiency",
            [INLET_C * 1.8 + 32, INLET_C + RISE_K + 273.15, 80.6, SUN_W_M2 / 1e3, POWER_W / 0.5 / SUN_W_M2],
        ),
        ("Ti,To,Ta,G,m (kg/h),Tm-Ta", [*COLUMNS, 72, INLET_C + RISE_K / 2 - 27]),
        ("Ti,To,Ta,G,m (kg/h),ΔT", [*COLUMNS, 72, INLET_C + RISE_K / 2 - 27]),
        ("Ti,To,Ta,G,m (kg/h),To - Ti,(T_i-T_a)/G", [*COLUMNS, 72, RISE_K, (INLET_C - 27) / SUN_W_M2]),
        ("Ti,ΔT (To-Ti),Ta,G,m kg/h avg", [INLET_C, RISE_K, 27, SUN_W_M2, 72]),
        ("Ti-Ta,To,Ta,G,Qu", [INLET_C - 27, *COLUMNS[1:], POWER_W]),
        ("Ti,Ta,G,Qu,m (kg/h)", [INLET_C, 27, SUN_W_M2, POWER_W, 72]),
        ("Ti,Ta,G,eta (%)", [INLET_C, 27, SUN_W_M2, POWER_W / 0.5 / SUN_W_M2]),
        ("(Ti-Ta)/G,eta", [(INLET_C - 27) / SUN_W_M2, POWER_W / 0.5 / SUN_W_M2]),
        ("Ti-Ta,G,eta", [INLET_C - 27, SUN_W_M2, POWER_W / 0.5 / SUN_W_M2]),
        ("T-in,T-out,T-amb,G,Q", [*COLUMNS, POWER_W]),
        ("Hora,Ti,To,Ta,G,vazao_g_s", [[f"{hour}:10" for hour in range(6, 18)], *COLUMNS, 20]),
    ],
)
def test_titles_and_units(titles, columns):
    assert_the_line(heliobench.curve(written(titles, columns), area_m2=0.5))


def test_the_flow_is_of_the_bench_files_fluid():
    columns = [INLET_C, INLET_C + POWER_W / (0.02 * 4000), 27, SUN_W_M2, 1.2]
    bench = plain_bench(("area_m2 = 2.0", "area_m2 = 0.5"))
    assert_the_line(heliobench.curve(written("Ti,To,Ta,G,V (L/min)", columns), bench))


@pytest.mark.parametrize(
    ("titles", "cause"),
    [
        ("Ti,To,n,G,eta", "no column for the air temperature"),
        ("Ti,To,Ta,n,eta", "no column for the irradiance"),
        ("Ti,To,Ta,G,n", "no column for a result"),
        ("Ti,To,Ta,G,Q", "'Q' can be a power or a flow"),
        ("x,To,Ta,G,eta", "no column for the inlet"),
        ("Ti,To,Ta,G,flow", "'flow' states no unit"),
        ("Ti,To,Ta,G (klux),eta", "is in 'klux'"),
        ("Ti,To,Ta,G,Power (Btu/h)", "is in 'Btu/h'"),
    ],
)
def test_a_refusal_names_what_is_missing(refused, titles, cause):
    assert cause in refused("curve", written(titles, [*COLUMNS, 0.6]), "--area", 0.5)


EFFICIENCY = POWER_W / 0.5 / SUN_W_M2
SCATTERED = EFFICIENCY + np.random.default_rng(0).normal(0, 0.004, 12)


@pytest.mark.parametrize("title", ["(Tm-Ta)/G", "T*m", "ΔT/G (m²K/W)", "Temperatura reduzida"])
def test_reduced_temperatures_alone_give_a_line_and_no_made_up_conditions(run, title):
    reduced = (INLET_C - 25) / SUN_W_M2
    result = heliobench.curve(written(f"{title},eta", [reduced, SCATTERED]), out="out", full=True)
    slope, intercept = np.polyfit(reduced, SCATTERED, 1)
    for line in (result.line, result.parameters):
        assert [line["eta0"].value, line["a1"].value] == pytest.approx([intercept, -slope])
    assert result.undetermined == ["a2"]
    assert result.table[["inlet_c", "outlet_c", "ambient_c", "irradiance_w_m2"]].isna().all(axis=None)
    assert (result.levels, result.lacks, result.inlet_line) == ([], [], {})
    assert "The straight line through the points" in run("curve", "points.csv", "--no-report").stdout


def test_the_inlet_alone_gives_its_line_and_a_curve_whose_interval_allows_for_the_flow():
    """The true flow is twice the usual one, which is assumed."""
    whole = heliobench.curve(written("Ti,To,Ta,G,eta", [*COLUMNS, SCATTERED]))
    alone = heliobench.curve(written("Ti,Ta,G,eta", [INLET_C, 27, SUN_W_M2, SCATTERED]), plain_bench())
    slope, intercept = np.polyfit((INLET_C - 27) / SUN_W_M2, SCATTERED, 1)
    assert [each.value for each in alone.inlet_line.values()] == pytest.approx([intercept, -slope])
    assert 0.005 < alone.line["eta0"].value - whole.line["eta0"].value < alone.line["eta0"].U
    assert "points_on_the_inlet" in [each.code for each in alone.warnings]
    assert alone.table["outlet_c"].isna().all()
    assert not alone.verdicts


def test_the_inlet_and_the_flow_give_the_mean_temperature():
    whole = heliobench.curve(written("Ti,To,Ta,G,eta", [*COLUMNS, EFFICIENCY]))
    by_flow = heliobench.curve(written("Ti,m (kg/s),Ta,G,eta", [INLET_C, 0.02, 27, SUN_W_M2, EFFICIENCY]), area_m2=0.5)
    assert by_flow.line["eta0"].value == pytest.approx(whole.line["eta0"].value, abs=1e-4)


@pytest.mark.parametrize("label", ["Média", "Desvio padrão", "Total", ""])
def test_a_row_of_means_is_no_point(label):
    columns = [np.arange(1, 13), *np.broadcast_arrays(*COLUMNS, EFFICIENCY)]
    means = ",".join([label, *(f"{np.mean(column):.4f}" for column in columns[1:])])
    path = Path(written("Ponto,Ti,To,Ta,G,eta", columns))
    path.write_text(path.read_text(encoding="utf-8") + means + "\n", encoding="utf-8")
    assert_the_line(result := heliobench.curve(path))
    assert any("means or totals" in each and "line 14" in each for each in result.warnings)


@pytest.mark.parametrize("levels", [("Fria", "Média", "Quente", "Total"), ("Mínima", "Média", "Alta", "Máxima")])
def test_a_level_that_is_called_media_is_no_mean(levels):
    path = Path(written("Nível,Ti,To,Ta,G,eta", [np.repeat(levels, 3), *COLUMNS, EFFICIENCY]))
    path.write_text(path.read_text(encoding="utf-8") + "Desvio,17,17,0,80,0.1\n", encoding="utf-8")
    assert_the_line(heliobench.curve(path))


def test_the_means_of_each_level_are_no_points():
    table = pd.DataFrame(dict(zip(["Ti", "To", "Ta", "G", "eta"], [*COLUMNS, EFFICIENCY], strict=True)))
    pd.concat([part for _, level in table.groupby("Ti") for part in (level, level.mean().to_frame().T)]).to_csv(
        "points.csv", index=False, float_format="%.5f"
    )
    assert_the_line(heliobench.curve("points.csv"))


@pytest.mark.parametrize(
    ("place", "typed", "what"),
    [(4, 93, "an irradiance"), (3, 270, "an air temperature"), (5, 6.1, "an efficiency"), (1, 5500, "a fluid")],
)
def test_an_impossible_cell_is_named_and_can_be_left_out(refused, place, typed, what):
    columns = [np.arange(11.0, 23), *map(np.array, np.broadcast_arrays(*COLUMNS, EFFICIENCY))]
    columns[place][7] = typed
    path = written("Ponto,Ti,To,Ta,G,eta", columns)
    assert f"Point 18 of points.csv, on line 9, has {what}" in (message := refused("curve", path))
    assert "--leave-out p18" in message
    result = heliobench.curve(path, leave_out=["p18"])
    assert [each.value for each in result.inlet_line.values()] == pytest.approx([0.7, 5], rel=2e-3)
    assert list(result.table["point"]) == [*range(11, 18), *range(19, 23)]


def test_titles_that_say_too_little_are_asked_about(refused):
    path = written("N,T1,T2,T3,X,n", [np.arange(1, 13), *COLUMNS, 72])
    assert "--column ambient=TITLE" in refused("curve", path, "--area", 0.5)
    pairs = ["inlet=T1", "outlet=T2", "ambient=T3", "irradiance=X"]
    words = [word for pair in pairs for word in ("--column", pair)]
    assert "'n' states no unit" in refused("curve", path, "--area", 0.5, *words, "--column", "flow=n")
    assert "Did you mean 'efficiency'?" in refused("curve", path, *words, "--column", "eficiency=n")
    assert_the_line(heliobench.curve(path, area_m2=0.5, import_options={"column": [*pairs, "flow=n (kg/h)"]}))


def test_a_table_on_each_sheet(refused):
    table = pd.DataFrame(dict(zip(["Ti", "To", "Ta", "G", "eta"], [*COLUMNS, EFFICIENCY], strict=True)))
    with pd.ExcelWriter("book.xlsx") as book:
        table[:6].to_excel(book, sheet_name="cold", index=False)
        table[6:].to_excel(book, sheet_name="hot", index=False)
        pd.Series({"area": 0.5, "cp": 4180, "tilt": 25}).to_excel(book, sheet_name="constants")
    assert "several sheets: cold, hot." in refused("curve", "book.xlsx")
    assert_the_line(heliobench.curve("book.xlsx", import_options={"sheet": "all"}))
    with pd.ExcelWriter("two.xlsx") as book:
        for name, factor in (("A", 1), ("B", 0.9)):
            table.assign(eta=factor * SCATTERED).to_excel(book, sheet_name=name, index=False)
    (difference,) = heliobench.compare_tests(["two.xlsx"]).differences
    assert (difference.reference, difference.test) == ("A", "B")
    assert difference.relative.value == pytest.approx(-0.1, abs=1e-3)
