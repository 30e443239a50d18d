"""The physics' usual values and named alternatives. This module loads no numpy, so that `--help` can state them."""

from typing import Literal, TypeAlias

GROUND_REFLECTANCE = 0.2  # the usual value for ground without snow
STANDARD_TANK_L_M2 = 75.0  # that of the f-chart correlation
SHORT_FORMULA_TILT_DEG = 17.0  # the tilt for which Ríspoli's short formula was fitted

SkyModel: TypeAlias = Literal["hay-davies", "isotropic"]
Criterion: TypeAlias = Literal["heat", "efficiency", "irradiation"]  # what the best tilt makes largest
