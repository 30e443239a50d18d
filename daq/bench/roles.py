"""Every channel role, declared once. The bench file, conversions, budgets, exports and drafts iterate over `ROLES`.

docs/architecture.md says how to add one.
"""

import math
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from daq.common.sentences import say
from daq.common.units import add_unit
from model.base import Values

Role: TypeAlias = str  # a key of ROLES


@dataclass(frozen=True)
class PlausibleRange:
    """The sizes that the readings of a test can have. Make it wide: it should catch a wrong unit, and not an error.

    It applies to the median reading. For a quantity that `can_stop`, such as sun or flow, it applies to the peak, and a
    peak under `low` says nothing about the unit. With no `low`, only too high a peak says anything.

    A single number outside `possible` may be the mark of a dead sensor.
    """

    low: float | None
    high: float
    can_stop: bool = False
    per_area: bool = False  # the bounds are for each m² of collector
    possible: tuple[float, float] = (-math.inf, math.inf)


@dataclass(frozen=True)
class ErrorLimit:
    """The half-width of a rectangular error: a part in the role's unit, plus a percentage of the reading."""

    fixed: float = 0.0
    percent: float = 0.0

    def at(self, reading: Values) -> Values:
        return self.fixed + self.percent / 100 * np.abs(reading)


@dataclass(frozen=True, kw_only=True)
class ChannelRole:
    """What a channel measures.

    Attributes
    ----------
    key
        Its name in the bench file, and among a model's inputs.
    title
        Its name in a report, in lower case.
    unit
        The unit that its readings are converted to. A role with none enters no result.
    plausible
        Readings outside this range get a warning.
    default_uncertainty
        The limit of an uncalibrated sensor, for a channel whose class and data sheet are not known.
    wild_step
        Readings that stand this far from those around them are named in a warning.
    twins_differ
        How far two sound sensors of this role can differ by their places alone. With none, they are not compared.
    column_words
        A regular expression for one word of a column's title, in lower case and without accents.
    guess_order
        Where a title has the words of several roles, the lowest number is taken.
    several_probes
        Whether a draft of a bench file may give this role to more than one column.
    sensor_title
        How a budget names its sensor, if not by `title`.
    mean_key
        The key under which `analyze` gives its mean and its samples. The heat balance has keys of its own.
    """

    key: Role
    title: str
    unit: str = ""
    plausible: PlausibleRange | None = None
    default_uncertainty: ErrorLimit | None = None
    wild_step: ErrorLimit | None = None
    twins_differ: ErrorLimit | None = None
    column_words: str
    guess_order: int = 0
    several_probes: bool = False
    sensor_title: str = ""
    mean_key: str = ""


ROLES: dict[Role, ChannelRole] = {}


def declare(role: ChannelRole) -> None:
    if ROLES.setdefault(role.key, role) is not role:
        raise ValueError(say("The role '{key}' is declared twice. Give one of them another key.", key=role.key))
    if role.unit:
        add_unit(role.unit)


def measured_roles() -> list[Role]:
    """Those that have a unit."""
    return [role for role in ROLES if is_measured(role)]


def is_measured(role: Role) -> bool:
    return bool(ROLES[role].unit)


def is_temperature(role: Role) -> bool:
    return ROLES[role].unit == "C"


def is_irradiance(role: Role) -> bool:
    """Of sunlight."""
    return ROLES[role].unit == "W/m2" and role != "longwave"


# A stagnating plate can pass 200 °C, and 240 K is colder than any test.
_COLLECTOR_C = PlausibleRange(-60, 240, possible=(-70, 320))
_SUNLIGHT_W_M2 = PlausibleRange(50, 2000, can_stop=True, possible=(-80, 2500))
# A class 2 type K thermocouple and its logger, so that knowing less never gives a narrower interval.
_ANY_THERMOMETER_K = ErrorLimit(2.7)
_WILD_K, _WILD_W_M2 = ErrorLimit(2.0), ErrorLimit(300.0)
_IN_ONE_PIPE_K, _IN_ONE_PLANE_W_M2 = ErrorLimit(0.2), ErrorLimit(5.0, 1.0)

# The words are in English, Portuguese, Spanish and German.
declare(
    ChannelRole(
        key="inlet",
        title=say("inlet"),
        unit="C",
        plausible=_COLLECTOR_C,
        default_uncertainty=_ANY_THERMOMETER_K,
        wild_step=_WILD_K,
        twins_differ=_IN_ONE_PIPE_K,
        column_words=r"t?in|tf?i|t?inlet|input|t?ent|t?entrada|eintritt\w*|ein|rucklauf\w*|rl",
        guess_order=11,
        mean_key="inlet_c",
    )
)
declare(
    ChannelRole(
        key="outlet",
        title=say("outlet"),
        unit="C",
        plausible=_COLLECTOR_C,
        default_uncertainty=_ANY_THERMOMETER_K,
        wild_step=_WILD_K,
        twins_differ=_IN_ONE_PIPE_K,
        column_words=r"t?out|tf?o|t?outlet|output|t?sai|t?saida|t?sal|t?salida|austritt\w*|aus|vorlauf\w*|vl",
        guess_order=12,
        mean_key="outlet_c",
    )
)
declare(
    ChannelRole(
        key="ambient",
        title=say("ambient"),
        unit="C",
        plausible=PlausibleRange(-60, 65, possible=(-70, 95)),
        default_uncertainty=ErrorLimit(1.5),
        wild_step=ErrorLimit(5.0),
        twins_differ=ErrorLimit(2.0),
        column_words=r"t?amb\w*|air\w*|ar|aire|outdoor|\d*outside|extern[ao]|umgebung\w*|aussen\w*|luft\w*|ta|t?air|t2m|drybulb",
        guess_order=8,
        mean_key="ambient_c",
    )
)
declare(
    ChannelRole(
        key="plate",
        title=say("plate"),
        unit="C",
        plausible=_COLLECTOR_C,
        default_uncertainty=_ANY_THERMOMETER_K,
        wild_step=_WILD_K,
        column_words=r"plate|placa|absor\w+|tp\d*|p\d",
        guess_order=9,
        several_probes=True,
        mean_key="plate_c",
    )
)
declare(
    ChannelRole(
        key="cover",
        title=say("cover"),
        unit="C",
        plausible=_COLLECTOR_C,
        default_uncertainty=_ANY_THERMOMETER_K,
        wild_step=_WILD_K,
        column_words=r"cover|glass|vidro|vidrio|cobertura|cubierta|glas",
        guess_order=10,
        several_probes=True,
        mean_key="cover_c",
    )
)
declare(
    ChannelRole(
        key="tank",
        title=say("tank"),
        unit="C",
        plausible=_COLLECTOR_C,
        default_uncertainty=_ANY_THERMOMETER_K,
        wild_step=_WILD_K,
        column_words=r"t?tank\d*|t?tanque\d*|t?res|reservatorio\d*|reservoir|boiler\d*|storage|deposito|acumulador"
        r"|speicher\w*",
        guess_order=13,
        several_probes=True,
        mean_key="tank_c",
    )
)
declare(
    ChannelRole(
        key="irradiance",
        title=say("irradiance"),
        unit="W/m2",
        plausible=_SUNLIGHT_W_M2,
        wild_step=_WILD_W_M2,
        twins_differ=_IN_ONE_PLANE_W_M2,
        column_words=r"irr\w*|\w*radia\w+|\w*strahlung|p[iy]ranom\w+|gti|poa|gt|g|ghi",
        guess_order=7,
        sensor_title=say("pyranometer"),
    )
)
declare(
    ChannelRole(
        key="beam",
        title=say("beam"),
        unit="W/m2",
        plausible=_SUNLIGHT_W_M2,
        wild_step=_WILD_W_M2,
        twins_differ=_IN_ONE_PLANE_W_M2,
        column_words=r"beam|bti|direta|directa|gb",
        guess_order=5,
        sensor_title=say("beam radiometer"),
    )
)
declare(
    ChannelRole(
        key="diffuse",
        title=say("diffuse"),
        unit="W/m2",
        plausible=_SUNLIGHT_W_M2,
        wild_step=_WILD_W_M2,
        twins_differ=_IN_ONE_PLANE_W_M2,
        column_words=r"diff?us\w*|dti|gd",
        guess_order=6,
        sensor_title=say("diffuse radiometer"),
    )
)
declare(
    ChannelRole(
        key="flow",
        title=say("flow"),
        unit="kg/s",
        # Tests run near 0.02 kg/(s m²), and large fields near 0.004.
        plausible=PlausibleRange(0.001, 0.5, can_stop=True, per_area=True, possible=(-0.01, 0.5)),
        default_uncertainty=ErrorLimit(percent=2),
        wild_step=ErrorLimit(percent=30),
        twins_differ=ErrorLimit(percent=1),
        column_words=r"flow\w*|vazao|caudal|fluxo|flujo|durchfluss|volumenstrom|massenstrom|vf|mdot|dot|[vm]p(un)?kt",
        guess_order=4,
        sensor_title=say("flowmeter"),
    )
)
declare(
    ChannelRole(
        key="wind",
        title=say("wind"),
        unit="m/s",
        plausible=PlausibleRange(None, 60, can_stop=True, possible=(-5, 90)),
        default_uncertainty=ErrorLimit(0.5),
        wild_step=ErrorLimit(15.0),
        twins_differ=ErrorLimit(1.0, 70),
        column_words=r"wind\w*|vento|viento|ws\d*m?|wspd",
        guess_order=3,
        sensor_title=say("anemometer"),
        mean_key="wind_m_s",
    )
)
declare(
    ChannelRole(
        key="longwave",
        title=say("long-wave"),
        unit="W/m2",
        # A pyrgeometer's bare signal is the net irradiance, which is negative.
        plausible=PlausibleRange(120, 700, possible=(-300, 900)),
        default_uncertainty=ErrorLimit(20.0),
        wild_step=ErrorLimit(150.0),
        twins_differ=ErrorLimit(10.0),
        column_words=r"longwave|long|longas?|larga|langwell\w*|lw(in|d)?|p[iy]rge\w+",
        guess_order=4,
        sensor_title=say("pyrgeometer"),
        mean_key="longwave_w_m2",
    )
)
declare(
    ChannelRole(
        key="humidity",
        title=say("humidity"),
        unit="%",
        plausible=PlausibleRange(2, 105, possible=(-10, 120)),
        default_uncertainty=ErrorLimit(5.0),
        column_words=r"rh|ur|\w*humid\w*|umidade|humedad|\w*feuchte",
        guess_order=1,
        sensor_title=say("hygrometer"),
        mean_key="humidity_pct",
    )
)
declare(
    ChannelRole(
        key="exclude",
        title=say("exclude"),
        column_words=r"shad\w+|sombra\w*|exclude|verschatt\w*|discard|descart\w*|excluir|ignor(e|ar)",
        guess_order=1,
    )
)
declare(
    ChannelRole(
        key="other",
        title=say("other"),
        column_words=r"d[nh]i|etrn?|cl(ea)?rsky|power|potencia|leistung|rh|phi|\w*humid\w*|umidade|press\w*|batt\w*"
        r"|dir|direction|direcao|direccion|\w*richtung|gust|rajada|racha|dew|orvalho|rocio|taupunkt|flag",
        guess_order=2,
    )
)
