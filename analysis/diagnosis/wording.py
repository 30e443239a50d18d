"""Tells a diagnosis in plain sentences."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from analysis.diagnosis.causes import BOND, CLOCK, FAULTS, FLOW, LOSSES, OPTICS, PROBES, SUN
from analysis.diagnosis.residuals import Residuals
from analysis.diagnosis.results import Cause, Outcome
from analysis.results.quantity import Quantity, significant
from daq.common.sentences import all_of, either, joined, say

# What each cause says if its size is below, and if it is above, that of a sound bench.
_CLAUSES = {
    PROBES: lambda size: (
        say("the inlet and outlet probes differ, so that the rise reads {size} too low", size=size),
        say("the inlet and outlet probes differ, so that the rise reads {size} too high", size=size),
    ),
    FLOW: lambda size: (
        say("the flow reads {size} too low", size=size),
        say("the flow reads {size} too high", size=size),
    ),
    SUN: lambda size: (
        say("the pyranometer reads {size} too low", size=size),
        say("the pyranometer reads {size} too high", size=size),
    ),
    OPTICS: lambda size: (
        say("the collector absorbs {size} less light than stated", size=size),
        say("the collector absorbs {size} more light than stated", size=size),
    ),
    LOSSES: lambda size: (
        say("the collector loses {size} less heat than stated", size=size),
        say("the collector loses {size} more heat than stated", size=size),
    ),
    BOND: lambda size: (
        say("heat passes badly from the plate to the fluid, so that F′ is {size} lower than predicted", size=size),
        say("heat passes well from the plate to the fluid, so that F′ is {size} higher than predicted", size=size),
    ),
    CLOCK: lambda size: (
        say("the clock is {size} slow, or the azimuth is wrong", size=size),
        say("the clock is {size} fast, or the azimuth is wrong", size=size),
    ),
}


def clause(key: str, size: Quantity, bond_w_mk: Quantity | None) -> str:
    unit = FAULTS[key].unit
    beyond = size.value - (not unit)
    amount = replace(size, value=abs(beyond))
    text = _CLAUSES[key](amount.text(unit) if unit else amount.percent())[beyond > 0]
    return say("{cause}, as with a bond of {bond}", cause=text, bond=bond_w_mk.text("W/(m K)")) if bond_w_mk else text


def shadow_clause(share: Quantity, on_the_collector: bool, first: datetime, last: datetime) -> str:
    span = say("from {first:%H:%M} to {last:%H:%M}", first=first, last=last)
    if first.date() != last.date():
        span = say("from {first:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M}", first=first, last=last)
    if on_the_collector:
        return say("a shadow or dirt takes {share} of the collector's light {span}", share=share.percent(), span=span)
    return say("a shadow or dirt takes {share} of the pyranometer's light {span}", share=share.percent(), span=span)


def name_of(keys: Sequence[str]) -> str:
    """What a figure calls these causes."""
    return say("Best cause: {causes}", causes=all_of(FAULTS[key].title for key in keys)) if keys else ""


@dataclass(frozen=True)
class Story:
    """What was decided. `alone` has the keys of the causes that would explain the readings by themselves."""

    result: Outcome
    causes: list[Cause]
    alone: set[str]
    may_be_sound: bool
    loose_probe: bool
    withheld: bool

    def sentences(self) -> list[str]:
        words = [say("The verdict is withheld, and its reason comes before any cause here.")] if self.withheld else []
        words += self._finding()
        if self.result in ("found", "ambiguous") and (others := self._with("ruled_out")):
            names = joined(", ", (FAULTS[each.key].title for each in others))
            words.append(say("These are ruled out as the cause: {causes}.", causes=names))
        if self.loose_probe:
            words.append(
                say("The plate's probe fits no cause, and was given little weight. Check that it is fixed well.")
            )
        return words

    def headline(self) -> str:
        likely, possible = self._with("likely"), self._with("possible")
        if self.result == "no_fault":
            return say("No fault shows in the readings.")
        if self.result == "unexplained":
            return say("No known cause explains the readings.")
        if self.result == "found":
            return say("The likely cause is that {cause}.", cause=all_of(each.text for each in likely))
        names = joined(", ", (FAULTS[each.key].title for each in (*likely, *possible)))
        return say("This test cannot settle the cause. These are possible: {causes}.", causes=names)

    def _with(self, status: str) -> list[Cause]:
        return [each for each in self.causes if each.status == status]

    def _finding(self) -> list[str]:
        likely, possible = self._with("likely"), self._with("possible")
        if self.result == "no_fault":
            return self._sound()
        if self.result == "unexplained":
            return [say("No cause, and no pair of causes, explains the readings.")]
        if self.result == "found" and self.alone:
            return [say("One cause explains the readings: {cause}.", cause=_listed(likely))]
        if self.result == "found":
            return [say("It takes two causes to explain the readings: {causes}.", causes=_listed(likely))]
        words = self._alternatives(likely, possible)
        if self.may_be_sound:
            words.append(say("The model's own roughness might be enough, too."))
        if {SUN, OPTICS} <= {each.key for each in possible}:
            words.append(say("No thermal test separates the pyranometer from the optics."))
        return words

    def _sound(self) -> list[str]:
        """Say too how large a fault could be and still not show."""
        sizes = {each.key: each.size for each in self.causes}
        offset_k, flow, losses = (
            abs(sizes[key].value - (key != PROBES)) + sizes[key].U for key in (PROBES, FLOW, LOSSES)
        )
        return [
            say("No fault shows: the stated uncertainties and the model's own roughness explain the readings."),
            say(
                "They could still hide an offset of the probes of up to {offset} K, an error of the flow or of the "
                "light of up to {flow:.0f} %, or one of the losses of up to {losses:.0f} %.",
                offset=significant(offset_k),
                flow=100 * max(flow, abs(sizes[SUN].value - 1) + sizes[SUN].U),
                losses=100 * losses,
            ),
        ]

    def _alternatives(self, likely: list[Cause], possible: list[Cause]) -> list[str]:
        first = likely or [each for each in possible if each.key in self.alone]
        second = [each for each in possible if each not in first]
        if not self.alone and likely:
            lead = say("It takes two causes to explain the readings. One is that {cause}.", cause=_listed(likely))
            return [lead, say("The other is one of these: {causes}.", causes=_listed(second))]
        if not self.alone:
            lead = say("It takes two causes to explain the readings, and this test cannot tell which.")
            return [lead, say("They are among these: {causes}.", causes=_listed(second))]
        if len(first) > 1:
            lead = say(
                "This test cannot tell the cause. Any one of these would explain it: {causes}.", causes=_listed(first)
            )
        else:
            lead = say("The likeliest cause is that {cause}.", cause=_listed(first))
        if not second:
            return [lead]
        names = _series([FAULTS[each.key].title for each in second], either)
        return [lead, say("There may be a second cause: {causes}.", causes=names)]


def _series(names: Sequence[str], last: Callable[[Iterable[str]], str]) -> str:
    """Join names with commas, and the last one with "and" or "or"."""
    return last([joined(", ", names[:-1]), names[-1]]) if names[1:] else names[0]


def _listed(causes: Sequence[Cause]) -> str:
    return joined("; ", (each.text for each in causes))


def basis(residuals: Residuals, evidence: Sequence[str]) -> str:
    """Say what a diagnosis rests on."""
    observed = residuals.observed
    start, end = observed.span
    if start is None or end is None:
        data = say("the {count} points", count=residuals.count)
    elif (days := int(observed.rows["day"].max()) + 1) < observed.days:
        data = say("the readings with flow on {days} of the {count} days", days=days, count=observed.days)
    elif days > 1:
        data = say("the readings with flow on {days} days", days=days)
    else:
        data = say("the readings with flow from {start:%H:%M} to {end:%H:%M}", start=start, end=end)
    plate = [say("the plate's temperature")] if residuals.plate_rows.any() else []
    basis = say(
        "This rests on {model} and {data}. No reading was corrected.",
        model=residuals.model.title_in_text,
        data=say("{data}, with {evidence}", data=data, evidence=_series([*plate, *evidence], all_of))
        if plate or evidence
        else data,
    )
    passed = say(
        "It passes over {count} samples outside the result, where a sensor stepped or a cover was on.",
        count=observed.disturbed,
    )
    return joined(" ", (basis, passed)) if observed.disturbed else basis
