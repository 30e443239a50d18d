"""Emulated Modbus meters and SMP pyranometers, on one RS-485 line or TCP port."""

import struct
from collections.abc import Callable, Mapping
from typing import TypeAlias

from daq.bench import Channel
from daq.bench.instruments import ModbusSection
from daq.emulation.interface import Emulator, EmulatorContext

# Given a function code, the device's registers, inputs or coils by address.
Registers: TypeAlias = Callable[[int], Mapping[int, int]]
_PACKING = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_ILLEGAL_FUNCTION, _ILLEGAL_ADDRESS = 1, 2
_READ_INPUTS, _WRITE_COIL = 2, 5
_SMP_SIGNAL_FLAGS, _SMP_POWER_UP_FLAG = 0x07, 0x08


class EmulatedSmp:
    """Its flags stay set: bits 0 to 2 until discrete inputs 2 to 4 are read, and the rest until coil 10 is written."""

    def __init__(self, read_w_m2: Callable[[], float]) -> None:
        self.flags = _SMP_POWER_UP_FLAG
        self.lasting_flags = 0  # of a fault that goes on, and so sets them again at once
        self._read_w_m2 = read_w_m2

    def __call__(self, function: int) -> dict[int, int]:
        flags = self.flags = self.flags | self.lasting_flags
        if function == _READ_INPUTS:
            self.flags &= ~_SMP_SIGNAL_FLAGS
            return {2 + bit: flags >> bit & 1 for bit in range(3)}
        if function == _WRITE_COIL:
            self.flags &= _SMP_SIGNAL_FLAGS
            return {10: 0}
        tenths = round(10 * self._read_w_m2()) & 0xFFFF
        return dict(enumerate([601, 102, 1, flags, 1, tenths, tenths, 0, 250, 120])) if function == 4 else {}


def meter_registers(channels: Mapping[str, Channel], read: Callable[[str], float]) -> Registers:
    def registers(function: int) -> dict[int, int]:
        table: dict[int, int] = {}
        for name, channel in channels.items():
            if channel.function == function:
                code, value, bits = _PACKING[channel.data_type or ""], read(name), 16 * channel.registers
                if code not in "fd":
                    lowest = 0 if code.isupper() else -(2 ** (bits - 1))
                    value = min(max(round(value), lowest), lowest + 2**bits - 1)
                words = struct.unpack(f">{channel.registers}H", struct.pack(f">{code}", value))
                ordered = words[::-1] if channel.word_order == "low first" else words
                table.update(enumerate(ordered, channel.address or 0))
        return table

    return registers


class ModbusLine:
    """The devices on one RS-485 line or behind one TCP port. They answer functions 2 to 5."""

    def __init__(self, rtu: bool) -> None:
        self.units: dict[int, Registers] = {}
        self._rtu = rtu

    def split(self, received: bytes) -> tuple[list[bytes], bytes]:
        frames = []
        while len(received) >= 8:
            size = 8 if self._rtu else 6 + int.from_bytes(received[4:6])
            if len(received) < size:
                break
            if self._rtu and _crc(received[:6]) != received[6:8]:
                size = 1  # look for the start of the next frame
            else:
                frames.append(received[:size])
            received = received[size:]
        return frames, received

    def execute(self, request: str) -> str | None:
        frame = request.encode("latin-1")
        unit, function, first, count = struct.unpack(">BBHH", (frame if self._rtu else frame[6:]).ljust(6)[:6])
        if unit not in self.units:
            return None
        table, wanted = self.units[unit](function), range(first, first + count)
        known = 1 <= count <= 125 and all(address in table for address in wanted)
        if function == _WRITE_COIL and first in table:
            reply = struct.pack(">BBHH", unit, function, first, count)
        elif function == _READ_INPUTS and known:
            bits = sum(table[address] << place for place, address in enumerate(wanted))
            reply = bytes([unit, function, size := (count + 7) // 8]) + bits.to_bytes(size, "little")
        elif function in (3, 4) and known:
            reply = struct.pack(f">BBB{count}H", unit, function, 2 * count, *(table[address] for address in wanted))
        else:
            reply = bytes([unit, function | 0x80, _ILLEGAL_ADDRESS if function in (3, 4) else _ILLEGAL_FUNCTION])
        return (reply + _crc(reply) if self._rtu else frame[:4] + len(reply).to_bytes(2) + reply).decode("latin-1")


def _crc(frame: bytes) -> bytes:
    # Every release that we accept has the class here, but 3.17 no longer lists it as exported.
    from pymodbus.framer import FramerRTU  # type: ignore[attr-defined, unused-ignore]

    return FramerRTU.compute_CRC(frame).to_bytes(2)


def emulate_meter(settings: ModbusSection, context: EmulatorContext) -> Emulator:
    return _on_its_line(settings, context, meter_registers(context.channels, context.read))


def emulate_smp(settings: ModbusSection, context: EmulatorContext) -> Emulator:
    return _on_its_line(settings, context, EmulatedSmp(context.read_first))


def _on_its_line(settings: ModbusSection, context: EmulatorContext, registers: Registers) -> Emulator:
    line = context.shared.setdefault(settings.resource, ModbusLine(settings.speaks_rtu))
    line.units[settings.unit_id] = registers
    return Emulator(line.execute, b"", line.split, line, {"framing": "rtu"} if settings.speaks_rtu else {})
