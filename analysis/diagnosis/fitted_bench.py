"""Writes fitted numbers into a copy of the bench file, with a record of the data that they were fitted to."""

import tomllib
from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Any

import numpy as np

from analysis.collector.collector import Collector
from analysis.diagnosis.results import FittedNumbers
from analysis.results.provenance import InputFile
from daq.bench.collector import ConstructionSection
from daq.bench.loading import parse_bench
from daq.bench.rewriting import rewritten
from daq.common.errors import InputError
from daq.common.sentences import joined, say
from daq.translation.language import Language


def fitted_bench_text(
    collector: Collector, fitted: Mapping[str, FittedNumbers], files: Sequence[InputFile], emulated: bool, t: Language
) -> str:
    """Each number is that of the first model that has it. Only what changes is touched, and every comment stays."""
    if vague := list(dict.fromkeys(key for each in fitted.values() for key in each.undetermined)):
        raise InputError.of(
            "fit_not_written",
            "No bench file was written, because the data does not determine {KEY:{keys}}.",
            "Fit fewer numbers, or give data with more than one inlet temperature.",
            keys=joined(", ", vague),
        )
    table = tomllib.loads(collector.bench.text)
    section = table["collectors"][collector.key] if collector.key else table["collector"]
    source = say("fitted to emulated data") if emulated else say("fitted to {file}", file=files[0].name)
    if len(files) > 1 and not emulated:
        source = say("fitted to {count} files", count=len(files))
    written: set[str] = set()
    for each in fitted.values():
        if not written.isdisjoint(each.inputs):
            continue
        written.update(each.inputs)
        record = _record(each, files, emulated)
        for key, quantity in each.inputs.items():
            part = section["construction" if key in ConstructionSection.model_fields else "rating"]
            part[key] = {
                "value": record["values"][key],
                "standard": float(f"{quantity.u:.3g}"),
                "source": str(t(source)),
            }
        section["fitted_to"] = [*section.get("fitted_to", []), record]
    text = rewritten(collector.bench.text, table, {})
    parse_bench(text, say("the new bench file"))
    return text


def _record(numbers: FittedNumbers, files: Sequence[InputFile], emulated: bool) -> dict[str, Any]:
    """The keys of a `FittedData`."""
    values = {key: float(f"{quantity.value:.4g}") for key, quantity in numbers.inputs.items()}
    record: dict[str, Any] = {"values": values, "sha256": [each.sha256 for each in files]}
    if numbers.start and numbers.end:
        record |= {"start": _plain(numbers.start), "end": _plain(numbers.end)}
    if len(values) > 1:
        deviations = np.sqrt(np.diag(numbers.covariance))
        record["correlation"] = np.round(numbers.covariance / np.outer(deviations, deviations), 5).tolist()
    return record | ({"emulated": True} if emulated else {})


def _plain(moment: datetime) -> datetime:
    """With a fixed offset and whole seconds, as TOML gives it back."""
    return datetime.fromisoformat(moment.isoformat(timespec="seconds"))
