"""Chooses a result's folder, prints where its files are, and warns of files that an earlier result left there."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from daq.common.messages import warn
from daq.common.sentences import say
from heliobench.cli import progress_line

_REPORT_FILES = ("report.html", "report.pdf", "report.docx", "figures/*", "tables/*")


def default_folder(name: str, report: bool, as_json: bool, options: Mapping[str, Any]) -> Path | None:
    """For a command that writes nothing with --json, unless a flag asks for a report."""
    asked = any(options.get(flag) for flag in ("pdf", "docx", "full"))
    return Path(name) if report and (asked or not as_json) else None


def point_to(folder: Path | None, report: bool, as_json: bool) -> None:
    """A file that an earlier result left may be signed or edited, so it is named and not removed."""
    if folder is None:
        return
    written_s = (folder / "results.json").stat().st_mtime
    files = (path for pattern in _REPORT_FILES for path in sorted(folder.glob(pattern)))
    if earlier := [path.relative_to(folder).as_posix() for path in files if path.stat().st_mtime < written_s]:
        names = ", ".join(earlier[:4])
        if len(earlier) > 4:
            names = say("{first} and {count} more", first=names, count=len(earlier) - 4)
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
