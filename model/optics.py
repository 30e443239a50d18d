"""The share of sunlight that passes the covers and stays in the plate.

Source throughout: Duffie and Beckman, Solar Engineering of Thermal Processes, chapters 4 and 5, as
applied by Silva and Macagnan. Covers are smooth, alike, and do not scatter.
"""

from dataclasses import dataclass

import numpy as np

from model.base import Array, Values

_DIFFUSE_AS_BEAM_DEG = 60.0
# Ascending powers of the incidence in degrees.
_ABSORPTANCE_RATIO = (1, -1.5879e-3, 2.7314e-4, -2.3026e-5, 9.0244e-7, -1.8e-8, 1.7734e-10, -6.9937e-13)


@dataclass(frozen=True)
class Sunlight:
    """Irradiance in the collector's plane, by where it comes from, and the beam's incidence."""

    beam_w_m2: Values
    sky_w_m2: Values = 0.0
    ground_w_m2: Values = 0.0
    incidence_deg: Values = 0.0

    @property
    def total_w_m2(self) -> Values:
        return self.beam_w_m2 + self.sky_w_m2 + self.ground_w_m2


@dataclass(frozen=True)
class Optics:
    """Covers over an absorber. `kl` is one cover's extinction coefficient times its thickness."""

    covers: int
    refractive_index: Values
    kl: Values
    normal_absorptance: Values

    def tau_alpha(self, incidence_deg: Values) -> Array:
        """(τα) = τ·α/(1 − (1 − α)·ρ_d), which counts the light that the covers send back to the plate."""
        transmittance, _ = cover_system(incidence_deg, self.refractive_index, self.kl, self.covers)
        _, diffuse_reflectance = cover_system(_DIFFUSE_AS_BEAM_DEG, self.refractive_index, self.kl, self.covers)
        absorptance = self.normal_absorptance * absorptance_ratio(incidence_deg)
        return with_reflections(transmittance, absorptance, diffuse_reflectance)

    def absorbed_w_m2(self, light: Sunlight, tilt_deg: Values) -> Array:
        """S under an isotropic sky."""
        return (
            light.beam_w_m2 * self.tau_alpha(light.incidence_deg)
            + light.sky_w_m2 * self.tau_alpha(sky_incidence_deg(tilt_deg))
            + light.ground_w_m2 * self.tau_alpha(ground_incidence_deg(tilt_deg))
        )


def fresnel(incidence_deg: Values, refractive_index: Values) -> tuple[Array, Array, Array]:
    """One surface's reflectance for each polarisation, and the cosine of the refracted ray's angle."""
    index = np.maximum(refractive_index, 1 + 1e-6)
    outside = np.maximum(np.cos(np.radians(incidence_deg)), 1e-9)
    inside = np.sqrt(1 - (1 - outside**2) / index**2)
    perpendicular = ((outside - index * inside) / (outside + index * inside)) ** 2
    parallel = ((inside - index * outside) / (inside + index * outside)) ** 2
    return perpendicular, parallel, inside


def cover_system(incidence_deg: Values, refractive_index: Values, kl: Values, covers: int) -> tuple[Array, Array]:
    """Transmittance and reflectance of unpolarised light, with every reflection traced for each polarisation.

    pvlib's `iam.physical` gives only one cover's transmittance relative to normal incidence, and no reflectance.
    """
    *surfaces, inside = fresnel(incidence_deg, refractive_index)
    unabsorbed = np.exp(-np.maximum(kl, 0) / inside)
    transmittance = reflectance = np.zeros(())
    for r in surfaces:
        one_tau = unabsorbed * (1 - r) ** 2 / (1 - (r * unabsorbed) ** 2)
        one_rho = r * (1 + unabsorbed * one_tau)
        tau, rho = one_tau, one_rho
        for _ in range(covers - 1):
            bounces = 1 / (1 - rho * one_rho)
            tau, rho = tau * one_tau * bounces, one_rho + one_tau**2 * rho * bounces
        transmittance, reflectance = transmittance + tau / 2, reflectance + rho / 2
    return transmittance, reflectance


def absorptance_ratio(incidence_deg: Values) -> Array:
    """α/α_n of a flat black surface, Beckman, Klein and Duffie (1977); zero from 90°."""
    ratio = np.polynomial.polynomial.polyval(np.minimum(np.abs(incidence_deg), 90), _ABSORPTANCE_RATIO)
    return np.maximum(ratio, 0) * np.less(incidence_deg, 90)


def with_reflections(transmittance: Values, absorptance: Values, diffuse_reflectance: Values) -> Array:
    return np.divide(transmittance * absorptance, 1 - (1 - absorptance) * diffuse_reflectance)


def sky_incidence_deg(tilt_deg: Values) -> Values:
    """The angle at which a beam passes as the isotropic sky does: Brandemuehl and Beckman (1980), 0 to 90°."""
    return 59.7 - 0.1388 * tilt_deg + 0.001497 * tilt_deg**2


def ground_incidence_deg(tilt_deg: Values) -> Values:
    """The same for the light that the ground reflects."""
    return 90 - 0.5788 * tilt_deg + 0.002693 * tilt_deg**2


def b0_through(angle_deg: float, modifier: float) -> float:
    """The b0 with which K_b = 1 − b0·(1/cos θ − 1) has this value at this angle."""
    return float((1 - modifier) / (1 / np.cos(np.radians(angle_deg)) - 1))
