"""Finds the points or the samples that are in two of a curve's files, so that each counts once."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from analysis.checks.evidence import Finding
from analysis.curve.point_names import point_names
from analysis.selection.samples import SampleScreening
from daq.common.messages import warn
from daq.common.sentences import joined, say
from daq.data.converted import ConvertedData
from model.base import Mask

# How near two copies of one point are, if one of them was rounded.
_SAME = {"inlet": 0.051, "ambient": 0.051, "irradiance": 0.51}
_SAME_RESULT = {"outlet": 0.051, "efficiency": 0.00051}
_MOST = 0.5  # Two tests can have a point or a sample in common by chance, but not this share of them.


def without_repeated_rows(tables: list[pd.DataFrame]) -> tuple[list[pd.DataFrame], list[Finding]]:
    """Keep each point only in the last table that has it, since a corrected copy is usually named last."""
    kept, findings = list(tables), []
    for later, second in enumerate(tables):
        for earlier, first in enumerate(kept[:later]):
            near = {key: _near(first, second, key, limit) for key, limit in (_SAME | _SAME_RESULT).items()}
            weather, same = np.all([near[key] for key in _SAME], axis=0), np.all(list(near.values()), axis=0)
            # Two collectors that were tested side by side share their weather, and none of their results.
            copied = weather.any(axis=1).sum() > _MOST * min(len(first), len(second))
            if not same.any():
                continue
            # A corrected cell can be any of the point's cells.
            repeated = ((weather | (np.sum(list(near.values()), axis=0) >= 4)) if copied else same).any(axis=1)
            changed = repeated & ~same.any(axis=1)
            kept[earlier] = first[~repeated]
            findings.append(_repeated_rows(first, second["file"].iloc[0], repeated, changed))
    return kept, findings


def _near(first: pd.DataFrame, second: pd.DataFrame, key: str, limit: float) -> Mask:
    ours, theirs = (each.assign(efficiency=each["useful_w_m2"] / each["irradiance"])[key] for each in (first, second))
    return np.abs(ours.to_numpy()[:, None] - theirs.to_numpy()) <= limit


def _repeated_rows(first: pd.DataFrame, other: str, repeated: Mask, changed: Mask) -> Finding:
    message = warn(
        "points_in_two_files",
        "{count} points of {file} are in {other} too, so one is probably a copy of the other. They count once, as "
        "{other} has them.",
        "Name only the file that is right.",
        weight="doubt",
        count=int(repeated.sum()),
        file=first["file"].iloc[0],
        other=other,
    )
    if changed.any():
        differ = say("The two files differ in these points: {points}.", points=point_names(first[changed]))
        message = message.reworded(joined(" ", (message.cause, differ)))
    return Finding(message)


@dataclass
class SeenSamples:
    """The samples of the recordings that were read so far."""

    _files: list[tuple[str, pd.DataFrame]] = field(default_factory=list)

    def repeated(self, name: str, converted: ConvertedData, screening: SampleScreening) -> tuple[Mask, list[Finding]]:
        """Mark the samples that an earlier file has too, as a run and its export do."""
        readings = {role: screening.means[role] for role in ("inlet", "outlet", "irradiance")}
        own = pd.DataFrame(readings, converted.times.tz_convert("UTC").as_unit("us"))
        repeated, findings = np.zeros(len(own), dtype=bool), []
        for other, seen in self._files:
            if seen.index[0] > own.index[-1] or seen.index[-1] < own.index[0]:
                continue
            nearest = seen.index.get_indexer(own.index, "nearest", tolerance=pd.Timedelta(seconds=1))
            shared = nearest >= 0
            gaps = np.abs(own.to_numpy()[shared] - seen.to_numpy()[nearest[shared]])
            # Emulated runs start at one time, and so do two collectors side by side. Their readings differ.
            if (gaps <= [(_SAME | _SAME_RESULT)[role] for role in readings]).all(axis=1).sum() > _MOST * shared.sum():
                repeated |= shared
                message = warn(
                    "samples_in_two_files",
                    "The samples of {file} from {time:%Y-%m-%d %H:%M} to {last:%Y-%m-%d %H:%M} are in {other} too, as "
                    "in a run and its export. They count once, as {other} has them.",
                    "Name each recording once.",
                    weight="doubt",
                    file=name,
                    other=other,
                    time=converted.times[shared][0],
                    last=converted.times[shared][-1],
                )
                findings.append(Finding(message))
        self._files.append((name, own[~own.index.duplicated()]))
        return repeated, findings
