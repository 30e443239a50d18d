import math
from pathlib import Path

import pytest
from builders import PLAIN_BENCH, plain_bench, shipped_bench

from daq.bench import load_bench, shipped_benches
from daq.sensors.default_uncertainty import channel_errors


@pytest.mark.parametrize("name", shipped_benches())
def test_init_writes_a_file_that_loads(run, name):
    assert run("init", name).exit_code == 0
    assert load_bench("bench.toml").collector == load_bench(name).collector


def test_the_reference_benches_load_as_they_are(shared):
    assert load_bench(shared / "benches/graz.toml").collector.rating.a1.value == 2.067
    assert len(load_bench(shared / "benches/utfpr.toml").with_role("plate")) == 4


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_as_windows_saves_it(encoding):
    Path("bench.toml").write_text(PLAIN_BENCH.replace("ideal", "água"), encoding=encoding, newline="\r\n")
    assert load_bench("bench.toml").fluid.name == "água"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("tilt_deg", "tilt", "Did you mean 'tilt_deg'?"),
        ("[channels]", "[chanels]", "Did you mean 'channels'?"),
        ("tilt_deg = 20", "", "collector.tilt_deg is missing"),
        ("0.88", "0,88", "decimal comma"),
        ("0.88", '"0.88"', "no quotes"),
        ("0.88", '"0,88"', "decimal comma"),
        ("[fluid]", '[import]\nstart = "03/04/2025"\n[fluid]', "read in one way"),
        ("0.88", "88", "from 0.01 to 1"),
        ("0.88", "nan", "finite"),
        ("format = 1", "format = 2", "Upgrade"),
        ("Sao_Paulo", "Sao Paulo", "America/Sao_Paulo"),
        ('"inlet"', '"inlett"', "Did you mean 'inlet'?"),
        ("address = 102", "address = 101", "t_in and t_out have the same address"),
        ("[instruments.logger]", "[instruments.loger]", "Did you mean 'loger'?"),
        (', type = "K"', "", "lacks type"),
        ("tube_spacing_mm = 95", "tube_spacing_mm = 9", "exceeds tube_spacing_mm"),
        ("half_width_pct = 2.0", "expanded_pct = 2.0", "'expanded' and 'k'"),
        ("half_width_pct = 2.0", "half_width_pct = 2.0, standard = 1", "Keep one"),
        ('name = "water"', 'name = "oil"', "needs the tables"),
    ],
)
def test_a_mistake_is_named_with_its_cure(refused, old, new, words):
    assert words in refused("check", shipped_bench("utfpr", (old, new)), "--simulate")


@pytest.mark.parametrize(
    ("entry", "standard"),
    [
        ("half_width = 0.6", 0.6 / math.sqrt(3)),
        ('half_width = 0.6, distribution = "triangular"', 0.6 / math.sqrt(6)),
        ('half_width = 0.6, distribution = "arcsine"', 0.6 / math.sqrt(2)),
        ("expanded = 0.6, k = 2", 0.3),
        ("standard_pct = 2", 1.0),
    ],
)
def test_entries_become_standard_uncertainties(entry, standard):
    (term,) = channel_errors(load_bench(plain_bench(("standard = 0.03", entry))), "t_in").terms
    assert term.standard(50.0) == pytest.approx(standard)
