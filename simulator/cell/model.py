"""The model is all that the solver, the theory and the pictures know of a cell."""

import itertools
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from simulator.cell.drive import CurrentHistory
from simulator.cell.electrodes import Anodes, Cathode, Electrodes, Shape
from simulator.cell.layers import BATH, METAL, NAMES, SUFFIXES, Layer
from simulator.cell.outline import Outline
from simulator.cell.term import LayerTerm, Term
from simulator.cell.terms.drag import Drag
from simulator.cell.terms.friction import Friction
from simulator.support.arrays import Array

Kind = TypeVar("Kind", bound=Term)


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
    anodes: Anodes = Anodes()
    cathode: Cathode = Cathode()
    edge: float = 0.0
    terms: tuple[Term, ...] = ()
    follows_current: bool = False
    """The vertical field may be in proportion to the current, as a potline's is."""
    least_length: float = 0.0
    """Shallow water resolves nothing shorter than the metal's depth. This is that, over L."""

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
        return Electrodes(self.outline, self.anodes, self.cathode, self.edge)

    @property
    def has_base_flow(self) -> bool:
        """Tell whether the cell has a base flow, so that a flat interface may not be at rest."""
        is_even = self.anodes.is_even and self.cathode.is_even
        return not is_even or any(term.drives_flow for term in self.terms)

    @property
    def grid_order(self) -> int:
        """Return the order that a grid's error has at least. Sharp anodes have singular corners."""
        return 1 if self.anodes.has_steps and not self.edge else 2

    @property
    def is_box(self) -> bool:
        """Tell whether the cell is two layers in a flat rectangle, with friction alone."""
        more = self.has_base_flow or self.anodes.resistance or self.added_terms
        return len(self.layers) == 2 and self.outline.is_rectangle and not more

    @property
    def added_terms(self) -> list[Term]:
        """List the terms beyond friction and drag."""
        return [term for term in self.terms if not isinstance(term, Friction | Drag)]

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
        parts = np.multiply([layer.inertia for layer in self.layers], self.per_layer(Friction))
        return float(sum(parts[self.softest :][:2])) / self.gravity

    @property
    def lorentz(self) -> float:
        """Return IB/(h₋ρ₊c²), which times J × b e_z is the force on a metal that carries J."""
        return self.beta * self.gravity * self.layers[2 * self.softest].depth

    def term(self, kind: type[Kind]) -> Kind | None:
        return next((term for term in self.terms if isinstance(term, kind)), None)

    def per_layer(self, kind: type[LayerTerm]) -> tuple[float, ...]:
        """Return a term's coefficient in each layer, which is 0 if the cell lacks the term."""
        term = self.term(kind)
        return term.coefficients if term else (0.0,) * len(self.layers)

    def with_terms(self, *terms: Term) -> "Model":
        """Return the cell with these terms in place of their kinds. One of zeros is dropped."""
        kinds = {type(term): term for term in (*self.terms, *terms)}
        kept = sorted(filter(None, kinds.values()), key=lambda term: term.rank)
        return replace(self, terms=tuple(kept))

    def with_friction(self, rates: Iterable[float]) -> "Model":
        return self.with_terms(Friction(tuple(rates)))

    def field_at(self, x: ArrayLike, y: ArrayLike) -> Array:
        """Return the vertical field's shape b at positions x and y, measured from a corner."""
        along, across = self.outline.centred(x, y)
        return np.broadcast_to(self.field(along, across) if self.field else 1.0, along.shape)

    def current_at(self, time: float) -> float:
        return 1.0 if self.current is None else self.current(time)

    @property
    def most_current(self) -> float:
        """Return the current's largest multiple at any time, or 1 if that cannot be known."""
        return self.current.extremes[1] if isinstance(self.current, CurrentHistory) else 1.0

    def field_factor(self, factor: float) -> float:
        """Return the vertical field's multiple that goes with a multiple of the current."""
        return factor if self.follows_current else 1.0

    def factor_for(self, beta: float) -> float:
        """Return the multiple of the current at which the cell has a β of this size."""
        ratio = abs(beta / self.beta) if self.beta else math.inf
        return math.sqrt(ratio) if self.follows_current else ratio

    def with_current(self, factor: float) -> "Model":
        """Return the cell at a steady multiple of its current."""
        field = self.field_factor(factor)
        terms = tuple(term.with_current(factor, field) for term in self.terms)
        return replace(self, beta=factor * field * self.beta, terms=terms, current=None)

    def _density_jumps(self) -> list[float]:
        return [below.density - above.density for below, above in itertools.pairwise(self.layers)]


def box(
    aspect_ratio: float,
    beta: float,
    depth_ratio: float = 0.2,
    density_ratio: float = 0.913,
    terms: Iterable[Term] = (),
    **more: Any,
) -> Model:
    """Build the model of two layers in a rectangle from its dimensionless numbers."""
    layers = Layer(1 / depth_ratio, 1.0), Layer(1.0, density_ratio)
    return Model(Outline(aspect_ratio), layers, beta, **more).with_terms(*terms)
