"""A plain text line to a meter or a bath: a serial port through pyserial, or a socket."""

import re
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import serial

from daq.bench.instruments import InstrumentSection
from daq.drivers.link_errors import BadReply, LinkError, error_text

_SLICE_S = 0.02
_LONGEST_REPLY = 1024
NO_ADDRESS = "that is no address; write one such as COM3, /dev/ttyUSB0 or TCPIP::host::502::SOCKET"


def serial_options(settings: InstrumentSection) -> dict[str, Any]:
    parity = settings.parity[0].upper()
    return {"baudrate": settings.baud, "bytesize": settings.bits, "parity": parity, "stopbits": settings.stop_bits}


class TextPort:
    def __init__(self, settings: InstrumentSection, line_end: str) -> None:
        self._timeout_s, self._line_end = settings.timeout_s, line_end
        self._port: Any
        with _translating_errors():
            if address := settings.socket_address:
                self._port = _Socket(address, settings.timeout_s)
            elif settings.serial_port:
                self._port = serial.Serial(
                    settings.serial_port,
                    timeout=_SLICE_S,
                    write_timeout=settings.timeout_s,
                    xonxoff=settings.flow_control == "xon/xoff",
                    rtscts=settings.flow_control == "rts/cts",
                    dsrdtr=settings.flow_control == "dtr/dsr",
                    exclusive=True,
                    **serial_options(settings),
                )
            else:
                raise LinkError(NO_ADDRESS)

    def write(self, line: str) -> None:
        with _translating_errors():
            self._port.write((line + self._line_end).encode("ascii"))

    def query(self, line: str) -> str:
        """Whatever came unasked is thrown away first."""
        received, deadline_s = b"", time.monotonic() + self._timeout_s
        with _translating_errors():
            self._port.reset_input_buffer()
            self.write(line)
            while not (reply := re.match(rb"[\r\n]*([^\r\n]+)[\r\n]", received)):
                if time.monotonic() > deadline_s:
                    raise LinkError(f"no answer to {line} in {self._timeout_s:g} s")
                if len(received) > _LONGEST_REPLY:
                    raise BadReply(f"the answer to {line} had no end")
                received += self._port.read(1)
        return reply[1].decode("latin-1").strip(" \t\x11\x13")

    def close(self) -> None:
        with suppress(LinkError), _translating_errors():
            self._port.close()


class _Socket:
    """The part of a serial port that is used here. pyserial's own socket ignores the time-out while it connects."""

    def __init__(self, address: tuple[str, int], timeout_s: float) -> None:
        self._socket = socket.create_connection(address, timeout_s)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.settimeout(_SLICE_S)
        self.write, self.close = self._socket.sendall, self._socket.close

    def read(self, size: int) -> bytes:
        with suppress(TimeoutError):
            if received := self._socket.recv(size):
                return received
            raise LinkError("the other end closed the connection")
        return b""

    def reset_input_buffer(self) -> None:
        self._socket.settimeout(0)
        with suppress(BlockingIOError):
            self._socket.recv(1 << 20)
        self._socket.settimeout(_SLICE_S)


@contextmanager
def _translating_errors() -> Iterator[None]:
    try:
        yield
    except LinkError:
        raise
    except Exception as error:  # pyserial lets termios errors through
        raise LinkError(error_text(error)) from error
