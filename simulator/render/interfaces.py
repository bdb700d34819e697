"""Read a run's interfaces for pictures: whole, or as the wave apart from the heave."""

import functools
import math

import numpy as np

from simulator.analysis.wave import Indices, even_frames, period_of, switch_times
from simulator.storage import Run
from simulator.support.arrays import Array
from simulator.support.sampling import filled

MEAN_FRAMES = 48
"""A running mean is taken from at most this many frames."""


class Interface:
    """An interface gives its heights and the flow of the metal beside it, with no NaN in them."""

    def __init__(self, run: Run, index: int = 0, wave: bool = False) -> None:
        model = run.case.model
        self.run, self.suffix, self._metal = run, model.suffixes[index], model.names[2 * index]
        self.is_wave = wave and "eta_steady" in run.fixed_fields
        # A change of an anode moves the metal from its first steady state.
        self.has_shift = self.is_wave and any(t < run.outcome.end_time for t in switch_times(run))
        self._heave = run.fixed("eta_steady") if self.is_wave else 0.0
        self._frame = functools.lru_cache(4 * MEAN_FRAMES if self.is_wave else 0)(run.frame)
        self.symbol = "η − steady" if self.is_wave else "η"
        self.metal = self._metal.replace("_", " ")
        self.name = "wave" if self.is_wave else "interface"
        if len(model.suffixes) > 1:
            self.name = f"{('lower', 'upper')[index]} interface"
        self.flow_fields = f"u_{self._metal}", f"v_{self._metal}"
        self.potential_field = f"potential{self.suffix}"

    @property
    def has_flow(self) -> bool:
        return set(self.flow_fields) <= set(self.run.fields)

    @property
    def greatest(self) -> Array:
        """Return the greatest |height| at each time of the series."""
        series = self.run.series
        if self.is_wave:
            return np.abs(series["wave_max"])
        return np.maximum(*(np.abs(series[f"eta{self.suffix}_{end}"]) for end in ("min", "max")))

    @property
    def speed(self) -> Array:
        """Return a series that goes as the speed of the flow that is drawn."""
        return self.greatest if self.is_wave else np.sqrt(self.run.series[f"kinetic_{self._metal}"])

    def height(self, frame: int) -> Array:
        return filled(self.run.frame(f"eta{self.suffix}", frame) - self._heave)

    def velocity(self, frame: int) -> tuple[Array, Array]:
        u, v = (self._field(name, frame) for name in self.flow_fields)
        return u, v

    def potential(self, frame: int) -> Array:
        return self._field(self.potential_field, frame)

    def _field(self, name: str, frame: int) -> Array:
        """Read a field. A wave's part is less a running mean, which follows a change of anodes."""
        frame = int(frame) % len(self.run.time)
        values = self._frame(name, frame)
        if self.is_wave:
            even, count, step = self._span
            first = np.clip(frame - even[0] - count // 2, 0, len(even) - count) // step * step
            near = even[first : first + count : step]
            frames = [self._frame(name, each) for each in near]
            values = values - np.average(frames, axis=0, weights=np.hanning(len(near) + 2)[1:-1])
        return filled(values)

    @functools.cached_property
    def _span(self) -> tuple[Indices, int, int]:
        """Return the frames to draw on, how many make two periods, and the step to take them at."""
        run = self.run
        even = even_frames(run) if len(run.time) > 1 else np.array([0])
        frames = 2 * period_of(run, *run.time[even[[0, -1]]]) / run.case.output.frame_interval
        count = round(min(len(even), max(frames - 1, 3)))
        return even, count, math.ceil(count / MEAN_FRAMES)


def interfaces(run: Run, wave: bool = False) -> list[Interface]:
    """List a run's interfaces from the bottom up."""
    return [Interface(run, index, wave) for index in range(len(run.case.model.suffixes))]
