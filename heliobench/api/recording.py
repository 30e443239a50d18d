"""The functions `check`, `record` and `emulate`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from daq.common.sentences import say
from heliobench.api import BenchSource, FilePath, optional_bench, optional_path
from heliobench.api.files import show
from heliobench.version import __version__

if TYPE_CHECKING:
    from daq.data.summary import Summary
    from daq.emulation.serve_bench import Emulation
    from daq.recorder.check import CheckResult
    from daq.recorder.inbox import Inbox
    from daq.recorder.loop import Progress
    from heliobench.live.server import Page
    from heliobench.live.stream import Snapshot


def check(
    bench: BenchSource,
    *,
    simulate: bool = False,
    reset: bool = False,
    interval: str | float = "5s",
    trace: FilePath | None = None,
) -> CheckResult:
    """Validate a bench file, connect to each instrument, and read each channel once.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    simulate : bool, default False
        Whether to use an emulated bench in place of the instruments.
    reset : bool, default False
        Whether to take over a logger that is scanning or holds readings. That erases them.
    interval : str or float, default "5s"
        The time between scans that a logger's scan must fit: text such as "5s", or a number. [s]
    trace : str or path, default None
        A file for a transcript of every byte to and from the instruments. An earlier trace is added to.

    Returns
    -------
    CheckResult
        Each instrument's identity, each channel's reading, and the warnings.

    Raises
    ------
    InputError
        If the bench file is wrong, an instrument does not answer or is in use, or a logger is busy.
    HeliobenchError
        If a logger answers but delivers no whole scan.
    """
    from daq.bench import load_bench
    from daq.bench.contradictions import bench_contradictions
    from daq.bench.rating import rating_queries
    from daq.drivers.trace import tracing
    from daq.parsing.text import parse_duration_s
    from daq.recorder.check import check_bench

    loaded, interval_s = load_bench(bench), parse_duration_s(interval)
    with tracing(optional_path(trace), __version__) as transcript:
        result = check_bench(loaded, simulate, reset, interval_s, transcript)
    result.warnings[:0] = [each.text for each in bench_contradictions(loaded)]
    if sheet := loaded.collector.rating:
        result.warnings.extend(rating_queries(sheet, loaded.collector.glazed))
    return result


def record(
    bench: BenchSource,
    out: FilePath,
    *,
    duration: str | float | None = None,
    interval: str | float | None = None,
    simulate: bool = False,
    speed: float | None = None,
    scene: str | None = None,
    hardware: BenchSource | None = None,
    reset: bool = False,
    resume: bool = False,
    plan: bool = False,
    inbox: Inbox | None = None,
    live: bool = False,
    host: str | None = None,
    port: int | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    on_page: Callable[[Page], None] | None = None,
    on_snapshot: Callable[[Snapshot], None] | None = None,
    trace: FilePath | None = None,
) -> Summary:
    """Record a timed run. Ctrl-C ends it early, and keeps every scan.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    out : str or path
        The run file. It must not exist, unless `resume` is set.
    duration : str or float, default None
        The whole run's length: text such as "90min", or a number. None takes 90 min, or with `plan` at most 12 h or
        the plan's `max_days`; a resumed run keeps its own. [s]
    interval : str or float, default None
        The time from one scan to the next. None takes 5 s; a resumed run keeps its own. [s]
    simulate : bool, default False
        Whether to use an emulated bench in place of the instruments.
    speed : float, default None
        How fast an emulated run goes. None is as fast as possible, or real time with `live`. [times real time]
    scene : str, default None
        What the emulated bench does: "sun", "paired" or "shaded". None takes the bench file's.
    hardware : str, path or Bench, default None
        Another bench file, whose sensors the emulated bench has. None takes those of `bench`.
    reset : bool, default False
        Whether to take over a logger that is scanning or holds readings. That erases them.
    resume : bool, default False
        Whether to go on with the run in `out`, and fetch what the logger kept meanwhile.
    plan : bool, default False
        Whether to follow the bench file's [plan] through its inlet levels.
    inbox : Inbox, default None
        What is posted to it during the run is stored as events.
    live : bool, default False
        Whether to serve the live page.
    host : str, default None
        The address to serve the page on, behind a token, such as "0.0.0.0". None serves this computer only.
    port : int, default None
        The page's port. None takes 8765, and 0 any that is free.
    on_progress : callable, default None
        Called with a `Progress` whenever scans have reached the disk, or the run's state has changed.
    on_page : callable, default None
        Called once with the `Page`, which has its links.
    on_snapshot : callable, default None
        Called from another thread with each `Snapshot` of the live view: readings, steadiness, efficiency and alarms.
    trace : str or path, default None
        A file for a transcript of every byte to and from the instruments. An earlier trace is added to.

    Returns
    -------
    Summary
        What the run holds, as `show` gives it. If a channel gave nothing, or the bath did not confirm its safe
        temperature, it has an event of the kind "shortfall", and a warning.

    Raises
    ------
    InputError
        If the bench file or a setting is wrong, `out` exists, an instrument does not answer at the start, or the port
        is in use.
    HeliobenchError
        If the disk or a logger still fails at the end of the run, or `out` has disappeared. The message says where the
        scans are, and how to resume.
    """
    from daq.bench import load_bench
    from daq.parsing.text import parse_duration_s
    from daq.recorder.launch import RecordRequest, record_run

    require_live_for_address(live, host, port)
    request = RecordRequest(
        load_bench(bench),
        Path(out),
        duration_s=None if duration is None else parse_duration_s(duration),
        interval_s=None if interval is None else parse_duration_s(interval),
        simulate=simulate,
        speed=1.0 if live and simulate and speed is None else speed,
        scene=scene,
        hardware=optional_bench(hardware),
        reset=reset,
        resume=resume,
        plan=plan,
        version=__version__,
        on_progress=on_progress,
        inbox=inbox,
        trace=optional_path(trace),
    )
    if live or on_snapshot:
        from heliobench.live.recording_feed import RecordingFeed

        feed = RecordingFeed(request)
        with feed.watched(live, host, port, on_page, on_snapshot):
            record_run(feed.request)
    else:
        record_run(request)
    return show(out)


def emulate(
    bench: BenchSource, *, serial: bool = False, scene: str | None = None, out: FilePath | None = None
) -> AbstractContextManager[Emulation]:
    """Serve a bench's emulated instruments on loopback, in real time, for the length of a `with` block.

    Parameters
    ----------
    bench : str, path or Bench
        A bench file: its path, the name of a shipped one, or a loaded `Bench`.
    serial : bool, default False
        Whether the instruments on serial lines get pseudo-terminals in place of sockets. Windows has none.
    scene : str, default None
        What the emulated bench does: "sun", "paired" or "shaded". None takes the bench file's.
    out : str or path, default None
        A new file for a copy of the bench file that points at the emulators. None writes nothing.

    Returns
    -------
    context manager of Emulation
        The `Emulation` has each instrument's address.

    Raises
    ------
    InputError
        If the bench file is wrong or has no instruments, the scene is unknown, `out` exists, or `serial` is set on
        Windows.
    """
    import sys

    from daq.bench import load_bench
    from daq.common.errors import InputError
    from daq.emulation import bench_to_emulate
    from daq.emulation.serve_bench import serve_bench

    if serial and sys.platform == "win32":
        raise InputError(say("Windows has no pseudo-terminals. Leave --serial out, and use the sockets."))
    return serve_bench(bench_to_emulate(load_bench(bench), scene), serial, optional_path(out))


def require_live_for_address(live: bool, host: str | None, port: int | None) -> None:
    from daq.common.errors import InputError

    if not live and (host is not None or port is not None):
        raise InputError(say("--host and --port say where the page is served. Add --live."))
