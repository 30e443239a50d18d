"""Writes a result's report into a new folder, and offers it for download."""

import json
import threading
from pathlib import Path
from typing import Any

from daq.common.errors import InputError
from daq.common.progress import stage
from daq.common.sentences import say
from heliobench.app.controls import CommandForm
from heliobench.app.folder import BENCHES, PICTURES, RUNS, TABLES, WEATHER
from heliobench.app.jobs import Reply
from heliobench.app.visit import Visit

FORMATS = {"html": "HTML", "pdf": "PDF", "docx": "Word"}
DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads
_written: dict[str, str] = {}


def write_report(visit: Visit, form: CommandForm[Any], kind: str) -> str:
    """Write the report of the form's result, and return its folder's name: that of the first file, and `kind`.

    Every format is written at once, so that asking for another one makes no second folder.
    """
    chosen, first = visit.chosen(form), visit.every(form.controls[0].field)[0]
    stem = f"{Path(first).stem}-{kind}"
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
                    form.call(
                        chosen,
                        out=out,
                        pdf=True,
                        docx=True,
                        full=bool(visit.text("full")),
                        lang=lang,
                        picture_folder=folder.root,
                    )
                _written[key] = folder.keep(out, stem)
        return _written[key]


def deliver(visit: Visit, form: CommandForm[Any], kind: str) -> Reply:
    ending = visit.text("format")
    if ending not in FORMATS:
        raise InputError.of("unknown_report_format", "Choose HTML, PDF or Word.")
    name = write_report(visit, form, kind)
    saved = visit.render("saved_report.html", name=name)
    return {"download": visit.url("download", file=f"{name}/report.{ending}"), "swap": {f"saved-{kind}": saved}}
