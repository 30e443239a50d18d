"""Averages groups of a file's samples into test points."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.collector_models.declarations import runnable_models
from analysis.collector_models.stored_heat import predict_samples
from analysis.curve.points import CHANNEL, STEADY, prediction_column, processing_column
from analysis.measurement.heat_balance import excess_k, heat_balance
from analysis.measurement.inputs import counting_uncertainty, inputs_of_samples
from analysis.measurement.processing_errors import processing_of
from analysis.measurement.sunlight import diffuse_share, sun_incidence_deg
from analysis.selection.samples import SampleScreening
from analysis.uncertainty.linearisation import samples_of
from analysis.uncertainty.measurement_function import Inputs
from analysis.uncertainty.type_a import uncertainty_of_mean
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from model import sky
from model.base import Array, Mask, Values


@dataclass(frozen=True)
class FileSamples:
    """The samples of one file. Their inputs are built once, for all that are usable."""

    collector: Collector
    converted: ConvertedData
    screening: SampleScreening

    @cached_property
    def usable_inputs(self) -> Inputs:
        return inputs_of_samples(self.converted, self.screening, self.screening.usable, self.collector).values

    def inputs(self, used: Mask) -> Inputs:
        """The inputs of some of the usable samples."""
        return samples_of(self.usable_inputs, used[self.screening.usable])

    @property
    def equation_roles(self) -> list[str]:
        """The measured roles that the collector equation reads, beside the heat balance's."""
        roles, means = ["ambient", "beam", "diffuse"], self.screening.means
        if not self.collector.glazed:
            roles += ["wind", "longwave" if "longwave" in means else "humidity"]
        return [role for role in roles if role in means]


def sample_rows(samples: FileSamples, used: Mask) -> pd.DataFrame:
    """A row for each of these samples, as `points.from_means` takes them."""
    converted, screening, x = samples.converted, samples.screening, samples.inputs(used)
    usable, names = screening.usable, list(chain(*screening.channels.values()))
    columns = {CHANNEL + name: converted.values[name][used] for name in names}
    for name in names:
        columns |= {processing_column(name, key): each for key, each in processing_of(converted, name, used).items()}
    others = ("meter_density", "sun_zenith_deg", "sun_azimuth_deg", "seconds")
    columns |= {name: np.asarray(x[name]) for name in others if name in x}
    fluid_c = (screening.means["inlet"] + screening.means["outlet"])[usable] / 2
    warming_k_s = np.gradient(fluid_c, elapsed_s(converted.times[usable])) if fluid_c.size > 1 else np.zeros(1)
    return pd.DataFrame(columns).assign(warming_k_s=warming_k_s[used[usable]], diffuse_share=_diffuse_share(x))


def _diffuse_share(x: Inputs) -> Values:
    """The diffuse share, from the channels that have readings in these samples, or else estimated.

    The estimate looks at each sample's neighbours. It is made from these samples alone, so that one which was left out
    has no part in the fit.
    """
    unread = [role for role in ("beam", "diffuse") if not np.isfinite(x.get(role, np.nan)).any()]
    if len(unread) == 2:
        return sky.estimated_diffuse_share(x["irradiance"], sun_incidence_deg(x), x["seconds"])
    return diffuse_share({name: values for name, values in x.items() if name not in unread})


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
