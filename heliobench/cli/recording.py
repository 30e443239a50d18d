"""The commands check, record and emulate."""

from pathlib import Path
from typing import Any

import click

import heliobench
from daq.common.sentences import say
from heliobench.cli import progress_line
from heliobench.cli.options import NUMBER, PATH, json_option, live_options

simulate_option = click.option("--simulate", is_flag=True, help="Use an emulated bench in place of the instruments.")
scene_option = click.option("--scene", metavar="SCENE", help="What the emulated bench does: sun, paired or shaded.")
reset_option = click.option("--reset", is_flag=True, help="Take over a busy logger, erasing the readings it holds.")
trace_option = click.option("--trace", type=PATH, metavar="FILE", help="Write every byte sent and received to FILE.")


@click.command(short_help="Check a bench file and read each channel once.")
@click.argument("bench")
@click.option("--interval", default="5s", show_default=True, help="The interval that a scan must fit.")
@simulate_option
@reset_option
@trace_option
@json_option
def check(bench: str, as_json: bool, **options: Any) -> None:
    """Validate BENCH, reach its instruments, and show each channel once.

    Example: heliobench check bench.toml
    """
    from heliobench.cli import terminal
    from heliobench.cli.views.readings import print_check

    terminal.present(heliobench.check(bench, **options), print_check, as_json)


@click.command(short_help="Record a timed run.")
@click.argument("bench")
@click.option("--out", type=PATH, required=True, metavar="RUN", help="The run file, such as run.sqlite.")
@click.option("--duration", help="The whole run's length.  [default: 90min; with --plan, 12h or max_days]")
@click.option("--interval", help="The time from one scan to the next.  [default: 5s]")
@click.option("--plan", is_flag=True, help="Follow the bench file's [plan] through its inlet levels.")
@click.option("--resume", is_flag=True, help="Go on with RUN after a crash, and fetch what the logger kept.")
@simulate_option
@click.option("--speed", type=NUMBER, metavar="N", help="Pace an emulated run at N times real time.")
@scene_option
@click.option("--hardware", metavar="BENCH", help="Emulate the sensors of this bench file instead.")
@reset_option
@trace_option
@live_options
@json_option
def record(bench: str, out: Path, as_json: bool, **options: Any) -> None:
    """Record a timed run on BENCH. Ctrl-C ends it early, and keeps every scan.

    While it runs, type a note or a meter reading (dial 1234.5 L) and press Enter.

    Example: heliobench record bench.toml --out run.sqlite --duration 2h
    """
    from daq.recorder.inbox import Inbox
    from heliobench.cli import terminal
    from heliobench.cli.views import recording
    from heliobench.cli.views.summary import print_summary

    inbox = Inbox()
    with recording.watch(options["simulate"], inbox) as watcher:
        summary = heliobench.record(
            bench,
            out,
            inbox=inbox,
            on_progress=watcher,
            on_snapshot=watcher.on_snapshot,
            on_page=watcher.on_page,
            **options,
        )
    terminal.present(summary, print_summary, as_json)
    next_command = f"curve {out}" if options["plan"] else f"analyze {out}"
    next_command = f"calibrate {out} --out paired.toml" if options["scene"] == "paired" else next_command
    progress_line.echo(
        say("\nStored {out}. Next: heliobench {next_command}", out=out, next_command=next_command), err=as_json
    )


@click.command(short_help="Serve a bench's emulated instruments to any client.")
@click.argument("bench")
@click.option("--serial", is_flag=True, help="Put the serial instruments on pseudo-terminals (not on Windows).")
@scene_option
@click.option("--out", type=PATH, metavar="FILE", help="Write a copy of BENCH that points at the emulators.")
@json_option
def emulate(bench: str, as_json: bool, **options: Any) -> None:
    """Serve the instruments of BENCH on this computer, and print their addresses. Ctrl-C ends it.

    Example: heliobench emulate calibrated --out emulated.toml
    """
    from analysis.results.json_output import to_json
    from daq.recorder.operating_system import wait_for_signal

    with heliobench.emulate(bench, **options) as emulation, wait_for_signal():
        lines = (f"{name}: {address}" for name, address in emulation.addresses.items())
        progress_line.echo(to_json(emulation) if as_json else "\n".join(lines))
        hint = (
            say(" In another window: heliobench check {bench_file}", bench_file=emulation.bench_file)
            if emulation.bench_file
            else ""
        )
        progress_line.echo(say("Serving emulated instruments until Ctrl-C.{hint}", hint=hint), err=True)


COMMANDS = [check, record, emulate]
