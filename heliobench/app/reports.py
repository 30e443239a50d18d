"""Writes a result's report into a new folder, and offers it for download. It also draws its figures for a page."""

import base64
import json
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from daq.common.errors import InputError
from daq.common.progress import stage
from daq.common.sentences import say
from daq.translation.language import Language
from heliobench.app import saved_tests
from heliobench.app.controls import CommandForm
from heliobench.app.folder import PICTURES
from heliobench.app.jobs import Reply
from heliobench.app.keeping import present_test
from heliobench.app.visit import Visit

if TYPE_CHECKING:
    from analysis.report.plotting import Drawing

FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads
_written: dict[str, str] = {}


def pictures_of(figures: Iterable[tuple[str, "Drawing"]], language: Language, emulated: bool) -> list[tuple[str, str]]:
    """Draw a report's figures for a page. Each caption comes with the address of its picture."""
    from analysis.report.plotting import to_svg

    with DRAWING, stage(say("drawing the figures")):
        svgs = [(caption, to_svg(drawing, emulated, language).encode()) for caption, drawing in figures]
    return [(caption, f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}") for caption, svg in svgs]


def write_report(visit: Visit, form: CommandForm[Any]) -> str:
    """Write the report of the form's test, and return its folder's name, which begins with the test's.

    Every format is written at once, so that asking for another one makes no second folder.
    """
    folder, test = visit.folder, present_test(visit, form)
    stem = saved_tests.plain_stem(test.title) + ("" if form.kind else "-report")
    output = {
        "full": bool(visit.text("full")),
        "abnt": bool(visit.text("abnt")),
        "lang": visit.text("lang") or visit.language.code,
    }
    inputs = [*saved_tests.files_of(folder, test), *map(folder.path, folder.names(PICTURES))]
    stamps = [(str(path), path.stat().st_mtime_ns) for path in inputs if path.exists()]
    key = json.dumps([str(test.path), stem, output, test.choices, test.sha256, stamps], default=str)
    with DRAWING:
        if not (key in _written and all(folder.has(f"{_written[key]}/report.{ending}") for ending in FORMATS)):
            with folder.scratch() as out:
                with stage(say("writing the report")):
                    form.function(test.path, out=out, pdf=True, docx=True, picture_folder=folder.root, **output)
                _written[key] = folder.keep(out, stem)
        return _written[key]


def deliver(visit: Visit, form: CommandForm[Any], place: str) -> Reply:
    """`place` is the name of the page's group of downloads."""
    ending = visit.text("format")
    if ending not in FORMATS:
        raise InputError.of("unknown_report_format", "Choose HTML, PDF or Word.")
    name = write_report(visit, form)
    saved = visit.render("saved_report.html", name=name)
    return {"download": visit.url("download", file=f"{name}/report.{ending}"), "swap": {f"saved-{place}": saved}}
