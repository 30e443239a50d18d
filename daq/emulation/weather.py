"""Seeded weather: a clear sky, passing clouds, and air and wind that wander."""

import math
import random
from dataclasses import dataclass

import numpy as np
import pandas as pd

from daq.bench import Bench
from daq.bench.light import LightSection
from daq.common.units import find_unit
from model import sky
from model.base import STEFAN_BOLTZMANN_W_M2K4, ZERO_CELSIUS_K

_MEAN_SECONDS_BETWEEN_CLOUDS = {"none": math.inf, "rare": 3600.0, "few": 1200.0, "many": 300.0}
_SHARE_OF_THICK_CLOUDS = {"none": 0.0, "rare": 0.6, "few": 0.2, "many": 0.7}
_DEFAULT_WIND_M_S = 2.4
_HUMIDITY_PCT = 60.0
_USUAL_LAMPS_W_M2 = 900.0
_WIND_SWING_S = 6000.0


@dataclass(frozen=True)
class WeatherSample:
    beam_w_m2: float  # in the collector's plane, as is the diffuse
    diffuse_w_m2: float
    cos_incidence: float
    ambient_c: float
    wind_m_s: float
    humidity_pct: float = 60.0
    longwave_w_m2: float = 380.0  # in the collector's plane
    horizontal_beam_w_m2: float = 0.0  # The diffuse light is the same on any plane.
    sky_below_air_k: float = 6.0


class CorrelatedNoise:
    """Noise with a memory (Ornstein-Uhlenbeck), stepped once a second."""

    def __init__(self, rng: random.Random, deviation: float, memory_s: float) -> None:
        self._rng = rng
        self._keep = math.exp(-1 / memory_s)
        self._kick = deviation * math.sqrt(1 - self._keep**2)
        self._value = rng.gauss(0, deviation)

    def step(self) -> float:
        self._value = self._keep * self._value + self._rng.gauss(0, self._kick)
        return self._value


class Weather:
    def __init__(self, bench: Bench, start_s: int) -> None:
        self._bench = bench
        rng = random.Random(f"weather {bench.emulation.seed}")
        self._haze, self._air, self._gusts = (
            CorrelatedNoise(rng, 0.004, 90),
            CorrelatedNoise(rng, 0.2, 400),
            CorrelatedNoise(rng, bench.emulation.gusts_pct / 100, 40),
        )
        self._wind_m_s = bench.site.wind_m_s.value if bench.site.wind_m_s else _DEFAULT_WIND_M_S
        if bench.emulation.wind_m_s is not None:
            self._wind_m_s = bench.emulation.wind_m_s
        self._cloud_rng = random.Random(f"clouds {bench.emulation.seed}")
        self._next_cloud(start_s)
        self._lamps_w_m2 = _lamps_w_m2(bench)
        self._hour = -1
        self._clear_sky: list[list[float]] = []

    def step(self, time_s: int) -> WeatherSample:
        """The weather in the next second."""
        if lamps := self._bench.lamps:
            return self._under(lamps)
        hour, second = divmod(time_s, 3600)
        if hour != self._hour:
            self._hour, self._clear_sky = hour, self._clear_hour(hour)
        beam_w_m2, diffuse_w_m2, cos_incidence, sky_view, horizontal_w_m2 = self._clear_sky[second]
        settings, hidden, haze = self._bench.emulation, self._cloud_cover(time_s), self._haze.step()
        ambient_c = settings.ambient_c + self._air.step()
        swing = settings.wind_swing_pct / 100 * math.sin(2 * math.pi * time_s / _WIND_SWING_S)
        return WeatherSample(
            beam_w_m2=beam_w_m2 * (1 - hidden) * (1 + haze),
            diffuse_w_m2=diffuse_w_m2 + 0.15 * hidden * beam_w_m2,
            cos_incidence=cos_incidence,
            ambient_c=ambient_c,
            wind_m_s=max(self._wind_m_s * (1 + swing) * (1 + self._gusts.step()), 0),
            humidity_pct=_HUMIDITY_PCT,
            longwave_w_m2=_longwave_w_m2(ambient_c, sky_view * (1 - 0.7 * hidden)),
            horizontal_beam_w_m2=horizontal_w_m2 * (1 - hidden) * (1 + haze),
        )

    def _under(self, lamps: LightSection) -> WeatherSample:
        """The lamps waver with the mains. A fan gives a steady wind, and the room is at the air's temperature."""
        light_w_m2, ambient_c = self._lamps_w_m2 * (1 + self._haze.step() / 2), self._bench.emulation.ambient_c
        ambient_c += self._air.step()
        return WeatherSample(
            beam_w_m2=light_w_m2 * (1 - lamps.diffuse_share),
            diffuse_w_m2=light_w_m2 * lamps.diffuse_share,
            cos_incidence=math.cos(math.radians(lamps.angle_deg)),
            ambient_c=ambient_c,
            wind_m_s=max(self._wind_m_s * (1 + self._gusts.step() / 4), 0),
            humidity_pct=_HUMIDITY_PCT,
            longwave_w_m2=_longwave_w_m2(ambient_c, 0.0),
            sky_below_air_k=0.0,
        )

    def _cloud_cover(self, time_s: int) -> float:
        if time_s > self._cloud_start_s + self._cloud_length_s:
            self._next_cloud(time_s)
        inside_s = min(time_s - self._cloud_start_s, self._cloud_start_s + self._cloud_length_s - time_s)
        return self._cloud_depth * math.sin(math.pi / 2 * min(max(inside_s / 25, 0), 1)) ** 2

    def _next_cloud(self, after_s: int) -> None:
        rng, clouds = self._cloud_rng, self._bench.emulation.clouds
        self._cloud_start_s = after_s + _MEAN_SECONDS_BETWEEN_CLOUDS[clouds] * rng.uniform(0.2, 1.8)
        self._cloud_length_s = rng.uniform(60, 240)
        thick = rng.random() < _SHARE_OF_THICK_CLOUDS[clouds]
        self._cloud_depth = rng.uniform(0.5, 0.95) if thick else rng.uniform(0.03, 0.12)

    def _clear_hour(self, hour: int) -> list[list[float]]:
        """Meinel's clear-sky beam with Laue's term for elevation, for each second of an hour. pvlib has neither."""
        site, collector = self._bench.site, self._bench.collector
        minutes_s = np.arange(0, 3601, 60)
        times = pd.to_datetime(hour * 3600 + minutes_s, unit="s", utc=True)
        zenith_deg, azimuth_deg = self._bench.sun_deg(times)
        tilt_deg, facing_deg = collector.orientation_deg(zenith_deg, azimuth_deg)
        incidence = sky.incidence_deg(tilt_deg, facing_deg, zenith_deg, azimuth_deg)
        cos_zenith, cos_incidence = np.maximum(np.cos(np.radians([zenith_deg, incidence])), 0)
        thin = min(0.14e-3 * site.elevation_m.value, 0.3) if site.elevation_m else 0
        transmitted = (1 - thin) * 0.7 ** (np.maximum(cos_zenith, 1e-3) ** -0.678) + thin
        normal_w_m2 = 1300 * transmitted * np.minimum(10 * cos_zenith, 1)
        view = np.broadcast_to(sky.sky_view(tilt_deg), minutes_s.shape)
        columns = (
            normal_w_m2 * cos_incidence,
            110 * np.sqrt(cos_zenith),
            cos_incidence,
            view,
            normal_w_m2 * cos_zenith,
        )
        return np.transpose([np.interp(np.arange(3600), minutes_s, column) for column in columns]).tolist()


def _lamps_w_m2(bench: Bench) -> float:
    """The mean irradiance that the bench file states or maps; or else a usual one."""
    for channel in bench.with_role("irradiance").values():
        if channel.own_place_w_m2:
            return channel.own_place_w_m2 * channel.to_the_mean
        if channel.value and (unit := find_unit(channel.unit or "")):
            return float(channel.value.value * unit.factor)
    return _USUAL_LAMPS_W_M2


def _longwave_w_m2(ambient_c: float, clear_share: float) -> float:
    """Brutsaert's (1975) clear sky fills a share of the view. Clouds and ground are black, at the air's temperature."""
    air_k = ambient_c + ZERO_CELSIUS_K
    vapour_hpa = _HUMIDITY_PCT / 100 * 6.112 * math.exp(17.62 * ambient_c / (243.12 + ambient_c))
    emittance = min(1.24 * (vapour_hpa / air_k) ** (1 / 7), 1)
    return STEFAN_BOLTZMANN_W_M2K4 * air_k**4 * (1 - clear_share * (1 - emittance))
