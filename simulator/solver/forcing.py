"""Extra sources in the equations, with which a manufactured solution becomes exact."""

from collections.abc import Callable

from simulator.kernels.mesh import Mesh
from simulator.support.arrays import Array

Forcing = Callable[[str, Array, Array, float], Array]
"""forcing(name, x, y, time), with x a row and y a column of the places where the unknown lives.

It is added to ∂t η for "eta", to ∂t(h·u) for "u_metal" and its like, and to the right side of
∇·((h/h̄)∇φ) = … for "potential".
"""


def add_forcing(
    forcing: Forcing,
    name: str,
    mesh: Mesh,
    faces: int | None,
    time: float,
    field: Array,
    sign: int = 1,
) -> None:
    mesh.view(field, faces)[:] += sign * forcing(name, *mesh.grid.points(faces), time)
    if faces is not None:
        field *= mesh.layout.open[faces]
