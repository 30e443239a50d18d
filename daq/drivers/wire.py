"""The connection to an instrument. Every byte passes through the instrument's `Tap`, to be traced or played back."""

import time
from collections.abc import Callable
from contextlib import suppress

from daq.bench.instruments import InstrumentSection
from daq.drivers.link_errors import LinkError, error_text
from daq.drivers.ports import Port, open_port
from daq.drivers.trace import current_tap


class Wire:
    """Carries an instrument's bytes. It raises only `LinkError`. After `close`, its next use opens the port again."""

    def __init__(self, settings: InstrumentSection) -> None:
        self._settings = settings
        self._port: Port | None = None
        self._use("opened", lambda _: b"")

    def send(self, data: bytes) -> None:
        def write(port: Port) -> bytes:
            port.write(data)
            return data

        self._use("sent", write, data)

    def receive(self, deadline_s: float) -> bytes:
        """The next bytes to come. Empty once `time.monotonic()` has passed the deadline."""
        wait_s = deadline_s - time.monotonic()
        return self._use("received", lambda port: port.read(wait_s) if wait_s > 0 else b"")

    def take_unasked(self) -> bytes:
        """What has come already, without waiting."""
        return self._use("unasked", lambda port: port.read(0))

    def ignore_for(self, seconds: float) -> None:
        deadline_s = time.monotonic() + seconds
        while self.receive(deadline_s):
            pass

    def close(self) -> None:
        port, self._port = self._port, None
        if port:
            with suppress(Exception):
                port.close()

    def _use(self, kind: str, action: Callable[[Port], bytes], sent: bytes = b"") -> bytes:
        def on_the_port() -> bytes:
            try:
                self._port = self._port or open_port(self._settings)
                return action(self._port)
            except LinkError:
                raise
            except Exception as error:  # pyserial lets termios errors through, and pyvisa-py raises bare Exceptions
                raise LinkError.of("port_failed", "{reason}", reason=error_text(error)) from error

        return current_tap().carry(kind, on_the_port, sent)
