"""The colours and line styles of the figures. It does not import matplotlib, so a model can declare its own line."""

from dataclasses import dataclass
from typing import Any

# Okabe and Ito's colours. Give each line a dash of its own too, so that a grey print stays readable.
BLACK = "#111111"
BLUE = "#0072B2"
ORANGE = "#D55E00"
GREEN = "#009E73"
PINK = "#CC79A7"
SKY = "#56B4E9"
GREY = "#777777"


@dataclass(frozen=True)
class LineStyle:
    """In matplotlib's notation."""

    color: str
    dash: str
    marker: str

    @property
    def keywords(self) -> dict[str, Any]:
        """For matplotlib's `plot`."""
        return {"color": self.color, "linestyle": self.dash}


MEASURED_LINE = LineStyle(BLACK, "-", "o")
# Of the tests of a comparison, the reference first.
TEST_LINES = (
    MEASURED_LINE,
    LineStyle(BLUE, "--", "s"),
    LineStyle(ORANGE, "-.", "^"),
    LineStyle(GREEN, ":", "D"),
    LineStyle(PINK, "--", "v"),
    LineStyle(SKY, "-.", "P"),
)
