"""The current density down through the bath is j = V Σ c/(z − η + R), over the anodes.

j has a mean of 1. Its part that follows the interfaces is kept apart from its part at rest, so
that a small wave is not lost to cancellation. Two anodes in one grid cell count as one, with the
same current and the same response to η.
"""

from typing import NamedTuple

import numpy as np

from simulator.cell.layers import BATH
from simulator.kernels.arguments import Field, Heights
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, at, lanes, reduce_sum, where
from simulator.kernels.mesh import Layout, inverse
from simulator.kernels.stencils import volume, weighted_sum
from simulator.solver.anodes import AnodeGrid
from simulator.solver.state import State
from simulator.support.arrays import Array

FAR = 1e6
"""This gap stands where there is no anode, so that η never reaches it."""


class Circuit(NamedTuple):
    """These are the values over flat interfaces, which in a cell at rest are numbers."""

    density: float | Field
    gap: float | Field
    """The gap is z + R."""
    cathode_density: float | Field


class BathCurrent:
    def __init__(self, state: State, anodes: AnodeGrid) -> None:
        self._state, self._anodes, mesh = state, anodes, state.mesh
        self._sides, self._density = state.layers[BATH].depth.sides, mesh.zeros()
        if state.model.has_base_flow:
            positions = mesh.grid.points()
            cathode = mesh.field(anodes.electrodes.cathode_current_density(*positions))
            self.circuit = Circuit(mesh.zeros(), mesh.zeros(), cathode / self._mean(cathode))
            self.connect(anodes.electrodes.conductances())
        else:
            gap = float(state.layers[BATH].depth.rest + state.model.anodes.resistance)
            self.circuit, self._voltage_at_rest = Circuit(1.0, gap, 1.0), gap
        self._gain = _gain.bind(mesh, self.circuit, self._sides)
        self._less_cathode = _less_cathode.bind(mesh, self.circuit)

    def connect(self, conductances: Array) -> None:
        """Take in where the anodes are, how they have worn, and these conductances."""
        anodes, self.conductances = self._anodes, conductances
        offsets, (flow, response) = anodes.electrodes.offsets, np.zeros((2, len(self._density)))
        unworn = anodes.underside + self._state.model.anodes.resistance
        for offset in np.unique(offsets):
            ease = inverse(unworn + offset)
            branch = anodes.spread(conductances * (offsets == offset)) * ease
            flow, response = flow + branch, response + branch * ease
        gap = flow * inverse(response)
        worn = np.where(gap, gap + anodes.worn, FAR)
        self._voltage_at_rest = 1 / self._mean(density := flow * gap / worn)
        np.copyto(np.asarray(self.circuit.density), self._voltage_at_rest * density)
        np.copyto(np.asarray(self.circuit.gap), worn)

    def wear(self, worn: Array) -> None:
        self._anodes.wear(worn)
        self.connect(self.conductances)

    def find_excess(self, eta: Array, result: Array) -> tuple[float, float]:
        """Set b to j less the cathode's, times each grid cell's volume, and return Σb and Σb²."""
        b_sum, squares = self._less_cathode(self._mean_gain(eta, result), result)
        return b_sum, squares

    def density(self, eta: Array) -> Array:
        """Return j, which holds until the next call."""
        density = self._density
        scale = 1 / (1 + self._mean_gain(eta, density))
        density += self.circuit.density
        density *= scale
        return density

    def voltage(self) -> float:
        """Return the voltage, over that of a flat bath under anodes without resistance."""
        return self._voltage_at_rest / (1 + self._mean_gain(self._state.eta, self._density))

    def _mean_gain(self, eta: Array, gain: Array) -> float:
        return self._gain(eta, gain)[0] / self._state.mesh.grid.area

    def _mean(self, field: Array) -> float:
        return float(np.dot(field, self._state.calculus.volume)) / self._state.mesh.grid.area


@Kernel
def _gain(
    layout: Layout, circuit: Circuit, sides: tuple[float, ...], eta: Heights, gain: Field
) -> tuple[float]:
    """Find what j would gain by the interfaces' shape if the voltage held, and its integral."""
    integral = ZERO
    for k in lanes(*layout.band):
        widening = weighted_sum(sides, eta, k)
        gain[k] = -at(circuit.density, k) * widening / (at(circuit.gap, k) + widening)
        integral += volume(layout.shares, k) * gain[k]
    return (reduce_sum(integral),)


@Kernel
def _less_cathode(
    layout: Layout, circuit: Circuit, mean_gain: float, b: Field
) -> tuple[float, float]:
    scale, b_sum, squares = 1 / (1 + mean_gain), ZERO, ZERO
    for k in lanes(*layout.band):
        at_rest = at(circuit.density, k) - at(circuit.cathode_density, k)
        excess = (b[k] - at(circuit.cathode_density, k) * mean_gain) * scale + at_rest * scale
        b[k] = where(layout.wet[k], volume(layout.shares, k) * excess)
        b_sum += b[k]
        squares += b[k] ** 2
    return reduce_sum(b_sum), reduce_sum(squares)
