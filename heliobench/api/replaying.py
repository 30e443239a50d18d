"""The function `replay`."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from daq.common.sentences import say
from heliobench.api import BenchSource, FilePath, optional_path
from heliobench.api.analysing import analyze
from heliobench.api.files import ImportOptions, read
from heliobench.api.recording import require_live_for_address

if TYPE_CHECKING:
    from analysis.validation.results import Analysis
    from daq.data.summary import Summary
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
    picture_folder: FilePath | None = None,
    live: bool = False,
    host: str | None = None,
    port: int | None = None,
    on_page: Callable[[Page], None] | None = None,
    on_snapshot: Callable[[Snapshot], None] | None = None,
    steer: Callable[[Player], bool] | None = None,
) -> Analysis | Summary:
    """Play a recording through the views of a live run. The file is never changed.

    Parameters
    ----------
    data : str or path
        A run file, a logger's export, or a USB stick's folder of them.
    bench : str, path or Bench, default None
        A bench file: its path, the name of a shipped one, or a loaded `Bench`. None takes the one stored in the run.
    speed : float, default 60.0
        How fast to play, up to a million. [times real time]
    at : str, default None
        Where to begin, such as "12:30", in the site's time. None begins at the first scan.
    paused : bool, default False
        Whether to begin paused.
    flow_readings : str or path, default None
        A table of the readings of a flowmeter that was read by eye. None takes those typed during the run.
    import_options : mapping, default None
        How to read an export, such as ``{"timezone": "UTC-3"}``. These override the keys of the bench file's [import].
    picture_folder : str or path, default None
        The only folder from which the page's report reads the logo and photographs. None starts from the bench file's.
    live : bool, default False
        Whether to serve the live page. The replay then stays open until Ctrl-C.
    host : str, default None
        The address to serve the page on, behind a token, such as "0.0.0.0". None serves this computer only.
    port : int, default None
        The page's port. None takes 8765, and 0 any that is free.
    on_page : callable, default None
        Called once with the `Page`, which has its links.
    on_snapshot : callable, default None
        Called from another thread with each `Snapshot` of the live view: readings, steadiness, efficiency and alarms.
    steer : callable, default None
        Called often with the `Player`, to pause or move it. It ends the replay by returning False.

    Returns
    -------
    Analysis or Summary
        What `analyze` gives for the whole data; or what `show` gives, if it cannot be analysed.

    Raises
    ------
    InputError
        If a file or a setting is wrong, the data has no scans, or the port is in use.
    """
    from daq.common.errors import InputError
    from daq.data.summary import summarise
    from heliobench.live.player import Player
    from heliobench.live.stream import Monitor

    require_live_for_address(live, host, port)
    recording, loaded = read(data, bench, import_options)
    readings = optional_path(flow_readings)
    analyze_data = partial(
        analyze, data, bench, flow_readings=readings, import_options=import_options, picture_folder=picture_folder
    )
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
        return replace(summary, warnings=[*summary.warnings, say("The data cannot be analysed. {error}", error=error)])
