"""Find the steady wave in which a run ends, if it does."""

from dataclasses import dataclass

import numpy as np

from simulator.analysis.spectrum import MIN_SAMPLES, spectrum
from simulator.support.arrays import Array
from validation.growth.record import Record, mode_rms

TAIL = 0.15
FEWEST_PERIODS = 4
SHORTEST_TAIL = 16.0
STEADY = 0.02  # The change of amplitude allowed between the halves of the tail.


@dataclass(frozen=True)
class Saturation:
    amplitude: float
    """The amplitude is the strongest mode's; in a round cell, half the wall's greatest swing."""
    period: float
    mode: tuple[int, int]
    interface: str = "bottom"
    at_wall: bool = False


def find_saturation(record: Record, growth_rate: float | None) -> Saturation | None:
    """Judge the last part of a record. `growth_rate` is None if the wave was never linear."""
    end = record.time[-1]
    last = record.time >= end - max(TAIL * (end - record.time[0]), SHORTEST_TAIL)
    time, tail = record.time[last], record.signals[last]
    if len(time) < MIN_SAMPLES:
        return None
    early, late = np.array_split(tail, 2)
    swings = _swing(late)
    # Of two modes that are alike, as in the square cell, name the first.
    strongest = int(np.argmax(swings >= (1 - STEADY) * swings.max()))
    lines = spectrum(tail[:, strongest], time[1] - time[0]).lines()
    duration = time[-1] - time[0]
    if not lines or lines[0].frequency * duration < 2 * np.pi * FEWEST_PERIODS:
        return None
    change = abs(np.log(np.linalg.norm(swings) / np.linalg.norm(_swing(early))))
    # A wave that grows slowly looks steady too, so it must have all but stopped growing.
    if change > STEADY or (growth_rate is not None and change > 0.05 * growth_rate * duration / 2):
        return None
    m, n = record.modes[strongest]
    return Saturation(
        amplitude=float(swings[strongest] / mode_rms(record.modes[strongest])),
        period=2 * np.pi / lines[0].frequency,
        mode=(int(m), int(n)),
        interface="top" if record.interface_of(strongest) else "bottom",
    )


def _swing(signals: Array) -> Array:
    """Find each signal's amplitude, from a tapered variance that needs no whole periods."""
    taper = np.hanning(len(signals) + 2)[1:-1] ** 2
    mean = np.average(signals, axis=0, weights=taper)
    return np.sqrt(2 * np.average((signals - mean) ** 2, axis=0, weights=taper))
