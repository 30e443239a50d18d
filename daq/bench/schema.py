"""The `Bench` class: all sections of the bench file, and what follows from them."""

from datetime import tzinfo
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from pydantic import BeforeValidator, PrivateAttr, model_validator

from daq.bench.alarms import AlarmSection
from daq.bench.between_sections import check_flows, check_light, check_mount, check_owners, check_plan, check_wiring
from daq.bench.channels import Channel
from daq.bench.collector import CollectorSection, NamedCollectorSection
from daq.bench.emulation import EmulationSection
from daq.bench.fluid import FluidSection
from daq.bench.importing import ImportSection
from daq.bench.instrument_types import parse_instrument
from daq.bench.instruments import BathSection, InstrumentSection
from daq.bench.lab import LabSection
from daq.bench.light import LightSection
from daq.bench.plan import PlanSection
from daq.bench.profile import ProfileSection
from daq.bench.roles import Role
from daq.bench.section import Section, described
from daq.bench.site import SiteSection, zone_named
from daq.bench.tank import TankSection
from daq.common.errors import InputError, suggest
from daq.common.sentences import Sentence, either, say
from model import sky
from model.base import Array
from model.fluids import Fluid

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
LEAST_FLOW_KG_S_M2 = 0.001
EXCHANGED_ROLES = ("inlet", "outlet", "flow")  # in a crossover


class Bench(Section):
    """A validated bench file. `text` is the file as written, and `label` says where it came from.

    With several `collectors`, `collector` is the first of them, and `of_collector` gives the bench that each one sees.
    """

    # `model_construct` gives a section's defaults without the time that it takes to build its validator.
    format: Literal[1]
    lab: LabSection = described(
        say("Lab"),
        say("Who made the test, and for whom. The reports print what you give here."),
        default=LabSection.model_construct(),
    )
    site: SiteSection = described(
        say("Site"), say("Where the bench stands. It fixes the sun's position at each reading.")
    )
    collector: CollectorSection = described(say("Collector"), say("The collector under test, and how it is mounted."))
    collectors: dict[str, NamedCollectorSection] = described(
        say("Collectors"),
        say("Several collectors, side by side. The first is the reference of a comparison."),
        default_factory=dict,
    )
    fluid: FluidSection = described(
        say("Fluid"), say("The liquid that runs through the collector."), default=FluidSection.model_construct()
    )
    tank: TankSection | None = described(
        say("Tank"),
        say("The tank that the collector warms. With no flowmeter, the heat is measured there."),
        default=None,
    )
    light: LightSection = described(
        say("Light"), say("Fill this in only for a test under lamps."), default=LightSection.model_construct()
    )
    instruments: dict[str, Annotated[InstrumentSection, BeforeValidator(parse_instrument)]] = described(
        say("Instruments"), say("The loggers, boards, meters and baths that this computer reads."), default_factory=dict
    )
    channels: dict[str, Channel] = described(
        say("Channels"), say("One for each sensor. Channels with the same role are averaged."), default_factory=dict
    )
    profile: ProfileSection = described(
        say("Steadiness"),
        say("The limits that a period must keep to be a point of the curve. An empty limit is the profile's own."),
        default=ProfileSection.model_construct(),
        seldom=True,
    )
    plan: PlanSection | None = described(
        say("Test plan"),
        say("The inlet levels that a planned run goes through, for an efficiency curve."),
        default=None,
        seldom=True,
    )
    alarms: AlarmSection = described(
        say("Alarms"),
        say("When the live view calls the operator."),
        default=AlarmSection.model_construct(),
        seldom=True,
    )
    importing: ImportSection = described(
        say("Reading files"),
        say("How a logger's export is read, where the file itself leaves a doubt."),
        default=ImportSection.model_construct(),
        alias="import",
        seldom=True,
    )
    emulation: EmulationSection = described(
        say("Emulated test"),
        say("The test that the emulator plays. The forecast of the uncertainty uses it too."),
        default=EmulationSection.model_construct(),
        seldom=True,
    )
    _text: str = PrivateAttr("")
    _label: str = PrivateAttr("")
    _key: str = PrivateAttr("")
    _whole: "Bench | None" = PrivateAttr(None)

    @model_validator(mode="before")
    @classmethod
    def _have_one_collector_or_named_ones(cls, table: Any) -> Any:
        if not (isinstance(table, dict) and table.get("collectors")):
            return table
        if "collector" in table:
            raise InputError.of(
                "collector_given_twice",
                "it has both {SECTION:collector} and {SECTION:collectors.NAME}.",
                "Give that collector a name too, as in [collectors.a].",
            )
        if isinstance(named := table["collectors"], dict) and not all(isinstance(v, dict) for v in named.values()):
            raise InputError.of(
                "collectors_without_names",
                "each of the {SECTION:collectors} needs a name.",
                "Write [collectors.a] and [collectors.b]; or [collector], if there is only one.",
            )
        return table | {"collector": CollectorSection.model_construct()}  # The next validator fills it in.

    @model_validator(mode="after")
    def _agree_between_sections(self) -> Self:
        if self.collectors:
            vars(self)["collector"] = next(iter(self.collectors.values()))
        check_owners(self.channels, self.collectors)
        each_collectors = self.by_collector.values()
        for own in each_collectors:
            check_flows(list(own.with_role("flow").values()))
        check_wiring(self.channels, self.instruments)
        for own in each_collectors:
            if own.tank:
                own.tank.check_probes({name: each.height_m for name, each in own.with_role("tank").items()})
            check_mount(own.collector, self.light)
        check_light(self.channels, self.light)
        if self.plan:
            check_plan(self.plan, self.baths, self.plan_bath)
        return self

    @property
    def baths(self) -> dict[str, BathSection]:
        return {name: section for name, section in self.instruments.items() if isinstance(section, BathSection)}

    @property
    def plan_bath(self) -> str | None:
        """The name of the bath that feeds the collector, if there is one."""
        return (self.plan and self.plan.bath) or next(iter(self.baths), None)

    @property
    def points_per_level(self) -> int:
        """How many steady points a test plan gathers at each inlet level."""
        return (self.plan and self.plan.points) or int(self.profile.limits["points_per_level"])

    def channels_on(self, instrument: str) -> dict[str, Channel]:
        return {name: channel for name, channel in self.channels.items() if channel.instrument == instrument}

    @property
    def text(self) -> str:
        return self._text

    @property
    def label(self) -> str:
        return self._label

    @property
    def collector_key(self) -> str:
        """The NAME of the collector that `of_collector` chose. It is empty for any other bench."""
        return self._key

    @property
    def whole(self) -> "Bench":
        """The bench with all its collectors and channels."""
        return self._whole or self

    def of_collector(self, name: str) -> Self:
        """The bench as one of its `collectors` sees it: with its own fluid and channels, and the common channels."""
        if name not in self.collectors:
            raise InputError.of(
                "unknown_collector",
                "{label} has no collector '{name}'.",
                suggest(name, self.collectors)
                if self.collectors
                else say("It has only one: leave out {OPTION:collector}."),
                label=self.label,
                name=name,
            )
        section = self.collectors[name]
        channels = {key: each for key, each in self.channels.items() if each.collector in (None, name)}
        own = {"collector": section, "collectors": {}, "fluid": section.fluid or self.fluid, "channels": channels}
        own["tank"] = section.tank or self.tank
        bench = self.model_copy(update=own)
        vars(bench).pop("liquid", None)
        bench._key, bench._whole = name, self
        return bench

    @property
    def by_collector(self) -> dict[str, Self]:
        """`of_collector` for each name. A bench with one [collector] gives itself, under an empty name."""
        return {name: self.of_collector(name) for name in self.collectors} or {self._key: self}

    @property
    def of_first_collector(self) -> Self:
        """The first of `by_collector`, which is the reference."""
        return self.of_collector(next(iter(self.collectors))) if self.collectors else self

    def of_channel(self, name: str) -> Self:
        """The bench of the collector that a channel belongs to. For a common channel, that of the first."""
        owner = self.collectors and self.channels[name].collector
        return self.of_collector(owner) if owner else self.of_first_collector

    @property
    def zone(self) -> tzinfo:
        return zone_named(self.site.timezone)

    @cached_property
    def liquid(self) -> Fluid:
        return self.fluid.properties()

    @property
    def meter_at(self) -> Role:
        """The end of the collector whose temperature gives the density at the flowmeter."""
        return next((flow.meter_at for flow in self.with_role("flow").values() if flow.meter_at), "inlet")

    @property
    def manual_flow(self) -> str | None:
        """The name of the flow channel that is read by eye, if there is just one."""
        names = [name for name, flow in self.with_role("flow").items() if flow.sensor == "manual"]
        return names[0] if len(names) == 1 else None

    @property
    def lamps(self) -> LightSection | None:
        return self.light if self.light.source == "lamps" else None

    @property
    def has_only_a_tank(self) -> bool:
        """Whether the heat can be measured in a tank, and not from the flow through the collector."""
        return self.tank is not None and not all(map(self.with_role, ("inlet", "outlet", "flow")))

    @property
    def least_flow_kg_s(self) -> float:
        """Less than this is a stopped pump."""
        return LEAST_FLOW_KG_S_M2 * self.collector.area_m2.value

    def sun_deg(self, times: "pd.DatetimeIndex", rough: bool = False) -> tuple[Array, Array]:
        """The sun's zenith angle and azimuth at the site. `rough` is quicker, and good enough for a check.

        Lamps are a sun that stands still, at their angle from the collector's normal.
        """
        if self.lamps:
            zenith_deg = self.collector.tilt_deg.value - self.lamps.angle_deg
            return np.full(len(times), zenith_deg), np.full(len(times), self.collector.azimuth_deg.value)
        return sky.sun_position_deg(times, self.site.latitude_deg.value, self.site.longitude_deg.value, rough)

    def incidence_deg(self, times: "pd.DatetimeIndex") -> Array:
        sun_deg = self.sun_deg(times)
        return sky.incidence_deg(*self.collector.orientation_deg(*sun_deg), *sun_deg)

    def with_channels(self, channels: dict[str, Channel]) -> Self:
        return self.model_copy(update={"channels": channels})

    def with_sensors_exchanged(self, one: str, other: str) -> Self:
        """The bench of a crossover: two collectors have each other's inlet and outlet probes and flowmeters."""
        moved = {
            name: channel.model_copy(update={"collector": other if channel.collector == one else one})
            for name, channel in self.channels.items()
            if channel.collector in (one, other) and channel.role in EXCHANGED_ROLES and not channel.value
        }
        return self.with_channels(self.channels | moved)

    def with_collector(self, **changes: object) -> Self:
        return self.model_copy(update={"collector": self.collector.model_copy(update=changes)})

    def with_role(self, role: Role) -> dict[str, Channel]:
        return {name: channel for name, channel in self.channels.items() if channel.role == role}

    @property
    def _instead_of_a_flowmeter(self) -> str:
        if self.tank:
            return say("A tank alone gives the efficiency of the whole system. For that, use {COMMAND:analyze}.")
        return say(
            "With no flowmeter, the heat can be measured in a tank. Give its {KEY:volume_l} under {SECTION:tank}, and "
            "give its probes {ROLE:tank}."
        )

    def require_roles(self, *roles: Role) -> None:
        if missing := [Sentence("{ROLE:{role}}", {"role": role}) for role in roles if not self.with_role(role)]:
            raise InputError.of(
                "role_missing",
                "{label} has no channel with {missing}.",
                "Add it under {SECTION:channels}.",
                self._instead_of_a_flowmeter if "flow" in roles and not self.with_role("flow") else "",
                label=say("The collector {name} of {label}", name=self._key, label=self.label)
                if self._key
                else self.label,
                missing=either(missing),
            )
