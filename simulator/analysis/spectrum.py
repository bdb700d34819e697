"""Find the amplitude spectrum of an evenly sampled signal, and its lines.

scipy.signal would do the same, but importing it takes longer than most commands' work.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d

from simulator.support.arrays import Array

MIN_SAMPLES = 16
ROUND_OFF = 1e-13
_PADDING = 4


class Line(NamedTuple):
    frequency: float
    """The frequency is angular."""
    amplitude: float


@dataclass(frozen=True)
class Spectrum:
    frequency: Array
    amplitude: Array
    """A sinusoid's peak is as high as its amplitude."""
    resolution: float
    """The resolution is 2π over the duration. Lines less than about three of these apart merge."""
    floor: float
    """Round-off alone could give an amplitude as high as the floor."""

    def lines(self, least_share: float = 0.02) -> list[Line]:
        """Find the peaks that reach this share of the highest, highest first."""
        if not self.amplitude.any():
            return []
        # What is left of a drift fills the first few bins, and is no oscillation.
        resolved = self.frequency > 2.5 * self.resolution
        least = max(least_share * self.amplitude[resolved].max(initial=0), self.floor)
        least = max(least, 0.005 * self.amplitude.max())  # Above the window's side lobes.
        reach = round(2 * self.resolution / self.frequency[1])
        highest_near = self.amplitude == maximum_filter1d(self.amplitude, 2 * reach + 1)
        peaks = np.flatnonzero((resolved & highest_near & (self.amplitude > least))[:-1])
        return sorted(map(self._refined, peaks.tolist()), key=lambda line: -line.amplitude)

    def _refined(self, peak: int) -> Line:
        """Find the top of the parabola through the peak and its neighbours."""
        left, top, right = self.amplitude[peak - 1 : peak + 2]
        shift = (left - right) / (2 * (left - 2 * top + right) or 1)
        frequency = self.frequency[peak] + shift * self.frequency[1]
        return Line(float(frequency), float(top - (left - right) * shift / 4))


def fluctuation(signal: Array) -> Array:
    """Take the straight-line trend from a signal, whose first axis is time."""
    if len(signal) < 3:
        return np.zeros_like(signal)
    time, change = np.linspace(-1, 1, len(signal)), signal - signal[0]
    slope = np.tensordot(time, change, 1) / (time @ time)
    return change - change.mean(axis=0) - np.multiply.outer(time, slope)


def spectrum(signal: Array, interval: float) -> Spectrum:
    """Find the fluctuation's spectrum through a Blackman window. Too few samples leave it empty."""
    if len(signal) < MIN_SAMPLES:
        return Spectrum(np.empty(0), np.empty(0), np.inf, 0.0)
    window = np.blackman(len(signal))
    size = 2 ** (_PADDING * len(signal)).bit_length()
    amplitude = 2 * np.abs(np.fft.rfft(window * fluctuation(signal), size)) / window.sum()
    return Spectrum(
        frequency=2 * np.pi * np.fft.rfftfreq(size, interval),
        amplitude=amplitude,
        resolution=2 * np.pi / (len(signal) * interval),
        floor=ROUND_OFF * float(np.abs(signal).max()),
    )
