"""A file that joins a curve is read as its own test reads it. One that leaves takes its choices with it."""

import re
from pathlib import Path
from typing import Any

from analysis.curve.point_names import OWN_NUMBER
from analysis.saved.file import SavedTest
from heliobench.app import saved_tests
from heliobench.app.controls import Choices
from heliobench.app.folder import RUNS, Folder

_POINT = re.compile(rf"(.+=)?{OWN_NUMBER}?\d+")
_CLOCK_TIME = re.compile(r"\d\d?:\d\d")


def as_their_tests_read_them(folder: Folder, choices: Choices, before: Choices) -> Choices:
    """Bring a curve's bench, import options and left-out stretches in line with a change of its files."""
    names, had = choices.get("data") or [], before.get("data", [])
    own_tests = [test for test in saved_tests.all_tests(folder) if test.command == "analyze"]
    tests = [(test, saved_tests.choices_in(folder, test)) for test in reversed(own_tests)]
    bench = choices.get("bench")
    if not bench and names != had and not (had and all(name.lower().endswith(RUNS) for name in names)):
        bench = _common_bench(names, [own for _, own in tests])
    newest = {
        name: (test, own) for test, own in tests if own.get("bench") == bench for name in saved_tests.data_in(own)
    }
    joining = [name for name in names if name in newest and (name not in had or bench != before.get("bench"))]
    gone = [name for name in had if name not in names]

    importing = dict(choices.get("import_options") or {})
    by_file = importing.pop("files", {}) | {Path(name).name: {} for name in gone}
    by_file |= {Path(name).name: _import_options(name, newest[name][1]) for name in joining}
    by_file = {name: own for name, own in by_file.items() if own}

    requests = choices.get("leave_out") or []
    if len(had) == 1 and names != had:  # A point's number and a clock time mean nothing in another file.
        requests = [_of_one_file(each, had[0], newest[had[0]][0] if had[0] in newest else None) for each in requests]
    ended = {each for name in gone if name in newest for each in _stretches(*newest[name])}
    ended |= {each for each in requests for name in gone if each.startswith(f"{Path(name).name}=")}
    requests = [each for each in requests if each not in ended]
    requests += [each for name in joining for each in _stretches(*newest[name])]
    return choices | {
        "bench": bench,
        "collector": choices.get("collector") or next((newest[name][1].get("collector") for name in joining), None),
        "import_options": importing | ({"files": by_file} if by_file else {}),
        "leave_out": list(dict.fromkeys(requests)),
    }


def _common_bench(names: list[str], tests: list[Choices]) -> str | None:
    """The bench with which every file was analysed, if there is just one."""
    benches = [{own.get("bench") for own in tests if name in saved_tests.data_in(own)} for name in names]
    common = set.intersection(*benches) if benches else set()
    return common.pop() if len(common) == 1 else None


def _import_options(name: str, own: Choices) -> dict[str, Any]:
    general = dict(own.get("import_options", {}))
    return general.pop("files", {}).get(Path(name).name, {}) | general


def _stretches(test: SavedTest, own: Choices) -> list[str]:
    """What a test leaves out. "wild" is not among it, because it would act on the other files too."""
    return [_with_date(each, test) for each in own.get("leave_out", []) if each != "wild"]


def _of_one_file(request: str, name: str, test: SavedTest | None) -> str:
    if _POINT.fullmatch(request):
        return request if "=" in request else f"{Path(name).name}={request}"
    return _with_date(request, test) if test else request


def _with_date(request: str, test: SavedTest) -> str:
    day = test.result.get("date")
    return f"{day}T{request}" if day and day == test.result.get("last_date") and _CLOCK_TIME.match(request) else request
