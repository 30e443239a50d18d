"""Shares a table's width among its columns, in the same way for the PDF, Word and LaTeX."""

from analysis.report.document import Block
from analysis.report.typesetting.runs import Run

_LINE = 118  # characters of a table's type across the page
_GAP, _LONGEST_WORD = 2.5, 22


def widths(table: Block) -> tuple[list[float], bool]:
    """Each column's share of the page's width, and whether any cell must then take several lines."""
    least, wanted = [], []
    for index, title in enumerate(table["titles"]):
        cells = [_printed(row[index]) for row in table["rows"]]
        words = [word for text in (_printed(title), *cells) for word in text.split(" ")]
        longest = max(map(len, cells), default=0)
        unbroken = longest if index >= table["text_columns"] else 0  # a number keeps to one line
        least.append(min(max(unbroken, *map(len, words), 2), _LONGEST_WORD) + _GAP)
        wanted.append(max(min(longest, _LINE) + _GAP, len(_printed(title)) / 2 + 2 * _GAP, least[-1]))
    spare = max(_LINE - sum(least), 0)
    if sum(wanted) > _LINE:
        missing = sum(wanted) - sum(least) or 1
        shares = [low + spare * (high - low) / missing for low, high in zip(least, wanted, strict=True)]
    else:
        shares = [max(width, len(_printed(title)) + _GAP) for width, title in zip(wanted, table["titles"], strict=True)]
        shares = shares if sum(shares) <= _LINE else wanted
    return [share / sum(shares) for share in shares], sum(shares) > 0.7 * _LINE


def _printed(runs: list[Run]) -> str:
    return "".join(run.text for run in runs)
