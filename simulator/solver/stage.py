"""A stage is the whole cell at one instant within a step, as a term is handed it."""

from functools import cached_property

import numpy as np

from simulator.solver.history import evaluate
from simulator.solver.lorentz import Lorentz
from simulator.solver.potential import Potential
from simulator.support.arrays import Array


class Stage:
    """Fields are in the mesh's layout, and are found only if they are asked for.

    Potentials and currents are those of the reference current, which `current` multiplies.
    """

    def __init__(
        self, time: float, potential: Potential, lorentz: Lorentz, pressure: Array
    ) -> None:
        self.time, self.state, self.pressure = time, potential.state, pressure
        self.lorentz, self._potential = lorentz, potential

    @property
    def current(self) -> float:
        return float(self.state.model.current_at(self.time))

    @cached_property
    def depths(self) -> Array:
        """Return each layer's depth in the grid cells."""
        return self.state.depths()

    @cached_property
    def velocities(self) -> Array:
        """Return u on the faces, over (layer, direction, k)."""
        return self.state.velocities()

    @cached_property
    def potentials(self) -> Array:
        """Return each metal's φ in the grid cells."""
        potentials = np.zeros_like(self.state.eta)
        for parts, result in zip(self.lorentz.potentials, potentials, strict=True):
            evaluate(self.state.mesh, parts, result)
        return potentials

    @cached_property
    def metal_currents(self) -> Array:
        """Return each metal's horizontal current per unit width, −(h/h̄)∇φ, on the faces."""
        state = self.state
        means = np.array([metal.mean_depth for metal in state.layers[::2]])[:, None, None]
        return -state.face_depths()[::2] / means * state.calculus.gradient(self.potentials)

    @cached_property
    def bath_current(self) -> Array:
        """Return the current density j down through the bath, in the grid cells."""
        return self._potential.current.density(self.state.eta)
