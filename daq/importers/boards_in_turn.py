"""Joins the rows of boards or sensors that write into one table in turn, each into columns of its own."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from daq.common.messages import warn
from daq.data.recording import Recording, elapsed_s, usual_interval_s
from daq.importers.joining import side_by_side
from daq.parsing.text import format_duration
from model.base import Array, Mask

_NO_BOARD = -1
_FEWEST_ROWS = 3
_SAME_PACE = 1.5  # Boards whose numbers of rows are within this factor are read in the same rounds.


def boards_of(times: pd.DatetimeIndex, readings: Array) -> tuple[np.ndarray, np.ndarray] | None:
    """The number of the board that fills each column, and of the one that wrote each row. None if none take turns.

    The columns of one board are filled together. A column that all of them fill, such as the row's number, has none.
    """
    some = np.isnan(readings[:: len(readings) // 2000 + 1])
    if len(readings) < 2 * _FEWEST_ROWS or (some & ~some.all(axis=0)).any(axis=1).mean() < 0.5:
        return None
    filled = ~np.isnan(readings)
    if filled.all(axis=1).mean() > 0.1:
        return None
    from scipy.sparse.csgraph import connected_components

    together = filled.T.astype(np.float32) @ filled
    counts = together.diagonal()
    shared = (together >= 0.9 * counts).all(axis=1)
    own = np.flatnonzero(~shared & (counts >= _FEWEST_ROWS))
    count, labels = connected_components(together[np.ix_(own, own)] > 0.1 * np.minimum.outer(counts[own], counts[own]))
    if count < 2 or shared.sum() >= own.size:
        return None
    of_columns = np.full(readings.shape[1], _NO_BOARD)
    of_columns[own] = labels
    of_rows = np.where(filled[:, own].any(axis=1), labels[filled[:, own].argmax(axis=1)], _NO_BOARD)
    in_turn = (ordered := of_rows[times.argsort(kind="stable")])[ordered != _NO_BOARD]
    takes_turns = np.count_nonzero(np.diff(in_turn)) > max(count, in_turn.size - np.bincount(in_turn).max()) / 2 + count
    return (of_columns, of_rows) if takes_turns and in_turn.size > 0.8 * filled.any(axis=1).sum() else None


def in_rounds(
    table: Recording, of_columns: np.ndarray, of_rows: np.ndarray, ordered: Callable[[Mask], Recording]
) -> Recording:
    """Make one sample of each round. Boards that keep another pace, or none, are set beside those as loggers are.

    `ordered` gives some rows of the `table`, sorted by time.
    """
    read = ~np.isnan(table.readings).all(axis=1)  # A row in which a sensor has failed does not show whose it is.
    boards = {board: ordered(read & (of_rows == board)) for board in np.unique(of_rows[read]).tolist()}
    strays = [boards.pop(_NO_BOARD)] if _NO_BOARD in boards else []
    paces = _in_step(boards)
    whole = _joined([*boards.values(), *strays], len(boards))
    if paces[1:]:
        loggers = [_joined([boards[board] for board in pace], len(pace)) for pace in paces]
        told = [each for logger in loggers for each in logger.warnings]
        parts = [
            replace(each, columns=[each.columns[p] for p in own], readings=each.readings[:, own])
            for each, pace in zip([*loggers, whole], [*paces, [_NO_BOARD]], strict=True)
            if (own := np.flatnonzero(np.isin(of_columns, pace))).size
        ]
        whole = replace(side_by_side(parts, None), warnings=told)
    return replace(whole, warnings=list(dict.fromkeys([*table.warnings, *whole.warnings])))


def _in_step(boards: dict[int, Recording]) -> list[list[int]]:
    """Group the boards that write in the same rounds. Those that keep no pace would leave most rounds incomplete."""
    paces: list[list[int]] = []
    for board in sorted(boards, key=lambda board: -len(boards[board].times)):
        if not paces or len(boards[paces[-1][0]].times) > _SAME_PACE * len(boards[board].times):
            paces.append([])
        paces[-1].append(board)
    groups: list[list[int]] = []
    for pace in paces:
        rounds = len(_joined([boards[board] for board in pace], len(pace)).times)
        groups += [pace] if rounds <= 1.15 * len(boards[pace[0]].times) + 1 else [[board] for board in pace]
    return groups


def _joined(parts: list[Recording], boards: int) -> Recording:
    """A round has the time of its first row. The parts after the first so many `boards` have rows of no board."""
    times = parts[0].times.append([part.times for part in parts[1:]])
    order = times.argsort(kind="stable")
    writers = np.repeat(range(len(parts)), [len(part.times) for part in parts])[order]
    times, readings = times[order], np.concatenate([part.readings for part in parts])[order]
    seconds = elapsed_s(times)
    starts = _round_starts(seconds, writers, boards, max(part.interval_s for part in parts[:boards]))
    counts = np.add.reduceat(~np.isnan(readings), starts, dtype=float)
    means = np.add.reduceat(np.nan_to_num(readings), starts) / np.where(counts > 0, counts, np.nan)
    told = warn(
        "rows_joined_in_rounds",
        "The file has rows from {count} sensors or boards in turn. Those of one round make one sample, at the time of "
        "its first row. They are up to {spread} apart.",
        weight="note",
        count=boards,
        spread=format_duration(float((np.maximum.reduceat(seconds, starts) - seconds[starts]).max())),
    )
    joined = replace(parts[0], times=times[starts], readings=means, interval_s=usual_interval_s(times[starts]))
    return replace(joined, warnings=[told] if boards > 1 else [])


def _round_starts(seconds: Array, writers: np.ndarray, boards: int, interval_s: float) -> list[int]:
    """A round ends before a board writes again, after an interval, or at the long pause that the boards leave."""
    steps_s = np.diff(seconds, prepend=seconds[0])
    pause_s, even_s = float(np.quantile(steps_s, 1 - 0.5 / boards)), interval_s / boards
    pauses = steps_s > (pause_s + even_s) / 2 if pause_s > 1.2 * even_s else np.zeros(len(seconds), dtype=bool)
    starts, seen, begun_s = [], set[int](), -np.inf
    for row, (at_s, writer, paused) in enumerate(zip(seconds.tolist(), writers.tolist(), pauses.tolist(), strict=True)):
        if (writer in seen or paused or at_s - begun_s >= 0.95 * interval_s) and at_s > begun_s:
            starts.append(row)
            seen, begun_s = set(), at_s
        seen.add(writer)
    return starts
