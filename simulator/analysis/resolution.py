"""Judge whether a run's grid is fine enough for its wave and its field."""

import math

import numpy as np

from simulator.analysis.wave import mode_squares, swinging, switch_times, wave_rms
from simulator.case import Case
from simulator.case.defaults import CELLS_PER_EDGE
from simulator.case.electrode_checks import FEWEST_ACROSS, narrowest_part
from simulator.case.scaling import ramp_width
from simulator.cell.terms.dispersion import Dispersion
from simulator.storage import Run
from simulator.support.arrays import Array

CELLS_TO_A_WAVE = 32
"""With fewer grid cells to a wavelength, a growth rate near the threshold is often a tenth off."""
CELLS_TO_A_FIELD = 12
"""A field needs this many grid cells to the wavelength of a cosine that is as rough."""
TALL_WAVE = 0.1
"""A wave is tall above this share of the thinnest layer's depth."""
SAMPLES = 200
FIELD_SAMPLES = 64


def grid_warnings(run: Run) -> list[str]:
    """Say what the grid is too coarse for, and the remedy."""
    case, warnings = run.case, []
    if (cells := cells_to_wave(run)) < CELLS_TO_A_WAVE:
        warnings.append(
            f"The grid is coarse for this wave, with {math.floor(cells)} grid cells to its length, "
            "so its growth, height and mean flow may be well off. "
            f"{finer_grid(case, CELLS_TO_A_WAVE / cells)}"
        )
    if (cells := cells_to_field(case)) < CELLS_TO_A_FIELD:
        warnings.append(
            "The grid is coarse for the field, which changes sharply between grid cells. "
            f"{finer_grid(case, CELLS_TO_A_FIELD / cells)}"
        )
    if (cells := cells_to_dispersion(run)) < 1:
        warnings.append(
            "The grid is coarse for the solitary waves that dispersion makes of a wave this tall. "
            f"It turns them into bores, which are lower. {finer_grid(case, 1 / cells)}"
        )
    return warnings


def cells_to_dispersion(run: Run) -> float:
    """Count the grid cells to the length below which dispersion slows a wave, if it is tall."""
    case, model = run.case, run.case.model
    height = max(np.abs(run.series[name]).max() for name in ("eta_min", "eta_max"))
    term = model.term(Dispersion)
    if not term or height < TALL_WAVE * model.thinnest * case.scales.depth:
        return math.inf
    sides = zip(model.outline.size, (case.grid.nx, case.grid.ny), strict=True)
    step = max((side / cells for side, cells in sides if cells > 1), default=1.0)
    inertia = term.inertia(model.layers)[model.softest, model.softest]
    return math.sqrt(inertia / model.gravity) / step


def blurs_edges(case: Case) -> bool:
    """Say whether the channels, the ledge or their chamfers have too few grid cells to converge."""
    edge, (length, width) = ramp_width(case), case.size
    if edge is None:
        return narrowest_part(case)[0] < 0.9 * FEWEST_ACROSS
    return edge / max(length / case.grid.nx, width / case.grid.ny) < 0.9 * CELLS_PER_EDGE


def finer_grid(case: Case, factor: float = 2) -> str:
    factor = min(max(factor, 2), 4)
    nx, ny = (4 * max(1, round(factor * cells / 4)) for cells in (case.grid.nx, case.grid.ny))
    return (
        f"Try grid.nx = {nx} and grid.ny = {ny}; `metalpad run --check-grid` estimates the "
        "grid's error."
    )


def cells_to_wave(run: Run) -> float:
    """Count the grid cells to a wavelength, from the rms wavenumber of the run's second half."""
    count = len(run.series["time"])
    late = slice(count // 2, None, max(1, count // (2 * SAMPLES)))
    parts = [swinging(run, suffix, late) for suffix in run.case.model.suffixes]
    squares = mode_squares(np.array(parts)).sum(axis=0)
    whole = wave_rms(run.series)[late] ** 2 * run.case.model.outline.fill
    if switch_times(run):  # The series has the standing shift too.
        whole = squares.sum(axis=(1, 2))
    # Below this height there is only what the steady state's solver left.
    faintest = 1e-7 if run.case.model.has_base_flow else 1e-100
    moving = whole > (faintest * run.case.scales.depth) ** 2
    if not moving.any():
        return math.inf
    n, m = np.indices(squares.shape[1:])
    turns: Array = (np.pi * m / len(run.x)) ** 2 + (np.pi * n / len(run.y)) ** 2
    shares = (squares[moving] / whole[moving, None, None]).mean(axis=0)
    if not run.case.model.outline.is_rectangle:
        # The step to nothing at a round wall fills the short modes, so the middle one stands in.
        order = np.argsort(turns, axis=None)
        middle = np.searchsorted(np.cumsum(shares.flat[order]), 0.6 * shares.sum())
        return 2 * math.pi / math.sqrt(turns.flat[order[middle]] or 1e-30)
    # What a run does not record is at least as short as the last mode that it does.
    unrecorded = max(1 - shares.sum(), 0) * max(turns[0, -1], turns[-1, 0])
    return 2 * math.pi / math.sqrt(np.sum(shares * turns) + unrecorded + 1e-30)


def cells_to_field(case: Case) -> float:
    """Count the grid cells to the field's wavelength, from its second differences, (kΔ)²."""
    model = case.model
    if model.field is None or model.beta == 0:
        return math.inf
    steps = np.divide(model.outline.size, (case.grid.nx, case.grid.ny))
    x, y = (
        np.linspace(0, side, min(3 * cells, 4 * FIELD_SAMPLES))
        for side, cells in zip(model.outline.size, (case.grid.nx, case.grid.ny), strict=True)
    )
    bend, size = 0.0, math.sqrt(np.mean(model.field_at(x, y[:, None]) ** 2)) or 1.0
    for dx, dy in np.diag(steps) / 2:
        along = x[(x >= dx) & (x <= model.length - dx)]
        across = y[(y >= dy) & (y <= model.width - dy), None]
        before, here, after = (model.field_at(along + k * dx, across + k * dy) for k in (-1, 0, 1))
        bend += 4 * math.sqrt(np.mean((before - 2 * here + after) ** 2)) / size
    return 2 * math.pi / math.sqrt(bend + 1e-30)
