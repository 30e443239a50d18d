"""The HP, Agilent or Keysight 34970A, and the 34972A and DAQ970A, which take the same commands.

Written from the maker's command reference. It has run only against the emulator.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime

from daq.bench.instruments import LoggerSection
from daq.common.clock import Clock
from daq.common.errors import InputError
from daq.drivers.interface import DriverContext
from daq.drivers.link_errors import LinkError
from daq.drivers.logger_cards import check_wiring
from daq.drivers.visa_link import Link, VisaLink
from daq.sensors.signals import Signal

MODELS = ("34970A", "34972A", "DAQ970A", "DAQ973A")
MAX_COUNT = 50_000
_NPLC_CHOICES = (200, 100, 20, 10, 2, 1)  # less than a whole mains cycle would let hum through
_SCANNING_BIT = 16
_OVERFLOW_BIT = 4096
_POWER_ON_BIT = 128
_COUNTING_S = {"frequency": 0.4, "totalizer": 0.01}
_FORMAT = ("FORM:READ:CHAN ON", "FORM:READ:TIME ON", "FORM:READ:TIME:TYPE ABS")
_STAMP = r"(\d{4}),(\d\d?),(\d\d?),(\d\d?),(\d\d?),(\d\d?\.\d{3})"
_READING = re.compile(rf"(?<![^,])([+-]?\d\.\d{{6,}}E[+-]\d\d),{_STAMP},([1-3]\d\d)(?![^,])")
_MOST_STALE_LINES = 50
_READING_BYTES = 46


@dataclass(frozen=True)
class Reading:
    address: int
    time_us: int
    value: float


@dataclass(frozen=True)
class Timing:
    nplc: int
    sweep_s: float


@dataclass(frozen=True)
class Reply:
    readings: list[Reading]
    lost: int = 0  # those that arrived garbled
    text: str = ""  # as it came, if any were


class SweepTooLong(InputError):
    """The channels cannot all be read within the interval."""


class Agilent34970A:
    """The instrument's own timer paces the scan; this class sets it up and empties its memory."""

    def __init__(self, link: Link, clock: Clock) -> None:
        self._link, self._clock = link, clock
        self.identity = ""

    def identify(self) -> None:
        self.identity = self._link.query("*IDN?")
        if not _is_identity(self.identity):
            raise InputError(
                f"The instrument is not a 34970A, 34972A or DAQ970A: it answers {self.identity[:80]!r}. Correct "
                "'resource' in the bench file; if that answer is garbled, correct 'baud' and 'parity'."
            )

    def resynchronise(self, on_late: Callable[[list[Reading]], object]) -> None:
        """Get back in step after a failure, without disturbing the scan.

        Replies keep their order, and no other looks like the identity. So all that comes before it is late. Late
        readings carry their own time and channel, and go to `on_late`.
        """
        line = self._link.query("*IDN?")
        for _ in range(_MOST_STALE_LINES):
            if _is_identity(line):
                break
            on_late(parse_readings(line))
            line = self._link.read()
        else:
            raise LinkError("the instrument does not say that it is a logger")
        self.identity = line
        # Earlier tries may have left more identities on their way, and errors in the queue.
        line = self._link.query("SYST:ERR?")
        for _ in range(_MOST_STALE_LINES):
            if _error_code(line) == 0:
                break
            line = self._link.read() if _error_code(line) is None else self._link.query("SYST:ERR?")
        self._take_control()

    def lost_power(self) -> bool:
        """Since this was last asked."""
        return bool(self._integer("*ESR?") & _POWER_ON_BIT)

    def scan_list(self) -> list[int]:
        reply = self._link.query("ROUT:SCAN?")
        if not (found := re.search(r"\(@([\d,]*)\)$", reply)):
            raise LinkError(f"the answer to ROUT:SCAN? was {reply[:80]!r}, not a list of channels")
        return [int(address) for address in re.findall(r"\d+", found[1])]

    def scan_start_s(self) -> float:
        reply = self._link.query("SYST:TIME:SCAN?")
        with suppress(ValueError):
            if found := re.fullmatch(_STAMP, reply):
                return _time_us(found.groups()) / 1e6
        raise LinkError(f"the answer to SYST:TIME:SCAN? was {reply[:80]!r}, not a time")

    def keeps_format(self) -> bool:
        """Whether readings would still come with their time and channel."""
        return bool(self._integer("FORM:READ:TIME?") and self._integer("FORM:READ:CHAN?"))

    def set_format(self) -> None:
        for setting in _FORMAT:
            self._set(setting)

    def is_scanning(self) -> bool:
        return bool(self._integer("STAT:OPER:COND?") & _SCANNING_BIT)

    def stored_readings(self) -> int:
        return self._integer("DATA:POIN?")

    def choose_timing(self, signals: Mapping[int, Signal], interval_s: float) -> Timing:
        """The longest integration that fits the interval, with a fifth to spare for the open checks."""
        mains_hz = self._integer("SYST:LFR?")
        for nplc in _NPLC_CHOICES:
            # Auto-zero doubles each integration.
            sweep_s = sum(_COUNTING_S.get(signal.function, 2 * nplc / mains_hz + 0.01) for signal in signals.values())
            if sweep_s <= 0.8 * interval_s:
                break
        if sweep_s > interval_s:
            raise SweepTooLong(
                f"A scan of these {len(signals)} channels takes about {sweep_s:.2f} s, more than the interval of "
                f"{interval_s:g} s. Give a longer --interval, or scan fewer channels."
            )
        return Timing(nplc, sweep_s)

    def check_cards(self, signals: Mapping[int, Signal]) -> None:
        slots = sorted({address // 100 for address in signals} & {1, 2, 3})
        cards = {slot: [*self._link.query(f"SYST:CTYP? {slot}00").split(","), "0"][1].strip() for slot in slots}
        check_wiring(cards, signals)
        if not self._integer("INST:DMM?"):
            raise InputError("The logger's internal meter is off or absent. Enable it in the panel's Advanced menu.")

    def configure(self, signals: Mapping[int, Signal], nplc: int, interval_s: float) -> None:
        """Reset the instrument, which empties its memory, and set up the scan."""
        self._take_control()
        self._link.write("ABOR")
        self._link.write("*RST")
        if self._link.is_serial:
            self._clock.sleep(1)  # a command sent sooner can overrun the input
        self._set("*CLS")
        self._set_clock()
        groups: dict[Signal, list[int]] = {}
        for address, signal in sorted(signals.items()):
            groups.setdefault(signal, []).append(address)
        for signal, addresses in groups.items():
            # Short lists keep a line inside the input buffer of about 100 characters.
            for first in range(0, len(addresses), 10):
                self._configure_channels(signal, addresses[first : first + 10], nplc)
        # Each CONF replaced the scan list and reset the format and the trigger, so these come last.
        self._set(f"ROUT:SCAN {_channel_list(signals)}")
        if (listed := self.scan_list()) != sorted(signals):
            raise LinkError(f"the logger would scan {listed}, not the channels that it was given")
        self.set_format()
        self._set("TRIG:SOUR TIM")
        self._set(f"TRIG:TIM {interval_s:.3f}")

    def start(self, count: int) -> None:
        """This too empties the memory."""
        self._set(f"TRIG:COUN {count if count <= MAX_COUNT else 'INF'}")
        self._set("INIT")

    def stop(self) -> None:
        """End the scan. The readings stay in memory."""
        self._set("ABOR")

    @property
    def most_readings(self) -> int:
        """That fit one reply."""
        return max(1, self._link.reply_limit_bytes // _READING_BYTES)

    def take_readings(self, count: int) -> Reply:
        """Remove the oldest readings from memory.

        Store them before asking again. The request is never repeated, as the instrument erases what it sends.
        """
        text = self._link.query(f"DATA:REM? {count}")
        readings = parse_readings(text)
        return Reply(readings) if len(readings) >= count else Reply(readings, count - len(readings), text)

    def memory_overflowed(self) -> bool:
        """Whether old readings were overwritten since this was last asked."""
        return bool(self._integer("STAT:QUES:EVEN?") & _OVERFLOW_BIT)

    def release(self) -> None:
        """Give the front panel back."""
        if self._link.is_serial:
            with suppress(LinkError):
                self._link.write("SYST:LOC")

    def close(self) -> None:
        self._link.close()

    def _take_control(self) -> None:
        if self._link.is_serial:
            self._link.write("SYST:REM")

    def _configure_channels(self, signal: Signal, addresses: list[int], nplc: int) -> None:
        channels = _channel_list(addresses)
        if signal.function == "thermocouple":
            self._set(f"CONF:TEMP TC,{signal.thermocouple_type},{channels}")
            # The manuals disagree on the default junction; one gives a fixed 0 °C.
            self._set_and_confirm("TEMP:TRAN:TC:RJUN:TYPE", "INT", "INT", channels)
            # Without the check, an open thermocouple wanders through plausible values.
            self._set_and_confirm("TEMP:TRAN:TC:CHEC", "ON", "1", channels)
        elif signal.function == "rtd":
            probe = "FRTD" if signal.four_wire else "RTD"
            self._set(f"CONF:TEMP {probe},85,{channels}")
            self._set(f"TEMP:TRAN:{probe}:RES {signal.ohm:g},{channels}")
        elif signal.function == "thermistor":
            self._set(f"CONF:TEMP THER,{signal.ohm:g},{channels}")
        elif signal.function == "current":
            self._set(f"CONF:CURR:DC 0.1,{channels}")
            self._set(f"CURR:DC:NPLC {nplc},{channels}")
        elif signal.function == "totalizer":
            # Reading does not zero the count, so a lost reply loses no pulses.
            self._set(f"CONF:TOT READ,{channels}")
        elif signal.function == "voltage":
            self._set(f"CONF:VOLT:DC {signal.range_v or 'AUTO'},{channels}")
            self._set(f"VOLT:DC:NPLC {nplc},{channels}")
            self._set(f"INP:IMP:AUTO ON,{channels}")
        else:
            self._set(f"CONF:FREQ {channels}")
            # With the default filter, a flowmeter below 20 Hz reads zero.
            self._set(f"FREQ:RANG:LOW 3,{channels}")
        if signal.unit == "C":
            self._set(f"UNIT:TEMP C,{channels}")
            self._set(f"TEMP:NPLC {nplc},{channels}")

    def _set_clock(self) -> None:
        """Put the instrument on UTC, since its stamps are the run's times."""
        if self._clock.now_s() % 86400 > 86395:
            self._clock.sleep(6)  # the date and the time must be of the same day
        now = datetime.fromtimestamp(self._clock.now_s(), UTC)
        self._set(f"SYST:TIME {now:%H,%M,%S}.{now.microsecond // 1000:03d}")
        self._set(f"SYST:DATE {now:%Y,%m,%d}")

    def _set(self, command: str) -> None:
        self._link.write(command)
        error = self._link.query("SYST:ERR?")
        if _error_code(error) is None:
            raise LinkError(f"the answer to SYST:ERR? was {error[:80]!r}")
        if _error_code(error):
            raise InputError(
                f"The logger refused '{command}' with {error}. Check those channels' addresses and sensors in the "
                "bench file against the cards."
            )

    def _set_and_confirm(self, header: str, value: str, answer: str, channels: str) -> None:
        self._set(f"{header} {value},{channels}")
        reply = self._link.query(f"{header}? {channels}")
        if {field.strip(' "+') for field in reply.split(",")} != {answer}:
            raise LinkError(f"the logger did not keep '{header} {value}'; it reports {reply!r}")

    def _integer(self, query: str) -> int:
        reply = self._link.query(query)
        try:
            return int(float(reply))
        except (ValueError, OverflowError):
            raise LinkError(f"the answer to {query} was {reply[:80]!r}, not a number") from None


def connect(settings: LoggerSection, context: DriverContext) -> Agilent34970A:
    return Agilent34970A(VisaLink(settings), context.clock)


def _channel_list(addresses: Iterable[int]) -> str:
    """(@101:103,105): ascending, with runs as ranges."""
    runs: list[list[int]] = []
    for address in sorted(addresses):
        if runs and address == runs[-1][-1] + 1:
            runs[-1][1:] = [address]
        else:
            runs.append([address])
    return f"(@{','.join(':'.join(map(str, run)) for run in runs)})"


def parse_readings(text: str) -> list[Reading]:
    """Those that are whole. Each is judged alone, so that one bad byte costs one reading."""
    readings = []
    for value, *stamp, address in _READING.findall(text):
        with suppress(ValueError):
            readings.append(Reading(int(address), _time_us(stamp), float(value)))
    return readings


def _time_us(fields: Iterable[str]) -> int:
    year, month, day, hour, minute, seconds = fields
    time = datetime(int(year), int(month), int(day), int(hour), int(minute), tzinfo=UTC)
    return round(time.timestamp() * 1e6) + round(float(seconds) * 1e6)


def _is_identity(line: str) -> bool:
    return [*line.split(","), ""][1].strip() in MODELS


def _error_code(line: str) -> int | None:
    found = re.match(r'([+-]?\d+), ?"', line)
    return int(found[1]) if found else None
