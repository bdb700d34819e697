"""The matrix pencil fits evenly sampled signals as one sum of growing and decaying waves."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from simulator.support.arrays import Array, ComplexArray

FEWEST_SAMPLES = 16
MOST_SIGNALS = 48
LONGEST_PIECE = 240
MOST_PIECES = 1500
FAINTEST = 1e-6  # Relative to the strongest wave. The solver's tolerance hides what is fainter.
ABOVE_NOISE = 3.0  # A wave's singular value over the small ones, which belong to the noise.


@dataclass(frozen=True)
class Waves:
    """The signals are Re Σⱼ shapeⱼ exp(−iωⱼ(t − originⱼ)), with Re ω ≥ 0 and growth rate Im ω."""

    omega: ComplexArray
    shape: ComplexArray
    """The shapes run over (wave, signal)."""
    origin: Array
    """A wave's origin is the end of the window at which it is taller, so that nothing overflows."""
    error: Array
    """Each ω has this standard error, if what the fit leaves over is white noise."""
    share: Array
    """A wave's share is its rms over that of the signals."""
    own_share: Array
    """A wave's own share is the part that the other waves could not make up between them."""

    def height(self, index: int, time: Array) -> Array:
        """Return one wave's amplitude, as the norm of its shape."""
        growth = self.omega[index].imag * (time - self.origin[index])
        return linalg.norm(self.shape[index]) * np.exp(growth)

    def alone(self, index: int, time: Array) -> Array:
        """Return one wave's part of the signals."""
        return np.outer(self._phases(time)[:, index], self.shape[index]).real

    def together(self, time: Array) -> Array:
        """Return the signals as fitted."""
        return (self._phases(time) @ self.shape).real

    def _phases(self, time: Array) -> ComplexArray:
        return np.exp(-1j * self.omega * (time[:, None] - self.origin))


def fit_waves(time: Array, signals: Array) -> Waves:
    """Fit `signals` (sample, signal). Nothing is assumed of the waves, not even their number."""
    elapsed, interval = time - time[0], time[1] - time[0]
    # Taking out the overall trend lets the small end of a window count as much as the large one.
    trend = np.polyfit(elapsed, np.log(linalg.norm(signals, axis=1) + 1e-150), 1)[0]
    level = signals * np.exp(-trend * elapsed)[:, None]
    strongest = _strongest(level)

    exponents = np.log(_poles(level[:, strongest])) / interval
    origin = np.where(exponents.real > 0, elapsed[-1], 0.0)
    basis = np.exp((elapsed[:, None] - origin) * exponents)
    orthonormal, triangle = linalg.qr(basis, mode="economic")
    shape = linalg.lstsq(triangle, orthonormal.conj().T @ level, lapack_driver="gelsy")[0]
    residual = (level - (basis @ shape).real)[:, strongest]
    error = _standard_errors(elapsed[:, None] * basis, orthonormal, shape[:, strongest], residual)
    share = linalg.norm(shape, axis=1) * linalg.norm(basis, axis=0) / linalg.norm(level)
    overlap = linalg.norm(np.linalg.pinv(triangle / linalg.norm(basis, axis=0)), axis=1)

    # Of each conjugate pair keep the one with Re ω > 0, which then stands for both.
    omega = 1j * (exponents + trend)
    single = np.isclose(np.sin(omega.real * interval), 0, atol=1e-12)
    kept, count = single | (omega.real > 0), np.where(single, 1, 2)
    return Waves(
        omega=(np.abs(omega.real) + 1j * omega.imag)[kept],
        shape=(shape * (count * np.exp(trend * origin))[:, None])[kept],
        origin=time[0] + origin[kept],
        error=error[kept],
        share=(share * np.sqrt(count))[kept],
        own_share=(share * np.sqrt(count) / overlap)[kept],
    )


def _strongest(signals: Array) -> np.ndarray:
    sizes = linalg.norm(signals, axis=0)
    return np.argsort(-sizes)[: min(MOST_SIGNALS, np.sum(sizes > FAINTEST * sizes.max()))]


def _poles(signals: Array) -> ComplexArray:
    """Find the factors by which the waves change from one sample to the next.

    Every piece of every signal is a sum of the same waves. So the pieces span a space that a shift
    by one sample maps into itself, and the poles are that map's eigenvalues.
    """
    samples, count = signals.shape
    # Long pieces resolve close waves, but noise shows as such only if there are more pieces.
    length = min(int(samples * min(0.85, count / (count + 3))), LONGEST_PIECE)
    pieces = sliding_window_view(signals / np.abs(signals).max(), length, axis=0)
    if len(pieces) * count > MOST_PIECES:
        pieces = pieces[np.linspace(0, len(pieces) - 1, MOST_PIECES // count).astype(int)]
    hankel = pieces.reshape(-1, length)
    squares, vectors = linalg.eigh(hankel.T @ hankel, driver="evd")
    singular = np.sqrt(np.abs(squares[::-1]))
    floor = max(FAINTEST * singular[0], ABOVE_NOISE * np.quantile(singular, 0.2))
    rank = max(np.sum(singular > floor), 1 if singular[1] < FAINTEST * singular[0] else 2)
    space = vectors[:, -rank:]
    poles = linalg.eigvals(linalg.lstsq(space[:-1], space[1:], lapack_driver="gelsy")[0])
    return np.where(poles == 0, FAINTEST, poles)


def _standard_errors(
    slopes: ComplexArray, orthonormal: ComplexArray, shape: ComplexArray, residual: Array
) -> Array:
    """Find the Cramér–Rao bound: how far each exponent can move before the shapes cannot follow."""
    unexplained = slopes - orthonormal @ (orthonormal.conj().T @ slopes)
    information = (unexplained.conj().T @ unexplained) * (shape.conj() @ shape.T)
    scale = np.sqrt(np.abs(np.diag(information))) + 1e-150
    scaled = information / np.outer(scale, scale) + 1e-12 * np.eye(len(scale))
    noise = linalg.norm(residual) / np.sqrt((len(residual) - len(scale)) * residual.shape[1])
    return noise * np.sqrt(np.abs(np.diag(np.linalg.inv(scaled)))) / scale
