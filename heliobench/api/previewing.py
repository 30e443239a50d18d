"""The functions `preview`, `run_status` and `serial_ports`, which look at things and change nothing."""

from dataclasses import KW_ONLY
from itertools import takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any

from daq.common.sentences import say
from daq.options.importing import IMPORT_OPTIONS, ImportTable
from daq.options.kinds import FilePath, Paths
from daq.options.option import required
from daq.options.option_set import OptionSet
from heliobench.api import DATA, public

if TYPE_CHECKING:
    from daq.exporters.preview import Preview
    from daq.run.status import RunStatus


class PreviewOptions(OptionSet):
    files: Paths = required(
        DATA, help=say("A table of test points; or runs and loggers' exports, which are joined."), many=True
    )
    _: KW_ONLY
    import_options: ImportTable = IMPORT_OPTIONS


@public(PreviewOptions)
def preview(options: PreviewOptions) -> "Preview":
    """Say what kind of files these are, how they are read, and which role and unit each column seems to have.

    Returns
    -------
    Preview
        If the files can be read in several ways, it has only a `question`. Its answer is an import option.

    Raises
    ------
    InputError
        If a file cannot be read, and no option would help.
    """
    from analysis.curve.points_table import could_be_either, points_table
    from daq.common.errors import InputError, QuestionError
    from daq.common.files import read_bytes
    from daq.data.sensor_warnings import sensor_warnings
    from daq.exporters.preview import Preview, preview_of, question_in
    from daq.importers.file_options import settings_for
    from daq.importers.open_data import open_data, open_files

    paths, import_options = list(options.files), options.import_options
    settings = {path: settings_for(path, None, import_options) for path in paths}
    try:
        for path in filter(lambda path: not path.is_dir(), paths):
            read_bytes(path, 1)  # which words the error for a file that cannot be opened
        if paths and all(could_be_either(path, settings[path]) for path in paths):
            raise QuestionError.of(
                "readings_or_points",
                "{file} could hold the readings of one timed test, or steady test points for a curve.",
                "Say which, with {OPTION:table-of readings} or {OPTION:table-of points}.",
                file=paths[0].name,
            )
        tables = list(
            takewhile(lambda table: table is not None, (points_table(path, settings[path]) for path in paths))
        )
        if paths and len(tables) == len(paths):
            previews = [_of_points(table, path) for table, path in zip(tables, paths, strict=True)]
            return next((each for each in previews if each.question), previews[0])
        one = len(paths) == 1
        recording, bench = open_data(paths[0], None, import_options) if one else open_files(paths, None, import_options)
    except InputError as error:
        if question := question_in(error, paths):
            return Preview("readings", question=question)
        raise
    return preview_of(recording, bench is not None, sensor_warnings(recording, bench))


def _of_points(table: Any, path: Path) -> "Preview":
    """A column's `name` is the quantity that it is taken to hold."""
    from analysis.curve.point_columns import meanings_of, unit_of
    from analysis.curve.points_table import require_readable_columns
    from daq.common.errors import QuestionError
    from daq.exporters.preview import FIRST_ROWS, Preview, ProposedColumn, Question

    meanings = {title: meaning for meaning, titles in meanings_of(table).items() for title in titles}
    columns = [
        ProposedColumn(
            title,
            unit_of(table, title) or "",
            [cell if isinstance(cell, float) and abs(cell) < 1e30 else None for cell in table[title].head(FIRST_ROWS)],
            meanings.get(title, ""),
            {},
        )
        for title in table.columns
        if table[title].notna().any()
    ]
    question = None
    try:
        require_readable_columns(table, path)
    except QuestionError as error:
        question = Question(path.name, error.message, {"column": []})
    return Preview("points", question, columns=columns, warnings=table.attrs["warnings"])


def run_status(run: FilePath) -> "RunStatus":
    """Say whether a run is being recorded, has ended, was cut off or is damaged.

    Parameters
    ----------
    run : str or path
        The file of a run.

    Returns
    -------
    RunStatus
        Its `state` is "recording", "ended", "cut off" or "damaged".

    Raises
    ------
    InputError
        If the file is absent, or is no run.
    """
    from daq.run.status import status_of

    return status_of(Path(run))


def serial_ports() -> dict[str, str]:
    """List this computer's serial ports. None is opened, and the network is not searched.

    Returns
    -------
    dict
        What the system calls the device on each port, by the port's name. It is empty if the system cannot list them.
    """
    from daq.drivers import diagnosis

    return diagnosis.serial_ports() or {}
