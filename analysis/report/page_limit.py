"""Composes a report as roomily as its pages allow. Every format then prints that one document."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

from analysis.report.document import Document
from analysis.report.formats.pdf import measure
from analysis.report.room import BODY_STEPS, FIRST_PAGE_STEPS, MOST_PAGES, Room

# Word sets the same text a little differently, so some of each limit is kept in hand.
_FIRST_PAGE, _ALL_PAGES = 0.975, MOST_PAGES - 0.2


def fit_to_pages(compose: Callable[[Room, Room], Document], full: bool) -> Document:
    """`compose` takes the room of the first page and of the rest. A full report has no limit past its first page."""

    @cache
    def attempt(first_page: Room, body: Room) -> tuple[Document, float, float]:
        document = compose(first_page, body)
        return document, *measure(document)

    bodies = [Room()] if full else BODY_STEPS
    first_page = _roomiest(FIRST_PAGE_STEPS, lambda room: attempt(room, bodies[0])[1] <= _FIRST_PAGE)
    return attempt(first_page, _roomiest(bodies, lambda room: attempt(first_page, room)[2] <= _ALL_PAGES))[0]


def _roomiest(steps: list[Room], fits: Callable[[Room], bool]) -> Room:
    """The first step that fits, or else the last."""
    return steps[0 if len(steps) == 1 or fits(steps[0]) else bisect_left(steps, True, 1, len(steps) - 1, key=fits)]
