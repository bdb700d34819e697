"""The schedule says when frames and rows of the series fall due, in the case's units of time."""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from simulator.case import Case
from simulator.support.errors import InputError


class Output(NamedTuple):
    """An output is a time to stop at, with the times to record for a frame and a row, if due."""

    time: float
    frame: float | None
    row: float | None


@dataclass(frozen=True)
class Schedule:
    frame_interval: float
    series_interval: float
    end: float
    frames_from: float = 0.0

    @property
    def frames(self) -> int:
        """Return the most frames that a whole run can have."""
        return max(math.ceil(self.end / self.frame_interval) - self._skipped, 1) + 1

    @property
    def rows(self) -> int:
        return math.ceil(self.end / self.series_interval) + 1

    def frame_time(self, index: int) -> float:
        """Return a frame's time. The first is always the start, so that no run file lacks one."""
        return multiple(index + self._skipped if index else 0, self.frame_interval)

    @property
    def _skipped(self) -> int:
        return max(0, math.ceil(self.frames_from / self.frame_interval * (1 - 1e-10)) - 1)

    def outputs(self, frames: int, rows: int) -> Iterator[Output]:
        """Yield the outputs up to the end that follow the given numbers of frames and rows."""
        while True:
            frame = self.frame_time(frames)
            row = multiple(rows, self.series_interval)
            time = row if same_time(frame, row) else min(frame, row)
            if time > self.end and not same_time(time, self.end):
                return
            has_frame, has_row = same_time(frame, time), same_time(row, time)
            yield Output(time, frame if has_frame else None, row if has_row else None)
            frames += has_frame
            rows += has_row


def schedule_of(case: Case) -> Schedule:
    if case.time.end is None:
        raise InputError("time.end is missing, and a run needs it. Add `end` under [time].")
    end, output = case.time.end, case.output
    return Schedule(output.frame_interval, output.series_interval, end, output.frames_from)


def multiple(count: int, interval: float) -> float:
    """Return count × interval, reckoned in decimals as the user wrote it: 3 × 0.1 is 0.3."""
    numerator, denominator = _as_written(interval)
    return count * numerator / denominator


@functools.lru_cache
def _as_written(value: float) -> tuple[int, int]:
    return Decimal(str(value)).as_integer_ratio()


def same_time(first: float, second: float) -> bool:
    return math.isclose(first, second, rel_tol=1e-10)
