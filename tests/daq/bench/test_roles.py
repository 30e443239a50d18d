"""A channel role that is declared in one place reaches every command."""

import math
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pandas as pd
import pytest
from builders import analyze_table, plain_bench, saved, steady_table
from stage import with_channel

import heliobench
from analysis.monitoring.live_run import live_run_of
from analysis.monitoring.plots import plots_of
from daq.bench.roles import ROLES, ChannelRole, ErrorLimit, PlausibleRange, declare
from daq.common.units import UNITS
from heliobench.api.files import read

TOY = ChannelRole(
    key="toy",
    title="loop pressure",
    unit="kPa",
    plausible=PlausibleRange(100, 500),
    default_uncertainty=ErrorLimit(6.0),
    column_words=r"pressure|pressao",
    mean_key="toy_kpa",
)
CHANNEL = 'p = { role = "toy", sensor = "serial", unit = "kPa" }\n'


@pytest.fixture(autouse=True)
def toy():
    with patch.dict(ROLES), patch.dict(UNITS):
        yield declare(TOY)


def test_it_comes_through_to_an_export():
    """A transmitter of 1 to 5 V for 0 to 800 kPa. The emulated rig holds it at 300, the middle of its range."""
    transmitter = 'address = 105, sensor = "voltage", signal_v = [1, 5], span = [0, 800], uncertainty = []'
    Path("bench.toml").write_text(with_channel(transmitter, "toy"))
    heliobench.record("bench.toml", "run.sqlite", duration="1min", simulate=True)
    assert pd.read_csv(heliobench.export("run.sqlite", "run.csv"))["x"].mean() == pytest.approx(300, abs=0.05)
    assert pd.read_csv(heliobench.export("run.sqlite", "raw.csv", raw=True))["x (V)"].mean() == pytest.approx(2.5, 1e-3)
    about = pd.read_excel(heliobench.export("run.sqlite", "run.xlsx"), "about", header=None)
    assert ["x", "toy", "kPa"] in about.to_numpy().tolist()


def test_its_mean_has_its_default_uncertainty_and_the_report_its_title():
    mean = analyze_table(steady_table(p=250.0), plain_bench(extra=CHANNEL), out="out").mean["toy_kpa"]
    assert (mean.value, mean.u) == pytest.approx((250, 6 / math.sqrt(3)))
    assert ">loop pressure<" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(("reading", "warnings"), [(250, 0), (2.5, 1), (250e3, 1)])
def test_a_reading_outside_its_range_is_warned_of(reading, warnings):
    summary = heliobench.show(saved(steady_table(p=reading)), plain_bench(extra=CHANNEL))
    assert sum("kPa, which cannot be right" in warning for warning in summary.warnings) == warnings


def test_a_draft_recognises_its_column():
    draft = heliobench.init(data=saved(steady_table(**{"Pressão do circuito": 250.0}))).read_text(encoding="utf-8")
    assert 'role = "toy", column = "Pressão do circuito", unit = "kPa"' in draft
    assert "exclude, other, toy." in draft


def test_it_has_a_plot_in_the_live_view():
    plots = plots_of(live_run_of(*read(saved(steady_table(p=250.0)), plain_bench(extra=CHANNEL))))
    assert (plots[-1].title, plots[-1].unit, plots[-1].lines[0].values[0]) == ("Loop pressure", "kPa", 250)


def test_the_bench_file_checks_it(refused):
    assert "Did you mean 'toy'?" in refused("check", plain_bench(extra=CHANNEL.replace("toy", "toys")))
    thermometer = CHANNEL.replace('"serial"', '"rtd"')
    assert "a rtd sensor cannot have the role 'toy'" in refused("check", plain_bench(extra=thermometer))


def test_a_slip_in_a_declaration_is_named():
    with pytest.raises(ValueError, match="'toy' is declared twice"):
        declare(replace(TOY))
    with pytest.raises(ValueError, match="Readings in K are converted to C"):
        declare(replace(TOY, key="sky", unit="K"))
