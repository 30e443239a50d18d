"""An instrument that is declared in one place reaches the bench file, the recorder, the emulator and the budget."""

import math
from pathlib import Path
from unittest.mock import patch

import pytest
from builders import edited
from stage import LOGGER, RUN

import heliobench
from daq.bench import parse_bench
from daq.bench.instrument_types import INSTRUMENT_TYPES, DataSheet, InstrumentType, declare, load, parse_instrument
from daq.bench.instruments import InstrumentSection
from daq.bench.uncertain_numbers import error_limit
from daq.drivers.text_port import TextPort
from daq.emulation.interface import Emulator
from daq.run.reader import read_run
from daq.sensors.default_uncertainty import channel_errors


class ToySection(InstrumentSection):
    counts_per_unit: int


class ToyDriver:
    """The toy answers "?" with a count in hexadecimal."""

    def __init__(self, settings, context):
        self.port, self.counts_per_unit = TextPort(settings, "\n"), settings.counts_per_unit
        self.close = self.port.close

    def identify(self):
        return self.port.query("WHO")

    def read(self):
        return [int(self.port.query("?"), 16) / self.counts_per_unit]


def toy_emulator(settings, context):
    return Emulator(
        lambda line: f"{round(context.read_first() * settings.counts_per_unit):X}" if line == "?" else "TOY 1"
    )


TOY = InstrumentType(
    key="toy",
    keys=ToySection,
    sensors=("serial",),
    driver=ToyDriver,
    emulator=toy_emulator,
    data_sheet=DataSheet("the toy's data sheet", lambda _: [error_limit("toy", percent=0.3)], includes_sensor=True),
    factory_settings={"baud": 2400},
)
BENCH = LOGGER + (
    'instruments.meter = { driver = "toy", resource = "COM7", counts_per_unit = 100 }\n'
    'channels.flow = { role = "flow", instrument = "meter", sensor = "serial", unit = "kg/h" }\n'
)


@pytest.fixture(autouse=True)
def toy():
    with patch.dict(INSTRUMENT_TYPES):
        yield declare(TOY)


def test_it_comes_through_to_a_recorded_run(run):
    """The emulated pump gives 0.02 kg/(s m²) to 2 m², which is 144 kg/h."""
    Path("bench.toml").write_text(BENCH)
    assert "meter: TOY 1" in run("check", "bench.toml", "--simulate").stdout
    assert run("record", "bench.toml", "--simulate", "--duration", "2min", "--out", RUN).exit_code == 0
    stored = read_run(RUN)
    assert (stored.instruments["meter"], stored.columns[2].unit) == ("TOY 1", "kg/h")
    assert stored.readings[:, 2] == pytest.approx([144] * 24, rel=0.02)
    assert heliobench.show(RUN).channels[2].mean == pytest.approx(0.04, rel=0.02)


def test_its_data_sheet_and_factory_settings_are_the_defaults():
    bench = parse_bench(BENCH, "bench")
    errors = channel_errors(bench, "flow")
    assert [term.standard(0.04) for term in errors.terms] == pytest.approx([0.003 * 0.04 / math.sqrt(3)])
    assert (errors.assumption, errors.warning) == ("the uncertainty comes from the toy's data sheet", None)
    assert bench.instruments["meter"].baud == 2400


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        (", counts_per_unit = 100", "", "instruments.meter.counts_per_unit is missing"),
        ("counts_per_unit", "count_per_unit", "Did you mean 'counts_per_unit'?"),
        ("timeout_s", "counts_per_unit", 'counts_per_unit means nothing to driver = "34970a"'),
        ('"toy"', '"toys"', "instruments.meter.driver: cannot be 'toys'. Did you mean 'toy'?"),
        ('driver = "toy", ', "", "instruments.meter.driver is missing"),
        ('sensor = "serial"', 'sensor = "frequency", pulses_per_litre = 1', 'driver = "toy" cannot read'),
    ],
)
def test_the_bench_file_checks_its_keys(refused, old, new, words):
    Path("bench.toml").write_text(edited(BENCH, (old, new)))
    assert words in refused("check", "bench.toml")


def test_every_declared_name_can_be_imported():
    for declared in INSTRUMENT_TYPES.values():
        sheet = [declared.data_sheet.errors] if declared.data_sheet else []
        assert all(callable(load(item)) for item in (declared.driver, declared.emulator, *sheet)), declared.key


@pytest.mark.parametrize(
    ("driver", "line"),
    [
        ("34970a", (57600, 8, "none", "xon/xoff")),
        ("smp", (19200, 8, "even", "none")),
        ("julabo", (4800, 7, "even", "rts/cts")),
        ("lauda", (9600, 8, "none", "none")),
    ],
)
def test_a_serial_line_starts_from_the_makers_settings(driver, line):
    settings = parse_instrument({"driver": driver, "resource": "COM1"})
    assert (settings.baud, settings.bits, settings.parity, settings.flow_control) == line
