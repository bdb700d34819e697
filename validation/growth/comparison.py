"""Linear theory beside a finished measurement. Nothing flows from here back into the estimate."""

from dataclasses import dataclass

from simulator.case import Case
from validation.growth.measure import Growth
from validation.linear import Mode, find_modes

MODES_COMPARED = 12
SAME_WAVE = 0.02  # Of |ω|: room for the error of a coarse grid.


@dataclass(frozen=True)
class LinearWave:
    """A mode of linear theory in the case's units, and what was measured minus it."""

    growth_rate: float
    frequency: float
    dominant: list[tuple[int, int]]
    growth_rate_difference: float
    frequency_difference: float


def compare_with_theory(growth: Growth, case: Case) -> tuple[LinearWave, list[str]]:
    """The mode that the run shows, or else the fastest-growing one; and remarks on the choice."""
    assert growth.fit is not None
    omega, per_time = growth.fit.omega, 1 / case.scales.time

    def distance(mode: Mode) -> float:
        return abs(complex(mode.frequency, mode.growth_rate) - omega)

    modes = find_modes(case.model, count=MODES_COMPARED)
    alike = [mode for mode in modes if distance(mode) < SAME_WAVE * abs(omega)]
    # In a square cell with no field, (1,0) and (0,1) differ in their shape alone.
    same_shape = [mode for mode in alike if growth.dominant[0] in mode.dominant]
    fastest = modes[0]
    mode = min(same_shape or alike or [fastest], key=distance)
    remarks = [case.current_note] if case.current_note else []
    lead = fastest.growth_rate - mode.growth_rate
    if not alike and not growth.problems:
        remarks.append(
            f"None of the {len(modes)} fastest linear modes is like the wave in this run, so the "
            "fastest is shown. Try a finer grid, or start from initial.noise."
        )
    elif lead > 2 * growth.fit.uncertainty + 1e-6 * abs(omega) and not growth.problems:
        remarks.append(
            "The wave in this run is not the fastest of linear theory, which has growth rate "
            f"{fastest.growth_rate * per_time:.4g} at frequency "
            f"{fastest.frequency * per_time:.4g}. To see that one, start from initial.eigenmode, "
            "or from initial.noise and run for longer."
        )
    growth_rate, frequency = mode.growth_rate * per_time, mode.frequency * per_time
    differences = growth.growth_rate - growth_rate, growth.frequency - frequency
    return LinearWave(growth_rate, frequency, list(mode.dominant), *differences), remarks
