"""The loggers' plug-in cards, and which of their channels can measure what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.sensors.signals import Signal


@dataclass(frozen=True)
class Card:
    inputs: int
    pairs: int = 0  # a 4-wire channel n also takes channel n + pairs
    current: tuple[int, ...] = ()
    totalizer: tuple[int, ...] = ()

    @property
    def channels(self) -> list[int]:
        return [*range(1, self.inputs + 1), *self.current, *self.totalizer]

    def able_to(self, function: str, four_wire: bool) -> Sequence[int]:
        special = {"current": self.current, "totalizer": self.totalizer}
        return special.get(function, range(1, (self.pairs if four_wire else self.inputs) + 1))


# A DAQ970A's cards have the same numbers: DAQM901A for 34901A. Only it has the 900A.
CARDS = {
    "34901A": Card(20, 10, current=(21, 22)),
    "34902A": Card(16, 8),
    "34908A": Card(40),
    "34907A": Card(0, totalizer=(3,)),
    "34900A": Card(20, 10),
}


def check_wiring(cards: Mapping[int, str], signals: Mapping[int, Signal]) -> None:
    """Refuse a wiring that the cards cannot take. `cards` has the name of the card in each slot, and "0" for none."""
    for address, signal in signals.items():
        slot, number = divmod(address, 100)
        if slot not in cards:
            raise InputError.of(
                "address_invalid",
                "There is no address {address}.",
                "Write the slot and the channel, as in 101 or 215.",
                address=address,
            )
        card = CARDS.get(cards[slot].replace("DAQM9", "349"), Card(0))
        able = card.able_to(signal.function, signal.four_wire)
        if number not in able:
            what = say("a 4-wire RTD") if signal.four_wire else say("a {function} signal", function=signal.function)
            where = say("on no channel")
            if able:
                where = say("only on channels {first:02d} to {last:02d}", first=able[0], last=able[-1])
            holds = say("holds a {card}; that takes {what} {where}", card=cards[slot], what=what, where=where)
            raise InputError.of(
                "address_unfit_for_card",
                "Address {address} is in slot {slot}00, which {holds}.",
                "Correct the address in the bench file, or fit the right card with the power off.",
                address=address,
                slot=slot,
                holds=say("is empty: the card is missing") if cards[slot] == "0" else holds,
            )
        if signal.four_wire and address + card.pairs in signals:
            raise InputError.of(
                "sense_wires_taken",
                "The 4-wire RTD at {address} has its sense wires on {partner}, which the bench file gives to another "
                "channel.",
                "Move that one.",
                address=address,
                partner=address + card.pairs,
            )
