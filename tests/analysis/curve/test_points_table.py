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
        ("Ti-Ta,To,Ta,G,eta", "no column for the inlet"),
        ("Ti,To,Ta,G,flow", "'flow' states no unit"),
        ("Ti,To,Ta,G (klux),eta", "is in 'klux'"),
        ("Ti,To,Ta,G,Power (Btu/h)", "is in 'Btu/h'"),
    ],
)
def test_a_refusal_names_what_is_missing(refused, titles, cause):
    assert cause in refused("curve", written(titles, [*COLUMNS, 0.6]), "--area", 0.5)
