"""BenchVue DAQ: blocks of settings, then the time, the scan's number, and readings that are scaled already."""

from daq.importers.vendors.dialect import Dialect, Rows, cell_after


def recognise(rows: Rows) -> Dialect | None:
    header = next((index for index, row in enumerate(rows) if _is_header(row)), None)
    if header is None:
        return None
    model = cell_after(rows[:header], "model")
    skip = r"scan number|\d+ ?time.*"
    return Dialect("BenchVue", header, skip=skip, instruments={"logger": model} if model else {})


def _is_header(row: list[str]) -> bool:
    return any(cell.casefold().startswith("scan sweep time") for cell in row if cell[:1] in "Ss")
