"""Gives each instrument's port to one command at a time, from its start to its end.

The system locks only a serial port, and only while it is open. It does nothing for a socket, USB or GPIB.
"""

import hashlib
import os
import re
import sqlite3
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from daq.bench.instruments import InstrumentSection
from daq.common.errors import InputError
from daq.run.lock import is_busy, locking

_LOGGER_SOCKET = 5025


@contextmanager
def claiming_ports(instruments: Mapping[str, InstrumentSection]) -> Iterator[None]:
    """The locks are empty files in the temporary folder. Where none can be made, the command goes on without."""
    with ExitStack() as stack:
        for port, name in {_port_of(settings): name for name, settings in instruments.items()}.items():
            mark = hashlib.sha256(port.encode(errors="replace")).hexdigest()[:16]
            try:
                stack.enter_context(locking(Path(tempfile.gettempdir(), f"heliobench-port-{mark}"), wait_s=0))
            except (OSError, sqlite3.Error) as error:
                if is_busy(error):
                    raise InputError.of(
                        "port_in_use",
                        "'{instrument}' at {resource} is in use by another heliobench command, most likely a "
                        "recording. A port belongs to one program at a time, so nothing was sent to it.",
                        "To see that recording's readings, run {COMMAND:show} on its run file.",
                        instrument=name,
                        resource=instruments[name].resource,
                    ) from error
        yield


def _port_of(settings: InstrumentSection) -> str:
    """The same for the usual spellings of one address."""
    if port := settings.serial_port:
        return os.path.realpath(port) if port.startswith("/") else port.upper()
    on_the_network = re.match(r"TCPIP\d*::([^:]+)(?:::(?:inst|hislip)\d+)?(?:::INSTR)?$", settings.resource, re.I)
    if address := settings.socket_address or (on_the_network and (on_the_network[1], _LOGGER_SOCKET)):
        return f"{address[0].lower().replace('localhost', '127.0.0.1')} {address[1]}"
    return settings.resource.upper().removesuffix("::INSTR")
