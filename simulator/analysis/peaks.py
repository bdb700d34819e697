"""Name the peaks of the bath voltage by the waves that cause them.

The bath's conductance is ⟨1/(1 − η)⟩ ≈ 1 + ⟨η²⟩, since ⟨η⟩ = 0. So a wave shows in the voltage at
twice its frequency, and not at its own. Two waves show at their sum and difference as well, as far
as they share a gravity mode. With a base flow the anodes weigh η unevenly, so each wave also shows
at its own frequency.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import NamedTuple

import numpy as np

from simulator.analysis.spectrum import spectrum
from simulator.support.arrays import Array

Mode = tuple[int, int]

MAX_PEAKS = 6
MAX_MODES = 12
MAX_HARMONIC = 16
UNEVENNESS = 0.1  # Roughly, of a real cell's conductance.


@dataclass(frozen=True)
class Peak:
    frequency: float
    period: float
    amplitude: float
    name: str | None
    """A name reads like "2 × (1,0)", and is None if nothing in the run accounts for the peak."""
    modes: list[Mode]


@dataclass
class Wave:
    """A wave is the gravity modes that swing at one frequency, each with its rms over the cell."""

    frequency: float
    parts: dict[Mode, float] = field(default_factory=dict)

    @property
    def size(self) -> float:
        return math.hypot(*self.parts.values())

    @property
    def modes(self) -> list[Mode]:
        """Return the strongest mode and any partner, with long waves along x first."""
        ranked = sorted(self.parts, key=lambda mode: -self.parts[mode])
        main = [mode for mode in ranked[:2] if self.parts[mode] > self.parts[ranked[0]] / 2]
        return sorted(main, key=lambda mode: mode[::-1])

    @property
    def name(self) -> str:
        return "&".join(f"({m},{n})" for m, n in self.modes)


class _Cause(NamedTuple):
    frequency: float
    strength: float
    """A cause should move roughly this share of the voltage."""
    name: str
    modes: list[Mode]


def voltage_peaks(
    voltage: Array, amplitudes: Array, interval: float, has_base_flow: bool = False
) -> list[Peak]:
    """Find the highest peaks and their main causes. `amplitudes` is η/depth over (time, n, m)."""
    of_voltage = spectrum(voltage, interval)
    lines = of_voltage.lines()[:MAX_PEAKS]
    if not lines:
        return []
    causes = list(_causes(find_waves(amplitudes, interval), has_base_flow))
    peaks = []
    for frequency, amplitude in lines:
        near = [each for each in causes if abs(each.frequency - frequency) < of_voltage.resolution]
        cause = max(near, key=lambda each: each.strength, default=None)
        name, modes = (cause.name, cause.modes) if cause else (None, [])
        peaks.append(Peak(frequency, 2 * math.pi / frequency, amplitude, name, modes))
    return peaks


def find_waves(amplitudes: Array, interval: float) -> list[Wave]:
    """Find the waves in the mode amplitudes, largest first, without the overtones of steep ones."""
    n, m = np.indices(amplitudes.shape[1:])
    rms = amplitudes / np.sqrt((1 + (m > 0)) * (1 + (n > 0)))
    sizes = np.where(m + n > 0, rms.std(axis=0), 0)
    waves: list[Wave] = []
    resolution = 0.0
    for flat in np.argsort(-sizes, axis=None)[:MAX_MODES]:
        mode = int(m.flat[flat]), int(n.flat[flat])
        if sizes.flat[flat] <= 0.01 * sizes.max():
            break
        of_mode = spectrum(rms[:, mode[1], mode[0]], interval)
        resolution = of_mode.resolution
        for frequency, amplitude in of_mode.lines():
            same = [wave for wave in waves if abs(wave.frequency - frequency) < resolution]
            if same:
                same[0].parts[mode] = amplitude
            else:
                waves.append(Wave(frequency, {mode: amplitude}))
    waves.sort(key=lambda wave: -wave.size)
    return [wave for wave in waves if not _is_overtone(wave, waves[0], resolution)]


def _is_overtone(wave: Wave, main: Wave, resolution: float) -> bool:
    multiple = round(wave.frequency / main.frequency)
    in_tune = abs(wave.frequency - multiple * main.frequency) < resolution
    return multiple > 1 and in_tune and wave.size < 0.7 * main.size


def _causes(waves: list[Wave], has_base_flow: bool) -> Iterator[_Cause]:
    for wave in waves:
        if has_base_flow:
            yield _Cause(wave.frequency, UNEVENNESS * wave.size, f"1 × {wave.name}", wave.modes)
        yield _Cause(2 * wave.frequency, wave.size**2 / 2, f"2 × {wave.name}", wave.modes)
    for pair in combinations(waves, 2):
        slow, fast = sorted(pair, key=lambda wave: wave.frequency)
        shared = sum(size * slow.parts.get(mode, 0) for mode, size in fast.parts.items())
        modes = list(dict.fromkeys(fast.modes + slow.modes))
        for sign, symbol in ((1, "+"), (-1, "−")):
            name = f"{fast.name} {symbol} {slow.name}"
            yield _Cause(fast.frequency + sign * slow.frequency, shared, name, modes)
    for main in waves[:1]:
        # A steep wave has overtones, and the cubic term lets in odd multiples.
        for multiple in (1, *range(3, MAX_HARMONIC + 1)):
            name = f"{multiple} × {main.name}"
            yield _Cause(multiple * main.frequency, main.size**3 / multiple, name, main.modes)
