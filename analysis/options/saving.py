"""The option that saves a test, and what a set of options remembers of the saved test that it came from."""

from dataclasses import KW_ONLY, field
from typing import Any, ClassVar

from daq.common.sentences import say
from daq.options.kinds import FILE, OptionalPath
from daq.options.option import option
from daq.options.option_set import OptionSet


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
