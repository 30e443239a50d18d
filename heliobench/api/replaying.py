"""The function `replay`."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import KW_ONLY, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from analysis.options.reports import PICTURE_FOLDER
from analysis.options.testing import COLLECTOR, FLOW_READINGS
from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options.kinds import NUMBER, SWITCH, TEXT, OptionalPath
from daq.options.option import Limits, like, option
from heliobench.api import callback, public
from heliobench.api.analysing import AnalyzeOptions, analyze
from heliobench.api.comparing import CompareOptions, compare_tests
from heliobench.api.files import DataOptions
from heliobench.api.recording import LiveOptions
from heliobench.live import FASTEST_REPLAY

if TYPE_CHECKING:
    from analysis.validation.results import Analysis
    from daq.data.summary import Summary
    from heliobench.live.player import Player

_STEP_S = 0.05


class ReplayOptions(LiveOptions, DataOptions, command="replay"):
    _: KW_ONLY
    speed: float = option(
        "--speed",
        NUMBER,
        say("Speed"),
        say("How fast to play."),
        say("times real time"),
        Limits(0, FASTEST_REPLAY, above=True),
        default=60.0,
    )
    at: str | None = option(
        "--at",
        TEXT,
        say("Where to begin"),
        say("Where to begin, such as 12:30 or 2025-03-20T12:30, in the site's time."),
        if_unset=say("the first scan"),
        metavar="T",
    )
    paused: bool = option("--paused", SWITCH, say("Paused"), say("Begin with the replay paused."), default=False)
    flow_readings: OptionalPath = FLOW_READINGS
    collector: str | None = like(
        COLLECTOR, help=say("The collector to analyse at the end, on a bench that has several.")
    )
    picture_folder: OptionalPath = PICTURE_FOLDER
    steer: "Callable[[Player], bool] | None" = callback(
        "Called often with the `Player`, to pause or move it. It ends the replay by returning False."
    )


@public(ReplayOptions)
def replay(options: ReplayOptions) -> "Analysis | Summary":
    """Play a recording through the views of a live run. The file is never changed.

    With `live`, the replay stays open until Ctrl-C.

    Returns
    -------
    Analysis or Summary
        What `analyze` gives for the whole data; or what `show` gives, if it cannot be analysed.

    Raises
    ------
    InputError
        If a file or a setting is wrong, the data has no scans, or the port is in use.
    """
    from daq.data.summary import summarise
    from heliobench.live.player import Player
    from heliobench.live.stream import Monitor

    recording, bench = options.read()
    analyze_data = partial(analyze, **options.part(AnalyzeOptions).chosen())
    player = Player(
        recording,
        bench,
        options.flow_readings,
        partial(report_of_a_run, **analyze_data.keywords),
        collector=options.collector,
    )
    player.pause(True)
    player.seek(1)
    player.set_speed(options.speed)
    if options.at is not None:
        player.seek_time(options.at)
    monitor = Monitor(player, options.on_snapshot)

    def conclude() -> None:
        with suppress(Exception):  # it is tried again on return, where the failure can be told
            player.result = analyze_data()

    concluding = threading.Thread(target=conclude, name="analysis", daemon=True)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        monitor.refresh()
        if options.live:
            from heliobench.live.server import serve

            page = stack.enter_context(serve(monitor, options.host, options.port))
            if options.on_page:
                options.on_page(page)
        else:
            stack.enter_context(monitor.running())
        if not player.ended:
            player.pause(options.paused)
        while (options.steer is None or options.steer(player)) and (options.live or not player.ended):
            if bench and player.ended and concluding.ident is None:
                concluding.start()
            time.sleep(_STEP_S)
    if concluding.is_alive():
        concluding.join()
    if bench is None:
        return summarise(recording, None)
    try:
        return player.result or analyze_data()
    except InputError as error:
        summary = summarise(recording, bench)
        cause = say("The data cannot be analysed. {error}", error=error.message.cause)
        return replace(summary, warnings=[*summary.warnings, error.message.reworded(cause).with_weight("warning")])


def report_of_a_run(data: Any, **options: Any) -> None:
    """Write the report that the live page offers: the analysis, or the comparison if there are several collectors."""
    try:
        analyze(data, **options)
    except InputError as error:
        if error.message.code != "collector_not_chosen":
            raise
        compare_tests(data, **{name: each for name, each in options.items() if name in CompareOptions.options})
