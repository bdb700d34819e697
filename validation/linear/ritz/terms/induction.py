"""The potential cancels all of a flow's u × b e_z but the part that closes in eddies."""

from collections.abc import Iterator

import numpy as np

from simulator.cell.terms.induction import Induction
from simulator.support.arrays import Array, ComplexArray
from validation.linear.ritz.system import RitzTerm, System


class InducedForce(RitzTerm[Induction]):
    needs_eddies = True

    def stirs(self, layer: int) -> bool:
        return bool(self.term.coefficients[layer] and self.model.field)

    def damping(self, system: System) -> Array:
        induced = system.family.crossed[system.family.waves :]
        return system.between(np.diag(system.depths * self.term.coefficients), induced.T @ induced)

    def current(self, system: System, layer: int, speeds: ComplexArray) -> ComplexArray:
        strength = self.term.coefficients[layer] * system.depths[layer]
        return strength * system.family.crossed @ speeds

    def by_field(
        self, system: System, test: ComplexArray, speeds: ComplexArray
    ) -> Iterator[tuple[ComplexArray, ComplexArray]]:
        closes = np.arange(len(system.family.k2)) >= system.family.waves
        for layer in np.flatnonzero(self.term.coefficients).tolist():
            one, other = (
                system.gathered(system.shares[:, layer] * each) for each in (test, speeds)
            )
            for a, b in ((one, other), (other, one)):
                yield closes * self.current(system, layer, a), b
