"""The modes of a cell at rest are found at a degree that is raised until they converge."""

import math
import warnings
from dataclasses import dataclass, replace

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import ComplexArray
from simulator.support.blas import one_thread
from simulator.support.errors import MetalpadWarning, SolverError
from simulator.support.formatting import number
from validation.linear import limits
from validation.linear.results import Mode
from validation.linear.ritz import resolution
from validation.linear.ritz.basis import Basis
from validation.linear.ritz.drive import Drive
from validation.linear.ritz.newton import Root, solve
from validation.linear.ritz.shapes import mode_of
from validation.linear.ritz.system import System, systems
from validation.linear.ritz.windows import shortest_limit, windows

TOLERANCE = 1e-6
SPARE = 2
"""So many more guesses are solved than are asked for, since their order is not quite sure."""


@dataclass(frozen=True)
class _Guess:
    system: System
    s: complex
    x: ComplexArray


def find_modes(
    model: Model, *, count: int = 6, tolerance: float | None = None, points: int | None = None
) -> list[Mode]:
    """Return the `count` fastest-growing of the longest waves and those that the field drives.

    `points` fixes the resolution: the polynomials' degree per length scale.
    """
    with one_thread():
        k2_max, is_complete = _k2_to_resolve(model, count)
        steps = _fixed(model, points) if points else resolution.refined(model, k2_max)
        coarse = None
        for _, found in steps:
            roots = _fastest(found, k2_max, count)
            omega = np.array([root.omega for root in roots])
            if coarse is not None:
                change = np.array([_change(root, coarse) for root in roots])
                errors = resolution.ERROR_PER_CHANGE * change + 1e-10 * np.abs(omega)
                worst = float(np.max(errors / np.abs(omega)))
                if resolution.is_enough(worst, tolerance, TOLERANCE, found):
                    break
            coarse = found, omega
        modes = [mode_of(root, float(error)) for root, error in zip(roots, errors, strict=True)]
    limits.warn_if_unconverged(worst, tolerance or limits.ACCEPTABLE)
    if not is_complete and modes[0].growth_rate <= 0:
        warnings.warn(too_short(k2_max), MetalpadWarning, stacklevel=2)
    return modes


def fastest_growth(model: Model) -> float:
    """Return the largest growth rate, to four or five digits."""
    with one_thread():
        k2_max, _ = _k2_to_resolve(model, 1)
        return _fastest(resolution.resolving(model, k2_max), k2_max, 1)[0].s.real


def too_short(k2_max: float) -> str:
    wavelength = number(2 * math.pi / math.sqrt(k2_max), 2)
    return (
        f"The damping is so weak that waves shorter than {wavelength} length scales might grow,"
        " and those were not looked at. More friction rules them out."
    )


def _k2_to_resolve(model: Model, count: int) -> tuple[float, bool]:
    """Return the k² past which no wave outgrows those before it, and whether that is sure."""
    peak, drive = resolution.peak(model), Drive(model)
    limits.check_beta(model.beta, peak)
    least = 4 * max(np.pi * (count + 5), drive.strength(drive.own, peak))
    for k2_max in resolution.k2_limits_from(least):
        found = resolution.resolving(model, k2_max)
        growth = max(0, *(guess.s.real for guess in _guesses(found, k2_max, 1)))
        if abs(model.beta) <= min(
            shortest_limit(each, k2_max, drive.own, growth) for each in found
        ):
            return k2_max, True
    return k2_max, False


def _fixed(model: Model, points: int) -> list[tuple[int, list[System]]]:
    size = np.array(model.outline.size)
    degrees = (np.maximum(np.round(part * points * size), 4).astype(int) for part in (0.75, 1))
    return [(0, systems(model, Basis(model.outline, (int(p), int(q))))) for p, q in degrees]


def _guesses(found: list[System], k2_max: float, count: int) -> list[_Guess]:
    """Estimate the slowest waves and all that gain from the field, fastest-growing first."""
    guesses: list[_Guess] = []
    drive = found[0].drive.own
    for system in found:
        earlier: list[_Guess] = []
        for window in windows(system, k2_max, drive):
            values, vectors, is_own, _ = window.spectrum(drive)
            own = zip(values[is_own], vectors.T[is_own], strict=True)
            new = [_Guess(system, s, window.unknowns(vector)) for s, vector in own]
            guesses += [guess for guess in new if not any(_twins(guess, e) for e in earlier)]
            earlier = new
    guesses.sort(key=lambda guess: _mean(guess, guess.system.stiffness))
    driven = [g for g in guesses[count:] if g.s.real > 1e-9 - 0.9 * _mean(g, g.system.decay(drive))]
    return sorted(guesses[:count] + driven, key=_rank)


def _mean(guess: _Guess, values: np.ndarray) -> float:
    count = guess.system.waves
    weights = guess.system.stiffness[:count] * np.abs(guess.x[:count]) ** 2
    return float(np.average(values[:count], weights=weights))


def _twins(one: _Guess, other: _Guess) -> bool:
    """Tell whether neighbouring windows have found the same mode."""
    if abs(one.s - other.s) > 0.01 * abs(one.s):
        return False
    overlap = abs(np.vdot(one.x, other.x)) / np.linalg.norm(one.x) / np.linalg.norm(other.x)
    return bool(overlap > 0.98)


def _rank(mode: _Guess | Root) -> tuple[float, float]:
    """Rank modes by their growth, and of equals put the longest wave first."""
    return -round(mode.s.real, 8), abs(mode.s.imag)


def _fastest(found: list[System], k2_max: float, count: int) -> list[Root]:
    roots: list[Root] = []
    for guess in _guesses(found, k2_max, count):
        if len(roots) >= count + SPARE:
            break
        root = _solved(guess)
        if root is None:
            raise SolverError(
                f"The mode near the dimensionless frequency {number(abs(guess.s.imag))} could not"
                " be solved for. Change the current by a thousandth."
            )
        if not any(_is_same(root, other) for other in roots):
            roots.append(root)
    return sorted(roots, key=_rank)[:count]


def _solved(guess: _Guess) -> Root | None:
    system, drive = guess.system, guess.system.drive.own
    if root := solve(system, guess.s, drive, guess.x):
        return root
    # A wave that has nearly lost its stiffness may swing after all, and real steps cannot find it.
    root = solve(system, guess.s - 1j * abs(guess.s), drive, guess.x)
    if root and root.s.imag > 0:
        return replace(root, s=root.s.conjugate(), x=root.x.conj(), adjoint=root.adjoint.conj())
    return root


def _is_same(one: Root, other: Root) -> bool:
    near = one.system is other.system and abs(one.s - other.s) < 1e-8 * abs(one.s)
    return near and bool(abs(np.vdot(one.x, other.x)) > 0.9999)


def _change(root: Root, coarse: tuple[list[System], ComplexArray]) -> float:
    """Return the distance to the coarser basis's nearest eigenvalue, listed or not."""
    found, listed = coarse
    change = float(np.abs(listed - root.omega).min())
    if change > 1e-4 * abs(root.s):
        alike = (each for each in found if each.family.parities == root.system.family.parities)
        for other in filter(None, (solve(each, root.s, root.drive) for each in alike)):
            change = min(change, abs(other.s - root.s))
    return change
