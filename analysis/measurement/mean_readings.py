"""Puts a file's samples in a table whose rows can be averaged, and turns such means into inputs with their errors."""

from dataclasses import dataclass
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from analysis.collector.collector import Collector
from analysis.measurement.inputs import InputSet, inputs_of_samples
from analysis.measurement.lamps import UNDER_LAMPS
from analysis.measurement.processing_errors import processing_of
from analysis.measurement.sunlight import diffuse_share, sun_incidence_deg
from analysis.selection.samples import SampleScreening
from analysis.uncertainty.linearisation import samples_of
from analysis.uncertainty.measurement_function import Inputs
from daq.bench.roles import measured_roles
from daq.data.converted import AS_MEASURED, BETWEEN_READINGS, CLOCK, SLOPE, TRANSPOSITION, ConvertedData
from daq.data.recording import elapsed_s
from model import sky
from model.base import Array, Mask, Values
from model.rating import BLUE_SKY_DIFFUSE_SHARE

CHANNEL = "channel "  # before a channel's name, in a table of means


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
    """A row for each of these samples, as `inputs_of_means` takes them."""
    converted, screening, x = samples.converted, samples.screening, samples.inputs(used)
    usable, names = screening.usable, list(chain(*screening.channels.values()))
    columns = {CHANNEL + name: converted.values[name][used] for name in names}
    for name in names:
        columns |= {_processing_column(name, key): each for key, each in processing_of(converted, name, used).items()}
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
    if len(unread) == 2 and UNDER_LAMPS not in x:
        return sky.estimated_diffuse_share(x["irradiance"], sun_incidence_deg(x), x["seconds"])
    return diffuse_share({name: values for name, values in x.items() if name not in unread})


def _processing_column(name: str, key: str) -> str:
    """Name the column of means that has what the alignment or the transposition of a channel adds."""
    return f"{key} of {name}"


def inputs_of_means(collector: Collector, rows: pd.DataFrame) -> InputSet:
    """The inputs of a table with each channel's mean under CHANNEL and its name, and the other inputs by name."""
    bench = collector.bench
    inputs = InputSet(collector, rows.filter([CHANNEL + name for name in bench.with_role("ambient")]).to_numpy(float))
    for role in measured_roles():
        readings = {n: rows[CHANNEL + n].to_numpy() for n in bench.with_role(role) if CHANNEL + n in rows}
        # A channel that failed in one run is left out of all, where another can stand for it.
        readings = {name: values for name, values in readings.items() if np.isfinite(values).all()} or readings
        if readings:
            inputs.add_channels(role, readings, {name: _processing(rows, name) for name in readings})
        elif role in rows:
            inputs.values[role] = rows[role].to_numpy()
    inputs.settle_wind()
    inputs.face_the_sun()
    if "sun_zenith_deg" in rows:
        inputs.place_the_sun(rows["sun_zenith_deg"].to_numpy(), rows["sun_azimuth_deg"].to_numpy())
        inputs.allow_for_the_start()
    elif "incidence_deg" in rows:  # a table's; the sun is placed that far up from the normal
        inputs.values["sun_zenith_deg"] = collector.section.tilt_deg.value - rows["incidence_deg"].to_numpy()
    inputs.values |= {"meter_density": rows["meter_density"].to_numpy()} if "meter_density" in rows else {}
    inputs.settle_light(rows["diffuse_share"].to_numpy() if "diffuse_share" in rows else BLUE_SKY_DIFFUSE_SHARE)
    return inputs


def _processing(rows: pd.DataFrame, name: str) -> dict[str, Array]:
    columns = {
        key: _processing_column(name, key) for key in (CLOCK, BETWEEN_READINGS, TRANSPOSITION, AS_MEASURED, SLOPE)
    }
    return {key: rows[column].to_numpy() for key, column in columns.items() if column in rows}
