"""Prints where a result's files are, and warns of files that an earlier result left there."""

from pathlib import Path

import click

_REPORT_FILES = ("report.html", "report.pdf", "figures/*", "tables/*")


def point_to(folder: Path | None, report: bool, as_json: bool) -> None:
    """A file that an earlier result left may be signed or edited, so it is named and not removed."""
    if folder is None:
        return
    written_s = (folder / "results.json").stat().st_mtime
    files = (path for pattern in _REPORT_FILES for path in sorted(folder.glob(pattern)))
    if earlier := [path.relative_to(folder).as_posix() for path in files if path.stat().st_mtime < written_s]:
        names = ", ".join(earlier[:4]) + f" and {len(earlier) - 4} more" * (len(earlier) > 4)
        click.echo(f"Warning: {folder} still holds files of an earlier result: {names}.", err=True)
    if report:
        click.echo(f"\nOpen the report in a browser: {(folder / 'report.html').resolve()}", err=as_json)
    else:
        click.echo(f"\nResults are in {folder.resolve()}", err=as_json)
