"""Judges one test against its reference, and words the answers: each difference's, and the headline."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from analysis.comparison.adjustment import FLOW, LOSSES, WIND
from analysis.comparison.results import Difference, Series
from analysis.differences.estimate import Estimate
from analysis.differences.ranking import coverage_for, rank
from analysis.differences.verdict import causes_text, main_causes, tolerance_of
from analysis.results.quantity import Quantity
from daq.bench.absorber import AREA_WORDS
from daq.common.errors import InputError
from daq.common.messages import Message, warn
from daq.common.sentences import FormattedNumbers, joined, say

OTHER_FLOW = 1.2  # Flows that differ by this factor are remarked on.
_LEAST_REFERENCE = 0.05  # A share of a smaller efficiency means little.
_MOST_NAMED = 3
_SETTLES = {
    "side_by_side": say("To settle it, exchange the probes and the meters of the two collectors, and test again."),
    "crossover": say("To settle it, test for longer, or lower the flow so that the fluid warms more."),
    "separate": say("To settle it, test both side by side, or on more days."),
    "tanks": say("To settle it, stir each tank before its first and last reading, and test both side by side."),
    "curves": say("To settle it, measure more points, or test both side by side."),
}


@dataclass(frozen=True)
class Pair:
    """A test and its reference: as measured, and in the reference's conditions."""

    test: str
    reference: str
    measured: tuple[Estimate, Estimate]
    adjusted: tuple[Estimate, Estimate]
    adjusted_by: str = ""
    withheld: list[Message] = field(default_factory=list)
    # Faults of a known size, with how far down and up each could move the difference.
    bounded: list[tuple[Message, tuple[float, float]]] = field(default_factory=list)
    excess_k: float | None = None  # at which two curves are compared


def judge(pair: Pair, kind: str, count: int, tolerance_pct: float) -> Difference:
    """Judge one of `count` differences, in a comparison of this kind."""
    (test, reference), (moved, steady), coverage = pair.measured, pair.adjusted, coverage_for(count)
    budget, tolerance = (moved - steady).budget(coverage), tolerance_of(reference.value, tolerance_pct)
    ends = (budget.value + sum(bounds[end] for _, bounds in pair.bounded) for end in (0, 1))
    stands = {rank(replace(budget, value=end), tolerance) for end in ends} in ({"higher"}, {"lower"}, {"same"})
    withheld = list(dict.fromkeys([*pair.withheld, *([] if stands else (fault for fault, _ in pair.bounded))]))
    has_a_share = min(reference.value, steady.value) > max(_LEAST_REFERENCE, reference.quantity.U)
    found = Difference(
        test=pair.test,
        reference=pair.reference,
        difference=(test - reference).quantity,
        relative=(test / reference - Estimate(1.0)).quantity if has_a_share else None,
        adjusted=budget.quantity,
        adjusted_relative=(moved / steady - Estimate(1.0)).budget(coverage).quantity if has_a_share else None,
        result="inconclusive" if withheld else rank(budget, tolerance),
        tolerance=tolerance,
        adjusted_by=pair.adjusted_by,
        explanation="",
        withheld=withheld,
        budget=budget,
        excess_k=pair.excess_k,
    )
    despite = [say("A fault in the readings may change that size, but not the result.")] * bool(
        pair.bounded and not withheld
    )
    return replace(found, explanation=joined(" ", [conclusion(found), *_reasons(found, kind), *despite]))


def conclusion(found: Difference) -> str:
    names = {"test": quoted(found.test), "reference": quoted(found.reference)}
    if found.withheld:
        return say("These tests cannot show whether {test} is more efficient than {reference}.", **names)
    if found.result in ("higher", "lower"):
        size = _size_text(found, sign=1 if found.result == "higher" else -1)
        if found.result == "higher":
            return say("The efficiency of {test} is higher than that of {reference}, by {size}.", **names, size=size)
        return say("The efficiency of {test} is lower than that of {reference}, by {size}.", **names, size=size)
    if found.result == "same":
        return say(
            "{test} and {reference} have the same efficiency, within the tolerance: they differ by {size}.",
            **names,
            size=_size_text(found),
        )
    return say(
        "These tests cannot tell {test} from {reference}: they differ by {size}, which is too uncertain.",
        **names,
        size=_size_text(found),
    )


def quoted(name: str) -> str:
    """A collector is often called "a", which a sentence would swallow."""
    return say("“{name}”", name=name)


def points_text(quantity: Quantity) -> str:
    return say("{size} percentage points", size=joined("", ("(", quantity.text(scale=100), ")")))


def _size_text(found: Difference, sign: int = 1) -> str:
    share, points = found.adjusted_relative, replace(found.adjusted, value=sign * found.adjusted.value)
    size = share.text("%", 100 * sign) if share else points_text(points)
    if found.excess_k is None:
        return size
    return say("{size} with the fluid {excess_k:.0f} K above the air", size=size, excess_k=found.excess_k)


def _reasons(found: Difference, kind: str) -> list[str]:
    if found.withheld:
        return [*found.withheld]
    words = [
        say("That is {adjusted}.", adjusted=points_text(found.adjusted))
        if abs(found.adjusted.value - found.difference.value) < 5e-4
        else say(
            "The measured difference is {measured}. In the conditions of {reference}, it is {adjusted}.",
            measured=points_text(found.difference),
            reference=quoted(found.reference),
            adjusted=points_text(found.adjusted),
        )
    ]
    if found.result != "inconclusive":
        return words
    causes = main_causes(found.budget)
    is_the_step = next(iter(causes), "") in (LOSSES, WIND, FLOW)
    settles = say("To settle it, test again with the same inlet and flow, in similar weather.")
    why = say("The uncertainty comes mostly from: {causes}.", causes=causes_text(causes))
    return [*words, why, settles if is_the_step else _SETTLES[kind]]


def headline(differences: Sequence[Difference], series: Series | None, collectors: Sequence[str] = ()) -> str:
    """The answer of a whole comparison, in one sentence. `collectors` are those that each day compares anew."""
    if series and not any(each.withheld for each in differences):
        return _of_a_series(series)
    first, *others = differences
    if not others:
        return _of_a_crossing(first) or conclusion(first)
    reference, results = quoted(first.reference), _counted(differences)
    if len({each.reference for each in differences}) > 1:
        return say(
            "Of {count} comparisons with {reference}, the efficiency of {test} is {results}.",
            count=len(differences),
            reference=quoted(collectors[0]),
            test=joined(", ", map(quoted, collectors[1:])),
            results=results,
        )
    if len(differences) <= _MOST_NAMED:
        return say(
            "Against {reference}, {results}.", reference=reference, results=joined("; ", map(_clause, differences))
        )
    return say(
        "Of {count} tests against {reference}, the efficiency is {results}.",
        count=len(differences),
        reference=reference,
        results=results,
    )


def _counted(differences: Sequence[Difference]) -> str:
    counts = Counter(each.result for each in differences)
    texts = {
        "higher": say("higher in {count}", count=counts["higher"]),
        "lower": say("lower in {count}", count=counts["lower"]),
        "same": say("the same in {count}", count=counts["same"]),
        "inconclusive": say("inconclusive in {count}", count=counts["inconclusive"]),
    }
    return joined(", ", (text for result, text in texts.items() if result in counts))


def _clause(found: Difference) -> str:
    test = quoted(found.test)
    if found.result == "higher":
        return say("{test} is higher by {size}", test=test, size=_size_text(found))
    if found.result == "lower":
        return say("{test} is lower by {size}", test=test, size=_size_text(found, -1))
    if found.result == "same":
        return say("{test} is the same", test=test)
    return say("{test} is inconclusive", test=test)


def _of_a_crossing(found: Difference) -> str:
    certain = [each for each in found.crossings if each.certain]
    if found.withheld or len(certain) != 1:
        return ""
    names = (found.test, found.reference) if certain[0].test_is_higher_below else (found.reference, found.test)
    return say(
        "The curves cross at a reduced temperature of {place}: {first} is more efficient below it, and {second} above.",
        place=certain[0].reduced_m2k_w.text("m² K/W"),
        first=quoted(names[0]),
        second=quoted(names[1]),
    )


def _of_a_series(series: Series) -> str:
    low, high = (FormattedNumbers(f"{series.points[end].value:.3g} {series.unit}".strip()) for end in (0, -1))
    ends, change = {"title": series.title, "low": low, "high": high}, series.change
    if abs(change.value) <= change.U:
        size = points_text(change)
        return say(
            "{title}: from {low} to {high}, the efficiency changes by {size}, which may be no change.",
            **ends,
            size=size,
        )
    size = points_text(replace(change, value=abs(change.value)))
    if change.value > 0:
        return say("{title}: from {low} to {high}, the efficiency rises by {size}.", **ends, size=size)
    return say("{title}: from {low} to {high}, the efficiency falls by {size}.", **ends, size=size)


def require_one_area_basis(bases: dict[str, str | None]) -> list[Message]:
    """Refuse efficiencies that refer to different kinds of area. `bases` has that of each test, by its name."""
    stated = {basis: name for name, basis in reversed(bases.items()) if basis}
    if len(stated) > 1:
        (second, other), (first, one) = list(stated.items())[-2:]
        raise InputError.of(
            "areas_on_different_bases",
            "The efficiency of {one} refers to {first}, and that of {other} to {second}. That alone can make a "
            "difference of a tenth.",
            "Give each collector the same kind of area, in {KEY:area_m2} and {KEY:area_basis}.",
            one=one,
            first=AREA_WORDS[first],
            other=other,
            second=AREA_WORDS[second],
        )
    unstated = [name for name, basis in bases.items() if not basis]
    return [
        warn(
            "area_basis_unknown",
            "{name} does not say which area it gives. It is taken to be {basis}, as in {other}.",
            "State it with {KEY:area_basis}.",
            weight="doubt",
            name=unstated[0],
            basis=AREA_WORDS[basis],
            other=name,
        )
        for basis, name in stated.items()
        if unstated
    ]
