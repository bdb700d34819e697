"""A solution of the system is given its fields and its name, which make it a mode."""

from functools import cached_property

import numpy as np
from scipy.special import jnp_zeros, jv

from simulator.support.arrays import Array, ComplexArray
from validation.linear.cosines import cosine_transform, dominant_cosines
from validation.linear.results import Mode
from validation.linear.ritz.newton import Root
from validation.linear.ritz.system import System, unit_lorentz, with_all_eddies

BEYOND = 0.01
"""Fields are given this far outside the wall, for a grid's cells that the wall cuts."""


def mode_of(root: Root, error: float) -> Mode:
    shape = _Shape(root)
    return Mode(
        frequency=abs(root.omega.real),
        growth_rate=root.omega.imag,
        dominant=shape.dominant,
        error=error,
        fields=shape,
        kind=shape.kind,
        orders=shape.orders() if root.system.model.outline.is_disc else None,
        top_ratio=shape.top_ratio(),
    )


class _Shape:
    """A shape peaks at 1 on the interface that moves most, and its largest cosine is real."""

    def __init__(self, root: Root) -> None:
        system = root.system
        self.root, self.model, self.basis = root, system.model, system.family.basis
        lifts = np.cumsum(system.shares * system.depths, axis=1)[:, :-1].T * np.sqrt(system.k2)
        self.parts = np.array([system.gathered(lift * root.x) for lift in lifts])
        self.parts = self.parts[:, : system.family.waves]
        """These are the amplitudes of the standing waves in each interface."""
        heights = np.array([summed(part, system.family.height) for part in self.parts])
        self.main = heights[np.linalg.norm(self.parts, axis=1).argmax()]
        self.dominant, self.scale = self._cosines()
        self.heights = heights / self.scale
        energy = np.abs(system.speeds(root.s, root.x)) ** 2 + system.stiffness * np.abs(root.x) ** 2
        self.kind = "wave" if energy[system.is_wave].sum() > 0.1 * energy.sum() else "flow"

    def __call__(self, x: Array, y: Array) -> dict[str, ComplexArray]:
        outside = self.model.outline.distance(np.ravel(x), np.ravel(y)[:, None]) > BEYOND
        return {
            name: np.where(outside, np.nan, self.basis.on_grid(series, x, y))
            for name, series in self._series.items()
        }

    def top_ratio(self) -> complex | None:
        if len(self.parts) < 2:
            return None
        lower, upper = self.parts
        size = np.linalg.norm(upper) / np.linalg.norm(lower)
        return complex(size * np.exp(1j * np.angle(np.vdot(lower, upper))))

    def orders(self) -> tuple[int, int]:
        """Return the orders of the free wave J_m(kr) e^(±imθ) that is most like the mode."""
        count, radius = 2 * max(self.basis.degrees) + 2, self.model.outline.radius
        r = (np.arange(count) + 0.5) / count
        points = radius * np.outer(r, np.exp(2j * np.pi * np.arange(count) / count))
        turns = np.fft.fft(self.basis.at(self.main, points.real, points.imag))
        index = int(np.argmax(r @ np.abs(turns) ** 2))
        m = min(index, count - index)
        waves = jv(m, np.outer(jnp_zeros(m, count // 4), r))
        return m, 1 + int(np.argmax(np.abs(waves * r @ turns[:, index]) ** 2 / (waves**2 @ r)))

    def _cosines(self) -> tuple[list[tuple[int, int]], complex]:
        """Return the mode's dominant cosines over the bounding rectangle, and its scale."""
        outline = self.model.outline
        x, y = (np.linspace(0, 1, 4 * degree + 1) for degree in self.basis.degrees)
        x, y = x * outline.length, y * outline.width
        inside = outline.distance(x, y[:, None]) < 1e-9
        eta = np.where(inside, self.basis.on_grid(self.main, x, y), 0)
        dominant, phase = dominant_cosines(cosine_transform(eta))
        return dominant, np.abs(eta).max() * phase

    @cached_property
    def _series(self) -> dict[str, ComplexArray]:
        model, root = self.model, self.root
        system, x = _with_driven_eddies(root)
        family, x = system.family, x / self.scale
        speeds = [system.gathered(share * system.speeds(root.s, x)) for share in system.shares.T]
        lorentz = system.drive.share * root.drive * unit_lorentz(model)
        induced, series = system.drive.field_squared(root.drive), {}
        for k, suffix in enumerate(model.suffixes):
            slopes = (-1) ** k * system.gathered(system.current * x)
            for term in system.terms if lorentz else ():
                slopes += term.current(system, 2 * k, speeds[2 * k]) * induced / lorentz
            potential = (slopes / np.sqrt(family.k2))[: family.waves]
            series["eta" + suffix] = self.heights[k]
            series["potential" + suffix] = summed(potential, family.height)
        for name, speed in zip(model.names, speeds, strict=True):
            series["u_" + name], series["v_" + name] = (summed(speed, c) for c in family.velocity)
        return series


def _with_driven_eddies(root: Root) -> tuple[System, ComplexArray]:
    """Return the system with eddies in each layer, and x with the eddies that its waves drive."""
    system, count = with_all_eddies(root.system), root.system.waves
    rows = system.matrix(root.s, root.drive)[count:]
    eddies = np.linalg.solve(rows[:, count:], -rows[:, :count] @ root.x[:count])
    return system, np.append(root.x[:count], eddies)


def summed(amounts: ComplexArray, series: Array) -> ComplexArray:
    return np.tensordot(amounts.real, series, 1) + 1j * np.tensordot(amounts.imag, series, 1)
