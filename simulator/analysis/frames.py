"""Find which of a run's frames follow each other."""

import math

import numpy as np

from simulator.analysis.wave import Indices
from simulator.storage import Run


def even_frames(run: Run, start: float = 0, end: float = math.inf) -> Indices:
    """List the frames from start to end, less the first if output.frames_from leaves a gap."""
    output = run.case.output
    inside = (run.time >= start) & (run.time <= end)
    inside[0] &= (output.frames_from or 0) <= output.frame_interval
    return np.flatnonzero(inside)
