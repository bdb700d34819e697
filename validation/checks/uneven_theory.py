"""This check compares the linear theory of cells with a base flow with an independent solver.

Second-order differences on up to 208 × 80 grid cells, extrapolated, give the steady state and the
fastest wave of the bundled pot: with chamfers, sharp, with more friction, and with an anode out.
They also give those of a cell with maps of its floor, lid and cathode current. The full set adds
the limit of narrow chamfers, and 20 random pots whose stated errors are tried on a finer mesh.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from simulator.case import Case, build_case
from simulator.support.arrays import Array
from validation.checks import random_pots, reference
from validation.checks.outcome import Comparison, Job
from validation.checks.plots import panels, title
from validation.checks.random_pots import Refinement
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
LIMIT = "calm pot, limit of chamfers"
SCALES = {
    "eta_rms": ("rms heave (m)", "depth"),
    "metal_speed_rms": ("rms speed of the metal (m/s)", "speed"),
    "bath_speed_rms": ("rms speed of the bath (m/s)", "speed"),
    "voltage": ("voltage (V)", "voltage"),
}
POINTS = 30
"""The waves are found with this many splines per length scale, or in the full set with 40."""
SEEDS, COVERED = 20, 18


@dataclass(frozen=True)
class Result:
    cell: str
    figures: dict[str, float]
    """The figures are in SI. Those named like "1,0" are the steady interface's amplitudes."""
    heave: Array | None = None


def measure(cell: str, points: int) -> Result:
    known, warm = CELLS[cell], WarmStart()
    case = build_case(known["case"])
    steady, scales = elements.steady_state(case.model, cells=(520, 200), warm=warm), case.scales
    heave = steady.fields["eta"] * scales.depth
    figures = {
        key: steady.figures[key] * getattr(scales, of)
        for key, (_, of) in SCALES.items()
        if key in known
    }
    figures |= {key: _amplitude(heave, key) for key in known["amplitudes"]}
    figures |= _wave(case, points, warm)
    if "factor" in known:
        figures["factor"] = elements.find_threshold(case.model, warm=warm).factor or math.nan
    return Result(cell, figures, heave)


def measure_limit() -> Result:
    """Extrapolate the calm pot's wave from chamfers of 8 and 4 cm, at first order."""
    wide, narrow = (
        _wave(build_case(reference.CALM_POT["case"], {"anodes.edge": edge}), POINTS + 5, None)
        for edge in (0.08, 0.04)
    )
    return Result(LIMIT, {key: 2 * narrow[key] - wide[key] for key in wide})


def _wave(case: Case, points: int, warm: WarmStart | None) -> dict[str, float]:
    (mode,) = elements.find_modes(case.model, count=1, points=points, warm=warm)
    return {key: getattr(mode, key) / case.scales.time for key in ("frequency", "growth_rate")}


def _amplitude(eta: Array, mode: str) -> float:
    along, across = (
        np.cos(np.pi * int(order) * (np.arange(count) + 0.5) / count)
        for order, count in zip(mode.split(","), eta.shape[::-1], strict=True)
    )
    shape = np.outer(across, along)
    return float(np.sum(eta * shape) / np.sum(shape**2))


def jobs(full: bool) -> list[Job]:
    if not full:
        return [partial(measure, cell, POINTS) for cell in CELLS if cell != "pot"]
    pots = [partial(random_pots.refine, seed) for seed in range(SEEDS)]
    return [*(partial(measure, cell, 40) for cell in CELLS), measure_limit, *pots]


def compare(results: list[Result | Refinement]) -> Iterator[Comparison]:
    for result in results:
        if isinstance(result, Result):
            yield from (_compared(result.cell, *figure) for figure in result.figures.items())
    if covered := [each.is_covered for each in results if isinstance(each, Refinement)]:
        name = f"of {len(covered)} random pots, those whose stated error covers the refined factor"
        yield Comparison(name, COVERED, sum(covered), 0, "at least")


def _compared(cell: str, key: str, value: float) -> Comparison:
    known = reference.CALM_POT if cell == LIMIT else CELLS[cell]
    if key not in known:
        expected, tolerance = known["amplitudes"][key], known["within"]["amplitudes"]
        return Comparison(f"{cell}: heave in mode ({key}) (m)", expected, value, tolerance)
    name = "critical factor" if key == "factor" else f"{key.replace('_', ' ')} (1/s)"
    tolerance = known["within"][key]
    if key in SCALES:
        name, tolerance = SCALES[key][0], tolerance * known[key]
    return Comparison(f"{cell}: {name}", known[key], value, tolerance)


def draw(results: list[Result | Refinement]) -> Figure:
    heaves = {
        each.cell: 100 * each.heave
        for each in results
        if isinstance(each, Result) and each.heave is not None
    }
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
