"""Each sensor and instrument, through its driver and its wire protocol."""

import json
import math
import os
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from builders import edited, shipped_bench
from stage import METER, RUN, kinds, needs_posix, staging, with_channel

import heliobench
from daq.bench import load_bench, parse_bench, shipped_benches
from daq.bench.instrument_types import parse_instrument
from daq.common.clock import EmulatedClock
from daq.data.converted import convert_readings
from daq.drivers.interface import DriverContext, open_driver
from daq.drivers.link_errors import BadReply
from daq.drivers.serial_meter import parse_reading
from daq.emulation.modbus import ModbusLine
from daq.emulation.rig import Rig, start_for
from daq.emulation.serve_bench import pointing_at
from daq.emulation.server import serve_socket, serve_terminal
from daq.run.reader import read_run
from daq.sensors.default_uncertainty import channel_errors


def driver_at(address, driver, *channels, **keys):
    settings = parse_instrument({"driver": driver, "resource": address, **keys})
    return closing(open_driver(settings, DriverContext(EmulatedClock(0), channels)))


@pytest.mark.parametrize("name", [name for name in shipped_benches() if load_bench(name).channels])
def test_every_shipped_bench_reads_the_truth_within_its_uncertainty(name):
    bench = load_bench(name)
    heliobench.record(bench, RUN, duration="2min", simulate=True)
    converted, rig = convert_readings(read_run(RUN), bench), Rig(bench, start_for(bench, 120))
    truth = np.mean(
        [[rig.truth(n, time.timestamp() + 2) for n in converted.values] for time in converted.times], axis=0
    )
    assert len(converted.times) == 24
    for (channel, values), true in zip(converted.values.items(), truth, strict=True):
        if readings := bench.channels[channel].map_w_m2:  # The truth is that of the sensor's own place.
            true *= np.mean(readings) / bench.channels[channel].own_place_w_m2
        u = math.hypot(*(term.standard(true) for term in channel_errors(bench, channel).terms))
        assert np.isnan(values[1:]).sum() == 0, channel
        assert np.nanmean(values) == pytest.approx(true, abs=3 * u), channel


@needs_posix
@pytest.mark.parametrize("name", ["modbus", "manual"])
def test_serial_instruments_on_pseudo_terminals(name):
    with staging(load_bench(name).text, serial=True) as stage:
        assert any(settings.resource.startswith("ASRL/dev/") for settings in stage.connections.instruments.values())
        run = stage.record(20)
    assert (len(run.times), np.isfinite(run.readings).all()) == (4, True)


@pytest.mark.parametrize(
    "keys",
    [
        *(f'sensor = "thermocouple", type = "{kind}"' for kind in "BEJNRS"),
        'sensor = "rtd", r0_ohm = 1000, wires = 2',
        'sensor = "thermistor", r25_ohm = 2252',
    ],
)
def test_every_kind_of_thermometer(keys):
    bench = parse_bench(with_channel(f"address = 240, {keys}, uncertainty = []", "inlet"), "bench")
    assert heliobench.check(bench, simulate=True).channels[2].value == pytest.approx(42, abs=0.1)


@pytest.mark.parametrize(
    ("make", "dialogue"),
    [
        (
            "julabo",
            {
                "IN_MODE_01": "0",
                "IN_SP_06": "0",
                "OUT_SP_00 -5.50": None,
                "IN_SP_00": "-5.50",
                "OUT_MODE_05 1": None,
                "IN_PV_00": "21.33",
            },
        ),
        (
            "julabo",  # in °F
            {
                "IN_MODE_01": "0",
                "IN_SP_06": "1",
                "OUT_SP_00 22.10": None,
                "IN_SP_00": "22.10",
                "OUT_MODE_05 1": None,
                "IN_PV_00": "70.394",
            },
        ),
        ("lauda", {"OUT_SP_00_-5.50": "OK", "IN_SP_00": "-005.50", "START": "OK", "IN_PV_00": "021.33"}),
        ("huber", {"{M00FDDA": "{S00FDDA", "{M00****": "{S00FDDA", "{M140001": "{S140001", "{M01****": "{S010855"}),
    ],
)
def test_a_baths_transcript(make, dialogue):
    heard = []
    with (
        serve_socket(lambda line: heard.append(line) or dialogue[line], ending=b"\r\n") as address,
        driver_at(address, make, min_c=-10.0) as bath,
    ):
        with pytest.raises(heliobench.InputError, match="limits"):
            bath.set(90.5)
        bath.set(-5.5)
        bath.start()
        assert bath.read() == [21.33]
    assert list(dict.fromkeys(heard)) == list(dialogue)


@pytest.mark.parametrize("rtu", [True, False])
def test_modbus_registers_by_the_book(rtu):
    """0x3F9E0651 is 1.2345678 in IEEE 754."""
    line, smp = ModbusLine(rtu), {2: 1, 3: 0, 4: 1, 5: 0xFFF1}
    line.units = {1: lambda _: {0: 0x0651, 1: 0x3F9E}, 2: lambda function: smp if function == 4 else {}}
    flow = load_bench("modbus").channels["flow"]
    with serve_socket(line.execute, line.split, b"") as address:

        def read(driver, *channels, unit_id=1):
            with driver_at(address, driver, *channels, unit_id=unit_id, framing="rtu" if rtu else "tcp") as device:
                return device.read()

        assert read("modbus", flow) == pytest.approx([1.2345678])
        assert read("smp", unit_id=2) == [-1.5]
        for scale, irradiance_w_m2 in ((0, -15), (2, -0.15), (0xFFFF, -150)):
            smp[4] = scale
            assert read("smp", unit_id=2) == pytest.approx([irradiance_w_m2])
        smp[3] = 2
        with pytest.raises(BadReply, match="overflow"):
            read("smp", unit_id=2)
        with pytest.raises(BadReply, match="exception 2"):
            read("modbus", flow.model_copy(update={"address": 7}))


@pytest.mark.parametrize(("before", "after"), [(b"\0", b""), (b"\0\0", b"\0"), (b"\xff", b""), (b"", b"\0")])
def test_noise_around_a_reply_on_rs485(before, after):
    reply = before + bytes.fromhex("01 04 02 02 5b f9 ab") + after
    keys = {"function": 4, "data_type": "uint16", "address": 0}
    with (
        serve_socket(lambda _: reply.decode("latin-1"), ModbusLine(True).split, b"") as address,
        driver_at(
            address, "modbus", load_bench("modbus").channels["flow"].model_copy(update=keys), framing="rtu"
        ) as it,
    ):
        assert [it.read(), it.read()] == [[0x025B]] * 2


def test_a_zero_byte_before_a_meters_text():
    with serve_socket(lambda _: "\0" + "2.40") as address, driver_at(address, "serial", request="Q?") as meter:
        assert meter.read() == [2.4]


def test_the_control_lines_are_set_before_the_port_opens(monkeypatch):
    opened = []
    monkeypatch.setattr("serial.Serial.open", lambda port: opened.append((port.port, port.dtr, port.rts)))
    for keys in ({}, {"dtr": False}, {"rts": False}):
        with driver_at("COM3", "arduino", **keys):
            pass
    assert opened == [("COM3", True, True), ("COM3", False, True), ("COM3", True, False)]
    with pytest.raises(ValueError, match="needs that line"):
        parse_instrument({"driver": "julabo", "resource": "COM3", "rts": False})


def test_a_modbus_meter_that_is_unplugged_and_put_back():
    text = edited(load_bench("modbus").text, ('driver = "modbus"', 'driver = "modbus"\ntimeout_s = 0.3'))
    with staging(text) as stage:
        run = stage.record(200, cues={10: lambda: stage.tamper("meter", lambda *_: None, times=2)})
    assert kinds(run) == ["link lost", "link back"]
    assert np.isnan(run.readings).sum(axis=0).tolist() == [0, 0, 0, 0, 0, 0, 2]


def test_only_a_plain_number_is_a_reading():
    assert [parse_reading(text) for text in ("2.41", "+2,41 L/min", "2.41E+00m3/h")] == [2.41] * 3
    for text in ("ERR 3", "2.4 1", "2.\xff1", "2.4x", "", "1e999", "1.2.3"):
        with pytest.raises(BadReply):
            parse_reading(text)


def test_a_number_in_a_new_form_is_asked_for_again():
    replies = iter(["999.1", "999.2", "100.3", "1000.4", "1000.5", "100.6", "1000.7"])
    with serve_socket(lambda _: next(replies)) as address, driver_at(address, "serial", request="Q?") as meter:
        assert [meter.read() for _ in range(3)] == [[999.2], [1000.5], [1000.7]]


def test_check_names_what_is_wrong(run):
    sun = 'address = 105, sensor = "pyranometer", sensitivity_uv_per_w_m2 = 9'
    with staging(with_channel(sun, "irradiance") + METER, real_time=True) as stage:
        terminals, pyranometer = stage.logger.terminals, stage.logger.terminals[105]
        del terminals[102]
        terminals[105] = replace(pyranometer, read=lambda time_s: -pyranometer.read(time_s))
        stage.tamper("meter", lambda *_: "0.00", times=-1)
        Path("bench.toml").write_text(pointing_at(stage.bench, stage.connections))
        warnings = " ".join(json.loads(run("check", "bench.toml", "--interval", "0.1s", "--json").stdout)["warnings"])
    for words in ("t_out: open thermocouple", "x: reversed pyranometer", "flow: no flow", "more than the interval"):
        assert words in warnings


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("outdoor", "address = 121", "address = 120", "only on channels 21 to 22"),
        ("outdoor", "address = 104", "address = 111", "sense wires on 111"),
        ("outdoor", "m_s_per_hz = 0.1", "pulses_per_litre = 3", "an anemometer m_s_per_hz"),
        ("outdoor", "baud = 57600", "unit_id = 2", "means nothing"),
        ("modbus", 'word_order = "low first"', "", "lacks word_order"),
        ("modbus", 'instrument = "meter"', 'instrument = "bath"', "cannot read"),
        ("modbus", 'instrument = "shaded"', 'instrument = "global"', "same instrument"),
        ("mixed", 'request = "FLOW?"', "", "request ="),
    ],
)
def test_a_wiring_mistake_is_named(refused, name, old, new, words):
    assert words in refused("check", shipped_bench(name, (old, new)), "--simulate")


def test_a_line_that_came_unasked_is_not_taken_for_the_next_reading():
    replies = iter(["1.0", "1.0\r\n9.9", "2.0"])
    with serve_socket(lambda _: next(replies)) as address, driver_at(address, "serial", request="Q?") as meter:
        assert [meter.read(), meter.read()] == [[1.0], [2.0]]


@needs_posix
@pytest.mark.parametrize("stop_bits", [1, 2])
@pytest.mark.parametrize("driver", ["34970a", "lauda"])
def test_the_port_gets_the_bench_files_settings(driver, stop_bits):
    import termios

    keys = {"baud": 2400, "stop_bits": stop_bits, "flow_control": "rts/cts"}
    with serve_terminal(lambda _: None) as address, driver_at(address, driver, **keys):
        descriptor = os.open(address.removeprefix("ASRL").removesuffix("::INSTR"), os.O_RDONLY | os.O_NOCTTY)
        _, _, control, _, _, speed, _ = termios.tcgetattr(descriptor)
        os.close(descriptor)
    assert (speed, bool(control & termios.CSTOPB), bool(control & termios.CRTSCTS)) == (
        termios.B2400,
        stop_bits == 2,
        True,
    )
