"""The solver alone, with no case and no file."""

import numpy as np

from simulator.cell.model import box
from simulator.cell.terms.friction import Friction
from simulator.kernels.grid import Grid
from simulator.solver.solver import Options, Solver


def cell(aspect_ratio=1.0, beta=0.0, gamma=0.0, terms=(), **more):
    return box(aspect_ratio, beta, terms=[Friction((gamma, gamma)), *terms], **more)


def cosine(grid, m, n):
    x, y = grid.points()
    return np.cos(m * np.pi * x / grid.length) * np.cos(n * np.pi * y / grid.width)


def start(model, nx, ny, modes, **options):
    """`modes` maps (m, n) to an amplitude."""
    grid = Grid.over(model, nx, ny)
    eta = sum((a * cosine(grid, *mode) for mode, a in modes.items()), np.zeros((ny, nx)))
    return Solver(model, grid, eta, options=Options(**options))


def advance(solver, time):
    with solver.threads():
        while solver.time < time:
            solver.step_toward(time)
    return solver


def amplitude(solver, m, n):
    shape = cosine(solver.grid, m, n)
    return (solver.eta * shape).sum() / (shape**2).sum()


def energy(solver):
    budget = solver.budget()
    return budget["kinetic_metal"] + budget["kinetic_bath"] + budget["potential_energy"]
