"""Julabo, Lauda and Huber circulating baths. They have run only against the emulators."""

import re
from abc import ABC, abstractmethod

from daq.bench.instruments import BathSection
from daq.common.errors import InputError
from daq.drivers.interface import DriverContext
from daq.drivers.link_errors import BadReply
from daq.drivers.serial_meter import parse_reading
from daq.drivers.text_port import TextPort

SETPOINT_STEP_K = 0.051  # some baths keep only tenths


class Bath(ABC):
    line_end = "\r\n"

    def __init__(self, settings: BathSection, context: DriverContext) -> None:
        self._settings, self._clock = settings, context.clock
        self._port = TextPort(settings, self.line_end)

    @abstractmethod
    def identify(self) -> str: ...

    @abstractmethod
    def start(self) -> None: ...

    @abstractmethod
    def _send_setpoint(self, setpoint_c: float) -> None: ...

    def read(self) -> list[float]:
        return [parse_reading(self._port.query("IN_PV_00"))]

    def setpoint_c(self) -> float:
        return parse_reading(self._port.query("IN_SP_00"))

    def set(self, setpoint_c: float) -> None:
        """Every setpoint passes the limits here, and is read back."""
        low_c, high_c = self._settings.min_c, self._settings.max_c
        if not low_c <= setpoint_c <= high_c:
            raise InputError(f"{setpoint_c:g} °C is outside the bath's limits, {low_c:g} to {high_c:g} °C.")
        self._send_setpoint(setpoint_c)
        if abs((kept_c := self.setpoint_c()) - setpoint_c) > SETPOINT_STEP_K:
            raise BadReply(
                f"the bath stays at {kept_c:g} °C instead of {setpoint_c:g} °C; check its remote mode and its limits"
            )

    def close(self) -> None:
        self._port.close()


class Julabo(Bath):
    """It needs a pause after each command, and answers none that sets something."""

    line_end = "\r"

    def identify(self) -> str:
        return self._after_a_pause(self._port.query("VERSION"))

    def read(self) -> list[float]:
        return [parse_reading(self._after_a_pause(self._port.query("IN_PV_00")))]

    def setpoint_c(self) -> float:
        return parse_reading(self._after_a_pause(self._port.query("IN_SP_00")))

    def start(self) -> None:
        self._order("OUT_MODE_05 1")

    def _send_setpoint(self, setpoint_c: float) -> None:
        self._order(f"OUT_SP_00 {setpoint_c:.2f}")

    def _order(self, command: str) -> None:
        self._port.write(command)
        self._clock.sleep(0.3)

    def _after_a_pause(self, reply: str) -> str:
        self._clock.sleep(0.02)
        return reply


class Lauda(Bath):
    def identify(self) -> str:
        return f"Lauda {self._port.query('TYPE')}"

    def start(self) -> None:
        self._order("START")

    def _send_setpoint(self, setpoint_c: float) -> None:
        self._order(f"OUT_SP_00_{setpoint_c:.2f}")

    def _order(self, command: str) -> None:
        if (reply := self._port.query(command)) != "OK":
            raise BadReply(f"the bath answered {command} with {reply[:80]!r}")


class Huber(Bath):
    """Its PB commands: an address, and a 16-bit value in hundredths of a degree."""

    def identify(self) -> str:
        self.read()
        return "Huber bath"

    def read(self) -> list[float]:
        return [self._exchange("01") / 100]

    def setpoint_c(self) -> float:
        return self._exchange("00") / 100

    def start(self) -> None:
        self._exchange("14", 1)

    def _send_setpoint(self, setpoint_c: float) -> None:
        self._exchange("00", round(100 * setpoint_c))

    def _exchange(self, address: str, value: int | None = None) -> int:
        reply = self._port.query(f"{{M{address}{'****' if value is None else f'{value & 0xFFFF:04X}'}")
        found = re.fullmatch(rf"\{{S{address}([0-9A-Fa-f]{{4}})", reply)
        if not found or found[1].upper() == "7FFF":
            raise BadReply(f"the bath answered {reply[:80]!r} for its variable {address}")
        return int.from_bytes(bytes.fromhex(found[1]), signed=True)
