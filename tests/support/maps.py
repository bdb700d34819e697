"""Map files written in a test, for the 10 m × 4 m cell."""

import numpy as np

from simulator.case.maps.reader import read_map
from simulator.case.maps.request import MapRequest

SIZE = 10.0, 4.0
EVERYWHERE = np.meshgrid(np.linspace(0, 10, 41), np.linspace(0, 4, 17))


def sloping(x, y):
    """In millitesla. It is bilinear, so any grid gives it exactly."""
    return 0.2 + 0.04 * x + 0.05 * y + 0.005 * x * y


def grid(x, y):
    """x runs fastest."""
    return [each.ravel() for each in np.meshgrid(np.array(x, float), np.array(y, float))]


def rows(form, *columns):
    return "".join(form.format(*row) + "\n" for row in zip(*columns, strict=True))


def plain(x, y, bz):
    return "x (m),y (m),bz (mT)\n" + rows("{:.12g},{:.12g},{:.12g}", x, y, bz)


def read(folder, text, quantity="bz", size=SIZE, **options):
    (folder / "map.txt").write_text(text, encoding="utf-8")
    return read_map(folder / "map.txt", MapRequest("field.map", quantity, size, **options))


def assert_is_sloping(samples, unit=1e-3):
    np.testing.assert_allclose(samples(*EVERYWHERE), unit * sloping(*EVERYWHERE), rtol=1e-9)
