"""Residual inverse iteration takes a good guess to an exact solution of T(s, p) x = 0."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lu_factor, lu_solve

from simulator.support.arrays import ComplexArray
from validation.linear.ritz.system import System

PRECISION = 1e-12
FACTORISATIONS, STEPS = 6, 6
ASIDE = 1e-9
"""T is factorised this far from the guess, which may be exact."""


@dataclass(frozen=True)
class Root:
    system: System
    s: complex
    """The eigenvalue is s = −iω."""
    drive: float
    x: ComplexArray
    adjoint: ComplexArray
    """The adjoint y obeys yᵀT = 0."""

    @property
    def omega(self) -> complex:
        return 1j * self.s

    def neutral_step(self, residual: complex) -> float:
        """Return the change of drive that keeps the mode neutral if yᵀTx changes by `residual`."""
        _, by_s, by_drive = (
            complex(self.adjoint @ v) for v in self.system.applied(self.s, self.drive, self.x)
        )
        return -_part(residual, by_drive, -1j * by_s)


def solve(
    system: System, s: complex, drive: float, x: ComplexArray | None = None, neutral: bool = False
) -> Root | None:
    """Find the nearest s at this drive, or if `neutral` the nearest drive and s that are so."""
    if x is None:
        x = np.random.default_rng(0).normal(size=len(system.flow)) / system.k2 + 0j
    # A mode that loses its stiffness sets in at s = 0, where √s has no derivative.
    is_still = neutral and abs(s.imag) < ASIDE
    s = complex(ASIDE**2) if is_still else complex(0 if neutral else s.real, s.imag)
    for _ in range(FACTORISATIONS):
        lu = lu_factor(system.matrix(s + ASIDE * (1 + abs(s)), drive), check_finite=False)
        y = _unit(lu_solve(lu, x.conj(), trans=1, check_finite=False))
        x = _unit(lu_solve(lu, y.conj(), check_finite=False))
        for _ in range(STEPS):
            miss, by_s, by_drive = (complex(y @ each) for each in system.applied(s, drive, x))
            by_omega = -1j * by_s
            if is_still:
                turn, push = 0j, (miss / (by_drive or np.nan)).real
            elif neutral:
                turn = complex(_part(miss, by_omega, by_drive))
                push = _part(miss, by_drive, by_omega)
            else:
                turn, push = miss / (by_omega or np.nan), 0.0
            if not np.isfinite(turn + push):
                return None
            s, drive = s + 1j * turn, drive - push
            lack = lu_solve(lu, system.applied(s, drive, x)[0], check_finite=False)
            x = _unit(x - lack)
            # Where two modes all but merge, s is as uncertain as their vectors are alike.
            moved = abs(turn * by_omega) + abs(push * by_drive)
            if moved < PRECISION * (1 + abs(s) ** 2 + abs(drive)) and np.linalg.norm(lack) < 1e-5:
                return Root(system, complex(s), float(drive), x, y)
    return None


def _part(value: complex, along: complex, other: complex) -> float:
    """Return the real a in value = a·along + b·other."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(np.divide((value * other.conjugate()).imag, (along * other.conjugate()).imag))


def _unit(vector: ComplexArray) -> ComplexArray:
    return vector / np.linalg.norm(vector)
