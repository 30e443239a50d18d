"""Places a result's numbers on the axes of a small chart, which chart.html draws."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from daq.common.sentences import FormattedNumbers

# The plotting area, in the units of chart.html's viewBox.
LEFT, RIGHT, TOP, BOTTOM = 64, 630, 12, 290


@dataclass(frozen=True)
class Axis:
    title: str
    low: float
    high: float
    step: float
    ends: tuple[float, float]  # where `low` and `high` are drawn

    @classmethod
    def around(cls, title: str, values: Iterable[float], upright: bool = False) -> "Axis":
        finite = [float(value) for value in values if math.isfinite(value)] or [0.0]
        least = (max(finite) - min(finite) or abs(finite[0]) or 1) / 6
        power = 10 ** math.floor(math.log10(least))
        step = power * next(factor for factor in (1, 2, 5, 10) if factor * power >= least)
        low = math.floor(min(finite) / step)
        high = max(math.ceil(max(finite) / step), low + 1)
        return cls(title, low * step, high * step, step, (BOTTOM, TOP) if upright else (LEFT, RIGHT))

    def __call__(self, value: float) -> float:
        share = (value - self.low) / (self.high - self.low)
        return round(self.ends[0] + float(share) * (self.ends[1] - self.ends[0]), 1)

    @property
    def ticks(self) -> list[tuple[float, str]]:
        values = (self.low + index * self.step for index in range(round((self.high - self.low) / self.step) + 1))
        return [(self(value), FormattedNumbers(f"{round(value, 9) + 0:g}")) for value in values]


def path_through(x: Axis, y: Axis, across: Iterable[float], up: Iterable[float]) -> str:
    return "M" + "L".join(f"{x(a)} {y(b)}" for a, b in zip(across, up, strict=True) if math.isfinite(a + b))


def bars(labels: list[str], values: list[float], y: Axis) -> list[dict[str, float | str]]:
    width = (RIGHT - LEFT) / len(values)
    return [
        {"label": label, "middle": LEFT + (index + 0.5) * width, "width": min(0.7 * width, 48), "top": y(value)}
        for index, (label, value) in enumerate(zip(labels, values, strict=True))
    ]
