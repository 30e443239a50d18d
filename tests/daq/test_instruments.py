"""Each sensor and instrument, through its driver and its wire protocol."""

import json
import math
import re
import signal
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from builders import edited, shipped_bench
from stage import LOGGER, METER, RUN, kinds, needs_posix, staging

import heliobench
from daq.bench import load_bench, parse_bench, shipped_benches
from daq.clock import EmulatedClock
from daq.datasheets import channel_errors
from daq.drivers.baths import open_bath
from daq.drivers.link import BadReply
from daq.drivers.meters import ModbusBus, ModbusMeter, SmpPyranometer, parse_reading
from daq.emulation import steady_state
from daq.emulation.devices import ModbusLine
from daq.emulation.rig import Rig, start_for
from daq.emulation.server import serve_socket
from daq.emulation.serving import pointing_at
from daq.recording import Column, Recording, onto_one_time_base
from daq.run.file import read_run
from daq.series import to_series


def with_channel(keys, role="plate"):
    return LOGGER + f'channels.x = {{ role = "{role}", instrument = "logger", {keys} }}\n'


def converted(keys, role, unit, readings):
    bench = parse_bench(with_channel(keys, role), "bench")
    times = pd.date_range("2025-03-20", periods=len(readings), freq="10s", tz="UTC")
    columns = [Column("t_in", "C"), Column("t_out", "C"), Column("x", unit)]
    return to_series(Recording(times, columns, np.array([[20, 20, x] for x in readings], float), 10), bench).values["x"]


def instrument(driver, address, **keys):
    return (
        parse_bench(edited(LOGGER, ("COM1", address)), "bench")
        .instruments["logger"]
        .model_validate({"driver": driver, "resource": address, **keys})
    )


@pytest.mark.parametrize("name", [name for name in shipped_benches() if load_bench(name).channels])
def test_every_shipped_bench_reads_the_truth_within_its_uncertainty(name):
    bench = load_bench(name)
    heliobench.record(bench, RUN, duration="2min", simulate=True)
    series, rig = to_series(read_run(RUN), bench), Rig(bench, start_for(bench, 120))
    truth = np.mean([[rig.truth(n, time.timestamp() + 2) for n in series.values] for time in series.times], axis=0)
    assert len(series.times) == 24
    for (channel, values), true in zip(series.values.items(), truth, strict=True):
        u = math.hypot(*(term.standard(true) for term in channel_errors(bench, channel).terms))
        assert np.isnan(values[1:]).sum() == 0, channel
        assert np.nanmean(values) == pytest.approx(true, abs=3 * u), channel


@needs_posix
@pytest.mark.parametrize("name", ["modbus", "manual"])
def test_serial_instruments_on_pseudo_terminals(name):
    with staging(load_bench(name).text, serial=True) as stage:
        assert any(settings.resource.startswith("ASRL/dev/") for settings in stage.place.instruments.values())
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


def test_a_current_loop_and_its_faults():
    milliamps = np.array([4, 12, 20, 3.8, 3.6, 0, 21])
    wanted = [0, 15, 30, -0.375, *[np.nan] * 3]
    loop = 'sensor = "current", span = [0, 30]'
    assert converted(f"address = 121, {loop}", "wind", "mA", milliamps) == pytest.approx(wanted, nan_ok=True)
    shunted = converted(f"address = 105, {loop}, shunt_ohm = 250", "wind", "V", milliamps / 4)
    assert shunted == pytest.approx(wanted, nan_ok=True)


def test_the_totalizer_wraps_and_a_reset_is_no_wrap():
    counts = [67_108_800, 67_108_850, 36, 86, np.nan, 186, 236, 0, 50]
    speeds = converted(
        'address = 303, sensor = "totalizer", m_s_per_hz = 0.5, offset_m_s = 0.25', "wind", "count", counts
    )
    assert speeds == pytest.approx([np.nan, *[2.75] * 3, np.nan, np.nan, 2.75, np.nan, 2.75], nan_ok=True)


def test_the_totalizer_wraps_in_the_logger():
    def nearly_full():
        stage.logger.channels[303].count = 2**26 - 3000

    with staging(with_channel('address = 303, sensor = "totalizer", pulses_per_litre = 1000', "flow")) as stage:
        run = stage.record(cues={10: nearly_full})
    assert run.readings[-1, 2] < run.readings[11, 2]
    assert to_series(run, stage.bench).values["x"][11:] == pytest.approx(0.04, rel=0.04)


def test_a_fixed_flow_is_applied_on_reading_and_declared():
    fixed = (
        'channels.flow = { role = "flow", sensor = "fixed", value = { value = 144, standard = 3.6 }, unit = "kg/h" }'
    )
    bench = parse_bench(LOGGER + fixed, "bench")
    summary = heliobench.record(bench, RUN, duration="1min", simulate=True)
    assert summary.channels[2].mean == pytest.approx(0.04)
    assert "not measured" in summary.warnings[0]
    assert [term.standard(0.04) for term in channel_errors(bench, "flow").terms] == pytest.approx([0.001])


def test_a_thermocouple_can_be_asked_about_as_a_pt100():
    """IEC 60751 class A at 50 °C is 0.25 K."""
    bench = load_bench("calibrated")
    swap = {"sensor": "rtd", "grade": "A", "type": None, "uncertainty": None}
    bench = bench.model_copy(update={"channels": {"t": bench.channels["t_in"].model_copy(update=swap)}})
    limits = [term.standard(50.0) * math.sqrt(3) for term in channel_errors(bench, "t").terms]
    assert limits == pytest.approx([0.25, 0.06])


@pytest.mark.parametrize(
    ("make", "dialogue"),
    [
        ("julabo", {"OUT_SP_00 -5.50": None, "IN_SP_00": "-5.50", "OUT_MODE_05 1": None, "IN_PV_00": "21.33"}),
        ("lauda", {"OUT_SP_00_-5.50": "OK", "IN_SP_00": "-005.50", "START": "OK", "IN_PV_00": "021.33"}),
        ("huber", {"{M00FDDA": "{S00FDDA", "{M00****": "{S00FDDA", "{M140001": "{S140001", "{M01****": "{S010855"}),
    ],
)
def test_a_baths_transcript(make, dialogue):
    heard = []
    with serve_socket(lambda line: heard.append(line) or dialogue[line], ending=b"\r\n") as address:
        bath = open_bath(instrument(make, address, min_c=-10.0), EmulatedClock(0))
        with pytest.raises(heliobench.InputError, match="limits"):
            bath.set(90.5)
        bath.set(-5.5)
        bath.start()
        assert bath.read() == [21.33]
        bath.close()
    assert heard == list(dialogue)


@pytest.mark.parametrize("rtu", [True, False])
def test_modbus_registers_by_the_book(rtu):
    """0x3F9E0651 is 1.2345678 in IEEE 754."""
    line, smp = ModbusLine(rtu), {2: 1, 3: 0, 4: 1, 5: 0xFFF1}
    line.units = {1: lambda _: {0: 0x0651, 1: 0x3F9E}, 2: lambda function: smp if function == 4 else {}}
    flow = load_bench("modbus").channels["flow"]
    with serve_socket(line.execute, line.split, b"") as address:
        bus = ModbusBus(instrument("modbus", address, framing="rtu" if rtu else "tcp"))
        assert ModbusMeter(bus, 1, [flow]).read() == pytest.approx([1.2345678])
        assert SmpPyranometer(bus, 2, []).read() == [-1.5]
        smp[3] = 2
        with pytest.raises(BadReply, match="overflow"):
            SmpPyranometer(bus, 2, []).read()
        with pytest.raises(BadReply, match="exception 2"):
            ModbusMeter(bus, 1, [flow.model_copy(update={"address": 7})]).read()
        bus.close()


def test_a_modbus_meter_that_is_unplugged_and_put_back():
    text = edited(load_bench("modbus").text, ('driver = "modbus"', 'driver = "modbus"\ntimeout_s = 0.3'))
    with staging(text) as stage:
        run = stage.record(200, cues={10: lambda: stage.tamper("meter", lambda *_: None, times=2)})
    assert kinds(run) == ["link lost", "link back"]
    assert np.isnan(run.readings).sum(axis=0).tolist() == [0, 0, 0, 0, 0, 0, 3]


def test_only_a_plain_number_is_a_reading():
    assert [parse_reading(text) for text in ("2.41", "+2,41 L/min", "2.41E+00m3/h")] == [2.41] * 3
    for text in ("ERR 3", "2.4 1", "2.\xff1", "2.4x", "", "1e999", "1.2.3"):
        with pytest.raises(BadReply):
            parse_reading(text)


def test_rows_join_the_nearest_scan_or_stand_alone():
    nan = np.nan
    rows = [(0.0, 0, 1, nan), (0.3, 1, nan, 7), (0.9, 1, nan, 8), (1.0, 0, 2, nan), (2.1, 1, nan, 9), (3.0, 0, 4, nan)]
    table = np.array(rows)
    times_us, readings = onto_one_time_base((table[:, 0] * 1e6).astype(int), table[:, 1], table[:, 2:], 1.0)
    assert times_us.tolist() == [0, 1_000_000, 2_100_000, 3_000_000]
    assert np.array_equal(readings, [[1, 7], [2, 8], [nan, 9], [4, nan]], equal_nan=True)


def test_two_loggers_share_one_time_base():
    second = 'instruments.b = { driver = "daq970a", resource = "COM9" }\n'
    second += 'channels.x = { role = "inlet", instrument = "b", address = 101, sensor = "rtd", uncertainty = [] }'
    with staging(LOGGER + second) as stage:
        run = stage.record()
    assert run.readings[:, 2] == pytest.approx([42] * 120, abs=0.1)


def test_check_names_what_is_wrong(run):
    sun = 'address = 105, sensor = "pyranometer", sensitivity_uv_per_w_m2 = 9'
    with staging(with_channel(sun, "irradiance") + METER, real_time=True) as stage:
        terminals, pyranometer = stage.logger.terminals, stage.logger.terminals[105]
        del terminals[102]
        terminals[105] = replace(pyranometer, read=lambda time_s: -pyranometer.read(time_s))
        stage.tamper("meter", lambda *_: "0.00", times=-1)
        Path("bench.toml").write_text(pointing_at(stage.bench, stage.place))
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


@needs_posix
def test_emulate_serves_any_client():
    import pyvisa

    command = [sys.executable, "-m", "heliobench", "emulate", "modbus", "--serial", "--out", "served.toml"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            address = re.fullmatch(r"logger: (TCPIP::127.0.0.1::\d+::SOCKET)\n", server.stdout.readline())[1]
            with pyvisa.ResourceManager("@py").open_resource(address, read_termination="\n") as logger:
                assert "DAQ970A" in logger.query("*IDN?")
            result = heliobench.check("served.toml", interval=0.3)
        finally:
            server.send_signal(signal.SIGINT)
    assert (server.returncode, result.emulated) == (0, True)
    assert 800 < result.channels[3].value < 1100


def test_the_calibration_scenes_keep_each_sensors_errors():
    def offsets(name, bench="utfpr", **options):
        heliobench.record(bench, name, duration="15min", simulate=True, **options)
        run = read_run(Path(name))
        return run.readings[[50, 110, 170]]

    paired, shaded = offsets("paired", scene="paired"), offsets("shaded", scene="shaded")
    error_k = offsets("sun")[0, 0] - 42
    assert paired[:, 0] == pytest.approx(np.array([20, 40, 60]) + error_k, abs=0.12)
    assert shaded[:, 0] == pytest.approx(paired[:, 0], abs=0.001)
    assert np.ptp(paired[:, 1] - paired[:, 0]) < 0.08
    assert (paired[:, -1].max(), shaded[:, -1].min() > 20, abs(shaded[:, -2]).max() < 5e-4) == (0, True, True)
    rewritten = shipped_bench("utfpr", ('type = "K"', 'type = "K", uncertainty = []'), extra="seed = 9")
    assert np.array_equal(offsets("again", rewritten, scene="paired", hardware="utfpr"), paired)


def test_shade_and_the_true_steady_state():
    bench = load_bench(shipped_bench("outdoor", ('clouds = "rare"', 'clouds = "none"\nshade_min = [10, 20]')))
    start_s = start_for(bench, 1200)
    rig = Rig(bench, start_s)
    g, t_in, t_out, flow = (rig.truth(name, start_s + 590) for name in ("g_t", "t_in", "t_out", "flow"))
    conditions = {"ambient_c": 25, "diffuse_share": 0.1, "incidence_deg": 0, "wind_m_s": 3}
    true = steady_state(bench, inlet_c=t_in, irradiance_w_m2=g, flow_kg_s=flow, **conditions)
    assert true == pytest.approx((flow * 4179 * (t_out - t_in) / (2 * g), (t_in + t_out) / 2), rel=0.01)
    assert [rig.truth("g_t", start_s + t) > 0 for t in (601, 1199, 1201)] == [False, False, True]
