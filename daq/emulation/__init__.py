"""An emulated bench: instruments behind real sockets, and a collector under the sun behind them."""

from daq.emulation.bench import EmulatedBench, bench_or_emulation, bench_to_emulate
from daq.emulation.collector import SteadyState, steady_state

__all__ = ["EmulatedBench", "SteadyState", "bench_or_emulation", "bench_to_emulate", "steady_state"]
