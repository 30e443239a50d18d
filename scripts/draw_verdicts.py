"""Draws the picture of docs/reference/verdict.md, with the product's own rule. Run: python scripts/draw_verdicts.py"""

from pathlib import Path

from matplotlib.figure import Figure

from analysis.differences.verdict import decide, probability_text
from analysis.report.plotting import Drawing, to_png, to_svg
from analysis.results.line_styles import BLUE, GREEN, ORANGE
from analysis.uncertainty.gum import Budget, probability_within
from daq.translation.language import Language

TOLERANCE = 3.2
EXAMPLES = {"A": (0.5, 2.0), "B": (-7.0, 2.0), "C": (2.6, 2.0), "D": (-0.5, 7.0)}  # Δ and U, in points
COLOURS = {"agrees": GREEN, "disagrees": ORANGE, "inconclusive": BLUE}


def draw(figure: Figure) -> None:
    axes = figure.subplots()
    axes.axvspan(-TOLERANCE, TOLERANCE, color="#e8e8e8")
    axes.text(0, -0.65, "the tolerance, ±t", ha="center", va="center")
    for row, (difference, expanded) in enumerate(EXAMPLES.values()):
        budget = Budget(difference, expanded / 1.96, expanded, 1.96, float("inf"), [])
        result, probability = decide(budget, TOLERANCE), probability_text(probability_within(budget, TOLERANCE))
        axes.errorbar(difference, row, xerr=expanded, fmt="o", capsize=5, linewidth=2, color=COLOURS[result])
        axes.text(7.5, row, f"{result}\nprobability {probability}", va="center")
    axes.set_yticks(range(len(EXAMPLES)), [f"Test {name}" for name in EXAMPLES])
    axes.set(xlim=(-10, 12.5), ylim=(3.6, -1), xlabel="Measured minus predicted efficiency, Δ ± U (percentage points)")
    axes.set_xticks(range(-8, 8, 2))
    axes.grid(visible=False)


if __name__ == "__main__":
    Path(__file__).resolve().parents[1].joinpath("docs/images/verdict.png").write_bytes(
        to_png(to_svg(Drawing(draw, 3.2, 8), False, Language("en")))
    )
