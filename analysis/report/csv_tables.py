"""Writes a result's tables as CSV, with eight significant digits."""

import os
from collections.abc import Iterator

import numpy as np
import orjson
import pandas as pd

from daq.common.progress import counted, stage
from daq.common.sentences import say
from daq.exporters.readings_table import iso_times
from model.base import Array

_DIGITS = 8
_BLOCK = 10_000  # rows
_LINE_END = os.linesep.encode()


def csv_blocks(table: pd.DataFrame) -> Iterator[bytes]:
    """An index of times becomes the first column, `time`, in ISO 8601."""
    timed = isinstance(table.index, pd.DatetimeIndex)
    # The byte-order mark makes a spreadsheet read ° and ² as they are.
    yield ("time," * timed + table[:0].to_csv(index=False)).encode("utf-8-sig")
    with stage(say("writing the tables")):
        for first in counted(range(0, len(table), _BLOCK)):
            block = table[first : first + _BLOCK]
            if not (timed or (len(table) > _BLOCK and all(kind.kind in "fi" for kind in table.dtypes))):
                yield block.to_csv(index=False, header=False, float_format=f"%.{_DIGITS}g").encode()
                continue
            rows = _number_rows(block.to_numpy(dtype=float))
            if timed:
                rows = [b"%s,%s" % (time.encode(), row) for time, row in zip(iso_times(block.index), rows, strict=True)]
            yield _LINE_END.join(rows) + _LINE_END


def _number_rows(values: Array) -> list[bytes]:
    """orjson writes a matrix of numbers ten times as fast as Python's formats do. What is not finite is left empty."""
    sizes = np.abs(np.nan_to_num(values, posinf=0, neginf=0))
    scales = 10.0 ** np.clip(_DIGITS - 1 - np.floor(np.log10(np.maximum(sizes, 1e-99))), 0, 22)
    text = orjson.dumps(np.ascontiguousarray(np.round(values * scales) / scales), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[2:-2].replace(b"null", b"").split(b"],[")
