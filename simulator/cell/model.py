"""The model is all that the solver, the theory and the pictures know of a cell."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.electrodes import Anodes, Cathode, Electrodes, Shape
from simulator.cell.layers import BATH, METAL, NAMES, SUFFIXES, Layer
from simulator.cell.outline import Outline
from simulator.support.arrays import Array

EDGES_ACROSS = 20
"""Unless a case says otherwise, a ramp is this many times narrower than the cell."""


@dataclass(frozen=True)
class HorizontalField:
    """The horizontal field is strength × the shapes, in units of Lρ₊c²/I, so J × B is a force."""

    x: Shape
    y: Shape
    strength: float


@dataclass(frozen=True)
class Model:
    """A model is a cell in the scales of docs/model.md, in which its area and its ACD are 1."""

    outline: Outline
    layers: tuple[Layer, ...]
    beta: float
    field: Shape | None = None
    """The vertical field has this shape b, which β multiplies. None means b = 1."""
    current: Callable[[float], float] | None = None
    """This gives the current at a time, over the one that β is formed with. None means 1."""
    horizontal: HorizontalField | None = None
    anodes: Anodes = Anodes()
    cathode: Cathode = Cathode()
    edge: float | None = None
    shallowness: float = 0.0
    """The shallowness h₋/L enters only dispersion and the side walls' Stokes layers."""
    dispersion: bool = False

    @property
    def aspect_ratio(self) -> float:
        return self.outline.aspect_ratio

    @property
    def length(self) -> float:
        return self.outline.length

    @property
    def width(self) -> float:
        return self.outline.width

    @property
    def metal(self) -> Layer:
        return self.layers[METAL]

    @property
    def bath(self) -> Layer:
        return self.layers[BATH]

    @property
    def depth_ratio(self) -> float:
        return self.bath.depth / self.metal.depth

    @property
    def density_ratio(self) -> float:
        return self.bath.density

    @property
    def thinnest(self) -> float:
        """Return the least of the layers' mean depths."""
        return min(layer.depth for layer in self.layers)

    @property
    def names(self) -> tuple[str, ...]:
        return NAMES[: len(self.layers)]

    @property
    def suffixes(self) -> tuple[str, ...]:
        """Return each interface's suffix. Interface k lies on layer k, and beside metal 2k."""
        return SUFFIXES[: len(self.layers) - 1]

    @cached_property
    def electrodes(self) -> Electrodes:
        edge = self.edge or self.width / EDGES_ACROSS
        return Electrodes(self.outline, self.anodes, self.cathode, edge)

    @property
    def has_base_flow(self) -> bool:
        """Tell whether the cell has a base flow, so that a flat interface may not be at rest."""
        return not (self.anodes.is_even and self.cathode.is_even and self.horizontal is None)

    @property
    def is_box(self) -> bool:
        """Tell whether the cell is two layers in a flat rectangle, with friction alone."""
        terms = (each.eddy_viscosity or each.viscosity or each.induction for each in self.layers)
        more = self.has_base_flow or self.anodes.resistance or self.dispersion or any(terms)
        return len(self.layers) == 2 and self.outline.is_rectangle and not more

    @property
    def softest(self) -> int:
        """Return the index of the interface with the smaller density jump, which sets c and β."""
        jumps = self._density_jumps()
        return jumps.index(min(jumps))

    @property
    def gravity(self) -> float:
        """Return G = gΔρh₋/(ρ₊c²) at the softest interface. For two layers it is δ + r."""
        return sum(layer.inertia for layer in self.layers[self.softest :][:2])

    @property
    def buoyancies(self) -> tuple[float, ...]:
        """Return each interface's G, which times its height is the jump in pressure across it."""
        jumps = self._density_jumps()
        return tuple(self.gravity * (jump / jumps[self.softest]) for jump in jumps)

    @property
    def gamma(self) -> float:
        """Return the friction on a small wave: that of its two layers, weighted by inertia."""
        layers = self.layers[self.softest :][:2]
        return sum(each.inertia * each.friction for each in layers) / self.gravity

    @property
    def lorentz(self) -> float:
        """Return IB/(h₋ρ₊c²), which times J × b e_z is the force on a metal that carries J."""
        return self.beta * self.gravity * self.layers[2 * self.softest].depth

    @property
    def vertical_inertia(self) -> Array:
        """Dispersion adds this matrix, times ∂tt of the interfaces, to the jumps in pressure."""
        masses = np.array([layer.density * layer.depth for layer in self.layers])
        shared = np.diag(masses[1:-1], 1) / 6
        matrix = np.diag(masses[:-1] + masses[1:]) / 3 + shared + shared.T
        return self.dispersion * self.shallowness**2 * matrix

    @property
    def stokes_impedance(self) -> Array:
        """Stokes layers on floor, lid and interfaces put −(this matrix) ∂t^½ u on the layers."""
        solid = [layer.density * layer.viscosity**0.5 for layer in self.layers]
        matrix = np.diag([solid[0], *[0.0] * (len(solid) - 2), solid[-1]])
        for k, (below, above) in enumerate(itertools.pairwise(solid)):
            shared = below * above / (below + above) if below * above else 0.0
            matrix[k : k + 2, k : k + 2] += shared * np.array([[1, -1], [-1, 1]])
        return matrix

    def field_at(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the vertical field's shape b at positions x and y, measured from a corner."""
        along, across = self.outline.centred(x, y)
        return np.broadcast_to(self.field(along, across) if self.field else 1.0, along.shape)

    def horizontal_at(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return Bx and By, stacked, at positions x and y, measured from a corner."""
        positions, field = self.outline.centred(x, y), self.horizontal
        values = np.zeros((2, *positions[0].shape))
        if field:
            values[:] = [field.strength * part(*positions) for part in (field.x, field.y)]
        return values

    def current_at(self, time: float) -> float:
        return 1.0 if self.current is None else self.current(time)

    def with_current(self, factor: float) -> "Model":
        """Return the cell at a steady multiple of its current, with the field held."""
        field = self.horizontal
        field = field and replace(field, strength=factor * field.strength)
        return replace(self, beta=factor * self.beta, horizontal=field, current=None)

    def _density_jumps(self) -> list[float]:
        return [below.density - above.density for below, above in itertools.pairwise(self.layers)]


class Friction(NamedTuple):
    linear: float = 0.0
    drag: float = 0.0


def box(
    aspect_ratio: float,
    beta: float,
    depth_ratio: float = 0.2,
    density_ratio: float = 0.913,
    metal: Friction = Friction(),
    bath: Friction = Friction(),
    **more: Any,
) -> Model:
    """Build the model of two layers in a rectangle from its dimensionless numbers."""
    layers = Layer(1 / depth_ratio, 1.0, *metal), Layer(1.0, density_ratio, *bath)
    return Model(Outline(aspect_ratio), layers, beta, **more)
