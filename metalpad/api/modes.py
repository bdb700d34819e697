"""A case's linear modes."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from metalpad.api.cases import load_case
from simulator.case import Case
from simulator.support.arrays import ComplexArray
from simulator.support.errors import InputError
from simulator.support.outputs import FIGURE_SUFFIXES, MOVIE_SUFFIXES, StrPath, check_output
from validation.linear import Mode, find_modes
from validation.linear.cases import naming
from validation.linear.limits import MAX_MODES, check_range


@dataclass(frozen=True)
class LinearMode:
    """The wave η = Re(η̂ e^(−iωt)), with ω = frequency + i·growth_rate, in the case's units."""

    frequency: float
    growth_rate: float
    period: float | None
    """None for a wave that friction keeps from swinging."""
    dominant: list[tuple[int, int]]
    error: float
    """An estimate of ω's absolute error."""
    shape: Callable[[ArrayLike, ArrayLike], tuple[ComplexArray, ComplexArray]] = field(
        repr=False, compare=False
    )
    """Dimensionless η̂ and φ̂ over (y, x), given x and y from a corner. |η̂| peaks near 1."""


@dataclass(frozen=True)
class ModesResult:
    modes: list[LinearMode]
    """Fastest-growing first."""
    method: str
    alpha: float
    beta: float
    gamma: float
    time_unit: str
    notes: list[str]
    output: Path | None


def modes(
    case: StrPath | Case,
    *,
    method: str = "chebyshev",
    count: int = 6,
    tolerance: float | None = None,
    points: int | None = None,
    output: StrPath | None = None,
    rank: int = 1,
    overwrite: bool = False,
) -> ModesResult:
    """The `count` fastest-growing modes, by "chebyshev" collocation or the "galerkin" method.

    The resolution is raised until they hold to a relative `tolerance`, unless `points` per length
    scale fixes it. `output` is a picture or a film to write, of the mode of this `rank`.
    """
    check_range("--rank", rank, 1, MAX_MODES)
    check_range("--count", count, 1, MAX_MODES)
    suffixes = (*FIGURE_SUFFIXES, *MOVIE_SUFFIXES)
    picture = None if output is None else check_output(output, overwrite, suffixes)
    case = load_case(case)
    model = case.model
    with naming(case):
        found = find_modes(
            model, method=method, count=max(count, rank), tolerance=tolerance, points=points
        )
    if len(found) < rank:
        raise InputError(
            f"--rank is {rank}, but the grid holds {len(found)} modes. Raise --points."
        )
    if picture:
        from validation.linear.figures.mode import draw_mode

        draw_mode(case, found[rank - 1], rank, picture)
    return ModesResult(
        modes=[_in_units(mode, case) for mode in found],
        method=method,
        alpha=model.aspect_ratio,
        beta=model.beta,
        gamma=model.gamma,
        time_unit=case.scales.unit("time"),
        notes=linear_notes(case),
        output=picture,
    )


def linear_notes(case: Case) -> list[str]:
    """What the case has that small waves about a steady state do not feel."""
    has_drag = case.model.metal.drag or case.model.bath.drag
    drag = "Quadratic drag is left out: it does not act on small waves." if has_drag else None
    return [note for note in (case.current_note, drag) if note]


def period_of(frequency: float) -> float | None:
    return 2 * math.pi / frequency if frequency else None


def _in_units(mode: Mode, case: Case) -> LinearMode:
    time, length = case.scales.time, case.scales.length
    return LinearMode(
        frequency=mode.frequency / time,
        growth_rate=mode.growth_rate / time,
        period=period_of(mode.frequency / time),
        dominant=mode.dominant,
        error=mode.error / time,
        shape=lambda x, y: mode.shape(np.divide(x, length), np.divide(y, length)),
    )
