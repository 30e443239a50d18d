"""The commands init, import, show and export."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.messages import error_message
from daq.common.sentences import say
from daq.options.importing import ImportOptions
from heliobench.cli import progress_line
from heliobench.cli.importing import import_options
from heliobench.cli.options import PATH, bench_option, json_option


@click.command(short_help="Write a commented bench file to start from.")
@click.argument("name", required=False)
@click.option("--out", type=PATH, default="bench.toml", show_default=True, metavar="FILE", help="The file to write.")
@click.option("--from", "data", type=PATH, metavar="FILE", help="Draft it for the channels of this logger export.")
@import_options
def init(name: str | None, out: Path, data: Path | None, import_options: ImportOptions) -> None:
    """Write a commented bench file to start from. NAME is a shipped one: starter (the default), calibrated, ...

    Example: heliobench init --from old-test.csv --out my-bench.toml
    """
    if name and data:
        raise click.UsageError(
            error_message(
                "init_name_and_from", "Give NAME or {OPTION:from}, not both.", "To name your file, use {OPTION:out}."
            )
        )
    heliobench.init(name or "starter", out, data=data, import_options=import_options)
    if data:
        progress_line.echo(say('Wrote {out}. Replace each "?" in it, and check each GUESS. Then run:', out=out))
        progress_line.echo(f'  heliobench analyze "{data}" --bench "{out}"')
    else:
        progress_line.echo(
            say("Wrote {out}. Edit it to describe your bench, then run: heliobench check {out}", out=out)
        )


@click.command("import", short_help="Join logger exports into a run.")
@click.argument("files", type=PATH, nargs=-1, required=True, metavar="FILE...")
@click.option("--out", type=PATH, required=True, metavar="RUN", help="The new run file.")
@click.option("--bench", metavar="BENCH", help="The bench file to read them with. The run keeps it.")
@click.option("--salvage", is_flag=True, help="FILE is a damaged run: save its whole scans, and leave it unchanged.")
@json_option
@import_options
def import_(files: list[Path], out: Path, bench: str | None, as_json: bool, **options: Any) -> None:
    """Join logger exports into one run, in order of time. The run keeps each file's name and hash.

    Example: heliobench import dat00001.csv dat00002.csv --out run.sqlite
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.summary import print_summary

    terminal.present(heliobench.import_files(files, out, bench, **options), print_summary, as_json)
    progress_line.echo(say("Wrote {out}.", out=out), err=as_json)


@click.command(short_help="Show what a run or a logger export holds.")
@click.argument("data", type=PATH)
@bench_option
@json_option
@import_options
def show(data: Path, bench: str | None, as_json: bool, import_options: ImportOptions) -> None:
    """Show the span, channels, gaps and events of DATA, a run or a logger export. It needs no bench file.

    Example: heliobench show run.sqlite
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.summary import print_summary

    terminal.present(heliobench.show(data, bench, import_options=import_options), print_summary, as_json)


@click.command(short_help="Write the readings as CSV or xlsx.")
@click.argument("data", type=PATH)
@click.option("--out", type=PATH, required=True, metavar="FILE", help="The .csv or .xlsx file to write.")
@bench_option
@click.option("--raw", is_flag=True, help="Write the readings as they came, such as volts and hertz.")
@click.option("--decimal-comma", is_flag=True, help="Write a CSV with decimal commas and semicolons.")
@click.option("--overwrite", is_flag=True, help="Replace FILE if it exists. A run is never replaced.")
@import_options
def export(data: Path, out: Path, bench: str | None, **options: Any) -> None:
    """Write the readings of DATA in °C, W/m², kg/s and m/s.

    Example: heliobench export run.sqlite --out run.csv
    """
    heliobench.export(
        data,
        out,
        bench,
        on_warning=lambda text: progress_line.echo(say("Warning: {warning}", warning=text), err=True),
        **options,
    )
    progress_line.echo(say("Wrote {out}.", out=out))


COMMANDS = [init, import_, show, export]
