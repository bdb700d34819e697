"""A run starts from the case's own initial state, another run's last, or the user's arrays."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from simulator.case import Case
from simulator.case.initial_shapes import interface_shape
from simulator.case.measures import measure
from simulator.cell.layers import TOP_METAL
from simulator.kernels.grid import Grid
from simulator.kernels.mesh import inverse
from simulator.storage import open_run
from simulator.support.arrays import Array
from simulator.support.errors import InputError, warn
from simulator.support.sampling import centres, on_faces, regrid

# A mean height above this fraction of the thinner layer changes β and the wave speed noticeably.
NOTICEABLE_MEAN = 1e-3


def starting_state(case: Case, arrays: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
    """Return each interface's dimensionless height, and the velocities that are not zero."""
    if arrays is not None:
        return _from_arrays(case, arrays)
    state = _from_run(case, case.initial.run) if case.initial.run else {}
    for interface, name in enumerate(_heights(case)):
        state[name] = state.get(name, 0) + initial_interface(case, interface)
    return state


def is_whole(case: Case) -> bool:
    """Tell whether the initial state holds a base flow already, so that none is to be added."""
    if not (case.initial.run and case.model.has_base_flow):
        return False
    with open_run(case.initial.run) as run:
        return run.case.model.has_base_flow


def initial_interface(case: Case, interface: int = 0) -> Array:
    """Return dimensionless η at the centres of the grid cells, over (y, x), with zero mean."""
    x, y = centres(case.grid.nx), centres(case.grid.ny)
    eta = interface_shape(case.initial, x, y, interface) / case.scales.depth
    return eta - grid_of(case).mean(eta)


def _heights(case: Case) -> list[str]:
    return [f"eta{suffix}" for suffix in case.model.suffixes]


def _velocities(case: Case) -> list[str]:
    return [f"{component}_{layer}" for layer in case.model.names for component in "uv"]


def grid_of(case: Case) -> Grid:
    return Grid.over(case.model, case.grid.nx, case.grid.ny)


def _from_run(case: Case, path: str) -> dict[str, Array]:
    """Read a run's last state in its own scales, so that the two cells may differ in any way."""
    nx, ny, heights = case.grid.nx, case.grid.ny, _heights(case)
    try:
        with open_run(path) as run:
            if len(run.case.model.layers) != len(case.model.layers):
                raise InputError(f"{path} has another number of layers than this case.")
            scales, names = run.case.scales, (*heights, *_velocities(case))
            if lacking := [name for name in names if name not in run.fields]:
                raise InputError(
                    f"{path} has no frames of {', '.join(lacking)}. Run it without output.fields."
                )
            state = {
                name: run.frame(name, -1) / (scales.depth if name in heights else scales.speed)
                for name in names
            }
    except InputError as error:
        raise InputError(f"initial.run: {error}") from None
    wet = np.isfinite(state["eta"])
    is_alike = wet.shape == (ny, nx) and wet.all() and case.model.outline.is_rectangle
    for name, values in state.items():
        if not is_alike:
            values = regrid(values, nx, ny, wet)
        if name in heights:
            state[name] = values - grid_of(case).mean(values)
        else:
            state[name] = on_faces(values, axis=int(name[0] == "u")) if is_alike else values
    return state


def _from_arrays(case: Case, arrays: Mapping[str, ArrayLike]) -> dict[str, Array]:
    heights = _heights(case)
    names = (*heights, *_velocities(case))
    if not isinstance(arrays, Mapping):
        raise InputError(f"initial must be a dict of arrays, with keys among {', '.join(names)}.")
    if unknown := [repr(name) for name in arrays if name not in names]:
        raise InputError(f"initial has {', '.join(unknown)}. The keys are {', '.join(names)}.")
    grid = grid_of(case)
    state: dict[str, Array] = {name: np.zeros((grid.ny, grid.nx)) for name in heights}
    for name, values in arrays.items():
        scale = case.scales.depth if name in heights else case.scales.speed
        state[name] = _checked(name, _over_y_and_x(name, values), grid) / scale
    for name in heights:
        if abs(mean := grid.mean(state[name])) > NOTICEABLE_MEAN * case.model.thinnest:
            warn(
                f"initial[{name!r}] has a mean of {measure(case, 'depth').text(mean)}, so the "
                "layers' mean depths are not the case's. Subtract the mean unless you intend that."
            )
    return state


def _over_y_and_x(name: str, values: Any) -> ArrayLike:
    """Order a DataArray over ascending (y, x), by its own names and coordinates."""
    dims = getattr(values, "dims", ())
    if len(dims) != 2 or dims == ("dim_0", "dim_1"):
        return values
    by_axis = {str(dim)[:1].lower(): dim for dim in dims}
    if set(by_axis) != {"x", "y"}:
        raise InputError(f"initial[{name!r}] has dims {dims}. Rename them to 'y' and 'x'.")
    values = values.transpose(by_axis["y"], by_axis["x"])
    return values.sortby([dim for dim in dims if dim in values.coords])


def _checked(name: str, values: ArrayLike, grid: Grid) -> Array:
    """Check an initial array, and put zeros outside the outline, where values may be missing."""
    faces = {"u": [grid.cuts.openings[0]], "v": [grid.cuts.openings[1]]}.get(name[0], [])
    shapes = {shares.shape: shares > 0 for shares in (grid.cuts.volume, *faces)}
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"initial[{name!r}] has rows of unequal length.") from None
    if array.dtype.kind not in "fiu":
        raise InputError(f"initial[{name!r}] must hold real numbers, not {array.dtype}.")
    if array.shape not in shapes:
        raise InputError(
            f"initial[{name!r}] has shape {array.shape}. On this grid it must be (ny, nx) = "
            + " or, on the faces, ".join(map(str, shapes))
            + "."
        )
    inside = shapes[array.shape]
    if (np.ma.getmask(values) | ~np.isfinite(array))[inside].any():
        raise InputError(f"initial[{name!r}] has values that are missing or not finite.")
    return np.array(np.where(inside, array, 0), np.float64, order="C")


def check_layers(
    case: Case, state: dict[str, Array], source: str, worn: Array | float = 0.0
) -> None:
    """Refuse interfaces that leave a layer no depth, under anodes that are worn to this shape."""
    model, grid, text = case.model, grid_of(case), measure(case, "depth").text
    electrodes, places = model.electrodes.averaged(grid.dx, grid.dy), grid.points()
    coverage, wet = electrodes.anode_coverage(*places), grid.cuts.volume > 0
    floor = electrodes.floor(*places) - model.metal.depth
    # A grid cell's lid is that of any anode which reaches into it.
    drop = electrodes.lid(*places) + coverage * worn - model.anodes.level
    lid = model.anodes.level + drop * inverse(coverage)
    if "eta_top" in state:
        top = lid + model.layers[TOP_METAL].depth
        surfaces = {"floor": floor, "lower interface": state["eta"]}
        surfaces |= {"upper interface": lid + state["eta_top"], "lid": top}
    else:
        surfaces = {"cathode": floor, "interface": state["eta"], "anode": lid}
    named = [(name, heights[wet]) for name, heights in surfaces.items()]
    for (low, below), (name, eta), (high, above) in zip(named, named[1:], named[2:], strict=False):
        under, over = np.argmin(eta - below), np.argmin(above - eta)
        if eta[under] <= below[under] or eta[over] >= above[over]:
            raise InputError(
                f"{source}: the {name} runs from {text(eta.min())} to "
                f"{text(eta.max())}, but must stay between the {low} at "
                f"{text(below[under])} and the {high} at {text(above[over])}. Lower it."
            )
