"""Controls a replay from the keyboard."""

import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from daq.common.sentences import say
from heliobench.cli.key_input import key_reader
from heliobench.live import FASTEST_REPLAY
from heliobench.live.player import Player

HELP = say("Keys: space pauses, + and - change the speed, the arrows seek, 0 to 9 jump, q ends.")
_ARROWS = {"\x1b[D": -1, "\x1bOD": -1, "\xe0K": -1, "\x1b[C": 1, "\x1bOC": 1, "\xe0M": 1}
_KEY = re.compile(r"\x1b[\[O][\d;]*.|\xe0.|.", re.DOTALL)


def available() -> bool:
    return sys.stdin is not None and sys.stdin.isatty() and sys.stderr.isatty()


@contextmanager
def steering() -> Iterator[Callable[[Player], bool] | None]:
    if not available():
        yield None
        return
    with ExitStack() as stack:
        read = key_reader(stack, sys.stdin.fileno(), echoing=True)

        def steer(player: Player) -> bool:
            typed = read() or ""
            if typed == "\xe0" and sys.platform == "win32":  # an arrow comes in two parts
                typed += read() or ""
            return all(_press(key, player) for key in _KEY.findall(typed))

        yield steer


def _press(key: str, player: Player) -> bool:
    total = len(player.times)
    if key == " ":
        player.pause(not (player.paused or player.ended))
    elif key in ("+", "=", "-"):
        player.set_speed(max(player.speed / 2, 0.01) if key == "-" else min(player.speed * 2, FASTEST_REPLAY))
    elif key in _ARROWS:
        player.seek(player.scans + _ARROWS[key] * max(total // 20, 1))
    elif key.isdecimal():
        player.seek(total * int(key) // 10)
    return key.lower() != "q"
