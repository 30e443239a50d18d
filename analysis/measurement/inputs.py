"""Collects the inputs of the measurement function, and their sources of uncertainty."""

import math
from dataclasses import replace

import numpy as np

from analysis.selection.samples import SampleScreening
from analysis.uncertainty.gum import Source
from daq.bench import Bench, ErrorTerm, Number, Role
from daq.bench.correction import Correction
from daq.bench.roles import ROLES, is_temperature
from daq.bench.uncertain_numbers import error_terms
from daq.common.units import pretty, split_key
from daq.data.converted import ConvertedData
from daq.data.recording import elapsed_s
from daq.sensors.default_uncertainty import channel_errors
from daq.sensors.signals import measures_volume
from daq.translation.sentences import joined, say
from model.base import Array, Mask, Values


class InputSet:
    """Values by name: a channel's role, or a key of the bench file. It starts with the bench's numbers."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench
        self.values: dict[str, Values] = {}
        self.notes: list[str] = []
        self._sheets: dict[str, list[str]] = {}
        self.warnings: list[str] = []
        self._sources: dict[object, Source] = {}
        self._keys: dict[str, str] = {}  # the bench file's word for each of its numbers
        collector = bench.collector
        for section in (collector, collector.construction or (), collector.rating or ()):
            for key, number in section:
                if isinstance(number, Number):
                    self.add_number(key, key, number)
        for key in ("elevation_m", "sky_below_air_k", "ground_reflectance"):
            if number := getattr(bench.site, key):
                self.add_number(key, key, number)
        for name, words, entries in (
            ("density", say("the fluid's density"), bench.fluid.density_uncertainty),
            ("heat_capacity", say("the fluid's heat capacity"), bench.fluid.heat_capacity_uncertainty),
        ):
            self.values[f"{name}_factor"], self._keys[f"{name}_factor"] = 1.0, words
            for term in error_terms(entries):
                self._add_term(f"{name}_factor", words, term, 1.0, "")

    @property
    def sources(self) -> list[Source]:
        return list(self._sources.values())

    @property
    def assumptions(self) -> list[str]:
        return [
            *(
                say("For {names}, {sheet}.", names=", ".join(names), sheet=sheet)
                for sheet, names in self._sheets.items()
            ),
            *self.notes,
        ]

    def exact(self, names: set[str]) -> list[str]:
        """Those of the bench file's numbers, among `names`, that have no uncertainty."""
        uncertain = {name for source in self.sources for name in source.shifts}
        return [key for name, key in self._keys.items() if name in names and name not in uncertain]

    def add_number(self, name: str, key: str, number: Number) -> None:
        self.values[name], self._keys[name] = number.value, key
        if term := number.error_term():
            self._add_term(name, key, term, number.value, split_key(key)[1])

    def add_channels(self, role: Role, readings: dict[str, Array]) -> None:
        """The mean of the role's channels, each with its own errors."""
        self.values[role] = np.mean(list(readings.values()), axis=0)
        unit = "K" if is_temperature(role) else pretty(ROLES[role].unit)
        for name, values in readings.items():
            errors = channel_errors(self.bench, name)
            if errors.assumption:
                self._sheets.setdefault(errors.assumption, []).append(name)
            self.warnings += [errors.warning] if errors.warning else []
            for term in errors.terms:
                self._add_term(role, self.subject(name), term, values, unit, 1 / len(readings))
            if correction := self.bench.channels[name].correction:
                self._add_correction(name, correction, values, unit, 1 / len(readings))

    def settle_wind(self) -> None:
        """Once the channels are in: with none for the wind, take the site's."""
        if "wind" in self.values:
            # An anemometer's offset can carry a calm below zero.
            self.values["wind"] = np.maximum(self.values["wind"], 0)
        elif wind := self.bench.site.wind_m_s:
            self.add_number("wind", "wind_m_s", wind)
            self.notes.append(say("The wind is the bench file's {wind:g} m/s throughout.", wind=wind.value))

    def face_the_sun(self) -> None:
        """Set a steady state at normal incidence, for inputs that were not recorded against time."""
        collector = self.bench.collector
        self.values |= {"sun_zenith_deg": collector.tilt_deg.value, "sun_azimuth_deg": collector.azimuth_deg.value}
        self.values |= {"warming_k_s": 0.0, "flowing": 1.0}

    def add_source(self, source: Source) -> None:
        self._sources[len(self._sources)] = source

    def subject(self, name: str) -> str:
        """How a budget names a channel."""
        channel = self.bench.channels[name]
        sensor = ROLES[channel.role].sensor_title or ROLES[channel.role].title
        if is_temperature(channel.role):
            kind = say("thermocouple") if channel.sensor == "thermocouple" else say("thermometer")
            sensor = say("{place} {sensor}", place=sensor, sensor=kind)
        return joined(" ", (sensor, f"({name})"))

    def _add_correction(self, name: str, correction: Correction, values: Array, unit: str, weight: float) -> None:
        role = self.bench.channels[name].role
        if correction.outside(values).any():
            self.warnings.append(
                say(
                    "{name} reads from {low:.4g} to {high:.4g} {unit}, beyond its correction of {date}, which holds "
                    "from {first:g} to {last:g}. Calibrate it over the range that it is used in.",
                    name=name,
                    low=np.nanmin(values),
                    high=np.nanmax(values),
                    unit=pretty(ROLES[role].unit),
                    date=str(correction.date),
                    first=correction.range[0],
                    last=correction.range[1],
                )
            )
        shifts = correction.components(values)
        if size := float(np.nanmean(np.linalg.norm(shifts, axis=0))):
            dof = correction.dof or math.inf
            self.add_source(Source(self.subject(name), correction.source, {role: weight * shifts}, size, unit, dof=dof))

    def _add_term(
        self, name: str, subject: str, term: ErrorTerm, reading: Values, unit: str, weight: float = 1.0
    ) -> None:
        size = np.atleast_2d(term.standard(reading))
        known = self._sources.get(term.shared) if term.shared else None
        if known:
            shifts = {**known.shifts, name: known.shifts.get(name, 0.0) + weight * size}
            label = say("shared: {label}", label=term.shared)
            self._sources[term.shared] = replace(known, subject=label, shifts=shifts, dof=min(known.dof, term.dof))
        elif standard := float(np.nanmean(np.abs(size))):
            self._sources[term.shared or len(self._sources)] = Source(
                subject,
                term.source,
                {name: weight * size},
                standard,
                unit,
                "B",
                term.distribution,
                term.dof,
                term.origin,
            )


def inputs_of_samples(converted: ConvertedData, screening: SampleScreening, used: Mask) -> InputSet:
    bench = converted.bench
    inputs = InputSet(bench)
    for role, names in screening.channels.items():
        readings = {name: converted.values[name][used] for name in names}
        if np.isfinite(screening.means[role][used]).any():
            inputs.add_channels(role, readings)
    inputs.settle_wind()
    if converted.volume_flows_m3_s or any(map(measures_volume, bench.with_role("flow").values())):
        inputs.values["meter_density"] = converted.meter_density_kg_m3()[used]
    usable = screening.usable
    fluid_c = (screening.means["inlet"] + screening.means["outlet"])[usable] / 2
    zenith_deg, azimuth_deg = bench.sun_deg(converted.times[used])
    inputs.values |= {
        "warming_k_s": np.gradient(fluid_c, elapsed_s(converted.times[usable]))[used[usable]],
        "flowing": np.greater_equal(inputs.values["flow"], bench.least_flow_kg_s) * 1.0,
        "sun_zenith_deg": zenith_deg,
        "sun_azimuth_deg": azimuth_deg,
    }
    return inputs
