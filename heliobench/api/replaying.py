"""Playing a recording through the views of a live run."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from heliobench.api import BenchSource, FilePath, optional_path
from heliobench.api.analysing import analyze
from heliobench.api.files import ImportOptions, read
from heliobench.api.recording import require_live_for_address

if TYPE_CHECKING:
    from analysis.validation.results import Analysis
    from daq.summary import Summary
    from heliobench.live.player import Player
    from heliobench.live.server import Page
    from heliobench.live.stream import Snapshot

_STEP_S = 0.05


def replay(
    data: FilePath,
    bench: BenchSource | None = None,
    *,
    speed: float = 60.0,
    at: str | None = None,
    paused: bool = False,
    flow_readings: FilePath | None = None,
    import_options: ImportOptions = None,
    live: bool = False,
    host: str | None = None,
    port: int | None = None,
    on_page: Callable[[Page], None] | None = None,
    on_snapshot: Callable[[Snapshot], None] | None = None,
    steer: Callable[[Player], bool] | None = None,
) -> Analysis | Summary:
    """Play `data` at `speed` times real time, and return what `analyze` does; or what `show` does, if it cannot.

    With `live` the page is served, `on_page` is told where, and the replay stays open until Ctrl-C.
    `steer` is called often, to pause or move the player; it ends the replay by returning False.
    """
    from daq.errors import InputError
    from daq.summary import summarise
    from heliobench.live.player import Player
    from heliobench.live.stream import Monitor

    require_live_for_address(live, host, port)
    recording, loaded = read(data, bench, import_options)
    readings = optional_path(flow_readings)
    analyze_data = partial(analyze, data, bench, flow_readings=readings, import_options=import_options)
    player = Player(recording, loaded, readings, analyze_data)
    player.pause(True)
    player.seek(1)
    player.set_speed(speed)
    if at is not None:
        player.seek_time(at)
    monitor = Monitor(player, on_snapshot)

    def conclude() -> None:
        with suppress(Exception):  # it is tried again on return, where the failure can be told
            player.result = analyze_data()

    concluding = threading.Thread(target=conclude, name="analysis", daemon=True)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        monitor.look()
        if live:
            from heliobench.live.server import serve

            page = stack.enter_context(serve(monitor, host, port))
            if on_page:
                on_page(page)
        else:
            stack.enter_context(monitor.running())
        if not player.ended:
            player.pause(paused)
        while (steer is None or steer(player)) and (live or not player.ended):
            if loaded and player.ended and concluding.ident is None:
                concluding.start()
            time.sleep(_STEP_S)
    if concluding.is_alive():
        concluding.join()
    if loaded is None:
        return summarise(recording, None)
    try:
        return player.result or analyze_data()
    except InputError as error:
        summary = summarise(recording, loaded)
        return replace(summary, warnings=[*summary.warnings, f"The data cannot be analysed. {error}"])
