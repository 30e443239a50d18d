"""Builds the emulators of a bench's instruments, connects them to one rig, and serves them."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from typing import Any, get_args

from daq.bench import Bench
from daq.bench.emulation import Scene
from daq.bench.instrument_types import INSTRUMENT_TYPES, load
from daq.bench.instruments import InstrumentSection, LoggerSection
from daq.common.clock import Clock, EmulatedClock, SystemClock
from daq.common.errors import InputError, suggest
from daq.drivers.interface import InstrumentConnections
from daq.emulation.faults import with_fault
from daq.emulation.interface import Emulator, EmulatorContext
from daq.emulation.rig import Rig, WiredSensor, start_for
from daq.emulation.server import Execute, serve_socket, serve_terminal
from daq.emulation.stream_server import serve_stream

_PSEUDO_TERMINAL_KEYS = {"parity": "none", "data_bits": 8}  # it takes no other


class EmulatedBench:
    """A bench of emulated instruments. `handlers` has what answers on each one's wire; wrap one to play a fault.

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
        self._bench, self._clock, self._serial, self._sun_lead_s = bench, clock, serial, sun_lead_s
        self._lock = threading.RLock()
        shared: dict[str, Any] = {}
        self._emulators = {name: self._build(name, settings, shared) for name, settings in bench.instruments.items()}
        self.handlers: dict[str, Execute] = {
            name: partial(self._in_turn, emulator.execute) for name, emulator in self._emulators.items()
        }
        self.devices = {name: emulator.device for name, emulator in self._emulators.items()}
        self.loggers = {
            name: device for name, device in self.devices.items() if isinstance(bench.instruments[name], LoggerSection)
        }

    @contextmanager
    def serve(self) -> Iterator[InstrumentConnections]:
        """On loopback sockets, or on pseudo-terminals for the serial instruments if this bench is `serial`."""
        with ExitStack() as stack:
            instruments, addresses = {}, dict[int, str]()
            for name, settings in self._bench.instruments.items():
                emulator, on_terminal = self._emulators[name], self._on_terminal(settings)
                wire = id(emulator.device or emulator)
                if wire not in addresses:
                    addresses[wire] = stack.enter_context(self._server(name, on_terminal))
                changes = _PSEUDO_TERMINAL_KEYS if on_terminal else emulator.socket_keys
                instruments[name] = settings.model_copy(update={"resource": addresses[wire], **changes})
            yield InstrumentConnections(
                self._clock, instruments, self.rig.description, self._set_inlet, self._read_dial, self._set_cover
            )

    def _server(self, name: str, on_terminal: bool) -> AbstractContextManager[str]:
        emulator, answer = self._emulators[name], partial(self._answer, name)
        if emulator.speaks_unasked:
            return serve_stream(answer, emulator.on_client, self._clock, on_terminal)
        if on_terminal:
            return serve_terminal(answer, emulator.split, emulator.ending)
        return serve_socket(answer, emulator.split, emulator.ending, emulator.on_client)

    def _on_terminal(self, settings: InstrumentSection) -> bool:
        return self._serial and settings.serial_port is not None

    def _build(self, name: str, settings: InstrumentSection, shared: dict[str, Any]) -> Emulator:
        context = EmulatorContext(
            clock=self._clock,
            channels=self._bench.channels_on(name),
            read=self._read,
            terminals={address: self._under_our_sun(each) for address, each in self.rig.terminals(name).items()},
            on_serial_line=self._on_terminal(settings),
            setpoint_c=self.rig.setpoint_c,
            read_bath_c=lambda: self.rig.bath_c(self._sun_s()),
            set_inlet_c=self._set_inlet if name == self._bench.plan_bath else lambda _: None,
            shared=shared,
        )
        return load(INSTRUMENT_TYPES[settings.driver].emulator)(settings, context)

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

    def _under_our_sun(self, terminal: WiredSensor) -> WiredSensor:
        return replace(terminal, read=lambda time_s: terminal.read(time_s + self._sun_lead_s))

    def _sun_s(self) -> float:
        return self._clock.now_s() + self._sun_lead_s

    def _read(self, name: str) -> float:
        return self.rig.signal(name, self._sun_s())

    def _set_inlet(self, setpoint_c: float) -> None:
        with self._lock:
            self._catch_up()
            self.rig.set_inlet(setpoint_c, self._sun_s())

    def _set_cover(self, covered: bool) -> None:
        with self._lock:
            self._catch_up()
            self.rig.set_cover(covered, self._sun_s())

    def _read_dial(self, name: str) -> float:
        with self._lock:
            self._catch_up()
            return self.rig.dial_l(name, self._sun_s())


def bench_to_emulate(
    bench: Bench, scene: str | None = None, hardware: Bench | None = None, fault: str | None = None
) -> Bench:
    """The bench to emulate: the test of `bench`, with another scene, a fault, or the sensors of `hardware`."""
    settings, channels = bench.emulation, bench.channels
    if scene is not None:
        if scene not in get_args(Scene):
            raise InputError.of(
                "unknown_scene", "There is no scene '{scene}'.", suggest(scene, get_args(Scene)), scene=scene
            )
        settings = settings.model_copy(update={"scene": scene})
    settings = with_fault(settings, fault) if fault else settings
    if hardware:
        for name, channel in channels.items():
            twin = hardware.channels.get(name)
            wiring = twin and (twin.instrument, twin.address, twin.sensor)
            if wiring != (channel.instrument, channel.address, channel.sensor):
                raise InputError.of(
                    "hardware_differs",
                    "{label} has no channel {channel} with the same instrument, address and sensor as in {other}.",
                    "Give {OPTION:hardware} the file that this one was made from.",
                    label=hardware.label,
                    channel=name,
                    other=bench.label,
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
) -> Iterator[InstrumentConnections]:
    """Yield the connections to the real bench or an emulated one.

    `resumed_s` is when a run began, and when it goes on.
    """
    if speed is not None and not (simulate and speed > 0):
        raise InputError.of(
            "speed_invalid",
            "{OPTION:speed} paces an emulated run.",
            "Give it a number above zero, together with {OPTION:simulate}.",
        )
    if not simulate:
        yield InstrumentConnections(SystemClock(), bench.instruments)
        return
    start_s, now_s = resumed_s or (start_for(bench, duration_s) + 1,) * 2
    with EmulatedBench(bench, EmulatedClock(now_s, speed), start_s - 1, duration_s).serve() as connections:
        yield connections
