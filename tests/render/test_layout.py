"""Colour bars stay on the page, and cover no label, whatever the cell's shape."""

import pytest
from matplotlib.text import Text

import metalpad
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


@pytest.mark.parametrize(("length", "width"), [(17.6, 4.1), (10.4, 4), (7, 4), (4, 4), (40, 3)])
def test_colour_bars_cover_no_labels(pot_case, length, width):
    settings = {"cell.length": length, "cell.width": width, "cell.current": 3e3 * length * width}
    settings |= {"grid": {"nx": 16, "ny": 10}, "time.end": 24, "anodes.changes[0].from": 3}
    case = pot_case.with_values(settings)
    run = metalpad.run(case)
    pages = [metalpad.plot(run, view=view).figure for view in ("summary", "control-room")]
    pages.append(steady_page(case, steady_state(case)))
    assert [clash for page in pages for clash in clashes(page)] == []
