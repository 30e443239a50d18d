"""Checks that the bench file's calibrations hold for this test: their origin, their sensors and their dates."""

from collections.abc import Iterator

from analysis.checks.evidence import BenchInUse, Finding
from daq.bench.calibrated_sensors import changed_sensors
from daq.bench.rehearsals import rehearsal_warnings, without_rehearsals
from daq.bench.roles import is_measured
from daq.common.messages import warn

# Labs renew a certificate every year or two. The drift that `calibrate` allows is for much less.
_OLDEST_CERTIFICATE_DAYS, _OLDEST_PAIRING_DAYS = 3 * 365, 366
_SOON_AFTER_DAYS = 31  # Many calibrate at the end of a series of tests.


def origin_and_sensors(given: BenchInUse) -> Iterator[Finding]:
    bench = given.bench if given.emulated else without_rehearsals(given.bench)
    yield from map(Finding, () if given.emulated else rehearsal_warnings(given.bench))
    for message in changed_sensors(bench):
        yield Finding(message, bench.channels[message.about["channel"]].role)


def calibration_dates(given: BenchInUse) -> Iterator[Finding]:
    """An emulated test has a date of its own choosing, so it is not checked."""
    if given.emulated or given.day is None:
        return
    for name, channel in without_rehearsals(given.bench).channels.items():
        correction = channel.correction
        day = correction.date if correction else channel.calibration_date
        if day is None or not is_measured(channel.role):
            continue
        oldest = _OLDEST_PAIRING_DAYS if correction and correction.paired_with else _OLDEST_CERTIFICATE_DAYS
        facts = {"channel": name, "date": day, "test": given.day}
        if (age := (given.day - day).days) < 0:
            message = warn(
                "calibration_after_test",
                "The calibration of {channel} is dated {date:%Y-%m-%d}, after the test of {test:%Y-%m-%d}. It holds "
                "only if the sensor did not change in between.",
                "If a date is wrong, correct it in the bench file, or check the logger's clock.",
                weight="warning" if -age <= _SOON_AFTER_DAYS else "doubt",
                **facts,
            )
            yield Finding(message)
        elif age > oldest:
            message = warn(
                "calibration_old",
                "The calibration of {channel} is dated {date:%Y-%m-%d}, {years:.1f} years before the test of "
                "{test:%Y-%m-%d}. The sensor has probably drifted by more than its uncertainty allows.",
                "Calibrate it again, or add its drift to the channel's {KEY:uncertainty}.",
                weight="doubt",
                years=age / 365.25,
                **facts,
            )
            yield Finding(message)
