"""Applies `--leave-out` to the several files of a curve. A request must find samples in one of them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

import numpy as np
import pandas as pd

from analysis.curve.point_names import OWN_NUMBER, point_names
from analysis.selection.wild_readings import WildReading, asks_for_wild, samples_to_leave_out
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import say
from daq.data.converted import ConvertedData
from daq.parsing.user_times import parse_user_span
from model.base import Mask


@dataclass
class LeaveOut:
    requests: Sequence[str | datetime]
    _met: set[int] = field(default_factory=set)
    _starts: dict[int, datetime] = field(default_factory=dict)
    _errors: dict[int, InputError] = field(default_factory=dict)

    def samples(self, converted: ConvertedData, wild: Sequence[WildReading]) -> Mask:
        chosen = np.zeros(len(converted.times), dtype=bool)
        for index, request in enumerate(self.requests):
            try:
                chosen |= samples_to_leave_out(converted, [request], wild)
                self._met.add(index)
            except InputError as error:
                self._errors.setdefault(index, error)
            else:
                self._require_one_meaning(index, converted.times)
        return chosen

    def _require_one_meaning(self, index: int, times: pd.DatetimeIndex) -> None:
        """A time with no date would take samples from every day's file."""
        if asks_for_wild(request := self.requests[index]):
            return
        start = parse_user_span(request, times)[0]
        if self._starts.setdefault(index, start) != start:
            raise InputError.of(
                "time_needs_date",
                "The data spans several days, so {clock:%H:%M} is ambiguous.",
                "Add the date, as in {inside:%Y-%m-%dT%H:%M}.",
                clock=start,
                inside=self._starts[index],
            )

    def rows(self, rows: pd.DataFrame, files: Sequence[str]) -> tuple[Mask, list[Message]]:
        """Mark the points of a table that the user asks to leave out, by their rows or by the table's own numbers.

        `files` are the names of all the tables. Among several, a request is FILE=NUMBER.
        """
        pairs = [str(request).strip().rpartition("=")[::2] for request in self.requests]
        for file, _ in pairs:
            if files.count(file) != 1 and (file or len(files) > 1):
                raise InputError.of(
                    "row_in_several_tables",
                    "{OPTION:leave-out} names a row, and it is not clear of which table.",
                    "Put the table's name before it, as in {OPTION:leave-out {name}=3}.",
                    name=files[0],
                )
        requests = {number.casefold() for file, number in pairs if file in ("", rows["file"].iloc[0])}
        counted, own = rows["row"].astype(str), OWN_NUMBER + rows["point"].astype(str)
        renumbered = rows["row"] != rows["point"]
        by_own = say("For a point by the table's own number, write {OPTION:leave-out {own}}.", own=own.iloc[-1])
        for number in sorted(requests - {*counted, *own}):
            raise InputError.of(
                "unknown_row",
                "The table has no row '{number}'.",
                "Give {OPTION:leave-out} a row's number, from 1 to {rows}.",
                by_own if renumbered.any() else "",
                number=number,
                rows=len(rows),
            )
        unwanted = (counted.isin(requests) | own.isin(requests)).to_numpy()
        if not unwanted.any():
            return unwanted, []
        if not renumbered.any():
            return unwanted, [
                warn("rows_left_out", "Rows left out on request: {numbers}.", numbers=", ".join(counted[unwanted]))
            ]
        told = [warn("rows_left_out", "Points left out on request: {numbers}.", numbers=point_names(rows[unwanted]))]
        for _, row in rows[counted.isin(requests) & renumbered].iterrows():
            message = warn(
                "row_is_another_point",
                "A bare number counts the rows, and row {row} is the table's point {point}. That point is left out.",
                "If you meant point {row}, write {OPTION:leave-out {own}}.",
                weight="doubt",
                row=int(row["row"]),
                point=int(row["point"]),
                own=f"{OWN_NUMBER}{row['row']}",
            )
            told.append(message)
        return unwanted, told

    def require_all_met(self) -> None:
        for index in sorted(self._errors.keys() - self._met):
            raise self._errors[index]
