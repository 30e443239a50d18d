"""Leads on from a description that was just written, to the test or the page that it was made for.

`then` says which. It has the `page`, and can have the `test` to go back to, the data's `file`, and `choices` to add.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import heliobench
from analysis.design.sweeps import NEEDED_CONDITIONS
from analysis.saved.file import SavedTest, stem_of
from analysis.saved.inputs import choices_of
from daq.bench import Bench
from daq.common.sentences import say
from daq.parsing.text import fold
from heliobench.api import options_of
from heliobench.app import drafts, saved_tests
from heliobench.app.folder import Folder
from heliobench.app.jobs import Reply
from heliobench.app.visit import Visit

_OPTIONS = {"analyse": options_of(heliobench.analyze), "curve": options_of(heliobench.curve)}
_PASSED_ON = ("file", "curve", "weather", "start", "end", "panel_area", *NEEDED_CONDITIONS)


def tests_of(then: Mapping[str, Any]) -> list[str]:
    """The tests that the user is working on."""
    return [name for name in then.get("test", []) if name]


def choices_for(folder: Folder, then: Mapping[str, Any], bench: str | None) -> tuple[SavedTest | None, dict[str, Any]]:
    """The analysis or the curve that `then` stands for, if it exists, and the choices that it is to have."""
    declared, files = _OPTIONS[then["page"]], then.get("file", [])
    tests = [
        each for name in tests_of(then) if (each := saved_tests.open_test(folder, name)).command == declared.command
    ]
    test = next(iter(tests), None)
    choices = saved_tests.choices_in(folder, test) if test else {}
    if files and not test:
        choices |= {"data": files} if declared.command == "curve" else {"data": files[0], "join": files[1:]}
    choices |= {key: then[key] for key in ("start", "end") if key in then} | then.get("choices", {})
    choices |= {"bench": bench, "area_m2": None} if bench else {}
    return test, choices_of(
        declared.from_plain({name: each for name, each in choices.items() if each not in (None, "", [])})
    )


def go_on(visit: Visit, then: Mapping[str, Any], bench: str | None) -> Reply:
    """Give the user's tests this bench, and go to their page."""
    folder, page = visit.folder, then.get("page", "")
    drafts.discard(folder, then.get("draft", ""))
    if page in _OPTIONS and (tests_of(then) or "choices" in then):
        test, choices = choices_for(folder, then, bench)
        command, stem = _OPTIONS[page].command, stem_of(Path(then.get("file", ["test"])[0]))
        by_file = choices.get("import_options", {}).get("files", {}).values()
        stem += "".join(f"-{fold(own['sheet'])}" for own in by_file if "sheet" in own and len(by_file) == 1)
        stem += f"-{visit.language(say('curve'))}" if page == "curve" else ""
        if test is None:  # The same files, read in the same way, are the same test.
            test = next(
                (each for each in saved_tests.all_tests(folder) if _is_alike(folder, each, command, choices)), None
            )
            if test:
                return {"go": visit.url(page, test=folder.name_of(test.path))}
        test = saved_tests.keep(folder, command, choices, test, stem, anew=True)
        return {"go": visit.url(page, test=folder.name_of(test.path))}
    if page in ("year", "model") and tests_of(then):
        for test in (saved_tests.open_test(folder, name) for name in tests_of(then)):
            choices = saved_tests.choices_in(folder, test) | {"bench": bench}
            saved_tests.keep(folder, test.command, choices, test, anew=True)
        return {"go": visit.url(page, test=tests_of(then), panel_area=then.get("panel_area"))}
    passed = {key: then[key] for key in _PASSED_ON if key in then}
    if page == "analyse" and len(passed.get("file", [])) > 1:
        passed["file"] = joined_run(folder, passed["file"], heliobench.load_bench(folder.file(bench or "")), None)
    return {
        "go": visit.url(page, bench=bench, **passed)
        if page in (*_OPTIONS, "record", "year", "model")
        else visit.url("")
    }


def _is_alike(folder: Folder, test: SavedTest, command: str, choices: Mapping[str, Any]) -> bool:
    own = saved_tests.choices_in(folder, test) if test.command == command else None
    keys = ("data", "join", "bench", "import_options", "flow_readings")
    return own is not None and all(own.get(key) == choices.get(key) for key in keys)


def joined_run(folder: Folder, names: list[str], bench: Bench | str | None, importing: Mapping[str, Any] | None) -> str:
    """Store files as one run, for what cannot read them as they are."""
    with folder.scratch() as work:
        heliobench.import_files(
            [folder.path(name) for name in names], work / "joined.sqlite", bench, import_options=importing
        )
        return folder.keep(work / "joined.sqlite", Path(names[0]).stem, ".sqlite")
