"""The state that a run starts from: the case's own, another run's last, or the user's arrays."""

import warnings
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from simulator.case import Case
from simulator.case.initial_shapes import interface_shape
from simulator.case.measures import measure
from simulator.storage import open_run
from simulator.support.arrays import Array
from simulator.support.errors import InputError, MetalpadWarning
from simulator.support.sampling import on_faces, regrid

VELOCITIES = ("u_metal", "v_metal", "u_bath", "v_bath")
# A mean height above this fraction of the thinner layer changes β and the wave speed noticeably.
NOTICEABLE_MEAN = 1e-3


def starting_state(case: Case, arrays: Mapping[str, ArrayLike] | None) -> dict[str, Array]:
    """Dimensionless `eta`, and the velocities that are not zero."""
    if arrays is not None:
        state, source = _from_arrays(case, arrays), "initial['eta']"
    elif case.initial.run:
        state, source = _from_run(case, case.initial.run), "initial.run"
        state["eta"] += initial_interface(case)
    else:
        state, source = {"eta": initial_interface(case)}, "initial"
    _check_layers(case, state["eta"], source)
    return state


def initial_interface(case: Case) -> Array:
    """Dimensionless η at the cell centres, over (y, x), with zero mean."""
    x, y = ((np.arange(cells) + 0.5) / cells for cells in (case.grid.nx, case.grid.ny))
    eta = interface_shape(case.initial, x, y) / case.scales.depth
    return eta - eta.mean()


def _from_run(case: Case, path: str) -> dict[str, Array]:
    """Carried over in each run's own scales, so that the two cells may differ in any way."""
    nx, ny = case.grid.nx, case.grid.ny
    try:
        with open_run(path) as run:
            state = {name: run.frame(name, -1) / run.case.scales.speed for name in VELOCITIES}
            eta = run.frame("eta", -1) / run.case.scales.depth
    except InputError as error:
        raise InputError(f"initial.run: {error}") from None
    if eta.shape == (ny, nx):
        state = {name: on_faces(u, axis=int(name[0] == "u")) for name, u in state.items()}
    else:
        state = {name: regrid(u, nx, ny) for name, u in state.items()}
        eta = regrid(eta, nx, ny)
    return {"eta": eta - eta.mean(), **state}


def _from_arrays(case: Case, arrays: Mapping[str, ArrayLike]) -> dict[str, Array]:
    names = ("eta", *VELOCITIES)
    if not isinstance(arrays, Mapping):
        raise InputError(f"initial must be a dict of arrays, with keys among {', '.join(names)}.")
    if unknown := [repr(name) for name in arrays if name not in names]:
        raise InputError(f"initial has {', '.join(unknown)}. The keys are {', '.join(names)}.")
    nx, ny = case.grid.nx, case.grid.ny
    state: dict[str, Array] = {"eta": np.zeros((ny, nx))}
    for name, values in arrays.items():
        faces = {"u": [(ny, nx + 1)], "v": [(ny + 1, nx)]}.get(name[0], [])
        scale = case.scales.depth if name == "eta" else case.scales.speed
        state[name] = _checked(name, values, [(ny, nx), *faces]) / scale
    mean = state["eta"].mean()
    if abs(mean) > NOTICEABLE_MEAN * min(1, 1 / case.model.depth_ratio):
        warnings.warn(
            f"initial['eta'] has a mean of {measure(case, 'depth').text(mean)}, so the layers' "
            "mean depths are not the case's. Subtract the mean unless you intend that.",
            MetalpadWarning,
            stacklevel=2,
        )
    return state


def _checked(name: str, values: ArrayLike, shapes: list[tuple[int, int]]) -> Array:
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
    if np.ma.is_masked(values) or not np.isfinite(array).all():
        raise InputError(f"initial[{name!r}] has values that are missing or not finite.")
    return np.array(array, np.float64, order="C")


def _check_layers(case: Case, eta: Array, source: str) -> None:
    floor, text = -1 / case.model.depth_ratio, measure(case, "depth").text
    if eta.max() >= 1 or eta.min() <= floor:
        raise InputError(
            f"{source}: the interface runs from {text(eta.min())} to "
            f"{text(eta.max())}, but must stay between the cathode at "
            f"{text(floor)} and the anode at {text(1)}. Lower it."
        )
