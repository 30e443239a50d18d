"""The equations of the collector's models, in the form in which this collector uses them.

The tests evaluate each of them, as it is printed, on the values of the calculation line by line.
"""

from collections.abc import Container

from analysis.collector.collector import Collector
from analysis.collector_models.declarations import CURVE, MODELS, RATING
from analysis.report.equations.appendix import Equations
from analysis.results.symbols import of_cover
from daq.bench.collector import ConstructionSection
from daq.bench.rating import LONGWAVE_KEYS, WIND_KEYS
from daq.common.sentences import joined, say
from model import tubes
from model.collector import klein, resistance_network
from model.flow_through import CELLS
from model.losses import HOLLANDS_MAX_TILT_DEG, WIND_CORRELATIONS

_BEAM_MODIFIER = r"K_b = 1 − b_0 (\frac{1}{cos θ} − 1)"
_WIND_SOURCES = {"mcadams": say("McAdams{SOURCE:mcadams}"), "watmuff": say("Watmuff and others{SOURCE:watmuff}")}


def add_models(equations: Equations, collector: Collector | None, keys: Container[str]) -> None:
    """Add the equations of the models with these keys."""
    if collector is None:
        return
    top_losses = [solver.top_loss for key, each in MODELS.items() if key in keys and (solver := each.plate_solver)]
    if top_losses and (built := collector.construction):
        equations.heading(say("The sunlight that the plate absorbs"))
        (_optics if built.has_optics else _stated_tau_alpha)(equations, built)
        equations.heading(say("The heat that the plate loses"))
        _wind(equations, built)
        if klein in top_losses:
            _klein(equations)
        if resistance_network in top_losses:
            _network(equations, built)
        _overall_loss(equations, built, collector.absorber.panels)
        equations.heading(say("From the plate to the fluid"))
        if built.tube_coefficient_w_m2k is None:
            _tubes(equations, collector.absorber.panels)
        _heat_removal(equations, built)
    if RATING.key in keys or CURVE.key in keys:
        _collector_equation(equations, collector)


def _stated_tau_alpha(equations: Equations, _: ConstructionSection) -> None:
    equations.add(
        say("The incidence modifier Kb reduces the beam, and does not fall below zero{SOURCE:duffie}."),
        _BEAM_MODIFIER,
        "S = (τ α)_n (K_b G_b + K_d G_d)",
    )


def _optics(equations: Equations, built: ConstructionSection) -> None:
    equations.add(
        say(
            "A cover refracts, reflects and absorbs the light{SOURCE:duffie}. Each of the two polarisations has its "
            "own reflectance $r$, and the transmittance $τ$ is the mean of the two."
        ),
        r"sin θ_r = \frac{sin θ}{n_c}",
        r"r = [\frac{sin(θ_r − θ)}{sin(θ_r + θ)}]^2",
        r"r = [\frac{tan(θ_r − θ)}{tan(θ_r + θ)}]^2",
        r"τ_a = exp(− \frac{K_c δ_c}{cos θ_r})",
        r"τ_1 = \frac{τ_a (1 − r)^2}{1 − (r τ_a)^2}",
        "ρ_1 = r (1 + τ_a τ_1)",
        "τ = τ_1" if built.covers == 1 else r"τ = \frac{{τ_1}^2}{1 − {ρ_1}^2}",
    )
    equations.add(
        say(
            "The plate's absorptance $α$ falls with the angle, by the polynomial for a black surface{SOURCE:duffie}. "
            "The light of the sky and of the ground is treated as two more beams, at the angles $θ_s$ and $θ_g$."
        ),
        "z = θ/100",
        "z_4 = 90.244 − 180 z + 177.34 z^2 − 69.937 z^3",
        "α = α_n (1 − 0.15879 z + 2.7314 z^2 − 23.026 z^3 + z_4 z^4)",
        r"(τ α)_b = \frac{τ α}{1 − (1 − α) ρ_d}",
        "θ_s = 59.7 − 0.1388 β + 0.001497 β^2",
        "θ_g = 90 − 0.5788 β + 0.002693 β^2",
        "S = (τ α)_b G_b + (τ α)_s G_s + (τ α)_g G_g",
    )


def _wind(equations: Equations, built: ConstructionSection) -> None:
    key = built.wind_correlation or "mcadams"
    still, slope = WIND_CORRELATIONS[key]
    equations.add(
        say("The wind cools the outer cover by the correlation of {name}.", name=_WIND_SOURCES[key]),
        f"h_w = {still:g} + {slope:g} v",
    )


def _klein(equations: Equations) -> None:
    equations.add(
        say(
            "The empirical model takes the top loss from Klein's equation{SOURCE:klein}, in its revised "
            "form{SOURCE:duffie}. A tilt above 70° counts as 70°. For a plate that is colder than the air, the "
            "difference T_p − T_a is taken as positive. The sky is at the air's temperature, so $q_s$ is zero."
        ),
        "f_K = (1 + 0.089 h_w − 0.1166 h_w ε_p) (1 + 0.07866 N)",
        "C_K = 520 (1 − 0.000051 β^2)",
        r"e_K = 0.430 (1 − \frac{100}{T_p})",
        r"U_tc = [\frac{N T_p}{C_K} (\frac{N + f_K}{T_p − T_a})^{e_K} + \frac{1}{h_w}]^{−1}",
        r"U_tr = \frac{σ (T_p + T_a) ({T_p}^2 + {T_a}^2)}"
        r"{\frac{1}{ε_p + 0.00591 N h_w} + \frac{2 N + f_K − 1 + 0.133 ε_p}{ε_c} − N}",
        "U_t = U_tc + U_tr",
    )


def _radiation(emittance: str, one: str, other: str) -> str:
    return f"{emittance} σ ({one} + {other}) ({{{one}}}^2 + {{{other}}}^2)"


def _air_gap(cover: int) -> list[str]:
    lower = "T_p" if cover == 1 else "T_c"
    upper, mean, density, viscosity, conductivity, rayleigh, nusselt = (
        of_cover(each, cover) for each in ("T_c", "T_g", "ρ_a", "μ_a", "λ_a", "Ra", "Nu")
    )
    tilted = f"{rayleigh} cos β"
    return [
        rf"{mean} = \frac{{{lower} + {upper}}}{{2}}",
        rf"{density} = \frac{{p}}{{R {mean}}}",
        rf"{rayleigh} = \frac{{g_0 ({lower} − {upper}) {{L_g}}^3 {{{density}}}^2 c_a}}"
        rf"{{{mean} {viscosity} {conductivity}}}",
        rf"{nusselt} = 1 + 1.44 [1 − \frac{{1708 (sin(1.8 β))^{{1.6}}}}{{{tilted}}}] [1 − \frac{{1708}}{{{tilted}}}]^+"
        rf" + [(\frac{{{tilted}}}{{5830}})^{{1/3}} − 1]^+",
        rf"{of_cover('h_c', cover)} = \frac{{{nusselt} {conductivity}}}{{L_g}}",
        f"{of_cover('h_r', cover)} = {_radiation(of_cover('ε_g', cover), lower, upper)}",
    ]


def _network(equations: Equations, built: ConstructionSection) -> None:
    covers = built.covers or 1
    equations.add(
        say(
            "The resistance model follows the heat across the air gap, by convection{SOURCE:hollands} and by "
            "radiation{SOURCE:duffie}. A bracket with a plus sign counts only when it is positive, and a tilt above "
            "{most:g}° counts as {most:g}°. The air's properties are those of the standard atmosphere{SOURCE:air}.",
            most=HOLLANDS_MAX_TILT_DEG,
        ),
        *_air_gap(1),
    )
    if covers == 2:
        equations.add(say("The gap between the two covers has the same equations."), *_air_gap(2))
    to_sky = f"h_s = {_radiation('ε_s', of_cover('T_c', covers), 'T_s')}"
    in_series = say(
        "The heat leaves the outer cover to the wind and to the sky. The resistances are in series, and each cover's "
        "temperature is iterated until the heat that it gains equals the heat that it loses."
    )
    one_cover = r"T_c = \frac{(h_c + h_r) T_p + h_w T_a + h_s T_s}{h_c + h_r + h_w + h_s}"
    two_covers = (
        r"T_c = \frac{(h_c + h_r) T_p + (h_c2 + h_r2) T_c2}{h_c + h_r + h_c2 + h_r2}",
        r"T_c2 = \frac{(h_c2 + h_r2) T_c + h_w T_a + h_s T_s}{h_c2 + h_r2 + h_w + h_s}",
    )
    gaps = r"\frac{1}{h_c + h_r}" + (r" + \frac{1}{h_c2 + h_r2}" if covers == 2 else "")
    series = rf"[{gaps} + \frac{{1}}{{h_w + h_s}}]^{{−1}}"
    if not (built.cover_infrared_transmittance and built.cover_infrared_transmittance.value):
        equations.add(
            in_series,
            r"ε_g = [\frac{1}{ε_p} + \frac{1}{ε_c} − 1]^{−1}",
            r"ε_g2 = [\frac{2}{ε_c} − 1]^{−1}" if covers == 2 else "",
            "ε_s = ε_c",
            to_sky,
            *(two_covers if covers == 2 else [one_cover]),
            f"U_t = {series}",
            r"q_s = U_t \frac{h_s}{h_w + h_s} (T_a − T_s)",
        )
        return
    direct = f"h_ps = {_radiation('ε_ps', 'T_p', 'T_s')}"
    if covers == 2:
        lead = say(
            "These covers let infrared radiation through, so every surface exchanges heat with every other one. The "
            "effective emittances count every reflection. U_t and $q_s$ follow from the heat balance of each cover."
        )
        equations.add(lead, to_sky, direct, r"\sum{h_ij (T_j − T_i)} = 0")
        return
    bounces = "1 − (1 − ε_p) (1 − ε_c − τ_ir)"
    equations.add(
        joined(" ", (in_series, say("This cover also lets infrared radiation pass from the plate to the sky."))),
        rf"ε_g = \frac{{ε_p ε_c}}{{{bounces}}}",
        rf"ε_ps = \frac{{ε_p τ_ir}}{{{bounces}}}",
        rf"ε_s = ε_c [1 + \frac{{(1 − ε_p) τ_ir}}{{{bounces}}}]",
        *(to_sky, direct, one_cover),
        f"U_t = h_ps + {series}",
        r"q_s = [h_ps + (U_t − h_ps) \frac{h_s}{h_w + h_s}] (T_a − T_s)",
    )


def _overall_loss(equations: Equations, built: ConstructionSection, panels: int) -> None:
    edge = rf"U_e = \frac{{λ_iso}}{{δ_e}} \frac{{2 {'n_p' if panels > 1 else ''} (L_t + B) H}}{{A_p}}"
    equations.add(
        say("The back and the edges lose heat by conduction through their insulation."),
        r"U_b = \frac{λ_iso}{δ_b}",
        edge if built.edge_insulation_mm else "U_e = 0",
        "U_L = U_t + U_b + U_e",
    )


def _tubes(equations: Equations, panels: int) -> None:
    equations.add(
        say(
            "The convection inside a tube follows Gnielinski{SOURCE:gnielinski}. The first Nusselt number is for "
            "laminar flow, up to Re = {laminar:g}. The second is for turbulent flow, from Re = {turbulent:g}. Between "
            "those limits, the Nusselt number follows a straight line from the one to the other.",
            laminar=tubes.LAMINAR_UP_TO,
            turbulent=tubes.TURBULENT_FROM,
        ),
        rf"Re = \frac{{4 \dot{{m}}}}{{π {'n_p' if panels > 1 else ''} n_t D_int μ_f}}",
        r"Pr = \frac{c_p μ_f}{λ_f}",
        r"Nu_f = [4.364^3 + 0.6^3 + (1.953 (Re Pr \frac{D_int}{L_t})^{1/3} − 0.6)^3]^{1/3}",
        "ξ = (1.8 log_10(Re) − 1.5)^{−2}",
        r"Nu_f = \frac{(ξ/8) Re Pr}{1 + 12.7 (ξ/8)^{1/2} (Pr^{2/3} − 1)} [1 + (\frac{D_int}{L_t})^{2/3}]",
        r"h_f = \frac{Nu_f λ_f}{D_int}",
    )


def _heat_removal(equations: Equations, built: ConstructionSection) -> None:
    bond = r" + \frac{1}{C_b}" if built.bond_conductance_w_mk else ""
    wall = r" + \frac{ln(D/D_int)}{2 π λ_t}" if built.tube_conductivity_w_mk else ""
    equations.add(
        say(
            "The plate between two tubes is a fin. The factors $F$, F′ and F_R are those of Hottel, Whillier and "
            "Bliss{SOURCE:duffie}."
        ),
        r"m = (\frac{U_L}{λ_p δ_p})^{1/2}",
        r"F = \frac{tanh[m (W − D)/2]}{m (W − D)/2}",
        rf"F′ = \frac{{1}}{{U_L W}} [\frac{{1}}{{U_L (D + (W − D) F)}}{bond}{wall} + \frac{{1}}{{π D_int h_f}}]^{{−1}}",
        r"F_R = \frac{\dot{m} c_p}{A_p U_L} [1 − exp(− \frac{A_p U_L F′}{\dot{m} c_p})]",
    )
    equations.add(
        say(
            "The useful power gives the temperatures. The plate's temperature is iterated, unless it is given or "
            "measured. The fluid's properties are taken at T_f."
        ),
        "q_u = F_R [S − q_s − U_L (T_in − T_a)]",
        r"T_p = T_in + \frac{q_u}{F_R U_L} (1 − F_R)",
        r"T_f = T_in + \frac{q_u}{F_R U_L} (1 − \frac{F_R}{F′})",
        r"T_out = T_in + \frac{A_p q_u}{\dot{m} c_p}",
        r"η = \frac{A_p q_u}{A G_T}",
    )


def _collector_equation(equations: Equations, collector: Collector) -> None:
    equations.heading(say("The collector equation"))
    weather = " − a_3 w ΔT − a_6 w G_T" if collector.has_terms(WIND_KEYS) else ""
    weather += " + (a_4 − a_7 w) L" if collector.has_terms(LONGWAVE_KEYS) else ""
    equations.add(
        say(
            "A data sheet or a measured curve gives the parameters of this equation{SOURCE:iso-9806}. Older forms of "
            "a data sheet are converted to it. The incidence modifier Kb follows b0, unless a table or the covers "
            "give it."
        ),
        f"q = η_{{0,b}} (K_b G_b + K_d G_d) − a_1 ΔT − a_2 ΔT^2{weather}",
        "ΔT = T_m − T_a",
        _BEAM_MODIFIER,
    )


def add_stored_heat(equations: Equations) -> None:
    equations.heading(say("The heat that the collector stores"))
    equations.add(
        say(
            "The fluid passes through {cells} mixed cells in a row, and leaves at the temperature of the last. The "
            "gain $q_0$ is such that the cells give the model's steady heat once nothing changes. U_c is F′ U_L for a "
            "construction, and zero for a data sheet.",
            cells=CELLS,
        ),
        rf"C \frac{{d T_i}}{{d t}} = \frac{{{CELLS} \dot{{m}} c_p}}{{A}} (T_j − T_i) + q_0 − U_c (T_i − T_in)",
    )
