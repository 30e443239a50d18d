"""Reading the bench."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from heliobench.api import BenchSource, FilePath, optional_bench, optional_path
from heliobench.api.files import show
from heliobench.version import __version__

if TYPE_CHECKING:
    from daq.emulation.serving import Emulation
    from daq.recorder.check import CheckResult
    from daq.recorder.inbox import Inbox
    from daq.recorder.loop import Progress
    from daq.summary import Summary
    from heliobench.live.server import Page
    from heliobench.live.stream import Snapshot


def check(
    bench: BenchSource, *, simulate: bool = False, reset: bool = False, interval: str | float = "5s"
) -> CheckResult:
    """Validate the bench file, reach each instrument, read each channel once, and see that a scan fits `interval`.

    A logger that is scanning, or holds readings, is left alone unless `reset` is set.
    """
    from daq.bench import load_bench
    from daq.recorder.check import check_bench
    from daq.text import parse_duration_s

    return check_bench(load_bench(bench), simulate, reset, parse_duration_s(interval))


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
) -> Summary:
    """Record a run into the new file `out`, or `resume` the one that is there. Ctrl-C ends it cleanly.

    Durations are text such as "90min", or seconds. The defaults are a scan every 5 s for 90 min, or for at most 12 h
    with `plan`; a resumed run keeps its own. `on_progress` is called whenever scans have reached the disk or the run's
    state has changed. What is posted to `inbox` is stored as events.

    With `live` the page is served, and `on_page` is told where. `on_snapshot` is called, from another thread, with each
    state of the live view: its readings, steadiness, efficiency and alarms.
    """
    from daq.bench import load_bench
    from daq.recorder.launch import Request, record_run
    from daq.text import parse_duration_s

    require_live_for_address(live, host, port)
    request = Request(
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
    )
    if live or on_snapshot:
        from heliobench.live.follower import Follower

        follower = Follower(request)
        with follower.watched(live, host, port, on_page, on_snapshot):
            record_run(follower.request)
    else:
        record_run(request)
    return show(out)


def emulate(
    bench: BenchSource, *, serial: bool = False, scene: str | None = None, out: FilePath | None = None
) -> AbstractContextManager[Emulation]:
    """Serve the bench's instruments, in real time, for the length of a `with` block.

    They listen on loopback sockets; with `serial`, those on serial lines get pseudo-terminals. `out` gets a copy of
    the bench file that points at them.
    """
    import sys

    from daq.bench import load_bench
    from daq.emulation import staged
    from daq.emulation.serving import serve_bench
    from daq.errors import InputError

    if serial and sys.platform == "win32":
        raise InputError("Windows has no pseudo-terminals. Leave --serial out, and use the sockets.")
    return serve_bench(staged(load_bench(bench), scene), serial, optional_path(out))


def require_live_for_address(live: bool, host: str | None, port: int | None) -> None:
    from daq.errors import InputError

    if not live and (host is not None or port is not None):
        raise InputError("--host and --port say where the page is served. Add --live.")
