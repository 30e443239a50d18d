"""The first screen: three ways to begin, and what the folder holds."""

from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import heliobench
from daq.common.progress import report_fraction, stage
from daq.common.sentences import say
from heliobench.app.folder import BENCHES, RUNS, TABLES
from heliobench.app.jobs import Cancelled, Reply
from heliobench.app.reports import FORMATS
from heliobench.app.screens import Screen
from heliobench.app.visit import Visit

_MOST_LISTED = 200  # of each kind
_STATES = {"recording": say("Recording"), "cut off": say("Cut off"), "damaged": say("Damaged")}


def start_page(visit: Visit) -> str:
    folder = visit.folder

    def listed(endings: tuple[str, ...]) -> list[dict[str, Any]]:
        names = folder.names(endings)[:_MOST_LISTED]
        return [{"name": name, "time": datetime.fromtimestamp(folder.path(name).stat().st_mtime)} for name in names]

    tests = [test | _opening(visit, test["name"]) for test in listed(RUNS + TABLES)]
    reports = [each | {"name": each["name"].rpartition("/")[0]} for each in listed(("report.html",))]
    for report in reports:
        report["formats"] = {key: word for key, word in FORMATS.items() if folder.has(f"{report['name']}/report.{key}")}
    reports = [report for report in reports if "html" in report["formats"]]
    return visit.render("start.html", tests=tests, benches=listed(BENCHES), reports=reports)


def _opening(visit: Visit, name: str) -> dict[str, str]:
    """Where a test's link leads, and its state if that needs attention."""
    path = visit.folder.path(name)
    if name.lower().endswith(RUNS):
        known = _state(path, path.stat().st_mtime_ns, path.with_name(f"{path.name}-lock").exists())
        state = _state.__wrapped__(path, 0, True) if known == "recording" else known
        return {"link": visit.url("run", file=name), "state": state.replace(" ", "-"), "badge": _STATES.get(state, "")}
    bench = str(Path(name).with_suffix(".toml").as_posix())
    link = visit.url("analyse", file=name, bench=bench) if visit.folder.has(bench) else visit.url("open", file=name)
    return {"link": link, "state": "", "badge": ""}


@lru_cache(1000)
def _state(run: Path, _changed_ns: int, _locked: bool) -> str:
    try:
        return heliobench.run_status(run).state
    except heliobench.HeliobenchError:
        return ""


def demo(visit: Visit) -> Reply:
    inbox = heliobench.Inbox()

    def follow(progress: heliobench.Progress) -> None:
        try:
            report_fraction(progress.scans / progress.planned)
        except Cancelled:
            inbox.stop()

    with visit.folder.scratch() as work:
        with stage(say("recording an emulated test")):
            heliobench.record("calibrated", work / "demo.sqlite", simulate=True, inbox=inbox, on_progress=follow)
        return {"go": visit.url("analyse", file=visit.folder.keep(work / "demo.sqlite", "demo", ".sqlite"))}


def uploaded(visit: Visit) -> Reply:
    """Goes on with files that have just been dropped in. A bench file among them describes the others."""
    names = visit.every("file")
    benches = [name for name in names if name.lower().endswith(BENCHES)]
    weather = [name for name in names if name.lower().endswith(".epw")]
    data = [name for name in names if name not in benches + weather]
    if not data:
        return {
            "go": visit.url("year", weather=weather, bench=benches[:1])
            if weather
            else visit.url("bench", file=benches[:1])
        }
    if len(data) == 1 and data[0].lower().endswith(RUNS) and not benches:
        return {"go": visit.url("run", file=data)}
    return {"go": visit.url("open", file=data, bench=benches[:1])}


SCREENS = [Screen("", start_page, {"demo": demo, "uploaded": uploaded}, link=say("Home"), place=0)]
