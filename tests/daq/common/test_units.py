import pytest

from daq.common.units import find_unit


@pytest.mark.parametrize(
    ("unit", "given", "base", "converted"),
    [
        ("°F", 212, "C", 100),
        ("°F", -40, "C", -40),
        ("K", 373.15, "C", 100),
        ("kW/m²", 0.9, "W/m2", 900),
        ("km/h", 36, "m/s", 10),
        ("mV", 8.5, "V", 0.0085),
        ("µV", 8500, "V", 0.0085),
        ("mA", 12, "A", 0.012),
        ("L/min", 6, "m3/s", 1e-4),
        ("mL/s", 100, "m3/s", 1e-4),
        ("m³/h", 0.36, "m3/s", 1e-4),
        ("kg/h", 144, "kg/s", 0.04),
        ("g/s", 40, "kg/s", 0.04),
    ],
)
def test_conversions(unit, given, base, converted):
    assert (find_unit(unit).base, find_unit(unit).to_base(given)) == (base, pytest.approx(converted))
