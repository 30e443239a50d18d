"""The hot water that a system must give, and its tank: with a sentence for each value that was assumed."""

from dataclasses import dataclass

import numpy as np

from analysis.options.designing import COLDEST_MAINS_C, DemandSettings
from daq.common.errors import InputError
from daq.common.sentences import say
from model.base import Array, Values
from model.defaults import STANDARD_TANK_L_M2
from model.fluids import water

_LEAST_RISE_K = 5.0


@dataclass(frozen=True)
class Demand:
    volume_l: float
    hot_c: float
    mains_c: float | None  # None follows the air
    tank_l: float | None  # None grows with the area
    losses_pct: float
    target_fraction: float
    defaults: list[str]

    def mains_by_month_c(self, ambient_c: Array) -> Array:
        mains_c = np.maximum(ambient_c, COLDEST_MAINS_C) if self.mains_c is None else np.full(12, self.mains_c)
        if mains_c.max() > self.hot_c - _LEAST_RISE_K:
            raise InputError.of(
                "hot_water_not_above_mains",
                "The hot water, at {hot:g} °C, must be at least {rise:g} K above the mains, which reach {mains:.0f} "
                "°C.",
                "Check {OPTION:hot} and {OPTION:mains}.",
                hot=self.hot_c,
                rise=_LEAST_RISE_K,
                mains=mains_c.max(),
            )
        return mains_c

    def load_wh_day(self, mains_c: Array) -> Array:
        """Find the heat that a day's hot water takes. The litres are measured hot, as they leave the tank."""
        mass_kg = self.volume_l / 1e3 * water().density_kg_m3(self.hot_c)
        heat_j = mass_kg * water().heat_capacity_j_kgk((self.hot_c + mains_c) / 2) * (self.hot_c - mains_c)
        return heat_j / 3600 * (1 + self.losses_pct / 100)

    def tank_for_l(self, area_m2: Values) -> Values:
        return self.tank_l or STANDARD_TANK_L_M2 * area_m2


def _daily_volume_l(given: DemandSettings) -> tuple[float, list[str]]:
    """The day's hot water, and a sentence on how it was found, if it was not given."""
    if given.volume_l is not None and given.people is None and given.per_person_l is None:
        return given.volume_l, []
    if given.people is None or given.volume_l is not None:
        raise InputError.of(
            "demand_given_twice_or_not",
            "Give the day's hot water in one way: {OPTION:volume} in litres, or {OPTION:people}.",
        )
    people, each_l = given.people, given.taken("per_person_l")
    note = say(
        "Each of {people:g} people uses {litres:g} litres a day{SET_BY:per-person}.", people=people, litres=each_l
    )
    return people * each_l, [note]


def demand_of(given: DemandSettings) -> Demand:
    volume_l, notes = _daily_volume_l(given)
    hot_c, target = given.taken("hot_c"), given.taken("target_fraction")
    stand_ins = {
        "hot_c": say("The hot water is at {hot:g} °C{SET_BY:hot}.", hot=hot_c),
        "mains_c": say(
            "The mains water is at each month's mean air temperature, and not below {least:g} °C{SET_BY:mains}.",
            least=COLDEST_MAINS_C,
        ),
        "tank_l": say("The tank holds {litres:g} litres for each m²{SET_BY:tank}.", litres=STANDARD_TANK_L_M2),
        "losses_pct": say("The tank and the pipes add nothing to the demand{SET_BY:losses}."),
        "target_fraction": say("The target is a solar fraction of {target:g}{SET_BY:target}.", target=target),
    }
    notes += [words for name, words in stand_ins.items() if getattr(given, name) is None]
    return Demand(volume_l, hot_c, given.mains_c, given.tank_l, given.taken("losses_pct"), target, notes)
