"""The keys that say which collector, instrument or sensor was used. Only the reports read them."""

from typing import Annotated, TypeAlias

from pydantic import BeforeValidator

from daq.bench.section import Section, described
from daq.common.sentences import say

# People type a serial number or a certificate's number with quotes or without.
Identifier: TypeAlias = Annotated[str, BeforeValidator(lambda given: str(given) if type(given) is int else given)]


class Identified(Section):
    manufacturer: str = described(say("Manufacturer"), say("As on its label."), default="", seldom=True)
    serial_number: Identifier = described(say("Serial number"), say("As on its label."), default="", seldom=True)
