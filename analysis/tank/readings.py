"""Gathers a tank's readings: its probes from the bottom up, and the sunlight and the air between their times."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.measurement.between_readings import SLOW_S, roughness, unseen_share
from analysis.selection.samples import SampleScreening, count_by_cause, describe_dropped, screen
from daq.bench import Role
from daq.bench.tank import TankSection
from daq.common.errors import NoUsableSamples
from daq.common.sentences import joined
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from model import tank
from model.base import Array, Mask
from model.fluids import Fluid, water

DARK_W_M2 = 20.0
LONGEST_HOLE_S = 3.1 * 3600  # in the readings of the sunlight
_RESOLUTIONS_K = (1.0, 0.5, 0.25, 0.125, 0.1, 0.0625)
_TWILIGHT_ZENITH_DEG, _LONGEST_NIGHT_S = 85.0, 16 * 3600


def _from_the_bottom(converted: ConvertedData, names: list[str], rows: np.ndarray) -> tuple[list[str], Array]:
    """Put the probes in order, and give the share of the volume below each."""
    section = converted.bench.tank
    heights_m = {name: height_m for name in names if (height_m := converted.bench.channels[name].height_m) is not None}
    if section and section.inner_height_m and heights_m:
        probes = sorted(heights_m, key=heights_m.__getitem__)
        shares = np.array([heights_m[name] for name in probes]) / section.inner_height_m.value
        return probes, tank.volume_below(shares, section.shape)
    probes = sorted(names, key=lambda name: converted.values[name][rows].mean())  # Warm water lies on top.
    return probes, (np.arange(len(probes)) + 0.5) / len(probes)


def latest_mean_c(converted: ConvertedData) -> float:
    """The tank's mean temperature in the last sample."""
    probes, places = _from_the_bottom(converted, converted.working("tank") or converted.names("tank"), np.array([-1]))
    return float(tank.layer_shares(places) @ [converted.values[name][-1] for name in probes])


@dataclass(frozen=True)
class TankReadings:
    """The samples in which every probe of the tank has a reading. A step leads from one of them to the next.

    Attributes
    ----------
    rows
        Their indices in `converted`.
    probes, places
        The probes' names from the bottom up, and the share of the volume below each.
    """

    collector: Collector
    converted: ConvertedData
    screening: SampleScreening
    rows: np.ndarray
    probes: list[str]
    places: Array

    @classmethod
    def of(cls, collector: Collector, converted: ConvertedData, unwanted: Mask) -> Self:
        collector.bench.require_roles("tank")
        read = np.any([converted.valid(name) | converted.overloads[name] for name in converted.names("tank")], axis=0)
        screening = screen(converted, read if read.any() else ~read, unwanted, in_the_tank=True)
        rows, names = np.flatnonzero(screening.usable), screening.channels["tank"]
        if rows.size < 2:
            causes = describe_dropped(count_by_cause(screening.faults))
            raise NoUsableSamples.of(
                "tank_readings_too_few",
                "The stored heat takes two readings of the tank, and the data has {count}{causes}.",
                "Look at the data with {COMMAND:show}.",
                count=rows.size,
                causes=joined("", (" (", causes, ")")) if causes else "",
            )
        return cls(collector, converted, screening, rows, *_from_the_bottom(converted, names, rows))

    @property
    def section(self) -> TankSection:
        assert self.collector.bench.tank is not None
        return self.collector.bench.tank

    @property
    def liquid(self) -> Fluid:
        return water() if self.section.indirect else self.collector.liquid

    @property
    def has_heights(self) -> bool:
        return self.collector.bench.channels[self.probes[0]].height_m is not None

    @cached_property
    def shares(self) -> Array:
        return tank.layer_shares(self.places)

    @cached_property
    def times(self) -> pd.DatetimeIndex:
        return self.converted.times[self.rows]

    @cached_property
    def _all_seconds(self) -> Array:
        return elapsed_s(self.converted.times)

    @cached_property
    def seconds(self) -> Array:
        return self._all_seconds[self.rows]

    @cached_property
    def probes_c(self) -> Array:
        """A row for each probe."""
        return np.array([self.converted.values[name][self.rows] for name in self.probes])

    @cached_property
    def mean_c(self) -> Array:
        return self.shares @ self.probes_c

    @cached_property
    def capacity_j_k(self) -> float:
        return float(tank.heat_capacity_j_k(self.liquid, self.section.volume_l.value, self.mean_c.mean()))

    @cached_property
    def resolution_k(self) -> float:
        """The step of the thermometers' scale, where the readings show one."""
        raw = np.concatenate([self.converted.raw[name][0][self.rows[:2000]] for name in self.probes])
        return next((step for step in _RESOLUTIONS_K if np.allclose(raw / step, np.round(raw / step), 0, 1e-6)), 0.0)

    @cached_property
    def noise_k(self) -> float:
        """The standard deviation of one probe's reading. Only quick readings can tell it from a real change."""
        if self.rows.size < 10 or np.median(np.diff(self.seconds)) > SLOW_S:
            return self.resolution_k / np.sqrt(12)
        # The median, so that a draw does not count. It is 0.6745 standard deviations.
        scatter_k = np.median(np.abs(np.diff(self.probes_c, 2))) / 0.6745 / np.sqrt(6)
        return float(max(scatter_k, self.resolution_k / np.sqrt(12)))

    @cached_property
    def _unwanted(self) -> Mask:
        return self.screening.faults["by_request"] | self.screening.faults["excluded"]

    @cached_property
    def left_out(self) -> Mask:
        """The steps that the user has left out. One sample alone is only a bad reading, and is bridged."""
        return np.diff(np.cumsum(self._unwanted)[self.rows]) > 1

    def has(self, role: Role) -> bool:
        return role in self.screening.means and bool(self._valid(role).any())

    def _valid(self, role: Role) -> Mask:
        return np.isfinite(self.screening.means[role]) & ~self._unwanted

    def filled(self, role: Role, values: Array | None = None) -> Array:
        """A role's mean, or other `values` of its channels, in every sample. A straight line bridges each hole."""
        values = self.screening.means[role] if values is None else values
        known = self._valid(role)
        if role == "irradiance":  # People leave its cell empty at night.
            values, known = np.where(known, values, 0.0), known | self._unread_nights
        return np.interp(self._all_seconds, self._all_seconds[known], np.nan_to_num(values[known]))

    def step_means(self, role: Role, nodes: np.ndarray, values: Array | None = None) -> Array:
        """The mean over time between each two of these readings, by the trapezoidal rule."""
        rows = self.rows[nodes]
        span = slice(rows[0], rows[-1] + 1)
        filled = self._filled_means[role] if values is None else self.filled(role, values)
        areas = np.diff(self._all_seconds[span]) * (filled[span][1:] + filled[span][:-1]) / 2
        return np.add.reduceat(areas, rows[:-1] - rows[0]) / np.diff(self.seconds[nodes])

    @cached_property
    def _filled_means(self) -> dict[Role, Array]:
        return {role: self.filled(role) for role in ("irradiance", "ambient", "inlet", "outlet") if self.has(role)}

    def at_readings(self, role: Role) -> Array | None:
        return self._filled_means[role][self.rows] if role in self._filled_means else None

    def holes_s(self, role: Role) -> Array:
        """For each step between two samples of the data: the time between the role's readings on its two sides."""
        seconds = self._all_seconds
        if all(channel.value for channel in self.collector.bench.with_role(role).values()):
            return np.zeros(seconds.size - 1)
        known = self._valid(role) | (self._unread_nights if role == "irradiance" else False)
        before_s = np.maximum.accumulate(np.where(known, seconds, -np.inf))
        after_s = np.minimum.accumulate(np.where(known, seconds, np.inf)[::-1])[::-1]
        # Past the first or the last reading, a value is held, which is as rough as a hole of four times the length.
        reach_s = 4 * np.minimum(seconds[1:] - before_s[:-1], after_s[1:] - seconds[:-1])
        return np.where(np.isfinite(after_s[1:] - before_s[:-1]), after_s[1:] - before_s[:-1], reach_s)

    @cached_property
    def _light_holes_s(self) -> Array:
        return self.holes_s("irradiance")

    @cached_property
    def light_is_known(self) -> Mask:
        """For each step: whether the irradiance was read often enough to give its sunlight."""
        if not self.has("irradiance"):
            return np.zeros(self.rows.size - 1, dtype=bool)
        longest_s = np.maximum.reduceat(self._light_holes_s[: self.rows[-1]], self.rows[:-1])
        return (longest_s <= LONGEST_HOLE_S) | self.dark

    def unseen_light_j_m2(self, nodes: np.ndarray) -> tuple[Array, Array, int]:
        """The standard uncertainties of the sunlight between each two of these readings, from what was not read.

        The first is from the readings' roughness, and the second from unseen clouds. Last come the first's degrees
        of freedom.
        """
        rows = self.rows[nodes]
        span, steps = slice(rows[0], rows[-1] + 1), slice(rows[0], rows[-1])
        light_w_m2, step_s = self._filled_means["irradiance"][span], np.diff(self._all_seconds[span])
        holes_s, read_w_m2 = self._light_holes_s[steps], light_w_m2[self._valid("irradiance")[span]]
        middle_w_m2 = np.abs(light_w_m2[1:] + light_w_m2[:-1]) / 2
        # The steps of one hole have one error, so each takes its share of that hole's variance.
        weights_s2 = holes_s * step_s * (middle_w_m2 >= DARK_W_M2)
        rough, unseen = (
            np.sqrt(np.add.reduceat(weights_s2 * size_w_m2**2, rows[:-1] - rows[0]))
            for size_w_m2 in (roughness(read_w_m2), unseen_share(holes_s) * middle_w_m2)
        )
        return rough, unseen, max(read_w_m2.size - 2, 1)

    def _sun_is_down(self, times: pd.DatetimeIndex, zenith_deg: float = 90.0) -> Mask:
        bench = self.collector.bench
        return np.zeros(len(times), dtype=bool) if bench.lamps else bench.sun_deg(times, rough=True)[0] > zenith_deg

    @cached_property
    def _unread_nights(self) -> Mask:
        unread = ~self._valid("irradiance")
        return unread & self._sun_is_down(self.converted.times) if unread.any() else unread

    @cached_property
    def lit(self) -> Mask:
        """For each reading: whether it had light. With no pyranometer, the sun's position tells."""
        light_w_m2 = self.at_readings("irradiance")
        return ~self._sun_is_down(self.times) if light_w_m2 is None else light_w_m2 >= DARK_W_M2

    @cached_property
    def dark(self) -> Mask:
        """For each step: whether it had no light. A long one must not have a day in it."""
        dark = ~(self.lit[1:] | self.lit[:-1])
        unseen_s = np.diff(self.seconds)
        if self.has("irradiance"):
            dark &= self.step_means("irradiance", np.arange(self.rows.size)) < DARK_W_M2
            unseen_s = np.maximum.reduceat(self._light_holes_s[: self.rows[-1]], self.rows[:-1])
        for step in np.flatnonzero(dark & (unseen_s > LONGEST_HOLE_S)):
            inside = pd.date_range(self.times[step], self.times[step + 1], periods=12)[1:-1]
            is_night = self.collector.bench.lamps or self._sun_is_down(inside, _TWILIGHT_ZENITH_DEG).all()
            dark[step] = is_night and unseen_s[step] <= _LONGEST_NIGHT_S
        return dark

    @cached_property
    def table(self) -> pd.DataFrame:
        columns = {"tank_c": self.mean_c}
        for role, key in (("irradiance", "irradiance_w_m2"), *((r, f"{r}_c") for r in ("ambient", "inlet", "outlet"))):
            columns |= {key: self.screening.means[role][self.rows]} if self.has(role) else {}
        return pd.DataFrame(
            columns | {f"probe {n}": c for n, c in zip(self.probes, self.probes_c, strict=True)}, self.times
        )
