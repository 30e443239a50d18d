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
from daq.drivers.logger_link import Link, LoggerLink
from daq.drivers.logger_readings import READING_BYTES, Reading, ReadingForm, time_us
from daq.drivers.scpi import Scpi, as_integer
from daq.sensors.signals import Signal

MAX_COUNT = 50_000
NO_PULSES_S = 1.3  # a frequency channel's delay, and the time-out of its 3 Hz filter
_NPLC_CHOICES = (200, 100, 20, 10, 2, 1)  # less than a whole mains cycle would let hum through
_SLOWER_MAINS_HZ = 50
_SCANNING_BITS = 16 | 32  # scanning, or waiting for its timer: the manuals do not say which is set between sweeps
_OVERFLOW_BIT = 4096
_POWER_ON_BIT = 128
_COUNTING_S = {"frequency": 0.4, "totalizer": 0.01}
_FORMAT = ("FORM:READ:CHAN ON", "FORM:READ:TIME ON", "FORM:READ:TIME:TYPE ABS")
_STAMP = r"(\d{4}(?:,\d\d?){4}),(\d\d?\.\d{3})"


@dataclass(frozen=True)
class Timing:
    nplc: int
    sweep_s: float  # at its longest, which is with no pulses on the frequency channels


@dataclass(frozen=True)
class Reply:
    readings: list[Reading]
    lost: int = 0  # those that arrived garbled
    text: str = ""  # as it came, if any were


class SweepTooLong(InputError):
    """The channels cannot all be read within the interval."""


class Agilent34970A:
    """The instrument's own timer paces the scan; this class sets it up and empties its memory."""

    def __init__(self, link: Link, clock: Clock, reset_pause_s: float = 0.0, form: ReadingForm | None = None) -> None:
        self._link, self._clock, self._scpi = link, clock, Scpi(link, clock)
        self._reset_pause_s, self._form = reset_pause_s, form or ReadingForm()
        self._set, self._integer = self._scpi.set, self._scpi.integer
        self.identity = ""

    def identify(self) -> str:
        self.identity = self._scpi.identity()
        return self.identity

    def resynchronise(self, on_late: Callable[[list[Reading]], object]) -> None:
        """Get back in step after a failure. Late readings carry their own time and channel, and go to `on_late`."""
        self.identity = self._scpi.resynchronise(lambda line: on_late(self._form.parse(line)))
        self._take_control()

    def lost_power(self) -> bool:
        """Whether the logger has lost its power since this was last asked."""
        return bool(self._integer("*ESR?") & _POWER_ON_BIT)

    def scan_list(self) -> list[int]:
        reply = self._link.query("ROUT:SCAN?")
        if not (found := re.search(r"\(@(\d{3}(?:,\d{3})*)?\)$", reply)):
            raise LinkError.of(
                "scan_list_garbled",
                "the answer to ROUT:SCAN?",
                "was {reply}, not a list of channels",
                reply=repr(reply[:80]),
            )
        return [int(address) for address in re.findall(r"\d+", found[1] or "")]

    def scan_start_s(self) -> float | None:
        """None if this firmware does not tell."""
        if (reply := self._scpi.ask_if_known("SYST:TIME:SCAN?")) is None:
            return None
        with suppress(ValueError):
            if found := re.fullmatch(_STAMP, reply):
                return time_us(*found.groups()) / 1e6
        raise LinkError.of(
            "scan_time_garbled", "the answer to SYST:TIME:SCAN?", "was {reply}, not a time", reply=repr(reply[:80])
        )

    def keeps_format(self) -> bool:
        """Whether readings would still come with their time and channel."""
        return bool(self._integer_or("FORM:READ:TIME?", 1) and self._integer_or("FORM:READ:CHAN?", 1))

    def set_format(self) -> None:
        for setting in _FORMAT:
            self._set(setting)

    def is_scanning(self) -> bool:
        """A no can end a scan, and a lost byte can make one, so it is asked for twice."""
        return any(self._integer("STAT:OPER:COND?") & _SCANNING_BITS for _ in range(2))

    def stored_readings(self) -> int:
        return self._integer("DATA:POIN?")

    def choose_timing(self, signals: Mapping[int, Signal], interval_s: float) -> Timing:
        """The longest integration that leaves a fifth of the interval for the open checks, and fits if pulses stop."""
        mains_hz = 60 if self._integer_or("SYST:LFR?", _SLOWER_MAINS_HZ) == 60 else _SLOWER_MAINS_HZ
        waiting_s = sum(NO_PULSES_S - _COUNTING_S["frequency"] for s in signals.values() if s.function == "frequency")
        for nplc in _NPLC_CHOICES:
            # Auto-zero doubles each integration.
            sweep_s = sum(_COUNTING_S.get(signal.function, 2 * nplc / mains_hz + 0.01) for signal in signals.values())
            if sweep_s <= min(0.8 * interval_s, interval_s - waiting_s):
                break
        if sweep_s > interval_s:
            raise SweepTooLong.of(
                "scan_longer_than_interval",
                "A scan of these {count} channels takes about {sweep_s:.2f} s, more than the interval of "
                "{interval_s:g} s.",
                "Give a longer {OPTION:interval}, or scan fewer channels.",
                count=len(signals),
                sweep_s=sweep_s,
                interval_s=interval_s,
            )
        return Timing(nplc, sweep_s + waiting_s)

    def check_cards(self, signals: Mapping[int, Signal]) -> None:
        """Check the wiring against the cards in the logger.

        If the firmware does not name its cards, a wrong address is still refused, when it is set up.
        """
        slots = sorted({address // 100 for address in signals} & {1, 2, 3})
        replies = {slot: self._scpi.ask_if_known(f"SYST:CTYP? {slot}00") for slot in slots}
        cards = {slot: _card_name(reply) for slot, reply in replies.items() if reply}
        if len(cards) == len(slots):
            check_wiring(cards, signals)
        if not self._integer_or("INST:DMM?", 1):
            raise InputError.of(
                "logger_meter_off",
                "The logger's internal meter is off or absent.",
                "Enable it in the panel's Advanced menu.",
            )

    def configure(self, signals: Mapping[int, Signal], nplc: int, interval_s: float) -> None:
        """Reset the instrument, which empties its memory, and set up the scan."""
        self._take_control()
        self._link.write("ABOR")
        self._link.write("*RST")
        self._clock.sleep(self._reset_pause_s)  # on RS-232, a command sent sooner can overrun the input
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
            raise LinkError.of(
                "scan_list_differs", "the logger would scan {listed}, not the channels that it was given", listed=listed
            )
        self.set_format()
        self._set("TRIG:SOUR TIM")
        self._set(f"TRIG:TIM {interval_s:.3f}")

    def start(self, count: int) -> None:
        """This too empties the memory."""
        self._set(f"TRIG:COUN {count if count <= MAX_COUNT else 'INF'}")
        self._set("INIT", tries=1)

    def stop(self) -> None:
        """End the scan. The readings stay in memory."""
        self._set("ABOR")

    @property
    def most_readings(self) -> int:
        """That fit one reply."""
        return max(1, self._link.reply_limit_bytes // READING_BYTES)

    def take_readings(self, count: int) -> Reply:
        """Remove the oldest readings from memory.

        Store them before asking again. The request is never repeated, as the instrument erases what it sends.
        """
        try:
            text = self._link.query(f"DATA:REM? {count}")
        except LinkError:
            if not (text := self._link.take_unfinished()):
                raise
        readings = self._form.parse(text)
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
        self._set(f"SYST:TIME {now:%H,%M,%S}.{now.microsecond // 1000:03d}", tries=1)
        self._set(f"SYST:DATE {now:%Y,%m,%d}")

    def _set_and_confirm(self, header: str, value: str, answer: str, channels: str) -> None:
        self._set(f"{header} {value},{channels}")
        reply = self._scpi.ask_if_known(f"{header}? {channels}")
        if reply and {field.strip(' "+') for field in reply.split(",")} != {answer}:
            raise LinkError.of(
                "setting_not_kept",
                "the logger did not keep '{header} {value}'; it reports {reply}",
                header=header,
                value=value,
                reply=repr(reply),
            )

    def _integer_or(self, query: str, default: int) -> int:
        reply = self._scpi.ask_if_known(query)
        return default if reply is None else as_integer(query, reply)


def connect(settings: LoggerSection, context: DriverContext) -> Agilent34970A:
    form = context.shared.setdefault(f"form of {settings.resource}", ReadingForm())  # it outlasts a reconnection
    return Agilent34970A(LoggerLink(settings), context.clock, settings.pause_after_reset_s, form)


def _card_name(reply: str) -> str:
    if not (found := re.fullmatch(r"[^,]+, ?(0|349\d\d[A-Z]|DAQM\d{3}[A-Z]) ?,.*", reply)):
        raise LinkError.of(
            "card_name_garbled",
            "the answer to SYST:CTYP?",
            "was {reply}, not the name of a card",
            reply=repr(reply[:80]),
        )
    return found[1]


def _channel_list(addresses: Iterable[int]) -> str:
    """(@101:103,105): ascending, with runs as ranges."""
    runs: list[list[int]] = []
    for address in sorted(addresses):
        if runs and address == runs[-1][-1] + 1:
            runs[-1][1:] = [address]
        else:
            runs.append([address])
    return f"(@{','.join(':'.join(map(str, run)) for run in runs)})"
