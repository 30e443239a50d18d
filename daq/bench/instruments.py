"""The keys of the bench file's [instruments] section: those of any connection, and each kind of instrument's own."""

import re
from typing import Annotated, ClassVar, Literal, Self, TypeAlias

from pydantic import Field, model_validator

from daq.bench.channels import Channel
from daq.bench.section import Section

Celsius: TypeAlias = Annotated[float, Field(ge=-40, le=200)]
_REMOTE_OR_CABLE = "It is not in remote mode, or the cable is straight where it wants a null-modem one, or the reverse."


class InstrumentSection(Section):
    """The keys of an instrument that is asked for each reading. A subclass adds keys, or other rules."""

    serial_line_causes: ClassVar[tuple[str, ...]] = ()  # of silence on a serial line, besides its settings

    driver: str
    resource: str
    baud: Literal[1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200] = 9600
    parity: Literal["none", "even", "odd"] = "none"
    data_bits: Literal[7, 8] | None = None
    stop_bits: Literal[1, 2] = 1
    flow_control: Literal["xon/xoff", "rts/cts", "dtr/dsr", "none"] = "none"
    timeout_s: Annotated[float, Field(ge=0.05, le=120)] = 1.0

    def check_channel(self, name: str, channel: Channel) -> None:
        """Raise ValueError if the channel's keys do not suit this instrument."""
        if channel.address is not None or channel.sensitivity_uv_per_w_m2:
            raise ValueError(
                f"channel {name}: '{channel.instrument}' sends one finished value. Remove its address and sensitivity."
            )

    def own_causes(self) -> list[str]:
        """How this kind's own keys could make the instrument silent."""
        return []

    @property
    def bits(self) -> int:
        return self.data_bits or 8

    @property
    def serial_port(self) -> str | None:
        """The system's name of the port, if `resource` is a serial line."""
        if found := re.fullmatch(r"ASRL(.+?)(?:::INSTR)?", self.resource, re.IGNORECASE):
            return f"COM{found[1]}" if found[1].isdigit() else found[1]
        return self.resource if re.fullmatch(r"COM\d+|/.+", self.resource, re.IGNORECASE) else None

    @property
    def socket_address(self) -> tuple[str, int] | None:
        found = re.fullmatch(r"TCPIP\d*::(.+)::(\d{1,5})::SOCKET", self.resource, re.IGNORECASE)
        return (found[1], int(found[2])) if found and int(found[2]) < 65536 else None


class LoggerSection(InstrumentSection):
    """A logger scans its channels by its own timer, and keeps the readings until they are fetched."""

    serial_line_causes = (
        "Its Interface menu says GPIB, as it does when new, and not RS-232.",
        "The cable is not a null-modem one.",
    )

    gpib_address: Annotated[int, Field(ge=0, le=30)] | None = None  # behind a Prologix-type adapter

    def check_channel(self, name: str, channel: Channel) -> None:
        constant = ["sensitivity_uv_per_w_m2"] if channel.sensor == "pyranometer" else []
        channel.require("address", *constant, subject=f"channel {name}")

    @property
    def bits(self) -> int:
        """A logger's parity bit takes the place of its eighth data bit."""
        return self.data_bits or (8 if self.parity == "none" else 7)


class ModbusSection(InstrumentSection):
    unit_id: Annotated[int, Field(ge=0, le=255)] = 1
    framing: Literal["rtu", "tcp"] | None = None

    def check_channel(self, name: str, channel: Channel) -> None:
        if channel.sensor != "register":  # which has an address
            super().check_channel(name, channel)

    def own_causes(self) -> list[str]:
        return [f"Its unit_id is not {self.unit_id}, or the RS-485 wires A and B are swapped."]

    @property
    def speaks_rtu(self) -> bool:
        return self.framing == "rtu" or self.serial_port is not None


class SerialMeterSection(InstrumentSection):
    serial_line_causes = (_REMOTE_OR_CABLE,)

    request: str = ""
    line_end: Literal["CR", "LF", "CRLF"] = "CRLF"
    reply_prefix: str = ""

    @model_validator(mode="after")
    def _have_a_request(self) -> Self:
        if not (self.request and (self.request + self.reply_prefix).isascii()):
            raise ValueError('needs the plain ASCII text that makes the meter answer, such as request = "FLOW?".')
        return self

    def own_causes(self) -> list[str]:
        return ["It wants another 'request' or 'line_end', or its answer needs a 'reply_prefix'."]


class BathSection(InstrumentSection):
    """A bath is read like a meter, and a test plan sets its temperature."""

    serial_line_causes = (_REMOTE_OR_CABLE,)

    min_c: Celsius = 5.0
    max_c: Celsius = 90.0
    safe_c: Celsius = 25.0

    @model_validator(mode="after")
    def _be_safe_within_the_limits(self) -> Self:
        if not self.min_c <= self.safe_c <= self.max_c:
            raise ValueError(f"safe_c is {self.safe_c:g}, and must lie from min_c to max_c. Correct one of them.")
        return self
