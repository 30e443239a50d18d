"""Writes a table of the report as it is printed: as CSV, and as LaTeX that needs no package."""

import csv
import io
import re
import textwrap
import unicodedata

from analysis.report.document import Block
from analysis.report.formats.columns import widths
from analysis.report.typesetting.runs import Run, plain_text
from daq.exporters.readings_table import as_text
from daq.translation.language import Language

_ROWS_ON_A_PAGE = 36
_LONGEST_UNWRAPPED, _TITLE_WIDTH = 18, 13  # characters
_ESCAPES = {
    **{special: f"\\{special}" for special in "#$%&_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After the end of a row, a bracket or a star would be read as its option. Babel makes a quotation mark active.
    "[": "{[}",
    "*": "{*}",
    '"': "''",
    "\N{NO-BREAK SPACE}": "~",
    "\n": " ",
    "\t": " ",
    "†": r"\dag{}",
}
_MATH = {
    "−": "-",
    "±": r"\pm",
    "×": r"\times",
    "·": r"\cdot",
    "≤": r"\leq",
    "≥": r"\geq",
    "∞": r"\infty",
    "°": r"{}^\circ",
    "′": "'",
    "ṁ": r"\dot{m}",
    "ϑ": r"\vartheta",
}
_GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
_STYLES = {"italic": r"\textit{%s}", "subscript": r"\textsubscript{%s}", "superscript": r"\textsuperscript{%s}"}


def table_csv(table: Block, emulated: bool, language: Language) -> bytes:
    """Where numbers have decimal commas, a spreadsheet expects semicolons between the cells."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=";" if language.decimal_mark == "," else ",")
    writer.writerow([*map(_csv_cell, table["titles"]), *["emulated"] * emulated])
    writer.writerows([*map(_csv_cell, row), *["1"] * emulated] for row in table["all_rows"])
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(runs: list[Run]) -> str:
    """A number is written so that a spreadsheet reads it as one."""
    text = plain_text(runs)
    number = text.replace("−", "-").replace(" × 10^", "e")
    return number if re.fullmatch(r"[+-]?\d+([.,]\d+)?(e-?\d+)?", number) else as_text(text)


def table_latex(table: Block, banner: str) -> bytes:
    """Write a table in LaTeX. `banner` marks emulated data in the caption, as a table travels without its report."""
    shares, is_wide = widths(table)
    # Only long text wraps. Any other column is as wide as its cells, so none overlaps the next on a narrow page.
    kinds = []
    for index, share in enumerate(shares):
        longest = max((len(plain_text(row[index])) for row in table["all_rows"]), default=0)
        wraps = is_wide and longest > _LONGEST_UNWRAPPED
        kinds.append("r" if index >= table["text_columns"] else rf"p{{{0.9 * share:.2f}\linewidth}}" if wraps else "l")
    columns = "".join(kinds)

    def line(texts: list[str]) -> str:
        cells = (r"\raggedright " * kind.startswith("p") + text for kind, text in zip(kinds, texts, strict=True))
        return " & ".join(cells) + (r" \tabularnewline" if kinds[-1].startswith("p") else r" \\")

    def title(runs: list[Run], kind: str) -> str:
        text = _latex(runs)
        if not (is_wide and kind in "lr" and len(plain_text(runs)) > _TITLE_WIDTH):
            return text
        lines = textwrap.wrap(text, _TITLE_WIDTH, break_long_words=False, break_on_hyphens=False)
        return rf"\begin{{tabular}}[t]{{@{{}}{kind}@{{}}}}" + r"\\".join(lines) + r"\end{tabular}"

    def cells(row: list[list[Run]], bold: bool) -> list[str]:
        return [rf"\textbf{{{_latex(cell)}}}" if bold and cell else _latex(cell) for cell in row]

    size = r"\footnotesize\setlength{\tabcolsep}{3pt}" if is_wide else r"\small"
    caption = _latex([*table["caption"], Run(f" {banner}" * bool(banner))])
    caption = rf"\caption{{{caption}}}\label{{tab:{table['name']}}}"
    head = [r"\hline", line(list(map(title, table["titles"], kinds))), r"\hline"]
    rows = [*(line(cells(row, index in table["bold"])) for index, row in enumerate(table["all_rows"])), r"\hline"]
    if len(rows) > _ROWS_ON_A_PAGE:
        lines = [r"% This table is long, and needs \usepackage{longtable}.", "{" + size]
        lines += [rf"\begin{{longtable}}{{{columns}}}", rf"{caption} \\", *head, r"\endfirsthead", *head, r"\endhead"]
        lines += [*rows, r"\end{longtable}}"]
    else:
        lines = [r"\begin{table}[htbp]", r"\centering", caption, r"\smallskip", size]
        lines += [rf"\begin{{tabular}}{{{columns}}}", *head, *rows, r"\end{tabular}"]
        notes: list[list[Run]] = [table["source"], table["note"] if table["rows"] == table["all_rows"] else []]
        lines += [rf"\par\smallskip {_latex(note)}" for note in notes if note]
        lines += [r"\end{table}"]
    return "\n".join([*lines, ""]).encode()


def _latex(runs: list[Run]) -> str:
    return "".join(_STYLES.get(run.style, "%s") % "".join(map(_character, run.text)) for run in runs)


def _character(character: str) -> str:
    if character in _GREEK:
        name = unicodedata.name(character).split()[-1].replace("LAMDA", "LAMBDA")
        return f"$\\{name.capitalize() if character.isupper() else name.lower()}$"
    kind, _, code = unicodedata.decomposition(character).partition(" ")
    # pdfLaTeX stops at the small digits of T₁ and h⁻¹.
    if kind in ("<sub>", "<super>") and " " not in code and character not in "ºª":
        return _STYLES["subscript" if kind == "<sub>" else "superscript"] % _character(chr(int(code, 16)))
    return f"${_MATH[character]}$" if character in _MATH else _ESCAPES.get(character, character)
