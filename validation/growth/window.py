"""Find the stretch of a record that is linear, and the fastest-growing wave in it.

Each candidate window is fitted whole, without its start and without its end. A transient, noise or
the first effects of saturation all make these fits disagree, so the window in which they agree best
is the linear one.
"""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from simulator.support.arrays import Array, ComplexArray
from validation.growth.pencil import FEWEST_SAMPLES, Waves, fit_waves
from validation.growth.products import driven_waves

SHORTEST_WINDOW = 2 * FEWEST_SAMPLES
LONGEST_WINDOW = 6000
TALLEST_LINEAR = 0.1  # Heights are fractions of the thinner layer's depth.
SURELY_LINEAR = 1e-5
FAINTEST_HEIGHT = 1e-100  # Squares of what is smaller underflow in the fit.
DRIFTS = 1.5
STANDARD_ERRORS = 4.0
FINEST = 1e-6  # Of |ω|: no run is better than that, however well it fits.
STILL = 0.2  # What changes by less than this share over a window may be a constant.
LIMITER = 1e-4  # The scheme's dissipation mixes waves of any height as if they were this high.


@dataclass(frozen=True)
class Fit:
    """A fit describes the fastest-growing wave of one window."""

    window: tuple[float, float]
    waves: Waves
    index: int
    uncertainty: float
    """The uncertainty bounds the error of ω, and so of both the growth rate and the frequency."""
    least_growth: float
    """The wave is sure to have this growth rate, with every uncertainty taken off."""
    height: float
    """The interface has this height at the lower end of the window."""

    @property
    def omega(self) -> complex:
        return complex(self.waves.omega[self.index])

    @property
    def shape(self) -> ComplexArray:
        return self.waves.shape[self.index]


def fit_linear_window(
    time: Array, signals: Array, height: Array, offset: bool = False
) -> Fit | None:
    """Fit `signals` (sample, signal), or return None if there are too few samples that move.

    `height` is the largest |η| of each sample. If it is never small, all of the record is fitted.
    With `offset`, the signals may hold a constant, which is no wave.
    """
    stride = _stride(signals)
    time, signals, height = time[::stride], signals[::stride], height[::stride]

    @functools.cache
    def waves_in(samples: range) -> Waves:
        return fit_waves(time[samples], signals[samples])

    fits = []
    for samples in dict.fromkeys(_windows(height, signals)):
        quarter = len(samples) // 4
        parts = [waves_in(samples[:-quarter]), waves_in(samples[quarter:])]
        window = time[samples], signals[samples], height[samples]
        fits.append(_fastest(waves_in(samples), parts, *window, offset))
    if not fits:
        return None
    # A window on the saturated plateau, or one in which the fastest wave is still hidden, can fit
    # very well. It gives itself away by a slower growth than another window has proved.
    proved = max(fit.least_growth for fit in fits)
    fastest = [fit for fit in fits if fit.omega.imag + fit.uncertainty >= proved]
    return min(fastest, key=lambda fit: fit.uncertainty)


def _stride(signals: Array) -> int:
    """Thin a long record, as far as leaves its fastest signal six samples in a period."""
    if len(signals) < 1000 or not signals.any():
        return 1
    level = signals / (np.abs(signals).max(axis=1, keepdims=True) + FAINTEST_HEIGHT)
    sizes = np.linalg.norm(level, axis=0)
    heard = sizes > 1e-3 * sizes.max()
    turn = np.linalg.norm(np.diff(level[:, heard], axis=0), axis=0) / sizes[heard]
    return int(np.clip(1 / (turn.max() + 1e-9), 1, len(signals) // 500))


def _windows(height: Array, signals: Array) -> Iterator[range]:
    """Yield the longest stretch under each of a ladder of heights, and its halves."""
    moving = height > FAINTEST_HEIGHT
    top = min(TALLEST_LINEAR, height.max(initial=0))
    ceilings = [top, *(c for c in top / 4.0 ** np.arange(1, 5) if c > SURELY_LINEAR)]
    stretches = [_longest(moving & (height <= ceiling)) for ceiling in ceilings]
    stretches = [range(0) if _is_dip(each, signals) else each for each in stretches]
    if len(stretches[0]) < SHORTEST_WINDOW:
        stretches = [_longest(moving)]
    for stretch in stretches:
        if len(stretch) > LONGEST_WINDOW:
            ends = stretch[:LONGEST_WINDOW], stretch[-LONGEST_WINDOW:]
            stretch = min(ends, key=lambda end: height[end].max())
        middle = len(stretch) // 2
        parts = stretch, stretch[:middle], stretch[middle:]
        yield from (part for part in parts if len(part) >= SHORTEST_WINDOW)


def _is_dip(stretch: range, signals: Array) -> bool:
    """Say whether a stretch is low only as a tall standing wave passes through flat."""
    if not stretch.start:
        return False
    main = signals[:, np.argmax(np.linalg.norm(signals[: stretch.stop], axis=0))]
    crossings = np.diff(np.signbit(main))
    return bool(crossings.any() and crossings[stretch.start : stretch.stop].sum() < 3)


def _longest(holds: np.ndarray) -> range:
    edges = np.flatnonzero(np.diff(holds, prepend=False, append=False))
    return max(map(range, edges[::2], edges[1::2]), key=len, default=range(0))


def _fastest(
    waves: Waves, parts: list[Waves], time: Array, signals: Array, height: Array, offset: bool
) -> Fit:
    """Find the wave of one window that is surest to grow the fastest."""
    strongest = int(np.argmax(waves.share * waves.own_share))
    frequency = np.maximum(waves.omega.real, waves.omega[strongest].real)
    drifts = [np.abs(waves.omega[:, None] - part.omega).min(axis=1) for part in parts]
    uncertainty = np.hypot(DRIFTS * np.max(drifts, axis=0), STANDARD_ERRORS * waves.error)
    # Through the quadratic terms a wave trades energy with the others, at a rate of about ω times
    # their height. That can be the same all through the window.
    others = np.linalg.norm(signals - waves.alone(strongest, time), axis=1).mean()
    uncertainty += frequency * others / 2 + FINEST * np.abs(waves.omega)
    # A faint wave, such as a harmonic, can owe all of its growth to the strongest one. Allowing for
    # that also lets the strongest speak for waves that decay alike, as under friction alone.
    # Saturation is fitted as tall waves that all but cancel, so these count as faint too.
    faint, hidden = (each.max() / (each + 1e-100) - 1 for each in (waves.share, waves.own_share))
    borrowed = frequency * (LIMITER * faint + height.max() * hidden) / 2
    least_growth = waves.omega.imag - uncertainty - borrowed
    no_wave = driven_waves(waves, uncertainty, height)
    if offset:
        no_wave |= np.abs(waves.omega) < uncertainty + STILL / (time[-1] - time[0])
    index = int(np.argmax(np.where(no_wave, -np.inf, least_growth)))
    return Fit(
        window=(float(time[0]), float(time[-1])),
        waves=waves,
        index=index,
        uncertainty=float(uncertainty[index]),
        least_growth=float(least_growth[index]),
        height=float(min(height[:FEWEST_SAMPLES].max(), height[-FEWEST_SAMPLES:].max())),
    )
