"""Relates the absorber that the construction describes to the area that the results refer to."""

from collections.abc import Mapping
from dataclasses import dataclass

from daq.bench.collector import CollectorSection
from daq.bench.uncertain_numbers import Number
from daq.common.messages import Message, warn
from daq.common.sentences import say
from model.base import Values

# The absorber over the gross area, of a flat plate whose sizes are not given.
TYPICAL_ABSORBER_SHARE = Number(value=0.9, half_width=0.1)
# The absorber over area_m2 that each basis allows. An absorber may reach a little under the frame.
_POSSIBLE_SHARES = {"absorber": (0.97, 1.03), "aperture": (0.8, 1.12), "gross": (0.6, 1.02), None: (0.6, 1.12)}
_SAME = 0.005
AREA_WORDS = {
    "absorber": say("the absorber's area"),
    "aperture": say("the aperture's area"),
    "gross": say("the gross area"),
    None: "area_m2",
}


@dataclass(frozen=True)
class Absorber:
    """How a construction's heat is converted to `area_m2`. With neither `keys` nor `typical`, the areas are one."""

    panels: int = 1
    keys: tuple[str, ...] = ()  # of the construction; their product is one panel's absorber, in m²
    typical: bool = False  # `TYPICAL_ABSORBER_SHARE` stands for the sizes that are not given
    note: str = ""
    contradiction: Message | None = None

    def share(self, x: Mapping[str, Values]) -> Values:
        """The sunlit absorber over `area_m2`. `x` has the bench file's numbers, by key."""
        if not self.keys:
            return x.get("absorber_share", TYPICAL_ABSORBER_SHARE.value) if self.typical else 1.0
        area_m2: Values = self.panels
        for key in self.keys:
            area_m2 = area_m2 * x[key]
        return area_m2 / x["area_m2"]


def absorber_of(collector: CollectorSection) -> Absorber:
    built, area_m2, basis = collector.construction, collector.area_m2.value, collector.area_basis
    if built is None:
        return Absorber()
    panels = built.panels or 1
    keys = ("absorber_area_m2",) if built.absorber_area_m2 else ("length_m", "width_m")
    if not all(getattr(built, key) for key in keys):
        note: str = warn(
            "absorber_size_assumed",
            "The absorber's size is not given, so it is taken as (90 ± 10) % of the gross area.",
            "Give {KEY:absorber_area_m2}, or {KEY:length_m} and {KEY:width_m}.",
        )
        return Absorber(panels, typical=True, note=note) if basis == "gross" else Absorber(panels)
    share = float(Absorber(panels, keys).share({"area_m2": area_m2} | {k: getattr(built, k).value for k in keys}))
    areas = {"absorber": share * area_m2, "area": area_m2}
    least, most = _POSSIBLE_SHARES[basis]
    if not least <= share <= most:
        contradiction = warn(
            "areas_contradict",
            "The areas contradict each other: {basis} is {area:.4g} m², and the construction's absorber has "
            "{absorber:.4g} m² ({keys}). Until then the models take {area:.4g} m² as the absorber.",
            "Correct one of them or {KEY:area_basis}; for several panels side by side, give their number as 'panels'.",
            weight="contradiction",
            basis=AREA_WORDS[basis],
            keys=" × ".join(["panels", *keys] if panels > 1 else keys),
            **areas,
        )
        return Absorber(panels, contradiction=contradiction)
    # No more of the absorber is lit than the aperture lets through.
    if basis == "absorber" or share > 1 - _SAME:
        return Absorber(panels)
    note = say(
        "The models predict for an absorber of {absorber:.4g} m², and refer that heat to {area:.4g} m².", **areas
    )
    return Absorber(panels, keys, note=note)
