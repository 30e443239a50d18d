"""Finds a measured heat that no collector could give. It takes a prediction of the heat that was stored."""

from analysis.uncertainty.gum import Budget
from daq.common.messages import Message, warn

_PLAINLY_GAINING = 0.3  # an efficiency


def impossible_heat(difference: Budget, steady_efficiency: float) -> list[Message]:
    """Whether the measured heat, with the stored heat taken out, is one that no collector could give."""
    efficiency = steady_efficiency + difference.value
    if efficiency - difference.U > 1:
        return [
            warn(
                "heat_above_sunlight",
                "The measured heat is more than the sunlight brings.",
                "Check the area, the flow's unit and the pyranometer's sensitivity.",
                weight="contradiction",
            )
        ]
    if efficiency + difference.U < -steady_efficiency / 2 and steady_efficiency > _PLAINLY_GAINING:
        return [
            warn(
                "fluid_cools_in_sun",
                "The fluid cools where the sun must warm it.",
                "Check that inlet and outlet are not swapped.",
                weight="contradiction",
            )
        ]
    return []
