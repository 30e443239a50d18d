"""A figure's PNG is made from its SVG. It must be what matplotlib itself would draw."""

import io
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.figure import Figure
from PIL import Image

from analysis.report.plotting import _STYLE, Drawing, PictureMaker
from daq.translation.language import Language


def picture_of(draw):
    with ThreadPoolExecutor(1) as pool:
        return PictureMaker(Language("en"), pool).picture("one", Drawing(draw, 1.5, 3, shows_data=False), False)


def test_a_figure_that_was_drawn_ahead_is_drawn_again_only_in_another_size():
    drawn = []
    tall = Drawing(lambda figure: drawn.append(figure.subplots().figure.get_figheight()), 3, 2)
    with ThreadPoolExecutor(1) as pool:
        maker = PictureMaker(Language("en"), pool)
        for name in ("kept", "shrunk"):
            maker.picture(name, tall, False)
        pictures = [maker.picture("kept", tall, False), maker.picture("shrunk", tall.scaled(0.5), False)]
    assert drawn == [3, 3, 1.5]
    assert [Image.open(io.BytesIO(each.png)).height for each in pictures] == [600, 300]


@pytest.mark.parametrize("rasterized", [False, True])
def test_the_png_has_matplotlibs_pixels_and_resolution(rasterized):
    def draw(figure):
        axes = figure.add_axes((0, 0, 1, 1), frameon=False, xticks=[], yticks=[])
        axes.plot([0, 1, 2], [0, 3, 1], "o-", color="teal", lw=6, ms=20, alpha=0.7, rasterized=rasterized)

    figure, theirs = Figure((3, 1.5), 200), io.BytesIO()
    draw(figure)
    figure.savefig(theirs, format="png")
    ours, theirs = Image.open(io.BytesIO(picture_of(draw).png)), Image.open(theirs)
    assert (ours.size, ours.info["dpi"]) == (theirs.size, theirs.info["dpi"])
    assert np.abs(np.array(ours.convert("RGB"), float) - np.array(theirs.convert("RGB"))).mean() < 1


@pytest.mark.filterwarnings("ignore:Glyph")
def test_a_name_that_xml_cannot_hold_is_still_drawn():
    picture = picture_of(lambda figure: figure.text(0.1, 0.5, "t\x01in --> <b> & \uffff"))
    assert Image.open(io.BytesIO(picture.png)).convert("L").getextrema() == (0, 255)


@pytest.mark.parametrize("height_in", [1.2, 1.5, 1.8, 2.1, 2.4])
def test_a_plot_has_the_place_that_matplotlibs_own_layout_gives_it(height_in):
    """At some heights the first pass of the layout brings finer ticks, whose labels are wider."""
    plots = []

    def draw(figure):
        plots.append(figure.subplots())
        plots[-1].set(ylim=(0, 1.05), xlabel="across", ylabel="up")

    with ThreadPoolExecutor(1) as pool:
        PictureMaker(Language("en"), pool).picture("one", Drawing(draw, height_in, 3), False)
    with rc_context(_STYLE):
        figure = Figure((3, height_in), 200, layout="constrained")
        draw(figure)
        figure.get_layout_engine().execute(figure)
    ours, theirs = (each.get_position().bounds for each in plots)
    assert ours == pytest.approx(theirs, abs=0.002)
