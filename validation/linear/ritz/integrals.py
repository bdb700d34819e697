"""The field and the wall couple the flows of a basis through these integrals."""

from functools import cached_property, lru_cache

import numpy as np
from scipy.linalg import block_diag

from simulator.cell.electrodes import Shape
from simulator.support.arrays import Array
from validation.linear.ritz.basis import PARITIES, Basis, Parity

NEGLIGIBLE = 1e-12


class Family:
    """A family holds the flows that the field can mix: the waves, and then any eddies."""

    def __init__(
        self, basis: Basis, field: Shape | None, parities: tuple[Parity, ...], eddies: bool
    ) -> None:
        self.basis, self.field, self.parities = basis, field, parities
        kinds = [basis.waves, basis.eddies] if eddies else [basis.waves]
        flows = [kind[parity] for kind in kinds for parity in parities]
        self.k2 = np.concatenate([each.k2 for each in flows])
        self.velocity = np.concatenate([each.velocity for each in flows], axis=1)
        self.height = np.concatenate([basis.waves[parity].height for parity in parities])
        self.waves = len(self.height)
        labels = np.repeat(np.arange(len(flows)) % len(parities), [len(f.k2) for f in flows])
        self.indices = {parity: np.flatnonzero(labels == i) for i, parity in enumerate(parities)}

    def with_eddies(self) -> "Family":
        return _family(self.basis, self.field, self.parities, True)

    @cached_property
    def crossed(self) -> Array:
        """Return the matrix F = ∫ b e_z·(u × u′)."""
        parts, half = _field_parts(self.basis, self.field), np.zeros((len(self.k2),) * 2)
        values = {key: self.basis.sampled(self.velocity[:, at]) for key, at in self.indices.items()}
        for (a, b), rows in self.indices.items():
            for (c, d), columns in self.indices.items():
                if (part := parts.get(((a + c + 1) % 2, (b + d + 1) % 2))) is not None:
                    half[np.ix_(rows, columns)] = values[a, b][0] * part @ values[c, d][1].T
        return half - half.T

    @cached_property
    def along_wall(self) -> Array:
        """Return the matrix ∮ u·u′."""
        blocks = [self.basis.wall_products(self.velocity[:, at]) for at in self.indices.values()]
        order = np.argsort(np.concatenate([*self.indices.values()]))
        return block_diag(*blocks)[order][:, order]


def families(basis: Basis, field: Shape | None, eddies: bool) -> list[Family]:
    """Return two families if a half turn leaves the field as it is, and otherwise one."""
    if {(0, 1), (1, 0)} & _field_parts(basis, field).keys():
        return [_family(basis, field, PARITIES, eddies)]
    return [_family(basis, field, both, eddies) for both in (((0, 1), (1, 0)), ((0, 0), (1, 1)))]


def field_peak(basis: Basis, field: Shape | None) -> float:
    return float(np.sum(np.abs([*_field_parts(basis, field).values()]), axis=0).max())


_family = lru_cache(maxsize=8)(Family)


@lru_cache(maxsize=4)
def _field_parts(basis: Basis, field: Shape | None) -> dict[Parity, Array]:
    """Split b at the basis's points by its symmetry, and leave out the parts that are 0."""
    if field is None:
        return {(0, 0): np.ones(basis.y.size)}
    length, width = basis.outline.size
    x, y = np.broadcast_arrays(2 * basis.x[:, None] / length, 2 * basis.y / width)
    mirrored = {(i, j): np.ravel(field((-1) ** i * x, (-1) ** j * y)) for i, j in PARITIES}
    parts = {
        (a, b): np.mean([(-1) ** (a * i + b * j) * mirrored[i, j] for i, j in PARITIES], axis=0)
        for a, b in PARITIES
    }
    least = NEGLIGIBLE * max(np.abs(part).max() for part in parts.values())
    return {parity: part for parity, part in parts.items() if np.abs(part).max() > least}
