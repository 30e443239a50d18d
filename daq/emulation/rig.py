"""The emulated rig: weather, collector, and sensors whose errors are drawn from the bench file."""

import math
import random
from collections.abc import Callable
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import partial

import numpy as np

from daq.bench import Bench, ErrorTerm
from daq.bench.roles import ROLES, Role, is_temperature
from daq.bench.uncertain_numbers import DIVISORS
from daq.common.sentences import joined, say
from daq.common.units import find_unit
from daq.emulation.collector import EmulatedCollector, UnglazedCollector
from daq.emulation.faults import PlantedFault
from daq.emulation.tank import EmulatedTank
from daq.emulation.weather import CorrelatedNoise, Weather, WeatherSample
from daq.sensors.default_uncertainty import channel_errors
from daq.sensors.signals import Signal, raw_unit, signal_of, transfer_of

# A fixed day keeps emulated runs repeatable, and an equinox suits both hemispheres.
_EQUINOX_NOON_S = datetime(2025, 3, 20, 12, 7, tzinfo=UTC).timestamp()
_WARM_UP_S = 1800
_NOISE = {"irradiance": 1.0, "beam": 1.0, "diffuse": 1.0, "wind": 0.05, "longwave": 0.5, "humidity": 0.2}
_THERMOMETER_NOISE_K = 0.015
_FLOW_NOISE = 0.002
_BATH_K_S, _BATH_LAG_S = 0.03, 40.0  # its fastest change, and its last approach
_RAMP_S = 120.0  # between a calibration scene's levels
_CLOUDS = {word: word for word in (say("none"), say("rare"), say("few"), say("many"))}


@dataclass(frozen=True)
class WiredSensor:
    """What is wired to one channel of a logger."""

    signal: Signal
    read: Callable[[float], float]  # in the signal's unit, at a time; for a totalizer, in Hz


def start_for(bench: Bench, duration_s: float) -> float:
    """The start that centres a test on solar noon, to the minute."""
    noon_s = _EQUINOX_NOON_S - bench.site.longitude_deg.value * 240
    return (noon_s - min(duration_s, 12 * 3600) / 2) // 60 * 60 - 1  # the first scan comes a second later


class Rig:
    """The first collector of a bench, and its sensors. Each further one has a rig of its own, which this one asks.

    The rigs share their seeds for the weather and the bath, so they see the same sun and the same supply.
    """

    def __init__(self, bench: Bench, start_s: float, duration_s: float = 5400.0) -> None:
        self._channels, (bench, *others) = bench.channels, bench.by_collector.values()
        # The sun and the clock are common to all. Any other fault is the first collector's.
        sound = bench.emulation.model_copy(update={} if bench.emulation.fault == "clock" else {"fault": None})
        self._others = {
            other.collector_key: Rig(other.model_copy(update={"emulation": sound}), start_s, duration_s)
            for other in others
        }
        self._fault, self._covered = PlantedFault.of(bench.emulation), False
        self._faulty = {next(iter(bench.with_role(role)), "") for role in ("outlet", "flow", "irradiance")}
        self._clock_lead_s = round(60 * self._fault.amount("clock", 0.0))
        self._bench, self._start_s, self._duration_s = bench, start_s, duration_s
        settings = bench.emulation
        self.setpoint_c = self._bath_c = settings.inlet_c
        self._volume_l = 0.0
        self._plates = list(bench.with_role("plate"))
        self._transfers = {name: transfer_of(c) or find_unit(raw_unit(c)) for name, c in bench.channels.items()}
        self._time_s = int(start_s) - _WARM_UP_S
        self._weather = Weather(bench, self._time_s - self._clock_lead_s)
        self._collector = EmulatedCollector(bench) if bench.collector.glazed else UnglazedCollector(bench)
        self._tank = EmulatedTank(bench) if bench.tank else None
        self._is_pumped = bool(bench.with_role("flow"))
        rng = random.Random(f"circuit {settings.seed}")
        pump_rng = random.Random(f"pump {settings.seed} {bench.collector_key}") if bench.collector_key else rng
        self._bath, self._pump = CorrelatedNoise(rng, 0.02, 120), CorrelatedNoise(pump_rng, 0.003, 1500)
        self._noise = {name: random.Random(f"noise {settings.seed} {name}") for name in bench.channels}
        self._errors = {
            name: [
                (term, draw_error(term, random.Random(f"error {settings.seed} {term.shared or (name, i)}")))
                for i, term in enumerate(channel_errors(bench, name).terms)
            ]
            for name in bench.channels
        }
        self._advance(start_s)

    @property
    def description(self) -> str:
        settings = self._bench.emulation
        levels = joined("; ", (say("{value:g}", value=level_c) for level_c in settings.levels_c))
        scenes = {
            "sun": say("the inlet starting at {inlet_c:g} °C", inlet_c=settings.inlet_c),
            "paired": say("the inlet and outlet probes in one bath at {levels} °C", levels=levels),
            "shaded": say("the collector shaded and the inlet at {levels} °C", levels=levels),
        }
        sentences = [
            say(
                "No instrument was read. The emulated bench ran with {scene}, the air at {ambient_c:g} °C, "
                "{flow:g} kg/(s m²), clouds '{clouds}' and seed {seed}.",
                scene=scenes[settings.scene],
                ambient_c=settings.ambient_c,
                flow=0 if settings.scene == "paired" else settings.flow_kg_s_m2,
                clouds=_CLOUDS["none" if self._bench.lamps else settings.clouds],
                seed=settings.seed,
            )
        ]
        if self._tank and not self._is_pumped and settings.scene == "sun":
            sentences = [
                say(
                    "No instrument was read. The emulated collector warmed a tank by thermosiphon, from "
                    "{inlet_c:g} °C, with the air at {ambient_c:g} °C and seed {seed}. The tank's loss coefficient "
                    "was {loss:.2f} W/K.",
                    inlet_c=settings.inlet_c,
                    ambient_c=settings.ambient_c,
                    seed=settings.seed,
                    loss=self._tank.loss_w_k,
                )
            ]
        if self._bench.lamps:
            sentences.append(say("It stood under lamps."))
        if shade := settings.shade_min:
            sentences.append(say("It was shaded from minute {start:g} to {end:g}.", start=shade[0], end=shade[1]))
        if settings.fault:  # It is not named, so that a class can look for it.
            sentences.append(say("A fault was planted in it."))
        return joined(" ", sentences)

    def terminals(self, instrument: str) -> dict[int, WiredSensor]:
        return {
            channel.address: WiredSensor(signal, partial(self.signal, name))
            for name, channel in self._channels.items()
            if channel.instrument == instrument and channel.address and (signal := signal_of(channel))
        }

    def truth(self, name: str, time_s: float) -> float:
        """What a perfect sensor would read, in the role's unit. Time cannot go back."""
        if other := self._owner(name):
            return other.truth(name, time_s)
        self._advance(time_s)
        outdoors, collector = self._outdoors, self._collector
        channel = self._bench.channels[name]
        role = channel.role
        if channel.sensor == "bath":
            return self._inlet_c
        if role == "tank" and self._tank:
            return self._tank.probe_c(name)
        if role == "plate":
            along = (self._plates.index(name) + 0.5) / len(self._plates) * len(collector.plate_c) - 0.5
            return float(np.interp(along, range(len(collector.plate_c)), collector.plate_c))
        beam_w_m2 = outdoors.horizontal_beam_w_m2 if channel.horizontal else outdoors.beam_w_m2
        is_thermometer = is_temperature(role) or channel.sensor in ("thermocouple", "rtd", "thermistor")
        return {
            "inlet": self._inlet_c,
            "outlet": self._outlet_c,
            "ambient": outdoors.ambient_c,
            "cover": collector.covers_c[-1],
            "irradiance": (beam_w_m2 + outdoors.diffuse_w_m2) / channel.to_the_mean,
            "beam": outdoors.beam_w_m2,
            "diffuse": outdoors.diffuse_w_m2,
            "flow": self._flow_kg_s,
            "wind": outdoors.wind_m_s,
            "longwave": outdoors.longwave_w_m2,
            "humidity": outdoors.humidity_pct,
        }.get(role, outdoors.ambient_c if is_thermometer else _mid_range(role))

    def bath_c(self, time_s: float) -> float:
        self._advance(time_s)
        return self._inlet_c

    def set_inlet(self, setpoint_c: float, time_s: float) -> None:
        for rig in (self, *self._others.values()):
            rig._advance(time_s)
            rig.setpoint_c = setpoint_c

    def set_cover(self, covered: bool, time_s: float) -> None:
        for rig in (self, *self._others.values()):
            rig._advance(time_s)
            rig._covered = covered

    def _owner(self, name: str) -> "Rig | None":
        return self._others.get(self._channels[name].collector or "")

    def dial_l(self, name: str, time_s: float) -> float:
        """The running total on a meter that is read by eye, to its last digit."""
        if other := self._owner(name):
            return other.dial_l(name, time_s)
        flow_kg_s = self.truth(name, time_s)
        return round(self._volume_l * (self._with_errors(name, flow_kg_s) / flow_kg_s if flow_kg_s else 1), 1)

    def signal(self, name: str, time_s: float) -> float:
        """What the channel's sensor puts out, with its noise and its errors."""
        if other := self._owner(name):
            return other.signal(name, time_s)
        role, true = self._bench.channels[name].role, self.truth(name, time_s)
        noise = true * _FLOW_NOISE if role == "flow" else _NOISE.get(role, _THERMOMETER_NOISE_K)
        value = self._with_errors(name, true) + self._noise[name].gauss(0, noise)
        transfer = self._transfers[name]
        if transfer is None:
            return value
        if transfer.base == "m3/s":
            value /= self._meter_density_kg_m3()
        return (value - transfer.offset) / transfer.factor

    def _with_errors(self, name: str, true: float) -> float:
        value = true + sum(size * float(term.standard(true)) for term, size in self._errors[name])
        return self._fault.misread(self._bench.channels[name].role, value) if name in self._faulty else value

    def _meter_density_kg_m3(self) -> float:
        meter_c = self._inlet_c if self._bench.meter_at == "inlet" else self._outlet_c
        return float(self._bench.liquid.density_kg_m3(meter_c))

    def _advance(self, time_s: float) -> None:
        settings = self._bench.emulation
        while self._time_s + 1 <= time_s:
            self._time_s += 1
            self._outdoors = self._weather.step(self._time_s - self._clock_lead_s)
            run_s, shade = self._time_s - self._start_s, settings.shade_min
            if settings.scene != "sun" or self._covered or (shade and shade[0] <= run_s / 60 < shade[1]):
                self._outdoors = replace(self._outdoors, beam_w_m2=0.0, diffuse_w_m2=0.0, horizontal_beam_w_m2=0.0)
            if settings.scene == "sun":
                self._bath_c += min(max((self.setpoint_c - self._bath_c) / _BATH_LAG_S, -_BATH_K_S), _BATH_K_S)
            else:
                self._bath_c = self._level_c(run_s)
            paired = settings.scene == "paired"
            self._inlet_c = self._bath_c + self._bath.step()
            self._flow_kg_s = settings.flow_kg_s_m2 * self._bench.collector.area_m2.value * (1 + self._pump.step())
            self._flow_kg_s *= not paired
            tank = self._tank if settings.scene == "sun" else None
            if tank:
                self._inlet_c = tank.bottom_c
                self._flow_kg_s = (
                    self._flow_kg_s if self._is_pumped else tank.thermosiphon_kg_s(self._collector.fluid_c)
                )
            self._collector.step(self._on_the_collector(run_s), self._inlet_c, self._flow_kg_s)
            self._outlet_c = self._inlet_c if paired else self._collector.fluid_c[-1]
            if tank and run_s >= 0:  # The tank is filled as the run begins.
                tank.step(self._flow_kg_s, self._outlet_c, self._outdoors.ambient_c)
                if settings.draw_min is not None and 0 <= run_s - 60 * settings.draw_min < 1:
                    tank.draw()
            if settings.dial_every_min:
                self._volume_l += 1e3 * self._flow_kg_s / self._meter_density_kg_m3()

    def _on_the_collector(self, run_s: float) -> WeatherSample:
        outdoors, share = self._outdoors, self._fault.light_share(run_s / self._duration_s)
        if share == 1:
            return outdoors
        return replace(outdoors, beam_w_m2=share * outdoors.beam_w_m2, diffuse_w_m2=share * outdoors.diffuse_w_m2)

    def _level_c(self, run_s: float) -> float:
        """Each level has an equal share of the run, which begins with the ramp from the one before."""
        levels_c = self._bench.emulation.levels_c
        share_s = self._duration_s / len(levels_c)
        index = min(max(int(run_s // share_s), 0), len(levels_c) - 1)
        ramped = min((run_s - index * share_s) / min(_RAMP_S, share_s / 5), 1)
        before_c = levels_c[max(index - 1, 0)]
        return before_c + (levels_c[index] - before_c) * ramped


def _mid_range(role: Role) -> float:
    """What the rig gives for a role that it does not simulate."""
    bounds = ROLES[role].plausible
    return ((bounds.low or 0) + bounds.high) / 2 if bounds else 0.0


def draw_error(term: ErrorTerm, rng: random.Random) -> float:
    """One draw from the term's distribution, in standard deviations."""
    if term.distribution == "normal":
        return rng.gauss(0, 1)
    even = rng.uniform(-1, 1)
    shapes = {
        "rectangular": even,
        "triangular": rng.triangular(-1, 1),
        "arcsine": math.sin(even * math.pi / 2),
    }
    return shapes[term.distribution] * DIVISORS[term.distribution]
