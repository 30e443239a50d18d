"""Collects the inputs of the measurement function, and their sources of uncertainty."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analysis.collector.assumed_numbers import LONGWAVE_ERROR
from analysis.collector.collector import Collector
from analysis.collector.measured_curve import EXTRAPOLATION, EXTRAPOLATION_SOURCE
from analysis.measurement.drift import varying_share
from analysis.measurement.lamps import DIFFUSE_U, UNDER_LAMPS, lamp_errors
from analysis.measurement.processing_errors import processing_of, processing_sources, typical_transposition
from analysis.measurement.sunlight import sun_incidence_deg
from analysis.selection.samples import SampleScreening
from analysis.uncertainty.linearisation import Source, Subject
from daq.bench import ErrorTerm, Number, Role
from daq.bench.correction import Correction
from daq.bench.fitted_data import FittedData
from daq.bench.light import LightSection
from daq.bench.roles import ROLES, is_temperature
from daq.bench.uncertain_numbers import DIVISORS, error_terms
from daq.common.arrays import covariance_root, rows_of
from daq.common.messages import Message, warn
from daq.common.sentences import joined, say
from daq.common.units import pretty, split_key
from daq.data.converted import AS_MEASURED, SLOPE, ConvertedData
from daq.data.recording import elapsed_s
from daq.sensors.default_uncertainty import channel_errors
from daq.sensors.signals import measures_volume
from model import sky
from model.base import Array, Mask, Values
from model.rating import BLUE_SKY_DIFFUSE_SHARE

DIFFUSE_SHARE, STARTING_STATE = say("the diffuse share of the sunlight"), say("the collector's starting state")
PULSES = say("whole pulses")
_WEATHER = ("wind", "sky_below_air_k", LONGWAVE_ERROR)  # as numbers that stand for a whole test
_OWNERS = dict.fromkeys((*_WEATHER, "elevation_m", "ground_reflectance"), "site")
_OWNERS |= dict.fromkeys(("density_factor", "heat_capacity_factor"), "fluid")
_MIXTURE_SHARE, _USUAL_C = 0.2, 40.0  # The share is our own allowance.


class InputSet:
    """Values by name: a channel's role, or a key of the bench file. It starts with the collector's numbers."""

    def __init__(self, collector: Collector, outdoor_c: Values = math.nan) -> None:
        """Gather the collector's numbers.

        `outdoor_c` is the air during the test, on which a logger's accuracy depends.
        """
        self.collector, self.bench = collector, collector.bench
        air_c = np.extract(np.isfinite(outdoor_c), outdoor_c)
        # Percentiles, so that one wild reading does not decide.
        self._outdoor_c = np.percentile(air_c, [1, 99]).tolist() if air_c.size else []
        self.values: dict[str, Values] = {}
        self.notes: list[str] = []
        self._sheets: dict[str, list[str]] = {}
        self.warnings: list[Message] = []
        self._sources: dict[object, Source] = {}  # A shared error has its label as the key.
        self._keys: dict[str, str] = {}  # the bench file's word for each of its numbers
        for key, number in collector.stated_numbers():
            self.add_number(key, key, number)
        for fit in collector.section.fitted_to:
            self._correlate(fit)
        if curve := collector.curve:
            self.values |= curve.values | {"area_m2": collector.area_m2, EXTRAPOLATION: 0.0}
            self.add_source(EXTRAPOLATION_SOURCE)
            self.add_source(curve.source())
        for assumed in collector.assumed_numbers():
            self.values[assumed.name] = assumed.value
            for term in assumed.terms:
                self._add_term(assumed.name, assumed.subject, term, assumed.value, split_key(assumed.name)[1])
        for key in ("elevation_m", "sky_below_air_k", "ground_reflectance"):
            if number := getattr(self.bench.site, key):
                self.add_number(key, key, number)
        for name, words, entries in (
            ("density", say("the fluid's density"), self.bench.fluid.density_uncertainty),
            ("heat_capacity", say("the fluid's heat capacity"), self.bench.fluid.heat_capacity_uncertainty),
        ):
            self.values[f"{name}_factor"], self._keys[f"{name}_factor"] = 1.0, words
            for term in error_terms(entries):
                self._add_term(f"{name}_factor", words, term, 1.0, "")
        if self.bench.fluid.particles_volume_pct and not self.bench.fluid.uncertainties:
            self._allow_for_the_mixture()

    def _correlate(self, fit: FittedData) -> None:
        """Give one error to numbers that were fitted together, while none of them has been changed."""
        own = {
            key: each
            for key, each in self._sources.items()
            if len(each.shifts) == 1 and set(each.shifts) <= set(fit.values)
        }
        by_name = {name: source for source in own.values() for name in source.shifts}
        if not (fit.correlation and all(name in by_name and self.values[name] == v for name, v in fit.values.items())):
            return
        root = covariance_root(fit.correlation)
        shifts = {name: by_name[name].standard * row[:, None] for name, row in zip(fit.values, root, strict=True)}
        self._sources = {key: source for key, source in self._sources.items() if key not in own}
        self.add_source(replace(next(iter(own.values())), subject=say("the fitted numbers"), shifts=shifts))

    def _allow_for_the_mixture(self) -> None:
        """Particles settle, and the mixing rules are rough. That moves the density and cp in opposite ways."""
        stated, more = self.bench.liquid, self.bench.fluid.properties(1 + _MIXTURE_SHARE)
        shifts = {
            "density_factor": np.atleast_2d(more.density_kg_m3(_USUAL_C) / stated.density_kg_m3(_USUAL_C) - 1),
            "heat_capacity_factor": np.atleast_2d(
                more.heat_capacity_j_kgk(_USUAL_C) / stated.heat_capacity_j_kgk(_USUAL_C) - 1
            ),
        }
        subject, name = say("the share of particles"), say("settling, and the mixing rules")
        self.add_source(
            Source(subject, name, shifts, 100 * _MIXTURE_SHARE, "%", origin="assumed", key=("fluid", "particles"))
        )
        self.notes.append(
            say(
                "The nanofluid's properties come from mixing rules. The effect of its particles is given a standard "
                "uncertainty of {share:g} %.",
                share=100 * _MIXTURE_SHARE,
            )
        )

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
        """List the bench file's numbers, among `names`, that have no uncertainty."""
        uncertain = {name for source in self.sources for name in source.shifts}
        return [key for name, key in self._keys.items() if name in names and name not in uncertain]

    def add_number(self, name: str, key: str, number: Number) -> None:
        self.values[name], self._keys[name] = number.value, key
        if term := number.error_term():
            self._add_term(name, key, term, number.value, split_key(key)[1])

    def add_channels(
        self,
        role: Role,
        readings: dict[str, Array],
        processing: Mapping[str, dict[str, Array]] | None = None,
        shares: Array | None = None,
    ) -> None:
        """The mean of the role's channels, each with its own errors.

        `processing` is each one's `processing_of`. `shares` are their weights in the mean, if those are not equal.
        """
        columns = list(readings.values())
        self.values[role] = np.average(columns, axis=0, weights=shares) if len(columns) > 1 else columns[0]
        unit = "K" if is_temperature(role) else pretty(ROLES[role].unit)
        for index, (name, values) in enumerate(readings.items()):
            share = 1 / len(readings) if shares is None else shares[index]
            errors = channel_errors(self.bench, name, self._outdoor_c)
            if errors.assumption:
                self._sheets.setdefault(errors.assumption, []).append(name)
            self.warnings += [errors.warning] if errors.warning else []
            if not errors.terms:
                self._keys[role] = self.subject(name)
            channel, own = self.bench.channels[name], (processing or {}).get(name, {})
            own = own or (typical_transposition(values) if channel.horizontal else {})
            # A horizontal sensor's errors are those of its own reading, and are transposed with it.
            measured, weight = own.get(AS_MEASURED, values), own.get(SLOPE, 1.0) * share
            for term in errors.terms:
                self._add_term(role, self.subject(name), term, measured, unit, weight, channel=name)
            if channel.correction:
                self._add_correction(name, channel.correction, measured, unit, weight)
            for source in processing_sources(name, role, own, unit, share):
                self.add_source(source)

    def settle_wind(self) -> None:
        """Once the channels are in: with none for the wind, take the site's."""
        if "wind" in self.values:
            # An anemometer's offset can carry a calm below zero.
            self.values["wind"] = np.maximum(self.values["wind"], 0)
        elif wind := self.bench.site.wind_m_s:
            self.add_number("wind", "wind_m_s", wind)
            self.notes.append(say("The wind is the bench file's {wind:g} m/s throughout.", wind=wind.value))

    def face_the_sun(self) -> None:
        """Set a steady state, for inputs that were not recorded against time. Only lamps can be off the normal."""
        mount = self.collector.section
        zenith_deg = mount.tilt_deg.value - self.bench.light.angle_deg
        self.values |= {"sun_zenith_deg": zenith_deg, "sun_azimuth_deg": mount.azimuth_deg.value, "flowing": 1.0}

    def place_the_sun(self, zenith_deg: Array, azimuth_deg: Array) -> None:
        """Set the sun's position at each sample. A mount that tracks turns with it."""
        self.values |= {"sun_zenith_deg": zenith_deg, "sun_azimuth_deg": azimuth_deg}
        self.values["tilt_deg"], self.values["azimuth_deg"] = self.collector.section.orientation_deg(
            zenith_deg, azimuth_deg
        )

    def settle_light(self, share: Values = BLUE_SKY_DIFFUSE_SHARE) -> None:
        """Once the channels are in: add what lamps add, or else take this estimate of the sunlight's diffuse share.

        A beam or a diffuse channel takes the estimate's place.
        """
        is_split = "beam" in self.values or "diffuse" in self.values
        if self.bench.lamps:
            self._add_lamps(self.bench.lamps, is_split)
        if is_split or self.bench.lamps:
            return
        self.values["diffuse_share"], shift = share, np.atleast_2d(sky.diffuse_share_uncertainty(share))
        name, size = say("estimate, with no diffuse sensor"), float(np.nanmean(shift))
        source = Source(DIFFUSE_SHARE, name, {"diffuse_share": shift}, size, origin="assumed")
        # Two days of equal brightness get the same estimate, and much of the same error.
        self.add_source(replace(source, key=("plane", "diffuse_share"), varies=0.5))

    def _add_lamps(self, lamps: LightSection, is_split: bool) -> None:
        """The room takes the place of the sky."""
        self.values |= {UNDER_LAMPS: 1.0, "sky_below_air_k": 0.0}
        self._keys.pop("sky_below_air_k", None)
        self._sources = {key: each for key, each in self._sources.items() if set(each.shifts) != {"sky_below_air_k"}}
        for error in lamp_errors(self.collector, lamps, self.values) if "irradiance" in self.values else ():
            self.notes.append(error.note)
            if error.source.standard:
                self.add_source(error.source)
        if lamps.incidence_deg and (term := lamps.incidence_deg.error_term()):
            self._add_term("sun_zenith_deg", "incidence_deg", term, lamps.angle_deg, "°")
        if not is_split:
            self.values["diffuse_share"] = lamps.diffuse_share
            assumed = ErrorTerm(say("typical value"), "normal", "assumed", 100 * DIFFUSE_U)
            if term := lamps.diffuse_pct.error_term() if lamps.diffuse_pct else assumed:
                self._add_term("diffuse_share", "diffuse_pct", term, 100 * lamps.diffuse_share, "%", weight=0.01)

    def allow_for_the_start(self) -> None:
        """Add the error of not knowing the collector's heat where the samples start, or after a break."""
        self.values["starting_state"] = 0.0
        name = say("not known at the start of the data, or after a gap or a stop")
        self.add_source(Source(STARTING_STATE, name, {"starting_state": np.ones((1, 1))}, 1.0, origin="data"))

    def add_source(self, source: Source) -> None:
        self._sources[object()] = source

    def subject(self, name: str) -> str:
        """How a budget names a channel."""
        channel = self.bench.channels[name]
        sensor = ROLES[channel.role].sensor_title or ROLES[channel.role].title
        if is_temperature(channel.role):
            kind = say("thermocouple") if channel.sensor == "thermocouple" else say("thermometer")
            sensor = say("{place} {sensor}", place=sensor, sensor=kind)
        subject = joined(" ", (sensor, f"({name})"))
        # A channel that is named after its role, as in "flowmeter (flow)", needs no name in a report.
        return Subject.of(subject, in_report=sensor) if name in ROLES else subject

    def _add_correction(self, name: str, correction: Correction, values: Array, unit: str, weight: Values) -> None:
        role = self.bench.channels[name].role
        if correction.outside(values).any():
            self.warnings.append(
                warn(
                    "correction_extrapolated",
                    "{channel} reads from {low:.4g} to {high:.4g} {unit}, beyond its correction of {date}, which "
                    "holds from {first:g} to {last:g}.",
                    "Calibrate it over the range that it is used in.",
                    channel=name,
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
            source = Source(self.subject(name), correction.source, {role: weight * shifts}, size, unit, dof=dof)
            self.add_source(replace(source, key=("channel", name, correction.source, str(correction.date))))

    def _add_term(
        self,
        name: str,
        subject: str,
        term: ErrorTerm,
        reading: Values,
        unit: str,
        weight: Values = 1.0,
        channel: str = "",
    ) -> None:
        size = np.atleast_2d(term.standard(reading))
        if not np.ptp(size):
            size = size[:, :1].copy()  # one number for a year's samples
        known = self._sources.get(term.shared) if term.shared else None
        if known:
            shifts = {**known.shifts, name: known.shifts.get(name, 0.0) + weight * size}
            label = Subject.of(
                say("shared: {label}", label=term.shared), say("shared error ({label})", label=term.shared)
            )
            self._sources[term.shared] = replace(known, subject=label, shifts=shifts, dof=min(known.dof, term.dof))
        elif standard := float(np.nanmean(np.abs(size))):
            owner = "channel" if channel else _OWNERS.get(name, "collector")
            self._sources[term.shared or object()] = Source(
                subject,
                term.source,
                {name: weight * size},
                standard,
                unit,
                "B",
                term.distribution,
                term.dof,
                term.origin,
                key=("label", term.shared) if term.shared else (owner, channel or name, term.source),
                varies=varying_share(term, self.bench, channel) if channel else float(name in _WEATHER),
            )


def inputs_of_samples(
    converted: ConvertedData, screening: SampleScreening, used: Mask, collector: Collector
) -> InputSet:
    bench, rows = converted.bench, rows_of(used)
    inputs = InputSet(collector, screening.means["ambient"][rows] if "ambient" in screening.means else math.nan)
    for role, names in screening.channels.items():
        readings = {name: converted.values[name][rows] for name in names}
        if np.isfinite(screening.means[role][used]).any():
            inputs.add_channels(role, readings, {name: processing_of(converted, name, used) for name in names})
    inputs.settle_wind()
    if converted.volume_flows_m3_s or any(map(measures_volume, bench.with_role("flow").values())):
        inputs.values["meter_density"] = converted.meter_density_kg_m3(rows)
    inputs.values |= {
        "seconds": elapsed_s(converted.times[used], converted.times[0]),
        "interval_s": converted.interval_s,
        "flowing": np.greater_equal(inputs.values["flow"], bench.least_flow_kg_s) * 1.0,
    }
    inputs.place_the_sun(*bench.sun_deg(converted.middle_times[used]))
    x = inputs.values
    if bench.lamps or {"beam", "diffuse"} & x.keys():
        inputs.settle_light()
    else:
        inputs.settle_light(sky.estimated_diffuse_share(x["irradiance"], sun_incidence_deg(x), x["seconds"]))
    inputs.allow_for_the_start()
    meters = screening.channels["flow"]
    for name in meters:
        if share := counting_uncertainty(converted, name, used):
            shifts = {"flow": share / len(meters) * converted.values[name][None, used]}
            source = Source(inputs.subject(name), PULSES, shifts, 100 * share, "%", "B", "triangular", origin="data")
            inputs.add_source(source)
    return inputs


def counting_uncertainty(converted: ConvertedData, name: str, used: Mask | np.ndarray) -> float:
    """The relative standard uncertainty of the volume that a totalizer counts over some samples.

    Up to a whole pulse is missed at each end. It is zero for any other meter.
    """
    channel = converted.bench.channels[name]
    if channel.sensor != "totalizer" or not channel.pulses_per_litre or name not in converted.volume_flows_m3_s:
        return 0.0
    litres = 1e3 * converted.interval_s * np.nansum(converted.volume_flows_m3_s[name][used])
    return 1 / (DIVISORS["triangular"] * max(litres * channel.pulses_per_litre.value, 1))
