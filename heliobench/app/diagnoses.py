"""Prepares a diagnosis for diagnosis.html: its sentences, and a chart of each kind of residual."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.diagnosis.results import Diagnosis, heading_of, paragraph_of
from heliobench.app.charts import Axis, path_through


def shown_diagnosis(diagnosis: Mapping[str, Diagnosis]) -> dict[str, Any] | None:
    if not (lead := next(iter(diagnosis.values()), None)):
        return None
    return {
        "lead": lead,
        "heading": heading_of(lead),
        "paragraph": paragraph_of(diagnosis),
        "charts": [_chart(lead, key, title) for key, title in lead.panels.items()],
    }


def _chart(diagnosis: Diagnosis, key: str, title: str) -> dict[str, Any]:
    table = diagnosis.table.dropna(subset=key)
    place, seen_k, cause_k, band_k = (table[name].to_numpy() for name in ("place", key, f"{key}_cause", f"{key}_U"))
    x, y = Axis.around(diagnosis.axis, place), Axis.around(title, [*seen_k, *cause_k, *band_k, *-band_k], upright=True)
    stretches = np.split(np.arange(place.size), np.flatnonzero(np.diff(place) > 1.5 * diagnosis.step) + 1)
    return {
        "x": x,
        "y": y,
        "band": path_through(x, y, [*place, *place[::-1]], [*-band_k, *band_k[::-1]]) + "Z",
        "cause": "".join(path_through(x, y, place[each], cause_k[each]) for each in stretches),
        "points": [(x(across), y(up)) for across, up in zip(place, seen_k, strict=True)],
    }
