"""Prints a command's result, chooses its folder, and says where its files are."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from analysis.options.reports import FORMS, OUT
from daq.common.messages import warn
from daq.common.sentences import first_few, say
from daq.options.option import Option, like
from heliobench.cli import progress_line

if TYPE_CHECKING:
    from rich.console import Console

_Result = TypeVar("_Result")
_REPORT_FILES = ("report.html", "report.pdf", "report.docx", "figures/*", "tables/*")


def present(result: _Result, view: Callable[["Console", _Result], None], as_json: bool) -> None:
    """Print a result with its view, or as JSON."""
    from heliobench.cli import terminal  # it loads numpy

    terminal.present(result, view, as_json)


def present_with_report(
    function: Callable[..., _Result],
    given: dict[str, Any],
    folder: str,
    view: Callable[["Console", _Result], None],
    as_json: bool,
    unless_json: bool = False,
) -> None:
    """Call a function that can write a report, and print its result. The report goes to --out, or else to `folder`.

    With `unless_json`, --json writes nothing unless a flag asks for a form of the report.
    """
    report = given.get("report", True)
    wanted = not (unless_json and as_json) or any(name in given for name in FORMS)
    out = given.get("out") or (Path(folder) if report and wanted else None)
    before = set(out.glob("earlier/*")) if out else set()
    present(function(**given | {"out": out}), view, as_json)
    for kept in set(out.glob("earlier/*")) - before if out else ():
        progress_line.echo(say("The folder's earlier result is kept in {folder}", folder=kept), err=True)
    if "write_bench" in given:
        progress_line.echo(
            say("The bench file with the fitted numbers is {path}", path=given["write_bench"]), err=as_json
        )
    if "save" in given:
        progress_line.echo(say("The test is saved in {path}", path=given["save"]), err=as_json)
    point_to(out, report, as_json)


def in_folder(default: str) -> dict[str, Option]:
    """The option --out of a command that has a folder by default, though its function has none."""
    return {"out": like(OUT, if_unset=default)}


def point_to(folder: Path | None, report: bool, as_json: bool) -> None:
    """Say where the files are. One that an earlier result left may be signed or edited, so it is only named."""
    if folder is None:
        return
    written_s = (folder / "results.json").stat().st_mtime
    files = (path for pattern in _REPORT_FILES for path in sorted(folder.glob(pattern)))
    if earlier := [path.relative_to(folder).as_posix() for path in files if path.stat().st_mtime < written_s]:
        names = first_few(", ", earlier, 4)
        warning = warn(
            "earlier_results_remain",
            "{folder} still holds files of an earlier result: {names}.",
            folder=folder,
            names=names,
        )
        progress_line.echo(say("Warning: {warning}", warning=warning), err=True)
    progress_line.echo("", err=as_json)
    if report:
        progress_line.echo(say("Open the report in a browser: {path}", path=folder.resolve() / "report.html"), as_json)
    else:
        progress_line.echo(say("Results are in {folder}", folder=folder.resolve()), err=as_json)
