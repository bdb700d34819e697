"""These functions describe a mode in words."""

import cmath
import math

from simulator.support.formatting import fixed, number
from validation.linear.cosines import pair_name
from validation.linear.results import Mode


def mode_name(mode: Mode) -> str:
    """Name a mode as "(1,0) + (0,1)", or in a disc as "azimuthal 1, radial 1"."""
    name = "azimuthal {}, radial {}".format(*mode.orders) if mode.orders else None
    if mode.kind == "flow":
        return "a disturbance of the flow"
    return name or pair_name(mode.dominant)


def interfaces(mode: Mode) -> str | None:
    """Say if a battery's interfaces move "together", or "opposed": over a quarter period apart."""
    if mode.top_ratio is None:
        return None
    return "together" if mode.top_ratio.real >= 0 else "opposed"


def top_phase(mode: Mode) -> float | None:
    """Return the degrees by which the upper interface lags the lower, from −180 to 180."""
    return None if mode.top_ratio is None else math.degrees(cmath.phase(mode.top_ratio))


def interfaces_text(sense: str, ratio: float, phase: float) -> str:
    return f"{sense}, {fixed(abs(phase))}° apart; upper {number(ratio, 3)} × lower"
