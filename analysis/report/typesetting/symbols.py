"""The symbols that a report prints for the parameters of a curve."""

SYMBOLS = {
    "eta0": "η_0",
    "eta0_b": "η_0,b",
    "b0": "b_0",
    "kd": "K_d",
    **{f"a{number}": f"a_{number}" for number in range(1, 9)},
    "f_r_tau_alpha": "F_R(τα)",
    "f_r_u_loss": "F_R U_L",
}
