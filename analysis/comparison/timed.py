"""Compares recorded tests: collectors side by side, a crossover, or files, days and windows against the first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

from analysis.checks.evidence import Finding
from analysis.collector.assumed_numbers import TYPICAL_LOSS_SHARE
from analysis.collector_models.declarations import MODELS
from analysis.comparison import adjustment
from analysis.comparison.adjustment import TYPICAL, Adjustment, adjust
from analysis.comparison.judging import OTHER_FLOW, Pair, headline, judge, require_one_area_basis
from analysis.comparison.measured_tests import MeasuredTest, PumpedTest, measure
from analysis.comparison.occasions import Occasion, RecordedData, occasions_of
from analysis.comparison.results import ComparedTest, ComparisonOfTests, Difference
from analysis.comparison.rounds import Rounds
from analysis.comparison.series import series_of, varied_number
from analysis.comparison.sharing_notes import sharing_notes
from analysis.comparison.tanks import TankTest, adjust_tank, measure_tanks, unlike_days
from analysis.differences.estimate import mean_of, sum_of
from analysis.differences.shared_errors import SharedErrors
from analysis.options.comparing import ComparisonSettings
from analysis.results.provenance import InputFile
from analysis.selection.days import dates_text
from analysis.selection.samples import HEAT_BALANCE_ROLES
from analysis.tank.results import OF_THE_SYSTEM
from daq.common.errors import InputError, NoUsableSamples
from daq.common.messages import Message, warn
from daq.common.progress import stage
from daq.common.sentences import joined, say

_NOTABLE_STEP = 0.01  # of efficiency
_NO_TEST_THAT_DAY = ("no_time_in_common", "window_without_sun", "window_without_flow", "too_few_flow_readings")


@dataclass(frozen=True)
class _Entry:
    """One of the tests that are compared. It has several `rounds` if its collector ran beside the others each time."""

    name: str
    rounds: list[MeasuredTest]
    files: list[RecordedData]
    reference: int = 0  # its place among the entries


def compare_recordings(files: list[RecordedData], settings: ComparisonSettings, version: str) -> ComparisonOfTests:
    shared, varied = SharedErrors(settings.separate_sensors), varied_number(settings)
    with stage(say("measuring each test")):
        measured, warnings = _measured(files, settings, shared)
    entries = _entries(measured, settings)
    _require_different_tests(entries)
    of_tanks = _are_all_tanks(entries)
    warnings += require_one_area_basis({each.name: each.rounds[0].collector.section.area_basis for each in entries})
    compared = [(each, entries[each.reference]) for index, each in enumerate(entries) if each.reference != index]
    steps = [
        [
            _adjust(*both, shared, varied.key if varied else "")
            for both in zip(each.rounds, reference.rounds, strict=True)
        ]
        for each, reference in compared
    ]
    rounds = [Rounds.of(each.rounds, reference.rounds) for each, reference in compared]
    together = all(each.rounds[0].when == reference.rounds[0].when for each, reference in compared)
    kind = "crossover" if any(each.is_a_crossover for each in rounds) else "side_by_side" if together else "separate"
    pairs = [_pair(*both, own, plan) for both, own, plan in zip(compared, steps, rounds, strict=True)]
    differences: list[Difference] = []
    for pair, own, plan in zip(pairs, steps, rounds, strict=True):
        found = judge(pair, "tanks" if of_tanks else kind, len(pairs), settings.tolerance_pct)
        differences.append(plan.with_sensors(found, own))
    tests = [_compared(each) for each in entries]
    series = None
    if varied:
        adjusted = {pair.reference: pair.adjusted[1] for pair in pairs} | {
            pair.test: pair.adjusted[0] for pair in pairs
        }
        series = series_of(varied, tests, [adjusted[test.name] for test in tests], settings.values)
    warnings += [cause for each in differences for cause in each.withheld]
    warnings += [
        *_of_the_tests(entries, files),
        *([] if varied or of_tanks else _other_flows(compared)),
        *_other_lights(entries),
    ]
    every = [test for each in entries for test in each.rounds]
    keys = list(dict.fromkeys(each.collector.key for each in every))
    only = keys if len(keys) == 1 and len(every[0].collector.bench.whole.collectors) > 1 else []  # of several
    return ComparisonOfTests(
        kind=kind,  # type: ignore[arg-type]
        emulated=any(each.recording.emulated for each in files),
        headline=joined(
            ": ",
            [
                *([say("Whole systems")] if of_tanks else []),
                *(say("Collector {name}", name=key) for key in only),
                headline(differences, series, keys),
            ],
        ),
        tests=tests,
        differences=differences,
        series=series,
        warnings=list(dict.fromkeys(warnings)),
        assumptions=list(
            dict.fromkeys(
                [
                    *([OF_THE_SYSTEM] if of_tanks else []),
                    *sharing_notes([(each.collector.bench, each.sensors, each.when) for each in every]),
                    *_adjustment_notes([step.model for own in steps for step in own]),
                    *(note for each in every for note in each.assumptions),
                ]
            )
        ),
        settings=settings,
        version=version,
        dates=[end.date() for each in every for end in (each.window.start, each.window.end)],
    )


def _measured(
    files: list[RecordedData], settings: ComparisonSettings, shared: SharedErrors
) -> tuple[list[tuple[Occasion, list[MeasuredTest]]], list[Message]]:
    """Measure each occasion. A day that holds no test is named, unless the user asked for it."""
    found, idle = [], dict[str, tuple[Message, list[Occasion]]]()
    for number, occasion in enumerate(occasions_of(files, settings)):
        try:
            has_only_tanks = all(side.collector.bench.has_only_a_tank for side in occasion.sides)
            if not has_only_tanks:
                for side in occasion.sides:
                    side.collector.bench.require_roles(*HEAT_BALANCE_ROLES)
            tests = (measure_tanks if has_only_tanks else measure)(occasion, shared, number)
        except InputError as error:
            is_idle = isinstance(error, NoUsableSamples) or error.message.code in _NO_TEST_THAT_DAY
            if is_idle and occasion.day and not settings.days:
                idle.setdefault(error.message.code, (error.message, []))[1].append(replace(occasion, sides=[]))
                continue
            several = len(files) > 1 or occasion.day or settings.windows
            raise type(error)(error.message.under(occasion.name)) if several else error from None
        found.append((replace(occasion, sides=[]), tests))  # The readings of a month would fill the memory.
    warnings = [
        warn(
            "days_without_a_test",
            "These days hold no test, and are left out: {days}. For the first of them: {why}",
            days=dates_text(each.day for each in occasions if each.day),
            why=cause.cause,
        )
        for cause, occasions in idle.values()
    ]
    if sum(len(tests) for _, tests in found) < 2 or (settings.crossover and len(found) < 2):
        raise InputError.of(
            "nothing_to_compare",
            joined(" ", [say("A comparison takes two tests, and there is at most one here."), *warnings])
            if len(found) < 1 or len(found[0][1]) < 2
            else say("A crossover takes two files or two days: one before the exchange, and one after it."),
            "Give a second file, or a file with several days, or a bench that has {SECTION:collectors.NAME}.",
            "For two times of one day, give {OPTION:window} for each.",
        )
    return found, warnings


def _entries(measured: list[tuple[Occasion, list[MeasuredTest]]], settings: ComparisonSettings) -> list[_Entry]:
    keys = [[test.collector.key for test in tests] for _, tests in measured]
    side_by_side = len(keys[0]) > 1 and all(set(each) == set(keys[0]) for each in keys)
    apart = (settings.by == "day" or settings.windows) and not settings.crossover
    if side_by_side and not apart:
        files = [occasion.data for occasion, _ in measured]
        return [
            _Entry(key, [test for _, tests in measured for test in tests if test.collector.key == key], files)
            for key in keys[0]
        ]
    entries: list[_Entry] = []
    for occasion, tests in measured:
        reference = len(entries) if side_by_side and not settings.against else 0
        for test in tests:
            name = say("{name}, {part}", name=test.collector.key, part=occasion.name) if tests[1:] else occasion.name
            if name in (each.name for each in entries):
                name = say("{name}, {part}", name=name, part=occasion.data.name if occasion.day else len(entries) + 1)
            entries.append(_Entry(name, [test], [occasion.data], reference))
    return entries


def _are_all_tanks(entries: list[_Entry]) -> bool:
    """Refuse a system's efficiency beside a collector's."""
    names = {bool(test.tank): each.name for each in entries for test in each.rounds}
    if len(names) > 1:
        raise InputError.of(
            "tank_beside_collector",
            "{tank} gives the efficiency of a whole system, from its tank. {collector} gives that of a collector "
            "alone, which is higher.",
            "Compare tests of one kind. To use the tank of {collector}, remove the flowmeter from its bench file.",
            tank=names[True],
            collector=names[False],
        )
    return True in names


def _adjust(test: MeasuredTest, reference: MeasuredTest, shared: SharedErrors, kept: str) -> Adjustment:
    if isinstance(test, TankTest) and isinstance(reference, TankTest):
        return adjust_tank(test, reference, shared, kept)
    assert isinstance(test, PumpedTest) and isinstance(reference, PumpedTest)
    return adjust(test, reference, shared, kept)


def _require_different_tests(entries: list[_Entry]) -> None:
    tests = [(each.name, test, data) for each in entries for test, data in zip(each.rounds, each.files, strict=True)]
    for (first, one, ours), (second, other, theirs) in combinations(tests, 2):
        overlap = one.when != other.when and one.window.start < other.window.end and other.window.start < one.window.end
        same_data = ours.recording is theirs.recording or (
            ours.recording.sha256 == theirs.recording.sha256 != ""
            and ours.recording.meta.get("sheet") == theirs.recording.meta.get("sheet")
        )
        if overlap and same_data and one.collector.key == other.collector.key:
            raise InputError.of(
                "same_readings_compared",
                "{first} and {second} rest on the same readings, so they are not two tests.",
                "Name each file once, and give windows that do not overlap.",
                first=first,
                second=second,
            )


def _pair(entry: _Entry, reference: _Entry, steps: list[Adjustment], rounds: Rounds) -> Pair:
    withheld, bounded = [], []
    for own, other, sign in ((reference, entry, -1), (entry, reference, 1)):
        for finding in _contradictions(own, other, steps):
            if finding.bounds:
                low, high = sorted(sign * each for each in finding.bounds)
                bounded.append((finding.message, (low, high)))
            else:
                withheld.append(finding.message)
    for own_test, other_test, step in zip(entry.rounds, reference.rounds, steps, strict=True):
        if isinstance(own_test, TankTest) and isinstance(other_test, TankTest):
            withheld += unlike_days(entry.name, own_test, other_test, step)
    if not entry.rounds[0].tank and (unbridged := [step for step in steps if not step.is_bridged]):
        withheld.append(
            warn(
                "conditions_not_bridged",
                "The conditions of {name} are far from those of {reference}: a typical collector would differ by "
                "{points:.0f} percentage points for that alone. Nothing describes this collector well enough to allow "
                "for it.",
                "Give its {SECTION:collector.construction} or its {SECTION:collector.rating}.",
                "Or test again with the same inlet and flow, in similar weather.",
                weight="contradiction",
                name=entry.name,
                reference=reference.name,
                points=100 * abs(unbridged[0].step),
            )
        )
    withheld += rounds.doubts(entry.name, steps)
    test, base = (rounds.mean([each.efficiency for each in own.rounds]) for own in (entry, reference))
    adjusted = rounds.mean([step.test for step in steps]), rounds.mean([step.reference for step in steps])
    return Pair(entry.name, reference.name, (test, base), adjusted, steps[0].model, withheld, bounded)


def _contradictions(entry: _Entry, other: _Entry, steps: list[Adjustment]) -> Iterator[Finding]:
    """The findings that withhold a result. The weather's sensors matter only if the test was adjusted by them."""
    for test, beside, step in zip(entry.rounds, other.rounds, steps, strict=True):
        adjusted = test.when != beside.when or abs(step.step) > _NOTABLE_STEP
        roles = {None, "tank", *HEAT_BALANCE_ROLES, *(("ambient", "wind", "beam", "diffuse") if adjusted else ())}
        for finding in test.findings:
            if finding.withholds and not finding.of_the_construction and finding.role in roles:
                is_common = finding.message in beside.warnings
                yield finding if is_common else replace(finding, message=finding.message.under(entry.name))


def _compared(entry: _Entry) -> ComparedTest:
    rounds, collector = entry.rounds, entry.rounds[0].collector
    exergies = [test.exergy_efficiency for test in rounds if test.exergy_efficiency]
    recordings = [each.recording for each in entry.files]
    return ComparedTest(
        name=entry.name,
        efficiency=mean_of([test.efficiency for test in rounds]).quantity,
        area_m2=collector.area_m2,
        area_basis=collector.section.area_basis,
        files=list(dict.fromkeys(InputFile(each.path.name, each.sha256) for each in recordings)),
        collector=collector,
        exergy_efficiency=mean_of(exergies).quantity if len(exergies) == len(rounds) else None,
        windows=[test.window for test in rounds],
        samples=sum(test.samples for test in rounds),
        tank={
            key: (sum_of if key.endswith("_mj") else mean_of)([test.tank[key] for test in rounds]).quantity
            for key in rounds[0].tank
            if all(key in test.tank for test in rounds)
        },
        mean={
            key: mean_of([test.mean[key] for test in rounds]).quantity
            for key in rounds[0].mean
            if all(key in test.mean for test in rounds)
        },
    )


def _of_the_tests(entries: list[_Entry], files: list[RecordedData]) -> list[Message]:
    """Each warning of the tests. One that several tests have stands once, with no name."""
    names: dict[Message, list[str]] = {}
    for entry in entries:
        for warning in dict.fromkeys(each for test in entry.rounds for each in test.warnings):
            names.setdefault(warning, []).append(entry.name)
    found = [each if len(own) == len(entries) else each.under(joined(", ", own)) for each, own in names.items()]
    found += [each.under(data.name) if files[1:] else each for data in files for each in data.recording.warnings]
    if len({each.recording.emulated for each in files}) > 1:
        found.append(
            warn("emulated_beside_real", "Some of these tests are emulated, and others are real.", weight="doubt")
        )
    return found


def _other_flows(compared: Sequence[tuple[_Entry, _Entry]]) -> list[Message]:
    def flow(entry: _Entry) -> float:
        return entry.rounds[0].mean["mass_flow_kg_s"].value / entry.rounds[0].collector.area_m2

    names = [each.name for each, other in compared if not 1 / OTHER_FLOW < flow(each) / flow(other) < OTHER_FLOW]
    return [
        warn(
            "flow_adjusted_away",
            "{name} had another flow than its reference. The effect of that is taken out of the result.",
            "If the flow is what you are studying, add {OPTION:against flow}.",
            name=name,
        )
        for name in names[:1]
    ]


def _other_lights(entries: list[_Entry]) -> list[Message]:
    if len({bool(test.collector.bench.lamps) for each in entries for test in each.rounds}) == 1:
        return []
    cause = say(
        "Some of these tests were made under lamps, and others in the sun. The colour of the light can change an "
        "efficiency by several percent, and that is not in the uncertainty."
    )
    return [warn("lamps_beside_sun", cause, weight="doubt")]


def _adjustment_notes(models: list[str]) -> list[str]:
    return [
        say(
            "The conditions are adjusted with {model}. Its losses are given a standard uncertainty of {share:g} %.",
            model=say("a typical collector") if key == TYPICAL else MODELS[key].title_in_text,
            share=100 * (TYPICAL_LOSS_SHARE if key == TYPICAL else adjustment.LOSS_SHARE),
        )
        for key in dict.fromkeys(models)
    ]
