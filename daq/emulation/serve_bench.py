"""The `emulate` command: serves an emulated bench to any client, in real time."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import tomlkit

from daq.bench import Bench
from daq.common.clock import SystemClock
from daq.common.errors import InputError
from daq.common.files import require_new, write_new
from daq.drivers.interface import InstrumentConnections
from daq.emulation.bench import EmulatedBench
from daq.emulation.rig import start_for

_TEST_S = 3 * 3600.0  # the emulated sun starts half of this before noon, and a scene's levels share it


@dataclass(frozen=True)
class Emulation:
    addresses: dict[str, str]  # of each instrument
    bench_file: Path | None  # a copy of the bench file that points at them


@contextmanager
def serve_bench(bench: Bench, serial: bool, out: Path | None) -> Iterator[Emulation]:
    if not bench.instruments:
        raise InputError.of(
            "nothing_to_emulate",
            "{label} has no instruments to emulate.",
            "Add one under {SECTION:instruments}.",
            label=bench.label,
        )
    if out:
        require_new(out)
    clock, start_s = SystemClock(), start_for(bench, _TEST_S)
    with EmulatedBench(bench, clock, start_s, _TEST_S, serial, start_s - clock.now_s()).serve() as connections:
        if out:
            write_new(out, pointing_at(bench, connections))
        yield Emulation({name: settings.resource for name, settings in connections.instruments.items()}, out)


def pointing_at(bench: Bench, connections: InstrumentConnections) -> str:
    """The bench file's text, with the emulators' addresses, and marked so that its runs count as emulated."""
    document = tomlkit.parse(bench.text)
    for name, settings in connections.instruments.items():
        changes = {key: value for key, value in settings if value != getattr(bench.instruments[name], key)}
        document["instruments"][name].update(changes)
    document.setdefault("emulation", tomlkit.table())["served"] = True
    return tomlkit.dumps(document)
