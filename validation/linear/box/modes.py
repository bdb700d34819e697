"""The box's modes are found at a resolution that is raised until they converge."""

import math
import warnings
from collections.abc import Iterator
from functools import partial

import numpy as np

from simulator.cell.model import Model
from simulator.support.arrays import Array, ComplexArray
from simulator.support.blas import one_thread
from simulator.support.errors import MetalpadWarning
from simulator.support.formatting import number
from validation.linear import limits
from validation.linear.box.chebyshev import chebyshev
from validation.linear.box.expansion import Expansion
from validation.linear.box.field import Field, separate
from validation.linear.box.galerkin import galerkin, half_waves, modes_below
from validation.linear.box.preselection import Preselection, cutoff_k2
from validation.linear.box.subspace import Subspace
from validation.linear.box.terms import SUPPORT
from validation.linear.cosines import cosine_transform, dominant_cosines
from validation.linear.results import Mode, angular_frequency

METHODS = {"chebyshev": chebyshev, "galerkin": galerkin}
TOLERANCES = {"chebyshev": 1e-7, "galerkin": 2e-5}
ERROR_PER_CHANGE = {"chebyshev": 1.0, "galerkin": 2.0}
"""An error that falls as N⁻³ is about as large as its change from the grid before."""
COMFORTABLE_ROWS = 900
"""A matrix of this size takes a second. Only a poor answer is worth a larger one."""
LONG_WAVES = 700.0
"""Every wave with k² up to this is looked at, whether or not it can outgrow friction."""


class Spectrum:
    """A spectrum holds all eigenvalues of one discretisation, and their vectors."""

    def __init__(self, basis: Expansion, beta: float, split: bool) -> None:
        self.basis = basis
        self._vectors: list[tuple] = []
        parts = []
        for m, n in basis.families(split):
            values, vectors = np.linalg.eig(basis.matrix(m, n, beta))
            parts.append(values)
            self._vectors += [(m, n, vector) for vector in vectors.T]
        values = np.concatenate(parts).astype(complex)
        # Round-off can split a double eigenvalue into a complex pair.
        self.values = np.where(np.abs(values.imag) < 1e-11 * values.real, values.real, values)

    def fastest(self, gamma: float, k2_max: float, count: int) -> np.ndarray:
        """Index the fastest-growing modes with Re λ up to `k2_max`; of equals, the longest."""
        omega = angular_frequency(self.values, gamma)
        order = np.lexsort((omega.real, -omega.imag))
        return order[self.values.real[order] <= k2_max][:count]

    def coefficients(self, index: int) -> ComplexArray:
        m, n, vector = self._vectors[index]
        z = np.zeros(self.basis.k2.shape, complex)
        z[m, n] = vector
        return z


def find_modes(
    model: Model, *, method: str, count: int, tolerance: float | None, points: int | None
) -> list[Mode]:
    """Return the box's fastest-growing modes. `theory.find_modes` explains the options."""
    SUPPORT.check(model.terms)
    with one_thread():
        field = separate(model.field)
        limits.check_beta(model.beta, field.peak)
        driven = _driven_waves(model, field)
        room = points**2 if points else COMFORTABLE_ROWS * (1 + field.is_even)
        k2_max = _k2_to_resolve(model, method, count, driven, room)
        coarse = None
        for grid in _grids(model, method, k2_max, points):
            nx, ny = np.round(grid).astype(int)
            basis = METHODS[method](model.aspect_ratio, field, nx, ny)
            spectrum = Spectrum(basis, model.beta, split=field.is_even)
            every = angular_frequency(spectrum.values, model.gamma)
            indices = spectrum.fastest(model.gamma, k2_max, count)
            omega = every[indices]
            if coarse is not None:
                errors = ERROR_PER_CHANGE[method] * np.abs(omega[:, None] - coarse).min(axis=1)
                costly = nx * ny / (1 + field.is_even) > COMFORTABLE_ROWS
                enough = tolerance or (limits.ACCEPTABLE if costly else TOLERANCES[method])
                if np.max(errors / np.abs(omega)) < enough:
                    break
            coarse = every
        # λ is uncertain by β times the field's error, and round-off sets a floor.
        uncertainty = abs(model.beta) * field.peak * field.uncertainty
        errors += uncertainty / np.abs(2 * omega + 1j * model.gamma) + 1e-11 * np.abs(omega)
        modes = [
            _mode(model, basis, spectrum.coefficients(index), value, error)
            for index, value, error in zip(indices, omega, errors, strict=True)
        ]
    worst = max(mode.error / abs(mode.omega) for mode in modes)
    limits.warn_if_unconverged(worst, tolerance or limits.ACCEPTABLE)
    _warn_if_unresolved(angular_frequency(driven[driven.real > k2_max], model.gamma), modes[0])
    return modes


def _k2_to_resolve(model: Model, method: str, count: int, driven: ComplexArray, room: int) -> float:
    """Return the k² up to which eigenvalues are taken. Those far beyond it would be spurious."""
    longest = modes_below(model.aspect_ratio, 4 * np.pi * (count + 10))[2][:count]
    wanted = [value.real for value in driven[:count] if value.real <= LONG_WAVES]
    for value in driven[:1]:
        grows = angular_frequency(value, model.gamma).imag > 0
        if grows and math.prod(_first_grid(model, method, value.real)) <= room:
            wanted.append(value.real)
    # The field shifts λ, by less than β, and the waves just counted must stay inside.
    return 1.05 * max([longest[-1] + min(abs(model.beta), longest[-1]), *wanted]) + 5


def _first_grid(model: Model, method: str, k2_max: float) -> Array:
    per_half_wave, spare = (np.pi / 2, 11) if method == "chebyshev" else (1.5, 10)
    return per_half_wave * half_waves(model.aspect_ratio, k2_max) + spare


def _grids(model: Model, method: str, k2_max: float, points: int | None) -> Iterator[Array]:
    """Yield ever finer grids, at least two, shaped by the waves to be resolved."""
    grid = _first_grid(model, method, k2_max)
    if points:
        grid *= points / math.sqrt(math.prod(grid))
        yield from (0.75 * grid, grid)
        return
    yield grid
    while True:
        grid = grid + np.maximum(4, grid / 4)
        yield grid
        if math.prod(grid) > (0.8 * limits.MAX_POINTS) ** 2:
            return


def _mode(model: Model, basis: Expansion, z: ComplexArray, omega: complex, error: float) -> Mode:
    """Name a mode by its cosines. Scale it to a peak of 1, with the largest cosine's part real."""
    x, y = (np.linspace(0, 1, 2 * count + 1) for count in z.shape)
    eta, _ = basis.evaluate(z, x * model.length, y * model.width)
    dominant, phase = dominant_cosines(cosine_transform(eta))
    fields = partial(_fields, basis, z / (np.abs(eta).max() * phase))
    return Mode(float(omega.real), float(omega.imag), dominant, float(error), fields)


def _fields(basis: Expansion, z: ComplexArray, x: Array, y: Array) -> dict[str, ComplexArray]:
    return dict(zip(("eta", "potential"), basis.evaluate(z, x, y), strict=True))


def _warn_if_unresolved(omega: ComplexArray, leading: Mode) -> None:
    if omega.size and omega[0].imag > max(leading.growth_rate, 0):
        warnings.warn(
            "A wave too short for the grid grows faster than those listed: in dimensionless"
            f" terms at about {number(omega[0].imag, 3)}, with frequency"
            f" {number(omega[0].real, 5)}. More --points would resolve it, and a little friction"
            " would damp it.",
            MetalpadWarning,
            stacklevel=3,
        )


def _driven_waves(model: Model, field: Field) -> ComplexArray:
    """Estimate λ of the long waves that gain from the field, and of the fastest of all.

    They come fastest-growing first. This quick survey, of waves however short, sets the resolution.
    """
    found = np.zeros(0, complex)
    beta, low, high, bar = abs(model.beta), 0.0, LONG_WAVES, 0.0
    while beta * field.peak > 0 and low < high:
        for band in Preselection(model.aspect_ratio, field, beta, high).bands(bar, above=low):
            values = np.linalg.eigvals(Subspace(model.aspect_ratio, field, band).pencil().at(beta))
            inside = (values.real > max(band.low, low)) & (values.real <= min(band.high, high))
            found = np.append(found, values[inside & (values.imag > 1e-9 * values.real)])
        # A shorter wave matters only if it would bear more friction than any so far.
        bar = np.max(found.imag / np.sqrt(found.real), initial=max(model.gamma, limits.MIN_GAMMA))
        low, high = high, min(4 * high, cutoff_k2(model.aspect_ratio, field, beta, bar))
    return found[np.argsort(-angular_frequency(found, model.gamma).imag)]
