"""Keeps the computer awake during a run, and turns Ctrl-C into a clean stop."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def keeping_awake() -> Iterator[bool]:
    """Yields whether the system agreed. A closed lid may still put a laptop to sleep."""
    with ExitStack() as stack:
        awake = False
        with suppress(Exception):  # no desktop's quirk may cost a run
            from wakepy import keep

            awake = bool(stack.enter_context(keep.running(on_fail="pass")).active)
        yield awake


@contextmanager
def stopping_on_signal(stop: threading.Event, leave: threading.Event | None = None) -> Iterator[None]:
    """Turn Ctrl-C into a request, so that it cannot fall between the logger's erasing and our storing.

    Ctrl-C after `stop` is set also sets `leave`. A closing terminal can send several other signals, which do not.
    """

    def handle(number: int, _: object) -> None:
        if leave and stop.is_set() and number == signal.SIGINT:
            leave.set()
        stop.set()

    in_main_thread = threading.current_thread() is threading.main_thread()
    names = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if in_main_thread else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    # A signal that is ignored, as under nohup, stays ignored.
    numbers = [n for n in numbers if n == signal.SIGINT or signal.getsignal(n) != signal.SIG_IGN]
    previous = {number: signal.signal(number, handle) for number in numbers}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def wait_for_signal() -> Iterator[None]:
    """The block does not end until Ctrl-C."""
    stop = threading.Event()
    with stopping_on_signal(stop):
        yield
        while not stop.is_set():
            time.sleep(0.1)  # on Windows no signal interrupts a wait on the event
