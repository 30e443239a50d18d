"""Finds numbers of the bench file that were fitted to the very data that they are to be judged on."""

from collections.abc import Iterator

from analysis.checks.evidence import Finding, JudgedData
from daq.bench import Number
from daq.common.messages import warn

FITTED_CODE = "fitted_to_this_data"


def fitted_to_this_data(data: JudgedData) -> Iterator[Finding]:
    section = data.collector.section
    fitted = {
        pair
        for each in section.fitted_to
        if each.holds(data.sha256, data.span, data.emulated)
        for pair in each.values.items()
    }
    for part in filter(None, (section.construction, section.rating)):
        if keys := [key for key, number in part if isinstance(number, Number) and (key, number.value) in fitted]:
            message = warn(
                "fitted_to_this_data",
                "Numbers of the bench file were fitted to this same data, so an agreement would prove nothing: "
                "{KEY:{keys}}.",
                "Judge the fitted numbers on another test, or on another part of this one.",
                weight="contradiction",
                keys=", ".join(keys),
            )
            yield Finding(
                message, of_the_construction=part is section.construction, of_the_rating=part is section.rating
            )
