"""The hot water that a system must give, and its tank: the settings of `size`, checked, with their defaults."""

from dataclasses import dataclass

import numpy as np

from analysis.design.variables import VOLUME, Variable
from daq.common.errors import InputError
from daq.common.sentences import say
from model import f_chart
from model.base import Array, Values
from model.fluids import water

_COLDEST_MAINS_C, _LEAST_RISE_K = 5.0, 5.0
_PEOPLE = Variable("", "people", say("The number of people"), "", 1, 1e5)
_PER_PERSON = Variable("", "per_person_l", say("One person's hot water"), say("litres"), 1, 1000)
_HOT = Variable("", "hot_c", say("The hot water's temperature"), "°C", 25, 95)
_MAINS = Variable("", "mains_c", say("The mains water's temperature"), "°C", 0, 45)
_TANK = Variable("", "tank_l", say("The tank's volume"), say("litres"), 10, 1e8)
_LOSSES = Variable("", "losses_pct", say("The losses"), "%", 0, 200)
_TARGET = Variable("", "target_fraction", say("The target, a fraction,"), "", 0.05, 0.99)
_DEFAULTS = {"per_person_l": 50.0, "hot_c": 45.0, "losses_pct": 0.0, "target_fraction": 0.7}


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
        mains_c = np.maximum(ambient_c, _COLDEST_MAINS_C) if self.mains_c is None else np.full(12, self.mains_c)
        if mains_c.max() > self.hot_c - _LEAST_RISE_K:
            raise InputError(
                say(
                    "The hot water, at {hot:g} °C, must be at least {rise:g} K above the mains, which reach "
                    "{mains:.0f} °C. Check --hot and --mains.",
                    hot=self.hot_c,
                    rise=_LEAST_RISE_K,
                    mains=mains_c.max(),
                )
            )
        return mains_c

    def load_wh_day(self, mains_c: Array) -> Array:
        """The litres are measured hot, as they leave the tank."""
        mass_kg = self.volume_l / 1e3 * water().density_kg_m3(self.hot_c)
        heat_j = mass_kg * water().heat_capacity_j_kgk((self.hot_c + mains_c) / 2) * (self.hot_c - mains_c)
        return heat_j / 3600 * (1 + self.losses_pct / 100)

    def tank_for_l(self, area_m2: Values) -> Values:
        return self.tank_l or f_chart.STANDARD_TANK_L_M2 * area_m2


def daily_volume_l(volume_l: float | None, people: float | None, per_person_l: float | None) -> tuple[float, list[str]]:
    """And a sentence on how it was found, if it was not given."""
    if volume_l is not None and people is None and per_person_l is None:
        return VOLUME.checked(volume_l), []
    if people is None or volume_l is not None:
        raise InputError(say("Give the day's hot water in one way: --volume in litres, or --people."))
    each_l = _PER_PERSON.checked(_DEFAULTS["per_person_l"] if per_person_l is None else per_person_l)
    note = say("Each of {people:g} people uses {litres:g} litres a day (--per-person).", people=people, litres=each_l)
    return _PEOPLE.checked(people) * each_l, [note]


def demand_of(given: dict[str, float | None]) -> Demand:
    volume_l, notes = daily_volume_l(given["volume_l"], given["people"], given["per_person_l"])
    at = {
        each.key: each.checked(value)
        for each in (_HOT, _MAINS, _TANK, _LOSSES, _TARGET)
        if (value := given[each.key]) is not None
    }
    stand_ins = {
        "hot_c": say("The hot water is at {hot:g} °C (--hot).", hot=_DEFAULTS["hot_c"]),
        "mains_c": say(
            "The mains water is at each month's mean air temperature, and not below {least:g} °C (--mains).",
            least=_COLDEST_MAINS_C,
        ),
        "tank_l": say("The tank holds {litres:g} litres for each m² (--tank).", litres=f_chart.STANDARD_TANK_L_M2),
        "losses_pct": say("The tank and the pipes add nothing to the demand (--losses, in percent)."),
        "target_fraction": say(
            "The target is a solar fraction of {target:g} (--target).", target=_DEFAULTS["target_fraction"]
        ),
    }
    notes += [words for key, words in stand_ins.items() if key not in at]
    at = _DEFAULTS | at
    return Demand(
        volume_l, at["hot_c"], at.get("mains_c"), at.get("tank_l"), at["losses_pct"], at["target_fraction"], notes
    )
