"""The options of what is done with a test's readings: its analysis, its curve and a calibration."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, field
from typing import Any, Literal

from daq.common.errors import InputError
from daq.common.sentences import say
from daq.options import kinds
from daq.options.importing import IMPORT_OPTIONS, ImportTable
from daq.options.kinds import NUMBER, SWITCH, TEXT, WHOLE, Converted, Moment, Moments, Names, OptionalPath, Seconds
from daq.options.option import POSITIVE, Limits, like, option
from daq.options.option_set import OptionSet

DRIFT_K, DRIFT_PCT = 0.05, 0.3  # standard uncertainties, of a thermometer and of any other sensor

TOLERANCE = option(
    "--tolerance",
    NUMBER,
    say("Tolerance"),
    say("How far a model may be from the measurement, and still agree. It is a share of the model's value."),
    "%",
    Limits(0, 100, above=True),
    default=5.0,
)
COLLECTOR = option("--collector", TEXT, say("Collector"), say("Which collector to use, on a bench that has several."))
FLOW_READINGS = option(
    "--flow-readings",
    kinds.FILE,
    say("Readings of the meter"),
    say("Only for a flowmeter that was read by eye: a table of times and readings."),
    if_unset=say("those typed during the run"),
    in_json=False,
)
_START = option(
    "--from",
    kinds.MOMENT,
    say("From"),
    say("The first moment to use, such as 12:30 or 2025-03-20T12:30, in the site's time unless it has an offset."),
)
_END = option("--to", kinds.MOMENT, say("To"), say("The last moment to use, which is included."))
_LEAVE_OUT = option(
    "--leave-out",
    kinds.MOMENT,
    say("Samples to leave out"),
    say("Samples to leave out: a time, a span such as 12:20..12:25, or 'wild' for every wild reading."),
    default=(),
    many=True,
)


_DIAGNOSE = option(
    "--diagnose",
    SWITCH,
    say("Look for faults, whatever the verdict"),
    say("Look for the cause of each model's difference. Without it, that is done only for a model that disagrees."),
    default=False,
)
_FIT = option(
    "--fit",
    kinds.NAMES,
    say("Numbers to fit"),
    say("Numbers of the construction or of the rating to fit to the data, such as {KEY:tau_alpha},back_loss."),
    default=(),
    metavar="KEYS",
)


def _degree(flag: str, title: str, help: str, default: int) -> int:
    return option(flag, WHOLE, title, help, limits=Limits(0, 12), default=default)


class AnalysisSettings(OptionSet):
    _: KW_ONLY
    start: Moment | None = _START
    end: Moment | None = _END
    irradiance_degree: int = _degree(
        "--irradiance-degree",
        say("Degree for the irradiance"),
        say("The degree of the polynomial of irradiance against time."),
        6,
    )
    flow_degree: int = _degree(
        "--flow-degree", say("Degree for the flow"), say("The degree of the polynomial of flow against time."), 3
    )
    plate_degree: int = _degree(
        "--plate-degree",
        say("Degree for the plate"),
        say("The degree of the polynomial of efficiency against plate temperature."),
        6,
    )
    tolerance_pct: float = TOLERANCE
    monte_carlo: bool = option(
        "--monte-carlo",
        SWITCH,
        say("Monte Carlo"),
        say("Propagate the distributions too (JCGM 101), and test the linear result against them."),
        default=False,
    )
    draws: int = option(
        "--draws",
        WHOLE,
        say("Number of draws"),
        say("The number of Monte Carlo draws."),
        limits=Limits(10_000, 10_000_000),
        default=50_000,
        only_with=("monte_carlo", True),
    )
    seed: int = option(
        "--seed",
        WHOLE,
        say("Seed"),
        say("The seed of the Monte Carlo draws. The same seed gives the same result."),
        limits=Limits(0),
        default=1,
        only_with=("monte_carlo", True),
    )
    import_options: ImportTable = IMPORT_OPTIONS
    leave_out: Moments = _LEAVE_OUT
    collector: str | None = COLLECTOR
    day: str | None = option(
        "--day",
        TEXT,
        say("Day"),
        say("Of data with several days, the day in which to choose the window, such as 2025-03-20."),
        metavar="DATE",
    )
    diagnose: bool = _DIAGNOSE
    fit: Names = _FIT


def _area(flag: str, title: str, help: str, in_json: bool = False, **more: Any) -> float | None:
    return option(flag, NUMBER, title, help, "m²", POSITIVE, in_json=in_json, **more)


class CurveSettings(OptionSet):
    _: KW_ONLY
    method: Literal["steady", "dynamic", "transient"] = option(
        "--method",
        TEXT,
        say("Method"),
        say("What is fitted: steady periods, which need a clear sky; means over a fixed time; or every sample."),
        default="steady",
        choices={"steady": say("Steady periods"), "dynamic": say("Quasi-dynamic"), "transient": say("Transient")},
    )
    average: Seconds = option(
        "--average",
        kinds.DURATION,
        say("Length of one point"),
        say("The length of one point of the dynamic method."),
        default="30min",
        only_with=("method", "dynamic"),
        in_json=False,
    )
    average_s: float = field(init=False)
    profile: str | None = option(
        "--profile",
        TEXT,
        say("Profile"),
        say("The limits of a steady period: iso9806, en12975, nbr15747 or ashrae93."),
        if_unset=say("the bench file's"),
    )
    limits: Converted[Mapping[str, float] | None, dict[str, float]] = option(
        "--limit",
        kinds.NUMBERS_BY_KEY,
        say("Limits"),
        say("Limits that replace the profile's, such as inlet_deviation_k=0.2. Each key names its unit."),
    )
    weighted: bool = option(
        "--unweighted",
        SWITCH,
        say("Weighted points"),
        say("Weight each steady point by its uncertainty. The other methods use no weights."),
        default=True,
        flag_help="Give every steady point the same weight.",
    )
    area_m2: float | None = _area(
        "--area",
        say("Area"),
        say("The collector's area, for a table of points with no bench file."),
        in_json=True,
        instead_of="bench",
    )
    gross_area_m2: float | None = _area(
        "--gross-area", say("Gross area"), say("A gross area to give the parameters on too.")
    )
    aperture_area_m2: float | None = _area(
        "--aperture-area", say("Aperture area"), say("An aperture area to give the parameters on too.")
    )
    other_areas_m2: dict[str, float] = field(init=False)  # those two, by their basis
    fit: Names = _FIT
    flow_readings: OptionalPath = FLOW_READINGS
    tolerance_pct: float = TOLERANCE
    import_options: ImportTable = IMPORT_OPTIONS
    collector: str | None = COLLECTOR
    leave_out: Moments = like(
        _LEAVE_OUT,
        help=say(
            "Samples to leave out: a time, a span such as 12:20..12:25, a day, or 'wild' for every wild reading. "
            "For a table of points, a row's number, or p and the table's own number; among several tables, FILE=NUMBER."
        ),
    )
    diagnose: bool = _DIAGNOSE

    def __post_init__(self) -> None:
        super().__post_init__()
        areas_m2 = {"gross": self.gross_area_m2, "aperture": self.aperture_area_m2}
        object.__setattr__(self, "other_areas_m2", {basis: area for basis, area in areas_m2.items() if area})
        object.__setattr__(self, "average_s", self.average)


class CalibrationSettings(OptionSet):
    _: KW_ONLY
    channels: Converted[str | Sequence[str], tuple[str, ...]] = option(
        "--channel",
        TEXT,
        say("Channels to calibrate"),
        say("The channels to calibrate against a reference. With none, the inlet and outlet probes are paired."),
        default=(),
        many=True,
    )
    reference: str | None = option(
        "--reference", TEXT, say("Reference channel"), say("The channel of the data that is the reference.")
    )
    reference_uncertainty: str | float | None = option(
        "--reference-uncertainty",
        kinds.NUMBER_OR_PERCENT,
        say("Uncertainty of the reference"),
        say(
            "For a table of points: the standard uncertainty of its reference. Give it in the channel's unit, such as "
            "0.05, or as a share of the reading, such as 0.3%."
        ),
    )
    degree: int | None = option(
        "--degree",
        WHOLE,
        say("Degree of the correction"),
        say("The degree of the correction's polynomial."),
        limits=Limits(0, 4),
        if_unset=say("a line for a thermometer, or an offset at one level, and a factor for any other sensor"),
    )
    drift: float | None = option(
        "--drift",
        NUMBER,
        say("Drift"),
        say("The standard uncertainty that is allowed for drift."),
        say("K or %"),
        Limits(0),
        if_unset=say(
            "{kelvin:g} K for a thermometer, and {pct:g} % for any other sensor", kelvin=DRIFT_K, pct=DRIFT_PCT
        ),
        metavar="U",
    )
    start: Moment | None = _START
    end: Moment | None = _END

    @property
    def reference_u(self) -> str:
        return "" if self.reference_uncertainty is None else str(self.reference_uncertainty)

    def __post_init__(self) -> None:
        super().__post_init__()
        if (self.reference or self.reference_u) and not self.channels:
            raise InputError.of(
                "calibration_channel_missing",
                "A reference needs a sensor to calibrate.",
                "Name it with {OPTION:channel}.",
            )
        if self.channels and bool(self.reference) == bool(self.reference_u):
            raise InputError.of(
                "calibration_reference_missing",
                "With {OPTION:channel}, give either {OPTION:reference CHANNEL} for a recording, or "
                "{OPTION:reference-uncertainty} for a table of points.",
            )
        if self.reference_u and len(self.channels) > 1:
            raise InputError.of(
                "calibration_channel_repeated",
                "A table of points calibrates one sensor.",
                "Give {OPTION:channel} once.",
            )
