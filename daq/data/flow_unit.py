"""Finds the unit in which a bench measures its flow, and converts to it."""

from dataclasses import dataclass
from typing import Self

from daq.bench import Bench
from daq.common.units import UNITS, find_unit, pretty
from daq.data.column_matching import find_column
from daq.data.recording import Recording


@dataclass(frozen=True)
class FlowUnit:
    name: str  # as it is printed
    per_kg_s: float
    per_m3_s: float

    @classmethod
    def of(cls, name: str, bench: Bench | None, meter_c: float) -> Self:
        """Between mass and volume, the density is that at the meter's mean temperature."""
        unit = UNITS[name.casefold()]
        density_kg_m3 = float(bench.liquid.density_kg_m3(meter_c)) if bench else 1000.0
        per_kg_s = 1 / unit.factor / (density_kg_m3 if unit.base == "m3/s" else 1)
        return cls(pretty(unit.name), per_kg_s, per_kg_s * density_kg_m3)


IN_KG_S = FlowUnit("kg/s", 1.0, 1000.0)


def measured_flow_unit(bench: Bench, recording: Recording | None = None) -> str:
    """That of the data's column, else the bench file's. A meter of pulses, or one read by eye, measures in L/min."""
    for name, channel in bench.with_role("flow").items():
        spellings = [channel.span_unit, channel.unit, "L/min" if channel.sensor else None]
        # Our own export is in kg/s, whatever the meter's unit.
        if recording and not (recording.corrected or channel.value or channel.sensor == "manual"):
            index = find_column(recording.columns, name, channel, recording.corrected)
            spellings.insert(0, None if index is None else recording.columns[index].unit)
        for unit in (find_unit(spelling) for spelling in spellings if spelling):
            if unit and unit.base in ("m3/s", "kg/s"):
                return unit.name
    return "kg/s"
