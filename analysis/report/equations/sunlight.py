"""The equations of the sunlight: its angle and its parts in a test, and the hours of a year."""

from analysis.collector.collector import Collector
from analysis.report.equations.appendix import Equations
from analysis.yearly.setup import SkyMethod
from daq.common.sentences import say

_DIFFUSE_SHARES = {
    "erbs-daily": (
        say(
            "A day's diffuse share follows Erbs{SOURCE:erbs}. The first equation is for $ω_s$ up to 81.4°, and gives "
            "way to 0.143 from K_T = 0.715. The second is for longer days, and gives way to 0.175 from K_T = 0.722."
        ),
        "f_d = 1 − 0.2727 K_T + 2.4495 {K_T}^2 − 11.9514 {K_T}^3 + 9.3879 {K_T}^4",
        "f_d = 1 + 0.2832 K_T − 2.5557 {K_T}^2 + 0.8448 {K_T}^3",
    ),
    "erbs-monthly": (
        say(
            "A month's diffuse share follows Erbs{SOURCE:erbs}. The first equation is for $ω_s$ up to 81.4°, and the "
            "second for longer days."
        ),
        "f_d = 1.391 − 3.560 K_T + 4.189 {K_T}^2 − 2.137 {K_T}^3",
        "f_d = 1.311 − 3.022 K_T + 3.427 {K_T}^2 − 1.821 {K_T}^3",
    ),
    "collares-pereira": (
        say("A month's diffuse share follows Collares-Pereira and Rabl{SOURCE:collares-pereira}."),
        "f_d = 0.775 + 0.00606 (ω_s − 90) − [0.505 + 0.00455 (ω_s − 90)] cos(115 K_T − 103)",
    ),
}
_GROUND = r"G_g = ρ_g G_h \frac{1 − cos β}{2}"
_SKIES = {
    "hay-davies": (
        say(
            "The sky is that of Hay and Davies{SOURCE:hay}. A part of its diffuse light comes from around the sun, and "
            "counts as beam."
        ),
        r"G_b = (G_bn + \frac{G_dh G_bn}{G_on cos θ_z}) cos θ",
        r"G_s = G_dh (1 − \frac{G_bn}{G_on}) \frac{1 + cos β}{2}",
    ),
    "isotropic": (
        say("The sky is equally bright everywhere{SOURCE:duffie}."),
        "G_b = G_bn cos θ",
        r"G_s = G_dh \frac{1 + cos β}{2}",
    ),
}
_INCIDENCE = "cos θ = cos β cos θ_z + sin β sin θ_z cos(γ_s − γ)"


def add_light_of_a_test(equations: Equations, collector: Collector) -> None:
    """Add the equations of the sun's angle and of the diffuse light. Under lamps, both are stated."""
    bench = collector.bench
    if bench.lamps:
        return
    equations.heading(say("The sunlight"))
    equations.add(
        say("The sun's position follows Reda and Andreas{SOURCE:reda}, and gives the angle of incidence."), _INCIDENCE
    )
    if not (bench.with_role("beam") or bench.with_role("diffuse")):
        equations.add(
            say(
                "The diffuse share follows the hourly correlation of Erbs{SOURCE:erbs}, with the clearness taken in "
                "the collector's plane. It is 1 − 0.09 $k_T$ up to $k_T$ = 0.22, and 0.165 above 0.8. By a rule of "
                "this program, the beam is cut by up to 35 % if the sun does not come out within 15 minutes."
            ),
            r"k_T = \frac{G_T}{G_on cos θ}",
            "f_d = 0.9511 − 0.1604 k_T + 4.388 {k_T}^2 − 16.638 {k_T}^3 + 12.336 {k_T}^4",
            "G_d = f_d G_T",
            "G_b = G_T − G_d",
        )


def add_light_of_a_year(equations: Equations, sky: SkyMethod) -> None:
    equations.heading(say("The sunlight"))
    if sky.from_monthly_means:
        equations.add(*_DIFFUSE_SHARES[sky.correlation or "erbs-daily"])
        equations.add(
            say(
                "Each hour gets the share $r_d$ of the day's diffuse light, which is its share of the light above the "
                "atmosphere. Its share $r_t$ of the global light follows Collares-Pereira and "
                "Rabl{SOURCE:collares-pereira}."
            ),
            "cos ω_s = − tan φ_L tan δ_s",
            r"r_d = \frac{G_oh}{\sum{G_oh}}",
            "r_t = r_d [0.409 + 0.5016 sin(ω_s − 60) + (0.6609 − 0.4767 sin(ω_s − 60)) cos ω]",
        )
    equations.add(*_SKIES[sky.model], _GROUND, _INCIDENCE, "G_T = G_b + G_s + G_g")
