"""The functions behind the commands. Each imports what it needs when called, to keep start-up quick."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from daq.bench import Bench

FilePath: TypeAlias = str | PathLike[str]
BenchSource: TypeAlias = "FilePath | Bench"


def optional_path(path: FilePath | None) -> Path | None:
    return None if path is None else Path(path)


def optional_bench(bench: "BenchSource | None") -> "Bench | None":
    from daq.bench import load_bench

    return None if bench is None else load_bench(bench)


def as_paths(given: FilePath | Iterable[FilePath]) -> list[Path]:
    return [Path(path) for path in ([given] if isinstance(given, str | PathLike) else given)]
