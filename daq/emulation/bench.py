"""A bench's emulated instruments, wired to one rig and put behind their wires."""

import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import get_args

from daq.bench import Bench
from daq.bench.emulation import Scene
from daq.bench.instruments import InstrumentSection
from daq.clock import Clock, EmulatedClock, SystemClock
from daq.emulation import devices
from daq.emulation.agilent34970a import Emulated34970A
from daq.emulation.rig import Rig, Terminal, start_for
from daq.emulation.server import Execute, serve_socket, serve_terminal, split_lines
from daq.errors import InputError, suggest
from daq.place import Place


class EmulatedBench:
    """`handlers` has what answers on each instrument's wire; wrap one to play a fault.

    The rig begins at `start_s`, and its time runs `sun_lead_s` ahead of the clock.
    """

    def __init__(
        self,
        bench: Bench,
        clock: Clock,
        start_s: float,
        duration_s: float,
        serial: bool = False,
        sun_lead_s: float = 0.0,
    ) -> None:
        self.rig = Rig(bench, start_s, duration_s)
        self.loggers: dict[str, Emulated34970A] = {}
        self.baths: dict[str, devices.EmulatedBath] = {}
        self.handlers: dict[str, Execute] = {}
        self._bench, self._clock, self._serial, self._sun_lead_s = bench, clock, serial, sun_lead_s
        self._modbus: dict[str, devices.ModbusLine] = {}
        self._lock = threading.RLock()
        for name, settings in bench.instruments.items():
            self.handlers[name] = partial(self._in_turn, self._build(name, settings))

    @contextmanager
    def serve(self) -> Iterator[Place]:
        """On loopback sockets, or on pseudo-terminals for the serial instruments if this bench is `serial`."""
        with ExitStack() as stack:
            instruments, served = {}, dict[str, str]()
            for name, settings in self._bench.instruments.items():
                line = self._modbus.get(settings.resource) if settings.kind in ("modbus", "smp") else None
                wire = f"line {settings.resource}" if line else f"instrument {name}"
                on_terminal = self._on_terminal(settings)
                if wire not in served:
                    ending = b"" if line else b"\n" if settings.kind == "logger" and not on_terminal else b"\r\n"
                    server = serve_terminal if on_terminal else serve_socket
                    answer = partial(self._answer, name)
                    served[wire] = stack.enter_context(server(answer, line.split if line else split_lines, ending))
                changes: dict[str, object] = {"resource": served[wire]}
                if on_terminal:
                    changes |= {"parity": "none", "data_bits": 8}  # all that a pseudo-terminal takes
                elif line and settings.speaks_rtu:
                    changes["framing"] = "rtu"
                instruments[name] = settings.model_copy(update=changes)
            yield Place(self._clock, instruments, self.rig.description, self._set_inlet, self._read_dial)

    def _on_terminal(self, settings: InstrumentSection) -> bool:
        return self._serial and settings.serial_port is not None

    def _build(self, name: str, settings: InstrumentSection) -> Execute:
        channels = self._bench.channels_on(name)
        read_one = partial(self._read, next(iter(channels))) if channels else float
        if settings.kind == "logger":
            terminals = {address: self._under_our_sun(t) for address, t in self.rig.terminals(name).items()}
            rs232 = self._on_terminal(settings) and settings.gpib_address is None
            logger = self.loggers[name] = Emulated34970A(self._clock, terminals, rs232, settings.driver)
            if settings.gpib_address is None:
                return logger.execute
            return devices.behind_gpib_adapter(logger.execute, settings.gpib_address)
        if settings.kind == "bath":
            read_c = read_one if channels else lambda: self.rig.bath_c(self._sun_s())
            aim = self._set_inlet if name == self._bench.plan_bath else lambda _: None
            self.baths[name] = devices.EmulatedBath(settings.driver, self.rig.setpoint_c, read_c, aim)
            return self.baths[name].execute
        if settings.kind == "serial":
            return devices.serial_meter(settings.request, settings.reply_prefix, read_one)
        line = self._modbus.setdefault(settings.resource, devices.ModbusLine(settings.speaks_rtu))
        line.units[settings.unit_id] = (
            devices.smp_registers(read_one) if settings.kind == "smp" else devices.meter_registers(channels, self._read)
        )
        return line.execute

    def _answer(self, name: str, request: str) -> str | None:
        return self.handlers[name](request)

    def _in_turn(self, execute: Execute, request: str) -> str | None:
        with self._lock:
            self._catch_up()
            return execute(request)

    def _catch_up(self) -> None:
        """The rig's time cannot go back, so all the loggers take their readings in order, before anyone else."""
        now_s = self._clock.now_s()
        while self.loggers:
            logger = min(self.loggers.values(), key=lambda logger: logger.next_reading_s)
            if logger.next_reading_s > now_s:
                return
            logger.take_reading()

    def _under_our_sun(self, terminal: Terminal) -> Terminal:
        return replace(terminal, read=lambda time_s: terminal.read(time_s + self._sun_lead_s))

    def _sun_s(self) -> float:
        return self._clock.now_s() + self._sun_lead_s

    def _read(self, name: str) -> float:
        return self.rig.signal(name, self._sun_s())

    def _set_inlet(self, setpoint_c: float) -> None:
        with self._lock:
            self._catch_up()
            self.rig.bath_c(self._sun_s())
            self.rig.setpoint_c = setpoint_c

    def _read_dial(self, name: str) -> float:
        with self._lock:
            self._catch_up()
            return self.rig.dial_l(name, self._sun_s())


def staged(bench: Bench, scene: str | None = None, hardware: Bench | None = None) -> Bench:
    """The bench to emulate: the test of `bench`, with another scene, or with the sensors of `hardware`."""
    settings, channels = bench.emulation, bench.channels
    if scene is not None:
        if scene not in get_args(Scene):
            raise InputError(f"There is no scene '{scene}'. {suggest(scene, get_args(Scene))}")
        settings = settings.model_copy(update={"scene": scene})
    if hardware:
        for name, channel in channels.items():
            twin = hardware.channels.get(name)
            wiring = twin and (twin.instrument, twin.address, twin.sensor)
            if wiring != (channel.instrument, channel.address, channel.sensor):
                raise InputError(
                    f"{hardware.label} has no channel {name} with the same instrument, address and sensor as in "
                    f"{bench.label}. Give --hardware the file that this one was made from."
                )
        settings = settings.model_copy(update={"seed": hardware.emulation.seed})
        channels = {name: hardware.channels[name] for name in channels}
    return bench.model_copy(update={"emulation": settings, "channels": channels})


@contextmanager
def bench_or_emulation(
    bench: Bench,
    simulate: bool,
    duration_s: float,
    speed: float | None,
    resumed_s: tuple[float, float] | None = None,
) -> Iterator[Place]:
    """`resumed_s` is when an emulated run began, and when it goes on."""
    if speed is not None and not (simulate and speed > 0):
        raise InputError("--speed paces an emulated run. Give it a number above zero, together with --simulate.")
    if not simulate:
        yield Place(SystemClock(), bench.instruments)
        return
    start_s, now_s = resumed_s or (start_for(bench, duration_s) + 1,) * 2
    with EmulatedBench(bench, EmulatedClock(now_s, speed), start_s - 1, duration_s).serve() as place:
        yield place
