"""Choose which frames an animation shows, and on what scale. Nothing here draws."""

import math

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from simulator.analysis.wave import Indices
from simulator.support.arrays import Array

SMOOTH_FRAMES_PER_PERIOD = 10
"""Frames are skipped by default only while this many a period remain."""
STROBING_FRAMES_PER_PERIOD = 6
SHORT_MOVIE = 300
LONG_MOVIE = 1200
MP4_CUTS = LONG_MOVIE, 8, 80
GIF_CUTS = SHORT_MOVIE, 5, 40
"""A movie shows this many frames whole; or else this many excerpts, of this many frames. A frame
of a GIF takes about 20 kB."""
STEADY_RANGE = 3.0
"""A quantity that changes by less than this factor is drawn on a fixed scale."""


def choose_frames(
    frames: Indices, frames_per_period: float, every: int | None = None, is_gif: bool = False
) -> list[Indices]:
    """Choose the frames to show, as unbroken stretches.

    A long run is never thinned until it strobes. It is shown as evenly spread excerpts instead.
    """
    if every is not None:
        return [frames[::every]]
    most = frames_per_period / SMOOTH_FRAMES_PER_PERIOD + 0.05
    every = max(1, int(min(math.ceil(len(frames) / SHORT_MOVIE), most)))
    shown = frames[::-every][::-1]  # From the end, which may be a short circuit.
    longest, excerpts, length = GIF_CUTS if is_gif else MP4_CUTS
    if len(shown) <= longest:
        return [shown]
    firsts = np.linspace(0, len(shown) - length, excerpts).astype(int)
    return [shown[first : first + length] for first in firsts]


def following_scale(time: Array, size: Array, period: float) -> Array:
    """Find a smooth envelope that is never below `size`, and holds still within a period."""
    if not size.any():
        return np.ones_like(size)
    interval = time[1] - time[0] if len(time) > 1 else math.inf
    samples = min(len(time), period / interval) if math.isfinite(period) else len(time)
    peaks = maximum_filter1d(size, 2 * math.ceil(0.3 * samples) + 1, mode="nearest")
    logarithm = np.log(np.maximum(peaks, peaks[peaks > 0].min()))
    smooth = gaussian_filter1d(logarithm, max(0.4 * samples, 0.5), mode="nearest")
    return np.maximum(np.exp(smooth), size)


def is_steady(scale: Array) -> bool:
    return bool(scale.max() < STEADY_RANGE * scale.min())
