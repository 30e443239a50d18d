"""An emulated 34970A, 34972A or DAQ970A, with the real ones' misleading defaults. It knows a timed scan's commands."""

import math
import random
import re
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import NamedTuple

from daq.bench.instruments import LoggerSection
from daq.common.clock import Clock, EmulatedClock
from daq.drivers.logger_cards import CARDS
from daq.emulation.interface import Emulator, EmulatorContext
from daq.emulation.logger_channel import CHANNEL_SETTINGS, MAINS_HZ, SCAN_SETTINGS, THERMOMETERS, MeterChannel, one_of
from daq.emulation.rig import WiredSensor
from daq.emulation.scpi import Handler, Interpreter, ScpiError, argument, block, keyword, number
from daq.emulation.server import Execute
from daq.sensors.signals import VOLTAGE_RANGES_V

_MODELS = {
    "34970a": ("HEWLETT-PACKARD", "34970A,0,13-2-2", 50_000),
    "34972a": ("Agilent Technologies", "34972A,MY00000000,1.16-1.12-02-02", 50_000),
    "daq970a": ("Keysight Technologies", "DAQ970A,MY00000000,A.02.03-01.00-02.01-00.02-02.00-03-02", 100_000),
}
_POWER_ON_BIT = 128
_INPUT_BUFFER_CHARACTERS = 128
_OVERFLOW_BIT = 4096
_SCANNING_BIT, _WAITING_BIT = 16, 32
_RESET_S = 1.2
_NEVER_SET = datetime(2000, 1, 1, tzinfo=UTC)
_NO_BRIDGE = {"reset_pause_s": 0.0}
DEVICE_CLEAR = "\x03"


class _Stored(NamedTuple):
    value: float
    unit: str
    time_s: float
    address: int


class Emulated34970A:
    _next: tuple[float, int] | None  # when the next reading ends, and its address
    _schedule: Iterator[tuple[float, int]]

    def __init__(
        self,
        clock: Clock,
        terminals: dict[int, WiredSensor],
        serial: bool = False,
        model: str = "34970a",
        memory_readings: int | None = None,
    ) -> None:
        self.terminals = terminals  # remove one to pull its wire off
        self.cards = {slot: card for slot in (1, 2, 3) if (card := _card_for(terminals, slot))}
        # After *RST, commands on RS-232 overrun the input. Emulated time can jump while a command is on its way.
        self.deaf_s = _RESET_S if serial and not isinstance(clock, EmulatedClock) else 0.0
        self.lacking: tuple[str, ...] = ()  # the beginnings of commands that its firmware does not know
        # The manuals do not say which status it has between sweeps.
        self.status_between_sweeps = _SCANNING_BIT if model == "34970a" else _WAITING_BIT
        self._maker, self._model, capacity = _MODELS[model]
        self._clock, self._serial = clock, serial
        self._rng = random.Random(0)
        self._offset_s = _NEVER_SET.timestamp() - clock.now_s()
        self._memory: deque[_Stored] = deque(maxlen=memory_readings or capacity)
        self._events = self._standard_events = 0
        self._started_s = self._sweep_start_s = self._waited_s = 0.0
        self._reset([])
        self._deaf_until_s = -math.inf
        self._interpreter = Interpreter(self._handlers(), queue_depth=10)

    def execute(self, line: str) -> str | None:
        while self.next_reading_s <= self._clock.now_s():
            self.take_reading()
        if DEVICE_CLEAR in line:
            self._abort([])
            line = line.rpartition(DEVICE_CLEAR)[2]
        if (self._serial and len(line) > _INPUT_BUFFER_CHARACTERS) or self._clock.now_s() < self._deaf_until_s:
            self._interpreter.push_error(521)
            return None
        if line.upper().startswith(self.lacking):
            self._interpreter.push_error(-113)
            return None
        if "*RST" in line.upper():
            self._deaf_until_s = self._clock.now_s() + self.deaf_s
        return self._interpreter.execute(line)

    @property
    def next_reading_s(self) -> float:
        return self._next[0] if self._next else math.inf

    def take_reading(self) -> None:
        assert self._next
        time_s, address = self._next
        channel = self.channels[address]
        value = channel.read(self.terminals.get(address), time_s, self._rng)
        self._waited_s = channel.wait_s(value)
        if len(self._memory) == self._memory.maxlen:
            self._events |= _OVERFLOW_BIT
        self._memory.append(_Stored(value, channel.unit, time_s - channel.duration_s, address))
        self._next = next(self._schedule, None)

    def cut_power(
        self, off_s: float, resumes: bool = True, keeps_memory: bool = True, keeps_clock: bool = True
    ) -> None:
        """The manuals disagree on what survives, so each outcome can be had. The reading format never does."""
        self.execute("*CLS")
        self._standard_events = _POWER_ON_BIT
        self._with_time = self._with_channel = False
        self._time_type = "REL"
        for channel in self.channels.values():
            channel.count, channel.counted_s = 0.0, None
        if not keeps_memory:
            self._memory.clear()
        if not keeps_clock:
            self._offset_s = _NEVER_SET.timestamp() - self._clock.now_s()
        if not resumes:
            self._reset([])
        elif self._next:
            self._schedule = self._plan_readings(self._clock.now_s() + off_s)
            self._next = next(self._schedule)

    def _handlers(self) -> dict[str, Handler]:
        handlers: dict[str, Handler] = {
            "*IDN?": lambda _: f"{self._maker},{self._model} EMULATED",
            "*ESR?": self._take_standard_events,
            "*OPC?": lambda _: None if self._next else "1",  # it would wait for the end of the scan
            "*RST": self._reset,
            "*CLS": self._clear_status,
            "SYSTem:REMote": self._serial_only,
            "SYSTem:LOCal": self._serial_only,
            "SYSTem:CTYPe?": self._card_type,
            "SYSTem:LFRequency?": lambda _: f"+{MAINS_HZ}",
            "SYSTem:DATE": self._set_date,
            "SYSTem:TIME": self._set_time,
            "SYSTem:TIME:SCAN?": lambda _: self._stamp(self._started_s),
            "INSTrument:DMM?": lambda _: "1",
            "CONFigure:TEMPerature": partial(self._configure, "thermocouple"),
            "CONFigure:VOLTage[:DC]": partial(self._configure, "voltage"),
            "CONFigure:CURRent[:DC]": partial(self._configure, "current"),
            "CONFigure:TOTalize": partial(self._configure, "totalizer"),
            "CONFigure:FREQuency": partial(self._configure, "frequency"),
            "ROUTe:SCAN": self._set_scan_list,
            "ROUTe:SCAN?": lambda _: block(f"(@{','.join(map(str, self._scan_list))})"),
            "INITiate": self._initiate,
            "ABORt": self._abort,
            "DATA:POINts?": lambda _: f"{len(self._memory):+d}",
            "DATA:REMove?": lambda given: self._remove(number(argument(given), 1, len(self._memory))),
            "R?": lambda given: block(self._remove(number(given[0], 1, 100_000) if given else math.inf)),
            "STATus:OPERation:CONDition?": self._operation_status,
            "STATus:QUEStionable[:EVENt]?": self._take_events,
        }
        for header, (function, name, parse) in CHANNEL_SETTINGS.items():
            handlers[header] = partial(self._set_channels, function, name, parse)
            handlers[f"{header}?"] = partial(self._get_channels, function, name)
        for header, (name, parse) in SCAN_SETTINGS.items():
            handlers[header] = partial(self._set_scan, name, parse)
            handlers[f"{header}?"] = partial(self._get_scan, name)
        return handlers

    def _reset(self, _: list[str]) -> None:
        self.channels = {
            slot * 100 + n: MeterChannel() for slot, card in self.cards.items() for n in CARDS[card].channels
        }
        self._next = None
        self._time_type = "REL"
        self._start_afresh([])

    def _start_afresh(self, scan_list: list[int]) -> None:
        """What every CONF does besides configuring."""
        self._scan_list = scan_list
        self._with_unit = self._with_time = self._with_channel = self._with_alarm = False
        self._source, self._count, self._interval_s = "IMM", 1.0, 1.0
        self._memory.clear()

    def _configure(self, function: str, arguments: list[str]) -> None:
        self._require_idle()
        addresses, options = self._addresses(argument(arguments[-1:])), arguments[:-1]
        channel = MeterChannel(function)
        if function == "thermocouple":
            probe = keyword(argument(options), "TCouple", "RTD", "FRTD", "THERmistor")
            if probe == "TC":
                channel.thermocouple_type = keyword(argument(options, 1), *"BEJKNRST")
            elif probe == "THER":
                channel.function, channel.ohm = (
                    "thermistor",
                    int(keyword(argument(options, 1), "2252", "5000", "10000")),
                )
            else:
                keyword(argument(options, 1), "85", "91")
                channel.function, channel.four_wire = "rtd", probe == "FRTD"
        elif function == "voltage" and options and options[0] not in ("AUTO", "DEF"):
            channel.range_v = one_of(*VOLTAGE_RANGES_V)(options[0])
        elif function == "current" and options and options[0] not in ("AUTO", "DEF"):
            channel.range_a = one_of(0.01, 0.1, 1)(options[0])
        for address in addresses:
            card = CARDS[self.cards[address // 100]]
            if address % 100 not in card.able_to(channel.function, channel.four_wire):
                raise ScpiError(308)
            if card.pairs and self.channels.get(address - card.pairs, MeterChannel()).four_wire:
                raise ScpiError(306)
        self.channels |= {address: replace(channel) for address in addresses}
        self._start_afresh(addresses)

    def _set_channels(self, function: str, name: str, parse: Callable[[str], object], arguments: list[str]) -> None:
        self._require_idle()
        value = parse(argument(arguments))
        for channel in self._named_channels(function, arguments[1:]):
            setattr(channel, name, value)
        self._memory.clear()

    def _get_channels(self, function: str, name: str, arguments: list[str]) -> str:
        return ",".join(_spell(getattr(channel, name)) for channel in self._named_channels(function, arguments))

    def _named_channels(self, function: str, arguments: list[str]) -> list[MeterChannel]:
        channels = [self.channels[a] for a in (self._addresses(arguments[0]) if arguments else self._scan_list)]
        functions = THERMOMETERS if function == "temperature" else (function,)
        if any(channel.function not in functions for channel in channels):
            raise ScpiError(-221)
        return channels

    def _set_scan(self, name: str, parse: Callable[[str], object], arguments: list[str]) -> None:
        self._require_idle()
        setattr(self, name, parse(argument(arguments)))
        if name in ("_source", "_interval_s", "_count"):
            self._memory.clear()

    def _get_scan(self, name: str, _: list[str]) -> str:
        return _spell(getattr(self, name))

    def _set_scan_list(self, arguments: list[str]) -> None:
        self._require_idle()
        self._scan_list = self._addresses(argument(arguments))

    def _addresses(self, text: str) -> list[int]:
        if not re.fullmatch(r"\(@(\d+(:\d+)?(,\d+(:\d+)?)*)?\)", text):
            raise ScpiError(309)
        addresses: set[int] = set()
        for part in filter(None, text[2:-1].split(",")):
            ends = [int(end) for end in part.split(":")]
            for slot, channel in (divmod(end, 100) for end in ends):
                if slot not in self.cards:
                    raise ScpiError(302 if 1 <= slot <= 3 else 111)
                if channel not in CARDS[self.cards[slot]].channels:
                    raise ScpiError(112)
            addresses.update(a for a in self.channels if min(ends) <= a <= max(ends))
        return sorted(addresses)

    def _initiate(self, _: list[str]) -> None:
        if self._next:
            raise ScpiError(-213)
        if not self._scan_list:
            raise ScpiError(113)
        self._memory.clear()
        self._started_s = self._clock.now_s()
        self._schedule = self._plan_readings(self._started_s)
        self._next = next(self._schedule)

    def _abort(self, _: list[str]) -> None:
        self._next = None

    def _plan_readings(self, first_s: float) -> Iterator[tuple[float, int]]:
        """An interval that is too short gives back-to-back sweeps, and no error."""
        time_s, sweep = first_s, 0
        while sweep < self._count:
            if self._source == "TIM":
                time_s = max(time_s, first_s + sweep * self._interval_s)
            self._sweep_start_s = time_s
            for address in self._scan_list:
                time_s += self.channels[address].duration_s
                yield time_s, address
                time_s += self._waited_s
            sweep += 1

    def _remove(self, most: float) -> str:
        return ",".join(self._format(self._memory.popleft()) for _ in range(int(min(most, len(self._memory)))))

    def _format(self, reading: _Stored) -> str:
        fields = [f"{reading.value:+.8E}" + (f" {reading.unit}" if self._with_unit else "")]
        if self._with_time:
            relative = f"{reading.time_s - self._started_s:013.3f}"
            fields.append(self._stamp(reading.time_s) if self._time_type == "ABS" else relative)
        if self._with_channel:
            fields.append(str(reading.address))
        return ",".join([*fields, "0"] if self._with_alarm else fields)

    def _panel_time(self, time_s: float) -> datetime:
        return datetime.fromtimestamp(round(time_s + self._offset_s, 3), UTC)

    def _stamp(self, time_s: float) -> str:
        return f"{self._panel_time(time_s):%Y,%m,%d,%H,%M,%S.%f}"[:-3]

    def _set_date(self, arguments: list[str]) -> None:
        year, month, day = (int(number(argument(arguments, i), 1, 2099)) for i in range(3))
        now = self._panel_time(self._clock.now_s())
        try:
            self._offset_s += (now.replace(year, month, day) - now).total_seconds()
        except ValueError:
            raise ScpiError(-222) from None

    def _set_time(self, arguments: list[str]) -> None:
        hour, minute, second = (number(argument(arguments, i), 0, high) for i, high in enumerate((23, 59, 60)))
        wanted_s = timedelta(hours=hour, minutes=minute, seconds=second).total_seconds()
        self._offset_s += wanted_s - (self._clock.now_s() + self._offset_s) % 86400

    def _card_type(self, arguments: list[str]) -> str:
        card = self.cards.get(int(number(argument(arguments), 100, 300)) // 100)
        if card and self._model.startswith("DAQ"):
            card = card.replace("349", "DAQM9")
        return f"{self._maker},{card},0,2.3" if card else f"{self._maker},0,0,0"

    def _operation_status(self, _: list[str]) -> str:
        if self._next is None:
            return "+0"
        return f"{self.status_between_sweeps if self._clock.now_s() < self._sweep_start_s else _SCANNING_BIT:+d}"

    def _take_standard_events(self, _: list[str]) -> str:
        events, self._standard_events = self._standard_events, 0
        return f"{events:+d}"

    def _take_events(self, _: list[str]) -> str:
        events, self._events = self._events, 0
        return f"{events:+d}"

    def _clear_status(self, _: list[str]) -> None:
        self._interpreter.errors.clear()
        self._events = self._standard_events = 0

    def _serial_only(self, _: list[str]) -> None:
        if not self._serial:
            raise ScpiError(514)

    def _require_idle(self) -> None:
        if self._next:
            raise ScpiError(261)


def emulate(settings: LoggerSection, context: EmulatorContext) -> Emulator:
    address = settings.gpib_address
    rs232 = context.on_serial_line and address is None
    logger = Emulated34970A(context.clock, context.terminals, rs232, settings.driver)
    execute = logger.execute if address is None else behind_gpib_adapter(logger.execute, address)
    return Emulator(execute, b"\r\n" if context.on_serial_line else b"\n", device=logger, socket_keys=_NO_BRIDGE)


def _card_for(terminals: dict[int, WiredSensor], slot: int) -> str | None:
    """The commonest card that can measure what is wired to the slot."""
    wired = {address % 100: terminal.signal for address, terminal in terminals.items() if address // 100 == slot}
    able = (
        name
        for name, card in CARDS.items()
        if all(number in card.able_to(signal.function, signal.four_wire) for number, signal in wired.items())
    )
    return next(able, "34901A") if wired else None


def _spell(value: object) -> str:
    if isinstance(value, bool):
        return str(int(value))
    if isinstance(value, int | float):
        return "9.90000200E+37" if value == math.inf else f"{value:+.8E}"
    return str(value)


def behind_gpib_adapter(execute: Execute, gpib_address: int) -> Execute:
    """A Prologix-type adapter: lines that begin with ++ are its own, and a reply waits for ++read."""
    state: dict[str, str | None] = {}

    def adapter(line: str) -> str | None:
        if line.startswith("++read "):
            return state.pop("reply", None)
        if line.startswith("++"):
            setting, _, state[setting] = line.partition(" ")
        elif state.get("++addr") == str(gpib_address):
            state["reply"] = execute(line)
        return None

    return adapter
