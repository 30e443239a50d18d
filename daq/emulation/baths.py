"""Emulated Julabo, Lauda and Huber baths."""

import re
from collections.abc import Callable

from daq.bench.instruments import BathSection
from daq.emulation.interface import Emulator, EmulatorContext


class EmulatedBath:
    """A Julabo, Lauda or Huber circulator. It heats or cools only while it runs."""

    def __init__(self, make: str, setpoint_c: float, read_c: Callable[[], float], aim: Callable[[float], None]) -> None:
        self.setpoint_c, self.running = setpoint_c, False
        self.remote = True  # without it, a bath keeps its setpoint
        self._read_c, self._aim = read_c, aim
        self._speak = {"julabo": self._julabo, "lauda": self._lauda, "huber": self._huber}[make]

    def execute(self, line: str) -> str | None:
        reply = self._speak(line.strip())
        if self.running:
            self._aim(self.setpoint_c)
        return reply

    def _set(self, setpoint_c: float) -> None:
        if self.remote:
            self.setpoint_c = setpoint_c

    def _asked(self, line: str) -> str | None:
        if line in ("IN_SP_00", "IN_PV_00"):
            return f"{self.setpoint_c if line == 'IN_SP_00' else self._read_c():.2f}"
        return None

    def _julabo(self, line: str) -> str | None:
        if found := re.fullmatch(r"OUT_SP_00 (-?\d+\.?\d*)", line):
            self._set(float(found[1]))
        elif line in ("OUT_MODE_05 0", "OUT_MODE_05 1"):
            self.running = line.endswith("1")
        status = "03 REMOTE START" if self.running else "02 REMOTE STOP"
        return {"VERSION": "JULABO EMULATED VERSION 1.0", "STATUS": status}.get(line) or self._asked(line)

    def _lauda(self, line: str) -> str:
        if found := re.fullmatch(r"OUT_SP_00_(-?\d+\.?\d*)", line):
            self._set(float(found[1]))
        elif line in ("START", "STOP"):
            self.running = line == "START"
        else:
            return {"TYPE": "ECO EMULATED", "STATUS": "0"}.get(line) or self._asked(line) or "ERR_3"
        return "OK"

    def _huber(self, line: str) -> str | None:
        found = re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", line)
        if found is None:
            return None
        address, value = found.groups()
        if value != "****" and address == "00":
            self._set(int.from_bytes(bytes.fromhex(value), signed=True) / 100)
        elif value != "****" and address == "14":
            self.running = value != "0000"
        words = {"00": round(self.setpoint_c * 100), "01": round(self._read_c() * 100), "14": int(self.running)}
        return f"{{S{address}{words.get(address, 0x7FFF) & 0xFFFF:04X}"


def emulate(settings: BathSection, context: EmulatorContext) -> Emulator:
    read_c = context.read_first if context.channels else context.read_bath_c
    bath = EmulatedBath(settings.driver, context.setpoint_c, read_c, context.set_inlet_c)
    return Emulator(bath.execute, device=bath)
