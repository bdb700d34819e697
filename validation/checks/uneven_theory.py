"""This check compares the linear theory of cells with a base flow with an independent solver.

Second-order differences on up to 312 × 120 cells, extrapolated, for the bundled pot, for the same
with one anode pulled and one raised, and for a cell with maps of its floor, lid and cathode
current. The spline elements find each steady state and its fastest wave.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from simulator.case import build_case
from simulator.support.arrays import Array
from validation.checks import reference
from validation.checks.outcome import Comparison, Job
from validation.checks.plots import panels, title
from validation.linear import elements
from validation.linear.results import WarmStart

TITLE = "Linear theory of cells with a base flow"
CELLS = {
    "chamfered pot": reference.POT_CHAMFERED,
    "pot": reference.POT,
    "calm pot": reference.CALM_POT,
    "calm pot, anode out": reference.CALM_POT_ANODE_OUT,
    "maps": reference.UNEVEN,
}
SCALES = {
    "eta_rms": ("rms heave (m)", "depth"),
    "metal_speed_rms": ("rms speed of the metal (m/s)", "speed"),
    "bath_speed_rms": ("rms speed of the bath (m/s)", "speed"),
    "voltage": ("voltage (V)", "voltage"),
}
STEADY_TOLERANCE = 5e-3
"""The steady figures' tolerance is relative; an amplitude's is relative to the rms heave."""
MODE_TOLERANCE = 1.5e-4
FACTOR_TOLERANCE = 0.01
QUICK_POINTS = {"pot": 30, "pot, changed": 34, "maps": 16}
"""The quick set uses meshes one level coarser than those that the solver would choose."""


@dataclass(frozen=True)
class Result:
    cell: str
    figures: dict[str, float]
    """The figures are in SI. Those named like "1,0" are the steady interface's amplitudes."""
    heave: Array | None = None


def measure(cell: str, points: int | None = None) -> Result:
    case, warm = build_case(CELLS[cell]["case"]), WarmStart()
    steady, scales = elements.steady_state(case.model, warm=warm), case.scales
    heave = steady.fields["eta"] * scales.depth
    (mode,) = elements.find_modes(case.model, count=1, points=points, warm=warm)
    figures = {key: steady.figures[key] * getattr(scales, of) for key, (_, of) in SCALES.items()}
    figures |= {key: _amplitude(heave, key) for key in CELLS[cell]["amplitudes"]}
    figures |= {key: getattr(mode, key) / scales.time for key in ("frequency", "growth_rate")}
    return Result(cell, figures, heave)


def measure_threshold(tolerance: float | None = None) -> Result:
    model = build_case(reference.POT["case"]).model
    return Result("pot", {"factor": elements.find_threshold(model, tolerance).beta_c / model.beta})


def _amplitude(eta: Array, mode: str) -> float:
    along, across = (
        np.cos(np.pi * int(order) * (np.arange(count) + 0.5) / count)
        for order, count in zip(mode.split(","), eta.shape[::-1], strict=True)
    )
    shape = np.outer(across, along)
    return float(np.sum(eta * shape) / np.sum(shape**2))


def jobs(full: bool) -> list[Job]:
    steady = [partial(measure, cell, None if full else QUICK_POINTS[cell]) for cell in CELLS]
    return [*steady, partial(measure_threshold, None if full else 0.02)]


def compare(results: list[Result]) -> list[Comparison]:
    return [_compared(r.cell, key, value) for r in results for key, value in r.figures.items()]


def _compared(cell: str, key: str, value: float) -> Comparison:
    known = CELLS[cell]
    expected = known[key] if key in known else known["amplitudes"][key]
    if key in SCALES:
        name, tolerance = SCALES[key][0], STEADY_TOLERANCE * expected or 1e-9
    elif key == "factor":
        name, tolerance = "critical factor", FACTOR_TOLERANCE * expected
    elif key in known:
        name, tolerance = f"{key.replace('_', ' ')} (1/s)", MODE_TOLERANCE
    else:
        name, tolerance = f"heave in mode ({key}) (m)", STEADY_TOLERANCE * known["eta_rms"]
    return Comparison(f"{cell}: {name}", expected, value, tolerance)


def draw(results: list[Result]) -> Figure:
    heaves = {result.cell: 100 * result.heave for result in results if result.heave is not None}
    figure, all_axes = panels(len(heaves), height=2.0)
    most = max(np.abs(heave).max() for heave in heaves.values())
    for axes, (cell, heave) in zip(all_axes, heaves.items(), strict=True):
        size = CELLS[cell]["case"]["cell"]
        extent = (0, size["length"], 0, size["width"])
        image = axes.imshow(heave, "RdBu_r", vmin=-most, vmax=most, origin="lower", extent=extent)
        axes.set(xlabel="x (m)", ylabel="y (m)")
        axes.grid(False)
        title(axes, cell)
    figure.colorbar(image, ax=all_axes, label="heave (cm)", shrink=0.7)
    return figure
