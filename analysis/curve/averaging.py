"""Averages groups of a file's samples into test points."""

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.collector_models.declarations import runnable_models
from analysis.collector_models.stored_heat import predict_samples
from analysis.curve.points import STEADY, prediction_column
from analysis.measurement.heat_balance import excess_k, heat_balance
from analysis.measurement.inputs import counting_uncertainty
from analysis.measurement.mean_readings import FileSamples, sample_rows
from analysis.measurement.sunlight import sun_incidence_deg
from analysis.uncertainty.linearisation import samples_of
from analysis.uncertainty.measurement_function import Inputs
from analysis.uncertainty.type_a import uncertainty_of_mean
from model.base import Array, Values


def average(samples: FileSamples, groups: np.ndarray, file: str, steady: bool) -> pd.DataFrame:
    """A row of means for each group, as `points.from_means` takes them."""
    collector, converted, screening = samples.collector, samples.converted, samples.screening
    used = (groups >= 0) & screening.usable
    if not used.any():
        return pd.DataFrame()
    x, labels, times = samples.inputs(used), groups[used], converted.times[used]
    irradiance_w_m2, excess = np.asarray(x["irradiance"]), excess_k(x)
    predicted = samples_of(_predictions(collector, samples.usable_inputs), used[screening.usable])
    table = sample_rows(samples, used).assign(**predicted, incidence_deg=sun_incidence_deg(x))
    grouped = table.groupby(labels)
    rows = grouped.mean()

    def mean(values: Values) -> Array:
        return pd.Series(values).groupby(labels).mean().to_numpy()

    rows["diffuse_share"] = mean(table["diffuse_share"].to_numpy() * irradiance_w_m2) / mean(irradiance_w_m2)
    members = list(grouped.indices.values())
    middles = [member[member.size // 2] for member in members]
    rows = rows.assign(**{name: np.asarray(x[name])[middles] for name in ("sun_zenith_deg", "sun_azimuth_deg")})
    rows = rows.assign(file=file, start=times[[m[0] for m in members]], end=times[[m[-1] for m in members]])
    if steady:
        useful_w_m2 = heat_balance(collector, x)["useful_w_m2"]
        for name, values in (("noise", useful_w_m2), ("reduced_noise", excess)):
            rows[name] = [_noise_of_ratio(np.asarray(values)[m], irradiance_w_m2[m]) for m in members]
        for meter in screening.channels["flow"]:
            shares = np.array([counting_uncertainty(converted, meter, np.flatnonzero(used)[m]) for m in members])
            rows["noise"] = np.hypot(rows["noise"], shares * mean(useful_w_m2) / mean(irradiance_w_m2))
    return rows


def _predictions(collector: Collector, x: Inputs) -> dict[str, Array]:
    """Each model's steady heat and its stored heat, sample by sample as `analyze` has them."""
    columns = {}
    for model in runnable_models(collector, x):
        steady_w_m2, storage = predict_samples(collector, model, x)
        for name, values in {STEADY: steady_w_m2, **storage}.items():
            columns[prediction_column(model.key, name)] = np.where(np.isfinite(steady_w_m2), values, np.nan)
    return columns


def _noise_of_ratio(values: Array, irradiance_w_m2: Array) -> float:
    """The type A uncertainty of Σ values ÷ Σ irradiance."""
    valid = np.isfinite(values)
    if valid.sum() < 2:
        return 0.0
    values, irradiance_w_m2 = values[valid], irradiance_w_m2[valid]
    residuals = values - values.sum() / irradiance_w_m2.sum() * irradiance_w_m2
    return uncertainty_of_mean(residuals / irradiance_w_m2.mean())[0]
