"""A run that starts from one tiny linear mode measures its complex frequency."""

import math
from collections.abc import Mapping
from typing import Any

from validation.growth import measure_growth
from validation.linear import Mode
from validation.trials.eigenmode_start import mode_state
from validation.trials.trial import trial_case, trial_run

HEIGHT, ROWS_PER_PERIOD = 1e-5, 24


def mode_omega(
    tables: Mapping[str, Any], mode: Mode, nx: int, ny: int, periods: int = 3
) -> complex:
    """Return the complex frequency that a run gives to a mode, in the case's units."""
    tables = {**tables, "grid": {"nx": nx, "ny": ny}}
    period = 2 * math.pi / mode.frequency * trial_case(tables, 1.0).scales.time
    case = trial_case(tables, periods * period, period / ROWS_PER_PERIOD)
    with trial_run(case, mode_state(case, mode, HEIGHT * case.scales.depth)) as run:
        growth = measure_growth(run)
    return complex(growth.frequency, growth.growth_rate)
