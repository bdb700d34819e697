"""The current density down through the bath is j = cV/(h + R).

j has a mean of 1. Its part that follows the interfaces is kept apart from its part at rest, so
that a small wave is not lost to cancellation.
"""

from typing import NamedTuple

import numpy as np

from simulator.cell.layers import BATH
from simulator.kernels.arguments import Field, Heights
from simulator.kernels.bands import Kernel
from simulator.kernels.lanes import ZERO, at, lanes, reduce_sum, where
from simulator.kernels.mesh import Layout
from simulator.kernels.stencils import volume, weighted_sum
from simulator.solver.state import State
from simulator.support.arrays import Array


class Circuit(NamedTuple):
    """These are the values over flat interfaces, which in a cell at rest are numbers."""

    density: float | Field
    gap: float | Field
    """The gap is h + R."""
    cathode_density: float | Field


class BathCurrent:
    def __init__(self, state: State) -> None:
        self._state = state
        self._sides = state.layers[BATH].depth.sides
        self.set_anodes(0.0)

    def set_anodes(self, time: float) -> None:
        """Take in the anodes' shape, and their conductances at this time."""
        state = self._state
        gap = state.layers[BATH].depth.rest + float(state.model.anodes.resistance)
        if not state.model.has_base_flow:
            self.circuit, self._voltage_at_rest = Circuit(1.0, gap, 1.0), float(gap)
            return
        electrodes, places = state.model.electrodes, state.mesh.grid.points()
        self._conductance = state.mesh.field(electrodes.conductance(*places, time))
        cathode = state.mesh.field(electrodes.cathode_current_density(*places))
        self.circuit = Circuit(1.0, gap, cathode / self._mean(cathode))
        self.follow_wear()

    def follow_wear(self) -> None:
        gap = self._state.layers[BATH].depth.rest + self._state.model.anodes.resistance
        self._voltage_at_rest = 1 / self._mean(self._conductance / gap)
        self.circuit = Circuit(
            self._voltage_at_rest * self._conductance / gap, gap, self.circuit.cathode_density
        )

    def find_excess(self, eta: Array, result: Array) -> tuple[float, float]:
        """Set b to j less the cathode's, times each grid cell's volume, and return Σb and Σb²."""
        mesh = self._state.mesh
        (gain,) = _gain(mesh, self.circuit, self._sides, eta, result)
        b_sum, squares = _less_cathode(mesh, self.circuit, gain / mesh.grid.area, result)
        return b_sum, squares

    def density(self, eta: Array) -> Array:
        mesh, gain = self._state.mesh, np.zeros(self._state.mesh.size)
        (total,) = _gain(mesh, self.circuit, self._sides, eta, gain)
        return (self.circuit.density + gain) * mesh.layout.wet / (1 + total / mesh.grid.area)

    def voltage(self) -> float:
        """Return the voltage, over that of a flat bath under anodes without resistance."""
        state = self._state
        (gain,) = _gain(state.mesh, self.circuit, self._sides, state.eta, state.next_eta[0])
        return self._voltage_at_rest / (1 + gain / state.mesh.grid.area)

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
