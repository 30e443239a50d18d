"""The heat balance of a tank through one day or one night, with its sources of error.

Only a few readings matter: those at the ends, on each hour, and on both sides of a stretch that is left out. They are
the nodes. The measurement function takes the steps from one node to the next as its samples.
"""

from collections.abc import Hashable
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.differences.estimate import Estimate
from analysis.differences.shared_errors import SharedErrors
from analysis.measurement.between_readings import BETWEEN
from analysis.measurement.inputs import InputSet
from analysis.measurement.processing_errors import processing_of
from analysis.results.hours import first_of_each_hour
from analysis.tank import stratification
from analysis.tank.readings import TankReadings
from analysis.uncertainty.linearisation import Linearised, Source, linearise
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Role
from daq.common.arrays import stretches
from daq.common.sentences import say
from daq.sensors.default_uncertainty import channel_errors
from model import tank
from model.base import Array, Mask, Values

_PROBES = say("the tank's probes")
_ERROR_CHANGES_OVER_K = 100.0  # A probe's error is taken to change by its own size over this range.
_LEAST_READING_K = 0.02
_SMOOTHED_S, _FEWEST_SMOOTHED = 900.0, 5
_AIR_K_H = 0.15  # how far the air's mean can be from that of two readings, for each hour between them
_LONGEST_AIR_HOLE_S = 24 * 3600.0


def tank_balance(readings: TankReadings, x: Inputs) -> dict[str, Values]:
    """What each step adds: the stored heat ρ·V·cp·ΔT, the sunlight, and the sums behind the loss and the flow."""
    before_c, after_c, seconds = x["tank_before"], x["tank_after"], x["step_s"]
    capacity_j_k = tank.heat_capacity_j_k(readings.liquid, x["volume_l"], (before_c + after_c) / 2)
    if not readings.section.indirect:
        capacity_j_k = capacity_j_k * x["density_factor"] * x["heat_capacity_factor"]
    results: dict[str, Values] = {"heat_j": capacity_j_k * (after_c - before_c)}
    if "irradiance" in x:
        results |= {"sunlight_j": x["irradiance"] * x["area_m2"] * seconds, "sunlight_j_m2": x["irradiance"] * seconds}
    if "ambient" in x:
        results["excess_k_s"] = tank.mean_excess_k(before_c - x["ambient"], after_c - x["ambient"]) * seconds
        results["ambient_c_s"] = x["ambient"] * seconds
    if "inlet" in x and "outlet" in x:
        heat_capacity_j_kgk = readings.collector.liquid.heat_capacity_j_kgk((x["inlet"] + x["outlet"]) / 2)
        results["carried_j_s_kg"] = (
            x["heat_capacity_factor"] * heat_capacity_j_kgk * (x["outlet"] - x["inlet"]) * seconds
        )
    return results


class Balance:
    """The balance of one span. Its sums are estimates, so those of several spans can be added and compared.

    Attributes
    ----------
    nodes
        The indices of the nodes, among the readings.
    counted
        Whether each step between two nodes counts.
    hours
        The indices of the nodes that begin an hour, among the nodes.
    """

    def __init__(
        self,
        readings: TankReadings,
        span: slice,
        broken: Mask,
        shared: SharedErrors,
        when: Hashable,
        night: bool = False,
    ) -> None:
        self.readings, self.span, last = readings, span, span.stop - 1
        hours = span.start + first_of_each_hour(readings.times[span])
        edges = span.start + stretches(broken[span.start : last]).ravel()
        self.nodes = nodes = np.unique(np.concatenate([[span.start, last], hours, edges]))
        self.counted, self.hours = ~broken[nodes[:-1]], nodes.searchsorted(hours[hours < last])
        self.step_s = np.diff(readings.seconds[nodes])
        has_light = not night and readings.light_is_known[span.start : last][~broken[span.start : last]].all()
        roles = ["ambient"] if night else ["ambient", "inlet", "outlet", *(["irradiance"] if has_light else [])]
        self.inputs = self._inputs([role for role in roles if readings.has(role)], night)
        self.x, self.sources = _by_step(self.inputs.values | {"step_s": self.step_s}, self.inputs.sources)
        self.function, self.read = partial(tank_balance, readings), set[str]()
        self._results = linearise(self.function, self.x, self.sources, self.read)
        self._parts = shared.parts_of(readings.collector, self.sources, when)

    def has(self, key: str) -> bool:
        return key in self._results

    def values(self, key: str) -> Array:
        return self._results[key].values

    def total(self, key: str, steps: Mask | None = None) -> Estimate:
        """The sum of one of `tank_balance`'s results over the steps that count, or over these."""
        steps = self.counted if steps is None else steps
        return Estimate.of_mean(self._results[key].only(steps), self.sources, self._parts) * int(steps.sum())

    @property
    def duration_s(self) -> float:
        return float(self.step_s[self.counted].sum())

    def temperature_c(self, at_the_end: bool) -> Estimate:
        step = np.arange(self.step_s.size) == (self.step_s.size - 1 if at_the_end else 0)
        own = Linearised.of_input(self.x, "tank_after" if at_the_end else "tank_before")
        return Estimate.of_mean(own.only(step), self.sources, self._parts)

    def _inputs(self, roles: list[Role], night: bool) -> InputSet:
        readings, nodes = self.readings, self.nodes
        air_c = readings.at_readings("ambient")
        inputs = InputSet(readings.collector, np.nan if air_c is None else air_c[self.span])
        inputs.add_number("volume_l", "volume_l", readings.section.volume_l)
        probes_c, reading_k = _at_the_nodes(readings, nodes, self.span if night else None)
        inputs.add_channels("tank", dict(zip(readings.probes, probes_c, strict=True)), shares=readings.shares)
        for role in roles:
            self._add_role(inputs, role)
        own = [_reading_error(readings, reading_k), *_slope_errors(readings, np.asarray(inputs.values["tank"]))]
        if night:
            own += [*stratification.of_a_night(readings, nodes), *self._unread_air()]
        elif "irradiance" in roles:
            inputs.settle_light()
            light_j = inputs.values["irradiance"] * self.step_s * readings.collector.area_m2
            own += [*stratification.of_a_day(readings, nodes, self.counted, np.asarray(light_j)), *self._unread_light()]
        else:
            own += stratification.of_a_day(readings, nodes, self.counted, np.zeros(self.step_s.size))
        for source in own:
            inputs.add_source(source)
        return inputs

    def _add_role(self, inputs: InputSet, role: Role) -> None:
        readings, converted = self.readings, self.readings.converted
        names, everywhere = readings.screening.channels[role], np.ones(len(converted.times), dtype=bool)

        def means(values: Array) -> Array:
            return readings.step_means(role, self.nodes, values)

        if len(names) == 1:
            columns = {names[0]: readings.step_means(role, self.nodes)}
        else:
            columns = {name: means(converted.values[name]) for name in names}
        processing = {
            name: {key: means(values) for key, values in processing_of(converted, name, everywhere).items()}
            for name in names
        }
        inputs.add_channels(role, columns, processing)

    def _unread_light(self) -> list[Source]:
        rough_j_m2, unseen_j_m2, dof = self.readings.unseen_light_j_m2(self.nodes)
        # Systems that are read at the same times miss the same clouds.
        key = ("plane", BETWEEN, str(self.readings.seconds[self.nodes].tolist()))
        rough, unseen = (
            Source(BETWEEN, name, {"irradiance": np.diag(size)}, _rms(size), "W/m²", key=key, varies=1.0)
            for name, size in (
                (say("changes of the sunlight that the readings show"), rough_j_m2 / self.step_s),
                (say("clouds that no reading saw"), unseen_j_m2 / self.step_s),
            )
        )
        found = [replace(rough, kind="A", dof=dof, origin="data")]
        found += [] if self.readings.collector.bench.lamps else [replace(unseen, origin="assumed")]
        return [source for source in found if source.standard]

    def _unread_air(self) -> list[Source]:
        rows = self.readings.rows[self.nodes]
        holes_s = np.maximum.reduceat(self.readings.holes_s("ambient")[: rows[-1]], rows[:-1])
        size_k = _AIR_K_H * np.minimum(holes_s, _LONGEST_AIR_HOLE_S) / 3600
        name = say("the air's course through the night")
        return (
            [Source(BETWEEN, name, {"ambient": size_k[None]}, _rms(size_k), "K", origin="assumed")]
            if size_k.any()
            else []
        )


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def _at_the_nodes(readings: TankReadings, nodes: np.ndarray, smooth_within: slice | None) -> tuple[Array, Array]:
    """Each probe's temperature at the nodes, and the standard uncertainty of one such reading.

    A night's fall is only a few kelvin. So its two ends come from straight lines through the nearest readings.
    """
    probes_c, reading_k = readings.probes_c[:, nodes], np.full(nodes.size, readings.noise_k)
    for end in (0, -1) if smooth_within else ():
        apart_s = readings.seconds[smooth_within] - readings.seconds[nodes[end]]
        if (near := np.abs(apart_s) <= _SMOOTHED_S).sum() >= _FEWEST_SMOOTHED:
            probes_c[:, end] = np.polyfit(apart_s[near], readings.probes_c[:, smooth_within][:, near].T, 1)[1]
            # At its end, a line through n readings has four times the variance of their mean. A scale's step stays.
            reading_k[end] = max(2 * readings.noise_k / np.sqrt(near.sum()), readings.resolution_k / np.sqrt(12))
    return probes_c, np.maximum(reading_k, _LEAST_READING_K)


def _reading_error(readings: TankReadings, reading_k: Array) -> Source:
    size_k = reading_k * np.linalg.norm(readings.shares)
    return Source(_PROBES, say("noise and resolution"), {"tank": np.diag(size_k)}, _rms(size_k), "K", origin="data")


def _slope_errors(readings: TankReadings, tank_c: Array) -> list[Source]:
    """A constant error cancels in a rise. But a probe's error is not quite the same when it is warm."""
    bench, error_k = readings.collector.bench, 0.0
    for name, share in zip(readings.probes, readings.shares, strict=True):
        # Probes of one kind err alike, so their parts are added as they are.
        error_k += share * np.linalg.norm([term.fixed for term in channel_errors(bench, name).terms])
    if not (slope := error_k / _ERROR_CHANGES_OVER_K):
        return []
    name, shifts = say("the change of their error with the temperature"), {"tank": slope * (tank_c - tank_c[0])[None]}
    return [Source(_PROBES, name, shifts, 100 * slope, "%", origin="assumed", key=("collector", "probe slope"))]


def _by_step(x: dict[str, Values], sources: list[Source]) -> tuple[dict[str, Values], list[Source]]:
    """Turn the tank's temperature at the nodes into that before each step and that after it."""

    def split(values: Array) -> dict[str, Array]:
        if values.shape[-1] == 1:
            return {"tank_before": values, "tank_after": values}
        return {"tank_before": values[..., :-1], "tank_after": values[..., 1:]}

    def by_step(named: Inputs) -> dict[str, Array]:
        others = {name: np.asarray(values) for name, values in named.items() if name != "tank"}
        return others | (split(np.asarray(named["tank"])) if "tank" in named else {})

    return {**by_step(x)}, [replace(source, shifts=by_step(source.shifts)) for source in sources]
