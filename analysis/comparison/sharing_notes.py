"""Says which sensors the tests of a comparison are taken to share."""

from collections import Counter
from collections.abc import Hashable, Sequence

from analysis.selection.samples import HEAT_BALANCE_ROLES, TANK_ROLES
from daq.bench import Bench
from daq.common.sentences import say


def sharing_notes(tests: Sequence[tuple[Bench, dict[str, int], Hashable]]) -> list[str]:
    """Each test has its bench, the number of each channel's sensor, and its occasion."""
    names, uses, occasions = dict[int, str](), Counter[int](), dict[int, set[Hashable]]()
    for bench, sensors, occasion in tests:
        roles = TANK_ROLES if bench.has_only_a_tank else HEAT_BALANCE_ROLES
        for name in (name for name, channel in bench.channels.items() if channel.role in roles):
            names.setdefault(sensors[name], name)
            uses[sensors[name]] += 1
            occasions.setdefault(sensors[name], set()).add(occasion)
    lasting = [name for number, name in names.items() if len(occasions[number]) > 1]
    common = [name for number, name in names.items() if uses[number] > len(occasions[number])]
    notes = []
    if common:
        notes.append(
            say(
                "These channels serve several collectors, so their errors count once: {names}.", names=", ".join(common)
            )
        )
    if lasting:
        notes.append(
            say(
                "These channels are taken to be the same sensors each time: {names}. Their constant errors count "
                "once, and a share of each error is taken to change from test to test. The result is less certain if "
                "the sensors were replaced{SET_BY:separate-sensors}.",
                names=", ".join(lasting),
            )
        )
    return notes or [say("The tests share no sensor, so the errors of each count in full.")]
