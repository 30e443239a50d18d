"""The options of a comparison between tests."""

from collections.abc import Sequence
from dataclasses import KW_ONLY
from typing import Literal

from analysis.options.testing import COLLECTOR, TOLERANCE, AnalysisSettings
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.importing import IMPORT_OPTIONS, ImportTable
from daq.options.kinds import NUMBER, SWITCH, TEXT, Converted, Moment, Moments
from daq.options.option import POSITIVE, like, option
from daq.options.option_set import OptionSet

_OF_A_TEST = AnalysisSettings.options


class ComparisonSettings(OptionSet):
    _: KW_ONLY
    start: Moment | None = like(_OF_A_TEST["start"])
    end: Moment | None = like(_OF_A_TEST["end"])
    by: Literal["day", "curve"] | None = option(
        "--by",
        TEXT,
        say("What to compare"),
        say("Compare the days of the data; or fit a steady curve to each file or collector, and compare those."),
        if_unset=say("the files, the collectors or the days that there are"),
        choices={"day": say("Each day"), "curve": say("Efficiency curves")},
    )
    days: Converted[str | Sequence[str], tuple[str, ...]] = like(
        _OF_A_TEST["day"], title=say("Days"), help=say("Compare only these days, in this order."), default=(), many=True
    )
    windows: Converted[str | Sequence[str], tuple[str, ...]] = option(
        "--window",
        TEXT,
        say("Windows"),
        say("A span of one file that is a test of its own, such as 10:00..10:40."),
        default=(),
        many=True,
        metavar="T..T",
    )
    collectors: Converted[str | Sequence[str], tuple[str, ...]] = like(
        COLLECTOR, title=say("Collectors"), help=say("Use only these collectors, in this order."), default=(), many=True
    )
    against: str | None = option(
        "--against",
        TEXT,
        say("The number that was varied"),
        say(
            "Give the efficiency against this number, which is then not adjusted away: flow, tilt, particles, inlet, "
            "or a key of the bench file, such as gap_mm."
        ),
        metavar="KEY",
    )
    values: Converted[float | Sequence[float], tuple[float, ...]] = option(
        "--value",
        NUMBER,
        say("Its values"),
        say(
            "For a number that no file holds, such as the grams of dust: its value in each test, in their order and "
            "in your own unit."
        ),
        default=(),
        many=True,
    )
    crossover: bool = option(
        "--crossover",
        SWITCH,
        say("Probes and meters were exchanged"),
        say(
            "In every second file or day, the two collectors had each other's probes and flowmeters. Each sensor kept "
            "its own channel."
        ),
        default=False,
    )
    separate_sensors: bool = option(
        "--separate-sensors",
        SWITCH,
        say("The tests had different sensors"),
        say("The tests were made with different sensors, although their bench files describe them alike."),
        default=False,
    )
    area_m2: float | None = option(
        "--area",
        NUMBER,
        say("Area"),
        say("The collector's area, for a table of points with no bench file."),
        "m²",
        POSITIVE,
    )
    tolerance_pct: float = like(
        TOLERANCE,
        help=say("How far two efficiencies may differ, and still be the same. It is a share of the reference's."),
    )
    leave_out: Moments = like(_OF_A_TEST["leave_out"])
    import_options: ImportTable = IMPORT_OPTIONS

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.values and not self.against:
            raise InputError.of(
                "values_without_name", "The values of a series need a name.", "Give it with {OPTION:against}."
            )
        for name in ("by", "days", "start", "end") if self.windows else ():
            if getattr(self, name):
                raise InputError.of(
                    "windows_and_other_times",
                    "{OPTION:window} does not go with {OPTION:{other}}.",
                    "Leave one of them out.",
                    other=self.options[name].key,
                )
