"""The equations of a measurement itself: its efficiency, its exergy and its statistics."""

from analysis.report.equations.appendix import Equations
from daq.common.sentences import say

MEASURED_EFFICIENCY = r"η = \frac{\sum{\dot{m} c_p (T_out − T_in)}}{A \sum{G_T}}"


def add_exergy(equations: Equations) -> None:
    equations.heading(say("Exergy"))
    equations.add(
        say("The exergy of the sunlight follows Petela{SOURCE:petela}."),
        r"η_ex = \frac{\sum{\dot{m} c_p [T_out − T_in − T_a ln(T_out/T_in)]}}"
        r"{A \sum{G_T [1 − \frac{4}{3} \frac{T_a}{T_sun} + \frac{1}{3} (\frac{T_a}{T_sun})^4]}}",
    )


def add_statistics(equations: Equations, with_verdicts: bool) -> None:
    equations.heading(say("Uncertainty"))
    equations.add(
        say("The effective degrees of freedom follow Welch and Satterthwaite{SOURCE:gum}."),
        r"ν = \frac{{u_c}^4}{\sum{(c_i u_i)^4/ν_i}}",
    )
    if with_verdicts:
        equations.add(
            say("A verdict's probability follows from the difference and its uncertainty{SOURCE:verdict}."),
            r"P = Φ(\frac{Δ_tol − Δ}{u_c}) − Φ(\frac{− Δ_tol − Δ}{u_c})",
        )
