"""Measures a system by its tank: each day's heat and efficiency, the loss at night, and the thermosiphon's flow."""

from collections.abc import Hashable
from functools import cached_property
from itertools import pairwise

import numpy as np

from analysis.differences.estimate import Estimate, sum_of
from analysis.differences.shared_errors import SharedErrors
from analysis.measurement.sunlight import DIM_W_M2
from analysis.results.hours import Hour
from analysis.selection.window import SUN_W_M2, Window
from analysis.tank.balance import Balance
from analysis.tank.daily_line import daily_line
from analysis.tank.disturbances import find_disturbances
from analysis.tank.readings import TankReadings
from analysis.tank.results import DailyLine, Night, TankDay, TankResult
from analysis.tank.spans import LEAST_EXCESS_K, SHORTEST_NIGHT_S, days_in, nights_in
from daq.common.errors import InputError, NoUsableSamples
from daq.common.sentences import say
from model.base import Mask

_LEAST_RISE_K = 2.0  # across the collector, for an estimate of the flow
# Standard uncertainties of the heat that is lost on the way, as shares of the stored heat and of the night's loss.
_PIPES, _PIPES_AND_TANK, _LOSS_BY_DAY = 0.05, 0.1, 0.3
_LEAST_OF_A_DAY = 0.6  # of the usual length, for a day to count in the line


class System:
    """A tank's readings in a window, as days and nights. With no `window`, every day of the readings counts.

    `when` names the occasion, for the errors that are new in each test.
    """

    def __init__(self, readings: TankReadings, window: Window | None, shared: SharedErrors, when: Hashable = 0) -> None:
        self.readings, self._shared, self._when = readings, shared, when
        self.disturbances, spoiled = find_disturbances(readings)
        self._broken = spoiled | readings.left_out
        self._inside = self._readings_in(window)
        spans = days_in(readings, self._inside)
        if window and not window.automatic and len(spans) == 1:
            spans = [self._inside]
        self.days = [day for span in spans if (day := self._day(span))]
        # A day whose sunlight is not known would add heat, and no sunlight.
        self.without_sunlight = [day for day in self.days if not day.has("sunlight_j")]
        self.days = [day for day in self.days if day.has("sunlight_j")] or self.days
        if not (self.days or self.nights):
            self._refuse(bool(spans))
        counted = self.days or self.nights
        start, end = readings.times[counted[0].span.start], readings.times[counted[-1].span.stop - 1]
        is_automatic = window is None or window.automatic
        self.window = Window(start, end, is_automatic, self._reason(window.reason if window else ""))

    def _readings_in(self, window: Window | None) -> slice:
        rows = np.flatnonzero(window.holds(self.readings.times)) if window else np.arange(self.readings.rows.size)
        if rows.size < 2:
            raise NoUsableSamples.of(
                "tank_window_too_short",
                "The stored heat takes two readings of the tank, and the window has {count}.",
                "Look at the data with {COMMAND:show}, and choose a window with {OPTION:from} and {OPTION:to}.",
                count=rows.size,
            )
        return slice(int(rows[0]), int(rows[-1]) + 1)

    def _day(self, span: slice) -> Balance | None:
        """A step whose sunlight is not known is left out, unless most of the day is like it."""
        readings, steps = self.readings, slice(span.start, span.stop - 1)
        if self._broken[steps].all():
            return None
        step_s = np.diff(readings.seconds[span]) * ~self._broken[steps]
        has_light = step_s[readings.light_is_known[steps]].sum() >= step_s.sum() / 2
        broken = self._broken | (~readings.light_is_known & has_light)
        return Balance(readings, span, broken, self._shared, (self._when, readings.times[span.start].date()))

    @cached_property
    def nights(self) -> list[Balance]:
        """Those of the window; or those of all the data, if the window has none."""
        readings, inside = self.readings, self._inside
        outside = np.ones(self._broken.size, dtype=bool)
        outside[inside.start : inside.stop - 1] = False
        if not readings.has("ambient"):
            return []
        spans = nights_in(readings, self._broken | outside) or (nights_in(readings, self._broken) if self.days else [])
        nights = [
            Balance(readings, span, self._broken, self._shared, (self._when, readings.times[span.start]), night=True)
            for span in spans
        ]
        return [each for each in nights if each.values("excess_k_s").sum() >= LEAST_EXCESS_K * each.duration_s]

    def _refuse(self, has_light: bool) -> None:
        if has_light:
            raise NoUsableSamples.of(
                "tank_always_disturbed",
                "Between all the readings of the tank, water was drawn or samples were left out.",
                "Test without drawing water.",
            )
        raise InputError.of(
            "window_without_sun",
            "The tank's readings have no light, so they give no efficiency. {why}",
            "Check the irradiance and its unit with {COMMAND:show}.",
            why=self.no_loss,
        )

    def _reason(self, given: str) -> str:
        if not self.days:
            return say("It has no light, so it gives only the tank's loss.")
        if len(self.days) > 1:
            return say("It has {count} days. Each counts from its first light to its last.", count=len(self.days))
        if not given and self.readings.section.stirring == "ends":
            return say("It runs from the day's first reading to its last, for which the tank was stirred.")
        return given or say("It runs from the day's first light to its last, as far as the tank was read.")

    @property
    def no_loss(self) -> str:
        if not self.readings.has("ambient"):
            return say("The tank's loss coefficient takes the air's temperature, which was not measured.")
        return say(
            "The tank's loss coefficient takes readings in the dark, at least {hours:g} h apart. The tank must then be "
            "{excess:g} K above the air, and no water may be drawn.",
            hours=SHORTEST_NIGHT_S / 3600,
            excess=LEAST_EXCESS_K,
        )

    def total(self, key: str) -> Estimate | None:
        """The sum of one of `tank_balance`'s results over all the days."""
        return sum_of([day.total(key) for day in self.days]) if self.days and self.days[0].has(key) else None

    @cached_property
    def heat_j(self) -> Estimate:
        return sum_of([each.total("heat_j") for each in self.days or self.nights])

    @cached_property
    def efficiency(self) -> Estimate | None:
        sunlight_j = self.total("sunlight_j")
        return self.heat_j / sunlight_j if sunlight_j else None

    @property
    def duration_s(self) -> float:
        return sum(each.duration_s for each in self.days or self.nights)

    @property
    def used(self) -> Mask:
        """The samples of the data that the result rests on."""
        used = np.zeros(len(self.readings.converted.times), dtype=bool)
        for each in self.days or self.nights:
            used[self.readings.rows[each.span]] = True
        return used

    @cached_property
    def mean(self) -> dict[str, Estimate]:
        keys = {"irradiance_w_m2": "sunlight_j_m2", "ambient_c": "ambient_c_s", "useful_power_w": "heat_j"}
        found = {name: total * (1 / self.duration_s) for name, key in keys.items() if (total := self.total(key))}
        for name, at_the_end in (("tank_start_c", False), ("tank_end_c", True)) if self.days else ():
            found[name] = sum_of([day.temperature_c(at_the_end) for day in self.days]) * (1 / len(self.days))
        return found

    @cached_property
    def _losses_w_k(self) -> list[Estimate]:
        return [night.total("heat_j") / night.total("excess_k_s") * -1 for night in self.nights]

    @cached_property
    def loss_w_k(self) -> Estimate | None:
        """All the heat lost, over all the degree-seconds. Nights differ by their wind, which counts as scatter."""
        if not self.nights:
            return None
        heat_j, excess_k_s = (sum_of([night.total(key) for night in self.nights]) for key in ("heat_j", "excess_k_s"))
        mean, count = heat_j / excess_k_s * -1, len(self.nights)
        weights = np.array([night.total("excess_k_s").value for night in self.nights]) / excess_k_s.value
        apart_w_k = weights * (np.array([each.value for each in self._losses_w_k]) - mean.value)
        u = float(np.linalg.norm(apart_w_k) * np.sqrt(count / (count - 1))) if count > 1 else 0.0
        return mean + Estimate.scattered(0.0, u, say("{count} nights", count=count), count - 1, "W/K")

    def _flowing(self, day: Balance) -> Mask:
        if not (self.readings.collector.bench.has_only_a_tank and day.has("carried_j_s_kg") and day.has("sunlight_j")):
            return np.zeros_like(day.counted)
        return day.counted & (day.x["irradiance"] >= SUN_W_M2) & (day.x["outlet"] - day.x["inlet"] >= _LEAST_RISE_K)

    def _flow_kg_s(self, steps: list[tuple[Balance, Mask]]) -> Estimate | None:
        """ṁ = Q/(cp·(T_out − T_in)). The collector's heat Q is what the tank stored and what it lost meanwhile."""
        if not (steps := [(day, own) for day, own in steps if own.any()]):
            return None

        def total(key: str) -> Estimate:
            return sum_of([day.total(key, own) for day, own in steps])

        subject, name = say("the heat lost on the way"), say("not measured")
        heat_j = total("heat_j") * Estimate.assumed(1.0, _PIPES if self.loss_w_k else _PIPES_AND_TANK, subject, name, 0)
        if self.loss_w_k:
            heat_j += total("excess_k_s") * self.loss_w_k * Estimate.assumed(1.0, _LOSS_BY_DAY, subject, name, 1)
        return heat_j / total("carried_j_s_kg") if heat_j.value > 0 else None

    def _hours(self, day: Balance) -> list[Hour]:
        times, hours = self.readings.times[day.nodes], []
        for first, stop in pairwise([*day.hours, day.counted.size]):
            own = day.counted & (np.arange(day.counted.size) >= first) & (np.arange(day.counted.size) < stop)
            if not own.any():
                continue
            steps, heat_j, light_w_m2 = np.flatnonzero(own), day.total("heat_j", own), None
            if day.has("sunlight_j"):
                light_w_m2 = float(day.values("sunlight_j_m2")[own].sum() / day.step_s[own].sum())
            flow_kg_s = self._flow_kg_s([(day, own)]) if self._flowing(day)[own].all() else None
            hours.append(
                Hour(
                    start=times[steps[0]],
                    end=times[steps[-1] + 1],
                    irradiance_w_m2=light_w_m2,
                    temperature_c=float(self.readings.mean_c[day.nodes[steps[-1] + 1]]),
                    heat_mj=heat_j.quantity.times(1e-6),
                    efficiency=(heat_j / day.total("sunlight_j", own)).quantity
                    if (light_w_m2 or 0) >= DIM_W_M2
                    else None,
                    mass_flow_kg_s=flow_kg_s.quantity if flow_kg_s else None,
                )
            )
        return hours

    def _of_a_day(self, day: Balance) -> TankDay:
        heat_j, sunlight_j = day.total("heat_j"), day.total("sunlight_j") if day.has("sunlight_j") else None
        return TankDay(
            start=self.readings.times[day.nodes[0]],
            end=self.readings.times[day.nodes[-1]],
            start_c=day.temperature_c(at_the_end=False).quantity,
            end_c=day.temperature_c(at_the_end=True).quantity,
            heat_mj=heat_j.quantity.times(1e-6),
            sunlight_mj=sunlight_j.quantity.times(1e-6) if sunlight_j else None,
            efficiency=(heat_j / sunlight_j).quantity if sunlight_j else None,
            ambient_c=day.total("ambient_c_s").value / day.duration_s if day.has("ambient_c_s") else None,
            whole=bool(day.counted.all()),
        )

    @cached_property
    def days_for_the_line(self) -> list[Balance]:
        """The days that are whole, and about as long as the others."""
        days = [day for day in self.days if day.counted.all() and day.has("sunlight_j")]
        usual_s = np.median([day.duration_s for day in days]) if days else 0.0
        return [day for day in days if day.duration_s >= _LEAST_OF_A_DAY * usual_s]

    def _line(self) -> DailyLine | None:
        days = self.days_for_the_line
        return daily_line(
            [f"{self.readings.times[day.span.start]:%Y-%m-%d}" for day in days],
            [day.total("heat_j") * 1e-6 for day in days],
            [day.total("sunlight_j") * 1e-6 for day in days],
            [
                day.total("ambient_c_s") * (1 / day.duration_s) - day.temperature_c(at_the_end=False)
                for day in days
                if day.has("ambient_c_s")
            ],
        )

    def result(self) -> TankResult:
        readings, sunlight_j = self.readings, self.total("sunlight_j")
        estimates = {"efficiency": self.efficiency, "heat_mj": self.heat_j * 1e-6, "loss_w_k": self.loss_w_k}
        budgets = {key: each.budget(merged=True) for key, each in estimates.items() if each}
        flow_kg_s = self._flow_kg_s([(day, self._flowing(day)) for day in self.days])
        return TankResult(
            window=self.window,
            samples=int(self.used.sum()),
            efficiency=budgets["efficiency"].quantity if self.efficiency else None,
            heat_mj=budgets["heat_mj"].quantity,
            sunlight_mj=sunlight_j.quantity.times(1e-6) if sunlight_j else None,
            duration_h=self.duration_s / 3600,
            loss_w_k=budgets["loss_w_k"].quantity if self.loss_w_k else None,
            no_loss="" if self.nights else self.no_loss,
            mass_flow_kg_s=flow_kg_s.quantity if flow_kg_s else None,
            volume_l=readings.section.volume_l.value,
            probes=dict(zip(readings.probes, readings.shares.tolist(), strict=True)),
            days=[self._of_a_day(day) for day in self.days],
            hours=self._hours(self.days[0]) if len(self.days) == 1 else [],
            nights=[
                Night(
                    start=readings.times[night.nodes[0]],
                    end=readings.times[night.nodes[-1]],
                    fall_k=float(night.x["tank_before"][0] - night.x["tank_after"][-1]),  # type: ignore[index]
                    excess_k=float(night.values("excess_k_s").sum() / night.duration_s),
                    loss_w_k=loss_w_k.quantity,
                )
                for night, loss_w_k in zip(self.nights, self._losses_w_k, strict=True)
            ],
            disturbances=self.disturbances,
            line=self._line(),
            budget=budgets,
            table=readings.table,
        )
