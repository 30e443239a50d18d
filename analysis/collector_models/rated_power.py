"""Runs the ISO 9806 collector equation with a measured curve, or with a data sheet in any of its forms."""

from collections.abc import Container

import numpy as np

from analysis.collector.collector import Collector, Heat
from analysis.collector.measured_curve import EXTRAPOLATION, extrapolation_u_w_m2
from analysis.measurement.heat_balance import excess_k, mass_flow_kg_s
from analysis.measurement.longwave import longwave_assumptions, net_longwave_w_m2
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, split_assumptions, sun_incidence_deg
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.rating import LONGWAVE_KEYS, TEST_WATER_J_KGK, WIND_KEYS, RatingSection, rating_queries
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model import optics, rating
from model.base import Values
from model.optics import Sunlight

# The flow of a test that states none, in kg/(s m²), by whether the collector is glazed.
USUAL_TEST_FLOW = {True: 0.02, False: 0.04}
_FAR_FROM_STATED, _FAR_FROM_USUAL = 1.5, 3.0  # factors
_RANGE_SLACK_K = 5.0


def rated_power(collector: Collector, x: Inputs) -> dict[str, Values]:
    """The steady power in a test, at the measured mean fluid temperature. Its a5 acts through `stored_heat`."""
    angle_deg, modifier = sun_incidence_deg(x), collector.modifier
    kb = modifier.at(x, angle_deg) if modifier else rating.b0_modifier(angle_deg, x["rating_b0"])
    parameters = equation_parameters(collector, x, x[collector.kd_input or "rating_kd"])
    conditions = rating.Conditions(*beam_and_diffuse_w_m2(x), excess_k(x), *_wind_and_sky(collector, x))
    # A collector with its pump off delivers nothing, whatever the equation says.
    return {"useful_w_m2": np.multiply(rating.power_w_m2(parameters, kb, conditions), x["flowing"])}


def heat_from_inlet(collector: Collector, x: Inputs, light: Sunlight | None) -> Heat:
    """The steady heat where no outlet is measured. With no incidence modifier, every angle counts alike."""
    if light is None:
        light = Sunlight(*beam_and_diffuse_w_m2(x), incidence_deg=sun_incidence_deg(x))

    def kb(angle_deg: Values) -> Values:
        return collector.modifier.at(x, angle_deg) if collector.modifier else 1.0

    kd = x[collector.kd_input] if collector.kd_input else kb(optics.sky_incidence_deg(x["tilt_deg"]))
    p, diffuse_w_m2 = equation_parameters(collector, x, kd), light.sky_w_m2 + light.ground_w_m2
    gain_w_m2, a1 = rating.wind_and_sky_terms(p, *_wind_and_sky(collector, x), light.total_w_m2)
    optical_w_m2 = rating.optical_gain_w_m2(p["eta0_b"], kb(light.incidence_deg), kd, light.beam_w_m2, diffuse_w_m2)
    heat_capacity, inlet_excess_k = collector.liquid.heat_capacity_j_kgk, x["inlet"] - x["ambient"]
    rate_w_m2k = mass_flow_kg_s(collector, x) * x["heat_capacity_factor"] * heat_capacity(x["inlet"]) / x["area_m2"]
    power_w_m2 = rating.power_from_inlet_w_m2(
        gain_w_m2 + optical_w_m2, p["a1"] + a1, p["a2"], inlet_excess_k, rate_w_m2k
    )
    limits = {"fluid": ~np.asarray(heat_capacity.covers(x["inlet"]))}
    if collector.curve and (tested_k := collector.curve.tested_k):
        (low_k, high_k), mean_k = tested_k, inlet_excess_k + power_w_m2 / (2 * rate_w_m2k)
        limits["tested_range"] = (mean_k < low_k - _RANGE_SLACK_K) | (mean_k > high_k + _RANGE_SLACK_K)
        power_w_m2 = power_w_m2 + x[EXTRAPOLATION] * extrapolation_u_w_m2(p["a1"], p["a2"], mean_k, tested_k)
    return Heat(power_w_m2, limits=limits)


def _wind_and_sky(collector: Collector, x: Inputs) -> tuple[Values, Values]:
    """The wind and the net long-wave irradiance. An equation with no term for one does not read it."""
    wind_m_s = x["wind"] if collector.has_terms(WIND_KEYS) else rating.REFERENCE_WIND_M_S
    return wind_m_s, net_longwave_w_m2(x) if collector.has_terms(LONGWAVE_KEYS) else 0.0


def equation_parameters(collector: Collector, x: Inputs, kd: Values) -> dict[str, Values]:
    """The curve's or the data sheet's parameters in the 2017 form, with eta0_b for this K_d."""
    p = {key: x[key] for key in collector.curve.parameters} if collector.curve else _converted_rating(collector, x)
    if "eta0" in p:
        p["eta0_b"] = rating.beam_efficiency(p.pop("eta0"), kd)
    return p | {"kd": kd}


def _converted_rating(collector: Collector, x: Inputs) -> dict[str, Values]:
    """Convert the data sheet to the 2017 form. F_R is converted for the flow in `x`, if it has one."""
    sheet = collector.rating
    assert sheet is not None, "`missing_inputs` is checked first"
    peak = "eta0_b" if sheet.eta0_b else "eta0"

    def typed(key: str) -> Values:
        return x[key] if getattr(sheet, key) else 0.0

    p = {f"a{n}": typed(f"a{n}") for n in (1, 2, 3, 4, 6, 7)} | {"eta0": typed(peak)}
    if sheet.form == "c1":
        p |= {f"a{n}": typed(f"c{n}") for n in (2, 3, 4, 6)}
        p |= rating.from_2013_dynamic(*map(typed, (peak, "c1", "c3", "c6")))
    elif sheet.form == "b1":
        p |= rating.from_2013_unglazed(*map(typed, ("eta0", "bu", "b1", "b2", "eps_over_alpha")))
    elif sheet.form == "f_r_u_loss":
        rate_w_m2k = test_rate_w_m2k = TEST_WATER_J_KGK * x["test_flow_kg_s_m2"]
        if "flow" in x:
            rate_w_m2k = mass_flow_kg_s(collector, x) * collector.liquid.heat_capacity_j_kgk(x["inlet"]) / x["area_m2"]
        p |= rating.from_inlet_line(x["f_r_tau_alpha"], x["f_r_u_loss"], test_rate_w_m2k, rate_w_m2k)
    p[peak] = p.pop("eta0")
    return p


def rating_requirements(collector: Collector) -> tuple[str, ...]:
    if not (collector.rating or collector.curve):
        return ("ambient", "outlet", "a1")
    return ("ambient", "outlet", "wind") if collector.has_terms(WIND_KEYS) else ("ambient", "outlet")


def rating_warnings(collector: Collector, x: Inputs) -> list[Message]:
    sheet = collector.rating
    return [*rating_queries(sheet, collector.glazed), *_far_flow(collector, sheet, x)] if sheet else []


def _far_flow(collector: Collector, sheet: RatingSection, x: Inputs) -> list[Message]:
    """Warn if the flow in use is far from that of the rating's test."""
    flows_kg_s = np.atleast_1d(x["flow"])
    # In a test, a trickle is a stopped pump. One number is a flow that the user has chosen.
    running_kg_s = flows_kg_s[flows_kg_s >= collector.bench.least_flow_kg_s] if np.ndim(x["flow"]) else flows_kg_s
    if not running_kg_s.any():
        return []
    flow, stated = float(np.median(running_kg_s)) / collector.area_m2, sheet.test_flow_kg_s_m2
    tested = stated.value if stated else USUAL_TEST_FLOW[collector.glazed]
    if max(flow / tested, tested / flow) <= (_FAR_FROM_STATED if stated else _FAR_FROM_USUAL):
        return []
    return [
        warn(
            "flow_far_from_rating",
            "The flow is {flow:.2g} kg/(s m²), far from the {tested:g} {origin}: it is {share:.0f} % of that. {effect}",
            share=100 * flow / tested,
            flow=flow,
            tested=tested,
            origin=say("of the rating's test")
            if stated
            else say("of a usual test ({KEY:test_flow_kg_s_m2} is not given)"),
            effect=(
                say("F_R is converted for it, but the heat transfer inside the tubes changes too.")
                if sheet.form == "f_r_u_loss"
                else say("The rating may be a few percent off at this flow.")
            ),
        )
    ]


def curve_warnings(collector: Collector, x: Inputs) -> list[Message]:
    curve = collector.curve
    assert curve is not None
    warnings = curve.warnings_of_the_test
    if curve.area_m2 and abs(collector.area_m2 / curve.area_m2 - 1) > 0.01:
        warnings.append(
            warn(
                "curve_area_differs",
                "The curve was measured on {tested:g} m². The yield is for {area:g} m² of it.",
                tested=curve.area_m2,
                area=collector.area_m2,
            )
        )
    if min(curve.values["a1"], curve.values["a2"]) < 0:
        warnings.append(
            warn(
                "curve_loss_negative",
                "The curve has a negative loss coefficient, and means little outside its tested range.",
            )
        )
    return warnings


def rating_assumptions(collector: Collector, available: Container[str]) -> list[str]:
    """Say what `rated_power` takes for granted."""
    notes = conversion_assumptions(collector)
    if collector.rating and not collector.rating.eta0_b:
        notes.append(say("The rating's eta0 is taken as measured under 15 % diffuse light."))
    notes += longwave_assumptions(available) if collector.has_terms(LONGWAVE_KEYS) else []
    notes += [*borrowed_modifiers(collector), *(each.note for each in collector.assumed_modifiers())]
    return notes + split_assumptions(available)


def borrowed_modifiers(collector: Collector) -> list[str]:
    """Say which incidence modifiers come from another description of the collector than the equation does."""
    own, modifier = "curve" if collector.curve else "rating", collector.modifier
    notes = [modifier.note] if modifier and modifier.origin != own else []
    if collector.kd_input and not collector.has_terms(("kd",)):
        notes.append(say("The modifier for diffuse light is the bench file's {key}.", key=collector.kd_input))
    return notes


def conversion_assumptions(collector: Collector) -> list[str]:
    """Say what is taken for granted in bringing a rating to the 2017 form. A curve has that form already."""
    if (sheet := collector.rating) is None:
        return []
    optional = {"a1": ("a2",), "c1": ("c2",), "b1": ("b2", "bu", "eps_over_alpha"), "f_r_u_loss": ()}[sheet.form]
    notes = [
        say("The rating gives no {key}, which is taken as zero.", key=k) for k in optional if not getattr(sheet, k)
    ]
    if sheet.form in ("c1", "b1"):
        notes.append(say("The rating is converted from the form of ISO 9806:2013 to that of 2017."))
    if sheet.form == "f_r_u_loss":
        notes.append(
            say(
                "F_R(τα) and F_R·U_L are converted from their test's flow, taken as water, to the flow in use "
                "(Duffie and Beckman, chapter 6)."
            )
        )
    if sheet.longitudinal_modifier:
        notes.append(say("The longitudinal plane of the incidence modifier is taken to run up the slope."))
    return notes
