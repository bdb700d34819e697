"""Describe a fitted wave: its strongest modes, its sense, and how two interfaces move."""

import itertools

import numpy as np
from scipy import special

from simulator.cell.outline import Outline
from simulator.support.arrays import Array, ComplexArray
from validation.growth.record import Record, mode_rms

LEAST_ROTATION = 0.1
LEAST_SHARE = 0.3
DISC_ORDERS = 9, 3
"""This many azimuthal and radial orders are looked for."""
WALL_POINTS = 512


def dominant(record: Record, shape: ComplexArray) -> list[tuple[int, int]]:
    """List the cosine modes that make up most of a wave, strongest first."""
    modes, shares = record.taller(shape)
    sizes = np.abs(shares)
    ranked = [each for each in np.argsort(-sizes)[:3] if sizes[each] >= LEAST_SHARE * sizes.max()]
    return [(int(m), int(n)) for m, n in modes[ranked]]


def rotation(record: Record, shape: ComplexArray, outline: Outline) -> str:
    """Say which way a wave's crests run along the wall, seen from above."""
    eta = _eta_at(*record.taller(shape), outline, *outline.wall(WALL_POINTS))
    turns = eta.conj() * (np.roll(eta, -1) - eta)
    sense = turns.imag.sum() / np.abs(turns).sum()
    if abs(sense) < LEAST_ROTATION:
        return "none"
    return "anticlockwise" if sense > 0 else "clockwise"


def top_ratio(record: Record, shape: ComplexArray) -> complex | None:
    """Return the upper interface's rms over the lower's, with its phase against it."""
    if record.interfaces == 1:
        return None
    lower, upper = np.split(shape, 2)
    size = np.linalg.norm(upper) / (np.linalg.norm(lower) + 1e-300)
    return complex(size * np.exp(1j * np.angle(np.vdot(lower, upper))))


def disc_orders(record: Record, shape: ComplexArray, outline: Outline) -> tuple[int, int] | None:
    """Find m and n of the J_m(k_n r)·e^(±imθ) that holds most of a disc's wave. n counts from 1."""
    if not outline.is_disc:
        return None
    x, y, weights = outline.quadrature(24)
    eta = weights * _eta_at(*record.taller(shape), outline, x, y)
    place = (x + 1j * y) / outline.radius - (1 + 1j)
    orders = list(itertools.product(range(DISC_ORDERS[0]), range(1, DISC_ORDERS[1] + 1)))
    sizes = []
    for m, n in orders:
        radial = special.jv(m, special.jnp_zeros(m, n)[-1] * np.abs(place))
        parts = [eta @ (radial * np.exp(1j * each * np.angle(place))) for each in {m, -m}]
        sizes.append(np.linalg.norm(parts) / np.sqrt(weights @ radial**2))
    return orders[int(np.argmax(sizes))]


def _eta_at(
    modes: Array, shares: ComplexArray, outline: Outline, x: Array, y: Array
) -> ComplexArray:
    along = np.cos(np.pi * np.outer(x / outline.length, modes[:, 0]))
    across = np.cos(np.pi * np.outer(y / outline.width, modes[:, 1]))
    return along * across @ (shares / mode_rms(modes))
