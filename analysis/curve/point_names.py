"""Names the points of a curve as the user knows them: by a table's own numbers, or by their times."""

import re

import numpy as np
import pandas as pd

from daq.common.sentences import flag, joined, say
from daq.parsing.text import words

OWN_NUMBER = "p"  # before a table's own number, in --leave-out. A bare number counts the rows.
_TITLE = r"((test|measuring) )?(point|ponto|punto|(mess)?punkt|pt|test|teste|ensaio|ensayo|run|medida|medicao|id|item)?"
_NUMBER = r" ?(n|no|nr|num|number|numero)?( d[oe] (ponto|punto|ensaio))?"
MOST_NAMED = 20


def own_numbers(table: pd.DataFrame) -> tuple[np.ndarray, str | None]:
    """Each point's number, and the title of the column that gives it. With no such column, the rows are counted."""
    for title in table.columns:
        numbers = pd.to_numeric(table[title], errors="coerce").to_numpy(dtype=float)
        whole = np.isfinite(numbers).all() and (numbers % 1 == 0).all() and ((numbers >= 0) & (numbers < 1e9)).all()
        if whole and np.unique(numbers).size == numbers.size and re.fullmatch(_TITLE + _NUMBER, " ".join(words(title))):
            return numbers.astype(int), title
    return table.index.to_numpy() + 1, None


def numbered_rows(table: pd.DataFrame, file: str) -> pd.DataFrame:
    """Say where each point of a table is: its `file`, its `row`, its `point`, and whether the table `numbered` it."""
    numbers, title = own_numbers(table)
    return pd.DataFrame({"file": file, "row": table.index + 1, "point": numbers, "numbered": bool(title)})


def point_names(rows: pd.DataFrame, with_file: bool = False) -> str:
    """Name some rows of a curve's points. A recording's are numbered by their place in the curve."""

    def one(place: int, row: pd.Series) -> str:
        if "start" in row:
            facts = {"number": place + 1, "start": row["start"], "end": row["end"]}
            return say("{number} ({start:%Y-%m-%d %H:%M} to {end:%H:%M})", **facts)
        if not row["numbered"]:
            return say("row {row} of {file}", row=int(row["row"]), file=row["file"])
        return say("{number} of {file}", number=int(row["point"]), file=row["file"]) if with_file else str(row["point"])

    names = [one(place, row) for place, row in rows[:MOST_NAMED].iterrows()]
    return joined(
        ", " if "start" not in rows and rows["numbered"].all() and not with_file else "; ",
        names + ["…"] * (len(rows) > MOST_NAMED),
    )


def leave_out_flags(rows: pd.DataFrame) -> str:
    """The options that leave these points out."""
    return joined(" ", (flag("leave-out", request_for(row)) for _, row in rows.iterrows()))


def request_for(row: pd.Series) -> str:
    """The value of `--leave-out` that leaves this point out."""
    if "start" not in row:
        return f"{OWN_NUMBER * (row['point'] != row['row'])}{row['point']}"
    start, end = row["start"].floor("s"), row["end"].ceil("s")
    return f"{start:%Y-%m-%dT%H:%M:%S}..{end:{'%H:%M:%S' if end.date() == start.date() else '%Y-%m-%dT%H:%M:%S'}}"
