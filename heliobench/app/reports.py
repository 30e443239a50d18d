"""Writes a result's report into a new folder, and offers it for download."""

import json
import threading
from collections.abc import Callable
from pathlib import Path

from daq.common.errors import InputError
from daq.common.progress import stage
from daq.common.sentences import say
from heliobench.app.folder import BENCHES, PICTURES, RUNS, TABLES, WEATHER
from heliobench.app.jobs import Reply
from heliobench.app.visit import Visit

FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads
_written: dict[str, str] = {}


def write_report(visit: Visit, stem: str, write: Callable[..., object]) -> str:
    """Returns the folder's name. `write` is a function of the API, bound to all but its options for reports.

    Every format is written at once, so that asking for another one makes no second folder.
    """
    folder, lang = visit.folder, visit.text("lang") or visit.language.code
    inputs = [
        name for name in folder.names({*RUNS, *BENCHES, *TABLES, *WEATHER, *PICTURES}) if "results.json" not in name
    ]
    asked = {name: texts for name, texts in visit.fields.items() if name != "format"}
    key = json.dumps([str(folder.root), stem, lang, asked, [(n, folder.path(n).stat().st_mtime_ns) for n in inputs]])
    with DRAWING:
        if not (key in _written and all(folder.has(f"{_written[key]}/report.{ending}") for ending in FORMATS)):
            with folder.scratch() as out:
                with stage(say("writing the report")):
                    write(
                        out=out,
                        pdf=True,
                        docx=True,
                        full=bool(visit.text("full")),
                        lang=lang,
                        picture_folder=folder.root,
                    )
                _written[key] = folder.keep(out, stem)
        return _written[key]


def deliver(visit: Visit, data: Path, kind: str, write: Callable[..., object]) -> Reply:
    ending = visit.text("format")
    if ending not in FORMATS:
        raise InputError(say("Choose HTML, PDF or Word."))
    name = write_report(visit, f"{data.stem}-{kind}", write)
    saved = visit.render("saved_report.html", name=name)
    return {"download": visit.url("download", file=f"{name}/report.{ending}"), "swap": {f"saved-{kind}": saved}}
