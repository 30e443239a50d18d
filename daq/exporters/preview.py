"""Shows how files were understood before there is a bench file, and turns an ambiguity in them into a question."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, Literal

import numpy as np

from daq.bench.importing import FileSection
from daq.common.errors import InputError
from daq.common.messages import HasMessages, Message
from daq.data.column_titles import title_of
from daq.data.recording import Recording, is_overload
from daq.exporters.bench_draft import draft_bench
from daq.importers.open_table import sheets_of

FIRST_ROWS = 5


@dataclass(frozen=True)
class Question:
    """A doubt about how a file is to be read.

    `options` has the import options that would settle it, each with the values that the file allows, if known.
    """

    file: str
    reason: Message
    options: dict[str, list[str]]


@dataclass(frozen=True)
class ProposedColumn:
    title: str
    unit: str  # as the file states it
    first_values: list[float | None]
    name: str  # of its channel; empty if another column has its title, so that no channel can read it
    channel: dict[str, Any]  # the keys that `init --from` would draft, with "?" for what only the user knows


@dataclass(frozen=True)
class Preview(HasMessages):
    """A "run" has a bench file of its own; "readings" need one; "points" are for `curve`, and have no times."""

    kind: Literal["run", "readings", "points"]
    question: Question | None = None
    samples: int = 0
    first_times: list[datetime] = field(default_factory=list)
    end: datetime | None = None
    columns: list[ProposedColumn] = field(default_factory=list)
    warnings: list[Message] = field(default_factory=list)
    recording: Recording | None = field(default=None, metadata={"json": "never"}, repr=False)


def preview_of(recording: Recording, has_bench: bool, doubts: list[Message]) -> Preview:
    drafted = tomllib.loads(draft_bench(recording, {}))["channels"]
    titles = [title_of(column) for column in recording.columns]
    remaining, columns = iter(drafted.items()), []
    for column, title, raw in zip(recording.columns, titles, recording.readings[:FIRST_ROWS].T, strict=True):
        name, keys = next(remaining) if titles.count(title) == 1 else ("", {})
        values = [float(value) if np.isfinite(value) and not is_overload(value) else None for value in raw]
        columns.append(ProposedColumn(title, column.unit or "", values, name, keys))
    times = recording.times
    return Preview(
        "run" if has_bench else "readings",
        samples=len(times),
        first_times=list(times[:FIRST_ROWS]),
        end=times[-1] if len(times) else None,
        columns=columns,
        warnings=[*recording.warnings, *doubts],
        recording=recording,
    )


def question_in(error: InputError, paths: Sequence[Path]) -> Question | None:
    """Turn a refusal into a question, if an import option would settle it."""
    message, options = error.message, dict[str, list[str]]()
    for flag, _, value in (option.partition(" ") for cure in message.cures for option in cure.options):
        if (key := flag.replace("-", "_")) in FileSection.model_fields:
            options.setdefault(key, []).append(value)
    if message.weight != "question" or not options:
        return None
    # The message may be about all the files together, and the first is then asked.
    name = Path(message.about.get("file", "")).name
    named = next((path for path in paths if path.name == name), paths[0])
    # One value alone is only an example.
    options = {key: list(dict.fromkeys(values)) if len(set(values)) > 1 else [] for key, values in options.items()}
    if "sheet" in options:
        options["sheet"] = sheets_of(named) or sheet_names(named)
    return Question(named.name, message, options)


def sheet_names(workbook: Path) -> list[str]:
    from python_calamine import CalamineWorkbook

    with workbook.open("rb") as file:
        return list(CalamineWorkbook.from_filelike(file).sheet_names)
