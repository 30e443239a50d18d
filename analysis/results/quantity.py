"""A value with its uncertainty, and how it is rounded for print."""

import math
from dataclasses import dataclass

from daq.common.sentences import FormattedNumbers


@dataclass(frozen=True)
class Quantity:
    """`u` is the standard uncertainty, `U` the expanded one for 95 %, and `k` the coverage factor."""

    value: float
    u: float
    U: float
    k: float

    @property
    def _is_exact(self) -> bool:
        """Equal readings leave a scatter that is only the computer's rounding."""
        return 1e-12 * abs(self.value) >= self.U

    def rounded(self, scale: float = 1.0) -> tuple[str, str]:
        """The value and U as text: U to two significant digits, the value to match (JCGM 100, 7.2.6)."""
        value, expanded = self.value * scale, self.U * abs(scale)
        if self._is_exact:
            return significant(value, 4), "0"
        return _to_place(value, _last_place(expanded, 2)), significant(expanded)

    def text(self, unit: str = "", scale: float = 1.0) -> str:
        """Write the value and its expanded uncertainty, rounded as the GUM asks.

        Parameters
        ----------
        unit : str, default ""
            The unit to print after the numbers.
        scale : float, default 1.0
            Both numbers are multiplied by it first, such as 0.001 for kW from W. [factor]

        Returns
        -------
        str
            Such as "(64.0 ± 1.6) W".
        """
        value, expanded = self.rounded(scale)
        if self._is_exact:
            return FormattedNumbers(f"{value} {unit}".strip())
        return FormattedNumbers(f"({value} ± {expanded}) {unit}" if unit else f"{value} ± {expanded}")

    def percent(self) -> str:
        """Write a fraction and its expanded uncertainty in percent.

        Returns
        -------
        str
            Such as "(64.0 ± 1.6) %".
        """
        return self.text("%", 100)

    def times(self, factor: float) -> "Quantity":
        """Multiply by an exact number, as in a change of unit.

        Parameters
        ----------
        factor : float
            The number. [factor]

        Returns
        -------
        Quantity
            The product, with its uncertainty.
        """
        return Quantity(float(self.value * factor), float(self.u * abs(factor)), float(self.U * abs(factor)), self.k)

    @property
    def kept(self) -> dict[str, float]:
        """The value and U, as a saved test keeps them."""
        return {"value": float(self.value), "U": float(self.U)}

    def __str__(self) -> str:
        return self.text()


def significant(value: float, digits: int = 2) -> str:
    """A number to so many significant digits, with trailing zeros kept."""
    if value == 0 or not math.isfinite(value):
        return f"{abs(value):g}"
    if abs(value) < 1e-5:
        return FormattedNumbers(f"{value:.{digits - 1}e}")
    return _to_place(value, _last_place(value, digits))


def _last_place(value: float, digits: int) -> int:
    # Formatting first lets 0.0996 carry over to 0.10.
    return int(f"{value:.{digits - 1}e}".partition("e")[2]) - digits + 1


def _to_place(value: float, place: int) -> str:
    return FormattedNumbers(f"{round(value, -place) + 0.0:.{max(-place, 0)}f}")
