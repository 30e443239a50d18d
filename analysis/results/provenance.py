"""The name and hash of an input file, which a result keeps so that it can be reproduced."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputFile:
    name: str
    sha256: str
