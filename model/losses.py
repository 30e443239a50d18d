"""Heat loss from the absorber plate. Coefficients are in W/(m² K).

Source throughout: Duffie and Beckman, Solar Engineering of Thermal Processes, chapters 3 and 6.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from model import air
from model.base import STEFAN_BOLTZMANN_W_M2K4, Array, Mask, Values

# h_w = a + b·v, with v in m/s: McAdams (1954); Watmuff, Charters and Proctor (1977).
WIND_CORRELATIONS = {"mcadams": (5.7, 3.8), "watmuff": (2.8, 3.0)}
HOLLANDS_MAX_TILT_DEG = 75.0


def wind_coefficient(wind_m_s: Values, correlation: str) -> Values:
    """Convection from the outer cover. Both correlations were measured on a small plate."""
    still, slope = WIND_CORRELATIONS[correlation]
    return still + slope * np.maximum(wind_m_s, 0)


class KleinTerms(NamedTuple):
    """The three auxiliary numbers of Klein's equation, and the two parts of the top loss."""

    f: Values
    c: Values
    e: Values
    convection: Array
    radiation: Array

    @property
    def u_top(self) -> Array:
        return self.convection + self.radiation


def klein_top_loss(
    plate_k: Values,
    ambient_k: Values,
    wind_w_m2k: Values,
    tilt_deg: Values,
    covers: int,
    plate_emittance: Values,
    cover_emittance: Values,
) -> KleinTerms:
    """Klein's (1979) empirical top loss, for glass under a sky at air temperature; `klein_limits` gives its range.

    It has no real value for a plate colder than the air, so the size of the difference is used
    there. In a gale f would turn negative and the equation singular, so f stops at zero.
    """
    f = (1 + 0.089 * wind_w_m2k - 0.1166 * wind_w_m2k * plate_emittance) * (1 + 0.07866 * covers)
    f = np.maximum(f, 0)
    c = 520 * (1 - 0.000051 * np.minimum(tilt_deg, 70) ** 2)
    e = 0.430 * (1 - 100 / plate_k)
    gap = c / plate_k * (np.abs(plate_k - ambient_k) / (covers + f)) ** e / covers
    convection = gap * wind_w_m2k / (gap + wind_w_m2k)
    resistance = (
        1 / (plate_emittance + 0.00591 * covers * wind_w_m2k)
        + (2 * covers + f - 1 + 0.133 * plate_emittance) / cover_emittance
        - covers
    )
    return KleinTerms(f, c, e, convection, _black_radiation(plate_k, ambient_k) / resistance)


def klein_limits(plate_k: Values, ambient_k: Values, wind_m_s: Values, plate_emittance: Values) -> dict[str, Mask]:
    """Where Klein's equation is used outside the range that it was fitted to."""
    return {
        "cold_plate": np.less(plate_k, ambient_k),
        "hot_plate": np.greater(plate_k, 473.15),
        "wind": np.greater(wind_m_s, 10),
        "plate_emittance": np.less(plate_emittance, 0.1) | np.greater(plate_emittance, 0.95),
    }


def hollands_nusselt(rayleigh: Values, tilt_deg: Values) -> Array:
    """Nusselt number of a tilted air layer: Hollands, Unny, Raithby and Konicek (1976).

    Valid from 0 to 75°; a steeper layer is taken at 75°. A layer heated from above only conducts.
    """
    tilt = np.radians(np.minimum(np.abs(tilt_deg), HOLLANDS_MAX_TILT_DEG))
    x = np.maximum(rayleigh * np.cos(tilt), 1708)
    cells = 1.44 * (1 - 1708 * np.sin(1.8 * tilt) ** 1.6 / x) * (1 - 1708 / x)
    return 1 + cells + np.maximum(np.cbrt(x / 5830) - 1, 0)


class GapConvection(NamedTuple):
    mean_k: Values
    rayleigh: Values
    nusselt: Array
    coefficient_w_m2k: Array


def gap_convection(lower_k: Values, upper_k: Values, gap_m: Values, tilt_deg: Values, air_pa: Values) -> GapConvection:
    """Convection across the air between two surfaces, with the air's properties at their mean temperature."""
    mean_k = (lower_k + upper_k) / 2
    rayleigh = air.rayleigh(lower_k - upper_k, mean_k, gap_m, air_pa)
    nusselt = hollands_nusselt(rayleigh, tilt_deg)
    return GapConvection(mean_k, rayleigh, nusselt, nusselt * air.conductivity_w_mk(mean_k) / gap_m)


@dataclass(frozen=True)
class Exchange:
    """Radiation over σ(T₁⁴ − T₂⁴). Surface 0 is the plate, and the covers follow from the inside."""

    between: dict[tuple[int, int], Values]
    to_sky: list[Values]


@dataclass(frozen=True)
class TopLoss:
    """The plate loses u_top·(T_p − T_a) + sky_loss_w_m2, which stays finite for a plate at air temperature."""

    u_top: Array
    sky_loss_w_m2: Values
    covers_k: list[Array]  # inner first


def infrared_exchange(
    covers: int, plate_emittance: Values, cover_emittance: Values, cover_transmittance: Values
) -> Exchange:
    """Grey surfaces, with every reflection counted as the covers are stacked one by one.

    For one cover, the plate's factors are those of eq. 23 and 25 of Carvalho and Sionek (2015). The cover's
    factor to the sky adds what the plate reflects back out through it, which their eq. 24 leaves out.
    """
    cover_reflectance = 1 - cover_emittance - cover_transmittance
    between: dict[tuple[int, int], Values] = {}
    escaping, below = [plate_emittance], 1 - plate_emittance
    for cover in range(1, covers + 1):
        bounces = 1 / (1 - below * cover_reflectance)
        for i, j in between:
            between[i, j] = between[i, j] + escaping[i] * cover_reflectance * bounces * escaping[j]
        between |= {(i, cover): share * bounces * cover_emittance for i, share in enumerate(escaping)}
        passing = cover_transmittance * bounces
        escaping = [*(share * passing for share in escaping), cover_emittance * (1 + below * passing)]
        below = cover_reflectance + cover_transmittance * below * passing
    return Exchange(between, escaping)


def solve_network(
    plate_k: Values,
    ambient_k: Values,
    sky_k: Values,
    wind_w_m2k: Values,
    tilt_deg: Values,
    exchange: Exchange,
    gap_m: Values,
    air_pa: Values,
    start_k: Sequence[Values] = (),
    tolerance_k: float = 1e-8,
) -> TopLoss:
    """The thermal resistance network, with the covers' temperatures iterated from `start_k`.

    Covers absorb no sunlight, each stands `gap_m` above the surface below, and the outer one sees only sky.
    `network_limits` gives the range.
    """
    covers = len(exchange.to_sky) - 1
    guesses_k = start_k or [plate_k + (ambient_k - plate_k) * (i + 1) / (covers + 1) for i in range(covers)]
    for attempt in range(300):
        surfaces_k = [plate_k, *guesses_k]
        links = {
            (i, j): radiation_coefficient(f, surfaces_k[i], surfaces_k[j]) for (i, j), f in exchange.between.items()
        }
        for i in range(covers):
            gap = gap_convection(surfaces_k[i], surfaces_k[i + 1], gap_m, tilt_deg, air_pa)
            links[i, i + 1] = links[i, i + 1] + gap.coefficient_w_m2k
        to_sky = [
            radiation_coefficient(f, surface_k, sky_k) for f, surface_k in zip(exchange.to_sky, surfaces_k, strict=True)
        ]
        top = _reduce(links, [*[0.0] * covers, wind_w_m2k], to_sky, plate_k, ambient_k, sky_k)
        if not any(np.any(np.abs(new - old) > tolerance_k) for new, old in zip(top.covers_k, guesses_k, strict=True)):
            return top
        # Plain substitution can ring where convection sets in, so a slow case takes half steps.
        pairs = zip(top.covers_k, guesses_k, strict=True)
        guesses_k = top.covers_k if attempt < 12 else [(new + old) / 2 for new, old in pairs]
    raise ArithmeticError("the cover temperatures did not converge")


def _reduce(
    links: dict[tuple[int, int], Values],
    to_air: list[Values],
    to_sky: list[Values],
    plate_k: Values,
    ambient_k: Values,
    sky_k: Values,
) -> TopLoss:
    """Take the covers out of a linear network from the outside in (star-mesh), then recover their temperatures."""
    totals: dict[int, Values] = {}
    for cover in range(len(to_sky) - 1, 0, -1):
        totals[cover] = to_air[cover] + to_sky[cover] + sum(links[i, cover] for i in range(cover))
        for i in range(cover):
            share = links[i, cover] / totals[cover]
            to_air[i], to_sky[i] = to_air[i] + share * to_air[cover], to_sky[i] + share * to_sky[cover]
            for j in range(i + 1, cover):
                links[i, j] = links[i, j] + share * links[j, cover]
    surfaces_k = [np.asarray(plate_k)]
    for cover in sorted(totals):
        pull = sum(links[i, cover] * surfaces_k[i] for i in range(cover))
        surfaces_k.append(np.divide(pull + to_air[cover] * ambient_k + to_sky[cover] * sky_k, totals[cover]))
    return TopLoss(np.add(to_air[0], to_sky[0]), to_sky[0] * (ambient_k - sky_k), surfaces_k[1:])


def network_limits(plate_k: Values, ambient_k: Values, tilt_deg: Values) -> dict[str, Mask]:
    """Where the network's correlation for the air gap is used outside its range."""
    return {
        "cold_plate": np.less(plate_k, ambient_k),
        "tilt": np.greater(tilt_deg, HOLLANDS_MAX_TILT_DEG),
    }


def insulation_loss(conductivity_w_mk: Values, thickness_m: Values, area_ratio: Values = 1.0) -> Values:
    """One-dimensional conduction through the back or the edges, per unit of collector area.

    `area_ratio` is the insulated area over the collector's. The outer film's resistance is neglected.
    """
    return conductivity_w_mk / thickness_m * area_ratio


def _black_radiation(one_k: Values, other_k: Values) -> Values:
    """σ(T₁⁴ − T₂⁴)/(T₁ − T₂), factored so that equal temperatures divide by nothing."""
    return STEFAN_BOLTZMANN_W_M2K4 * (one_k + other_k) * (one_k**2 + other_k**2)


def radiation_coefficient(factor: Values, one_k: Values, other_k: Values) -> Values:
    """The radiation between two surfaces for each kelvin between them. `factor` is their `Exchange`."""
    # Behind an opaque cover the factor is zero, and a year's arrays need not be multiplied by it.
    return factor * _black_radiation(one_k, other_k) if np.any(factor) else 0.0
