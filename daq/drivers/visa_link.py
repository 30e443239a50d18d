"""A line-by-line connection to an instrument, through VISA."""

import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

import pyvisa
from pyvisa import constants, rname

from daq.bench.instruments import LoggerSection
from daq.drivers.link_errors import LinkError, error_text

_FLOW_CONTROL = {
    "xon/xoff": constants.ControlFlow.xon_xoff,
    "rts/cts": constants.ControlFlow.rts_cts,
    "dtr/dsr": constants.ControlFlow.dtr_dsr,
    "none": constants.ControlFlow.none,
}
_BITS_PER_BYTE = 10


class Link(Protocol):
    is_serial: bool
    reply_limit_bytes: int  # the longest reply that arrives well within the time-out

    def write(self, line: str) -> None: ...

    def query(self, line: str) -> str: ...

    def read(self) -> str: ...

    def close(self) -> None: ...


class VisaLink:
    """It never sends a device clear, which would stop a running scan."""

    def __init__(self, settings: LoggerSection) -> None:
        address = settings.resource
        if settings.serial_port and not address.upper().startswith("ASRL"):
            address = f"ASRL{address.upper().removeprefix('COM') if address[0] != '/' else address}::INSTR"
        try:
            parsed = rname.parse_resource_name(address)
        except ValueError as error:
            raise LinkError(
                "that is no VISA address; write one such as ASRL3::INSTR (for COM3), ASRL/dev/ttyUSB0::INSTR, "
                "USB0::0x0957::0x2007::serial::INSTR, GPIB0::9::INSTR or TCPIP::host::5025::SOCKET"
            ) from error
        on_port = parsed.interface_type == "ASRL"
        self._adapted = settings.gpib_address is not None
        self.is_serial = on_port and not self._adapted
        self._timeout_s = settings.timeout_s
        timeout_ms = round(1000 * settings.timeout_s)
        options: dict[str, Any] = {"timeout": timeout_ms, "open_timeout": timeout_ms}
        self.reply_limit_bytes = 16_000
        if self.is_serial:
            self.reply_limit_bytes = int(min(16_000, settings.baud / _BITS_PER_BYTE * settings.timeout_s / 3))
            options |= {"baud_rate": settings.baud, "flow_control": _FLOW_CONTROL[settings.flow_control]}
            options |= {"parity": constants.Parity[settings.parity], "data_bits": settings.bits}
            options |= {"stop_bits": constants.StopBits.two} if settings.stop_bits == 2 else {}
        elif on_port:
            options["baud_rate"] = settings.baud
        # Serial lines and sockets need no vendor VISA. For the rest pyvisa prefers one, where installed.
        backend = "@py" if on_port or parsed.resource_class == "SOCKET" else ""
        with self._translating_errors("while connecting"):
            self._resource: Any = pyvisa.ResourceManager(backend).open_resource(
                address,
                read_termination="\n",
                write_termination="\n",
                encoding="latin-1",
                **options,
            )
        self._send_without_delay()
        try:
            if self._adapted:
                # A Prologix-type adapter: be the controller, and read only when told to.
                for setting in ("mode 1", "auto 0", "eoi 1", "eos 2", "eot_enable 0", "read_tmo_ms 3000"):
                    self.write(f"++{setting}")
                self.write(f"++addr {settings.gpib_address}")
        except LinkError:
            self.close()
            raise

    def write(self, line: str) -> None:
        with self._translating_errors(f"to {line}"):
            self._resource.write(line)

    def query(self, line: str) -> str:
        self.write(line)
        return self.read(f"to {line}")

    def read(self, doing: str = "at all") -> str:
        if self._adapted:
            self.write("++read eoi")
        with self._translating_errors(doing):
            return self._resource.read().strip()

    def close(self) -> None:
        with suppress(LinkError), self._translating_errors("while closing"):
            self._resource.close()

    def _send_without_delay(self) -> None:
        """Nagle's algorithm holds each error check for 40 ms, and pyvisa-py cannot set that attribute."""
        session = getattr(self._resource.visalib, "sessions", {}).get(self._resource.session)
        if isinstance(connection := getattr(session, "interface", None), socket.socket):
            with suppress(OSError):
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    @contextmanager
    def _translating_errors(self, doing: str) -> Iterator[None]:
        try:
            yield
        except pyvisa.VisaIOError as error:
            silent = error.error_code == constants.StatusCode.error_timeout
            raise LinkError(f"no answer {doing} in {self._timeout_s:g} s" if silent else error.description) from error
        except Exception as error:  # pyvisa-py raises even bare Exceptions
            raise LinkError(error_text(error)) from error
