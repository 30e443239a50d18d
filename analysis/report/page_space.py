"""The steps by which a report is set more tightly, until its first page holds and the whole has six pages."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

MOST_PAGES = 6
_ALL = 10**9


@dataclass(frozen=True)
class PageSpace:
    """How much a part of the report may print. The defaults leave nothing out."""

    type_pt: float = 10.5
    figure_scale: float = 1.0  # of a figure's height; its letters keep their size
    warnings: int = _ALL
    characters: int = _ALL  # of one text of the user's
    rows: int = _ALL  # of a table or a list that can be long
    photos: int = _ALL
    extras: int = 3  # how many ranks of `Document.extra` are printed


def _steps(first: PageSpace, *changes: Mapping[str, float]) -> list[PageSpace]:
    steps = [first]
    for change in changes:
        steps.append(replace(steps[-1], **change))  # type: ignore[arg-type]
    return steps


# A warning is the last thing to leave the first page.
FIRST_PAGE_STEPS = _steps(
    PageSpace(characters=400, figure_scale=1.15),
    {"figure_scale": 1.0},
    {"figure_scale": 0.9},
    {"type_pt": 10.0},
    {"figure_scale": 0.8},
    {"type_pt": 9.5},
    {"figure_scale": 0.7},
    {"type_pt": 9.0, "characters": 200},
    {"figure_scale": 0.6},
    {"figure_scale": 0.55, "type_pt": 8.5, "characters": 120},
    *({"warnings": count} for count in (12, 10, 8, 6, 5, 4)),
    {"characters": 60},
    *({"warnings": count} for count in (3, 2, 1, 0)),
)
BODY_STEPS = _steps(
    PageSpace(characters=4000, rows=24, photos=4, extras=2),
    {"type_pt": 10.0, "figure_scale": 0.9, "rows": 16},
    {"extras": 1},
    {"type_pt": 9.5, "figure_scale": 0.82},
    {"extras": 0, "rows": 12},
    {"type_pt": 9.0, "photos": 2},
    {"figure_scale": 0.72, "characters": 1500, "rows": 10},
    {"type_pt": 8.5, "characters": 600, "rows": 8},
    {"characters": 200, "warnings": 30},
    {"characters": 80, "warnings": 15, "rows": 6},
    {"characters": 40, "warnings": 5, "rows": 4},
)
