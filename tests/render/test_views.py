"""The geometry of arrows, current lines and the 3-D view."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from simulator.render import style
from simulator.render.surface_view import CREST, SurfaceView, first_above, project
from simulator.render.top_view import Arrows, TopView, current_lines
from simulator.support import formatting

SIZE = (5.0, 2.0)
X, Y = np.meshgrid((np.arange(50) + 0.5) / 10, (np.arange(20) + 0.5) / 10)


def axes():
    return style.new_figure(layout=None).add_subplot(aspect=1)


def test_the_top_view_is_true_to_the_cell_and_white_at_rest():
    place = axes()
    raster = TopView(place, SIZE, "m").show(np.where((X < 1) & (Y > 1), 1.0, 0.0))[0]
    rows, columns = raster.pixels.shape[:2]
    assert columns / rows == pytest.approx(2.5, rel=0.01)
    assert (place.get_xlabel(), place.get_ylabel()) == ("x (m)", "y (m)")
    red, _, blue, _ = raster.pixels[-1, 0].astype(int)
    assert red > blue + 80
    assert raster.pixels[0, 0].min() > 240


def test_arrows_point_with_the_flow_and_grow_with_its_speed():
    arrows = Arrows(axes(), SIZE)
    arrows.show(1 + 0 * X, X)
    corners = arrows.patch.get_path().vertices.reshape(-1, 8, 2) @ [1, 1j]
    tails, tips = (corners[:, 0] + corners[:, 6]) / 2, corners[:, 3]
    flow = 1 + 1j * (tails + tips).real / 2
    ratio = (tips - tails) / flow
    assert ratio == pytest.approx(np.full(len(ratio), abs(ratio[0])))


def test_current_lines_run_down_the_potential():
    lines, strength = current_lines(-((X - 2) ** 2) - (Y - 1) ** 2, SIZE)
    away = lines @ [1, 1j] - (2 + 1j)
    inside = (np.abs(lines - (2.5, 1)) < (2.3, 0.8)).all(axis=(1, 2))
    assert inside.sum() > 20
    assert (np.diff(np.abs(away[inside])) > 0).all()
    assert np.abs(np.angle(away[inside, -1] / away[inside, 0])).max() < 1e-6
    assert np.ptp(strength[inside] / np.abs(away[inside, 6])) < 1e-6


@settings(max_examples=25)
@given(arrays(float, (6, 3), elements=st.floats(-2, 12)))
def test_a_pixel_shows_the_nearest_point_that_rises_above_it(surface):
    expected = [
        [next((i for i, z in enumerate(column) if z > row), len(surface)) for column in surface.T]
        for row in range(10)
    ]
    assert first_above(surface, 10).tolist() == expected


def test_a_crest_is_drawn_red_and_raised_where_it_stands():
    place = axes()
    height = np.exp(-((X - 3.45) ** 2 + (Y - 0.55) ** 2) / 0.3)
    raster = SurfaceView(place, SIZE, "m").show(height)[0]
    top = place.transData.transform(project(3.45 / 5, 0.55 / 5, 0.97 * CREST))
    column, row = (top - raster._corner).astype(int)
    red, green, blue, alpha = raster.pixels[row, column].astype(int)
    assert alpha == 255
    assert red > 2 * max(green, blue)


@pytest.mark.parametrize(
    ("value", "unit", "text"),
    [
        (0.0042, "m", "4.2 mm"),
        (0.99999, "V", "1 V"),
        (-8e-4, "T", "−0.8 mT"),
        (3e5, "A", "300 kA"),
        (0.02, "m s-1", "20 mm/s"),
        (1800, "s", "1800 s"),
        (2.5e-7, "1", "2.50e−7"),
        (0, "m", "0 m"),
    ],
)
def test_quantities_read_as_people_write_them(value, unit, text):
    assert formatting.quantity(value, unit) == text
