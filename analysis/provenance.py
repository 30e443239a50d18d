"""What a result keeps of the files that it came from."""

from dataclasses import dataclass


@dataclass(frozen=True)
class InputFile:
    name: str
    sha256: str
