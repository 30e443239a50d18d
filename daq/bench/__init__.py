"""The bench file: its sections, its loading, and the declarations of roles and instruments."""

from daq.bench.channels import Channel
from daq.bench.loading import find_bench, load_bench, parse_bench, shipped_benches
from daq.bench.roles import Role
from daq.bench.schema import Bench
from daq.bench.uncertain_numbers import ErrorTerm, Number

__all__ = [
    "Bench",
    "Channel",
    "ErrorTerm",
    "Number",
    "Role",
    "find_bench",
    "load_bench",
    "parse_bench",
    "shipped_benches",
]
