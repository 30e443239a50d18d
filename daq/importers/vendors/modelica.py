"""Modelica's text tables: "#1", a line such as "double data(20,5)", then rows whose first number counts seconds."""

import re

from daq.importers.vendors.dialect import Dialect, Rows

DECLARATION = re.compile(r"(double|float)\s+\w+\s?\(\d+[,\s]+\d+\)")


def recognise(rows: Rows) -> Dialect | None:
    declared = any(DECLARATION.match(" ".join(row)) for row in rows[:100])
    return Dialect("Modelica table", time_unit="s") if declared else None
