"""The command line. A command reads its arguments, calls the API and prints."""

import atexit
import codecs
import ctypes
import gc
import io
import os
import sys
import threading

import click

from heliobench.cli import analysing, calibrating, designing, files, language, recording, starting
from heliobench.cli.groups import Heliobench
from heliobench.cli.options import debug_option
from heliobench.version import __version__

_SHORT_COMMAND_S = 5
_SPELT = {"τ": "tau ", "α": "alpha", "η": "eta", "Δ": "delta ", "−": "-", "–": "-", "…": "...", "×": "x", "²": "2"}
_SPELT |= {"“": '"', "”": '"', "±": "+/-"}


@click.group(
    cls=Heliobench,
    tasks=(starting.TASK, calibrating.TASK, recording.TASK, files.TASK, analysing.TASK, designing.TASK),
    params=[language.program_option()],
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
@click.version_option(__version__, prog_name="heliobench")
@debug_option
def cli() -> None:
    """Test flat-plate solar collectors, from the data logger to the validation report.

    New here? Run: heliobench demo, or heliobench app to work in a browser.
    """


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """Replace the letters that a Windows code page lacks, such as η, so that printing them does not end a run."""
    assert isinstance(error, UnicodeEncodeError)
    return "".join(_SPELT.get(letter, "?") for letter in error.object[error.start : error.end]), error.end


def _postpone_garbage_collection() -> None:
    """Search for garbage only in a command that lasts, such as `record`, and never among the libraries' objects.

    That search finds next to nothing while they load, and would take a tenth of a short command's time.
    """

    def resume() -> None:
        gc.freeze()
        gc.set_threshold(10_000)
        gc.enable()

    gc.disable()
    atexit.register(gc.freeze)
    timer = threading.Timer(_SHORT_COMMAND_S, resume)
    timer.daemon = True
    timer.start()


def _reuse_freed_memory() -> None:
    """Make Linux's allocator keep what is freed, for every thread, so that a long file does not wait for new pages."""
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(-8, 1)  # M_ARENA_MAX
        mallopt(-3, 32 << 20)  # M_MMAP_THRESHOLD
        mallopt(-1, 256 << 20)  # M_TRIM_THRESHOLD


def main() -> None:
    _postpone_garbage_collection()
    _reuse_freed_memory()
    # Our matrices are small, so more threads would only wait, and keep a laptop's other cores busy doing so.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")  # We use none, and the search reads every installed package.
    codecs.register_error("heliobench", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="heliobench")
    cli(prog_name="heliobench")
