"""Runs a data sheet's collector equation on a test's readings, whichever form the sheet is typed in."""

import numpy as np

from analysis.measurement.heat_balance import excess_k, mass_flow_kg_s
from analysis.measurement.longwave import net_longwave_w_m2
from analysis.measurement.sunlight import beam_and_diffuse_w_m2, sun_incidence_deg
from analysis.uncertainty.measurement_function import Inputs
from daq.bench import Bench
from daq.bench.rating import LONGWAVE_KEYS, TEST_WATER_J_KGK, WIND_KEYS, RatingSection, rating_queries
from daq.common.sentences import say
from model import rating, rating_forms, sky
from model.base import Values

# The flow of a test that states none, in kg/(s m²), by whether the collector is glazed.
_USUAL_TEST_FLOW = {True: 0.02, False: 0.04}
_FAR_FROM_STATED, _FAR_FROM_USUAL = 1.5, 3.0  # factors


def rated_power(bench: Bench, x: Inputs) -> dict[str, Values]:
    """The data sheet's steady power at the measured mean fluid temperature. Its a5 acts through `stored_heat`."""
    sheet = _sheet(bench)
    conditions = rating.Conditions(
        *beam_and_diffuse_w_m2(x),
        excess_k(x),
        x["wind"] if sheet.has_any(WIND_KEYS) else rating.REFERENCE_WIND_M_S,
        net_longwave_w_m2(x) if sheet.has_any(LONGWAVE_KEYS) else 0.0,
    )
    kb = rated_modifier(bench, x, sun_incidence_deg(x))
    # A collector with its pump off delivers nothing, whatever the equation says.
    return {"useful_w_m2": np.multiply(rating.power_w_m2(rated_parameters(bench, x), kb, conditions), x["flowing"])}


def rated_parameters(bench: Bench, x: Inputs) -> dict[str, Values]:
    """eta0_b, kd, a1 to a4, a6 and a7, in the 2017 form. F_R is converted for the flow in `x`, if it has one."""
    sheet, peak = _sheet(bench), "eta0_b" if _sheet(bench).eta0_b else "eta0"

    def typed(key: str) -> Values:
        return x[key] if getattr(sheet, key) else 0.0

    p = {f"a{n}": typed(f"a{n}") for n in (1, 2, 3, 4, 6, 7)} | {"eta0": typed(peak)}
    if sheet.form == "c1":
        p |= {f"a{n}": typed(f"c{n}") for n in (2, 3, 4, 6)}
        p |= rating_forms.from_2013_dynamic(*map(typed, (peak, "c1", "c3", "c6")))
    elif sheet.form == "b1":
        p |= rating_forms.from_2013_unglazed(*map(typed, ("eta0", "bu", "b1", "b2", "eps_over_alpha")))
    elif sheet.form == "f_r_u_loss":
        rate_w_m2k = test_rate_w_m2k = TEST_WATER_J_KGK * x["test_flow_kg_s_m2"]
        if "flow" in x:
            rate_w_m2k = mass_flow_kg_s(bench, x) * bench.liquid.heat_capacity_j_kgk(x["inlet"]) / x["area_m2"]
        p |= rating_forms.from_inlet_line(x["f_r_tau_alpha"], x["f_r_u_loss"], test_rate_w_m2k, rate_w_m2k)
    eta0, kd = p.pop("eta0"), x["kd"] if sheet.kd else x["rating_kd"]
    return {"eta0_b": eta0 if sheet.eta0_b else rating.beam_efficiency(eta0, kd), "kd": kd, **p}


def rated_modifier(bench: Bench, x: Inputs, angle_deg: Values) -> Values:
    """K_b, from the data sheet's table or its b0, or else that of a typical cover."""
    sheet = bench.collector.rating
    if not (sheet and sheet.incidence_deg):
        return rating.b0_modifier(angle_deg, x["b0"] if "b0" in x else x["rating_b0"])
    table = sheet.modifier_table
    if sheet.longitudinal_modifier and "sun_zenith_deg" in x:
        angles = ("tilt_deg", "azimuth_deg", "sun_zenith_deg", "sun_azimuth_deg")
        return rating.biaxial_modifier(angle_deg, sky.bearing_in_plane_deg(*(x[name] for name in angles)), *table)
    return rating.mean_modifier(angle_deg, *table)


def rating_requirements(bench: Bench) -> tuple[str, ...]:
    sheet = bench.collector.rating
    return ("ambient", "outlet", *(("a1",) if sheet is None else ("wind",) * sheet.has_any(WIND_KEYS)))


def rating_warnings(bench: Bench, x: Inputs) -> list[str]:
    return [*rating_queries(_sheet(bench), bench.collector.glazed), *_far_flow(bench, x)]


def _far_flow(bench: Bench, x: Inputs) -> list[str]:
    """Whether the flow in use is far from that of the rating's test."""
    sheet, flows_kg_s = _sheet(bench), np.atleast_1d(x["flow"])
    running_kg_s = flows_kg_s[flows_kg_s >= bench.least_flow_kg_s]
    if not running_kg_s.size:
        return []
    flow, stated = float(np.median(running_kg_s)) / bench.collector.area_m2.value, sheet.test_flow_kg_s_m2
    tested = stated.value if stated else _USUAL_TEST_FLOW[bench.collector.glazed]
    if max(flow / tested, tested / flow) <= (_FAR_FROM_STATED if stated else _FAR_FROM_USUAL):
        return []
    return [
        say(
            "The flow is {flow:.2g} kg/(s m²), far from the {tested:g} {origin}. {effect}",
            flow=flow,
            tested=tested,
            origin=say("of the rating's test") if stated else say("of a usual test (test_flow_kg_s_m2 is not given)"),
            effect=say("F_R is converted for it, but the heat transfer inside the tubes changes too.")
            if sheet.form == "f_r_u_loss"
            else say("The rating may be a few percent off at this flow."),
        )
    ]


def _sheet(bench: Bench) -> RatingSection:
    assert bench.collector.rating is not None, "`missing_inputs` is checked first"
    return bench.collector.rating
