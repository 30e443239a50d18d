"""The options that save a test or its fitted numbers, and what options remember of the saved test they came from."""

from dataclasses import KW_ONLY, field
from typing import Any, ClassVar

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.kinds import FILE, OptionalPath
from daq.options.option import option
from daq.options.option_set import OptionSet


class BenchOutput(OptionSet):
    """The option of a command that can write its fitted numbers. Like any output, it is no part of a saved test."""

    _: KW_ONLY
    write_bench: OptionalPath = option(
        "--write-bench",
        FILE,
        say("New bench file"),
        say("Write a copy of the bench file with the fitted numbers. The file must not exist."),
        in_json=False,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.write_bench and not getattr(self, "fit", None):
            raise InputError.of(
                "write_bench_needs_fit",
                "{OPTION:write-bench} writes fitted numbers.",
                "Name them with {OPTION:fit}, such as {OPTION:fit tau_alpha}.",
            )
        if self.write_bench and self.write_bench.exists():
            raise InputError.of(
                "file_exists",
                "{path} exists already.",
                "Give {OPTION:write-bench} another name.",
                path=self.write_bench,
            )


class Saveable(OptionSet):
    """The options of a command whose first argument can be a saved test. Its result must have `headline_figures`."""

    reads_tests: ClassVar[tuple[str, ...]] = ()  # the commands whose saved tests it takes as its data

    _: KW_ONLY
    save: OptionalPath = option(
        "--save",
        FILE,
        say("Saved test"),
        say("Save the test in this file, with every choice. Give the file as the first argument to repeat the result."),
        in_json=False,
    )
    repeated: Any = field(default=None, init=False)  # the `RepeatedTest` that these options were read from
