"""The first screen: three ways to begin, the saved tests, and what else the folder holds."""

from contextlib import suppress
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import heliobench
from analysis.report.headline import figures_text
from analysis.report.labels import efficiency_titles, word
from analysis.saved.file import SavedTest, is_saved_test
from daq.common.errors import InputError
from daq.common.messages import error_message
from daq.common.progress import report_fraction, stage
from daq.common.sentences import say
from daq.importers.flow_readings import is_a_meter_title, meter_columns
from daq.importers.small_tables import read_table
from daq.run.status import brief_state
from heliobench.app import live_views, saved_tests
from heliobench.app.descriptions import summary_of
from heliobench.app.folder import BENCHES, RUNS, TABLES
from heliobench.app.jobs import Cancelled, Reply
from heliobench.app.reports import FORMATS
from heliobench.app.screens import Screen, dates_of, inputs_of, link_to
from heliobench.app.visit import Visit

_MOST_LISTED = 200  # of each kind of file; every saved test is listed
_LONGEST_TITLE = 120
_LARGEST_METER_BYTES = 20_000
_STATES = {
    "recording": say("Recording"),
    "cut off": say("Cut off"),
    "damaged": say("Damaged"),
    "unfinished": say("Plan not finished"),
}
_KINDS = {
    "analyze": say("Tests"),
    "curve": say("Curves"),
    "compare": say("Comparisons"),
    "annual": say("Yields and sizings"),
    "size": say("Yields and sizings"),
    "model": say("Predictions"),
    "time-constant": say("Time constants"),
}


def start_page(visit: Visit) -> str:
    folder = visit.folder

    def listed(names: list[str]) -> list[dict[str, Any]]:
        times = {name: (folder.root / name).stat().st_mtime for name in names[:_MOST_LISTED]}
        return [{"name": name, "time": datetime.fromtimestamp(time_s)} for name, time_s in times.items()]

    tests, benches = saved_tests.all_tests(folder), saved_tests.bench_files(folder)
    titles = {folder.name_of(test.path): test.title for test in tests}
    groups: dict[str, list[dict[str, Any]]] = {kind: [] for kind in _KINDS.values()}
    outdated = {test.path for test in tests if saved_tests.is_outdated(folder, test)}
    for test in tests:
        entry = _entry(visit, test, titles) | {"outdated": test.path in outdated}
        groups.setdefault(_KINDS.get(test.command, say("Other results")), []).append(entry)
    latest = _latest_by_file(visit, tests)
    files = [each | _opening(visit, each["name"], latest, outdated) for each in listed(folder.names(RUNS + TABLES))]
    reports = [each | {"name": each["name"].rpartition("/")[0]} for each in listed(folder.names(("report.html",)))]
    for report in reports:
        report["formats"] = {key: word for key, word in FORMATS.items() if folder.has(f"{report['name']}/report.{key}")}
    return visit.render(
        "start.html",
        groups={kind: entries for kind, entries in groups.items() if entries},
        unreadable=saved_tests.unreadable_tests(folder),
        binned=saved_tests.in_bin(folder),
        files=files,
        benches=[each | {"summary": summary_of(benches[each["name"]])} for each in listed(list(benches))],
        reports=[report for report in reports if "html" in report["formats"]],
    )


def _entry(visit: Visit, test: SavedTest, titles: dict[str, str]) -> dict[str, Any]:
    models = efficiency_titles() if test.result.get("verdicts") and test.command != "compare" else {}
    return {
        "name": visit.folder.name_of(test.path),
        "title": test.title,
        "comparable": test.command in saved_tests.COMPARABLE,
        "collector": test.choices.get("collector", ""),
        "link": link_to(visit, test),
        "date": dates_of(test.result) or dates_of({"date": test.saved}),
        "inputs": inputs_of(visit, test, titles),
        "result": figures_text(test.result),
        "verdicts": [(models.get(key, key), each, word(each)) for key, each in test.result.get("verdicts", {}).items()],
        "emulated": test.result.get("emulated"),
        "doubted": test.result.get("findings"),
    }


def _latest_by_file(visit: Visit, tests: list[SavedTest]) -> dict[str, SavedTest]:
    """The newest test that reads each file. A test of its own comes before a curve."""
    found: dict[str, SavedTest] = {}
    for test in sorted(tests, key=lambda test: test.command != "analyze"):
        choices = saved_tests.choices_in(visit.folder, test)
        for name in saved_tests.data_in(choices) + [choices[key] for key in ("flow_readings",) if key in choices]:
            found.setdefault(name, test)
    return found


def _opening(visit: Visit, name: str, latest: dict[str, SavedTest], outdated: set[Path]) -> dict[str, str]:
    """Where a file's link leads, and its state if that needs attention."""
    link, state = visit.url("open", file=name), ""
    if name.lower().endswith(RUNS):
        path = visit.folder.path(name)
        # A run that still has the hash with which it gave a result need not be searched for damage.
        sound = name in latest and bool(latest[name].result) and latest[name].path not in outdated
        state = _state(path, sound, path.stat().st_mtime_ns, path.with_name(f"{path.name}-lock").exists())
        link = visit.url("run", file=name)
        state = _state.__wrapped__(path, sound, 0, True) if state == "recording" else state
        state = "recording" if state == "cut off" and live_views.is_recording(visit.folder, path) else state
    if name in latest and state not in _STATES and (latest[name].command == "analyze" or not state):
        link = link_to(visit, latest[name])
    return {"link": link, "state": state.replace(" ", "-"), "badge": _STATES.get(state, "")}


@lru_cache(1000)
def _state(run: Path, sound: bool, _changed_ns: int, _locked: bool) -> str:
    try:
        return brief_state(run, sound)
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
    """Go on with files that have just been dropped in. A bench file among them describes the others."""
    names = visit.every("file")
    if tests := [name for name in names if is_saved_test(visit.folder.file(name))]:
        return {"go": link_to(visit, saved_tests.open_test(visit.folder, tests[0])) or visit.url("")}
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
    meters = [name for name in data if _is_a_meters_table(visit.folder.file(name))]
    meters = meters if len(meters) == 1 < len(data) else []
    return {
        "go": visit.url(
            "open", file=[each for each in data if each not in meters], rig=benches[:1], flow_readings=meters
        )
    }


def _is_a_meters_table(path: Path) -> bool:
    """Whether it is a short table with nothing but times and a meter's readings."""
    with suppress(InputError):
        if path.stat().st_size < _LARGEST_METER_BYTES and path.suffix.lower() in TABLES:
            titles = meter_columns(read_table(path))[1]
            return len(titles) == 1 and is_a_meter_title(titles[0])
    return False


def _test(visit: Visit) -> SavedTest:
    """A test can be renamed or copied even while it names a file that cannot be read."""
    return SavedTest.read(visit.file("test"))


def rename(visit: Visit) -> Reply:
    title = " ".join(visit.text("name").split())
    if not 0 < len(title) <= _LONGEST_TITLE:
        raise InputError(
            error_message("test_name_invalid", "A name has from 1 to {most} letters.", most=_LONGEST_TITLE)
        )
    saved_tests.rename(_test(visit), title)
    return {"reload": True}


def copy(visit: Visit) -> Reply:
    test, taken = _test(visit), {each.title for each in saved_tests.all_tests(visit.folder)}
    title = visit.language(say("{name} (copy)", name=test.title))
    titles = (f"{title} {number}" if number > 1 else title for number in range(1, len(taken) + 2))
    made = saved_tests.copy(visit.folder, test, next(each for each in titles if each not in taken))
    return {"go": link_to(visit, made)} if visit.text("open") else {"reload": True}


def put_in_bin(visit: Visit) -> Reply:
    name = visit.text("test")
    users = [
        each for each in saved_tests.all_tests(visit.folder) if name in saved_tests.tests_read_by(visit.folder, each)
    ]
    if comparisons := [test.title for test in users if test.command == "compare"]:
        raise InputError.of(
            "test_in_a_comparison",
            "This test is compared in: {tests}.",
            "First take it out of them, or put them in the bin.",
            tests=", ".join(comparisons),
        )
    if resting := [test.title for test in users]:
        raise InputError.of(
            "curve_in_use",
            "This curve is used by: {tests}.",
            "First give them another curve, or put them in the bin.",
            tests=", ".join(resting),
        )
    saved_tests.put_in_bin(visit.folder, name)
    return {"reload": True}


def bring_back(visit: Visit) -> Reply:
    saved_tests.bring_back(visit.folder, visit.text("binned"))
    return {"reload": True}


_ACTIONS = {"demo": demo, "uploaded": uploaded, "rename": rename, "copy": copy, "bin": put_in_bin, "unbin": bring_back}
SCREENS = [Screen("", start_page, _ACTIONS, link=say("Home"), place=0)]
