"""Drivers for Modbus meters and SMP pyranometers. They have run only against the emulators."""

import logging
import math
import threading
from typing import Any

from daq.bench.instruments import ModbusSection
from daq.drivers.interface import DriverContext
from daq.drivers.link_errors import BadReply, LinkError, error_text
from daq.drivers.text_port import NO_ADDRESS, serial_options

_SMP_FLAGS = ("signal quality", "overflow", "underflow", "error", "ADC", "DAC", "calibration", "EEPROM")


class ModbusBus:
    """One RS-485 line or TCP port. The devices on it take turns, and it reconnects by itself."""

    def __init__(self, settings: ModbusSection) -> None:
        from pymodbus import FramerType
        from pymodbus.client import ModbusSerialClient, ModbusTcpClient

        logging.getLogger("pymodbus").addHandler(logging.NullHandler())  # its errors reach the user as events
        self._lock, self._timeout_s = threading.Lock(), settings.timeout_s
        options: dict[str, Any] = {"timeout": settings.timeout_s, "retries": 0}
        options["framer"] = FramerType.RTU if settings.speaks_rtu else FramerType.SOCKET
        self._client: Any
        if address := settings.socket_address:
            self._client = ModbusTcpClient(address[0], port=address[1], **options)
        elif settings.serial_port:
            self._client = ModbusSerialClient(settings.serial_port, **serial_options(settings), **options)
        else:
            raise LinkError(NO_ADDRESS)

    def registers(self, unit_id: int, function: int, address: int, count: int) -> list[int]:
        from pymodbus.exceptions import ModbusIOException

        read = self._client.read_input_registers if function == 4 else self._client.read_holding_registers
        with self._lock:
            if not self._client.connect():
                raise LinkError("the port does not open")
            try:
                reply = read(address, count=count, device_id=unit_id)
            except Exception as error:  # pyserial's and the system's come through too
                self._client.close()
                silence = f"no valid answer from unit {unit_id} in {self._timeout_s:g} s"
                raise LinkError(silence if isinstance(error, ModbusIOException) else error_text(error)) from error
        if reply.isError():
            raise BadReply(f"unit {unit_id} refused register {address} with Modbus exception {reply.exception_code}")
        if (reply.function_code, len(reply.registers)) != (function, count):
            raise LinkError(f"unit {unit_id} answered another question")
        return list(reply.registers)

    def decode(self, registers: list[int], data_type: str, low_first: bool = False) -> float:
        kind = self._client.DATATYPE[data_type.upper()]
        return float(self._client.convert_from_registers(registers, kind, "little" if low_first else "big"))

    def close(self) -> None:
        with self._lock:
            self._client.close()


class ModbusMeter:
    def __init__(self, settings: ModbusSection, context: DriverContext) -> None:
        if settings.resource not in context.shared:
            context.shared[settings.resource] = ModbusBus(settings)
        self._bus: ModbusBus = context.shared[settings.resource]
        self._unit_id, self._channels = settings.unit_id, context.channels

    def identify(self) -> str:
        self.read()
        return f"Modbus unit {self._unit_id}"

    def read(self) -> list[float]:
        values = []
        for channel in self._channels:
            words = self._bus.registers(self._unit_id, channel.function, channel.address or 0, channel.registers)
            values.append(self._bus.decode(words, channel.data_type or "", channel.word_order == "low first"))
            if not math.isfinite(values[-1]):
                raise BadReply(f"register {channel.address} holds no number")
        return values

    def close(self) -> None:
        self._bus.close()


class SmpPyranometer(ModbusMeter):
    """Kipp & Zonen's SMP series. Its reading is the temperature-compensated one."""

    def identify(self) -> str:
        return f"SMP pyranometer of device type {self._bus.registers(self._unit_id, 4, 0, 1)[0]}, unit {self._unit_id}"

    def read(self) -> list[float]:
        mode, flags, *words = self._bus.registers(self._unit_id, 4, 2, 4)
        scale, irradiance = (self._bus.decode([word], "int16") for word in words)
        if raised := [name for bit, name in enumerate(_SMP_FLAGS) if flags >> bit & 1]:
            raise BadReply(f"the pyranometer flags its reading: {', '.join(raised)}")
        if mode != 1 or not -1 <= scale <= 2:
            raise BadReply(f"the pyranometer is not measuring normally (mode {mode}, scale {scale:g})")
        return [irradiance / 10**scale]
