"""Composes a report with as much space as its pages allow. Every format then prints that one document."""

from bisect import bisect_left
from collections.abc import Callable
from functools import cache

from analysis.options.reports import ReportOptions
from analysis.report.document import Document
from analysis.report.formats.pdf import measure
from analysis.report.page_space import BODY_STEPS, FIRST_PAGE_STEPS, MOST_PAGES, PageSpace
from analysis.report.plotting import PictureMaker

# Word sets the same text a little differently, so some of each limit is kept in hand.
_FIRST_PAGE, _ALL_PAGES = 0.975, MOST_PAGES - 0.2


def fit_to_pages(
    compose: Callable[[PageSpace, PageSpace], Document], options: ReportOptions, maker: PictureMaker
) -> Document:
    """Compose the report with the most space that fits its pages.

    `compose` takes the space of the first page and of the rest. A full report has no limit past its first page.
    """
    bodies = [PageSpace()] if options.full else BODY_STEPS
    if not options.keeps_to_its_pages:
        return compose(bodies[0], bodies[0])

    @cache
    def attempt(first_page: PageSpace, body: PageSpace) -> tuple[Document, float, float]:
        document = compose(first_page, body)
        is_first = (first_page, body) == (FIRST_PAGE_STEPS[0], bodies[0])
        return document, *(_measure_while_drawing(document, maker) if is_first else measure(document))

    first_page = _first_that_fits(FIRST_PAGE_STEPS, lambda space: attempt(space, bodies[0])[1] <= _FIRST_PAGE)
    return attempt(first_page, _first_that_fits(bodies, lambda space: attempt(first_page, space)[2] <= _ALL_PAGES))[0]


def _measure_while_drawing(document: Document, maker: PictureMaker) -> tuple[float, float]:
    """Typst's first layout is slow, and lets Python run. The last figures are the likeliest to keep their size."""
    measured = maker.pool.submit(measure, document)
    for name, drawing in reversed(document.drawings.items()):
        if not measured.done():
            maker.picture(name, drawing, bool(document.banner))
    return measured.result()


def _first_that_fits(steps: list[PageSpace], fits: Callable[[PageSpace], bool]) -> PageSpace:
    """The first step that fits, or else the last."""
    return steps[0 if len(steps) == 1 or fits(steps[0]) else bisect_left(steps, True, 1, len(steps) - 1, key=fits)]
