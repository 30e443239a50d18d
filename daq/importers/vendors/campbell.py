"""Campbell Scientific's TOA5: four lines give the station, the names, the units and the processing."""

from daq.importers.vendors.dialect import Dialect, Rows


def recognise(rows: Rows) -> Dialect | None:
    filled = [index for index, row in enumerate(rows[:20]) if any(row)]
    top = next((position for position, index in enumerate(filled[:-3]) if rows[index][0].upper() == "TOA5"), None)
    if top is None:
        return None
    station, names, units = filled[top : top + 3]
    stamps = "end" if {"Avg", "Tot"} & set(rows[filled[top + 3]]) else None
    logger = " ".join(rows[station][2:4])
    return Dialect("Campbell TOA5", names, units, skip="record", instruments={"logger": logger}, stamps=stamps)
