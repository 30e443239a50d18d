"""Reads single keys from a Windows console, a POSIX terminal or a pipe."""

import codecs
import os
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from typing import Any

_WAIT_S = 0.05


def key_reader(stack: ExitStack, descriptor: int, echoing: bool) -> Callable[[], str | None]:
    """A function that gives the keys pressed since, or None at the end of the input."""
    decode = codecs.getincrementaldecoder(sys.stdin.encoding or "utf-8")("replace").decode

    def from_stream() -> str | None:
        received = os.read(descriptor, 1024)
        return decode(received) if received else None

    if not os.isatty(descriptor):
        return from_stream
    if sys.platform == "win32":
        import msvcrt

        def from_console() -> str:
            if not msvcrt.kbhit():
                time.sleep(_WAIT_S)
                return ""
            key = msvcrt.getwch() if echoing else msvcrt.getwche()
            return key if key != "\0" else msvcrt.getwch()[:0]  # a function key comes in two parts

        return from_console
    import select
    import termios
    import tty

    def in_front() -> bool:
        """Whether this job is in the foreground. One in the background is stopped if it touches its terminal."""
        try:
            return os.tcgetpgrp(descriptor) == os.getpgrp()
        except OSError:
            return True  # not the terminal that controls this process

    def restore(before: list[Any]) -> None:
        with suppress(OSError, termios.error):
            if in_front():
                termios.tcsetattr(descriptor, termios.TCSANOW, before)

    def from_terminal() -> str | None:
        if select.select([descriptor], [], [], _WAIT_S)[0] and in_front():
            return from_stream()
        time.sleep(_WAIT_S)
        return ""

    if echoing and in_front():
        stack.callback(restore, termios.tcgetattr(descriptor))
        tty.setcbreak(descriptor, termios.TCSANOW)
    return from_terminal
