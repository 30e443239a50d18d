"""Sets a bath to its safe temperature at the end of a run, even if the recorder is killed.

Run as a program, this waits on a pipe from the recorder. If the pipe closes without a word, it sets the bath.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from daq.bench.instrument_types import parse_instrument
from daq.bench.instruments import BathSection, InstrumentSection
from daq.common.clock import Clock, SystemClock
from daq.drivers.interface import DriverContext, open_driver
from daq.drivers.link_errors import LinkError

_TRIES = 3


def make_safe(settings: BathSection, clock: Clock) -> None:
    """The bath goes on circulating: a stopped pump would let the collector stagnate."""
    for _ in range(_TRIES - 1):
        with suppress(LinkError), closing(open_driver(settings, DriverContext(clock))) as bath:
            bath.set(settings.safe_c)
            return
        clock.sleep(min(settings.timeout_s, 1))
    with closing(open_driver(settings, DriverContext(clock))) as bath:
        bath.set(settings.safe_c)


@contextmanager
def watchdog_for(settings: InstrumentSection) -> Iterator[None]:
    # It is set apart from the terminal, whose closing it must outlive.
    watchdog = subprocess.Popen(
        [sys.executable, "-P", "-m", __name__, settings.model_dump_json(exclude_unset=True)],
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        start_new_session=True,
        creationflags=getattr(subprocess, "DETACHED_PROCESS", 0),
    )
    try:
        yield
    finally:
        watchdog.communicate(b"ended")


if __name__ == "__main__" and not sys.stdin.buffer.read():
    section = parse_instrument(json.loads(sys.argv[1]))
    assert isinstance(section, BathSection)
    make_safe(section, SystemClock())
