"""The emulated bench as a whole: its scenes, its truth, and serving it."""

import re
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from builders import shipped_bench
from stage import needs_posix

import heliobench
from daq.bench import load_bench
from daq.emulation import steady_state
from daq.emulation.rig import Rig, start_for
from daq.run.reader import read_run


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


def test_the_collector_lags_behind_a_cloud():
    bench = load_bench("calibrated")
    start_s = start_for(bench, 5400)
    rig = Rig(bench, start_s)
    history = [(rig.truth("g_t", start_s + t), rig.truth("t_out", start_s + t)) for t in range(0, 5400, 5)]
    dark = next(i for i, (irradiance, _) in enumerate(history) if irradiance < 700)
    assert history[dark][1] > history[dark - 10][1] - 0.5
    assert history[dark + 12][1] < history[dark][1] - 1
