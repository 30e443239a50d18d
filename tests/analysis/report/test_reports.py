import hashlib
import io
import json
import os
import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import plain_bench, saved, steady_table
from matplotlib.figure import Figure

import heliobench
from analysis.report.csv_tables import csv_blocks
from analysis.report.plotting import trace
from daq.bench import load_bench
from daq.emulation.rig import Rig, start_for


def test_the_demo_is_conclusive_and_its_interval_holds_the_emulators_truth(run):
    result = json.loads(run("demo", "--out", "demo", "--json").stdout)
    assert {verdict["result"] for verdict in result["verdicts"].values()} == {"agrees"}
    assert result["emulated"]
    assert "EMULATED DATA" in Path("demo/report.html").read_text(encoding="utf-8")

    bench = load_bench("calibrated")
    rig = Rig(bench, start_for(bench, 5400))
    times = heliobench.analyze("demo/run.sqlite").table.index
    truth = [[rig.truth(name, time.timestamp()) for name in ("flow", "t_out", "t_in", "g_t")] for time in times]
    useful = sum(flow * 4179 * (outlet - inlet) for flow, outlet, inlet, _ in truth)
    measured = result["efficiency"]["measured"]
    assert measured["value"] == pytest.approx(useful / (2 * sum(row[3] for row in truth)), abs=measured["U"])


def test_the_original_bench_is_inconclusive_because_of_its_thermocouples(run, shared):
    recorded = run("record", shared / "benches/utfpr.toml", "--simulate", "--duration", "90min", "--out", "run.sqlite")
    assert "1080 of 1080 scans" in recorded.stderr
    verdicts = json.loads(run("analyze", "run.sqlite", "--json").stdout)["verdicts"]
    causes = {"inlet thermocouple (t_in)", "outlet thermocouple (t_out)"}
    assert [(v["result"], set(v["improve"])) for v in verdicts.values()] == [("inconclusive", causes)] * 2
    verdict_section = Path("run-report/report.html").read_text(encoding="utf-8").split("<hr>")[0]
    assert all(cause in verdict_section for cause in causes)


def test_the_report_stands_alone_and_keeps_text_as_text(browser):
    name = "<script>document.title='x'</script>"
    bench = plain_bench(("[collector]\n", f'[collector]\nname = "{name}"\n'), ("g = {", '"$_{<b>$" = { column = "g",'))
    heliobench.analyze(saved(steady_table()), bench, out="out")
    page, requests = browser.new_page(), []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(Path("out/report.html").resolve().as_uri())
    assert len([url for url in requests if not url.startswith("data:")]) == 1
    assert page.locator("script, b").count() == 0
    assert "<script>" in page.inner_text("body")
    assert page.inner_text("h2 >> nth=0") == "Results"
    assert "(64.0 ± 1.6) %" in page.inner_text(".headline")
    assert (
        page.evaluate("[...document.images].filter(image => image.naturalWidth > 0).length")
        == page.locator("figure").count()
        > 0
    )


def test_the_report_says_how_to_reproduce_it(run, calibrated_run):
    first = heliobench.analyze(calibrated_run, out="out", tolerance_pct=4)
    html = Path("out/report.html").read_text(encoding="utf-8")
    assert hashlib.sha256(calibrated_run.read_bytes()).hexdigest() in html
    Path("bench.toml").write_text(first.provenance.bench_file, encoding="utf-8")
    words = shlex.split(re.search("<pre>heliobench (analyze .*?)</pre>", html)[1])
    again = json.loads(run(*(calibrated_run if w == "DATA" else w for w in words), "--no-report", "--json").stdout)
    assert again["verdicts"] == json.loads(heliobench.to_json(first))["verdicts"]


def test_the_command_to_reproduce_it_has_the_options_that_the_data_was_read_with(run):
    table = steady_table(start="2025-03-20 14:30", t_out=[38.0] * 30 + [-1.0] + [39.0] * 29)
    data, column = saved(table.rename_axis("hora $(x) y")), "hora $(x) y"
    options = {"timezone": "UTC", "missing": [-1], "time_column": column, "converted": False}
    heliobench.analyze(data, plain_bench(), out="out", import_options=options)
    html = Path("out/report.html").read_text(encoding="utf-8")
    command = re.search("<pre>heliobench (analyze .*?)</pre>", html)[1]
    assert "$" not in command
    assert f"<dt>TIME_COLUMN</dt><dd>{column}</dd>" in html
    words = (word.replace("DATA", data).replace("TIME_COLUMN", column) for word in shlex.split(command))
    again = json.loads(run(*words, "--no-report", "--json").stdout)
    assert again["samples"] == 59
    assert again["efficiency"]["measured"]["value"] == pytest.approx(0.08 * (30 * 8 + 29 * 9) / 59)


def test_an_earlier_results_files_are_named_and_kept(run):
    words = ("analyze", saved(steady_table()), "--bench", plain_bench(), "--out", "out", "--no-report")
    assert "earlier" not in run(*words).stderr
    Path("out/report.pdf").write_bytes(b"signed")
    os.utime("out/report.pdf", (0, 86400))
    assert "earlier result: report.pdf." in run(*words).stderr
    assert Path("out/report.pdf").read_bytes() == b"signed"


def test_a_window_of_days_is_drawn_against_dates():
    heliobench.analyze(saved(steady_table(step="1h")), plain_bench(), start="2025-03-20", out="out")
    for name in ("temperatures", "irradiance", "flow", "efficiency"):
        drawn = Path(f"out/figures/{name}.svg").read_text(encoding="utf-8")
        assert ("<!-- 2025-03-22 -->" in drawn, "Minutes" in drawn) == (True, False)


def test_a_constant_flow_is_drawn_without_its_rounding_errors():
    heliobench.analyze(saved(steady_table()), plain_bench(), out="out")
    ticks = re.findall(r"<!-- (−?[\d.]+(?:e.*?)?) -->", Path("out/figures/flow.svg").read_text(encoding="utf-8"))
    assert ("2.4" in ticks or "2.40" in ticks, max(map(len, ticks)) < 7) == (True, True)


def test_bad_input_to_analyze(refused):
    data, bench = saved(steady_table()), plain_bench()
    assert "--bench" in refused("analyze", data)
    assert "The data runs from" in refused("analyze", data, "--bench", bench, "--from", "15:00", "--to", "16:00")
    assert "Swap the two" in refused("analyze", data, "--bench", bench, "--from", "12:00", "--to", "11:40")
    assert "not a time" in refused("analyze", data, "--bench", bench, "--from", "noon")
    assert "'column'" in refused("analyze", saved(steady_table().drop(columns="g")), "--bench", bench)
    assert "0 have sun" in refused("analyze", saved(steady_table(g=0)), "--bench", bench)
    assert "no sun" in refused("analyze", "data.csv", "--bench", bench, "--from", "11:30")
    data = saved(steady_table())
    assert 'role = "outlet"' in refused("analyze", data, "--bench", plain_bench(('"outlet"', '"other"')))
    assert "unit" in refused("analyze", data, "--bench", plain_bench(('unit = "L/min", ', "")))
    by_eye = plain_bench(('unit = "L/min"', 'sensor = "manual"'))
    assert "--flow-readings" in refused("analyze", data, "--bench", by_eye)
    Path("meter.csv").write_text("time,volume_l\n11:30,100\n11:40,124\n11:50,48\n")
    assert "11:50:00" in refused("analyze", data, "--bench", by_eye, "--flow-readings", "meter.csv")


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize("rows", [0, 2, 7])
def test_a_table_reads_back_to_eight_digits(rows, timed, monkeypatch):
    monkeypatch.setattr("analysis.report.csv_tables._BLOCK", 2)
    numbers = [1 / 3, np.nan, -2e-5 / 3, 1e-12, 0, 123456.789012, -999.999999999]
    table = pd.DataFrame({"q (W/m²)": numbers, "n": 12})[:rows]
    if timed:
        table.index = pd.date_range("2025-03-20 11:30", periods=rows, freq="1500ms", tz="America/Sao_Paulo")
    read = pd.read_csv(io.BytesIO(b"".join(csv_blocks(table))))
    assert list(read) == ["time"] * timed + list(table)
    np.testing.assert_allclose(read["q (W/m²)"].astype(float), [float(f"{n:.8g}") for n in numbers[:rows]], 1e-11)
    assert not timed or list(read["time"]) == [time.isoformat(timespec="milliseconds") for time in table.index]


def test_a_spike_between_two_gaps_is_drawn():
    x = np.concatenate([np.arange(50_000.0), [60_000], np.arange(70_000.0, 120_000)])
    y = np.where(x == 60_000, 9.0, 1.0)
    axes = Figure().subplots()
    trace(axes, x, y, 1)
    line, dots = axes.lines
    assert len(line.get_xdata()) < 5000
    assert ([60_000, 9] in dots.get_xydata().tolist(), dots.get_marker()) == (True, "o")
