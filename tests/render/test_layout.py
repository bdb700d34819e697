"""Colour bars stay on the page, and cover no label, whatever the cell's shape."""

import numpy as np
import pytest
from matplotlib.text import Text
from support.runs import physical_case

import metalpad
from simulator.render import plan, style
from simulator.render.steady import steady_page
from simulator.run.steady import steady_state

pytestmark = pytest.mark.filterwarnings("ignore::metalpad.MetalpadWarning")


def labels(axes):
    """List the boxes of a panel's title, legend, and axes' names and numbers."""
    parts = [each for each in axes.get_children() if isinstance(each, Text) and each.get_text()]
    parts += [axes.xaxis, axes.yaxis] if axes.axison else []
    return [each.get_tightbbox() for each in [*parts, *filter(None, [axes.get_legend()])]]


def clashes(figure):
    figure.canvas.draw()
    bars = [(axes, bar.get_tightbbox()) for axes in figure.axes for bar in axes.child_axes]
    assert bars
    boxes = [(axes, box) for axes in figure.axes for box in labels(axes)]
    found = []
    for owner, bar in bars:
        others = boxes + [(axes, axes.bbox) for axes in figure.axes if axes is not owner]
        others += [each for each in bars if each[0] is not owner]
        hit = [axes.get_title("left") for axes, box in others if bar.overlaps(box)]
        hit += ["the page's edge"] if bar.x1 > figure.bbox.x1 else []
        found += [f"{owner.get_title('left')} on {each}" for each in hit]
    return found


@pytest.mark.parametrize("length", [4, 10, 15, 17.6, 20, 40, 100])
def test_a_colour_bar_clears_the_numbers_of_its_own_map(length):
    # In so small a figure, a cell of 17.6 m has the number 17.5 at its very end.
    axes = style.new_figure((4.6, 2)).add_subplot()
    case = physical_case({"cell.length": length, "output.probes": []})
    plan.draw_over_cell(axes, case, np.eye(3), colorbar="height (mm)")
    axes.figure.draw_without_rendering()
    assert clashes(axes.figure) == []


@pytest.mark.parametrize("view", ["summary", "control-room"])
def test_colour_bars_cover_no_labels_on_a_runs_pages(pot, view):
    assert clashes(metalpad.plot(pot, view=view).figure) == []


def test_nor_on_the_steady_page_of_a_long_pot(pot_case):
    case = pot_case.with_values({"cell.length": 17.6, "grid": {"nx": 22, "ny": 10}})
    assert clashes(steady_page(case, steady_state(case))) == []
