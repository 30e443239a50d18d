import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from builders import plain_bench, saved, shipped_bench, steady_table

import heliobench
from heliobench.api.files import import_files


def test_an_export_is_in_physical_units_with_empty_cells_for_missing_readings():
    table = steady_table(rows=2, t_out=[38, 9.9e37])
    heliobench.export(saved(table), "out.csv", plain_bench())
    exported = pd.read_csv("out.csv", keep_default_na=False, dtype=str)
    assert list(exported) == ["time", "t_in", "t_out", "t_amb", "g", "flow"]
    assert pd.Timestamp(exported["time"][0]) == pd.Timestamp("2025-03-20T14:30Z")
    assert exported.iloc[1, 1:].tolist() == ["30", "", "24", "1000", "0.04"]


@pytest.mark.parametrize("raw", [True, False])
def test_an_export_reads_back_to_the_same_result(calibrated_run, raw):
    heliobench.export(calibrated_run, "out.csv", raw=raw)
    again, first = heliobench.analyze("out.csv", "calibrated"), heliobench.analyze(calibrated_run)
    for key, quantity in first.efficiency.items():
        assert (again.efficiency[key].value, again.efficiency[key].U) == pytest.approx((quantity.value, quantity.U))
    assert again.emulated


@pytest.mark.parametrize("raw", [True, False])
def test_an_export_of_a_table_in_kelvin_is_not_converted_twice(shared, raw):
    bench = shared / "benches/graz.toml"
    heliobench.export(shared / "data/graz/2017-05-01_02.csv", "out.csv", bench, raw=raw)
    result = heliobench.analyze("out.csv", bench, start="2017-05-02T11:01", end="2017-05-02T12:00")
    assert result.mean["useful_power_w"].value == pytest.approx(256_780, rel=0.002)


def test_a_corrected_bench_file_reanalyses_an_old_run(calibrated_run):
    first = heliobench.analyze(calibrated_run).efficiency["measured"].value
    corrected = shipped_bench("calibrated", ("= 8.5 ", "= 9.35 "))
    assert heliobench.analyze(calibrated_run, corrected).efficiency["measured"].value == pytest.approx(1.1 * first)


def test_a_name_never_becomes_a_formula():
    heliobench.export(saved(steady_table(rows=2, **{"=1+1": 5})), "out.xlsx", raw=True)
    title = openpyxl.load_workbook("out.xlsx").active["G1"]
    assert title.data_type == "s"
    assert title.value.endswith("=1+1")


def test_show_needs_no_bench_file(run):
    table = steady_table(rows=10)
    shown = json.loads(run("show", saved(table.drop(table.index[3:6])), "--json").stdout)
    assert (shown["samples"], shown["start"], shown["gaps"][0]["missing"]) == (7, "2025-03-20T11:30:00", 3)
    assert [channel["name"] for channel in shown["channels"]] == list(table)


CORRECTED = (
    'role = "outlet",',
    'role = "outlet", correction = { coefficients = [1.0], range = [0, 99], date = 2025-01-01 },',
)
IN_KG_S = ('"L/min"', '"kg/s"')


def means(data, bench, **options):
    return [channel.mean for channel in heliobench.show(data, bench, import_options=options).channels]


@pytest.mark.parametrize(("out", "comma"), [("out.csv", False), ("out.csv", True), ("out.xlsx", False)])
@pytest.mark.parametrize("raw", [True, False])
def test_no_chain_of_exports_and_imports_converts_twice_or_loses_the_emulated_mark(out, comma, raw):
    bench = plain_bench(CORRECTED, extra='[import]\ndecimal = "comma"\nconverted = false\n')
    heliobench.export(saved(steady_table(emulated=1)), out, bench, raw=raw, decimal_comma=comma)
    import_files(out, "bare.sqlite")
    import_files(out, "benched.sqlite", bench)
    heliobench.export("bare.sqlite", "bare.csv", raw=True)
    heliobench.export("benched.sqlite", "benched.xlsx", raw=True)
    for data in (out, "bare.sqlite", "benched.sqlite", "bare.csv", "benched.xlsx"):
        assert means(data, bench) == pytest.approx([30, 39, 24, 1000, 0.04]), data
        shown = heliobench.show(data, bench)
        assert (shown.emulated, shown.start) == (True, pd.Timestamp("2025-03-20T14:30Z"))


def test_an_export_is_known_after_a_spreadsheet_has_saved_it(refused):
    bench = plain_bench(CORRECTED)
    for out in ("out.csv", "out.xlsx"):
        heliobench.export(saved(steady_table()), out, bench)
    table = pd.read_csv("out.csv")
    table.to_excel("resaved.xlsx", index=False)
    table.assign(extra=1).iloc[:, ::-1].to_csv("resaved.csv", index=False, sep=";", decimal=",")
    pd.read_excel("out.xlsx", engine="openpyxl").to_csv("sheet.csv", index=False, date_format="%d/%m/%Y %H:%M")
    for data in ("resaved.xlsx", "resaved.csv", "sheet.csv"):
        assert means(data, bench) == pytest.approx([30, 39, 24, 1000, 0.04]), data
    table.assign(time=table["time"].str[:19]).to_csv("retimed.csv", index=False)
    assert "--converted" in refused("show", "retimed.csv", "--bench", bench)
    assert means("retimed.csv", bench, converted=True) == pytest.approx([30, 39, 24, 1000, 0.04])


def test_a_table_that_only_looks_like_an_export_is_not_misread(refused):
    table = steady_table()
    table.to_csv("data.csv", date_format="%Y-%m-%dT%H:%M:%S.000-03:00")
    assert "--not-converted" in refused("show", "data.csv", "--bench", plain_bench())
    assert means("data.csv", "bench.toml", converted=False)[-1] == pytest.approx(0.04)
    # Only a correction would tell these apart, and no size of number shows one.
    bench = plain_bench(CORRECTED, IN_KG_S)
    assert "--not-converted" in refused("show", saved(steady_table(flow=0.04)), "--bench", bench)
    import_files("data.csv", "run.sqlite", bench, import_options={"converted": False})
    assert means("run.sqlite", None)[1] == pytest.approx(39)


@pytest.mark.parametrize("raw", [True, False])
def test_probes_that_the_bench_file_exchanges_are_not_exchanged_again(raw):
    bench = plain_bench(('"inlet",', '"inlet", column = "t_out",'), ('"outlet",', '"outlet", column = "t_in",'))
    heliobench.export(saved(steady_table(t_in=38, t_out=30)), "out.csv", bench, raw=raw)
    assert means("out.csv", bench)[:2] == [30, 38]


def test_a_spreadsheet_gets_dates_numbers_and_harmless_text(run):
    data = saved(steady_table(rows=2, **{"ação;=1": 0.5, "notes": "=cmd()"}))
    run("export", data, "--raw", "--out", "out.xlsx")
    readings, about = openpyxl.load_workbook("out.xlsx").worksheets
    assert (readings["A2"].value, readings["F2"].value) == (datetime(2025, 3, 20, 11, 30), 2.4)
    assert [cell.data_type for row in about for cell in row if "cmd" in str(cell.value)] == ["s"]
    run("export", data, "--raw", "--decimal-comma", "--out", "out.csv")
    header, first, _ = Path("out.csv").read_text(encoding="utf-8").splitlines()
    assert (header[0], header[-10:], first[-13:]) == ("\ufeff", ';"ação;=1"', ";1000;2,4;0,5")
